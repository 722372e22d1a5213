#include "logic/reduce.hpp"

#include <algorithm>
#include <stdexcept>
#include <unordered_map>

#include "logic/linear.hpp"
#include "logic/operations.hpp"
#include "support/limits/logic.hpp"

namespace pavane {
namespace {

Term default_term(const Sort& sort) { return Term::constant(default_value(sort), sort); }

bool is_empty(const Term& term) { return term.is_constant() && term.value() == default_value(term.sort()); }

Term sum_of(std::vector<Term> terms) {
  if (terms.size() < 2) return terms.empty() ? Term::integer(0) : terms[0];
  return Term::make(Op::Add, std::move(terms));
}

Term one_if(const Term& condition) { return conditional(condition, Term::integer(1), Term::integer(0)); }

Term is_position(const Term& index, const Term& list) {
  return conjoin({Term::make(Op::LessEqual, {Term::integer(0), index}),
                  Term::make(Op::Less, {index, Term::make(Op::Length, {list})})});
}

// Each run of ones in the mask is a remainder of a quotient.
Term masked(const Term& whole, const Integer& mask) {
  if (mask < 0) return Term::make(Op::Subtract, {whole, masked(whole, ~mask)});
  std::vector<Term> runs;
  for (mp_bitcnt_t low = mpz_scan1(mask.get_mpz_t(), 0); low != ~mp_bitcnt_t{0};) {
    const mp_bitcnt_t high = mpz_scan0(mask.get_mpz_t(), low);
    const Term unit = Term::integer(Integer(1) << low);
    const Term bits =
        Term::make(Op::Modulo, {Term::make(Op::Divide, {whole, unit}), Term::integer(Integer(1) << (high - low))});
    runs.push_back(Term::make(Op::Multiply, {unit, bits}));
    low = mpz_scan1(mask.get_mpz_t(), high);
  }
  return sum_of(std::move(runs));
}

// The elements or keys of a collection that is written out. Those of a set or map may repeat.
std::optional<std::vector<Term>> written_items(const Term& collection) {
  std::vector<Term> items;
  if (collection.is_constant()) {
    const std::vector<Value>& values = std::get<CompoundValue>(collection.value()).items();
    if (values.size() > limits::logic::kWrittenOutCases) return std::nullopt;
    for (const Value& value : values) items.push_back(Term::constant(value, collection.sort().element()));
  } else if (collection.op() == Op::Range) {
    const auto& high = std::get<Integer>(collection[1].value());
    Integer next = std::get<Integer>(collection[0].value());
    if (high - next >= limits::logic::kWrittenOutCases) return std::nullopt;
    for (; next <= high; ++next) items.push_back(Term::integer(next));
  } else if (collection.op() == Op::List || collection.op() == Op::Set || collection.op() == Op::Map) {
    for (std::size_t i = 0; i < collection.arguments().size(); i += collection.op() == Op::Map ? 2 : 1)
      items.push_back(collection[i]);
  } else {
    return std::nullopt;
  }
  return items;
}

// Each rule takes a term whose arguments are reduced, and gives a term that is nearer to it, or nothing.
using Reduction = std::optional<Term>;

// The same operation on each branch of the conditional that is one of its arguments.
Term in_each_branch(const Term& term, std::size_t argument) {
  const auto branch = [&](std::size_t which) {
    std::vector<Term> arguments = term.arguments();
    arguments[argument] = term[argument][which];
    return term.with_arguments(std::move(arguments));
  };
  return conditional(term[argument][0], branch(1), branch(2));
}

Reduction reduce_membership(const Term& term) {
  const Term& item = term[0];
  const Term& collection = term[1];
  const auto in = [&](const Term& other) { return Term::make(Op::In, {item, other}); };
  const Op op = collection.op();
  if (op == Op::Range) {
    return conjoin(
        {Term::make(Op::LessEqual, {collection[0], item}), Term::make(Op::LessEqual, {item, collection[1]})});
  }
  if (op == Op::IfThenElse) return in_each_branch(term, 1);
  if (op == Op::Difference) return conjoin({in(collection[0]), negate(in(collection[1]))});
  if (op == Op::Store && collection.sort().kind == Sort::Map)
    return disjoin({equal(item, collection[1]), in(collection[0])});
  std::vector<Term> cases;
  if (op == Op::Union || op == Op::Concat) {
    std::ranges::transform(collection.arguments(), std::back_inserter(cases), in);
  } else if (const auto items = written_items(collection)) {
    for (const Term& other : *items) cases.push_back(equal(item, other));
  } else {
    return std::nullopt;
  }
  return disjoin(cases);
}

Reduction reduce_index(const Term& term) {
  const Term& collection = term[0];
  const Term& index = term[1];
  const bool is_list = collection.sort().kind == Sort::List;
  const auto at = [&](const Term& other) { return Term::make(Op::Index, {other, index}); };
  const Op op = collection.op();
  if (op == Op::IfThenElse) return in_each_branch(term, 0);
  if (op == Op::Difference)
    return conditional(Term::make(Op::In, {index, collection[1]}), default_term(term.sort()), at(collection[0]));
  if (op == Op::Store) {
    const Term hit = conjoin({equal(index, collection[1]), is_list ? is_position(index, collection[0]) : Term()});
    return conditional(hit, collection[2], at(collection[0]));
  }
  if (op == Op::Concat) {
    const std::vector<Term> others(collection.arguments().begin() + 1, collection.arguments().end());
    const Term rest = others.size() == 1 ? others[0] : Term::make(Op::Concat, others);
    const Term length = Term::make(Op::Length, {collection[0]});
    return conditional(Term::make(Op::Less, {index, length}), at(collection[0]),
                       Term::make(Op::Index, {rest, Term::make(Op::Subtract, {index, length})}));
  }
  const auto items = written_items(collection);
  // A conditional for each entry makes the term as deep as the collection is long.
  if (!items || (collection.is_constant() && items->size() > limits::logic::kCases)) return std::nullopt;
  Term result = default_term(term.sort());
  for (std::size_t i = 0; i < items->size(); ++i) {
    const Term key = is_list ? Term::integer(i) : (*items)[i];
    const Term value = is_list         ? (*items)[i]
                       : op == Op::Map ? collection[2 * i + 1]
                                       : Term::make(Op::Index, {collection, key});
    result = conditional(equal(index, key), value, result);
  }
  return result;
}

// How many of the items meet the test. Unless they are a list's, one that repeats an earlier one does not count.
template <class Test>
Term count_among(const std::vector<Term>& items, bool positions, Test test) {
  const bool distinct = positions || std::ranges::all_of(items, &Term::is_constant);
  std::vector<Term> ones;
  for (auto item = items.begin(); item != items.end(); ++item) {
    if (!positions && std::find(items.begin(), item, *item) != item) continue;
    std::vector<Term> conditions{test(*item)};
    for (auto other = items.begin(); !distinct && other != item; ++other)
      conditions.push_back(negate(equal(*item, *other)));
    ones.push_back(one_if(conjoin(conditions)));
  }
  return sum_of(std::move(ones));
}

// All of a union or a concatenation but one part.
Term all_parts_but(const Term& whole, std::size_t index) {
  std::vector<Term> parts = whole.arguments();
  parts.erase(parts.begin() + static_cast<std::ptrdiff_t>(index));
  return parts.size() == 1 ? parts[0] : whole.with_arguments(std::move(parts));
}

// `measure(c)` counts what meets `test` in a collection c.
template <class Measure, class Test>
Reduction reduce_tally(const Term& collection, Measure measure, Test test) {
  const Op op = collection.op();
  if (op == Op::IfThenElse) return conditional(collection[0], measure(collection[1]), measure(collection[2]));
  if (op == Op::Concat) {
    std::vector<Term> parts;
    std::ranges::transform(collection.arguments(), std::back_inserter(parts), measure);
    return sum_of(std::move(parts));
  }
  if (collection.sort().kind == Sort::String) return std::nullopt;
  if (const auto items = written_items(collection))
    return count_among(*items, collection.sort().kind == Sort::List, test);
  const auto changed = [&](const Term& base, const std::vector<Term>& items, bool added) {
    const Term change = count_among(items, false, [&](const Term& item) {
      const Term there = Term::make(Op::In, {item, base});
      return conjoin({added ? negate(there) : there, test(item)});
    });
    return Term::make(added ? Op::Add : Op::Subtract, {measure(base), change});
  };
  if (op == Op::Store && collection.sort().kind == Sort::Map) return changed(collection[0], {collection[1]}, true);
  if (op != Op::Union && op != Op::Difference) return std::nullopt;
  for (std::size_t i = collection.arguments().size(); i-- > (op == Op::Union ? 0 : 1);) {
    if (const auto items = written_items(collection[i]))
      return changed(all_parts_but(collection, i), *items, op == Op::Union);
  }
  return std::nullopt;
}

Reduction reduce_length(const Term& collection) {
  const auto length = [](const Term& part) { return Term::make(Op::Length, {part}); };
  if (collection.op() == Op::Store && collection.sort().kind == Sort::List) return length(collection[0]);
  return reduce_tally(collection, length, [](const Term&) { return Term(); });
}

Reduction reduce_count(const Term& term) {
  const Variable& variable = term[0].as_variable();
  if (!mentions(term[2], variable.name) && term[1].op() != Op::Range)
    return conditional(term[2], Term::make(Op::Length, {term[1]}), Term::integer(0));
  return reduce_tally(
      term[1], [&](const Term& part) { return count_over(variable, part, term[2]); },
      [&](const Term& item) {
        return substitute(term[2], Substitution{{variable.name, item}});
      });
}

// A quantifier over what is built of parts becomes quantifiers over those. The domain is reduced, and the body is not.
Reduction reduce_bounded(Op quantifier, const Variable& variable, const Term& domain, const Term& body) {
  const bool universal = quantifier == Op::ForAll;
  const auto over = [&](const Term& part) { return quantify_over(quantifier, variable, part, body); };
  const auto instance = [&](const Term& item) { return substitute(body, Substitution{{variable.name, item}}); };
  const Op op = domain.op();
  if (op == Op::IfThenElse) return conditional(domain[0], over(domain[1]), over(domain[2]));
  // Arithmetic does better on a range than its cases would.
  if (op == Op::Range && body.is_basic() && !has_subterm(body, is_nonlinear)) return std::nullopt;
  std::vector<Term> cases;
  if (op == Op::Union || op == Op::Concat) {
    std::ranges::transform(domain.arguments(), std::back_inserter(cases), over);
  } else if (op == Op::Store && domain.sort().kind == Sort::Map) {
    cases = {over(domain[0]), instance(domain[1])};
  } else if (const auto items = written_items(domain)) {
    std::ranges::transform(*items, std::back_inserter(cases), instance);
  } else {
    return std::nullopt;
  }
  return universal ? conjoin(cases) : disjoin(cases);
}

// A count that is only asked to be none or all of its cases, or not to be, needs no arithmetic.
Reduction reduce_extreme_count(const Term& term) {
  const auto is_one_if = [](const Term& part) { return part.op() == Op::IfThenElse && part == one_if(part[0]); };
  if (term[0].op() != Op::Add || !term[1].is_constant() || !std::ranges::all_of(term[0].arguments(), is_one_if))
    return std::nullopt;
  std::vector<Term> cases;
  std::vector<bool> true_at;
  for (const Term& part : term[0].arguments()) cases.push_back(part[0]);
  for (std::size_t count = 0; count <= cases.size(); ++count)
    true_at.push_back(apply_operator(term, {Integer(count), term[1].value()}) == Value(true));
  const auto is_alone = [&](bool outcome) { return std::ranges::count(true_at, outcome) == 1; };
  if (is_alone(true_at.front())) return true_at.front() ? negate(disjoin(cases)) : disjoin(cases);
  if (is_alone(true_at.back())) return true_at.back() ? conjoin(cases) : negate(conjoin(cases));
  return std::nullopt;
}

Reduction reduce_comparison(const Term& term) {
  const Sort& sort = term[0].sort();
  if (sort.kind == Sort::Int) return reduce_extreme_count(term);
  if (sort.numeric() || sort.kind == Sort::Bool) return std::nullopt;
  const Outcomes true_if = outcomes(term.op());
  if (term[0] == term[1]) return Term::boolean(true_if.same);
  for (const std::size_t side : {0, 1}) {
    const Term& choice = term[side];
    if (choice.op() == Op::IfThenElse && term[1 - side].is_constant() &&
        (choice[1].is_constant() || choice[2].is_constant()))
      return in_each_branch(term, side);
  }
  if (true_if.below != true_if.above) {
    if (term.op() == Op::Less) return std::nullopt;
    const Term less = true_if.below == true_if.same ? Term::make(Op::Less, {term[1], term[0]})
                                                    : Term::make(Op::Less, term.arguments());
    return true_if.same ? negate(less) : less;
  }
  if (sort.kind == Sort::List && (is_empty(term[0]) || is_empty(term[1])) && !term[0].is_variable() &&
      !term[1].is_variable())
    return Term::make(term.op(), {Term::make(Op::Length, {term[0]}), Term::make(Op::Length, {term[1]})});
  if (sort.kind != Sort::Record) return std::nullopt;
  std::vector<Term> fields;
  for (std::size_t i = 0; i < sort.fields().size(); ++i)
    fields.push_back(equal(Term::field(term[0], i), Term::field(term[1], i)));
  return true_if.same ? conjoin(fields) : negate(conjoin(fields));
}

Reduction reduce_conditional(const Term& term) {
  if (term[0].is_constant() || term[1] == term[2]) return term[term[0].is_true() ? 1 : 2];
  if (term.sort().kind != Sort::Bool) return std::nullopt;
  return disjoin({conjoin({term[0], term[1]}), conjoin({negate(term[0]), term[2]})});
}

Reduction reduce_extreme(const Term& term) {
  Term best = term[0];
  for (std::size_t i = 1; i < term.arguments().size(); ++i)
    best = conditional(Term::make(term.op() == Op::Min ? Op::LessEqual : Op::GreaterEqual, {best, term[i]}), best,
                       term[i]);
  return best;
}

Reduction reduce_power(const Term& term) {
  const auto& exponent = std::get<Integer>(term[1].value());
  if (exponent < 0 || exponent > limits::logic::kWrittenOutPower || term[0].is_constant()) return std::nullopt;
  if (exponent < 2) return exponent == 0 ? number(1, term.sort()) : term[0];
  return Term::make(Op::Multiply, std::vector(exponent.get_ui(), term[0]));
}

// Whole parts go outside, and a fraction of ints is a quotient.
Reduction reduce_floor(const Term& argument) {
  Linear fraction = Linear::of(argument);
  if (std::ranges::all_of(fraction.summands, [](const Summand& s) { return s.atom.sort().kind == Sort::Int; })) {
    Integer scale = fraction.constant.get_den();
    for (const Summand& s : fraction.summands) scale = lcm(scale, s.factor.get_den());
    Linear scaled;
    scaled.add(fraction, scale);
    return Term::make(Op::Divide, {scaled.to_term(Sort::Int), Term::integer(scale)});
  }
  Linear whole{{}, floor_of(fraction.constant)};
  std::ranges::copy_if(fraction.summands, std::back_inserter(whole.summands),
                       [](const Summand& s) { return s.atom.sort().kind == Sort::Int && s.factor.get_den() == 1; });
  if (whole.summands.empty() && whole.constant == 0) return std::nullopt;
  fraction.add(whole, -1);
  return Term::make(Op::Add, {whole.to_term(Sort::Int), Term::make(Op::Floor, {fraction.to_term(Sort::Real)})});
}

// Flat, with nothing empty, and with constant neighbours joined.
Reduction reduce_joining(const Term& term) {
  std::vector<Term> parts;
  for (const Term& argument : term.arguments()) {
    for (const Term& part : argument.op() == term.op() ? argument.arguments() : std::vector{argument}) {
      if (is_empty(part) || (term.op() == Op::Union && std::ranges::find(parts, part) != parts.end())) continue;
      const bool joins = part.is_constant() && !parts.empty() && parts.back().is_constant();
      if (auto both = joins ? apply_operator(term, {parts.back().value(), part.value()}) : std::nullopt) {
        parts.back() = Term::constant(std::move(*both), term.sort());
      } else {
        parts.push_back(part);
      }
    }
  }
  if (parts == term.arguments()) return std::nullopt;
  if (parts.size() < 2) return parts.empty() ? default_term(term.sort()) : parts[0];
  return term.with_arguments(std::move(parts));
}

Reduction reduce_subset(const Term& term) {
  if (term[0] == term[1]) return Term();
  if (is_empty(term[1])) return equal(term[0], term[1]);
  std::vector<Term> parts;
  if (term[0].op() == Op::Union) {
    for (const Term& part : term[0].arguments()) parts.push_back(Term::make(Op::Subset, {part, term[1]}));
  } else if (const auto items = written_items(term[0])) {
    for (const Term& item : *items) parts.push_back(Term::make(Op::In, {item, term[1]}));
  } else {
    return std::nullopt;
  }
  return conjoin(parts);
}

Reduction reduce_part_of_string(const Term& term) {
  if (is_empty(term[1]) || term[0] == term[1]) return Term();
  if (is_empty(term[0])) return equal(term[1], term[0]);
  if (term[0].op() != Op::Concat) return std::nullopt;
  const std::vector<Term>& parts = term[0].arguments();
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if ((term.op() == Op::StartsWith && i > 0) || (term.op() == Op::EndsWith && i + 1 < parts.size())) continue;
    if (parts[i] == term[1]) return Term();
    if (!parts[i].is_constant() || !term[1].is_constant()) continue;
    if (apply_operator(term, {parts[i].value(), term[1].value()}) == Value(true)) return Term();
  }
  return std::nullopt;
}

Reduction reduce_once(const Term& term) {
  switch (term.op()) {
    case Op::Equal:
    case Op::NotEqual:
    case Op::Less:
    case Op::LessEqual:
    case Op::Greater:
    case Op::GreaterEqual:
      return reduce_comparison(term);
    case Op::Iff:
      return Term::make(Op::Equal, term.arguments());
    case Op::IfThenElse:
      return reduce_conditional(term);
    case Op::Power:
      return reduce_power(term);
    case Op::BitAnd:
      return masked(term[0], std::get<Integer>(term[1].value()));
    case Op::Min:
    case Op::Max:
      return reduce_extreme(term);
    case Op::Abs:
      return Term::make(Op::Max, {term[0], Term::make(Op::Negate, {term[0]})});
    case Op::Floor:
      return reduce_floor(term[0]);
    case Op::Ceil:
      return Term::make(Op::Negate, {Term::make(Op::Floor, {Term::make(Op::Negate, {term[0]})})});
    case Op::Length:
      return reduce_length(term[0]);
    case Op::Count:
      return reduce_count(term);
    case Op::Concat:
    case Op::Union:
      return reduce_joining(term);
    case Op::StartsWith:
    case Op::EndsWith:
    case Op::Contains:
      return reduce_part_of_string(term);
    case Op::Field:
      if (term[0].op() == Op::IfThenElse) return in_each_branch(term, 0);
      return term[0].op() == Op::Record ? Reduction(term[0][term.field_index()]) : std::nullopt;
    case Op::In:
      return reduce_membership(term);
    case Op::Index:
      return reduce_index(term);
    case Op::Difference:
      return is_empty(term[0]) || is_empty(term[1]) ? Reduction(term[0]) : std::nullopt;
    case Op::Subset:
      return reduce_subset(term);
    case Op::Call:
      return term.function()->body ? Reduction(inlined(term)) : std::nullopt;
    case Op::Constant:
    case Op::Variable:
    case Op::Not:
    case Op::And:
    case Op::Or:
    case Op::Implies:
    case Op::Negate:
    case Op::Add:
    case Op::Subtract:
    case Op::Multiply:
    case Op::Divide:
    case Op::Modulo:
    case Op::ToReal:
    case Op::Exists:
    case Op::ForAll:
    case Op::Matches:
    case Op::Record:
    case Op::List:
    case Op::Set:
    case Op::Map:
    case Op::Range:
    case Op::Store:
      return std::nullopt;
  }
  throw std::logic_error("not an operator");
}

class Reducer {
 public:
  explicit Reducer(const std::function<Term(const Term&)>& tidy) : tidy_(tidy) {}

