#pragma once

#include <string>

#include "report/style.hpp"
#include "syntax/source.hpp"

namespace pavane {

// "file:line:column", or as much of it as there is.
std::string location_text(const Span& span);
// The span's first line with a caret under it; nothing if it has no line.
std::string source_excerpt(const Span& span, Style style, Ink caret = Ink::Red);
// "file:line:column: word: message", and the end of the line.
std::string headline(const Span& span, std::string_view word, Ink ink, std::string_view message, Style style);
// Its headline, source line, caret and hint.
std::string diagnostic_text(const Diagnostic& diagnostic, Style style);

}  // namespace pavane
