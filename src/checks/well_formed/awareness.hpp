#pragma once

#include <array>
#include <map>
#include <optional>
#include <vector>

#include "automaton/automaton.hpp"

namespace pavane::well_formed {

// Why a role does not know which of two branches was taken.
struct Confusion {
  enum class Cause : std::uint8_t {
    UnawarePartner,  // its parts first differ in a message with a role that does not know yet
    InBothBranches,  // the message that should tell it also occurs in the other branch
    OnlyMore,        // its part in one branch is the beginning of its part in the other
    JoinsUnaware,    // it is in one branch only, and first meets a role that does not know
    ResumesUnaware,  // the same, after the branch that it is not in
    OpensOnlyOne,    // it does learn the branch, but the definition wants it in both first messages or in neither
  };
  Cause cause = Cause::UnawarePartner;
  RoleId role = 0;
  TransitionId message = 0;
};

// Full awareness (def:fullaware) of two paths from one state, which are read a message at a time, in any mix.
// A role can only become aware where its views of the two first differ, so nothing is ever searched for.
class Awareness {
 public:
  Awareness(const Automaton& automaton, TransitionId first, TransitionId other_first);

  // Extends path 0 or 1. Returns whether the message can make any difference.
  bool see(int path, TransitionId id);
  void finish(int path);

  // These stand however the paths go on.
  const std::optional<Confusion>& confusion() const { return confusion_; }
  const std::optional<Confusion>& technicality() const { return technicality_; }

  enum class Standing : std::uint8_t { Unseen, Alike, Uneven, Aware, InOnePath };
  Standing standing(RoleId role) const;
  // Roles that a finished path lacks and the other has, with that finished path.
  const std::vector<std::pair<RoleId, int>>& absentees() const { return absentees_; }
  // The messages that made roles aware on the other path, and must stay off this one.
  const std::vector<LabelId>& barred_from(int path) const { return barred_[path]; }
  // Whether some role that is not yet aware has seen less on this path than on the other.
  bool lags(int path) const { return lagging_[path] > 0; }
  std::size_t size() const { return size_; }

 private:
  struct Sighting {
    TransitionId id = 0;
    std::size_t position = 0;
  };
  struct View {
    std::array<std::vector<Sighting>, 2> seen;
    Standing standing = Standing::Alike;
    std::array<Sighting, 2> told;  // when Aware
    bool chooses = false;          // it is in both first messages
  };

  void record(RoleId role, View& view, int path, const Sighting& sighting);
  void tell(RoleId role, View& view, std::size_t index);
  void judge_absence(RoleId role, View& view);
  void confuse(Confusion::Cause cause, RoleId role, TransitionId message);

  const Automaton* automaton_;
  std::map<RoleId, View> views_;
  std::array<std::size_t, 2> length_{};
  std::array<bool, 2> finished_{};
  std::array<int, 2> lagging_{};
  std::array<std::vector<LabelId>, 2> barred_;
  std::vector<std::pair<RoleId, int>> absentees_;
  std::optional<Confusion> confusion_;
  std::optional<Confusion> technicality_;
  std::size_t size_ = 0;
};

}  // namespace pavane::well_formed
