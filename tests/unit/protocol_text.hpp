#pragma once

#include <gmock/gmock.h>

#include <memory>
#include <stdexcept>
#include <string>

#include "automaton/load.hpp"

namespace pavane {

// A protocol of the roles A, B, C and D with this body.
inline std::shared_ptr<const Automaton> protocol_with(const std::string& body) {
  const LoadedFile file = load_text("test.scr", "global protocol P(role A, role B, role C, role D) {" + body + "}");
  if (file.has_errors()) throw std::invalid_argument(file.diagnostics.front().message);
  return file.protocols.at(0);
}

constexpr RoleId kA = 0;
constexpr RoleId kB = 1;
constexpr RoleId kC = 2;
constexpr RoleId kD = 3;

// The first transition with this tag.
inline TransitionId tagged(const Automaton& automaton, const std::string& tag) {
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    if (automaton.transition(id).interaction && automaton.interaction(id).tag == tag) return id;
  }
  throw std::invalid_argument("no message " + tag);
}

}  // namespace pavane
