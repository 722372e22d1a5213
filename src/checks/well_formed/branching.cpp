#include "checks/well_formed/branching.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "support/rule.hpp"

namespace pavane::well_formed {
namespace {

// A role in the first message of every branch is aware from the start, and there is no other role to confuse.
const Rule kAllRolesChoose{"all-roles-choose"};

void fail(Obligation& obligation, std::string message, std::string method) {
  obligation.verdict = Verdict::Fails;
  obligation.message = std::move(message);
  obligation.method = std::move(method);
}

}  // namespace

Branching::Branching(const Automaton& automaton, const MessageGraph& graph, DiamondSides& sides, Budget& budget)
    : automaton_(automaton), graph_(graph), sides_(sides), budget_(budget) {
  std::vector<bool> active(automaton.roles().size());
  for (const Transition& transition : automaton.transitions()) {
    if (transition.interaction)
      active[transition.interaction->sender] = active[transition.interaction->receiver] = true;
  }
  active_roles_ = static_cast<std::size_t>(std::count(active.begin(), active.end(), true));
}

Obligation Branching::obligation_at(StateId state) const {
  const std::vector<TransitionId>& branches = automaton_.outgoing(state);
  const Span& span = automaton_.states()[state].span;
  Obligation obligation{.kind = Kind::WellBranched,
                        .subject = "the choice that offers " + automaton_.describe(branches.front()),
                        .span = span.file ? span : automaton_.transition(branches.front()).span(),
                        .verdict = Verdict::Holds,
                        .message = "each role that this choice affects learns the branch",
                        .method = "no other role is affected"};
  std::map<LabelId, TransitionId> labels;
  for (const TransitionId id : branches) {
    const auto [earlier, fresh] = labels.try_emplace(automaton_.label(id), id);
    if (fresh) continue;
    obligation.role = automaton_.roles()[automaton_.interaction(id).receiver];
    fail(obligation,
         fmt::format("two branches start with {}, so its label does not tell {} which was taken",
                     automaton_.describe(id), obligation.role),
         "the first messages were compared");
    obligation.notes = {{"one branch starts here", automaton_.transition(earlier->second).span()},
                        {"and the other here; give it a label of its own", automaton_.transition(id).span()}};
    break;
  }
  return obligation;
}

std::vector<std::vector<Offer>> Branching::groups(NodeId node) const {
  std::map<RoleId, RoleId> leaders;
  const auto leader = [&](RoleId role) {
    RoleId top = role;
    while (leaders.try_emplace(top, top).first->second != top) top = leaders[top];
    return leaders[role] = top;
  };
  for (const Offer& offer : graph_.offers(node)) {
    const Interaction& message = automaton_.interaction(offer.transition);
    const RoleId joined = leader(message.sender);
    leaders[leader(message.receiver)] = joined;
  }
  std::map<RoleId, std::size_t> numbers;
  std::vector<std::vector<Offer>> groups;
  for (const Offer& offer : graph_.offers(node)) {
    const auto [entry, fresh] =
        numbers.try_emplace(leader(automaton_.interaction(offer.transition).sender), groups.size());
    if (fresh) groups.emplace_back();
    groups[entry->second].push_back(offer);
  }
  return groups;
}

void Branching::check_commuting(const std::vector<std::vector<Offer>>& groups, Obligation& obligation) {
  const auto after = [&](const Offer& first, const Offer& second) -> std::optional<NodeId> {
    for (const Offer& next : graph_.offers(first.target)) {
      budget_.spend();
      if (sides_.match(next.transition, second.transition)) return next.target;
    }
    return std::nullopt;
  };
  for (std::size_t i = 1; i < groups.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      for (const Offer& one : groups[j]) {
        for (const Offer& other : groups[i]) {
          const auto meeting = after(one, other);
          if (meeting && meeting == after(other, one)) continue;
          return fail(obligation,
                      fmt::format("{} and {} share no role, so both can happen, yet they are not allowed in either "
                                  "order with the same outcome",
                                  automaton_.describe(one.transition), automaton_.describe(other.transition)),
                      "both orders were followed");
        }
      }
    }
  }
  if (groups.size() > 1) obligation.method = "both orders were followed";
}

