#include "projection/combinations.hpp"

#include <algorithm>

#include "logic/simplify.hpp"
#include "support/limits/projection.hpp"

namespace pavane::projection {
namespace {

// Splits each combination that the new guard cuts through.
void cut(std::vector<Combination>& found, const Term& guard, std::size_t index, Reasoner& reasoner) {
  for (std::size_t at = 0, before = found.size(); at < before; ++at) {
    const Term inside = simplify(conjoin({found[at].guard, guard}));
    if (!reasoner.possible(inside)) continue;
    const Term outside = simplify(conjoin({found[at].guard, negate(guard)}));
    if (!reasoner.possible(outside)) {
      found[at].members.push_back(index);
      continue;
    }
    found.push_back({inside, found[at].members});
    found.back().members.push_back(index);
    found[at].guard = outside;
  }
}

}  // namespace

std::vector<Combination> combinations(const std::vector<Term>& guards, Reasoner& reasoner) {
  std::vector<Combination> found;
  Term any = Term::boolean(false);
  for (std::size_t index = 0; index < guards.size(); ++index) {
    const Term& guard = guards[index];
    if (reasoner.possible(conjoin({any, guard}))) {
      cut(found, guard, index, reasoner);
      const Term alone = simplify(conjoin({negate(any), guard}));
      if (reasoner.possible(alone)) found.push_back({alone, {index}});
    } else {
      found.push_back({guard, {index}});
    }
    if (found.size() > guards.size() + limits::projection::kOverlaps) {
      throw GaveUp("the assertions of " + std::to_string(guards.size()) + " like messages overlap in more than " +
                   std::to_string(limits::projection::kOverlaps) + " ways");
    }
    if (index + 1 < guards.size()) any = simplify(disjoin({any, guard}));
  }
  return found;
}

std::vector<std::vector<std::size_t>> overlapping_groups(const std::vector<Term>& guards, Reasoner& reasoner) {
  std::vector<Combination> groups;
  Term any = Term::boolean(false);
  for (std::size_t index = 0; index < guards.size(); ++index) {
    Combination joined{guards[index], {}};
    if (reasoner.possible(conjoin({any, guards[index]}))) {
      std::erase_if(groups, [&](const Combination& group) {
        if (!reasoner.possible(conjoin({group.guard, guards[index]}))) return false;
        joined.guard = simplify(disjoin({group.guard, joined.guard}));
        joined.members.insert(joined.members.end(), group.members.begin(), group.members.end());
        return true;
      });
    }
    joined.members.push_back(index);
    groups.push_back(std::move(joined));
    if (index + 1 < guards.size()) any = simplify(disjoin({any, guards[index]}));
  }
  std::vector<std::vector<std::size_t>> members;
  members.reserve(groups.size());
  for (Combination& group : groups) members.push_back(std::move(group.members));
  return members;
}

Term having_values(const std::vector<Variable>& variables, const Valuation& values) {
  std::vector<Term> equations;
  equations.reserve(variables.size());
  for (const Variable& variable : variables) {
    equations.push_back(equal(Term::variable(variable), Term::constant(values.at(variable.name), variable.sort)));
  }
  return conjoin(equations);
}

std::optional<std::vector<Valuation>> all_values(const std::vector<Variable>& variables, const Term& guard,
                                                 std::size_t limit, Reasoner& reasoner) {
  // An opaque value cannot be written in an assertion.
  if (std::ranges::any_of(variables, [](const Variable& v) { return v.sort.kind == Sort::Opaque; }))
    return std::nullopt;
  std::vector<Valuation> found;
  for (Term others = guard; found.size() <= limit;) {
    const Answer answer = reasoner.check(others);
    if (answer.unsat()) return found;
    if (!answer.model) break;
    Valuation& values = found.emplace_back();
    for (const Variable& variable : variables) {
      const auto value = answer.model->find(variable.name);
      values[variable.name] = value == answer.model->end() ? default_value(variable.sort) : value->second;
    }
    others = conjoin({others, negate(having_values(variables, values))});
  }
  return std::nullopt;
}

}  // namespace pavane::projection
