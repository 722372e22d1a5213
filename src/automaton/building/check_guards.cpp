// One search over the edges that carry no message. Each node sums up where they lead, so nested choices share work.
#include <fmt/format.h>

#include "automaton/building/steps.hpp"

namespace pavane::building {
namespace {

// The first messages after a node. Two senders are enough to tell that one of them is not the chooser.
struct Opening {
  const Edge* first = nullptr;
  const Edge* by_another = nullptr;
  bool may_end = false;
  const Edge* fork = nullptr;  // a `par` that comes before any message

  void add(const Edge* message) {
    if (first == nullptr) {
      first = message;
    } else if (by_another == nullptr && message != nullptr && message->send()->sender != first->send()->sender) {
      by_another = message;
    }
  }
};

class GuardChecker {
 public:
  GuardChecker(const Draft& draft, DiagnosticLog& log)
      : draft_(draft), log_(log), openings_(draft.nodes.size()), marks_(draft.nodes.size(), Mark::New) {}

  void run() {
    for (const NodeId node : draft_.reverse_postorder()) {
      if (marks_[node] == Mark::New && !log_.full()) search(node);
    }
  }

 private:
  enum class Mark : std::uint8_t { New, Open, Done };

  void search(NodeId start) {
    std::vector<std::pair<NodeId, std::size_t>> path{{start, 0}};
    marks_[start] = Mark::Open;
    while (!path.empty()) {
      auto& [node, taken] = path.back();
      if (taken == draft_.nodes[node].edges.size()) {
        finish(node);
        path.pop_back();
        continue;
      }
      const Edge& edge = draft_.edges[draft_.nodes[node].edges[taken++]];
      if (edge.send() != nullptr || marks_[edge.target] == Mark::Done) continue;
      if (marks_[edge.target] == Mark::Open) {
        log_.error(edge.place.span(), "this loop can come round with no message",
                   "send a message on every way round it");
      } else {
        marks_[edge.target] = Mark::Open;
        path.emplace_back(edge.target, 0);
      }
    }
  }

  void finish(NodeId id) {
    const Node& node = draft_.nodes[id];
    Opening all{.may_end = node.edges.empty()};
    for (const EdgeId edge_id : node.edges) {
      const Edge& edge = draft_.edges[edge_id];
      Opening branch = edge.send() != nullptr ? Opening{&edge} : openings_[edge.target];
      if (edge.iterate() != nullptr && draft_.loops[edge.iterate()->loop].loop.is_marker()) branch.fork = &edge;
      if (node.chooser && !check_branch(edge, branch, *node.chooser)) continue;
      if (branch.fork != nullptr) all.fork = branch.fork;
      all.add(branch.first);
      all.add(branch.by_another);
      all.may_end = all.may_end || branch.may_end;
    }
    openings_[id] = all;
    marks_[id] = Mark::Done;
  }

  bool check_branch(const Edge& branch, const Opening& opening, RoleId chooser) {
    const std::vector<std::string>& roles = draft_.parts.roles;
    if (opening.fork != nullptr) {
      log_.error(opening.fork->place.span(), "a branch cannot open with 'par'",
                 fmt::format("start the branch on line {} with one message from {}", branch.place.span().line,
                             roles[chooser]));
      return false;
    }
    if (opening.may_end) {
      log_.error(
          branch.place.span(),
          fmt::format("this branch has no message, so nobody learns that {} chose it", in_quotes(roles[chooser])),
          "start it with a message from " + roles[chooser]);
      return false;
    }
    for (const Edge* message : {opening.first, opening.by_another}) {
      if (message == nullptr || message->send()->sender == chooser) continue;
      log_.error(
          message->place.span(),
          fmt::format("this message opens a branch of a choice at {}, but its sender is {}", in_quotes(roles[chooser]),
                      in_quotes(roles[message->send()->sender])),
          fmt::format("start the branch on line {} with a message from {}", branch.place.span().line, roles[chooser]));
      return false;
    }
    return true;
  }

  const Draft& draft_;
  DiagnosticLog& log_;
  std::vector<Opening> openings_;
  std::vector<Mark> marks_;
};

}  // namespace

void check_guards(const Draft& draft, DiagnosticLog& log) { GuardChecker(draft, log).run(); }

}  // namespace pavane::building
