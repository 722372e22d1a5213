// People write what they know from other languages. Each such spelling is recognised where the parser stops at it, and
// is rewritten as ours or cut out. The file is then read again, so that one run reports all its faults, those of names
// and sorts too. The grammar stays the language, and a file without errors never comes here.
#include "syntax/reader/repairs.hpp"

#include <ScribbleParser.h>
#include <fmt/format.h>

#include "support/spelling.hpp"

namespace pavane::reader {
namespace {

using Parsed = pavane_grammar::ScribbleParser;
using Found = std::optional<Repair>;
using Words = std::initializer_list<std::string_view>;

// The tokens round a mismatch.
class Site {
 public:
  explicit Site(const Mismatch& mismatch) : m(mismatch), at(mismatch.offending) {}

  std::string_view operator[](std::size_t index) const { return m.tokens.text(index); }
  bool is(std::size_t index, Words words) const { return std::ranges::count(words, (*this)[index]) > 0; }
  bool in_rule(std::initializer_list<std::size_t> rules) const { return std::ranges::count(rules, m.rule) > 0; }
  bool touches_next(std::size_t index) const {
    return m.tokens.get(index)->getStopIndex() + 1 == m.tokens.get(index + 1)->getStartIndex();
  }
  // The parser stopped just after a whole operand.
  bool after_operand() const {
    return in_rule({Parsed::RuleOperand, Parsed::RuleSuffix, Parsed::RuleBinding, Parsed::RuleWholeExpression,
                    Parsed::RuleArguments, Parsed::RuleParameters, Parsed::RulePayload, Parsed::RuleInteraction,
                    Parsed::RuleConstantDeclaration, Parsed::RuleFunctionDeclaration, Parsed::RuleStateAnnotation,
                    Parsed::RuleEdgeLabel, Parsed::RuleLoopLabel, Parsed::RuleExpression}) ||
           (m.rule == Parsed::RuleStatement && is(m.start, {"let", "assert", "property"}) && at > m.start + 1);
  }

  // The first of these words from `index` on that is inside no bracket opened since, or else the bracket that closes
  // what `index` is in, or the end.
  std::size_t find(std::size_t index, Words words) const {
    for (int depth = 0; !(*this)[index].empty(); ++index) {
      if (depth == 0 && is(index, words)) break;
      if (is(index, {"(", "[", "{"})) ++depth;
      if (is(index, {")", "]", "}"}) && depth-- == 0) break;
    }
    return index;
  }
  // Just after the bracket that closes the one at `index`.
  std::size_t past(std::size_t index) const {
    const std::size_t last = find(index + 1, {});
    return (*this)[last].empty() ? last : last + 1;
  }
  // The bracket that `index` is in.
  std::optional<std::size_t> opening(std::size_t index) const {
    for (int depth = 0; index-- > m.start;) {
      if (is(index, {")", "]", "}"})) ++depth;
      if (is(index, {"(", "[", "{"}) && depth-- == 0) return index;
    }
    return std::nullopt;
  }

  Repair repair(std::size_t token, std::string message, std::string hint, std::vector<TokenEdit> edits) const {
    return {error_at(m, token, std::move(message), std::move(hint)), std::move(edits)};
  }

