#include "logic/term.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <unordered_map>
#include <unordered_set>

#include "logic/pattern.hpp"
#include "support/assert.hpp"

namespace pavane {

struct Term::Node {
  Op op = Op::Constant;
  bool has_quantifier = false;
  bool has_uninterpreted_call = false;
  bool is_basic = true;
  std::uint32_t field_index = 0;
  std::size_t size = 1;
  std::size_t hash = 0;
  Variable variable;  // its sort is the sort of every kind of term
  Value value;
  std::vector<Term> arguments;
  std::shared_ptr<const void> detail;  // the Function of a Call, or the Pattern of a Matches
};

namespace {

// Terms this small are cheaper to walk again than to remember.
constexpr std::size_t kSmallTerm = 32;
constexpr std::size_t kLargestSize = std::size_t{1} << 40;

void convert_to(const Sort& sort, Term& term) {
  if (sort.kind == Sort::Real && term.sort().kind == Sort::Int) term = Term::make(Op::ToReal, {term});
}

// Of every `stride`-th argument from `first` on.
void convert_ints_beside_reals(std::vector<Term>& arguments, std::size_t first, std::size_t stride) {
  bool real = false;
  for (std::size_t i = first; i < arguments.size(); i += stride) real = real || arguments[i].sort().kind == Sort::Real;
  for (std::size_t i = first; real && i < arguments.size(); i += stride) convert_to(Sort::Real, arguments[i]);
}

void convert_ints(Op op, std::vector<Term>& arguments) {
  if (op == Op::In) {
    convert_to(arguments[1].sort().element(), arguments[0]);
  } else if (op == Op::Index || op == Op::Store) {
    if (arguments[0].sort().kind == Sort::Map) convert_to(arguments[0].sort().element(), arguments[1]);
    if (op == Op::Store) convert_to(arguments[0].sort().mapped(), arguments[2]);
  } else if (op == Op::Map) {
    convert_ints_beside_reals(arguments, 0, 2);
    convert_ints_beside_reals(arguments, 1, 2);
  } else if (op != Op::Power) {
    convert_ints_beside_reals(arguments, 0, 1);
  }
}

Sort result_sort(Op op, const std::vector<Term>& arguments) {
  switch (traits(op).yields) {
    case Yields::Bool:
      return Sort::Bool;
    case Yields::Int:
      return Sort::Int;
    case Yields::Real:
      return Sort::Real;
    case Yields::First:
      return arguments.front().sort();
    case Yields::Last:
      return arguments.back().sort();
    case Yields::Mapped:
      return arguments[0].sort().mapped();
    case Yields::ListOfFirst:
      return Sort::list(arguments[0].sort());
    case Yields::SetOfFirst:
      return Sort::set(arguments[0].sort());
    case Yields::MapOfFirst:
      return Sort::map(arguments[0].sort(), arguments[1].sort());
    case Yields::Given:
      break;
  }
  throw std::logic_error("this operator has its own constructor; see Term::with_arguments");
}

bool is_basic_sort(const Sort& sort) { return sort.kind != Sort::Enum && !sort.is_compound(); }

bool is_basic_operation(Op op, const std::vector<Term>& arguments) {
  const Family family = traits(op).family;
  if (family == Family::Comparison) return op == Op::Equal || op == Op::NotEqual || arguments[0].sort().numeric();
  constexpr std::array kOthers{Op::Add,    Op::Subtract, Op::Multiply, Op::Negate, Op::Divide,
                               Op::Modulo, Op::ToReal,   Op::Length,   Op::Exists, Op::ForAll};
  return family == Family::Connective || std::ranges::find(kOthers, op) != kOthers.end();
}

bool same_function(const Function& a, const Function& b) {
  return &a == &b || (a.name == b.name && a.parameters == b.parameters && a.injective == b.injective &&
                      a.body == b.body && a.guarantee == b.guarantee);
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
    } else if (term.is_binder()) {
      VariableCollector inner;
      for (const Term& argument : term.arguments()) inner.visit(argument);
      for (const Variable& variable : inner.found) {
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
    if (term.is_binder()) return under_binder(term);
    std::vector<Term> arguments;
    arguments.reserve(term.arguments().size());
    for (const Term& argument : term.arguments()) arguments.push_back(apply(argument));
    return arguments == term.arguments() ? term : term.with_arguments(std::move(arguments));
  }

  Term under_binder(const Term& term) {
    Substitution inner;
    for (const Variable& variable : free_variables(term)) inner[variable.name] = apply(Term::variable(variable));
    Variable bound = term[0].as_variable();
    const auto captures = [&](const auto& entry) { return mentions(entry.second, bound.name); };
    while (std::ranges::any_of(inner, captures)) bound.name += '_';
    inner[term[0].name()] = Term::variable(bound);
    std::vector<Term> arguments;
    arguments.reserve(term.arguments().size());
    for (const Term& argument : term.arguments()) arguments.push_back(substitute(argument, inner));
    return term.with_arguments(std::move(arguments));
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
  node->is_basic = is_basic_sort(sort);
  node->variable.sort = std::move(sort);
  node->value = std::move(value);
  return Term(std::move(node));
}

Term Term::named_constant(std::string name, const Term& constant) {
  PAVANE_ASSERT(constant.is_constant());
  auto node = std::make_shared<Node>(*constant.node_);
  node->variable.name = std::move(name);
  return Term(std::move(node));
}

Term Term::variable(Variable variable) {
  auto node = std::make_shared<Node>();
  node->op = Op::Variable;
  node->hash = std::hash<std::string>{}(variable.name);
  node->is_basic = is_basic_sort(variable.sort);
  node->variable = std::move(variable);
  return Term(std::move(node));
}

Term Term::make(Op op, std::vector<Term> arguments) {
  if (op == Op::ToReal && arguments[0].is_constant()) return constant(as_rational(arguments[0].value()), Sort::Real);
  convert_ints(op, arguments);
  auto node = std::make_shared<Node>();
  node->op = overloaded(op, arguments.at(0).sort());
  node->variable.sort = result_sort(node->op, arguments);
  node->has_quantifier = op == Op::Exists || op == Op::ForAll;
  return finish(std::move(node), std::move(arguments));
}

Term Term::field(Term record, std::size_t index) {
  auto node = std::make_shared<Node>();
  node->op = Op::Field;
  node->variable.sort = record.sort().fields().at(index).sort;
  node->hash = node->field_index = static_cast<std::uint32_t>(index);
  return finish(std::move(node), {std::move(record)});
}

Term Term::record(Sort sort, std::vector<Term> fields) {
  PAVANE_ASSERT(fields.size() == sort.fields().size());
  if (fields.empty()) return constant(default_value(sort), sort);
  for (std::size_t i = 0; i < fields.size(); ++i) convert_to(sort.fields()[i].sort, fields[i]);
  auto node = std::make_shared<Node>();
  node->op = Op::Record;
  node->variable.sort = std::move(sort);
  return finish(std::move(node), std::move(fields));
}

Term Term::matches(Term text, std::shared_ptr<const Pattern> pattern) {
  auto node = std::make_shared<Node>();
  node->op = Op::Matches;
  node->variable.sort = Sort::Bool;
  node->hash = std::hash<std::string>{}(pattern->text());
  node->detail = std::move(pattern);
  return finish(std::move(node), {std::move(text)});
}

Term Term::call(std::shared_ptr<const Function> function, std::vector<Term> arguments) {
  PAVANE_ASSERT(arguments.size() == function->parameters.size());
  for (std::size_t i = 0; i < arguments.size(); ++i) convert_to(function->parameters[i].sort, arguments[i]);
  auto node = std::make_shared<Node>();
  node->op = Op::Call;
  node->variable.sort = function->result;
  node->hash = std::hash<std::string>{}(function->name);
  node->has_uninterpreted_call = !function->body || function->body->has_uninterpreted_call();
  node->has_quantifier = function->body && function->body->has_quantifier();
  if (function->body) node->size += function->body->size();
  node->detail = std::move(function);
  return finish(std::move(node), std::move(arguments));
}

Term Term::finish(std::shared_ptr<Node> node, std::vector<Term> arguments) {
  node->hash = mix_hash(node->hash, static_cast<std::size_t>(node->op));
  node->is_basic = is_basic_operation(node->op, arguments);
  for (const Term& argument : arguments) {
    const Node& part = *argument.node_;
    node->hash = mix_hash(node->hash, part.hash);
    node->size = std::min(node->size + part.size, kLargestSize);
    node->has_quantifier = node->has_quantifier || part.has_quantifier;
    node->has_uninterpreted_call = node->has_uninterpreted_call || part.has_uninterpreted_call;
    node->is_basic = node->is_basic && part.is_basic;
  }
  node->arguments = std::move(arguments);
  return Term(std::move(node));
}

Term Term::with_arguments(std::vector<Term> arguments) const {
  if (arguments.empty()) return *this;
  if (op() == Op::Field) return field(std::move(arguments[0]), field_index());
  if (op() == Op::Record) return record(sort(), std::move(arguments));
  if (op() == Op::Matches) return matches(std::move(arguments[0]), pattern());
  return op() == Op::Call ? call(function(), std::move(arguments)) : make(op(), std::move(arguments));
}

Op Term::op() const { return node_->op; }
const Sort& Term::sort() const { return node_->variable.sort; }
const std::vector<Term>& Term::arguments() const { return node_->arguments; }
const Value& Term::value() const { return node_->value; }
const Variable& Term::as_variable() const { return node_->variable; }
std::size_t Term::field_index() const { return node_->field_index; }
std::shared_ptr<const Pattern> Term::pattern() const { return std::static_pointer_cast<const Pattern>(node_->detail); }
std::shared_ptr<const Function> Term::function() const {
  return std::static_pointer_cast<const Function>(node_->detail);
}
bool Term::is_true() const { return is_constant() && sort().kind == Sort::Bool && std::get<bool>(value()); }
bool Term::is_false() const { return is_constant() && sort().kind == Sort::Bool && !std::get<bool>(value()); }
bool Term::has_quantifier() const { return node_->has_quantifier; }
bool Term::has_uninterpreted_call() const { return node_->has_uninterpreted_call; }
bool Term::is_basic() const { return node_->is_basic; }
std::size_t Term::size() const { return node_->size; }
std::size_t Term::hash() const { return node_->hash; }

bool Term::operator==(const Term& other) const {
  const Node& a = *node_;
  const Node& b = *other.node_;
  if (&a == &b) return true;
  if (a.hash != b.hash || a.op != b.op || a.variable.sort != b.variable.sort) return false;
  if (a.op == Op::Constant) return a.value == b.value;
  if (a.op == Op::Variable) return a.variable.name == b.variable.name;
  if (a.op == Op::Matches && pattern()->text() != other.pattern()->text()) return false;
  if (a.op == Op::Call && !same_function(*function(), *other.function())) return false;
  return a.field_index == b.field_index && a.arguments == b.arguments;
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

Term conditional(const Term& condition, const Term& then, const Term& otherwise) {
  if (then.sort() == otherwise.sort() && (condition.is_constant() || then == otherwise))
    return condition.is_true() ? then : otherwise;
  return Term::make(Op::IfThenElse, {condition, then, otherwise});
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
  if (term.is_binder() && term[0].name() == variable) return false;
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

Term rewrite(const Term& term, const std::function<Term(const Term&)>& change) {
  std::unordered_map<Term, Term> done;
  const auto walk = [&](const auto& self, const Term& part) -> Term {
    if (part.is_constant() || part.is_variable()) return part;
    if (const auto known = done.find(part); known != done.end()) return known->second;
    std::vector<Term> arguments;
    arguments.reserve(part.arguments().size());
    for (const Term& argument : part.arguments()) arguments.push_back(self(self, argument));
    return done[part] = change(arguments == part.arguments() ? part : part.with_arguments(std::move(arguments)));
  };
  return walk(walk, term);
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
