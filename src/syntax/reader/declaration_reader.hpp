#pragma once

#include "syntax/reader/expression_reader.hpp"

namespace pavane::reader {

// Reads the rules of Declaration.g4, one of which `rule` holds.
ast::Declaration read_declaration(const ExpressionReader& read, const Grammar::DeclarationContext& rule);

}  // namespace pavane::reader
