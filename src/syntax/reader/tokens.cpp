#include "syntax/reader/tokens.hpp"

#include <fmt/format.h>

#include "support/limits/input.hpp"
#include "support/unicode.hpp"

namespace pavane::reader {

std::optional<Diagnostic> Tokens::stray(std::size_t index) const {
  if (get(index)->getType() != stray_type_) return std::nullopt;
  const auto error = [&](std::string message, std::string hint) {
    return Diagnostic{Severity::Error, span(range(get(index))), std::move(message), std::move(hint)};
  };
  const std::string_view character = text(index);
  if (character == "/*") return error("this comment is never closed", "end it with */");
  const char32_t c = first_character(character).code;
  const auto among = [&](std::u32string_view set) { return set.find(c) != std::u32string_view::npos; };
  if (among(U"\"'")) return error("this quote is never closed", fmt::format("end the text with {}", character));
  if (among(U"“”„«»‘’‚")) {
    return error(fmt::format("{} is a curly quote, as a word processor writes them", character),
                 among(U"‘’‚") ? "replace it with the straight quote '" : "replace it with the straight quote \"");
  }
  const std::string number = fmt::format("U+{:04X}", static_cast<std::uint32_t>(c));
  if (c < 0x20 || (c >= 0x7F && c < 0xA0))
    return error("unexpected control character " + number, c == 0x1B ? "remove the colour codes of a terminal" : "");
  std::string hint;
  if (among(U"|")) hint = "did you mean '||'? Of the bitwise operators there is only '&', with a constant";
  if (among(U"–—‐‑")) hint = "replace this dash with '-'";
  if (among(U"#")) hint = "a comment starts with //";
  return error("unexpected character " + in_quotes(character) + (c < 0x80 ? "" : " (" + number + ")"), hint);
}

bool Tokens::scan(antlr4::Lexer& lexer, std::size_t stray_type, std::string_view shadow, DiagnosticLog& log) {
  const std::string_view original = excerpt_.text();
  stray_type_ = stray_type;
  std::size_t depth = 0;
  for (auto token = lexer.nextToken(); token->getType() != antlr4::Token::EOF; token = lexer.nextToken()) {
    const std::size_t begin = token->getStartIndex();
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
    if (token->getType() == stray_type && c == '/') break;  // all the rest is the comment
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

void Tokens::mark_members(std::size_t dot, std::size_t member, std::string_view shadow) {
  for (std::size_t i = 1; i + 1 < lexemes_.size(); ++i) {
    const std::size_t at = lexemes_[i].getStartIndex();
    if (lexemes_[i].getType() != dot || lexemes_[i - 1].getStopIndex() + 1 != at || at + 1 == shadow.size()) continue;
    if (std::isalpha(static_cast<unsigned char>(shadow[at + 1])) != 0 || shadow[at + 1] == '_')
      lexemes_[i] = Lexeme(member, i, at, at + 1);
  }
}

void Tokens::mark_endings(std::size_t ending) {
  for (std::size_t i = 0; i < lexemes_.size(); ++i) {
    if (text(i) != "end") continue;
    const std::string_view next = text(text(i + 1) == ")" ? i + 2 : i + 1);
    if (next.empty() || next == "}")
      lexemes_[i] = Lexeme(ending, i, lexemes_[i].getStartIndex(), lexemes_[i].getStopIndex() + 1);
  }
}

void Tokens::edit(const std::vector<TokenEdit>& edits) {
  std::deque<Lexeme> edited;
  std::size_t next = 0;
  const auto copy_up_to = [&](std::size_t end) {
    for (; next < end; ++next) {
      const Lexeme& old = lexemes_[next];
      edited.emplace_back(old.getType(), edited.size(), old.getStartIndex(), old.getStopIndex() + 1, old.made_up());
    }
  };
  for (const auto& [first, end, types] : edits) {
    copy_up_to(first);
    const std::size_t begin = lexemes_[first].getStartIndex();
    const std::size_t stop = end > first ? lexemes_[end - 1].getStopIndex() + 1 : begin;
    for (const std::size_t type : types) edited.emplace_back(type, edited.size(), begin, stop, true);
    next = end;
  }
  copy_up_to(lexemes_.size());
  lexemes_ = std::move(edited);
  position_ = 0;
}

std::string_view Tokens::text(const antlr4::Token* token) const {
  if (static_cast<const Lexeme*>(token)->made_up()) return ast::kHole;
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
