#pragma once

#include <string>

#include "syntax/diagnostic_log.hpp"

namespace pavane {

// Bytes, as any editor saves them, to text. If they are not a text that can be read, the error is logged and the
// file returned is empty.
SourcePointer decode_source(const std::string& path, std::string bytes, DiagnosticLog& log);
// "-" is standard input.
SourcePointer read_source(const std::string& path, DiagnosticLog& log);

}  // namespace pavane
