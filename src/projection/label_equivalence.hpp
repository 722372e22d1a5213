#pragma once

#include <map>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "automaton/run.hpp"
#include "solver/solver.hpp"

namespace pavane {

// An interaction that stands without its automaton.
struct Label {
  std::string sender;
  std::string receiver;
  std::string tag;
  std::vector<Variable> payload;
  Term assertion;
};

Label label_of(const Interaction& interaction, const std::vector<std::string>& roles);

// Pairs a name in the left label with one in the right label.
using Renaming = std::vector<std::pair<std::string, std::string>>;

// Values that one assertion accepts and the other refuses.
struct Separation {
  std::vector<NamedValue> payload;  // by position, under the left label's names
  Valuation context;                // the other variables; a matched one goes by its left name
  bool left_accepts = false;
};

struct LabelComparison {
  enum class Outcome : std::uint8_t { Equivalent, NotEquivalent, Unknown };

  Outcome outcome = Outcome::Unknown;
  Renaming renaming;                     // the names that differ, payload first; empty if the labels are not alike
  std::optional<Separation> separation;  // when only the assertions differ, unless it needs an irrational number
  std::string reason;                    // unless Equivalent: what differs, or why it is not known

  bool equivalent() const { return outcome == Outcome::Equivalent; }
};

// Decides whether labels are equivalent up to renaming, by their syntax where it can, and remembers the answers.
class LabelEquivalence {
 public:
  explicit LabelEquivalence(Solver& solver) : solver_(solver) {}

  // Payloads are paired by position. `matched` pairs the variables that were bound at matching places on the way;
  // it must be injective. Any other name means the same value on both sides, and is never renamed.
  LabelComparison compare(const Label& left, const Label& right, const Renaming& matched = {});

  // Whether two assertions over the same names can differ: Unsat if they are equivalent, else with such values.
  Answer difference(const Term& left, const Term& right);

 private:
  Solver& solver_;
  std::unordered_map<Term, Answer> differences_;
};

}  // namespace pavane
