#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "logic/pattern.hpp"
#include "support/limits/input.hpp"
#include "support/spelling.hpp"
#include "syntax/typing.hpp"

namespace pavane {
namespace {

struct BuiltIn {
  Op op;
  std::size_t arguments;  // min and max take more too
  std::string_view example;
};

constexpr std::array<BuiltIn, 11> kBuiltIns{{{Op::Length, 1, "len(s)"},
                                             {Op::Min, 2, "min(a, b)"},
                                             {Op::Max, 2, "max(a, b)"},
                                             {Op::Abs, 1, "abs(x)"},
                                             {Op::Floor, 1, "floor(x)"},
                                             {Op::Ceil, 1, "ceil(x)"},
                                             {Op::StartsWith, 2, "startsWith(s, \"https://\")"},
                                             {Op::EndsWith, 2, "endsWith(s, \".com\")"},
                                             {Op::Contains, 2, "contains(s, \"#\")"},
                                             {Op::Matches, 2, "matches(s, \"[a-z]{2,8}\")"},
                                             {Op::Count, 0, "count(x in xs . x > 0)"}}};

const BuiltIn* built_in(std::string_view name) {
  const auto* const found =
      std::ranges::find(kBuiltIns, name, [](const BuiltIn& each) { return traits(each.op).symbol; });
  return found == kBuiltIns.end() ? nullptr : found;
}

// How we say what other languages have a function for.
std::string our_spelling(const std::string& name) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 14> kSpellings{{
      {" subset issubset subseteq ", "a subset is written 'a <= b'"},
      {" union concat append push add insert ",
       "write 'xs + [x]' for a list, 's + {x}' for a set, and 'm[k := v]' for a map"},
      {" remove delete difference ", "write 's - {x}'"},
      {" intersect intersection ", "the intersection of two sets is 'a - (a - b)'"},
      {" size length card strlen isempty ", "write 'len(x)'"},
      {" has haskey containskey includes member keys ", "write 'x in xs', which for a map looks at its keys"},
      {" get nth ", "write 'xs[i]' or 'm[k]'"},
      {" pow ", "write 'a ** 3'"},
      {" round trunc ", "write 'floor(x + 0.5)', 'floor(x)' or 'ceil(x)'"},
      {" mod div ", "write 'a % b' or 'a / b'"},
      {" ite if ", "write 'condition ? a : b'"},
      {" all any every some ", "write 'forall x in xs . x > 0' or 'exists x in xs . x > 0'"},
      {" regex match ", "write 'matches(s, \"[a-z]+\")'"},
      {" sum product fold reduce ",
       "there are no sums over collections: keep a running total in a loop's parameter, or declare 'function sum(xs: "
       "list<int>): int;' and leave it open"},
  }};
  const std::string word = " " + lower_case(name) + " ";
  for (const auto& [theirs, ours] : kSpellings) {
    if (theirs.find(word) != std::string_view::npos) return std::string(ours);
  }
  return {};
}

std::string unknown_function_hint(const std::string& name, const Setting& setting) {
  const std::size_t dot = name.rfind('.');
  const std::string last = name.substr(dot + 1);
  std::vector<std::string> known =
      setting.names == nullptr ? std::vector<std::string>() : setting.names->all(Declared::OfFunction);
  for (const BuiltIn& each : kBuiltIns) known.emplace_back(traits(each.op).symbol);
  std::string hint = our_spelling(last);
  if (hint.empty() && dot != std::string::npos)
    hint = fmt::format("there are no methods: write '{}({}, ...)'", last, name.substr(0, dot));
  if (hint.empty()) hint = did_you_mean(name, known);
  return hint.empty() ? fmt::format("declare it, with or without a body: 'function {}(x: string): string;'", name)
                      : hint;
}

// Each node counts as often as it is copied.
std::size_t expand(const Term& term, double times, const std::vector<Variable>& parameters, Expansion& total) {
  if (total.own > limits::kExpandedNodes) return 0;
  if (term.is_variable()) {
    const auto parameter = std::ranges::find(parameters, term.as_variable());
    if (parameter != parameters.end()) total.copies[static_cast<std::size_t>(parameter - parameters.begin())] += times;
  }
  const Expansion* callee =
      term.op() == Op::Call ? &static_cast<const DeclaredFunction&>(*term.function()).expansion : nullptr;
  total.own += times * (callee == nullptr ? 1 : 1 + callee->own);
  std::size_t depth = 0;
  for (std::size_t i = 0; i < term.arguments().size(); ++i)
    depth = std::max(
        depth, expand(term[i], times * (callee == nullptr ? 1 : std::max(callee->copies[i], 1.0)), parameters, total));
  return 1 + depth + (callee == nullptr ? 0 : callee->depth);
}

}  // namespace

bool is_built_in_function(std::string_view name) { return name == "old" || built_in(name) != nullptr; }

Expansion expansion_of(const Term& term, const std::vector<Variable>& parameters) {
  Expansion total{.copies = std::vector<double>(parameters.size())};
  total.depth = expand(term, 1, parameters, total);
  return total;
}

