#include "solver/data/refinement.hpp"

#include <algorithm>

#include "logic/guess.hpp"
#include "logic/pattern.hpp"
#include "logic/simplify.hpp"
#include "logic/witness.hpp"
#include "solver/data/completion.hpp"
#include "solver/data/ground_model.hpp"
#include "solver/data/grounding.hpp"
#include "solver/data/string_model.hpp"
#include "solver/z3_backend.hpp"
#include "support/limits/solver.hpp"
#include "support/unicode.hpp"

namespace pavane {
namespace {

// Z3's characters end at kLastSmtCode. If the formula tells none above this apart, those between stand in for the rest.
bool suits_z3_strings(const Term& formula) {
  constexpr char32_t kLastNamed = kLastSmtCode - 0x1000;
  const auto beyond = [&](char32_t code) { return code > kLastNamed; };
  const auto names_beyond = [&](const Pattern::State& state) {
    return std::ranges::any_of(state.characters, [&](const CodeRange& range) {
      return beyond(range.first) || (beyond(range.last) && range.last != all_characters().back().last);
    });
  };
  return !has_subterm(formula, [&](const Term& term) {
    if (term.op() == Op::Matches) return std::ranges::any_of(term.pattern()->states(), names_beyond);
    return term.is_constant() && term.sort() == Sort::String &&
           std::ranges::any_of(utf32_of(std::get<std::string>(term.value())), beyond);
  });
}

class Refinement {
 public:
  Refinement(const Term& formula, Solver& solver)
      : formula_(formula),
        solver_(solver),
        oracle_(solver.oracle()),
        quick_(solver.effort() == Effort::Quick),
        grounding_(formula, quick_ ? limits::solver::kQuickInstances : limits::solver::kInstances) {}

  Answer run() {
    int rounds = quick_ ? limits::solver::kQuickRefinements : limits::solver::kRefinements;
    for (bool learnt = true; learnt && rounds > 0; --rounds) {
      const Term ground = grounding_.formula();
      const std::vector<Term> terms = observed_terms(ground);
      GroundAnswer answer = solver_.z3().check_ground(ground, terms, strings_);
      if (answer.status != Satisfiability::Sat) return {answer.status, std::nullopt, std::move(answer.reason)};
      if (!answer.values) return {Satisfiability::Unknown, std::nullopt, "Z3's solution cannot be written down"};
      learnt_ = false;
      if (confirms(ground, terms, preferably_small(ground, terms, std::move(*answer.values)))) return solution();
      learnt = name_more_items() || learnt_;
    }
    if (quick_ && (rounds == 0 || grounding_.cut_short())) solver_.note_postponed();
    const char* subject = formula_.has_quantifier() ? "a quantifier" : "a condition on strings, collections or calls";
    return {Satisfiability::Unknown, std::nullopt, std::string("Z3 could not decide ") + subject};
  }

 private:
  static Observations observations(const std::vector<Term>& terms, std::vector<Value> values) {
    Observations observed;
    for (std::size_t i = 0; i < terms.size(); ++i) observed.emplace(terms[i], std::move(values[i]));
    return observed;
  }

  // Short collections make a clearer counterexample, and leave less to fill in.
  Observations preferably_small(const Term& ground, const std::vector<Term>& terms, std::vector<Value> values) {
    constexpr std::size_t kGrowth = 2;
    Observations observed = observations(terms, std::move(values));
    const auto exceeds = [&](const Term& size) { return std::get<Integer>(observed.at(size)) > small_; };
    for (; small_ <= limits::solver::kNamedItems && std::ranges::any_of(grounding_.sizes(), exceeds);
         small_ *= kGrowth) {
      std::vector<Term> parts{ground};
      for (const Term& size : grounding_.sizes())
        parts.push_back(Term::make(Op::LessEqual, {size, Term::integer(small_)}));
      if (auto smaller = solver_.z3().check_ground(conjoin(parts), terms, strings_).values)
        return observations(terms, std::move(*smaller));
    }
    return observed;
  }

