#pragma once

#include <tuple>

#include "automaton/variable_uses.hpp"
#include "semantics/replay/front.hpp"

namespace pavane {

// Rule [Pass] on concrete messages.
class EarlyMessages {
 public:
  EarlyMessages(const Automaton& automaton, const Oracle& oracle, const MessageLog& log, VariableUses& uses);

  // Lets the log's last message, which is `event`, overtake the front. Adds each way it can to `accepted`.
  std::optional<Refusal> overtake(Front front, std::size_t event, RoleId sender, RoleId receiver,
                                  std::vector<Front>& accepted) const;

 private:
  const Automaton& automaton_;
  const Oracle& oracle_;
  const MessageLog& log_;
  // The variables that decide whether a message fits, by its sender, receiver and tag.
  std::map<std::tuple<RoleId, RoleId, std::string>, Names> needed_;
  Names telling_branches_apart_;
};

}  // namespace pavane
