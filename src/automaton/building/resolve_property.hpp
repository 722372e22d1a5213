#pragma once

#include "automaton/automaton.hpp"
#include "syntax/typing.hpp"

namespace pavane::building {

// What a property can speak of.
struct PropertyScope {
  struct Message {
    std::uint32_t id = 0;  // stands for the transition in what is resolved
    std::string_view tag;
    RoleId sender = 0;
    RoleId receiver = 0;
  };

  const Setting& setting;
  const std::map<std::string, RoleId>& roles;
  std::vector<Message> messages;  // by id
  std::function<VariableScope(std::uint32_t)> variables_after;
  // Is told of what a `where` evaluates after a message.
  std::function<void(std::uint32_t, Indexing)> evaluates;
};

// Nothing after an error, which is logged.
std::optional<Property> resolve_property(const ast::Property& tree, const PropertyScope& scope, DiagnosticLog& log);

}  // namespace pavane::building
