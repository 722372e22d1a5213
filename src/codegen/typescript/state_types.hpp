#pragma once

#include <string>

#include "codegen/tables/table.hpp"

namespace pavane::codegen {

// The module that declares a type for each of a role's states and messages, and for the functions it needs.
std::string state_types(const RoleTable& table, const std::vector<SuppliedFunction>& functions);

// One sentence, safe in a comment.
std::string state_summary(const RoleTable& table, const TableState& state);

}  // namespace pavane::codegen
