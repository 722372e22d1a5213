#include "checks/system/pair_walk.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "automaton/offers.hpp"
#include "checks/wording.hpp"
#include "semantics/overtaking.hpp"
#include "semantics/transitions.hpp"
#include "support/limits/semantics.hpp"

namespace pavane {
namespace {

// No run breaks an invariant, so an iteration that is overtaken closes nothing.
const ConditionalRule kOvertakenInvariantsHold{"overtaken-invariants-hold", {Kind::Invariant}};
// A role that is held up keeps its view. If that view has no message with the other role, none can come out of order.
const Rule kHeldUpWithNothingToPass{"held-up-with-nothing-to-pass"};
// Leaving out other roles' messages changes neither view, only which values there are. If the first walk has settled
// every point without a look at values, so would the thorough one.
const Rule kValuesPlayNoPart{"values-play-no-part"};
// Until it has passed over a guard, the thorough walk is on a run of the protocol as written, and the first walk has
// looked at all of those.
const Rule kFirstWalkCovers{"first-walk-covers"};

// The rest are about a message that the protocol offers, where only its payload could be wrong.
// In the order as written the real run is one that fits the sender's view, and by history sensitivity all of those
// allow the same payloads.
const ConditionalRule kSenderKnowsInOrder{"sender-knows-in-order", {Kind::Invariant}};
// The same under [Pass], if no branch on the way can be closed and no value is missing: each path to the message then
// extends the real run.
const ConditionalRule kSenderKnowsOnEveryPath{"sender-knows-on-every-path", {Kind::Invariant}};
// One of the two roles evaluates the assertion from its own messages, whatever has happened to other roles'.
const ConditionalRule kDecidedUnaided{"decided-unaided", {Kind::Invariant}};

}  // namespace

PairWalk::PairWalk(Context& context, std::array<RoleId, 2> roles, Lookahead& lookahead, bool thorough)
    : context_(context),
      automaton_(context.automaton),
      roles_(roles),
      views_{&context.views().of(roles[0]), &context.views().of(roles[1])},
      lookahead_(lookahead),
      thorough_(thorough),
      budget_(limits::semantics::kPairWalkSteps, context.solver.deadline()) {
  nodes_.number({automaton_.initial()});
  track_.states.push_back(automaton_.initial());
  inspect(0);
  for (std::uint32_t number = 0; number < nodes_.size(); ++number) {
    for (const TransitionId id : automaton_.outgoing(track_.states[number])) {
      take(number, id);
      if (context.reorder && automaton_.transition(id).interaction) leave_out(number, id);
    }
    if (budget_.spent()) give_up();
  }
}

void PairWalk::give_up() const {
  std::vector<std::string> ahead;
  for (auto step = track_.steps.rbegin(); step != track_.steps.rend() && ahead.size() < 3; ++step) {
    const std::string name = automaton_.describe(step->transition);
    if (step->seen && automaton_.transition(step->transition).interaction && node(step->source).held_up != 0 &&
        std::ranges::find(ahead, name) == ahead.end())
      ahead.push_back(name);
  }
  throw GaveUp(fmt::format("there are too many cases to compare for {} and {}{}", context_.role(roles_[0]),
                           context_.role(roles_[1]), ahead.empty() ? "" : ", as " + listed(ahead) + " can run ahead"));
}

bool PairWalk::calls_for_thorough_walk() const {
  return context_.reorder && !kValuesPlayNoPart.applies([&] { return !doubtful_; });
}

PairWalk::Node PairWalk::node(std::uint32_t number) const {
  const Key& key = nodes_[number];
  return {key[0], {key[1], key[2]}, key[3], key[4], key[5], key[6]};
}

std::uint32_t PairWalk::add_step(std::uint32_t from, const Node& to, TransitionId id, bool seen, Track::Demand demand) {
  const StateId state = automaton_.transition(id).target;
  const std::uint32_t number =
      nodes_.number({state, to.views[0], to.views[1], to.stage, to.held_up, to.unsent, to.past_guard});
  if (number == track_.states.size()) track_.states.push_back(state);
  track_.steps.push_back({from, number, id, seen, demand});
  budget_.try_spend(1 + sets_[to.held_up].size() / 4);
  return number;
}

void PairWalk::take(std::uint32_t from, TransitionId id) {
  Node next = node(from);
  const Transition& transition = automaton_.transition(id);
  if (const auto& interaction = transition.interaction) {
    if (sets_.contains(next.held_up, interaction->sender) || sets_.contains(next.held_up, interaction->receiver))
      return;
    // Such a message is itself not allowed, which the walk of its own pair finds.
    if (next.unsent != 0 && is_unsent(next.unsent, assertion_at_source(automaton_, id))) return;
  }
  if (thorough_ && next.held_up != 0 && !transition.iterations.empty() &&
      !context_.premises.applies(kOvertakenInvariantsHold))
    next.past_guard = 1;
  bool noticed = transition.interaction && !context_.reorder;
  for (std::size_t side = 0; side < 2; ++side) {
    if (!transition.involves(roles_.at(side))) continue;
    next.views.at(side) = views_.at(side)->after(next.views.at(side), automaton_.label(id)).value();
    noticed = true;
  }
  if (noticed && next.stage == kOneHeldUp) next.stage = kOtherGoneOn;
  next.unsent = unsent_after(next.unsent, id, true);
  const auto demand = next.past_guard == 0     ? Track::Demand::Everything
                      : transition.interaction ? Track::Demand::Assertion
                                               : Track::Demand::Nothing;
  const std::uint32_t number = add_step(from, next, id, true, demand);
  if (noticed) inspect(number);
}

void PairWalk::leave_out(std::uint32_t from, TransitionId id) {
  Node next = node(from);
  const Interaction& interaction = automaton_.interaction(id);
  const bool forced =
      sets_.contains(next.held_up, interaction.sender) || sets_.contains(next.held_up, interaction.receiver);
  std::array<bool, 2> stands{};
  for (std::size_t side = 0; side < 2; ++side)
    stands.at(side) = interaction.involves(roles_.at(side)) || sets_.contains(next.held_up, roles_.at(side));
  if (stands[0] && stands[1]) return;
  if (next.stage == kInStep && (stands[0] || stands[1])) {
    const std::size_t side = stands[0] ? 0 : 1;
    if (kHeldUpWithNothingToPass.applies([&] { return labels_to_other(side, next.views.at(side)).empty(); })) return;
    next.stage = kOneHeldUp;
  } else if (!forced) {
    const bool matters = !interaction.payload.empty() || !automaton_.guard(id).is_true();
    if (!thorough_ || !matters) return;
  }
  next.held_up = sets_.with(sets_.with(next.held_up, interaction.sender), interaction.receiver);
  if (thorough_) {
    if (may_be_closed(context_, id)) next.past_guard = 1;
    next.unsent = unsent_after(next.unsent, id, false);
  }
  add_step(from, next, id, false, next.past_guard != 0 ? Track::Demand::Nothing : Track::Demand::Everything);
}

std::uint32_t PairWalk::variable_number(const std::string& name) {
  const auto [entry, fresh] = variable_numbers_.try_emplace(name, variables_.size());
  if (fresh) variables_.push_back(name);
  return entry->second;
}

bool PairWalk::is_unsent(std::uint32_t unsent, const Term& term) {
  return std::ranges::any_of(sets_[unsent], [&](std::uint32_t number) { return mentions(term, variables_[number]); });
}

std::uint32_t PairWalk::unsent_after(std::uint32_t unsent, TransitionId id, bool sent) {
  if (unsent == 0 && sent) return 0;
  const Transition& transition = automaton_.transition(id);
  std::vector<std::uint32_t> numbers = sets_[unsent];
  const auto bind = [&](const std::string& name, bool missing) {
    std::erase(numbers, variable_number(name));
    if (missing) numbers.push_back(variable_number(name));
  };
  bind_along(
      automaton_, id, [&](const Variable& read) { return sets_.contains(unsent, variable_number(read.name)); },
      [&](const std::string& name, const std::optional<Term>& value) { bind(name, !value); },
      [&](const Variable& field) { bind(field.name, !sent); });
  std::erase_if(numbers, [&](std::uint32_t number) {
    return !context_.knowledge().uses().is_live(variables_[number], transition.target);
  });
  return sets_.number(std::move(numbers));
}

const std::vector<LabelId>& PairWalk::labels_to_other(std::size_t side, ViewState view) {
  const auto [entry, fresh] = labels_to_other_.at(side).try_emplace(view);
  if (!fresh) return entry->second;
  for (const ViewAutomaton::Move& move : views_.at(side)->moves(view)) {
    if (automaton_.transition(example_of(automaton_, move.label)).involves(roles_.at(1 - side)))
      entry->second.push_back(move.label);
  }
  return entry->second;
}

void PairWalk::inspect(std::uint32_t number) {
  inspected_.resize(nodes_.size());
  if (inspected_[number]) return;
  inspected_[number] = true;
  const Node at = node(number);
  const std::vector<LabelId>* few = &labels_to_other(0, at.views[0]);
  const std::vector<LabelId>* many = &labels_to_other(1, at.views[1]);
  if (few->size() > many->size()) std::swap(few, many);
  budget_.try_spend(few->size() / 8);
  for (const LabelId label : *few) {
    if (!std::ranges::binary_search(*many, label)) continue;
    if (auto allowed = suspect(at, label)) suspicions_[number].push_back({label, std::move(*allowed)});
  }
}

std::optional<Term> PairWalk::suspect(const Node& at, LabelId label) {
  const auto is_covered = [&] { return kFirstWalkCovers.applies([&] { return thorough_ && at.past_guard == 0; }); };
  if (at.stage != kInStep || !lookahead_.allows(at.state, label)) {
    doubtful_ = true;
    return is_covered() ? std::nullopt : std::optional(Term::boolean(false));
  }
  const Interaction& interaction = message_in(automaton_, label);
  Knowledge& knowledge = context_.knowledge();
  const Premises& premises = context_.premises;
  const auto in_order = [&] { return !context_.reorder && context_.sender_knows(label); };
  const auto unaided = [&] {
    return knowledge.decides_unaided(interaction.sender, label) ||
           knowledge.decides_unaided(interaction.receiver, label);
  };
  if (premises.applies(kSenderKnowsInOrder, in_order) || premises.applies(kDecidedUnaided, unaided))
    return std::nullopt;

  doubtful_ = true;
  std::vector<std::string> unsent;
  for (const std::uint32_t number : sets_[at.unsent]) unsent.push_back(variables_[number]);
  const Lookahead::Acceptance acceptance = lookahead_.acceptance(at.state, label, unsent);
  exact_ = exact_ && acceptance.exact;
  if (acceptance.payloads.is_true() || ((at.unsent == 0 || !acceptance.premature) && is_covered())) return std::nullopt;
  const auto on_every_path = [&] {
    return context_.sender_knows(label) && at.past_guard == 0 && !acceptance.premature &&
           !lookahead_.passes_guard(at.state);
  };
  if (premises.applies(kSenderKnowsOnEveryPath, on_every_path)) return std::nullopt;
  return acceptance.payloads;
}

}  // namespace pavane
