#include "syntax/reader/syntax_errors.hpp"

#include <ScribbleParser.h>

#include "syntax/reader/explain.hpp"
#include "syntax/reader/repairs.hpp"

namespace pavane::reader {
namespace {

// Where the parser was looking ahead, what it expected is what its alternatives could have taken next.
antlr4::misc::IntervalSet expected_types(antlr4::Parser& parser, const antlr4::RecognitionException& error) {
  const auto* dead_end = dynamic_cast<const antlr4::NoViableAltException*>(&error);
  if (dead_end == nullptr || dead_end->getDeadEndConfigs() == nullptr ||
      dead_end->getStartToken() == dead_end->getOffendingToken()) {
    return error.getExpectedTokens();
  }
  antlr4::misc::IntervalSet types;
  for (const auto& alternative : dead_end->getDeadEndConfigs()->configs) {
    types.addAll(parser.getATN().nextTokens(alternative->state));
  }
  return types;
}

std::vector<std::string> expected_words(antlr4::Parser& parser, const antlr4::RecognitionException& error) {
  std::vector<std::string> words;
  for (const ssize_t type : expected_types(parser, error).toList()) {
    if (type > 0) words.push_back(parser.getVocabulary().getDisplayName(static_cast<std::size_t>(type)));
  }
  return words;
}

bool is_statement(const antlr4::RuleContext* rule) {
  return rule->getRuleIndex() == pavane_grammar::ScribbleParser::RuleStatement;
}

const antlr4::RuleContext* parent_of(const antlr4::RuleContext* rule) {
  return static_cast<const antlr4::RuleContext*>(rule->parent);
}

std::size_t construct(const antlr4::RuleContext* rule) {
  using Rule = pavane_grammar::ScribbleParser;
  const auto is_name = [](std::size_t index) {
    return index == Rule::RuleName || index == Rule::RuleQualifiedName || index == Rule::RuleTag ||
           index == Rule::RuleIndexedName || index == Rule::RuleIndexedTag || index == Rule::RuleAliasedRole;
  };
  while (rule->parent != nullptr && is_name(rule->getRuleIndex())) rule = parent_of(rule);
  return rule->getRuleIndex();
}

bool is_in_block(const antlr4::RuleContext* rule) {
  while (rule != nullptr && rule->getRuleIndex() != pavane_grammar::ScribbleParser::RuleBlock) rule = parent_of(rule);
  return rule != nullptr;
}

bool is_in_local(const antlr4::RuleContext* rule) {
  using Rule = pavane_grammar::ScribbleParser;
  for (; rule != nullptr; rule = parent_of(rule)) {
    if (rule->getRuleIndex() == Rule::RuleBareBody) return true;
    if (rule->getRuleIndex() != Rule::RuleProtocolDeclaration) continue;
    const antlr4::Token* level = static_cast<const Rule::ProtocolDeclarationContext*>(rule)->level;
    return level != nullptr && level->getType() == Rule::LOCAL;
  }
  return false;
}

// If a message or a `disconnect` of a global protocol still lacks a role, the words that may come before it.
std::vector<std::string> before_a_role(const antlr4::RuleContext* rule) {
  using Rule = pavane_grammar::ScribbleParser;
  if (rule->getRuleIndex() == Rule::RuleParting && static_cast<const Rule::PartingContext*>(rule)->roles.size() == 1)
    return {"'and'"};
  if (rule->getRuleIndex() != Rule::RuleMessage) return {};
  const auto* message = static_cast<const Rule::MessageContext*>(rule);
  if (message->sender == nullptr) return {"'connect'", "'from'"};
  if (message->receivers.empty()) return {"'to'"};
  return {};
}

// The grammar allows the forms of a local protocol everywhere, but they are no advice in a global one.
std::vector<std::string> without_local_forms(std::vector<std::string> words, const antlr4::RuleContext* rule) {
  const auto has = [&](std::string_view word) { return std::ranges::count(words, word) > 0; };
  if (has("NAME")) return words;
  if (auto lacking = before_a_role(rule); !lacking.empty()) return lacking;
  if (has("'projects'")) std::erase(words, "'at'");
  if (has("'accept'")) std::erase(words, "'to'");
  for (const char* word : {"'accept'", "'request'", "'projects'", "'self'"}) std::erase(words, word);
  return words;
}

// The first token of the innermost statement or declaration being read, or else the offending one.
std::size_t start_of_construct(const antlr4::ParserRuleContext* rule, std::size_t offending) {
  for (; rule->parent != nullptr; rule = static_cast<antlr4::ParserRuleContext*>(rule->parent)) {
    if (rule->getRuleIndex() == pavane_grammar::ScribbleParser::RuleBlock && rule->start->getTokenIndex() < offending)
      break;
    if (is_statement(rule) || rule->parent->parent == nullptr) return rule->start->getTokenIndex();
  }
  return offending;
}

}  // namespace

void expect_both_roles(antlr4::Parser& parser) {
  using Rule = pavane_grammar::ScribbleParser;
  const antlr4::ParserRuleContext* rule = parser.getContext();
  if (rule->getRuleIndex() != Rule::RuleMessage && rule->getRuleIndex() != Rule::RuleParting) return;
  const std::vector<std::string> wanted = before_a_role(rule);
  if (wanted.empty() || is_in_local(rule)) return;
  if (std::ranges::count(wanted, parser.getVocabulary().getDisplayName(parser.getCurrentToken()->getType())) == 0)
    throw antlr4::InputMismatchException(&parser);
}

void SyntaxErrors::reportError(antlr4::Parser* parser, const antlr4::RecognitionException& error) {
  if (std::exchange(unwinding_, true)) return;
  offending_ = error.getOffendingToken()->getTokenIndex();
  const std::size_t start = language_ == Language::Scribble ? start_of_construct(parser->getContext(), offending_) : 0;
  const bool in_local = language_ == Language::Scribble && is_in_local(parser->getContext());
  std::vector<std::string> expected = expected_words(*parser, error);
  if (language_ == Language::Scribble && !in_local)
    expected = without_local_forms(std::move(expected), parser->getContext());
  const Mismatch mismatch{tokens_,
                          language_,
                          start,
                          offending_,
                          std::move(expected),
                          construct(parser->getContext()),
                          is_in_block(parser->getContext()),
                          in_local};
  auto repair = language_ == Language::Dot ? std::nullopt : find_repair(mismatch);
  if (repair && may_repair_ && !log_.full()) {
    log_.mended(std::move(repair->error.span), std::move(repair->error.message), std::move(repair->error.hint));
    throw ParseAgain{std::move(repair->edits)};
  }
  // Skipping a faulty statement may have left the braces unbalanced.
  if (recovered_ && !repair &&
      (error.getOffendingToken()->getType() == antlr4::Token::EOF || parser->getContext()->parent == nullptr)) {
    throw ParseAbandoned{};
  }
  lacks_semicolon_ = lacks_semicolon(mismatch);
  Diagnostic explained = repair ? std::move(repair->error) : explain(mismatch);
  log_.error(std::move(explained.span), std::move(explained.message), std::move(explained.hint));
}

void SyntaxErrors::recover(antlr4::Parser* parser, std::exception_ptr error) {
  const antlr4::ParserRuleContext* rule = parser->getContext();
  if (language_ != Language::Scribble || rule->parent == nullptr || log_.full()) throw ParseAbandoned{};
  const bool declaration = rule->getRuleIndex() == pavane_grammar::ScribbleParser::RuleDeclaration;
  if (!is_statement(rule) && !declaration) std::rethrow_exception(error);
  // A statement that only lacks its semicolon ends where the error is, unless that is inside a block of its own.
  const std::size_t start = rule->start->getTokenIndex();
  tokens_.seek(declaration ? next_declaration(start) : lacks_semicolon_ ? offending_ : end_of_statement(start));
  if (tokens_.index() <= start) throw ParseAbandoned{};
  unwinding_ = false;
  recovered_ = true;
}

std::size_t SyntaxErrors::next_declaration(std::size_t start) const {
  const auto line = [&](std::size_t at) { return tokens_.span(tokens_.range(tokens_.get(at))).line; };
  std::size_t at = std::max(start + 1, offending_);
  for (; !tokens_.text(at).empty(); ++at) {
    const std::string_view before = tokens_.text(at - 1);
    if (std::ranges::count(kDeclarationWords, tokens_.text(at)) == 0 || !is_word(tokens_.text(at + 1)) ||
        tokens_.text(at + 1) == "from")
      continue;
    if (before == ";" || before == "}" || line(at) > line(at - 1)) break;
  }
  return at;
}

std::size_t SyntaxErrors::end_of_statement(std::size_t start) const {
  int depth = 0;
  bool bracketed = false;  // where a semicolon is more likely a slip for a comma
  std::size_t at = start;
  for (bool ended = false; !ended; ++at) {
    const std::string_view word = tokens_.text(at);
    if (word.empty() || (word == "}" && depth == 0)) return at;
    if (word == "{") ++depth;
    if (word == "}") --depth;
    if (word == "[" || word == "(") bracketed = true;
    if (word == "]" || word == ")" || word == "from" || word == "{") bracketed = false;
    const std::string_view next = tokens_.text(at + 1);
    const bool goes_on = next == "or" || next == "and" || next == "with" || next == "from" || next == ")" ||
                         next == "]" || next == "," || next == "=" || next == ";";
    ended = depth == 0 && !bracketed && at >= offending_ && (word == ";" || (word == "}" && !goes_on));
  }
  while (tokens_.text(at).starts_with('@')) ++at;
  return at;
}

}  // namespace pavane::reader
