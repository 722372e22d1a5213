#include "checks/compatibility/pairing.hpp"

#include <set>
#include <unordered_map>

#include "logic/simplify.hpp"
#include "semantics/numbering.hpp"
#include "support/budget.hpp"
#include "support/limits/compatibility.hpp"

namespace pavane::compatibility {

Term Pairing::Offer::only_in(Version version) const {
  if (payloads[kOld] == payloads[kNew]) return Term::boolean(false);
  return simplify(conjoin({payloads[version], negate(payloads[other_than(version)])}));
}

class Pairing::Builder {
 public:
  Builder(const Behaviour& old, const Behaviour& current, const Alphabet& alphabet, Solver& solver)
      : sides_{&old, &current},
        alphabet_(alphabet),
        solver_(solver),
        budget_(limits::compatibility::kPairingSteps, solver.deadline(),
                "the two versions have too many states in common to compare") {}

  void fill(Pairing& result) {
    numbers_.number({UINT32_MAX, UINT32_MAX});
    equals_.resize(1);
    Edge start{.updates = sides_[kOld]->initial_updates};
    std::ranges::copy(sides_[kNew]->initial_updates, std::back_inserter(start.updates));
    start.target = arrive({sides_[kOld]->initial, sides_[kNew]->initial}, start.updates, {});
    std::vector<std::vector<Step>> steps;
    while (!pending_.empty()) {
      const Location at = pending_.extract(pending_.begin()).value();
      steps.resize(numbers_.size());
      steps[at] = steps_from(at);
    }

    result.system_ = {std::vector<TransitionSystem::Place>(numbers_.size()), {std::move(start)}, 0};
    result.moves_.resize(1);
    result.pairs_.resize(numbers_.size());
    for (Location at = 1; at < numbers_.size(); ++at) {
      Pair& pair = result.pairs_[at] = {numbers_[at], offers_at(at)};
      std::set<const Move*> paired;
      for (Step& step : steps[at]) {
        paired.insert(step.moves.begin(), step.moves.end());
        pair.edges.push_back(static_cast<EdgeId>(result.moves_.size()));
        result.moves_.push_back(step.moves);
        result.system_.edges.push_back(std::move(step.edge));
      }
      result.one_shape_ = result.one_shape_ && paired.size() == moves_at(at, kOld).size() + moves_at(at, kNew).size();
    }
  }

 private:
  struct Step {
    Edge edge;
    std::array<const Move*, 2> moves;
  };

  const std::vector<Move>& moves_at(Location at, Version version) const {
    return sides_.at(version)->states[numbers_[at].at(version)].moves;
  }

  std::map<Alphabet::Letter, Offer> offers_at(Location at) const {
    std::map<Alphabet::Letter, Offer> offers;
    for (const Version version : {kOld, kNew}) {
      for (const Move& move : moves_at(at, version)) {
        Offer& offer = offers[move.letter];
        offer.payloads.at(version) =
            simplify(disjoin({offer.payloads.at(version), substitute(move.guard, equals_[at])}));
        if (offer.examples.at(version) == nullptr) offer.examples.at(version) = &move;
      }
    }
    return offers;
  }

  std::vector<Step> steps_from(Location at) {
    const Substitution equal = equals_[at];
    std::map<Alphabet::Letter, std::array<std::vector<const Move*>, 2>> by_letter;
    for (const Version version : {kOld, kNew}) {
      for (const Move& move : moves_at(at, version)) by_letter[move.letter].at(version).push_back(&move);
    }
    std::vector<Step> steps;
    for (const auto& [letter, like] : by_letter) {
      for (const Move* old : like[kOld]) {
        for (const Move* current : like[kNew]) {
          budget_.spend(1 + equal.size() / 4);
          Edge edge{at, 0, alphabet_[letter].inputs,
                    simplify(substitute(conjoin({old->guard, current->guard}), equal))};
          if (like[kOld].size() + like[kNew].size() > 2 && solver_.check(edge.guard).unsat()) continue;
          for (const Move* move : {old, current}) {
            for (const auto& [variable, value] : move->updates)
              edge.updates.push_back({variable, simplify(substitute(value, equal))});
          }
          edge.target = arrive({old->target, current->target}, edge.updates, equal);
          steps.push_back({std::move(edge), {old, current}});
        }
      }
    }
    return steps;
  }

  // Two variables stay equal at a pair while each way to it gives them the same term. Classes only ever split.
  Location arrive(const std::array<std::uint32_t, 2>& states, const std::vector<Assignment>& updates,
                  const Substitution& before) {
    const Location at = numbers_.number(states);
    const bool fresh = at == equals_.size();
    if (fresh) equals_.emplace_back();
    std::map<std::string, std::unordered_map<Term, Term>> classes;  // by the earlier class, and then by the value
    Substitution equal;
    for (const Version version : {kNew, kOld}) {
      for (const Variable& variable : sides_.at(version)->states[states.at(version)].live) {
        const auto update = std::ranges::find(updates, variable, &Assignment::variable);
        const Term value = update != updates.end() ? update->value : substitute(Term::variable(variable), before);
        auto& alike = classes[fresh ? "" : equals_[at].at(variable.name).name()];
        equal[variable.name] = alike.try_emplace(value, Term::variable(variable)).first->second;
      }
    }
    if (fresh || equal != equals_[at]) pending_.insert(at);
    equals_[at] = std::move(equal);
    return at;
  }

  std::array<const Behaviour*, 2> sides_;
  const Alphabet& alphabet_;
  Solver& solver_;
  Budget budget_;
  Numbering<std::array<std::uint32_t, 2>> numbers_;
  std::vector<Substitution> equals_;  // for each live variable, the first that is equal to it
  std::set<Location> pending_;
};

Pairing::Pairing(const Behaviour& old, const Behaviour& current, const Alphabet& alphabet, Solver& solver) {
  Builder(old, current, alphabet, solver).fill(*this);
}

}  // namespace pavane::compatibility