  bool name_more_items() {
    if (grounding_.sizes().empty() || named_ >= small_ || small_ > limits::solver::kNamedItems) return false;
    grounding_.name_items(named_ = small_);
    return true;
  }

  bool learn(const std::vector<Term>& lemmas) {
    bool any = false;
    for (const Term& lemma : lemmas) any = grounding_.learn(lemma) || any;
    learnt_ = learnt_ || any;
    return any;
  }

  bool confirms(const Term& ground, const std::vector<Term>& terms, const Observations& observed) {
    StringModel text{std::map<std::string, std::string>(), {}};
    if (strings_ == Strings::AsIdentities) text = solve_strings(ground, terms, observed);
    if (!text.strings) {
      if (!learn(text.lemmas) && suits_z3_strings(ground)) {
        strings_ = Strings::AsText;
        learnt_ = true;
      }
      return false;
    }
    GroundModel candidate(terms, observed, std::move(*text.strings));
    auto values = learn(candidate.lemmas()) ? std::nullopt : candidate.valuation();
    if (!values) return false;
    model_ = std::move(*values);
    unsettled_.clear();
    std::vector<Term> claims = grounding_.guarantees();
    claims.push_back(formula_);
    if (candidate.consistent() && confirms_all(claims) && settles_functions()) return true;
    learnt_ = grounding_.correct(model_, observed) || learnt_;
    return false;
  }

  Answer solution() {
    Valuation values;
    for (const Variable& variable : free_variables(formula_)) values[variable.name] = model_.at(variable.name);
    values.calls = model_.calls;
    return {Satisfiability::Sat, std::move(values)};
  }

  bool confirms_all(const std::vector<Term>& parts) {
    bool all = true;
    for (const Term& part : parts) all = confirms(part) && all;
    return all;
  }

  // Whether Z3 took the formula to be true, believing its proxies.
  bool is_believed(const Term& formula) const {
    if (formula.is_quantifier()) {
      const auto proxy = grounding_.proxy(formula);
      return proxy && holds(*proxy, model_) == true;
    }
    const auto believed = [&](const Term& part) { return is_believed(part); };
    if (formula.op() == Op::And) return std::ranges::all_of(formula.arguments(), believed);
    if (formula.op() == Op::Or) return std::ranges::any_of(formula.arguments(), believed);
    return formula.has_quantifier() || holds(formula, model_) == true;
  }

  // Whether the model makes it true. Where a universal quantifier fails, that case is learnt.
  bool confirms(const Term& formula) {
    // What the ground formula does not mention can be anything.
    for (const Variable& variable : free_variables(formula))
      model_.try_emplace(variable.name, default_value(variable.sort));
    if (!formula.has_quantifier()) return holds(formula, model_) == true;
    if (formula.op() == Op::And) return confirms_all(formula.arguments());
    if (formula.op() == Op::Or) {
      const auto plainly = [&](const Term& part) { return !part.has_quantifier() && holds(part, model_) == true; };
      const auto with_work = [&](const Term& part) {
        return part.has_quantifier() && is_believed(part) && confirms(part);
      };
      return std::ranges::any_of(formula.arguments(), plainly) || std::ranges::any_of(formula.arguments(), with_work);
    }
    if (!formula.is_quantifier()) return confirms_atom(formula);
    if (!grounding_.proxy(formula)) return holds(formula, model_, oracle_) == true;
    return formula.op() == Op::Exists ? confirms(Term(grounding_.witnessed(formula))) : confirms_universal(formula);
  }

  // One with quantifiers inside, such as an equation of two bools: each must be as Z3 took it to be.
  bool confirms_atom(const Term& atom) {
    std::vector<Term> claims;
    const auto settle = [&](const auto& self, const Term& term) -> Term {
      if (!term.has_quantifier() || term.op() == Op::Count) return term;
      if (term.is_quantifier()) {
        const bool believed = is_believed(term);
        claims.push_back(believed ? term : simplify(negate(term)));
        return Term::boolean(believed);
      }
      std::vector<Term> arguments;
      for (const Term& argument : term.arguments()) arguments.push_back(self(self, argument));
      return term.with_arguments(std::move(arguments));
    };
    const bool met = holds(settle(settle, atom), model_, oracle_) == true;
    return confirms_all(claims) && met;
  }