std::vector<RoleId> Branching::common_roles(const std::vector<Offer>& group) const {
  const Interaction& first = automaton_.interaction(group.front().transition);
  std::vector<RoleId> roles{first.sender, first.receiver};
  for (const Offer& offer : group) {
    std::erase_if(roles, [&](RoleId role) { return !automaton_.interaction(offer.transition).involves(role); });
  }
  return roles;
}

void Branching::check_choice(NodeId node, const std::vector<Offer>& group, Obligation& obligation) {
  const std::vector<RoleId> choosers = common_roles(group);
  if (choosers.empty()) {
    return fail(obligation, "no role takes part in all of the messages that compete here, so nobody makes the choice",
                "the first messages were compared");
  }
  if (kAllRolesChoose.applies([&] { return choosers.size() == active_roles_; })) return;
  if (!index_) index_.emplace(automaton_, graph_, budget_);
  obligation.method = "each two branches were followed until they meet or every role knows";
  if (const auto span = find_faulty_span(*index_, node, group, budget_)) explain(*span, choosers.front(), obligation);
}

// A long path is cut down to its beginning and the message at fault.
Note Branching::path_note(std::string_view title, const std::vector<TransitionId>& path, TransitionId highlight) const {
  constexpr std::size_t kMostShown = 6;
  const auto at_fault = static_cast<std::size_t>(std::ranges::find(path, highlight) - path.begin());
  std::string text(title);
  for (std::size_t i = 0; i < path.size(); ++i) {
    if (i < kMostShown || i == at_fault) {
      text += (i == 0 ? " " : ", ") + automaton_.describe(path[i]);
    } else if (i == kMostShown || i == at_fault + 1) {
      text += ", …";
    }
  }
  return {text, automaton_.transition(path.front()).span()};
}

void Branching::explain(const FaultySpan& span, RoleId chooser, Obligation& obligation) const {
  const auto [cause, role, id] = span.confusion;
  const auto wording = [](Confusion::Cause of) -> std::string_view {
    switch (of) {
      case Confusion::Cause::UnawarePartner:
        return "{0} is not told which branch {1} takes: its part first differs at {2}, and {3} has not by then "
               "been told in both";
      case Confusion::Cause::InBothBranches:
        return "{0} is not clearly told which branch {1} takes: {2} should tell it, but occurs in both branches";
      case Confusion::Cause::OnlyMore:
        return "{0} is not told which branch {1} takes: it sees the same messages in both, until only one goes on "
               "to {2}";
      case Confusion::Cause::JoinsUnaware:
        return "{0} takes part in only one of two branches of {1}'s choice, starting with {2}, and {3} is not told "
               "of the choice in both";
      case Confusion::Cause::ResumesUnaware:
        return "{0} is left out of one branch of {1}'s choice, and can go on from there with {2}, though {3} is not "
               "told of the choice";
      case Confusion::Cause::OpensOnlyOne:
        break;
    }
    return "{0} hears of {1}'s choice first in one branch, by {2}, but only later in another";
  };
  const auto& roles = automaton_.roles();
  const RoleId partner = partner_of(role, automaton_.interaction(id));
  obligation.verdict = Verdict::Fails;
  obligation.role = roles[role];
  obligation.message =
      fmt::format(fmt::runtime(wording(cause)), roles[role], roles[chooser], automaton_.describe(id), roles[partner]);
  obligation.notes = {path_note("one branch:", span.paths[0], id), path_note("the other:", span.paths[1], id)};
  if (cause == Confusion::Cause::OpensOnlyOne) {
    obligation.notes.push_back({"let both branches start with a message between the same two roles"});
    return;
  }
  const bool blames_partner = cause == Confusion::Cause::JoinsUnaware || cause == Confusion::Cause::ResumesUnaware;
  const RoleId untold = blames_partner ? partner : role;
  obligation.notes.push_back({fmt::format("early in each branch, let {} send {} a label that the other branch lacks",
                                          roles[chooser], roles[untold])});
}

}  // namespace pavane::well_formed
