#pragma once

#include <ScribbleParser.h>

#include "syntax/reader/tokens.hpp"

namespace pavane::reader {

// Makes a tree of the grammar's flat list of operands and operators, and warns where nuScr would make another.
ast::Expression arrange_by_precedence(const pavane_grammar::ScribbleParser::ExpressionContext* rule,
                                      const Tokens& tokens, DiagnosticLog& log);

}  // namespace pavane::reader
