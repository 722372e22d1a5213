#pragma once

#include <array>
#include <optional>
#include <vector>

#include "checks/well_formed/awareness.hpp"
#include "checks/well_formed/graph_index.hpp"

namespace pavane::well_formed {

struct PathEnd {
  NodeId at = 0;
  bool finished = false;  // the span's path stops here
  bool goes_on = false;   // a run may go on from here
};

// What lies beyond the two paths of a span, for roles that are as aware as they are now.
class Continuations {
 public:
  Continuations(GraphIndex& index, const Awareness& awareness, std::array<PathEnd, 2> ends, Budget& budget)
      : index_(index), awareness_(awareness), ends_(ends), budget_(budget) {}

  // Whether no way to complete the span can confuse a role.
  bool is_clear() const;
  // Of a complete span: a role that sat out one path, and may next meet a role that is not aware.
  std::optional<Confusion> confusion_afterwards() const;
  // If a role's partner is itself confused by sitting out one path, that is the thing to mend.
  Confusion root_cause(const Confusion& confusion, const std::array<std::vector<TransitionId>, 2>& paths) const;

 private:
  std::optional<TransitionId> unaware_contact(const std::vector<TransitionId>& contacts, RoleId role) const;
  bool meets_only_the_aware(const PathEnd& end, RoleId role) const;
  bool cannot_be_confused(RoleId role) const;

  GraphIndex& index_;
  const Awareness& awareness_;
  std::array<PathEnd, 2> ends_;
  Budget& budget_;
};

}  // namespace pavane::well_formed
