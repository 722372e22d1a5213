#pragma once

#include "syntax/reader/tokens.hpp"

namespace pavane::reader {

// The value of a quoted string.
std::string string_value(const Tokens& tokens, const antlr4::Token* literal, DiagnosticLog& log);
// A number, without its underscores, or a hole if the token is none.
ast::Expression number_value(const Tokens& tokens, const antlr4::Token* literal, DiagnosticLog& log);

}  // namespace pavane::reader
