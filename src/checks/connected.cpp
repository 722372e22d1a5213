// No message passes between roles that are not connected, and no two connect twice. Each pair of roles is asked about
// on two copies of the automaton, one for while they are connected and one for while they are not.
#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "checks/context.hpp"
#include "checks/wording.hpp"

namespace pavane {
namespace {

// No path gets to a message of the pair in the wrong copy, so no run does.
const Rule kConnectedOnEveryPath{"connected-on-every-path"};

using UnorderedPair = std::array<RoleId, 2>;

UnorderedPair pair_of(RoleId one, RoleId other) { return {std::min(one, other), std::max(one, other)}; }

class ConnectionCheck {
 public:
  ConnectionCheck(Context& context, UnorderedPair pair)
      : context_(context), automaton_(context.automaton), pair_(pair) {
    places_.number({automaton_.initial(), automaton_.parts().starts_connected ? 1U : 0U});
    for (Location at = 0; at < places_.size(); ++at) {
      for (const TransitionId id : automaton_.outgoing(places_[at][0])) follow(at, id);
    }
  }

  void decide(Obligation& obligation) {
    if (kConnectedOnEveryPath.applies([&] { return faults_.empty(); })) {
      obligation.method = "from the order of the messages, on every path";
      return accept_claim(obligation);
    }
    Finding finding = Engine(system(), context_.solver, context_.record_queries).reach(goals());
    if (!found_bad_run(obligation, finding)) return;
    Run run;
    for (Move& move : finding.moves)
      run.push_back({links_[move.edge].transition, std::move(move.inputs), finding.calls});
    const TransitionId id = faults_[finding.goal].transition;
    run.push_back({id, std::move(finding.inputs), finding.calls});
    obligation.evidence.push_back({"after", context_.trace_of(run)});
    const Interaction& message = automaton_.interaction(id);
    obligation.span = message.span;
    obligation.role = context_.role(message.sender);
    conclude(obligation, Verdict::Fails,
             message.connects ? fmt::format("{} can connect to {} when they are connected already", obligation.role,
                                            context_.role(message.receiver))
                              : fmt::format("{} can send {} to {} when they are not connected", obligation.role,
                                            tag_of(automaton_, id), context_.role(message.receiver)));
  }

 private:
  struct Link {
    Location source;
    Location target;
    TransitionId transition;
  };

  void follow(Location at, TransitionId id) {
    const Transition& transition = automaton_.transition(id);
    bool connected = places_[at][1] != 0;
    for (const Iteration& iteration : transition.iterations) {
      const Loop& loop = automaton_.loops()[iteration.loop];
      if (loop.kind == Loop::Disconnect && pair_of(loop.parting[0], loop.parting[1]) == pair_) connected = false;
    }
    if (const auto& message = transition.interaction; message && pair_of(message->sender, message->receiver) == pair_) {
      if (message->connects == connected) return faults_.push_back({at, at, id});
      connected = true;
    }
    links_.push_back({at, places_.number({transition.target, connected ? 1U : 0U}), id});
  }

  TransitionSystem system() const {
    TransitionSystem system;
    for (Location at = 0; at < places_.size(); ++at)
      system.places.push_back({declared_invariant(automaton_, places_[at][0])});
    for (const Link& link : links_) {
      Edge& edge = system.edges.emplace_back(edge_for(automaton_, link.transition));
      edge.source = link.source;
      edge.target = link.target;
    }
    return system;
  }

  std::vector<Goal> goals() const {
    std::vector<Goal> goals;
    goals.reserve(faults_.size());
    for (const Link& fault : faults_)
      goals.push_back(
          {fault.source, automaton_.positional_payload(fault.transition), automaton_.guard(fault.transition)});
    return goals;
  }

  Context& context_;
  const Automaton& automaton_;
  UnorderedPair pair_;
  Numbering<std::array<std::uint32_t, 2>> places_;  // a state, and whether they are connected
  std::vector<Link> links_;
  std::vector<Link> faults_;
};

}  // namespace

void plan_connections(const Automaton& automaton, Plan& plan) {
  const auto connects = [](const Transition& t) { return t.interaction && t.interaction->connects; };
  if (automaton.parts().starts_connected && std::ranges::none_of(automaton.transitions(), connects) &&
      std::ranges::count(automaton.loops(), Loop::Disconnect, &Loop::kind) == 0)
    return;
  std::set<UnorderedPair> planned;
  for (const Transition& transition : automaton.transitions()) {
    if (!transition.interaction) continue;
    const UnorderedPair pair = pair_of(transition.interaction->sender, transition.interaction->receiver);
    if (!planned.insert(pair).second) continue;
    const std::string subject = automaton.roles()[pair[0]] + " and " + automaton.roles()[pair[1]];
    plan.push_back({open_question(Kind::Connected, subject, transition.span(), "",
                                  subject + " are connected, once, whenever they talk"),
                    [pair](Context& context, Obligation& obligation) {
                      ConnectionCheck(context, pair).decide(obligation);
                      return true;
                    }});
  }
}

}  // namespace pavane
