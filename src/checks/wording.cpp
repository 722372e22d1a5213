#include "checks/wording.hpp"

#include <algorithm>

namespace pavane {

std::string listed(const std::vector<std::string>& items, const std::string& conjunction) {
  constexpr std::size_t kMostListed = 6;
  const std::size_t shown = items.size() > kMostListed ? kMostListed - 1 : items.size();
  std::string text;
  for (std::size_t i = 0; i < shown; ++i) {
    if (i > 0) text += i + 1 == items.size() ? " " + conjunction + " " : ", ";
    text += items[i];
  }
  return shown == items.size() ? text : text + " " + conjunction + " " + std::to_string(items.size() - shown) + " more";
}

std::string tag_of(const Automaton& automaton, TransitionId transition) {
  const std::string& tag = automaton.interaction(transition).tag;
  return tag.empty() ? "()" : tag;
}

std::string with_payload(const Automaton& automaton, const Step& step) {
  const Interaction& interaction = automaton.interaction(step.transition);
  std::string text = interaction.tag + "(";
  for (std::size_t i = 0; i < step.payload.size(); ++i)
    text += (i > 0 ? ", " : "") + interaction.payload[i].name + " = " + to_string(step.payload[i]);
  return text + ")";
}

std::string state_subject(const Automaton& automaton, const std::vector<TransitionId>& outgoing) {
  constexpr std::size_t kMostNamed = 3;
  std::string subject = automaton.describe(outgoing[0]);
  for (std::size_t i = 1; i < std::min(outgoing.size(), kMostNamed); ++i)
    subject += " | " + tag_of(automaton, outgoing[i]);
  return outgoing.size() > kMostNamed ? subject + " | ..." : subject;
}

std::string chooser_of(const Automaton& automaton, const std::vector<TransitionId>& outgoing) {
  const RoleId first = automaton.interaction(outgoing[0]).sender;
  const bool alone =
      std::ranges::all_of(outgoing, [&](TransitionId id) { return automaton.interaction(id).sender == first; });
  return alone ? automaton.roles()[first] : "";
}

std::string values_in_words(const std::vector<Term>& terms, const Valuation& values) {
  std::vector<std::string> parts;
  for (const Term& term : terms) {
    for (const Variable& variable : free_variables(term)) {
      const auto found = values.find(variable.name);
      if (found == values.end()) continue;
      const std::string part = variable.name + " = " + to_string(found->second);
      if (std::ranges::find(parts, part) == parts.end()) parts.push_back(part);
    }
  }
  return listed(parts);
}

}  // namespace pavane
