#pragma once

#include <array>
#include <random>
#include <vector>

#include "logic/evaluate.hpp"
#include "logic/pattern.hpp"
#include "logic/term.hpp"

namespace pavane {

// Seeded terms of every sort and operator, over two variables of each sort, and small values to try them on.
class RandomData {
 public:
  static inline const Sort kLight = Sort::enumeration("Light", {"red", "amber", "green"});
  static inline const Sort kMoney = Sort::record("Money", {{"amount", Sort::Int}, {"light", kLight}});
  static inline const Sort kCart = Sort::record("Cart", {{"items", Sort::list(Sort::Int)}, {"owner", Sort::String}});
  static inline const Sort kDigest = Sort::named("Digest");
  static inline const std::vector<Sort> kSorts{Sort::Int,
                                               Sort::Real,
                                               Sort::String,
                                               kLight,
                                               kMoney,
                                               kCart,
                                               kDigest,
                                               Sort::list(Sort::Int),
                                               Sort::list(kMoney),
                                               Sort::set(Sort::Int),
                                               Sort::set(kLight),
                                               Sort::set(kMoney),
                                               Sort::set(Sort::String),
                                               Sort::set(Sort::set(Sort::Int)),
                                               Sort::map(Sort::Int, Sort::Int),
                                               Sort::map(Sort::String, Sort::set(Sort::Int)),
                                               Sort::map(kLight, kMoney)};

  // Most terms are about `theme`, so that their parts bear on one another.
  explicit RandomData(unsigned seed, bool with_calls = true)
      : theme(kSorts[seed % kSorts.size()]), random_(seed), with_calls_(with_calls) {}

  const Sort theme;

  int pick(int low, int high) { return low + static_cast<int>(random_() % static_cast<unsigned>(high - low + 1)); }
  template <class Items>
  auto one_of(const Items& items) {
    return *std::next(std::begin(items), pick(0, static_cast<int>(std::size(items)) - 1));
  }

  static Term variable(const Sort& sort, int which) {
    const auto index = std::ranges::find(kSorts, sort) - kSorts.begin();
    return Term::variable({(which == 0 ? "a" : "b") + std::to_string(index), sort});
  }

  Value value(const Sort& sort) {
    if (sort.kind == Sort::Int) return Integer(pick(-1, 3));
    if (sort.kind == Sort::Real) return Rational(Rational(pick(-3, 5)) / 2);
    if (sort.kind == Sort::String) return std::string(one_of(std::array{"", "a", "b", "ab", "ba", "aab", "é", "a0"}));
    if (!sort.is_compound()) return nth_value(sort, pick(0, sort.kind == Sort::Bool ? 1 : 2)).value();
    std::vector<Value> items;
    std::vector<Value> mapped;
    for (int i = sort.kind == Sort::Record ? 0 : pick(0, 3); i > 0; --i) {
      items.push_back(value(sort.element()));
      if (sort.kind == Sort::Map) mapped.push_back(value(sort.mapped()));
    }
    for (std::size_t i = 0; sort.kind == Sort::Record && i < sort.fields().size(); ++i)
      items.push_back(value(sort.fields()[i].sort));
    return CompoundValue(sort, std::move(items), std::move(mapped));
  }

  Valuation valuation(const Term& term) {
    Valuation values;
    for (const Variable& variable : free_variables(term)) values[variable.name] = value(variable.sort);
    return values;
  }

  // Chooses the results of calls as it goes, within what each function promises.
  std::optional<Value> evaluate_somehow(const Term& term, Valuation& values) {
    return evaluate_choosing(term, values, [&](const Term& call) -> std::optional<Value> {
      if (call.function()->injective) return OpaqueValue{"of " + to_string(call[0].value())};
      return Integer(pick(call.function()->guarantee.is_true() ? -1 : 1, 3));
    });
  }

