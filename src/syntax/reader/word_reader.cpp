#include "syntax/reader/expression_reader.hpp"
#include "syntax/words.hpp"

namespace pavane {
namespace reader {
namespace {

const antlr4::ParserRuleContext* enclosing(const antlr4::ParserRuleContext* rule) {
  return static_cast<const antlr4::ParserRuleContext*>(rule->parent);
}

bool is_mere_name(std::size_t rule) {
  return rule == Grammar::RuleName || rule == Grammar::RuleTag || rule == Grammar::RuleQualifiedName ||
         rule == Grammar::RuleIndexedName || rule == Grammar::RuleIndexedTag;
}

template <typename Rule>
std::vector<Word> words_by(const Excerpt& text, Language language, Rule* (Grammar::*start)(), DiagnosticLog& log) {
  std::vector<Word> words;
  ScribbleParsing parsing(text, language, log);
  parsing.observe([&](antlr4::Parser& parser) {
    const antlr4::Token* token = parser.getCurrentToken();
    const ByteRange range = parsing.tokens().range(token);
    // After a repair, the parser starts again.
    if (token->getTokenIndex() == 0) words.clear();
    if (token->getType() == antlr4::Token::EOF || static_cast<const Lexeme*>(token)->made_up()) return;
    const antlr4::ParserRuleContext* rule = parser.getContext();
    Word word{range, text.file()->text(range)};
    word.is_name = rule->getRuleIndex() == Grammar::RuleName || rule->getRuleIndex() == Grammar::RuleTag;
    while (is_mere_name(rule->getRuleIndex())) rule = enclosing(rule);
    word.rule = parser.getRuleNames()[rule->getRuleIndex()];
    if (rule->parent != nullptr) word.outer = parser.getRuleNames()[enclosing(rule)->getRuleIndex()];
    word.opens_rule = rule->start == token;
    for (; rule != nullptr && rule->start == token; rule = enclosing(rule)) {
      const std::size_t index = rule->getRuleIndex();
      word.opens_statement =
          word.opens_statement || index == Grammar::RuleStatement || index == Grammar::RuleDeclaration;
    }
    words.push_back(word);
  });
  parsing.run(start);
  return words;
}

std::vector<Word> words_inside(const Word& annotation, const SourcePointer& file, DiagnosticLog& log) {
  const auto opening = static_cast<std::uint32_t>(annotation.text.find_first_of("\"'"));
  const Excerpt text = Excerpt::of_annotation(file, {annotation.range.begin + opening + 1, annotation.range.end - 1});
  if (annotation.rule == "message") return words_by(text, Language::Annotation, &Grammar::wholeExpression, log);
  if (annotation.rule == "continuation" || annotation.rule == "call")
    return words_by(text, Language::Annotation, &Grammar::argumentAnnotation, log);
  return words_by(text, Language::Annotation, &Grammar::stateAnnotation, log);
}

}  // namespace
}  // namespace reader

std::vector<Word> read_words(const SourcePointer& file, Annotated annotations, DiagnosticLog& log) {
  std::vector<Word> words =
      reader::words_by(Excerpt(file), reader::Language::Scribble, &reader::Grammar::scribbleFile, log);
  if (annotations == Annotated::AsOneWord) return words;
  std::vector<Word> all;
  for (const Word& word : words) {
    if (word.text.starts_with('@')) {
      std::ranges::move(reader::words_inside(word, file, log), std::back_inserter(all));
    } else {
      all.push_back(word);
    }
  }
  return all;
}

}  // namespace pavane
