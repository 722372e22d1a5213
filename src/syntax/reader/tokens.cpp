#include "syntax/reader/tokens.hpp"

#include <fmt/format.h>

#include "support/limits/input.hpp"
#include "support/unicode.hpp"

namespace pavane::reader {
namespace {

void report_stray(const Excerpt& excerpt, std::size_t at, DiagnosticLog& log) {
  const std::string_view rest = excerpt.text().substr(at);
  if (rest.starts_with("/*"))
    return log.error(excerpt.span(at, at + 2), "this comment is never closed", "end it with */");
  const std::string_view character = first_character(rest).bytes;
  const Span span = excerpt.span(at, at + character.size());
  const char32_t c = first_character(rest).code;
  const auto among = [&](std::u32string_view set) { return set.find(c) != std::u32string_view::npos; };
  if (among(U"\"'"))
    return log.error(span, "this quote is never closed", fmt::format("end the text with {}", character));
  if (among(U"“”„«»‘’‚")) {
    return log.error(span, fmt::format("{} is a curly quote, as a word processor writes them", character),
                     among(U"‘’‚") ? "replace it with the straight quote '" : "replace it with the straight quote \"");
  }
  const std::string number = fmt::format("U+{:04X}", static_cast<std::uint32_t>(c));
  if (c < 0x20 || (c >= 0x7F && c < 0xA0)) return log.error(span, "unexpected control character " + number);
  std::string hint;
  if (among(U"&|")) hint = fmt::format("did you mean '{0}{0}'?", character);
  if (among(U"–—‐‑")) hint = "replace this dash with '-'";
  if (among(U"#")) hint = "a comment starts with //";
  log.error(span, "unexpected character " + in_quotes(character) + (c < 0x80 ? "" : " (" + number + ")"), hint);
}

}  // namespace

bool Tokens::scan(antlr4::Lexer& lexer, std::size_t stray_type, std::string_view shadow, DiagnosticLog& log) {
  const std::string_view original = excerpt_.text();
  std::size_t depth = 0;
  for (auto token = lexer.nextToken(); token->getType() != antlr4::Token::EOF; token = lexer.nextToken()) {
    const std::size_t begin = token->getStartIndex();
    if (token->getType() == stray_type) {
      report_stray(excerpt_, begin, log);
      return false;
    }
    // The shadow of a sign such as ≤ is shorter than the sign.
    std::size_t end = token->getStopIndex() + 1;
    while (end < original.size() && continues_character(original[end])) ++end;
    const Lexeme lexeme(token->getType(), lexemes_.size(), begin, end);
    if (token->getChannel() != antlr4::Token::DEFAULT_CHANNEL) {
      hidden_.push_back(lexeme);
      continue;
    }
    lexemes_.push_back(lexeme);
    const char c = shadow[begin];
    if (c == '(' || c == '[' || c == '{') ++depth;
    if ((c == ')' || c == ']' || c == '}') && depth > 0) --depth;
    if (depth > limits::kNesting) {
      log.error(span(range(&lexeme)), fmt::format("nested too deeply: the limit is {} levels", limits::kNesting));
      return false;
    }
  }
  if (lexer.mode != antlr4::Lexer::DEFAULT_MODE) {
    log.error(span(range(&hidden_.back())), "this comment is never closed", "end it with *); such comments nest");
    return false;
  }
  // The end stands just after the last token, where an error about it is best shown.
  const std::size_t end = lexemes_.empty() ? 0 : lexemes_.back().getStopIndex() + 1;
  lexemes_.emplace_back(antlr4::Token::EOF, lexemes_.size(), end, end);
  return true;
}

std::string_view Tokens::text(const antlr4::Token* token) const {
  return excerpt_.text().substr(token->getStartIndex(), token->getStopIndex() + 1 - token->getStartIndex());
}

ByteRange Tokens::range(const antlr4::Token* first, const antlr4::Token* last) const {
  return excerpt_.locate(first->getStartIndex(), last->getStopIndex() + 1);
}

ast::Name Tokens::name(const antlr4::Token* first, const antlr4::Token* last) const {
  ast::Name joined{{}, range(first, last)};
  for (std::size_t i = first->getTokenIndex(); i <= last->getTokenIndex(); ++i) joined.text += text(i);
  return joined;
}

antlr4::Token* Tokens::LT(ssize_t k) {
  const ssize_t at = static_cast<ssize_t>(position_) + (k > 0 ? k - 1 : k);
  return at < 0 ? nullptr : get(static_cast<std::size_t>(at));
}

}  // namespace pavane::reader
