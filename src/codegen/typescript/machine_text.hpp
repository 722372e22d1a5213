#pragma once

#include <string>

#include "codegen/tables/table.hpp"

namespace pavane::codegen {

// The properties of a `Machine` of runtime/machine.ts, one level deep, in whole lines.
std::string machine_text(const Table& table);

}  // namespace pavane::codegen
