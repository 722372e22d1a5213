#pragma once

#include <vector>

#include "syntax/ast.hpp"
#include "syntax/diagnostic_log.hpp"

namespace pavane {

struct Pragmas {
  bool receiver_validates = false;
};

// Warns of those that it does not know.
Pragmas interpret_pragmas(const std::vector<ast::Name>& names, const SourcePointer& file, DiagnosticLog& log);

}  // namespace pavane
