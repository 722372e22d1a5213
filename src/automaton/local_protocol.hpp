// A Scribble `local protocol` is built as a global one in which its role has every message, so that its views are the
// traces of that role. It may use the declarations of its global protocol, so it is built only once that is found.
#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>

#include "automaton/automaton.hpp"

namespace pavane {

// A message between these stands for a step that the role does not see. No file can name them.
inline constexpr std::array<std::string_view, 2> kUnseenRoles{"another role", "a third role"};

// What its header says.
struct LocalHeading {
  std::size_t index = 0;  // among the local protocols of its file
  std::string name;
  std::string role;  // as written
  Span span;
  std::vector<std::string> global_names;  // those that its global protocol may have, the likeliest first
  std::vector<std::string> global_files;  // the module that `projects` names, or else where it was sought
};

struct LocalProtocol {
  std::shared_ptr<const Automaton> automaton;  // null after an input error
  std::string role;
  std::shared_ptr<const Automaton> global;  // null if it has none
};

}  // namespace pavane
