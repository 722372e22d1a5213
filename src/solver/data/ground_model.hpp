#pragma once

#include <map>
#include <unordered_map>
#include <vector>

#include "logic/term.hpp"

namespace pavane {

// Z3's values, as GroundAnswer describes them, for the terms that `observed_terms` lists.
using Observations = std::unordered_map<Term, Value>;

// What a solution of a ground formula is built from: its variables and calls, and all that looks into a string or a
// collection, with the arguments of each.
std::vector<Term> observed_terms(const Term& ground);

// Real values in place of identities. A collection has just the items that were observed in it, so it is finite; what
// is missing to make up its length is filled in, and may be wrong. So this is a candidate until it is evaluated.
class GroundModel {
 public:
  // `strings` replaces those that Z3Terms made up.
  GroundModel(const std::vector<Term>& terms, const Observations& observed, std::map<std::string, std::string> strings);

  // Nothing if a collection is too large.
  std::optional<Valuation> valuation();
  // Whether its table has all the calls. Two may clash, where Z3 took collections to differ that came out the same.
  bool consistent() const { return consistent_; }
  // What Z3 did not know, where it gave a set or a map more members than its size.
  std::vector<Term> lemmas() const;

 private:
  using Identity = std::pair<Sort, Value>;
  struct Observed {
    std::vector<Term> memberships;
    std::vector<Term> indexings;
    std::optional<Term> size;
    std::optional<Value> value;
  };

  const Value& seen(const Term& term) const { return term.is_constant() ? term.value() : observed_.at(term); }
  Value real(const Term& term) { return real(seen(term), term.sort()); }
  Value real(const Value& value, const Sort& sort);
  Value list_of(const Sort& sort, const Observed& list, std::size_t size);
  Value set_or_map_of(const Sort& sort, const Observed& collection, std::size_t size);

  const std::vector<Term>& terms_;
  const Observations& observed_;
  std::map<std::string, std::string> strings_;
  std::map<Identity, Observed> collections_;
  bool too_large_ = false;
  bool consistent_ = true;
};

}  // namespace pavane
