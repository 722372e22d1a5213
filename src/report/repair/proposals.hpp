#pragma once

#include "checks/obligation.hpp"
#include "report/repair/outline.hpp"
#include "syntax/edit.hpp"

// Edits that might mend a failure. They are cheap guesses: many do not even read, and none is offered unchecked.
namespace pavane::repair {

// How unlikely it is that the author meant an edit. Its distance from the finding is added.
namespace cost {
constexpr int kStrictness = 10;  // < for <=
constexpr int kField = 10;
constexpr int kOffByOne = 12;
constexpr int kMessage = 12;
constexpr int kGuard = 13;  // it changes less of the meaning than another sign would
constexpr int kOperator = 14;
constexpr int kRelation = 17;
constexpr int kRole = 17;
constexpr int kOtherwise = 19;  // a guard that is the opposite of the other branches'
constexpr int kOtherName = 20;
constexpr int kRemoval = 24;
}  // namespace cost

struct Proposal {
  int cost = 0;
  std::string title;
  std::vector<Edit> edits;
};

// One failure, and the proposals for it so far.
class Workbench {
 public:
  Workbench(const Outline& outline, const Automaton& automaton, const Obligation& failure);

  const Outline& outline;
  const Automaton& automaton;
  const Obligation& failure;
  std::vector<Proposal> proposals;

  // 0 for a statement that the finding points to, and more the further back in its run.
  int distance(ByteRange statement) const;
  void propose(int cost, std::string title, std::vector<Edit> edits);
  // The nearest few of the outline's formulas, messages or choices, each with its distance.
  template <class Site>
  std::vector<std::pair<int, const Site*>> nearest(const std::vector<Site>& sites, std::size_t most) const {
    std::vector<std::pair<int, const Site*>> found;
    found.reserve(sites.size());
    for (const Site& site : sites) found.emplace_back(distance(site.statement), &site);
    std::ranges::stable_sort(found, {}, &std::pair<int, const Site*>::first);
    found.resize(std::min(found.size(), most));
    return found;
  }

 private:
  void note(const Span& span, int distance);

  std::vector<std::pair<ByteRange, int>> landmarks_;
};

// A bound, an operator or a name that has slipped.
void propose_slips(Workbench& bench);
// The weakest guard that keeps a run from the fault, or a branch from its siblings.
void propose_guards(Workbench& bench, Solver& solver);
// A field or a message that tells a role what it lacks, or other roles or another label for a message.
void propose_messages(Workbench& bench);

// The steps of a trace of the automaton. Iterations that end it and belong to a message that never came are left out.
Run run_of(const Automaton& automaton, const Trace& trace);

}  // namespace pavane::repair