  Term formula(int depth) {
    const Sort sort = some_sort();
    const Sort collection = some_collection();
    const auto of = [&](const Sort& wanted) { return term(wanted, pick(0, 1) + (depth > 0 ? 1 : 0)); };
    switch (pick(depth > 0 ? 3 : 0, depth > 0 ? 15 : 8)) {
      case 0:
      case 1:
      case 3:
        if (!traits(sort.kind).ordered)
          return Term::make(one_of(std::array{Op::Equal, Op::NotEqual}), {of(sort), of(sort)});
        return Term::make(comparison(), {of(sort), of(sort)});
      case 2:
      case 4:
        return Term::make(comparison(), {of(Sort::Int), of(Sort::Int)});
      case 5:
      case 6:
        if (theme != Sort::String) return Term::make(Op::In, {of(collection.element()), of(collection)});
        [[fallthrough]];
      case 7:
        if (theme == Sort::String || theme == kCart) return text_test(of(Sort::String), of(Sort::String));
        [[fallthrough]];
      case 8:
        if (collection.kind == Sort::Set) return Term::make(Op::Subset, {of(collection), of(collection)});
        return negate(Term::make(Op::In, {of(collection.element()), of(collection)}));
      case 9:
      case 10:
        return binder(one_of(std::array{Op::Exists, Op::ForAll}), depth);
      case 11:
        return Term::make(Op::Not, {formula(depth - 1)});
      case 12:
        return Term::make(Op::IfThenElse, {formula(0), formula(depth - 1), formula(0)});
      default:
        return Term::make(one_of(std::array{Op::And, Op::Or, Op::Implies, Op::Iff}),
                          {formula(depth - 1), formula(depth - 1)});
    }
  }

  Term term(const Sort& sort, int depth) {
    if (depth == 0)
      return pick(0, 3) == 0 && sort != kDigest ? Term::constant(value(sort), sort) : variable(sort, pick(0, 1));
    const auto of = [&](const Sort& wanted) { return term(wanted, pick(0, depth - 1)); };
    if (pick(0, 9) == 0) return Term::make(Op::IfThenElse, {formula(0), of(sort), of(sort)});
    const Sort source = some_sort();
    if (source.is_collection() && source.kind != Sort::Set && source.mapped() == sort && pick(0, 1) == 0)
      return Term::make(Op::Index, {of(source), of(index_sort(source))});
    for (std::size_t i = 0; source.kind == Sort::Record && i < source.fields().size(); ++i) {
      if (source.fields()[i].sort == sort && pick(0, 2) > 0) return Term::field(of(source), i);
    }
    const Sort items = sort.is_collection() ? sort.element() : sort;
    switch (sort.kind) {
      case Sort::Int:
        if (traits(source.kind).has_length && pick(0, 2) == 0) return Term::make(Op::Length, {of(source)});
        if (pick(0, 9) == 0) return binder(Op::Count, 1);
        if (source == Sort::Real) return Term::make(one_of(std::array{Op::Floor, Op::Ceil}), {of(source)});
        if (pick(0, 4) == 0) return Term::call(functions()[pick(0, with_calls_ ? 2 : 0)], {of(sort)});
        if (pick(0, 4) == 0)
          return Term::make(one_of(std::array{Op::BitAnd, Op::Modulo}), {of(sort), Term::integer(pick(-3, 6))});
        [[fallthrough]];
      case Sort::Real:
        if (pick(0, 19) == 0) return Term::make(Op::Power, {of(sort), Term::integer(pick(0, 2))});
        if (pick(0, 4) == 0) return Term::make(one_of(std::array{Op::Abs, Op::Negate}), {of(sort)});
        if (pick(0, 4) == 0)
          return Term::make(one_of(std::array{Op::Multiply, Op::Divide}), {of(sort), Term::integer(pick(-2, 3))});
        return Term::make(one_of(std::array{Op::Add, Op::Subtract, Op::Min, Op::Max}), {of(sort), of(Sort::Int)});
      case Sort::String:
        return Term::make(Op::Concat, {of(sort), of(sort)});
      case Sort::Opaque:
        return with_calls_ ? Term::call(functions()[3], {of(Sort::String)}) : of(sort);
      case Sort::Record:
        return Term::record(sort, {of(sort.fields()[0].sort), of(sort.fields()[1].sort)});
      case Sort::List:
        if (pick(0, 2) == 0) return Term::make(Op::Store, {of(sort), of(Sort::Int), of(items)});
        return pick(0, 1) == 0 ? Term::make(Op::Concat, {of(sort), of(sort)})
                               : Term::make(Op::List, {of(items), of(items)});
      case Sort::Set:
        if (pick(0, 2) == 0) return Term::make(Op::Set, {of(items), of(items)});
        return Term::make(one_of(std::array{Op::Union, Op::Difference}), {of(sort), of(sort)});
      case Sort::Map:
        if (pick(0, 3) == 0) return Term::make(Op::Map, {of(items), of(sort.mapped()), of(items), of(sort.mapped())});
        if (pick(0, 2) == 0) return Term::make(Op::Difference, {of(sort), of(Sort::set(items))});
        return Term::make(Op::Store, {of(sort), of(items), of(sort.mapped())});
      case Sort::Unit:
      case Sort::Bool:
      case Sort::Enum:
        break;
    }
    return of(sort);
  }

