// Realisability: the projected system has no run that the protocol lacks. The first such run ends in a message of some
// sender and receiver, so it is enough to look at one pair of roles at a time.
#include <fmt/core.h>

#include <algorithm>

#include "automaton/offers.hpp"
#include "checks/network/safety.hpp"
#include "checks/system/pair_walk.hpp"
#include "checks/system/projected_system.hpp"
#include "checks/views/turns.hpp"
#include "checks/wording.hpp"
#include "semantics/replay.hpp"
#include "semantics/role_product.hpp"
#include "semantics/transitions.hpp"
#include "support/limits/checks.hpp"

namespace pavane {
namespace {

using RolePair = std::array<RoleId, 2>;

// The first run that the protocol lacks ends in a message of some pair, whose walk would have found it.
const Rule kNoPairGoesWrong{"no-pair-goes-wrong"};
// This is the definition: every run of the projected system is one of the protocol, even with no overtaking.
const Rule kKeepsWrittenOrder{"keeps-written-order"};
// What a role that takes part in every message is willing to do is what the protocol allows next.
const Rule kOneRoleSeesAll{"one-role-sees-all"};
// With one path and [Pass], two roles that are both ready for each other have counted their way to the same message,
// and only the assertion could forbid it. The sender evaluates that from its own messages.
const ConditionalRule kCountsAlong{"counts-along", {Kind::Invariant}};
// Where no message has a like one beside it and every role knows whose turn it is, the labels are safe over queues, and
// so realisable under [Pass]. Only a payload could then be wrong, and each sender decides that from its own messages.
const ConditionalRule kAllKnowTheirTurn{"all-know-their-turn", {Kind::Invariant}};

// Turns what the engine has found into a story, and believes nothing that it has not checked: `replay` must refuse the
// run, and each role must have a run of the protocol, accepted by the evaluator, that gives it its view.
class Story {
 public:
  Story(Context& context, const ViewAnswer& found)
      : context_(context), automaton_(context.automaton), calls_(found.calls) {
    const LabelId label = found.tag;
    messages_ = found.seen;
    add_known(found.run);
    std::optional<Step> last;
    for (std::size_t side = 0; side < 2; ++side) {
      for (const TransitionId id : offered_at(automaton_, found.situation.believed.at(side), label)) {
        Run belief = found.beliefs.at(side);
        belief.push_back({id, found.inputs, calls_});
        if (add_known(belief) && !last) last = belief.back();
      }
    }
    messages_.push_back(last.value_or(Step{example_of(automaton_, label), found.inputs}));
  }

  Story(Context& context, Run messages)
      : context_(context), automaton_(context.automaton), messages_(std::move(messages)) {}

  // Returns why not, if the story cannot be told.
  std::optional<std::string> tell(Obligation& obligation) {
    const ReplayResult result =
        replay(automaton_, trace_of_messages(automaton_, messages_), context_.reorder, context_.solver.oracle());
    if (result.outcome == ReplayResult::Outcome::Undecided) return result.reason;
    if (result.outcome == ReplayResult::Outcome::Allowed)
      return "a run goes wrong if one of two overlapping branches is taken, and not if the other is";
    messages_.resize(result.step + 1);
    return tell_as_forbidden(obligation, {result.reason, result.span});
  }

  std::optional<std::string> tell_as_forbidden(Obligation& obligation, Note reason) {
    const Interaction& last = automaton_.interaction(messages_.back().transition);
    std::vector<Evidence> beliefs;
    std::vector<RoleId> roles{last.sender, last.receiver};
    for (RoleId role = 0; role < automaton_.roles().size(); ++role) {
      if (!last.involves(role)) roles.push_back(role);
    }
    for (const RoleId role : roles) {
      const auto belief = belief_of(role);
      if (!belief)
        return fmt::format("{} may run ahead of a branch that the values have closed",
                           automaton_.describe(messages_.back().transition));
      if (last.involves(role)) beliefs.push_back({context_.role(role) + " believes", context_.trace_of(*belief)});
    }
    conclude(obligation, Verdict::Fails,
             fmt::format("{} can send {} to {} when the protocol does not allow it", context_.role(last.sender),
                         tag_of(automaton_, messages_.back().transition), context_.role(last.receiver)));
    obligation.span = last.span;
    obligation.role = context_.role(last.sender);
    obligation.evidence.clear();
    show_run(obligation, "the roles can run", trace_of_messages(automaton_, messages_), calls_);
    std::ranges::move(beliefs, std::back_inserter(obligation.evidence));
    obligation.notes.push_back(std::move(reason));
    context_.forbidden_runs.emplace_back(messages_).back().calls = calls_;
    return std::nullopt;
  }

 private:
  bool add_known(const Run& run) {
    const bool is_run = execute(automaton_, run, context_.solver.oracle()).has_value();
    if (is_run) known_.push_back(run);
    return is_run;
  }

