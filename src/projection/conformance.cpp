#include "projection/conformance.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace pavane {
namespace {

bool asserts_nothing(const Automaton& automaton) {
  const auto is_open = [](const Transition& t) { return !t.interaction || t.interaction->assertion.is_true(); };
  return std::ranges::all_of(automaton.transitions(), is_open) &&
         std::ranges::all_of(automaton.loops(), [](const Loop& loop) { return loop.invariant.is_true(); });
}

// Whether the transition is what the role does in the interaction.
bool plays(const LocalTransition& local, const Automaton& automaton, const Interaction& message, RoleId role) {
  const bool sends = message.sender == role;
  return message.involves(role) && sends == (local.action == LocalTransition::Action::Send) &&
         local.peer == automaton.roles()[sends ? message.receiver : message.sender] && local.label == message.tag &&
         std::ranges::equal(local.payload, message.payload, {}, &Variable::sort, &Variable::sort);
}

}  // namespace

std::optional<std::string> departure_from_view(const LocalMachine& machine, const Automaton& automaton,
                                               ViewAutomaton& view) {
  const bool must_agree = asserts_nothing(automaton);
  Numbering<std::array<std::uint32_t, 2>> pairs;
  for (std::uint32_t next = pairs.number({0, 0}); next < pairs.size(); ++next) {
    const auto [state, seen] = pairs[next];
    const bool final = machine.states[state].final;
    if (final != view.is_final(seen) && (final || must_agree))
      return fmt::format("state {} {} final", state, final ? "should not be" : "should be");
    std::vector<LabelId> labels;
    auto each = std::ranges::lower_bound(machine.transitions, state, {}, &LocalTransition::source);
    for (; each != machine.transitions.end() && each->source == state; ++each) {
      const LocalTransition& local = *each;
      const TransitionId origin = local.origins.at(0);
      const std::optional<ViewState> after = view.after(seen, automaton.label(origin));
      if (!after || !plays(local, automaton, automaton.interaction(origin), view.role()))
        return fmt::format("state {} allows {} with {}, which no path does", state, local.label, local.peer);
      pairs.number({local.target, *after});
      labels.push_back(automaton.label(origin));
    }
    std::ranges::sort(labels);
    if (must_agree && !std::ranges::equal(labels, view.moves(seen), {}, {}, &ViewAutomaton::Move::label))
      return fmt::format("state {} does not allow each message of the view once", state);
  }
  return std::nullopt;
}

}  // namespace pavane
