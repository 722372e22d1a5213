// The arms of a `par` share no pair of roles and no variable, so what one does never depends on how far another is.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "automaton/building/scopes.hpp"
#include "automaton/building/steps.hpp"

namespace pavane::building {
namespace {

// As `=x` does, which binds x again but changes nothing.
bool keeps_value(const Edge& edge, const Variable& variable) {
  const Term unchanged = equal(Term::variable(variable), Term::variable(previous_of(variable)));
  return edge.send() != nullptr && std::ranges::count(conjuncts(edge.send()->assertion), unchanged) > 0;
}

class ArmChecker {
 public:
  ArmChecker(const Draft& draft, DiagnosticLog& log) : draft_(draft), log_(log), reads_(draft.edges.size()) {
    for (EdgeId id = 0; id < draft.edges.size(); ++id) find_reads(id);
    for (const Property& property : draft.parts.properties) {
      for (const EventSet* events : {&property.first, &property.second}) {
        for (const EventSet::Match& match : events->matches) reads_after(match.transition, match.where);
      }
    }
  }

  void check(const DraftFork& fork) {
    std::map<std::array<RoleId, 2>, Use> pairs;
    std::map<std::string, std::vector<Use>> binders;
    each_edge(fork, [&](Use use) {
      const Edge& edge = draft_.edges[use.edge];
      if (const auto pair = pair_of(edge)) {
        const Use first = pairs.try_emplace(*pair, use).first->second;
        if (first.arm != use.arm) report_pair(*pair, first, use);
      }
      for (const Variable& variable : bound_by(draft_, edge)) {
        if (keeps_value(edge, variable)) continue;
        std::vector<Use>& uses = binders[variable.name];
        if (uses.empty() || uses.back().arm != use.arm) uses.push_back(use);
      }
    });
    each_edge(fork, [&](Use use) {
      for (const std::string& name : reads_[use.edge]) {
        const auto bound = binders.find(name);
        if (bound == binders.end()) continue;
        const auto other = std::ranges::find_if(bound->second, [&](Use binder) { return binder.arm != use.arm; });
        if (other != bound->second.end()) report_name(use.edge, name, *other, "another arm binds it");
      }
    });
    for (const auto& [name, uses] : binders) {
      if (const auto reader = uses.size() > 1 ? first_reader(fork.join, name) : std::nullopt)
        report_name(*reader, name, uses[0], "several arms bind it");
    }
  }

 private:
  struct Use {
    std::size_t arm;
    EdgeId edge;
  };

  template <class Visit>
  void each_edge(const DraftFork& fork, Visit visit) const {
    for (std::size_t arm = 0; arm + 1 < fork.first_edges.size(); ++arm) {
      for (EdgeId id = fork.first_edges[arm]; id < fork.first_edges[arm + 1] && !log_.full(); ++id) visit(Use{arm, id});
    }
  }

  // For a term that sees what the edge binds.
  void reads_after(EdgeId id, const Term& term) {
    const std::vector<Variable> bound = bound_by(draft_, draft_.edges[id]);
    for (const Variable& variable : free_variables(term)) {
      if (std::ranges::count(bound, variable.name, &Variable::name) == 0) reads_[id].insert(variable.name);
    }
  }

  void find_reads(EdgeId id) {
    const Edge& edge = draft_.edges[id];
    for (const Claim& claim : edge.claims) reads_after(id, claim.condition);
    if (const Send* send = edge.send()) {
      reads_after(id, send->assertion);
      for (const Variable& variable : send->previous) reads_[id].insert(variable.name);
    } else if (const Iterate* iterate = edge.iterate()) {
      const Loop& loop = draft_.loops[iterate->loop].loop;
      reads_after(id, loop.invariant);
      for (const Term& term : loop.measure.terms) reads_after(id, term);
      for (const Term& argument : iterate->arguments) {
        for (const Variable& variable : free_variables(argument)) reads_[id].insert(variable.name);
      }
    }
  }

  std::optional<std::array<RoleId, 2>> pair_of(const Edge& edge) const {
    std::array<RoleId, 2> pair{};
    if (const Send* send = edge.send(); send != nullptr && !send->message->unseen) {
      pair = {send->sender, send->receiver};
    } else if (edge.iterate() != nullptr && draft_.loops[edge.iterate()->loop].loop.kind == Loop::Disconnect) {
      pair = draft_.loops[edge.iterate()->loop].loop.parting;
    } else {
      return std::nullopt;
    }
    std::ranges::sort(pair);
    return pair;
  }

  std::optional<EdgeId> first_reader(NodeId start, const std::string& name) const {
    std::set<NodeId> seen{start};
    for (std::vector<NodeId> pending{start}; !pending.empty();) {
      const NodeId node = pending.back();
      pending.pop_back();
      for (const EdgeId id : draft_.nodes[node].edges) {
        const Edge& edge = draft_.edges[id];
        if (reads_[id].contains(name)) return id;
        if (std::ranges::count(bound_by(draft_, edge), name, &Variable::name) == 0 && seen.insert(edge.target).second)
          pending.push_back(edge.target);
      }
    }
    return std::nullopt;
  }

  // The copies that `par i in …` makes of one line would each have the error.
  bool is_new(EdgeId id) { return reported_.insert(draft_.edges[id].place.range.begin).second; }
  int line_of(Use use) const { return draft_.edges[use.edge].place.span().line; }

  void report_pair(std::array<RoleId, 2> pair, Use first, Use second) {
    if (!is_new(second.edge)) return;
    log_.error(draft_.edges[second.edge].place.span(),
               fmt::format("two arms of this 'par' have messages between {} and {}",
                           in_quotes(draft_.parts.roles[pair[0]]), in_quotes(draft_.parts.roles[pair[1]])),
               fmt::format("the other is on line {}; put them in one arm", line_of(first)));
  }

  void report_name(EdgeId reader, const std::string& name, Use binder, std::string_view why) {
    if (!is_new(reader)) return;
    log_.error(draft_.edges[reader].place.span(),
               fmt::format("the value of {} here depends on the order of the arms, as {}", in_quotes(name), why),
               fmt::format("it is bound on line {}; give each arm a name of its own, such as '{}[i]'", line_of(binder),
                           name.substr(0, name.find('['))));
  }

  const Draft& draft_;
  DiagnosticLog& log_;
  std::vector<std::set<std::string>> reads_;  // by edge: the variables whose values at its source it uses
  std::set<std::uint32_t> reported_;
};

}  // namespace

void check_arms(const Draft& draft, DiagnosticLog& log) {
  if (draft.forks.empty()) return;
  ArmChecker checker(draft, log);
  for (const DraftFork& fork : draft.forks) checker.check(fork);
}

}  // namespace pavane::building