  const Mismatch& m;
  std::size_t at;
};

Found foreign_operator(const Site& s) {
  struct Spelling {
    std::string_view theirs;
    std::string_view ours;
    std::size_t type;
  };
  constexpr std::array<Spelling, 9> kSpellings{{{"and", "&&", Parsed::BOTH},
                                                {"or", "||", Parsed::EITHER},
                                                {"implies", "=>", Parsed::IMPLIES},
                                                {"->", "=>", Parsed::IMPLIES},
                                                {"iff", "<=>", Parsed::IFF},
                                                {"mod", "%", Parsed::PERCENT},
                                                {"div", "/", Parsed::SLASH},
                                                {"^", "**", Parsed::POWER},
                                                {"is", "=", Parsed::EQUAL}}};
  constexpr std::array<Spelling, 7> kPairs{{{"=<", "<=", Parsed::LESS_EQUAL},
                                            {"===", "=", Parsed::EQUAL},
                                            {"!==", "!=", Parsed::BANG_EQUAL},
                                            {"==>", "=>", Parsed::IMPLIES},
                                            {"++", "+", Parsed::PLUS},
                                            {"<<", "* 2 ** n", Parsed::TIMES},
                                            {">>", "/ 2 ** n", Parsed::SLASH}}};
  const auto respell = [&](const Spelling& spelling, std::size_t first) {
    return s.repair(s.at, in_quotes(spelling.theirs) + " is not an operator",
                    fmt::format("did you mean '{}'?", spelling.ours), {{first, s.at + 1, {spelling.type}}});
  };
  if (s.m.expects_expression() && s.at > 0 && s.touches_next(s.at - 1)) {
    for (const Spelling& spelling : kPairs) {
      if (fmt::format("{}{}", s[s.at - 1], s[s.at]) == spelling.theirs) return respell(spelling, s.at - 1);
    }
  }
  if (!s.after_operand() || s.m.expects("NAME") || s.at == 0) return std::nullopt;
  for (const Spelling& spelling : kSpellings) {
    if (lower_case(s[s.at]) == spelling.theirs) return respell(spelling, s.at);
  }
  return std::nullopt;
}

// `if` has been read as a variable, or `if (c)` as a call.
Found conditional_in_words(const Site& s) {
  if (!s.after_operand()) return std::nullopt;
  const std::size_t then = s.find(s.at, {"then", ";"});
  const std::size_t otherwise = s.find(then, {"else", ";"});
  if (s[then] != "then" || s[otherwise] != "else") return std::nullopt;
  for (std::size_t first = s.at; first-- > s.m.start;) {
    if (s[first] != "if") continue;
    return s.repair(
        first, "'if ... then ... else' is not an expression", "write 'condition ? a : b'",
        {{first, first + 1}, {then, then + 1, {Parsed::QUESTION}}, {otherwise, otherwise + 1, {Parsed::COLON}}});
  }
  return std::nullopt;
}

Found tuple(const Site& s) {
  const auto open = s[s.at] == "," && s.m.rule == Parsed::RuleOperand ? s.opening(s.at) : std::nullopt;
  if (!open || s[*open] != "(") return std::nullopt;
  return s.repair(*open, "tuples are not supported",
                  "declare 'record Pair { a: int, b: int }', or compare the parts: 'a > c || (a = c && b >= d)'",
                  {{*open, s.past(*open), {Parsed::HOLE}}});
}

Found foreign_type(const Site& s) {
  if (!s.in_rule({Parsed::RuleBinding, Parsed::RulePayload, Parsed::RuleField, Parsed::RuleParameters,
                  Parsed::RuleTypeDefinition, Parsed::RuleRecordDeclaration, Parsed::RuleBindingsInAngles,
                  Parsed::RuleFunctionDeclaration}) ||
      s.at < 2)
    return std::nullopt;
  if (s[s.at] == "{" && s.is(s.at - 1, {":", "=", "<"})) {
    return s.repair(s.at, "a record has to be declared",
                    "write 'record Name { field: bool, ... }' before the protocol, and use 'Name' here",
                    {{s.at, s.past(s.at), {Parsed::HOLE}}});
  }
  if (s[s.at] == "?") {
    return s.repair(s.at, "optional values ('?') are not supported",
                    "use a choice between two messages, or 'list<T>{len(x) <= 1}'", {{s.at, s.at + 1}});
  }
  if (s[s.at] == ">=" && s.m.rule == Parsed::RuleBindingsInAngles)
    return s.repair(s.at, "'>=' is one sign", "put a space before '='",
                    {{s.at, s.at + 1, {Parsed::GREATER, Parsed::EQUAL}}});
  return std::nullopt;
}

// The parser has taken `int[` for the start of an indexed name.
Found array_type(const Site& s) {
  const std::size_t open = s[s.at] == "]" ? s.at - 1 : s.at;
  if (s[open] != "[" || s[open + 1] != "]" || !is_word(s[open - 1]) || !s.is(open - 2, {":", "<"})) return std::nullopt;
  return s.repair(open, "an array is written as a list", fmt::format("write 'list<{}>'", s[open - 1]),
                  {{open - 1, open + 2, {Parsed::HOLE}}});
}

Found repetition_without_range(const Site& s) {
  if (!s.is(s.m.start, {"foreach", "par"}) || s.at != s.m.start + 2 || s[s.at] != "{") return std::nullopt;
  return s.repair(s.m.start, in_quotes(s[s.m.start]) + " has to say what its index ranges over",
                  fmt::format("write '{} {} in 1..N {{ ... }}', with constant bounds", s[s.m.start], s[s.at - 1]),
                  {{s.at, s.at, {Parsed::IN, Parsed::HOLE}}});
}

Found foreign_function(const Site& s) {
  if (s.m.between_declarations() && s.is(s.at, {"def", "fn", "fun", "func", "predicate"})) {
    return s.repair(s.at, fmt::format("a function is declared by 'function', not {}", in_quotes(s[s.at])),
                    "write 'function f(a: int): bool = a > 0;'", {{s.at, s.at + 1, {Parsed::FUNCTION}}});
  }
  if (s.m.between_declarations() && s.is(s.at, {"struct", "interface", "class"})) {
    return s.repair(s.at, fmt::format("a record is declared by 'record', not {}", in_quotes(s[s.at])),
                    "write 'record Money { amount: int, currency: string }'", {{s.at, s.at + 1, {Parsed::RECORD}}});
  }
  if (s.m.between_declarations() && s.is(s.at, {"let", "val", "var"})) {
    return s.repair(s.at, fmt::format("a constant is declared by 'const', not {}", in_quotes(s[s.at])),
                    "write 'const LIMIT = 3;'", {{s.at, s.at + 1, {Parsed::CONST}}});
  }
  if (s.m.rule != Parsed::RuleFunctionDeclaration || !s.m.expects("':'")) return std::nullopt;
  const char* const hint = "write 'function f(a: int): bool = a > 0;'";
  if (s[s.at] == "->")
    return s.repair(s.at, "a function's result follows ':'", hint, {{s.at, s.at + 1, {Parsed::COLON}}});
  if (!s.is(s.at, {"=", ";"})) return std::nullopt;
  return s.repair(s.at, "a function has to state the sort of its result", hint,
                  {{s.at, s.at, {Parsed::COLON, Parsed::HOLE}}});
}

Found foreign_choice(const Site& s) {
  const std::size_t first = s.m.start;
  if (s[first] == "choice" && s.at == first + 1 && s[s.at] == "{") {
    return s.repair(first, "a choice has to say who makes it",
                    "write 'choice at ROLE { ... } or { ... }', and start each branch with a message from that role",
                    {{s.at, s.at, {Parsed::AT, Parsed::HOLE}}});
  }
  if (s[s.at - 1] == "or" && s.is(s.at, {"timeout", "after", "within"}) && s[s.find(s.at, {"{", ";"})] == "{") {
    return s.repair(s.at, "timeouts are not supported, as there is no clock",
                    "write a plain 'or { ... }': the chooser may take that branch when its timer fires",
                    {{s.at, s.find(s.at, {"{"})}});
  }
  return std::nullopt;
}

Found foreign_loop(const Site& s) {
  if (s[s.m.start] != "rec" || !s.is(s.at, {"invariant", "where", "requires"})) return std::nullopt;
  return s.repair(s.at, in_quotes(s[s.at]) + " is not a keyword: a loop's invariant refines a parameter",
                  "write 'rec L [a: int = 0, b: int{b <= a} = 0] { ... }'", {{s.at, s.find(s.at, {"{", ";"})}});
}

Found foreign_let(const Site& s) {
  const std::size_t first = s.m.start;
  if (s.is(first, {"var", "val", "const"}) && s.at == first + 1 && s.is(s.at + 1, {"=", ":"})) {
    return s.repair(first, fmt::format("a value is named by 'let', not {}", in_quotes(s[first])),
                    "write 'let due = qty * price;'; a 'const' stands outside the protocol",
                    {{first, first + 1, {Parsed::LET}}});
  }
  if (s[first] != "let" || s.m.rule != Parsed::RuleDefinition || !s.is(s.at, {"at", ";"})) return std::nullopt;
  return s.repair(s.at, "'let' names the value of an expression, and a role has no private values",
                  "write 'let x = EXPRESSION;'; a secret is a field of the message that reveals it",
                  {{s.at, s.find(s.at, {";"}), {Parsed::EQUAL, Parsed::HOLE}}});
}

Found label_with_signs(const Site& s) {
  const bool after_label = s.m.language == Language::Label ? s[s.at - 2] == ":" : s.at == s.m.start + 1 && s.m.in_block;
  if (!after_label || !s.is(s.at, {"/", "-"}) || !s.touches_next(s.at - 1)) return std::nullopt;
  std::size_t end = s.at;
  std::string label(s[s.at - 1]);
  for (; s.is(end, {"/", "-"}) && is_word(s[end + 1]); end += 2) label += fmt::format(".{}", s[end + 1]);
  if (end == s.at) return std::nullopt;
  return s.repair(s.at, "a label cannot contain " + in_quotes(s[s.at]), fmt::format("write '{}', or use '_'", label),
                  {{s.at, end}});
}

Found values_among_roles(const Site& s) {
  if (s.m.rule == Parsed::RuleProtocolDeclaration && s[s.at - 1] == "," && s[s.at + 1] == ":") {
    return s.repair(
        s.at, "only roles stand in a protocol's parentheses",
        fmt::format("declare the value after them: '(role A, role B) @\"[{}: {}]\" {{ ... }}'", s[s.at], s[s.at + 2]),
        {{s.at - 1, s.find(s.at, {","})}});
  }
  if (s.m.rule != Parsed::RuleCall || s[s.at - 1] != "," || s.is(s.at, {")", ","})) return std::nullopt;
  return s.repair(s.at, "only roles stand in the parentheses of a 'do'",
                  "give the value after the semicolon: 'do P(A, B); @\"[3]\"'", {{s.at - 1, s.find(s.at, {","})}});
}

// As in `W[i:1..N]`.
Found range_of_roles(const Site& s) {
  const auto open = s.is(s.at, {":", ","}) ? s.opening(s.at) : std::nullopt;
  if (!open || s[*open] != "[" || !s.is(*open - 2, {"role", "from", "to", "at"})) return std::nullopt;
  return s.repair(s.at, "ranges of indexed roles are not supported",
                  "declare 'role W[N]', and write 'W[*]' or 'foreach i in 1..N { ... W[i] ... }'",
                  {{*open - 1, s.past(*open), {Parsed::HOLE}}});
}

// Statements that we lack. They are cut out, with their blocks.
Found foreign_statement(const Site& s) {
  struct Lacking {
    std::string_view words;
    std::string_view construct;
    std::string_view hint;
  };
  constexpr std::array<Lacking, 9> kLacking{{
      {" if match switch ", "a conditional statement",
       "write 'choice at A { m() from A to B; @\"condition\" ... } or { ... }': a message tells the others which way "
       "it went"},
      {" while loop repeat ", "this kind of loop", "write 'rec L [i: int = 0] { ... continue L [i + 1]; }'"},
      {" foreach for ", "this way to write a loop over a range",
       "write 'foreach i in 1..N { ... }', with constant bounds"},
      {" parallel ", "this way to write parallel composition", "write 'par { ... } and { ... }'"},
      {" interruptible try ", "interruption",
       "offer the interrupt as a branch of a choice: 'choice at A { ... } or { ... }'"},
      {" crash fail ", "the failure of a role", "model it as a branch: 'or { unavailable() from A to B; }'"},
      {" ensures ensure requires require assume invariant check ", "this kind of claim",
       "write 'assert A;' for what must be true here, '@\"A\"' after a message for what its sender guarantees, or "
       "'property NAME: E leads to F;'"},
      {" break return end stop ", "a jump", "a branch that has no 'continue' leaves the loop"},
      {" timeout wait sleep ", "time", "model a timeout as a branch of a choice"},
  }};
  const std::size_t first = s.m.start;
  std::size_t end = s.find(first, {";", "{", "from"});
  if (!s.m.in_block || s[end] == "from" || s[end].empty()) return std::nullopt;
  const std::string word = fmt::format(" {} ", s[first]);
  const auto* const lacking = std::ranges::find_if(
      kLacking, [&](const Lacking& each) { return each.words.find(word) != std::string_view::npos; });
  if (lacking == kLacking.end()) return std::nullopt;
  if (s[end] == ";") ++end;
  while (s[end] == "{") {
    end = s.past(end);
    if (s.is(end, {"else", "with", "and", "catch"})) end = s.find(end, {"{", ";"});
  }
  // A hole is put for it, so that nothing is said of a branch that it leaves empty.
  return s.repair(
      first, fmt::format("{} ({}) is not supported", lacking->construct, in_quotes(s[first])),
      std::string(lacking->hint),
      {{first, end, {Parsed::HOLE, Parsed::FROM, Parsed::HOLE, Parsed::TO, Parsed::HOLE, Parsed::SEMICOLON}}});
}

}  // namespace

std::optional<Repair> find_repair(const Mismatch& mismatch) {
  const Site site(mismatch);
  if (site[site.at].empty()) return std::nullopt;
  for (const auto cause : {repetition_without_range, array_type, foreign_statement, foreign_function, foreign_choice,
                           foreign_loop, foreign_let, label_with_signs, values_among_roles, range_of_roles,
                           foreign_type, conditional_in_words, tuple, foreign_operator}) {
    if (auto found = cause(site)) return found;
  }
  return std::nullopt;
}

}  // namespace pavane::reader