  Term operator()(const Term& term) {
    if (term.is_basic() || term.is_constant() || term.is_variable()) return term;
    if (const auto known = done_.find(term); known != done_.end()) return known->second;
    Term result = reduced(term);
    done_.emplace(term, result);
    done_.emplace(result, result);
    return result;
  }

 private:
  // Whether `tidy` goes into this operation's arguments by itself.
  static bool is_transparent(const Term& term) {
    const Op op = term.op();
    return traits(op).family == Family::Connective || term.is_quantifier() || term.is_comparison() || op == Op::Add ||
           op == Op::Subtract || op == Op::Multiply || op == Op::Negate || op == Op::ToReal || op == Op::Divide ||
           op == Op::Modulo;
  }

  Term reduced(const Term& term) {
    if (const auto bounded = term.is_quantifier() ? bounded_form(term) : std::nullopt) {
      if (const auto cases = reduce_bounded(term.op(), term[0].as_variable(), (*this)(bounded->domain), bounded->body))
        return (*this)(*cases);
    }
    const bool transparent = is_transparent(term);
    std::vector<Term> arguments;
    arguments.reserve(term.arguments().size());
    for (const Term& argument : term.arguments())
      arguments.push_back(transparent ? (*this)(argument) : tidy_((*this)(argument)));
    const Term rebuilt = arguments == term.arguments() ? term : term.with_arguments(std::move(arguments));
    if (auto constant = folded(rebuilt)) return *constant;
    const Reduction nearer = reduce_once(rebuilt);
    return nearer ? (*this)(*nearer) : rebuilt;
  }

  static std::optional<Term> folded(const Term& term) {
    if (term.is_constant()) return term;
    const Op op = term.op();
    const bool lazy = traits(op).family == Family::Connective || op == Op::IfThenElse || op == Op::Call;
    if (lazy || op == Op::Range || !std::ranges::all_of(term.arguments(), &Term::is_constant)) return std::nullopt;
    std::vector<Value> values;
    std::ranges::transform(term.arguments(), std::back_inserter(values), &Term::value);
    auto value = apply_operator(term, std::move(values));
    return value ? std::optional(Term::constant(std::move(*value), term.sort())) : std::nullopt;
  }

  const std::function<Term(const Term&)>& tidy_;
  std::unordered_map<Term, Term> done_;
};

}  // namespace

Term reduce(const Term& term, const std::function<Term(const Term&)>& tidy) { return Reducer(tidy)(term); }

}  // namespace pavane