  bool confirms_universal(const Term& universal) {
    const Term closed = universal.has_uninterpreted_call() ? simplify(substitute(universal, model_)) : Term();
    if (closed.has_quantifier() && closed.has_uninterpreted_call()) {
      unsettled_.emplace_back(universal, closed);
      return true;
    }
    return cannot_refute(universal);
  }

  // Over a collection, it is enough to try each item.
  Answer counterexample(const Term& universal, const Term& failure) {
    const std::string& name = universal[0].name();
    Valuation values = model_;
    values.erase(name);
    const auto bounded = bounded_form(universal);
    const auto domain = bounded ? evaluate(bounded->domain, values) : std::nullopt;
    bool decided = domain.has_value();
    for (std::size_t i = 0; decided && i < std::get<CompoundValue>(*domain).items().size(); ++i) {
      values[name] = std::get<CompoundValue>(*domain).items()[i];
      const auto met = solver_.deadline().passed() ? std::nullopt : holds(bounded->body, values, oracle_);
      if (met == false) return {Satisfiability::Sat, std::move(values)};
      decided = met.has_value();
    }
    values.erase(name);
    return decided ? Answer{Satisfiability::Unsat} : solver_.check(substitute(failure, values), model_.calls);
  }

  // False unless the quantifier is true. The case that is learnt is a term if one serves, as that rules out the most.
  bool cannot_refute(const Term& universal) {
    const Variable& variable = universal[0].as_variable();
    const Term failure = simplify(negate(universal[1]));
    const Answer answer = counterexample(universal, failure);
    if (!answer.model) return answer.unsat();
    std::vector<Term> candidates = grounding_.points_for(universal);
    std::ranges::copy(witness_candidates(variable, failure), std::back_inserter(candidates));
    while (const auto witness = first_witness(candidates, variable, failure, model_, oracle_)) {
      if (grounding_.instantiate(universal, *witness)) {
        learnt_ = true;
        return false;
      }
      std::erase(candidates, *witness);
    }
    const auto found = answer.model->find(variable.name);
    const Value value = found != answer.model->end() ? found->second : default_value(variable.sort);
    learnt_ = grounding_.instantiate(universal, Term::constant(value, variable.sort)) || learnt_;
    return false;
  }

  // What is said of infinitely many calls must be true of one choice of functions.
  bool settles_functions() {
    std::vector<Term> claims;
    for (const auto& [universal, closed] : unsettled_) claims.push_back(closed);
    if (claims.empty() || can_complete(model_.calls, conjoin(claims), solver_)) {
      for (const Term& claim : claims) model_.calls.assume(claim);
      return true;
    }
    bool all = true;
    for (const auto& [universal, closed] : unsettled_) all = cannot_refute(universal) && all;
    return all;
  }

  const Term& formula_;
  Solver& solver_;
  Oracle oracle_;
  bool quick_;
  Grounding grounding_;
  Strings strings_ = Strings::AsIdentities;
  std::size_t small_ = 2;
  std::size_t named_ = 1;
  bool learnt_ = false;
  Valuation model_;
  std::vector<std::pair<Term, Term>> unsettled_;  // universal quantifiers over calls, and each with the model's values
};

}  // namespace

Answer check_by_refinement(const Term& formula, Solver& solver) { return Refinement(formula, solver).run(); }

std::optional<Term> first_witness(const std::vector<Term>& candidates, const Variable& variable, const Term& body,
                                  Valuation values, const Oracle& oracle) {
  const Valuation outer = values;
  std::vector<Value> tried;
  for (const Term& candidate : candidates) {
    auto value = evaluate(candidate, outer);
    if (!value || std::ranges::find(tried, *value) != tried.end()) continue;
    values[variable.name] = tried.emplace_back(std::move(*value));
    if (holds(body, values, oracle) == true) return candidate;
  }
  return std::nullopt;
}

}  // namespace pavane
