#include "logic/evaluate.hpp"

#include "logic/operations.hpp"
#include "logic/simplify.hpp"
#include "support/limits/logic.hpp"

namespace pavane {
namespace {

class Evaluator {
 public:
  Evaluator(const Valuation& values, const Oracle& oracle) : values_(values), oracle_(oracle) {}

  void look_up_with(const Lookup& find) { find_ = &find; }
  void record_calls_in(CallTable& used) { used_ = &used; }
  // `table` is that of the values.
  void choose_calls(const CallChooser& choose, CallTable& table) {
    choose_ = &choose;
    chosen_ = &table;
  }

  std::optional<Value> value(const Term& term) {
    switch (traits(term.op()).family) {
      case Family::Leaf: {
        const Value* found = leaf(term);
        return found != nullptr ? std::optional(*found) : std::nullopt;
      }
      case Family::Connective:
        return connective(term);
      case Family::Comparison:
        return comparison(term);
      case Family::Binder:
        return bound(term);
      case Family::Arithmetic:
      case Family::Text:
      case Family::Data:
      case Family::Other:
        break;
    }
    if (term.op() == Op::IfThenElse) {
      const auto condition = truth(term[0]);
      return condition ? value(term[*condition ? 1 : 2]) : std::nullopt;
    }
    if (term.op() == Op::In && term[1].op() == Op::Range) {
      const auto number = value(term[0]);
      if (!number) return std::nullopt;
      return !(*number < term[1][0].value()) && !(term[1][1].value() < *number);
    }
    std::vector<Value> arguments;
    arguments.reserve(term.arguments().size());
    for (const Term& argument : term.arguments()) {
      auto next = value(argument);
      if (!next) return std::nullopt;
      arguments.push_back(std::move(*next));
    }
    return term.op() == Op::Call ? call(term, std::move(arguments)) : apply_operator(term, std::move(arguments));
  }

  std::optional<bool> truth(const Term& term) {
    const Family family = traits(term.op()).family;
    if (family == Family::Connective) return connective(term);
    if (family == Family::Comparison) return comparison(term);
    const auto result = value(term);
    return result ? std::optional(std::get<bool>(*result)) : std::nullopt;
  }

 private:
  const Value* leaf(const Term& term) const {
    if (term.is_constant()) return &term.value();
    for (auto local = locals_.rbegin(); local != locals_.rend(); ++local) {
      if (*local->first == term.name()) return local->second;
    }
    if (find_ != nullptr) {
      const Value* found = (*find_)(term.name());
      return found != nullptr && has_sort(*found, term.sort()) ? found : nullptr;
    }
    const auto found = values_.find(term.name());
    return found != values_.end() && has_sort(found->second, term.sort()) ? &found->second : nullptr;
  }

  // Most sides of a comparison are leaves, whose values need no copy.
  const Value* side(const Term& term, std::optional<Value>& storage) {
    if (term.is_constant() || term.is_variable()) return leaf(term);
    storage = value(term);
    return storage ? &*storage : nullptr;
  }

  std::optional<bool> comparison(const Term& term) {
    std::optional<Value> first;
    std::optional<Value> second;
    const Value* left = side(term[0], first);
    const Value* right = left != nullptr ? side(term[1], second) : nullptr;
    return right != nullptr ? std::optional(compare_values(term.op(), *left, *right)) : std::nullopt;
  }

  // Not and Implies are disjunctions with the first argument negated.
  std::optional<bool> connective(const Term& term) {
    const bool decisive = term.op() != Op::And;
    bool flip = term.op() == Op::Not || term.op() == Op::Implies;
    bool undecided = false;
    for (const Term& argument : term.arguments()) {
      const auto part = truth(argument);
      if (part && (*part != flip) == decisive) return decisive;
      undecided = undecided || !part;
      flip = false;
    }
    return undecided ? std::nullopt : std::optional(!decisive);
  }