Typing::Checked Typing::call(const Expression& expression) {
  const ast::Name name{expression.text, expression.range};
  if (name.text == "old") return previous(expression);
  if (const BuiltIn* known = built_in(name.text)) {
    const std::size_t given = expression.operands.size();
    const bool any_number = known->op == Op::Min || known->op == Op::Max;
    if (known->op == Op::Count)
      return fail(name.range, "'count' takes a variable and a formula",
                  fmt::format("write '{}', or 'len(xs)'", known->example));
    if (given == known->arguments || (any_number && given > known->arguments))
      return built_in_call(expression, known->op);
    return fail(name.range,
                fmt::format("{} takes {}{}, but is given {}", in_quotes(name.text), any_number ? "at least " : "",
                            count_of(known->arguments, "argument"), given),
                fmt::format("write '{}'", known->example));
  }
  if (const Declared* declared = setting_.find(Declared::OfFunction, name, log_))
    return declared->ready ? declared_call(expression, declared->function) : std::nullopt;
  const Type* type = setting_.find_type(name, log_);
  fail(name.range, "unknown function " + in_quotes(name.text),
       type != nullptr && type->sort.kind == Sort::Record
           ? fmt::format("a record is written '{} {{ {}: ... }}'", name.text, type->sort.fields()[0].name)
           : unknown_function_hint(name.text, setting_));
  for (const Expression& operand : expression.operands) {
    if (need_of_hint(operand) == 0) infer(operand);
  }
  return std::nullopt;
}

Typing::Checked Typing::declared_call(const Expression& expression,
                                      const std::shared_ptr<const DeclaredFunction>& function) {
  const std::vector<Variable>& parameters = function->parameters;
  if (expression.operands.size() != parameters.size()) {
    return fail(expression.range, fmt::format("{} takes {}, but is given {}", in_quotes(expression.text),
                                              count_of(parameters.size(), "argument"), expression.operands.size()));
  }
  std::vector<Term> arguments;
  Substitution values;
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    const auto wanted = [&] {
      return fmt::format("the parameter {} of {}", in_quotes(parameters[i].name), in_quotes(expression.text));
    };
    if (const auto argument = converted(expression.operands[i], parameters[i].sort, wanted))
      arguments.push_back(values[parameters[i].name] = *argument);
  }
  if (arguments.size() < parameters.size()) return std::nullopt;
  expands_ = true;
  for (const Indexing& indexing : function->indexings) {
    if (indexings_.size() <= limits::kIndexings) indexings_.push_back(substitute(indexing, values));
  }
  return Term::call(function, std::move(arguments));
}

Typing::Checked Typing::built_in_call(const Expression& expression, Op op) {
  if (op == Op::Matches) {
    const auto text = converted(expression.operands[0], Sort::String, [] { return "what a pattern matches"; });
    return text ? pattern_match(expression, *text) : std::nullopt;
  }
  auto terms = operands(expression, nullptr);
  if (!terms) return std::nullopt;
  if (op == Op::Contains && terms->front().sort().is_collection()) {
    return fail(expression.range,
                "'contains' takes strings, but " + describe(expression.operands[0], terms->front().sort()),
                fmt::format("write '{} in {}'", written(expression.operands[1]), written(expression.operands[0])));
  }
  const bool fit =
      op == Op::Length ? all_fit(
                             expression, *terms, [](const Sort& s) { return traits(s.kind).has_length; },
                             "len takes a string or a collection")
      : traits(op).family == Family::Text
          ? all_fit(
                expression, *terms, [](const Sort& s) { return s.kind == Sort::String; }, "a string is needed here")
          : all_fit(
                expression, *terms, [](const Sort& s) { return s.numeric(); }, "a number is needed here");
  if (!fit) return std::nullopt;
  if (const Term& first = terms->front();
      op == Op::Ceil && first.op() == Op::Divide && first.sort().kind == Sort::Int) {
    log_.warn(setting_.span(expression.range), "this rounds down, not up: '/' on two ints gives an int",
              "for a positive b, write '(a + b - 1) / b', or else 'ceil(1.0 * a / b)'");
  }
  return Term::make(op, std::move(*terms));
}

Typing::Checked Typing::pattern_match(const Expression& expression, const Term& text) {
  const Expression& written = expression.operands[1];
  const auto source = constant(written, Sort::String, "a pattern");
  if (!source) return std::nullopt;
  auto parsed = Pattern::parse(std::get<std::string>(source->value()));
  if (const auto* error = std::get_if<PatternError>(&parsed))
    return fail(written.range, fmt::format("at character {} of this pattern: {}", error->offset + 1, error->message));
  return Term::matches(text, std::get<0>(std::move(parsed)));
}

Typing::Checked Typing::previous(const Expression& expression) {
  const auto is_variable = [&](const Expression& e) { return e.kind == Expression::Variable || indexes_family(e); };
  if (!scope_.previous || expression.operands.size() != 1 || !is_variable(expression.operands[0])) {
    return fail(expression.range, "'old' takes one variable, in the assertion of a message",
                "'old(x)' is the value that x had before this message bound it again");
  }
  const auto name = variable_name(expression.operands[0]);
  if (!name) return std::nullopt;
  if (auto value = scope_.previous(*name)) return is_faulty(value->sort()) ? std::nullopt : value;
  return fail(expression.operands[0].range, in_quotes(*name) + " has no value before this message");
}

}  // namespace pavane
