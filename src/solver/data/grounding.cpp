// Quantifiers and their instances. The lemmas of each sort are in lemmas.cpp.
#include "solver/data/grounding.hpp"

#include <algorithm>
#include <utility>

#include "logic/eliminate.hpp"
#include "logic/evaluate.hpp"
#include "logic/linear.hpp"
#include "logic/simplify.hpp"
#include "logic/witness.hpp"

namespace pavane {
namespace {

// Its value is made from its arguments, where that of a field, an index or a call is merely found.
bool builds_collection(const Term& term) {
  const Op op = term.op();
  return term.sort().is_collection() && op != Op::Variable && op != Op::Field && op != Op::Index && op != Op::Call &&
         op != Op::IfThenElse;
}

Term record_of_constants(const Term& constant) {
  std::vector<Term> fields;
  const std::vector<Value>& values = std::get<CompoundValue>(constant.value()).items();
  for (std::size_t i = 0; i < values.size(); ++i)
    fields.push_back(Term::constant(values[i], constant.sort().fields()[i].sort));
  return Term::record(constant.sort(), std::move(fields));
}

bool is_over(const Term& term, const std::vector<Variable>& outer) {
  return std::ranges::all_of(free_variables(term),
                             [&](const Variable& v) { return std::ranges::find(outer, v) != outer.end(); });
}

}  // namespace

Grounding::Grounding(const Term& formula, std::size_t most_instances) : instances_left_(most_instances) {
  add_as_it_is(formula);
}

Term Grounding::formula() {
  while (!pending_.empty()) {
    const auto [lemma, derived] = std::move(pending_.front());
    pending_.pop_front();
    deriving_ = derived;
    lemmas_.push_back(positive(lemma));
  }
  deriving_ = false;
  return conjoin(lemmas_);
}

Term Grounding::fresh(const Sort& sort) { return Term::variable({"?ground" + std::to_string(fresh_count_++), sort}); }

void Grounding::add_as_it_is(const Term& lemma) {
  if (!lemma.is_true() && known_.insert(lemma).second) pending_.emplace_back(lemma, deriving_);
}

void Grounding::add(const Term& lemma) { add_as_it_is(simplify(lemma)); }

bool Grounding::learn(const Term& lemma) {
  const std::size_t before = known_.size();
  add(lemma);
  return known_.size() > before;
}

void Grounding::mention(const Term& term) { add_as_it_is(Term::make(Op::Equal, {term, term})); }

std::optional<Term> Grounding::proxy(const Term& quantifier) const {
  const auto found = quantifiers_.find(quantifier);
  return found == quantifiers_.end() ? std::nullopt : std::optional(found->second.proxy);
}

// A quantifier that can only help to make the formula true needs no lemma for when it is false.
Term Grounding::positive(const Term& formula) {
  if (formula.is_quantifier()) return proxy_for(formula);
  if (!formula.has_quantifier() || (formula.op() != Op::And && formula.op() != Op::Or)) return abstract(formula);
  std::vector<Term> parts;
  for (const Term& part : formula.arguments()) parts.push_back(positive(part));
  return formula.with_arguments(std::move(parts));
}

Term Grounding::abstract(const Term& term) {
  if (term.is_basic() && !term.has_quantifier()) return term;
  if (const auto known = abstracted_.find(term); known != abstracted_.end()) return known->second;
  Term result = abstract_afresh(term);
  abstracted_.emplace(term, result);
  abstracted_.emplace(result, result);
  return result;
}

Term Grounding::abstract_afresh(const Term& term) {
  if (term.is_quantifier()) {
    Term proxy = proxy_for(term);
    add(disjoin({proxy, negate(term)}));
    return proxy;
  }
  if (term.op() == Op::Count) return proxy_for_count(term);
  if (builds_collection(term)) return name_for(term);
  const Term open = term.is_constant() && term.sort().kind == Sort::Record ? record_of_constants(term) : term;
  std::vector<Term> arguments;
  for (const Term& argument : open.arguments()) arguments.push_back(abstract(argument));
  Term result = open.with_arguments(std::move(arguments));
  if (!abstracted_.contains(result)) note(result);
  return result;
}

Term Grounding::proxy_for(const Term& quantifier) {
  if (auto known = proxy(quantifier)) return *known;
  Quantifier entry{fresh(Sort::Bool)};
  const Variable& variable = quantifier[0].as_variable();
  if (quantifier.op() == Op::Exists) {
    entry.witnessed = simplify(substitute(quantifier[1], Substitution{{variable.name, fresh(variable.sort)}}));
    add_as_it_is(disjoin({negate(entry.proxy), entry.witnessed}));
  } else {
    entry.universal = add_universal(entry.proxy, variable, quantifier[1]);
    add_far_lemmas(entry.proxy, variable, quantifier[1]);
    // A solution must give these a value, even if no instance comes to mention them.
    const std::vector<Variable> outer = free_variables(quantifier);
    has_subterm(quantifier[1], [&](const Term& part) {
      if ((part.op() == Op::Call || part.sort().is_collection()) && is_over(part, outer)) mention(part);
      return false;
    });
  }
  return quantifiers_.emplace(quantifier, std::move(entry)).first->second.proxy;
}

// What is true of all values is true of those that no collection has. And a collection with each int of a range in it
// is at least as large as that.
void Grounding::add_far_lemmas(const Term& proxy, const Variable& variable, const Term& body) {
  if (body.is_basic()) return;
  const Term failure = simplify(negate(body));
  add(disjoin({negate(proxy), negate(far_witness(variable, failure))}));
  if (variable.sort.kind != Sort::Int) return;
  const Term self = Term::variable(variable);
  std::vector<Range> ranges{Range::all(true)};
  std::vector<Term> room{Term::integer(0)};
  std::optional<Sort> holder;
  for (const Term& part : conjuncts(failure)) {
    const auto constraint = Constraint::of(part);
    const bool outside = part.op() == Op::Not && part[0].op() == Op::In && part[0][0] == self;
    if (constraint && constraint->is_about(self)) {
      ranges.push_back(constraint->range);
    } else if (outside && !mentions(part[0][1], variable.name)) {
      room.push_back(Term::make(Op::Length, {part[0][1]}));
      holder = part[0][1].sort();
    } else if (part.op() == Op::NotEqual && constraint && constraint->sum.factor_of(self) != 0 &&
               std::ranges::count_if(constraint->sum.summands,
                                     [&](const Summand& s) { return mentions(s.atom, variable.name); }) == 1) {
      room.push_back(Term::integer(1));
    } else {
      return;
    }
  }
  Rational count = 0;
  const Range range = Range::intersection_of(ranges);
  for (const Interval& interval : range.intervals()) {
    if (!interval.low || !interval.high) return;
    count += interval.high->value - interval.low->value + 1;
  }
  if (!holder) return;
  const Term too_few = Term::make(Op::Less, {Term::make(Op::Add, std::move(room)), number(count, Sort::Int)});
  when_measured(*holder, disjoin({negate(proxy), negate(too_few)}));
}

std::vector<Grounding::Place> Grounding::places_of(const Variable& variable, const Term& body) {
  const Term self = Term::variable(variable);
  std::vector<Place> places;
  has_subterm(body, [&](const Term& part) {
    if (part.op() == Op::In && part[0] == self) places.emplace_back("in", part[1].sort());
    if (part.op() == Op::Index && part[1] == self)
      places.emplace_back(part[0].sort().kind == Sort::List ? "at" : "in", part[0].sort());
    for (std::size_t i = 0; part.op() == Op::Call && i < part.arguments().size(); ++i) {
      if (part[i] == self) places.emplace_back(part.function()->name + "(" + std::to_string(i), variable.sort);
    }
    return false;
  });
  std::ranges::sort(places);
  places.erase(std::unique(places.begin(), places.end()), places.end());
  return places;
}

std::size_t Grounding::add_universal(const Term& guard, const Variable& variable, const Term& body) {
  const std::size_t index = universals_.size();
  universals_.push_back({guard, variable, body});
  for (const Place& place : places_of(variable, body)) {
    meetings_[place].universals.push_back(index);
    for (const Point& point : meetings_[place].points) {
      if (!point.derived) add_instance(index, point.term, true);
    }
  }
  // What is added to a collection, or taken out, is a point too.
  const Term self = Term::variable(variable);
  const std::vector<Variable> outer = free_variables(Term::make(Op::ForAll, {self, body}));
  has_subterm(body, [&](const Term& part) {
    if (body.is_basic() || (part.op() != Op::Equal && part.op() != Op::NotEqual) || !mentions(part, variable.name))
      return false;
    const auto value = solve_for(variable, Term::make(Op::Equal, part.arguments()));
    if (value && is_over(*value, outer)) add_instance(index, *value, deriving_);
    return false;
  });
  return index;
}

void Grounding::add_point(const Place& place, const Term& point) {
  Meeting& meeting = meetings_[place];
  if (!meeting.seen.insert(point).second) return;
  meeting.points.push_back({point, deriving_});
  if (deriving_) return;
  for (const std::size_t universal : meeting.universals) add_instance(universal, point, true);
}

bool Grounding::add_instance(std::size_t universal, const Term& point, bool derives) {
  Universal& fact = universals_[universal];
  if (instances_left_ == 0 || !fact.done.insert(point).second) return false;
  --instances_left_;
  const bool outer = std::exchange(deriving_, derives);
  add(disjoin({negate(fact.guard), substitute(fact.body, Substitution{{fact.variable.name, point}})}));
  deriving_ = outer;
  return true;
}

bool Grounding::instantiate(const Term& universal, const Term& value) {
  return add_instance(quantifiers_.at(universal).universal, value, true);
}

bool Grounding::correct(const Valuation& values, const Observations& observed) {
  const std::size_t before = known_.size();
  for (const auto& [place, meeting] : meetings_) {
    for (const std::size_t index : meeting.universals) {
      const Universal& fact = universals_[index];
      if (holds(fact.guard, values) == false && fact.guard.is_variable()) continue;
      std::unordered_set<Term> tried;
      for (const Point& point : meeting.points) {
        const auto value = fact.done.contains(point.term) ? std::nullopt : evaluate(point.term, values);
        if (!value) continue;
        // One point for each value is enough to rule this solution out.
        const Term constant = Term::constant(*value, point.term.sort());
        if (!tried.insert(constant).second) continue;
        if (holds(substitute(fact.body, Substitution{{fact.variable.name, constant}}), values) != true)
          add_instance(index, point.term, true);
      }
    }
  }
  deriving_ = true;
  for (const auto& [sort, collections] : collections_) {
    std::map<Value, Term> by_value;
    for (const Term& key : collections.keys) {
      if (const auto value = evaluate(key, values)) note_comparison(by_value.emplace(*value, key).first->second, key);
    }
  }
  std::erase_if(list_memberships_, [&](const Term& membership) {
    const bool unfounded = std::get<bool>(observed.at(membership)) && holds(membership, values) != true;
    if (unfounded) locate(membership);
    return unfounded;
  });
  deriving_ = false;
  return known_.size() > before;
}

std::vector<Term> Grounding::points_for(const Term& universal) const {
  std::vector<Term> points;
  for (const Place& place : places_of(universal[0].as_variable(), universal[1])) {
    const auto meeting = meetings_.find(place);
    if (meeting == meetings_.end()) continue;
    std::ranges::transform(meeting->second.points, std::back_inserter(points), &Point::term);
  }
  return points;
}

}  // namespace pavane
