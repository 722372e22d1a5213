#include "logic/term.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

namespace pavane {

struct Term::Node {
  Op op = Op::Constant;
  bool has_quantifier = false;
  std::size_t size = 1;
  std::size_t hash = 0;
  Variable variable;  // its sort is the sort of every kind of term
  Value value;
  std::vector<Term> arguments;
};

namespace {

// Terms this small are cheaper to walk again than to remember.
constexpr std::size_t kSmallTerm = 32;
constexpr std::size_t kLargestSize = std::size_t{1} << 40;

void convert_ints_beside_reals(std::vector<Term>& arguments) {
  if (std::ranges::none_of(arguments, [](const Term& t) { return t.sort().kind == Sort::Real; })) return;
  for (Term& argument : arguments) {
    if (argument.sort().kind == Sort::Int) argument = Term::make(Op::ToReal, {argument});
  }
}

Sort result_sort(Op op, const std::vector<Term>& arguments) {
  if (op == Op::Length) return Sort::Int;
  if (op == Op::ToReal) return Sort::Real;
  return op >= Op::Negate && op <= Op::Modulo ? arguments[0].sort() : Sort::Bool;
}

Term connect(Op op, const std::vector<Term>& formulas) {
  const bool neutral = op == Op::And;
  std::vector<Term> kept;
  for (const Term& formula : formulas) {
    if (formula.is_constant()) {
      if (formula.is_true() != neutral) return formula;
    } else if (formula.op() == op) {
      kept.insert(kept.end(), formula.arguments().begin(), formula.arguments().end());
    } else {
      kept.push_back(formula);
    }
  }
  if (kept.empty()) return Term::boolean(neutral);
  return kept.size() == 1 ? kept[0] : Term::make(op, std::move(kept));
}

class VariableCollector {
 public:
  void visit(const Term& term) {
    if (term.is_variable()) {
      add(term.as_variable());
    } else if (term.size() > kSmallTerm && !visited_.insert(term).second) {
      return;
    } else if (term.is_quantifier()) {
      for (const Variable& variable : free_variables(term[1])) {
        if (variable.name != term[0].name()) add(variable);
      }
    } else {
      for (const Term& argument : term.arguments()) visit(argument);
    }
  }

  std::vector<Variable> found;

 private:
  void add(const Variable& variable) {
    if (found.size() == kSmallTerm && names_.empty()) {
      for (const Variable& known : found) names_.insert(known.name);
    }
    const bool fresh = names_.empty() ? std::ranges::find(found, variable.name, &Variable::name) == found.end()
                                      : names_.insert(variable.name).second;
    if (fresh) found.push_back(variable);
  }

  std::unordered_set<Term> visited_;
  std::unordered_set<std::string> names_;
};

using Replacement = std::function<std::optional<Term>(const Variable&)>;

class Substituter {
 public:
  explicit Substituter(const Replacement& replacement) : replacement_(replacement) {}

  Term apply(const Term& term) {
    if (term.is_constant()) return term;
    if (term.is_variable()) return replacement_(term.as_variable()).value_or(term);
    if (term.size() <= kSmallTerm) return rebuild(term);
    if (const auto known = done_.find(term); known != done_.end()) return known->second;
    return done_.emplace(term, rebuild(term)).first->second;
  }

 private:
  Term rebuild(const Term& term) {
    if (term.is_quantifier()) return under_binder(term);
    std::vector<Term> arguments;
    arguments.reserve(term.arguments().size());
    for (const Term& argument : term.arguments()) arguments.push_back(apply(argument));
    return arguments == term.arguments() ? term : Term::make(term.op(), std::move(arguments));
  }

  Term under_binder(const Term& term) {
    Substitution inner;
    for (const Variable& variable : free_variables(term)) inner[variable.name] = apply(Term::variable(variable));
    Variable bound = term[0].as_variable();
    const auto captures = [&](const auto& entry) { return mentions(entry.second, bound.name); };
    while (std::ranges::any_of(inner, captures)) bound.name += '_';
    inner[term[0].name()] = Term::variable(bound);
    return Term::make(term.op(), {Term::variable(bound), substitute(term[1], inner)});
  }

