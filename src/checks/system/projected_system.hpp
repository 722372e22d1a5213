#pragma once

#include <optional>
#include <string>
#include <vector>

#include "checks/context.hpp"

namespace pavane {

// Questions about the projected system after given messages, with their values. A message is a step of any interaction
// with its label. Each answer is exact, or Unknown.
class ProjectedSystem {
 public:
  explicit ProjectedSystem(Context& context) : context_(context) {}

  // The questions that follow are about the functions that have these results. Answers that are to make one story need
  // that, or each could take a function with no body to be a different one.
  void rely_on(CallTable calls) { relied_on_ = std::move(calls); }

  // Is there a run of the protocol that gives the role this view? It is the first of the beliefs.
  ViewAnswer belief(RoleId role, const Run& messages);
  // Is there one after which the role may stop?
  ViewAnswer belief_in_end(RoleId role, const Run& messages);
  // Is there a payload that both roles of the label are willing to pass next? It is the inputs.
  ViewAnswer next(const Run& messages, LabelId label);
  // Likewise for the sender alone, after its view.
  ViewAnswer next_send(const Run& view, LabelId label);
  // The sizes of all the products so far.
  std::size_t cost() const { return cost_; }

 private:
  ViewAnswer ask(std::vector<RoleId> observers, const Run& messages,
                 const std::function<std::vector<Aim>(const Situation&)>& aims);

  Context& context_;
  CallTable relied_on_;
  std::size_t cost_ = 0;
};

// Whether the protocol has these messages as a run, in any order that it allows. Throws GaveUp if that is undecided.
bool protocol_allows(Context& context, const Run& messages);
// The steps of a run that are interactions, of any role or of one.
Run messages_of(const Automaton& automaton, const Run& run, std::optional<RoleId> role = {});
Trace trace_of_messages(const Automaton& automaton, const Run& messages);
// Where the labels of some messages of the projected system leave a role, and in words what it then offers.
ViewState view_after(Context& context, RoleId role, const Run& messages);
Note what_it_waits_for(Context& context, RoleId role, const Run& messages);

}  // namespace pavane