  std::optional<Value> call(const Term& term, std::vector<Value> arguments) {
    const auto function = term.function();
    if (function->body) {
      for (std::size_t i = 0; i < arguments.size(); ++i)
        locals_.emplace_back(&function->parameters[i].name, &arguments[i]);
      auto result = value(*function->body);
      locals_.resize(locals_.size() - arguments.size());
      return result;
    }
    const Value* result = values_.calls.find(*function, arguments);
    if (result == nullptr && choose_ != nullptr) {
      std::vector<Term> constants;
      for (std::size_t i = 0; i < arguments.size(); ++i)
        constants.push_back(Term::constant(arguments[i], term[i].sort()));
      if (auto choice = (*choose_)(term.with_arguments(constants)))
        chosen_->add({function, arguments, std::move(*choice)});
      result = values_.calls.find(*function, arguments);
    }
    if (result == nullptr) return std::nullopt;
    if (used_ != nullptr) used_->add({function, std::move(arguments), *result});
    return *result;
  }

  std::optional<Value> bound(const Term& term) {
    const auto bounded = bounded_form(term);
    const auto domain = bounded ? value(bounded->domain) : std::nullopt;
    if (!domain) return term.is_quantifier() ? by_reasoning(term) : std::nullopt;
    const bool existential = term.op() == Op::Exists;
    std::size_t count = 0;
    bool undecided = false;
    for (const Value& item : std::get<CompoundValue>(*domain).items()) {
      if (++rounds_ > limits::logic::kEvaluatedRounds) return std::nullopt;
      locals_.emplace_back(&term[0].name(), &item);
      const auto met = truth(bounded->body);
      locals_.pop_back();
      if (term.is_quantifier() && met == existential) return existential;
      undecided = undecided || !met;
      count += met == true ? 1 : 0;
    }
    if (undecided) return std::nullopt;
    return term.is_quantifier() ? Value(!existential) : Value(Integer(count));
  }

  std::optional<bool> by_reasoning(const Term& quantifier) {
    const Term closed = simplify(substitute(quantifier, [&](const Variable& variable) -> std::optional<Term> {
      const Value* known = leaf(Term::variable(variable));
      return known != nullptr ? std::optional(Term::constant(*known, variable.sort)) : std::nullopt;
    }));
    if (closed.is_constant()) return closed.is_true();
    if (!free_variables(closed).empty()) return std::nullopt;
    if (!closed.has_uninterpreted_call()) return oracle_ ? oracle_(closed) : std::nullopt;
    if (!closed.has_quantifier()) return truth(closed);
    if (!oracle_) return std::nullopt;
    // It has a value only if all the functions that fit the table agree on it.
    for (const bool answer : {true, false}) {
      if (oracle_(conjoin({values_.calls.formula(), answer ? negate(closed) : closed})) != false) continue;
      if (used_ != nullptr) used_->merge(values_.calls);
      return answer;
    }
    return std::nullopt;
  }

  const Valuation& values_;
  const Oracle& oracle_;
  std::vector<std::pair<const std::string*, const Value*>> locals_;  // parameters and bound variables, innermost last
  std::size_t rounds_ = 0;
  const Lookup* find_ = nullptr;
  CallTable* used_ = nullptr;
  const CallChooser* choose_ = nullptr;
  CallTable* chosen_ = nullptr;
};

}  // namespace

std::optional<Value> evaluate(const Term& term, const Valuation& values, const Oracle& oracle) {
  return Evaluator(values, oracle).value(term);
}

std::optional<bool> holds(const Term& formula, const Valuation& values, const Oracle& oracle) {
  return Evaluator(values, oracle).truth(formula);
}

std::optional<Value> evaluate_with(const Term& term, const Lookup& find) {
  const Valuation none;
  const Oracle no_oracle;
  Evaluator evaluator(none, no_oracle);
  evaluator.look_up_with(find);
  return evaluator.value(term);
}

CallTable calls_used(const Term& term, const Valuation& values, const Oracle& oracle) {
  CallTable used;
  if (!term.has_uninterpreted_call()) return used;
  Evaluator evaluator(values, oracle);
  evaluator.record_calls_in(used);
  evaluator.value(term);
  return used;
}

std::optional<Value> evaluate_choosing(const Term& term, Valuation& values, const CallChooser& choose,
                                       const Oracle& oracle) {
  Evaluator evaluator(values, oracle);
  evaluator.choose_calls(choose, values.calls);
  return evaluator.value(term);
}

}  // namespace pavane
