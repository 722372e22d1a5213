#include <fmt/core.h>

#include <map>
#include <set>

#include "report/repair/proposals.hpp"
#include "support/limits/repair.hpp"

namespace pavane::repair {
namespace {

class SlipFinder {
 public:
  explicit SlipFinder(Workbench& bench) : bench_(bench) {
    for (const Loop& loop : bench.automaton.loops()) {
      note_numbers(loop.invariant);
      for (const LoopParameter& parameter : loop.parameters) note_variable(parameter.variable);
    }
    for (const Transition& transition : bench.automaton.transitions()) {
      if (!transition.interaction) continue;
      note_numbers(transition.interaction->assertion);
      for (const Variable& field : transition.interaction->payload) note_variable(field);
    }
  }

  void run() {
    for (const auto& [distance, formula] : bench_.nearest(bench_.outline.formulas, limits::repair::kSites)) {
      distance_ = distance;
      shift(*formula->expression);
      visit(*formula->expression);
    }
  }

 private:
  using Expression = ast::Expression;

  void note_numbers(const Term& formula) {
    has_subterm(formula, [&](const Term& part) {
      if (part.is_constant() && part.sort() == Sort::Int) numbers_.insert(std::get<Integer>(part.value()));
      return false;
    });
  }

  void note_variable(const Variable& variable) {
    if (sorts_.emplace(variable.name, variable.sort).second) names_.push_back(variable.name);
    for (std::size_t i = 0; variable.sort.kind == Sort::Enum && i < variable.sort.members().size(); ++i)
      members_.emplace(variable.sort.members()[i], variable.sort);
  }

  void replace(int cost, ByteRange range, const std::string& text) {
    bench_.propose(cost + distance_, fmt::format("change `{}` to `{}`", bench_.outline.text(range), text),
                   {{range, text}});
  }

  void remove(int cost, ByteRange range) {
    std::string_view gone = bench_.outline.text(range);
    gone.remove_prefix(std::min(gone.find_first_not_of(" \n"), gone.size()));
    gone = gone.substr(0, gone.find_last_not_of(" \n") + 1);
    bench_.propose(cost + distance_, fmt::format("remove `{}`", gone), {{range, ""}});
  }

  // The symbol between two operands.
  std::optional<ByteRange> operator_between(const Expression& left, const Expression& right) const {
    if (left.range.end > right.range.begin) return std::nullopt;
    const std::string_view gap = bench_.outline.text({left.range.end, right.range.begin});
    constexpr std::string_view kSymbols = "<>=!&|+-*";
    const std::size_t begin = gap.find_first_of(kSymbols);
    if (begin == std::string_view::npos) return std::nullopt;
    const std::size_t end = std::min(gap.find_first_not_of(kSymbols, begin), gap.size());
    return ByteRange{static_cast<std::uint32_t>(left.range.end + begin),
                     static_cast<std::uint32_t>(left.range.end + end)};
  }

  void change_operator(ByteRange range) {
    struct Change {
      std::string_view from;
      const char* to;
      int cost;
    };
    static constexpr Change kChanges[] = {
        {"<", "<=", cost::kStrictness}, {"<", ">", cost::kRelation},    {"<", ">=", cost::kRelation},
        {"<", "=", cost::kRelation},    {"<=", "<", cost::kStrictness}, {"<=", ">=", cost::kRelation},
        {"<=", ">", cost::kRelation},   {"<=", "=", cost::kRelation},   {">", ">=", cost::kStrictness},
        {">", "<", cost::kRelation},    {">", "<=", cost::kRelation},   {">", "=", cost::kRelation},
        {">=", ">", cost::kStrictness}, {">=", "<=", cost::kRelation},  {">=", "<", cost::kRelation},
        {">=", "=", cost::kRelation},   {"=", "<>", cost::kOperator},   {"=", ">=", cost::kRelation},
        {"=", "<=", cost::kRelation},   {"=", "<", cost::kOtherName},   {"=", ">", cost::kOtherName},
        {"<>", "=", cost::kOperator},   {"<>", "<", cost::kRelation},   {"<>", ">", cost::kRelation},
        {"&&", "||", cost::kOperator},  {"||", "&&", cost::kOperator},  {"+", "-", cost::kOperator},
        {"-", "+", cost::kOperator},    {"*", "+", cost::kRemoval},     {"+", "*", cost::kRemoval},
    };
    const std::string_view written = bench_.outline.text(range);
    const std::string_view symbol = written == "==" ? "=" : written == "!=" ? "<>" : written;
    for (const Change& change : kChanges) {
      if (change.from == symbol) replace(change.cost, range, change.to);
    }
  }