  // The beginning of a run that gives the role the view, if it has one.
  std::optional<Run> up_to_view(const Run& run, RoleId role, const Run& view) const {
    std::size_t length = 0;
    for (const Step& seen : view) {
      while (length < run.size() && !automaton_.transition(run[length].transition).involves(role)) ++length;
      if (length == run.size() || !same_message(automaton_, run[length], seen)) return std::nullopt;
      ++length;
    }
    return Run(run.begin(), run.begin() + static_cast<std::ptrdiff_t>(length));
  }

  std::optional<Run> belief_of(RoleId role) {
    const Run view = messages_of(automaton_, messages_, role);
    for (const Run& run : known_) {
      if (auto belief = up_to_view(run, role, view)) return belief;
    }
    ProjectedSystem system(context_);
    system.rely_on(calls_);
    const ViewAnswer found = system.belief(role, view);
    if (found.status != Reachability::Reachable || !add_known(found.beliefs[0])) return std::nullopt;
    calls_ = found.calls;
    return up_to_view(known_.back(), role, view);
  }

  Context& context_;
  const Automaton& automaton_;
  CallTable calls_;  // that all the beliefs rely on
  Run messages_;
  std::vector<Run> known_;
};

// Asks about the beliefs of the roles in `observers`. Leaving one of the pair out only allows more.
ViewAnswer examine(Context& context, const PairWalk& walk, const std::vector<RoleId>& observers) {
  const Automaton& automaton = context.automaton;
  std::vector<std::uint32_t> ends;
  for (const auto& [node, suspicions] : walk.suspicions()) ends.push_back(node);
  const auto aims = [&](const Situation& situation) {
    std::vector<Aim> result;
    for (const auto& [label, allowed] : walk.suspicions().at(situation.node)) {
      std::vector<Term> parts;
      for (std::size_t i = 0; i < observers.size(); ++i)
        parts.push_back(willingness(automaton, situation.believed.at(i), label, i));
      parts.push_back(negate(allowed));
      result.push_back({automaton.positional_payload(example_of(automaton, label)), conjoin(parts), label});
    }
    return result;
  };
  return search_views(automaton, {walk.track(), observers, ends, aims}, context.solver, context.record_queries);
}

// Returns whether the obligation has failed. Throws GaveUp if it cannot clear the suspicions either.
bool confirms_suspicion(Context& context, const PairWalk& walk, RolePair pair, Obligation& obligation) {
  if (walk.suspicions().empty()) return false;
  ViewAnswer found = examine(context, walk, {pair[0], pair[1]});
  for (const RoleId alone : pair) {
    if (found.status != Reachability::Unknown) break;
    if (ViewAnswer simpler = examine(context, walk, {alone}); simpler.status == Reachability::Unreachable)
      found = std::move(simpler);
  }
  const auto giving_up = [&](const std::string& reason) {
    const LabelId label = walk.suspicions().begin()->second[0].label;
    return GaveUp(fmt::format("only the values could keep {} from coming out of turn, and {}",
                              context.automaton.describe(example_of(context.automaton, label)), reason));
  };
  if (found.status == Reachability::Unknown) throw giving_up(found.method);
  if (found.status == Reachability::Unreachable) {
    obligation.method = "by walking the protocol beside each pair of roles; values rule out what the labels leave open";
    std::ranges::move(found.queries, std::back_inserter(obligation.queries));
    return false;
  }
  if (const auto trouble = Story(context, found).tell(obligation)) throw GaveUp(*trouble);
  obligation.method = "by walking the protocol beside the two roles, and replaying the run that was found";
  obligation.queries = std::move(found.queries);
  return true;
}

bool pair_goes_wrong(Context& context, RolePair pair, Obligation& obligation) {
  Lookahead lookahead(context, pair);
  for (const bool thorough : {false, true}) {
    const PairWalk walk(context, pair, lookahead, thorough);
    if (confirms_suspicion(context, walk, pair, obligation)) return true;
    if (!walk.exact())
      throw GaveUp(fmt::format("a message between {} and {} can run ahead of a loop that changes what it asserts",
                               context.role(pair[0]), context.role(pair[1])));
    if (!walk.calls_for_thorough_walk()) break;
  }
  return false;
}

// The pairs that exchange messages, but for those that are plainly safe, in order of their first message.
std::vector<RolePair> pairs_to_walk(Context& context) {
  const Automaton& automaton = context.automaton;
  const bool one_path = context.reorder && !context.shape().has_choice;
  Numbering<RolePair> pairs;
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    if (!automaton.transition(id).interaction) continue;
    const RoleId sender = automaton.interaction(id).sender;
    const RoleId receiver = automaton.interaction(id).receiver;
    const auto one_sees_all = [&] {
      return context.views().sees_everything(sender) || context.views().sees_everything(receiver);
    };
    const auto counts_along = [&] { return one_path && context.knowledge().evaluates_unaided(sender, id); };
    if (kOneRoleSeesAll.applies(one_sees_all) || context.premises.applies(kCountsAlong, counts_along)) continue;
    pairs.number({std::min(sender, receiver), std::max(sender, receiver)});
  }
  std::vector<RolePair> result;
  for (std::uint32_t i = 0; i < pairs.size(); ++i) result.push_back(pairs[i]);
  return result;
}

bool all_know_their_turn(Context& context) {
  const Automaton& automaton = context.automaton;
  Knowledge& knowledge = context.knowledge();
  if (!context.reorder || !context.shape().one_sender_to_a_state || !knowledge.labels_differ()) return false;
  try {
    for (RoleId role = 0; role < automaton.roles().size(); ++role) {
      if (!always_knows_whose_turn_it_is(automaton, context.views().of(role))) return false;
    }
  } catch (const GaveUp&) {  // the pairs may not need this role's views
    context.solver.deadline().throw_if_passed();
    return false;
  }
  for (LabelId label = 0; label < automaton.label_count(); ++label) {
    if (!knowledge.decides_unaided(message_in(automaton, label).sender, label)) return false;
  }
  return true;
}

// For what the pairs leave open, as where a message fits two branches. Returns whether it has settled the obligation.
bool settled_by_all_roles(Context& context, Obligation& obligation) {
  const Unfolding* unfolding = context.unfolding(false);
  if (unfolding == nullptr) return false;
  Budget budget(limits::checks::kRoleProductSteps, context.solver.deadline(), "the roles have too many states");
  RoleProduct product(context.automaton, *unfolding, {}, true, budget);
  obligation.method = "by searching the product of all roles";
  std::size_t strays = 0;
  while (product.expanded() < product.size()) {
    const std::uint32_t state = product.expand_next();
    for (const RoleProduct::Move& move : product.moves(state)) {
      if (!product.has_left_protocol(move.state)) continue;
      if (++strays > limits::checks::kMostStraysReplayed) return false;
      Run messages = product.path_to(state);
      messages.push_back(unfolding->messages[move.label]);
      if (!Story(context, std::move(messages)).tell(obligation)) return true;
    }
  }
  if (!kKeepsWrittenOrder.applies([&] { return strays == 0; })) return false;
  accept_claim(obligation);
  return true;
}

bool check_realisability(Context& context, Obligation& obligation) {
  const std::vector<RolePair> pairs = pairs_to_walk(context);
  if (context.premises.applies(kAllKnowTheirTurn, [&] { return !pairs.empty() && all_know_their_turn(context); })) {
    obligation.method = "each role always knows whose turn it is";
    accept_claim(obligation);
    return true;
  }
  obligation.method = pairs.empty() ? "in each message, one of the roles knows where the protocol stands"
                                    : "by walking the protocol beside each pair of roles";
  std::optional<std::string> trouble;
  for (const RolePair& pair : pairs) {
    try {
      if (pair_goes_wrong(context, pair, obligation)) return true;
    } catch (const GaveUp& stop) {
      context.solver.deadline().throw_if_passed();
      if (!trouble) trouble = stop.what();
    }
  }
  if (!trouble && kNoPairGoesWrong.applies([] { return true; })) {
    accept_claim(obligation);
  } else if (!settled_by_all_roles(context, obligation)) {
    throw GaveUp(trouble.value_or(kOutOfWork));
  }
  return true;
}

// Interleaved arms have states with several senders, where [Pass] says nothing. There a run is allowed if it differs
// from one of the protocol only in the order of messages that share no role, which is safety on a rendezvous.
bool check_with_arms(Context& context, Obligation& obligation) {
  Obligation as_written = obligation;
  try {
    check_realisability(context, as_written);
    if (as_written.verdict == Verdict::Holds || !protocol_allows(context, context.forbidden_runs.back())) {
      obligation = std::move(as_written);
      return true;
    }
  } catch (const GaveUp&) {
    context.solver.deadline().throw_if_passed();
  }
  context.forbidden_runs.clear();
  const Safety safety = safety_by_search(context, Network::Synchronous, false);
  obligation.method = safety.method;
  if (!safety.fault) {
    accept_claim(obligation);
    return true;
  }
  Run messages;
  for (const Action& action : safety.fault->traffic.schedule()) {
    if (!action.takes) messages.push_back(action.message);
  }
  const Note reason{"no run of the protocol gives all the roles these views"};
  if (const auto trouble = Story(context, std::move(messages)).tell_as_forbidden(obligation, reason))
    throw GaveUp(*trouble);
  return true;
}

}  // namespace

void plan_realisability(const Automaton& automaton, Plan& plan) {
  plan.push_back({open_question(Kind::Realisable, automaton.name(), automaton.span(), "",
                                "roles that act on what they have seen do only what the protocol allows"),
                  [](Context& context, Obligation& o) {
                    return (context.reorders_arms ? check_with_arms : check_realisability)(context, o);
                  }});
}

}  // namespace pavane