  // `fee` has a body, `any` promises nothing, `positive` has a refined result, and `hash` is injective.
  static const std::vector<std::shared_ptr<const Function>>& functions() {
    static const std::vector<std::shared_ptr<const Function>> all = [] {
      const Term n = Term::variable({"n", Sort::Int});
      const Term one = Term::integer(1);
      Function positive{"positive", {n.as_variable()}, Sort::Int};
      positive.guarantee = Term::make(Op::GreaterEqual, {Term::variable(positive.result_variable()), one});
      const Term fee = conditional(Term::make(Op::Less, {n, one}), one, Term::make(Op::Add, {n, n}));
      return std::vector{std::make_shared<const Function>(Function{"fee", {n.as_variable()}, Sort::Int, fee}),
                         std::make_shared<const Function>(Function{"any", {n.as_variable()}, Sort::Int}),
                         std::make_shared<const Function>(positive),
                         std::make_shared<const Function>(Function{"hash", {{"s", Sort::String}}, kDigest, {}, true})};
    }();
    return all;
  }

 private:
  static Sort index_sort(const Sort& collection) {
    return collection.kind == Sort::List ? Sort::Int : collection.element();
  }
  Op comparison() {
    return one_of(std::array{Op::Equal, Op::NotEqual, Op::Less, Op::LessEqual, Op::Greater, Op::GreaterEqual});
  }

  Sort some_sort() {
    if (pick(0, 2) > 0) return theme;
    if (theme.kind == Sort::Record) return one_of(theme.fields()).sort;
    return !theme.is_collection() ? Sort::Int : pick(0, 1) == 0 ? theme.element() : theme.mapped();
  }

  Sort some_collection() {
    Sort sort = some_sort();
    if (sort.is_collection()) return sort;
    if (theme.is_collection()) return theme;
    return std::ranges::find(kSorts, Sort::set(theme)) != kSorts.end() ? Sort::set(theme) : Sort::list(Sort::Int);
  }

  Term text_test(const Term& text, const Term& part) {
    if (pick(0, 2) > 0) return Term::make(one_of(std::array{Op::StartsWith, Op::EndsWith, Op::Contains}), {text, part});
    const char* pattern = one_of(std::array{"a*b", "(a|b){1,2}", "[^a]*", "(ab)+|", ".a?\\d*", "[a-é]{2,}"});
    return Term::matches(text, std::get<0>(Pattern::parse(pattern)));
  }

  // Its variable has the name of a free one, so that capture is tested too.
  Term binder(Op op, int depth) {
    const Term domain = pick(0, 4) == 0 ? Term::make(Op::Range, {Term::integer(pick(0, 1)), Term::integer(pick(0, 3))})
                                        : term(some_collection(), pick(0, 3) == 0 ? 1 : 0);
    const Variable bound = variable(domain.sort().element(), pick(0, 1)).as_variable();
    const Term body = formula(depth - 1);
    return op == Op::Count ? count_over(bound, domain, body) : quantify_over(op, bound, domain, body);
  }

  std::mt19937 random_;
  bool with_calls_;
};

}  // namespace pavane
