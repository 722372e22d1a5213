#include "solver/data/ground_model.hpp"

#include <algorithm>
#include <set>
#include <unordered_set>

#include "support/limits/solver.hpp"

namespace pavane {

std::vector<Term> observed_terms(const Term& ground) {
  std::vector<Term> terms;
  std::unordered_set<Term> seen;
  const auto add = [&](const Term& term) {
    if (!term.is_constant() && seen.insert(term).second) terms.push_back(term);
  };
  has_subterm(ground, [&](const Term& term) {
    const Op op = term.op();
    const bool looks_in = op == Op::In || op == Op::Index || op == Op::Call || op == Op::Concat ||
                          traits(op).family == Family::Text || (op == Op::Length && term[0].sort().is_collection()) ||
                          (op == Op::Less && term[0].sort().kind == Sort::String);
    if (looks_in) std::ranges::for_each(term.arguments(), add);
    if (looks_in || term.is_variable() || term.sort().kind == Sort::String) add(term);
    return false;
  });
  return terms;
}

GroundModel::GroundModel(const std::vector<Term>& terms, const Observations& observed,
                         std::map<std::string, std::string> strings)
    : terms_(terms), observed_(observed), strings_(std::move(strings)) {
  const auto of = [&](const Term& collection) -> Observed& {
    return collections_[{collection.sort(), seen(collection)}];
  };
  for (const Term& term : terms) {
    if (term.op() == Op::In) of(term[1]).memberships.push_back(term);
    if (term.op() == Op::Index) of(term[0]).indexings.push_back(term);
    if (term.op() == Op::Length) of(term[0]).size = term;
  }
}

Value GroundModel::real(const Value& value, const Sort& sort) {
  if (const auto* text = std::get_if<std::string>(&value)) {
    const auto replaced = strings_.find(*text);
    return replaced == strings_.end() ? *text : replaced->second;
  }
  if (sort.kind == Sort::Record) {
    std::vector<Value> fields = std::get<CompoundValue>(value).items();
    for (std::size_t i = 0; i < fields.size(); ++i) fields[i] = real(fields[i], sort.fields()[i].sort);
    return CompoundValue(sort, std::move(fields));
  }
  if (!sort.is_collection()) return value;
  Observed& collection = collections_[{sort, value}];
  if (!collection.value) {
    const Integer wanted = collection.size ? std::get<Integer>(seen(*collection.size)) : 0;
    too_large_ = too_large_ || wanted > limits::solver::kModelItems;
    const std::size_t size = too_large_ || wanted < 0 ? 0 : wanted.get_ui();
    collection.value =
        sort.kind == Sort::List ? list_of(sort, collection, size) : set_or_map_of(sort, collection, size);
  }
  return *collection.value;
}

// A position that was not observed repeats the one before, which adds no new element.
Value GroundModel::list_of(const Sort& sort, const Observed& list, std::size_t size) {
  std::map<Integer, Term> at;
  for (const Term& indexing : list.indexings) at.emplace(std::get<Integer>(seen(indexing[1])), indexing);
  std::vector<Value> items;
  for (std::size_t i = 0; i < size; ++i) {
    const auto found = at.find(i);
    items.push_back(found != at.end() ? real(found->second)
                    : i > 0           ? Value(items.back())
                                      : default_value(sort.element()));
  }
  return CompoundValue(sort, std::move(items));
}

// Members that were not observed follow on from those that were, and a map gives them the value of its last.
Value GroundModel::set_or_map_of(const Sort& sort, const Observed& collection, std::size_t size) {
  std::map<Value, Value> entries;
  std::set<Value> observed_keys;
  for (const Term& membership : collection.memberships) {
    const Value key = *observed_keys.insert(real(membership[0])).first;
    if (std::get<bool>(seen(membership))) entries[key] = default_value(sort.mapped());
  }
  for (const Term& indexing : collection.indexings) {
    if (const auto entry = entries.find(real(indexing[1])); entry != entries.end()) entry->second = real(indexing);
  }
  const Value filler = entries.empty() ? default_value(sort.mapped()) : entries.rbegin()->second;
  const Integer least = sort.element() == Sort::Int && !entries.empty() ? std::get<Integer>(entries.begin()->first) : 0;
  for (std::size_t n = 0; entries.size() < size && !too_large_; ++n) {
    const auto key = sort.element() == Sort::Int ? Value(Integer(least + n)) : nth_value(sort.element(), n);
    if (!key) break;
    if (!observed_keys.contains(*key)) entries[*key] = filler;
  }
  std::vector<Value> keys;
  std::vector<Value> mapped;
  for (auto& [key, value] : entries) {
    keys.push_back(key);
    if (sort.kind == Sort::Map) mapped.push_back(std::move(value));
  }
  return CompoundValue(sort, std::move(keys), std::move(mapped));
}

std::optional<Valuation> GroundModel::valuation() {
  Valuation values;
  for (const Term& term : terms_) {
    if (term.is_variable()) values[term.name()] = real(term);
    if (term.op() != Op::Call) continue;
    Call call{term.function(), {}, real(term)};
    for (const Term& argument : term.arguments()) call.arguments.push_back(real(argument));
    consistent_ = values.calls.add(std::move(call)) && consistent_;
  }
  return too_large_ ? std::nullopt : std::optional(std::move(values));
}

std::vector<Term> GroundModel::lemmas() const {
  constexpr std::size_t kFewPoints = 8;
  std::vector<Term> lemmas;
  for (const auto& [identity, collection] : collections_) {
    if (!collection.size || identity.first.kind == Sort::List) continue;
    std::map<Value, Term> members;
    std::vector<Term> points;
    for (const Term& membership : collection.memberships) {
      if (std::get<bool>(seen(membership))) members.emplace(seen(membership[0]), membership[0]);
      if (std::ranges::find(points, membership[0]) == points.end()) points.push_back(membership[0]);
    }
    if (members.empty() || members.size() <= std::get<Integer>(seen(*collection.size))) continue;
    if (points.size() > kFewPoints) {
      points.clear();
      for (const auto& [value, point] : members) points.push_back(point);
    }
    const Variable any{"?member", identity.first.element()};
    const Term inside = Term::make(Op::In, {Term::variable(any), (*collection.size)[0]});
    lemmas.push_back(
        Term::make(Op::LessEqual, {count_over(any, Term::make(Op::Set, points), inside), *collection.size}));
  }
  return lemmas;
}

}  // namespace pavane
