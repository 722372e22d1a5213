#pragma once

#include <optional>
#include <string>

#include "syntax/diagnostic_log.hpp"

namespace pavane {

// Scribble in its one style. Only the space between words and comments changes. Nothing after an error, which is
// logged.
std::optional<std::string> format_scribble(const SourcePointer& file, DiagnosticLog& log);

}  // namespace pavane
