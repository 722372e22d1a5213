#include "syntax/reader/allow_comments.hpp"

namespace pavane::reader {
namespace {

// The words of a comment, up to the first sign that is not a comma or a dash: a reason may follow.
std::vector<std::string_view> leading_words(std::string_view text) {
  std::vector<std::string_view> words;
  for (;;) {
    text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
    const std::string_view word = text.substr(0, text.find_first_not_of("abcdefghijklmnopqrstuvwxyz-"));
    if (word.empty() || word[0] == '-') return words;
    words.push_back(word);
    text.remove_prefix(std::min(text.find_first_not_of(" \t", word.size()), text.size()));
    if (text.starts_with(',')) {
      text.remove_prefix(1);
    } else if (words.size() > 1) {
      return words;
    }
  }
}

}  // namespace

AllowComments::AllowComments(const Tokens& tokens, std::size_t comment_type, DiagnosticLog& log)
    : tokens_(tokens), log_(log) {
  const SourceFile& file = *tokens.excerpt().file();
  for (const Lexeme& comment : tokens.hidden()) {
    if (comment.getType() != comment_type) continue;
    const Span span = tokens.span(tokens.range(&comment));
    const std::string_view text = tokens.text(&comment);
    const std::vector<std::string_view> words = leading_words(text.substr(text.find(':') + 1));
    if (words.size() < 2 || words[0] != "allow") {
      log.warn(span, "this comment means nothing to Pavane",
               "write '// pavane: allow KIND', with commas between kinds");
      continue;
    }
    const std::size_t next = comment.getTokenIndex();
    const bool trails = next > 0 && file.line_of(tokens.range(tokens.get(next - 1)).end) == span.line;
    for (std::size_t i = 1; i < words.size(); ++i) {
      by_line_.emplace(trails ? span.line : file.line_of(tokens.range(tokens.get(next)).begin), allowed_.size());
      if (trails) trailing_.emplace(span.line, allowed_.size());
      allowed_.push_back({std::string(words[i]), span});
    }
  }
}

void AllowComments::offer(const antlr4::ParserRuleContext& rule) {
  if (allowed_.empty()) return;
  const Span span = tokens_.span(tokens_.range(&rule));
  // Of those that end on a line, the innermost counts, and only if nothing starts there.
  for (auto [entry, end] = trailing_.equal_range(span.end_line); entry != end; ++entry) {
    Allowed& allowed = allowed_[entry->second];
    if (allowed.first_line == span.end_line) continue;
    allowed.first_line = span.line;
    allowed.last_line = span.end_line;
  }
  for (auto [entry, end] = by_line_.equal_range(span.line); entry != end; ++entry) {
    Allowed& allowed = allowed_[entry->second];
    allowed.first_line = span.line;
    allowed.last_line = std::max(allowed.last_line, span.end_line);
  }
}

std::vector<Allowed> AllowComments::finish() {
  const auto is_idle = [](const Allowed& allowed) { return allowed.first_line == 0; };
  for (const Allowed& allowed : allowed_) {
    if (is_idle(allowed))
      log_.warn(allowed.comment, "this comment applies to nothing", "put it just before a statement or a protocol");
  }
  std::erase_if(allowed_, is_idle);
  return std::move(allowed_);
}

}  // namespace pavane::reader
