#pragma once

#include "syntax/reader/expression_reader.hpp"

namespace pavane::reader {

// Makes a tree of the grammar's flat list of operands and operators, and warns where nuScr would make another.
ast::Expression arrange_by_precedence(const Grammar::ExpressionContext* rule, const ExpressionReader& read);

}  // namespace pavane::reader
