#pragma once

#include <map>

#include "syntax/reader/tokens.hpp"

namespace pavane::reader {

// Finds what each `// pavane: allow KIND` applies to: what starts on the next line, or, if the comment follows code,
// what starts or ends on its own.
class AllowComments {
 public:
  // The comments are the hidden tokens of this type.
  AllowComments(const Tokens& tokens, std::size_t comment_type, DiagnosticLog& log);

  // Offers a protocol, a block or a statement, the outer before the inner.
  void offer(const antlr4::ParserRuleContext& rule);
  // Warns of the comments that apply to nothing.
  std::vector<Allowed> finish();

 private:
  const Tokens& tokens_;
  DiagnosticLog& log_;
  std::vector<Allowed> allowed_;
  std::multimap<int, std::size_t> by_line_;  // of the code that they speak of
  std::multimap<int, std::size_t> trailing_;
};

}  // namespace pavane::reader
