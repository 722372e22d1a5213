#pragma once

#include <string>

#include "codegen/tables/table.hpp"
#include "codegen/typescript/embedded.hpp"

namespace pavane::codegen {

// Fills in `machines` with a `Machine` of runtime/machine.ts, and `constants` with what that uses. It adds to
// `imports`.
void add_machine(Blanks& blanks, const Table& table);
// The same with a `RoleMachine` for each table, and commas between. `heading` has the lines that they all start with.
void add_machines(Blanks& blanks, const std::vector<std::shared_ptr<const RoleTable>>& tables,
                  const std::string& heading);

}  // namespace pavane::codegen
