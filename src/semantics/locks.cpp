#include "semantics/locks.hpp"

#include <algorithm>
#include <map>

#include "semantics/role_product.hpp"

namespace pavane {
namespace {

class StallSearch {
 public:
  StallSearch(const Automaton& automaton, Views& protocol_views, const Unfolding& unfolding, const Run& start,
              Budget& budget)
      : protocol_views_(protocol_views),
        unfolding_(unfolding),
        roles_(static_cast<RoleId>(automaton.roles().size())),
        budget_(budget),
        product_(automaton, unfolding, start, false, budget) {}

  Stalls search() {
    Stalls stalls;
    // Half of the budget is kept for the locks.
    for (const std::size_t kept = budget_.left() / 2; product_.expanded() < product_.size() && budget_.left() > kept;) {
      stalls.lock = stalls.deadlock = deadlock_at(product_.expand_next());
      if (stalls.deadlock) return stalls;
    }
    stalls.complete = product_.expanded() == product_.size();
    for (RoleId role = 0; role < roles_ && !stalls.lock; ++role) stalls.lock = lock_of(role);
    return stalls;
  }

 private:
  using Move = RoleProduct::Move;

  bool is_final(std::uint32_t state, RoleId role) {
    const ViewState view = product_.view(state, role);
    const auto [entry, fresh] = finals_.try_emplace({role, view});
    const auto may_stop = [&](StateId at) { return protocol_views_.of(role).may_stop_at(unfolding_.origins[at]); };
    if (fresh) entry->second = std::ranges::any_of(product_.views_of(role).entries(view), may_stop);
    return entry->second;
  }

  std::optional<Stall> deadlock_at(std::uint32_t state) {
    std::vector<RoleId> waiting;
    for (RoleId role = 0; role < roles_ && product_.moves(state).empty(); ++role) {
      if (!is_final(state, role)) waiting.push_back(role);
    }
    return waiting.empty() ? std::nullopt : std::optional(Stall{product_.path_to(state), {}, std::move(waiting)});
  }

  // The states from which the role may act again, counting those that have not been looked at.
  std::vector<bool> with_turn_to_come(RoleId role) {
    struct Way {
      std::uint32_t source;
      std::uint32_t target;
    };
    std::vector<Way> ways;
    std::vector<std::uint32_t> turns;
    for (std::uint32_t state = 0; state < product_.expanded(); ++state) {
      for (const Move& move : product_.moves(state)) {
        ways.push_back({state, move.state});
        if (move.state >= product_.expanded() || product_.interaction(move.label).involves(role))
          turns.push_back(state);
      }
    }
    budget_.spend(ways.size());
    return nodes_leading_to(product_.size(), ways, std::move(turns));
  }

  // With no deadlock, a lock is a cycle of the other roles' messages.
  std::optional<Stall> lock_of(RoleId role) {
    const auto leaves_out = [&](const Move& move) {
      return move.state < product_.expanded() && !product_.interaction(move.label).involves(role);
    };
    const std::vector<bool> may_act = with_turn_to_come(role);
    const auto waits = [&](std::uint32_t state) {
      return !is_final(state, role) ||
             (!may_act[state] && product_.views_of(role).is_expected(product_.view(state, role)));
    };
    enum class Colour : std::uint8_t { New, OnPath, Done };
    std::vector<Colour> colours(product_.expanded(), Colour::New);
    for (std::uint32_t root = 0; root < product_.expanded(); ++root) {
      if (colours[root] != Colour::New || !waits(root)) continue;
      std::vector<std::pair<std::uint32_t, std::size_t>> path{{root, 0}};  // with the number of moves tried
      while (!path.empty()) {
        auto& [state, tried] = path.back();
        colours[state] = tried == product_.moves(state).size() ? Colour::Done : Colour::OnPath;
        if (colours[state] == Colour::Done) {
          path.pop_back();
          continue;
        }
        const Move move = product_.moves(state)[tried++];
        if (!leaves_out(move) || colours[move.state] == Colour::Done) continue;
        if (colours[move.state] == Colour::New) {
          path.emplace_back(move.state, 0);
          continue;
        }
        Stall stall{product_.path_to(move.state), {}, {role}};
        for (const auto& [on_path, count] : path) {
          if (on_path == move.state || !stall.cycle.empty())
            stall.cycle.push_back(unfolding_.messages[product_.moves(on_path)[count - 1].label]);
        }
        return stall;
      }
    }
    return std::nullopt;
  }

  Views& protocol_views_;
  const Unfolding& unfolding_;
  RoleId roles_;
  Budget& budget_;
  RoleProduct product_;
  std::map<std::pair<RoleId, ViewState>, bool> finals_;
};

}  // namespace

Stalls find_stalls(const Automaton& automaton, Views& views, const Unfolding& unfolding, const Run& start,
                   Budget& budget) {
  return StallSearch(automaton, views, unfolding, start, budget).search();
}

}  // namespace pavane
