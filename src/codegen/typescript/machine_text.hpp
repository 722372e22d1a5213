#pragma once

#include <string>

#include "codegen/tables/table.hpp"
#include "codegen/typescript/embedded.hpp"

namespace pavane::codegen {

// Fills in `table`, which is the properties of a `Machine` of runtime/machine.ts, one level deep and in whole lines,
// and the `constants` that it uses. It adds to `imports`.
void add_machine(Blanks& blanks, const Table& table);

}  // namespace pavane::codegen