  void change_number(const Expression& literal) {
    Integer value;
    if (value.set_str(literal.text, literal.text.starts_with("0x") ? 0 : 10) != 0) return;
    replace(cost::kOffByOne, literal.range, Integer(value + 1).get_str());
    replace(cost::kOffByOne, literal.range, Integer(value - 1).get_str());
    std::vector<Integer> others(numbers_.begin(), numbers_.end());
    std::erase_if(others, [&](const Integer& other) { return abs(other - value) <= 1; });
    std::ranges::stable_sort(others, {}, [&](const Integer& other) { return Integer(abs(other - value)); });
    others.resize(std::min(others.size(), limits::repair::kOtherNumbers));
    for (const Integer& other : others) replace(cost::kOtherName, literal.range, other.get_str());
  }

  void change_name(const Expression& name) {
    if (const auto member = members_.find(name.text); member != members_.end()) {
      for (const std::string& other : member->second.members()) {
        if (other != name.text) replace(cost::kRelation, name.range, other);
      }
    }
    const auto sort = sorts_.find(name.text);
    std::size_t offered = 0;
    for (auto other = names_.begin(); sort != sorts_.end() && other != names_.end(); ++other) {
      if (*other != name.text && sorts_.at(*other) == sort->second && ++offered <= limits::repair::kOtherVariables)
        replace(cost::kOtherName, name.range, *other);
    }
    if (sort != sorts_.end() && sort->second == Sort::Bool) replace(cost::kOperator, name.range, "!" + name.text);
  }

  // A whole side or argument may lack its `+ 1`.
  void shift(const Expression& side) {
    const auto sort = sorts_.find(side.text);
    const bool is_number = side.kind == Expression::Variable && sort != sorts_.end() && sort->second.numeric();
    const bool is_sum = (side.is(Op::Add) || side.is(Op::Subtract)) && side.operands.back().kind != Expression::Integer;
    if (!is_number && !is_sum) return;
    for (const char* step : {" + 1", " - 1"})
      replace(cost::kRelation, side.range, std::string(bench_.outline.text(side.range)) + step);
  }

  void visit(const Expression& expression) {
    if (expression.kind == Expression::Integer) change_number(expression);
    if (expression.kind == Expression::Variable) change_name(expression);
    if (expression.kind == Expression::Boolean)
      replace(cost::kOperator, expression.range, bench_.outline.text(expression.range) == "true" ? "false" : "true");
    const std::vector<Expression>& operands = expression.operands;
    if (expression.is(Op::Not) && bench_.outline.text(expression.range).starts_with('!'))
      remove(cost::kOperator, {expression.range.begin, expression.range.begin + 1});
    const bool compares = expression.kind == Expression::Chain || (expression.kind == Expression::Operation &&
                                                                   traits(expression.op).family == Family::Comparison);
    for (std::size_t i = 1; i < operands.size() && (compares || expression.kind == Expression::Operation); ++i) {
      if (const auto symbol = operator_between(operands[i - 1], operands[i])) change_operator(*symbol);
      if (compares) shift(operands[i]);
      const bool is_offset =
          (expression.is(Op::Add) || expression.is(Op::Subtract)) && operands[i].kind == Expression::Integer;
      if (is_offset || expression.is(Op::And) || expression.is(Op::Or))
        remove(is_offset ? cost::kOffByOne - 1 : cost::kRemoval, {operands[i - 1].range.end, operands[i].range.end});
      if (i == 1 && (expression.is(Op::And) || expression.is(Op::Or)))
        remove(cost::kRemoval, {operands[0].range.begin, operands[1].range.begin});
    }
    for (const Expression& operand : operands) visit(operand);
  }

  Workbench& bench_;
  int distance_ = 0;
  std::set<Integer> numbers_;
  std::map<std::string, Sort> sorts_;
  std::vector<std::string> names_;       // as they are declared
  std::map<std::string, Sort> members_;  // of enums
};

}  // namespace

void propose_slips(Workbench& bench) { SlipFinder(bench).run(); }

}  // namespace pavane::repair
