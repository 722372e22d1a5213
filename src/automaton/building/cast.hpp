#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "automaton/automaton.hpp"
#include "syntax/typing.hpp"

namespace pavane::building {

// Which role each name stands for. The members of a family are there by their own names, P[1] and so on.
using Cast = std::map<std::string, RoleId>;

// The names that a role's declaration introduces, in order.
std::vector<std::string> declared_names(const ast::Name& role, const Setting& setting, DiagnosticLog& log);
// One role, or for `P[*]` each member. There are none after an error, which is logged. `where` is as in "of 'P'".
std::vector<RoleId> roles_named(const ast::Name& name, const Cast& cast, const Setting& setting,
                                const std::string& where, DiagnosticLog& log);

}  // namespace pavane::building
