#include <algorithm>

#include "automaton/offers.hpp"
#include "checks/system/stall.hpp"
#include "logic/simplify.hpp"

namespace pavane {
namespace {

constexpr std::size_t kMostStallWork = 3'000'000;

// A message for each label, or nothing if values matter.
std::optional<std::vector<Step>> sample_messages(Context& context) {
  const Automaton& automaton = context.automaton;
  if (!context.holds(Kind::Invariant)) return std::nullopt;
  std::vector<Step> samples(automaton.label_count());
  for (LabelId label = 0; label < samples.size(); ++label) {
    const TransitionId example = example_of(automaton, label);
    const Term assertion = simplify(assertion_at_source(automaton, example));
    const auto differs = [&](TransitionId id) { return simplify(assertion_at_source(automaton, id)) != assertion; };
    if (!state_variables(assertion).empty() || std::ranges::any_of(automaton.with_label(label), differs))
      return std::nullopt;
    const Answer answer = context.solver.check(assertion);
    if (!answer.model) return std::nullopt;
    Step step{example, {}};
    for (const Variable& variable : automaton.positional_payload(example)) {
      const auto value = answer.model->find(variable.name);
      step.payload.push_back(value == answer.model->end() ? default_value(variable.sort) : value->second);
    }
    samples[label] = std::move(step);
  }
  return samples;
}

class LabelProduct {
 public:
  LabelProduct(Context& context, std::vector<Step> samples)
      : context_(context), roles_(static_cast<RoleId>(context.automaton.roles().size())), samples_(std::move(samples)) {
    arrivals_.emplace_back();
    states_.number(std::vector<ViewState>(roles_));
  }

  StallSearch search() {
    StallSearch result;
    result.method = "by searching the product of all roles";
    while (moves_.size() < states_.size() && work_ < kMostStallWork) {
      const auto state = static_cast<std::uint32_t>(moves_.size());
      expand(state);
      if (!moves_[state].empty()) continue;
      Stall stall{path_to(state), {}, {}};
      for (RoleId role = 0; role < roles_; ++role) {
        if (!is_final(state, role)) stall.waiting.push_back(role);
      }
      if (stall.waiting.empty()) continue;
      result.deadlock = result.lock = std::move(stall);
      return result;
    }
    result.complete = moves_.size() == states_.size();
    for (RoleId role = 0; role < roles_ && !result.lock; ++role) {
      work_ += states_.size();
      if (work_ > 2 * kMostStallWork) return {};
      result.lock = lock_of(role);
    }
    return result;
  }

 private:
  struct Link {
    LabelId label = 0;
    std::uint32_t state = 0;
  };

  const Interaction& interaction(LabelId label) const {
    return context_.automaton.interaction(samples_[label].transition);
  }
  bool is_final(std::uint32_t state, RoleId role) { return context_.views().of(role).is_final(states_[state][role]); }

  void expand(std::uint32_t state) {
    context_.solver.deadline().throw_if_passed();
    moves_.emplace_back();
    for (RoleId sender = 0; sender < roles_; ++sender) {
      for (const auto& [label, sent] : context_.views().of(sender).moves(states_[state][sender])) {
        ++work_;
        const RoleId receiver = interaction(label).receiver;
        if (receiver == sender) continue;
        const auto received = context_.views().of(receiver).after(states_[state][receiver], label);
        if (!received) continue;
        std::vector<ViewState> next = states_[state];
        next[sender] = sent;
        next[receiver] = *received;
        work_ += roles_ + kCostOfAMove;
        moves_[state].push_back({label, states_.number(std::move(next))});
        if (arrivals_.size() < states_.size()) arrivals_.push_back({label, state});
      }
    }
  }

  Run path_to(std::uint32_t state) const {
    Run messages;
    for (; state != 0; state = arrivals_[state].state) messages.push_back(samples_[arrivals_[state].label]);
    std::ranges::reverse(messages);
    return messages;
  }

  // The states from which the role may act again, counting those that have not been looked at.
  std::vector<bool> with_turn_to_come(RoleId role) const {
    struct Way {
      std::uint32_t source;
      std::uint32_t target;
    };
    std::vector<Way> ways;
    std::vector<std::uint32_t> turns;
    for (std::uint32_t state = 0; state < moves_.size(); ++state) {
      for (const Link& move : moves_[state]) {
        ways.push_back({state, move.state});
        if (move.state >= moves_.size() || interaction(move.label).involves(role)) turns.push_back(state);
      }
    }
    return nodes_leading_to(states_.size(), ways, std::move(turns));
  }

  // With no deadlock, a lock is a cycle of the other roles' messages, while this one is not final or expects a turn
  // that can no longer come.
  std::optional<Stall> lock_of(RoleId role) {
    context_.solver.deadline().throw_if_passed();
    const auto leaves_out = [&](const Link& move) {
      return move.state < moves_.size() && !interaction(move.label).involves(role);
    };
    const std::vector<bool> may_act = with_turn_to_come(role);
    const auto waits = [&](std::uint32_t state) {
      return !is_final(state, role) || (!may_act[state] && context_.views().of(role).is_expected(states_[state][role]));
    };
    enum Colour : std::uint8_t { kNew, kOnPath, kDone };
    std::vector<Colour> colours(moves_.size(), kNew);
    for (std::uint32_t root = 0; root < moves_.size(); ++root) {
      if (colours[root] != kNew || !waits(root)) continue;
      std::vector<std::pair<std::uint32_t, std::size_t>> path{{root, 0}};  // with the number of moves tried
      while (!path.empty()) {
        auto& [state, tried] = path.back();
        colours[state] = tried == moves_[state].size() ? kDone : kOnPath;
        if (colours[state] == kDone) {
          path.pop_back();
          continue;
        }
        const Link move = moves_[state][tried++];
        if (!leaves_out(move) || colours[move.state] == kDone) continue;
        if (colours[move.state] == kNew) {
          path.emplace_back(move.state, 0);
          continue;
        }
        Stall stall{path_to(move.state), {}, {role}};
        for (const auto& [on_path, count] : path) {
          if (on_path == move.state || !stall.cycle.empty())
            stall.cycle.push_back(samples_[moves_[on_path][count - 1].label]);
        }
        return stall;
      }
    }
    return std::nullopt;
  }

  static constexpr std::size_t kCostOfAMove = 8;

  Context& context_;
  RoleId roles_;
  std::vector<Step> samples_;
  Numbering<std::vector<ViewState>> states_;
  std::vector<std::vector<Link>> moves_;
  std::vector<Link> arrivals_;  // how each state was first reached
  std::size_t work_ = 0;
};

}  // namespace

StallSearch search_stalls_by_labels(Context& context) {
  auto samples = sample_messages(context);
  return samples ? LabelProduct(context, std::move(*samples)).search() : StallSearch();
}

}  // namespace pavane
