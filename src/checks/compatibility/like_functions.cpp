#include "checks/compatibility/like_functions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "automaton/variable_uses.hpp"
#include "logic/simplify.hpp"
#include "support/deadline.hpp"

namespace pavane::compatibility {
namespace {

// Whether the solver writes the values that two sorts share alike: it knows members and fields by their places.
bool written_alike(const Sort& one, const Sort& other, bool may_grow) {
  if (one == other) return true;
  if (one.kind != other.kind) return false;
  if (one.kind == Sort::Enum) {
    const auto [mine, theirs] = std::ranges::mismatch(one.members(), other.members());
    return may_grow ? mine == one.members().end() || theirs == other.members().end() : one.members() == other.members();
  }
  return one.kind == Sort::Record &&
         std::ranges::equal(one.fields(), other.fields(), [&](const auto& a, const auto& b) {
           return a.name == b.name && written_alike(a.sort, b.sort, may_grow);
         });
}

std::string guarantee_text(const Function& function) {
  Substitution places;
  for (const Variable& parameter : function.parameters)
    places.emplace(parameter.name, Term::variable({fmt::format("?{}", places.size()), parameter.sort}));
  return to_string(simplify(substitute(function.guarantee, places)));
}

bool declared_alike(const Function& one, const Function& other) {
  const auto alike = [](const Variable& a, const Variable& b) { return written_alike(a.sort, b.sort, true); };
  return one.injective == other.injective && written_alike(one.result, other.result, false) &&
         std::ranges::equal(one.parameters, other.parameters, alike) && guarantee_text(one) == guarantee_text(other);
}

}  // namespace

void require_like_functions(const std::vector<const Automaton*>& automata) {
  std::map<std::string, std::shared_ptr<const Function>> known;
  for (const Automaton* automaton : automata) {
    for (const auto& [name, function] : functions_without_body(*automaton)) {
      const auto& first = known.try_emplace(name, function).first->second;
      if (first != function && !declared_alike(*first, *function))
        throw GaveUp(fmt::format("the function {} has no body, and its declarations differ", name));
    }
  }
}

}  // namespace pavane::compatibility
