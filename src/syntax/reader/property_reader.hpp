#pragma once

#include "syntax/reader/expression_reader.hpp"

namespace pavane::reader {

// Reads the rules of Property.g4.
ast::Property read_property(const ExpressionReader& read, const Grammar::NamedPropertyContext& rule);

}  // namespace pavane::reader
