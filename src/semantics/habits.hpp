#pragma once

#include <functional>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "semantics/view_automaton.hpp"
#include "support/budget.hpp"

namespace pavane {

// What one role will do from a view on, whatever reaches it.
class Habits {
 public:
  Habits(const Automaton& plain, ViewAutomaton& views, Budget& budget)
      : plain_(plain), views_(views), budget_(budget) {}

  // It has something to send after everything that it can do.
  bool never_falls_silent(ViewState view);
  bool may_still_send(ViewState view, LabelId label);
  // It is ready for the message whatever it sends first, and to take it sooner or later comes to the same.
  bool takes_at_any_time(ViewState view, LabelId label);

 private:
  bool is_send(LabelId label) const;
  // For each view, whether it leads to one whose moves pass the test.
  std::vector<bool> views_leading_to(const std::function<bool(const std::vector<ViewAutomaton::Move>&)>& test);
  bool have_one_future(ViewState left, ViewState right);

  const Automaton& plain_;
  ViewAutomaton& views_;
  Budget& budget_;
  std::vector<bool> may_fall_silent_;
  std::map<LabelId, std::vector<bool>> may_send_;
  std::map<std::pair<ViewState, LabelId>, bool> at_any_time_;
  std::set<std::pair<ViewState, ViewState>> alike_;
};

}  // namespace pavane
