#include "syntax/reader/expectation.hpp"

#include <ScribbleParser.h>
#include <fmt/format.h>

namespace pavane::reader {
namespace {

using Rule = pavane_grammar::ScribbleParser;

std::string_view end_of(const Mismatch& m) {
  switch (m.language) {
    case Language::Annotation:
      return "the end of the annotation";
    case Language::Label:
      return "the end of the label";
    case Language::Attribute:
      return "the end of the attribute";
    case Language::Expression:
      return "the end of the input";
    default:
      return "the end of the file";
  }
}

std::string describe_expected(const Mismatch& m) {
  if (m.between_declarations()) return "'global protocol' or a declaration";
  if (m.language != Language::Dot && m.rule == Rule::RuleBlock && m.expects("'}'")) return "a statement or '}'";
  if (m.expects_expression()) return "an expression";
  if (m.rule == Rule::RulePattern && !m.expects("NAME")) return "'needs' or 'leads to'";
  if (m.expects("DIGRAPH")) return "'digraph'";
  if (m.expects("NAME"))
    return m.language == Language::Label && m.offending == 0 ? "an interaction or 'continue'" : "a name";
  std::vector<std::string> words;
  for (const std::string& word : m.expected) {
    if (word == "STRING") words.emplace_back("a quoted text");
    if (word.starts_with('\'') && word != "'.'") words.push_back(word);
  }
  if (words.empty()) return m.expects("'.'") ? "'.'" : std::string(end_of(m));
  const std::string last = words.back();
  words.pop_back();
  return words.empty() ? last : fmt::format("{} or {}", fmt::join(words, ", "), last);
}

// Until a statement's second word, the parser cannot tell a keyword from a label.
std::size_t intended_rule(const Mismatch& m) {
  const std::string_view first = m.tokens.text(m.start);
  if (m.rule == Rule::RuleDeclaration && first == "type") return Rule::RuleTypeDefinition;
  if (m.rule != Rule::RuleStatement) return m.rule;
  if (first == "let") return Rule::RuleDefinition;
  if (first == "assert") return Rule::RuleClaim;
  if (first == "property") return Rule::RuleNamedProperty;
  if (first == "choice") return Rule::RuleChoice;
  if (first == "rec") return Rule::RuleRecursion;
  if (first == "continue") return Rule::RuleContinuation;
  return first == "do" ? Rule::RuleCall : Rule::RuleMessage;
}

std::string_view example_of(std::size_t rule) {
  switch (rule) {
    case Rule::RuleScribbleFile:
    case Rule::RuleProtocolDeclaration:
      return "a protocol reads 'global protocol P(role A, role B) { ... }'";
    case Rule::RuleTypeDeclaration:
      return "a declaration reads 'type <java> \"java.lang.Integer\" from \"rt.jar\" as Count;'";
    case Rule::RuleMessage:
      return "a message reads 'label(x: int{x > 0}) from A to B;'";
    case Rule::RuleChoice:
      return "a choice reads 'choice at A { ... } or { ... }'";
    case Rule::RuleRecursion:
    case Rule::RuleParameters:
    case Rule::RuleParameter:
      return "a loop with a parameter reads 'rec L [n<A>: int = 0] { ... }'";
    case Rule::RuleContinuation:
      return "write 'continue L;', or with arguments 'continue L [n + 1];'";
    case Rule::RuleCall:
      return "a call reads 'do P(A, B);'";
    case Rule::RulePayload:
    case Rule::RuleBinding:
      return "a value is declared as 'x: int' or 'x: int{x > 0}', with commas between values";
    case Rule::RuleQuantifier:
    case Rule::RuleBoundVariable:
      return "a quantifier reads 'exists v: int . v > x' or 'forall x in xs . x > 0', with spaces round the dot";
    case Rule::RuleBindingsInAngles:
      return "a collection's type reads 'list<int>', 'set<int>' or 'map<int, string>'";
    case Rule::RuleTypeDefinition:
      return "a type reads 'type Port = int{0 < it && it < 65536};'";
    case Rule::RuleConstantDeclaration:
      return "a constant reads 'const WINDOW = 65535;'";
    case Rule::RuleEnumDeclaration:
      return "an enum reads 'enum Vote { Yes, No }'";
    case Rule::RuleRecordDeclaration:
      return "a record reads 'record Money { amount: int, currency: string }'";
    case Rule::RuleFunctionDeclaration:
      return "a function reads 'function fee(n: int): int = n / 100;', or has no '=' and no body";
    case Rule::RuleDefinition:
      return "a value is named by 'let due = qty * price;'";
    case Rule::RuleClaim:
      return "write 'assert x > 0;'";
    case Rule::RuleNamedProperty:
    case Rule::RulePattern:
    case Rule::RuleWholePattern:
    case Rule::RulePropertyList:
    case Rule::RuleEvents:
    case Rule::RuleEvent:
      return "after 'property NAME:' comes 'never E', 'possible E', 'E needs F', 'never E after F', 'E leads to F' or "
             "'ends', where an event is 'label from A to B where x > 0'";
    default:
      return "";
  }
}

}  // namespace

std::string describe_mismatch(const Mismatch& m) {
  const std::string_view found = m.tokens.text(m.offending);
  return fmt::format("expected {}, found {}", describe_expected(m),
                     found.empty() ? std::string(end_of(m)) : in_quotes(found));
}

std::string shape_hint(const Mismatch& m) {
  const std::string_view found = m.tokens.text(m.offending);
  if (m.language == Language::Dot) {
    if (found == "digraph" && m.expected.empty()) return "a file holds one graph";
    return m.expects("'='") || (m.expects("']'") && found != "}") ? "put quotes round a value that has spaces or signs"
                                                                  : "";
  }
  if (found == "@") return "an annotation is written @\"x > 0\", with both its quotes";
  if (m.expects_expression()) {
    return found == "." ? "a number has a digit on each side of its point, as 0.5" : "";
  }
  if (m.language == Language::Label) return "a label reads 'A -> B: m(x: int) { x > 0 }' or 'continue r [x + 1]'";
  if (m.language == Language::Attribute && m.rule != Rule::RuleNameList)
    return "a loop reads rec=\"r [n<A>: int{n >= 0}]\"";
  if (m.rule == Rule::RuleBlock && found.empty()) return "a '{' is never closed";
  if (m.rule == Rule::RuleBlock && found == ";" && m.expects("'}'")) return "remove this ';'";
  if (m.between_declarations() && found == "}") return "this closes nothing: remove it, or look for a missing '{'";
  if (m.in_local && intended_rule(m) == Rule::RuleMessage)
    return "in a local protocol, a message reads 'label(x: int{x > 0}) to B;' or 'label() from B;'";
  if (m.in_local && m.rule == Rule::RuleProtocolDeclaration)
    return "a local protocol reads 'local protocol P at A(role B) { ... }'";
  return std::string(example_of(intended_rule(m)));
}

}  // namespace pavane::reader
