// What Grounding says of each term that it meets. Z3 knows none of it: to Z3 these are free functions of identities.
#include <algorithm>
#include <utility>

#include "logic/simplify.hpp"
#include "solver/data/grounding.hpp"

namespace pavane {
namespace {

Term length(const Term& term) { return Term::make(Op::Length, {term}); }
Term at_most(const Term& low, const Term& high) { return Term::make(Op::LessEqual, {low, high}); }
Term longer_than(const Term& collection, std::size_t n) { return at_most(Term::integer(n + 1), length(collection)); }
Term member(const Term& item, const Term& collection) { return Term::make(Op::In, {item, collection}); }
Term item_at(const Term& collection, const Term& index) { return Term::make(Op::Index, {collection, index}); }
Term implies(const Term& premise, const Term& conclusion) { return disjoin({negate(premise), conclusion}); }
Term differ(const Term& left, const Term& right) { return negate(equal(left, right)); }

// Whether the index is there.
Term present(const Term& index, const Term& collection) {
  if (collection.sort().kind == Sort::Map) return member(index, collection);
  return conjoin({at_most(Term::integer(0), index), Term::make(Op::Less, {index, length(collection)})});
}

}  // namespace

void Grounding::note(const Term& term) {
  const Op op = term.op();
  if (term.sort().is_compound() && op != Op::Record && op != Op::IfThenElse) note_value(term, false);
  if (traits(op).family == Family::Text || op == Op::Concat) {
    note_text(term);
  } else if ((op == Op::Equal || op == Op::NotEqual) && term[0].sort().is_collection()) {
    note_comparison(term[0], term[1]);
  } else if (op == Op::In) {
    note_membership(term[0], term[1]);
  } else if (op == Op::Index) {
    note_index(term);
  } else if (op == Op::Subset) {
    note_subset(term);
  } else if (op == Op::Length && term[0].sort().is_collection()) {
    measure(term[0].sort());
  } else if (op == Op::Call) {
    for (std::size_t i = 0; i < term.arguments().size(); ++i) {
      note_value(term[i], true);
      add_point({term.function()->name + "(" + std::to_string(i), term[i].sort()}, term[i]);
    }
    if (term.function()->injective) note_value(term, true);
    if (term.function()->guarantee.is_true()) return;
    guarantees_.push_back(simplify(guarantee_of(term)));
    add_as_it_is(guarantees_.back());
  }
}

void Grounding::note_value(const Term& term, bool as_key) {
  const Sort& sort = term.sort();
  for (std::size_t i = 0; sort.kind == Sort::Record && i < sort.fields().size(); ++i) {
    if (sort.fields()[i].sort.is_compound())
      note_value(term.op() == Op::Record ? term[i] : Term::field(term, i), as_key);
  }
  if (!sort.is_collection()) return;
  if (term.op() != Op::IfThenElse && noted_.insert(term).second) note_collection(term);
  std::vector<Term>& keys = collections_[sort].keys;
  if (as_key && std::ranges::find(keys, term) == keys.end()) keys.push_back(term);
}

void Grounding::note_collection(const Term& term) {
  Collections& others = collections_[term.sort()];
  others.terms.push_back(term);
  if (others.measured) {
    add_size(term);
  } else if (term.sort().kind == Sort::List) {
    measure(term.sort());
  }
}

// The size of a set or map is left out until something asks for it.
void Grounding::measure(const Sort& sort) {
  Collections& all = collections_[sort];
  if (std::exchange(all.measured, true)) return;
  for (const Term& term : all.terms) add_size(term);
  for (const Term& lemma : all.once_measured) add(lemma);
}

void Grounding::when_measured(const Sort& sort, const Term& lemma) {
  Collections& all = collections_[sort];
  all.measured ? add(lemma) : all.once_measured.push_back(lemma);
}

void Grounding::add_size(const Term& collection) {
  sizes_.push_back(length(collection));
  add_as_it_is(at_most(Term::integer(0), sizes_.back()));
  const auto most = collection.sort().kind == Sort::List ? std::nullopt : collection.sort().element().cardinality();
  if (most && most != SIZE_MAX) add(at_most(sizes_.back(), Term::integer(*most)));
  const bool outer = std::exchange(deriving_, deriving_ || collection.sort().kind == Sort::List);
  items_of(collection);
  deriving_ = outer;
}

// Each is in the collection if that is long enough, and those of a set or map differ.
const std::vector<Term>& Grounding::items_of(const Term& collection) {
  std::vector<Term>& items = items_[collection];
  while (items.size() < named_items_) {
    if (collection.sort().kind == Sort::List) {
      mention(items.emplace_back(item_at(collection, Term::integer(items.size()))));
      continue;
    }
    const Term item = fresh(collection.sort().element());
    std::vector<Term> facts{member(item, collection)};
    for (const Term& earlier : items) facts.push_back(differ(item, earlier));
    add(implies(longer_than(collection, items.size()), conjoin(facts)));
    items.push_back(item);
  }
  return items;
}

void Grounding::name_items(std::size_t count) {
  named_items_ = count;
  deriving_ = true;
  for (const Term& size : sizes_) items_of(size[0]);
  for (const Count& counted : counts_) spell_out(counted);
  deriving_ = false;
}

// Two collections that differ do so somewhere.
void Grounding::note_comparison(const Term& left, const Term& right) {
  if (left == right || !noted_.insert(equal(left, right)).second || !noted_.insert(equal(right, left)).second) return;
  const Sort::Kind kind = left.sort().kind;
  const Term point = fresh(kind == Sort::List ? Sort::Int : left.sort().element());
  std::vector<Term> cases{equal(left, right)};
  cases.push_back(kind == Sort::List ? differ(length(left), length(right))
                                     : differ(member(point, left), member(point, right)));
  if (kind != Sort::Set)
    cases.push_back(conjoin({present(point, left), differ(item_at(left, point), item_at(right, point))}));
  add(disjoin(cases));
}

void Grounding::note_membership(const Term& item, const Term& collection) {
  note_value(item, true);
  add_point({"in", collection.sort()}, item);
  if (collection.sort().kind != Sort::List || (item.op() == Op::Index && item[0] == collection)) return;
  deriving_ ? list_memberships_.push_back(member(item, collection)) : locate(member(item, collection));
}

// What is in a list is at some position.
void Grounding::locate(const Term& membership) {
  const Term position = fresh(Sort::Int);
  const bool outer = std::exchange(deriving_, true);
  add(implies(membership,
              conjoin({present(position, membership[1]), equal(item_at(membership[1], position), membership[0])})));
  deriving_ = outer;
}

void Grounding::note_index(const Term& term) {
  const Term& collection = term[0];
  const Term there = present(term[1], collection);
  add(disjoin({there, equal(term, Term::constant(default_value(term.sort()), term.sort()))}));
  if (collection.sort().kind != Sort::List) return;
  add_point({"at", collection.sort()}, term[1]);
  add(implies(there, member(term, collection)));
}

void Grounding::note_subset(const Term& term) {
  const Term any = fresh(term[0].sort().element());
  add_universal(term, any.as_variable(), implies(member(any, term[0]), member(any, term[1])));
  add(disjoin({term, conjoin({member(any, term[0]), negate(member(any, term[1]))})}));
  const Term smaller = Term::make(Op::Less, {length(term[0]), length(term[1])});
  when_measured(term[0].sort(), implies(term, disjoin({smaller, equal(term[0], term[1])})));
}

Term Grounding::name_for(const Term& built) {
  Term name = fresh(built.sort());
  abstracted_.emplace(name, name);
  note_value(name, false);
  define(name, built);
  return name;
}

// `simplify` knows how `in`, an index and `len` go through each way to build a collection.
void Grounding::define(const Term& name, const Term& built) {
  const Sort& sort = built.sort();
  const auto for_all = [&](const Sort& of_sort, auto observe) {
    const Term any = fresh(of_sort);
    add_universal({}, any.as_variable(), simplify(equal(observe(any, name), observe(any, built))));
  };
  for_all(sort.element(), member);
  if (sort.kind != Sort::Set)
    for_all(sort.kind == Sort::List ? Sort::Int : sort.element(),
            [](const Term& index, const Term& c) { return item_at(c, index); });
  when_measured(sort, equal(length(name), length(built)));
  if (built.is_constant()) {
    const auto& value = std::get<CompoundValue>(built.value());
    for (std::size_t i = 0; i < value.items().size() && instances_left_ > 0; ++i, --instances_left_) {
      const Term item = Term::constant(value.items()[i], sort.element());
      add(sort.kind == Sort::List ? equal(item_at(name, Term::integer(i)), item) : member(item, name));
      if (sort.kind == Sort::Map) add(equal(item_at(name, item), Term::constant(value.mapped()[i], sort.mapped())));
    }
  } else if (built.op() == Op::Union) {
    std::vector<Term> lengths;
    for (const Term& part : built.arguments())
      when_measured(sort, at_most(lengths.emplace_back(length(part)), length(name)));
    when_measured(sort, at_most(length(name), Term::make(Op::Add, lengths)));
  } else if (built.op() == Op::Difference) {
    when_measured(sort, at_most(length(name), length(built[0])));
    when_measured(sort, at_most(length(built[0]), Term::make(Op::Add, {length(name), length(built[1])})));
  }
  // The parts are points whatever their sort; a record, say, is compared by its fields and so is never met whole.
  const auto visit = [&](const auto& self, const Term& part) -> void {
    const Op op = part.op();
    for (std::size_t i = 0; i < part.arguments().size() && part.sort().is_collection(); ++i) {
      const bool keyed = op == Op::Set || (op == Op::Map && i % 2 == 0) || (op == Op::Store && i == 1);
      if (op == Op::List) mention(item_at(name, Term::integer(i)));
      if (keyed) mention(sort.kind == Sort::List ? item_at(name, part[i]) : member(part[i], name));
      if (op == Op::Union || op == Op::Difference || (op == Op::Store && i == 0)) self(self, part[i]);
      if (op == Op::Concat || (i == 0 && op == Op::Store)) mention(part[i]);
    }
    if (part.is_constant() && part != built) mention(part);
  };
  visit(visit, built);
}

Term Grounding::proxy_for_count(const Term& count) {
  const Term domain = abstract(count[1]);
  const Variable& variable = count[0].as_variable();
  Term proxy = fresh(Sort::Int);
  measure(domain.sort());
  add(conjoin({at_most(Term::integer(0), proxy), at_most(proxy, length(domain))}));
  add(equal(equal(proxy, Term::integer(0)), quantify_over(Op::ForAll, variable, domain, negate(count[2]))));
  add(equal(equal(proxy, length(domain)), quantify_over(Op::ForAll, variable, domain, count[2])));
  counts_.push_back({proxy, count.with_arguments({count[0], domain, count[2]})});
  spell_out(counts_.back());
  return proxy;
}

void Grounding::spell_out(const Count& count) {
  const Term& domain = count.term[1];
  const std::vector<Term>& items = items_of(domain);
  std::vector<Term> ones{Term::integer(0)};
  for (std::size_t i = 0; i < items.size(); ++i) {
    const Term met = substitute(count.term[2], Substitution{{count.term[0].name(), items[i]}});
    ones.push_back(conditional(conjoin({longer_than(domain, i), met}), Term::integer(1), Term::integer(0)));
  }
  const Term named = Term::make(Op::Add, std::move(ones));
  add(conjoin({at_most(named, count.proxy), disjoin({longer_than(domain, items.size()), equal(count.proxy, named)})}));
}

// These are added as they are, since `simplify` would find most of them true. StringModel supplies the rest.
void Grounding::note_text(const Term& term) {
  constexpr std::size_t kComparedJoins = 16;
  if (term.op() == Op::Matches) return;
  if (term.op() != Op::Concat) {
    const Term shorter = Term::make(Op::Less, {length(term[1]), length(term[0])});
    add_as_it_is(implies(term, disjoin({shorter, equal(term[0], term[1])})));
    add_as_it_is(implies(disjoin({equal(term[0], term[1]), equal(length(term[1]), Term::integer(0))}), term));
    return;
  }
  const std::vector<Term>& parts = term.arguments();
  std::vector<Term> lengths;
  for (const Term& part : parts) {
    lengths.push_back(length(part));
    add_as_it_is(implies(equal(length(part), length(term)), equal(part, term)));
    add_as_it_is(Term::make(Op::Contains, {term, part}));
  }
  add_as_it_is(equal(length(term), Term::make(Op::Add, lengths)));
  add_as_it_is(
      conjoin({Term::make(Op::StartsWith, {term, parts.front()}), Term::make(Op::EndsWith, {term, parts.back()})}));
  // A string can be cut at given places in one way only.
  for (const Term& other : joined_strings_) {
    if (other.arguments().size() != parts.size()) continue;
    std::vector<Term> aligned{equal(term, other)};
    std::vector<Term> same;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      aligned.push_back(equal(lengths[i], length(other[i])));
      same.push_back(equal(parts[i], other[i]));
    }
    add_as_it_is(implies(conjoin(aligned), conjoin(same)));
  }
  if (joined_strings_.size() < kComparedJoins) joined_strings_.push_back(term);
}

}  // namespace pavane
