#include "checks/views/turns.hpp"

#include <algorithm>

#include "automaton/offers.hpp"
#include "semantics/transitions.hpp"

namespace pavane {

bool always_knows_whose_turn_it_is(const Automaton& automaton, ViewAutomaton& views) {
  for (ViewState view = 0; view < views.size(); ++view) {
    const std::vector<ViewAutomaton::Move>& moves = views.moves(view);
    const auto is_sure = [&](const ViewAutomaton::Move& move) {
      const auto offers_it = [&](StateId state) {
        return only_iterates(automaton, state) || !offered_at(automaton, state, move.label).empty();
      };
      const RoleId sender = message_in(automaton, move.label).sender;
      return sender == message_in(automaton, moves[0].label).sender &&
             (sender != views.role() || std::ranges::all_of(views.possible(view), offers_it));
    };
    if (!std::ranges::all_of(moves, is_sure)) return false;
  }
  return true;
}

}  // namespace pavane