  const Replacement& replacement_;
  std::unordered_map<Term, Term> done_;
};

}  // namespace

Term::Term() : Term(boolean(true)) {}

Term Term::boolean(bool value) {
  // Never destroyed: a thread that outlived its time limit may still be using them at exit.
  static const auto* const yes = new Term(constant(true, Sort::Bool));
  static const auto* const no = new Term(constant(false, Sort::Bool));
  // A handle that owns nothing spares threads from contending for one reference count.
  return Term(std::shared_ptr<const Node>(std::shared_ptr<const Node>(), (value ? yes : no)->node_.get()));
}

Term Term::integer(Integer value) { return constant(std::move(value), Sort::Int); }

Term Term::constant(Value value, Sort sort) {
  auto node = std::make_shared<Node>();
  node->hash = mix_hash(sort.kind, hash_value(value));
  node->variable.sort = std::move(sort);
  node->value = std::move(value);
  return Term(std::move(node));
}

Term Term::variable(Variable variable) {
  auto node = std::make_shared<Node>();
  node->op = Op::Variable;
  node->hash = std::hash<std::string>{}(variable.name);
  node->variable = std::move(variable);
  return Term(std::move(node));
}

Term Term::make(Op op, std::vector<Term> arguments) {
  if (op == Op::ToReal && arguments[0].is_constant()) return constant(as_rational(arguments[0].value()), Sort::Real);
  convert_ints_beside_reals(arguments);
  auto node = std::make_shared<Node>();
  node->op = op;
  node->variable.sort = result_sort(op, arguments);
  node->has_quantifier = op == Op::Exists || op == Op::ForAll;
  node->hash = static_cast<std::size_t>(op);
  for (const Term& argument : arguments) {
    node->hash = mix_hash(node->hash, argument.hash());
    node->size = std::min(node->size + argument.size(), kLargestSize);
    node->has_quantifier = node->has_quantifier || argument.has_quantifier();
  }
  node->arguments = std::move(arguments);
  return Term(std::move(node));
}

Op Term::op() const { return node_->op; }
const Sort& Term::sort() const { return node_->variable.sort; }
const std::vector<Term>& Term::arguments() const { return node_->arguments; }
const Value& Term::value() const { return node_->value; }
const Variable& Term::as_variable() const { return node_->variable; }
bool Term::is_true() const { return is_constant() && sort().kind == Sort::Bool && std::get<bool>(value()); }
bool Term::is_false() const { return is_constant() && sort().kind == Sort::Bool && !std::get<bool>(value()); }
bool Term::has_quantifier() const { return node_->has_quantifier; }
std::size_t Term::size() const { return node_->size; }
std::size_t Term::hash() const { return node_->hash; }

bool Term::operator==(const Term& other) const {
  const Node& a = *node_;
  const Node& b = *other.node_;
  return &a == &b || (a.hash == b.hash && a.op == b.op && a.variable == b.variable && a.value == b.value &&
                      a.arguments == b.arguments);
}

Term negate(const Term& formula) {
  if (formula.is_constant()) return Term::boolean(formula.is_false());
  return formula.op() == Op::Not ? formula[0] : Term::make(Op::Not, {formula});
}

Term conjoin(const std::vector<Term>& formulas) { return connect(Op::And, formulas); }
Term disjoin(const std::vector<Term>& formulas) { return connect(Op::Or, formulas); }

Term equal(const Term& left, const Term& right) {
  return left == right || left.sort().kind == Sort::Unit ? Term() : Term::make(Op::Equal, {left, right});
}

Term exists(const std::vector<Variable>& variables, const Term& body) {
  Term result = body;
  for (auto variable = variables.rbegin(); variable != variables.rend(); ++variable) {
    if (mentions(result, variable->name)) result = Term::make(Op::Exists, {Term::variable(*variable), result});
  }
  return result;
}

std::vector<Term> conjuncts(const Term& formula) {
  if (formula.is_true()) return {};
  if (formula.op() != Op::And) return {formula};
  std::vector<Term> all;
  for (const Term& part : formula.arguments()) {
    for (Term& inner : conjuncts(part)) all.push_back(std::move(inner));
  }
  return all;
}

std::vector<Variable> free_variables(const Term& term) {
  VariableCollector collector;
  collector.visit(term);
  return std::move(collector.found);
}

bool mentions(const Term& term, std::string_view variable) {
  if (term.is_variable()) return term.name() == variable;
  if (term.is_quantifier() && term[0].name() == variable) return false;
  if (term.size() > kSmallTerm * kSmallTerm) {
    return std::ranges::any_of(free_variables(term), [&](const Variable& v) { return v.name == variable; });
  }
  return std::ranges::any_of(term.arguments(), [&](const Term& t) { return mentions(t, variable); });
}

bool has_subterm(const Term& term, const std::function<bool(const Term&)>& test) {
  std::unordered_set<Term> visited;
  std::vector<const Term*> pending{&term};
  while (!pending.empty()) {
    const Term& next = *pending.back();
    pending.pop_back();
    if (next.size() > kSmallTerm && !visited.insert(next).second) continue;
    if (test(next)) return true;
    for (auto part = next.arguments().rbegin(); part != next.arguments().rend(); ++part) pending.push_back(&*part);
  }
  return false;
}

Term substitute(const Term& term, const Replacement& replacement) { return Substituter(replacement).apply(term); }

Term substitute(const Term& term, const Substitution& substitution) {
  if (substitution.empty()) return term;
  return substitute(term, [&](const Variable& variable) -> std::optional<Term> {
    const auto found = substitution.find(variable.name);
    return found == substitution.end() ? std::nullopt : std::optional(found->second);
  });
}

Term substitute(const Term& term, const Valuation& values) {
  return substitute(term, [&](const Variable& variable) -> std::optional<Term> {
    const auto found = values.find(variable.name);
    return found == values.end() ? std::nullopt : std::optional(Term::constant(found->second, variable.sort));
  });
}

}  // namespace pavane
