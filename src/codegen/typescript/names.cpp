#include "codegen/typescript/names.hpp"

#include <algorithm>
#include <cctype>
#include <functional>
#include <map>
#include <utility>

#include "codegen/typescript/literals.hpp"
#include "support/spelling.hpp"

namespace pavane::codegen {
namespace {

constexpr std::size_t kMostLabelsInName = 4;

bool is_alphanumeric(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0; }

std::string state_name(const RoleTable& table, const TableState& state) {
  if (state.offers.empty()) return state.fork ? "Fork" : state.ends_arm ? "ArmDone" : "Done";
  std::vector<std::string> labels;
  for (const Offer& offer : state.offers) {
    if (labels.size() > kMostLabelsInName) break;
    const std::string label = pascal_case(offer.label, "Message");
    if (std::ranges::find(labels, label) == labels.end()) labels.push_back(label);
  }
  if (labels.size() > kMostLabelsInName) labels = {labels[0], labels[1], "Other"};
  std::string name = table.sends(state.offers.front()) ? "Send" : "Await";
  const char* separator = "";
  for (const std::string& label : labels) name += std::exchange(separator, "Or") + label;
  return name;
}

// A key is the label, with the receiver and the sorts added where the label alone is ambiguous.
void name_offers(const RoleTable& table, TableState& state) {
  // Sends share the object `send`; what is received is told apart by its sender first.
  std::map<std::pair<std::string, std::string>, std::vector<Offer*>> namesakes;
  for (Offer& offer : state.offers) namesakes[{offer.from, offer.label}].push_back(&offer);
  std::map<std::string, UniqueNames> keys;
  const auto is_plain = [](const std::vector<Offer*>& group) { return group.size() == 1 && !group[0]->label.empty(); };
  for (const auto& [heading, group] : namesakes) {
    if (is_plain(group)) keys[heading.first].take(heading.second);
  }
  for (const auto& [heading, group] : namesakes) {
    if (is_plain(group)) continue;
    for (Offer* offer : group) {
      const auto same_receiver = std::ranges::count(group, offer->to, &Offer::to);
      std::string key = offer->label.empty() && table.sends(*offer) ? "message" : offer->label;
      if (std::cmp_less(same_receiver, group.size())) key += "_" + offer->to;
      if (same_receiver > 1) {
        for (const Variable& field : offer->fields) key += "_" + field.sort.name();
      }
      offer->key = keys[heading.first].take(key);
    }
  }
}

}  // namespace

std::string UniqueNames::take(const std::string& name) {
  std::string candidate = name;
  int& uses = uses_[name];
  if (++uses == 1) return candidate;
  while (!uses_.try_emplace(candidate = name + "_" + std::to_string(uses), 1).second) ++uses;
  return candidate;
}

std::string pascal_case(std::string_view text, std::string_view fallback) {
  std::string name;
  bool starts_word = true;
  for (const char c : text) {
    if (is_alphanumeric(c)) name += starts_word ? static_cast<char>(std::toupper(static_cast<unsigned char>(c))) : c;
    starts_word = !is_alphanumeric(c);
  }
  return name.empty() ? std::string(fallback) : name;
}

std::string parameter_name(const std::string& name) {
  constexpr std::string_view kReserved =
      " arguments await break case catch class const continue debugger default delete do else enum eval export extends"
      " false finally for function if implements import in instanceof interface let new null package private protected"
      " public return static super switch this throw true try typeof var void while with yield ";
  if (property_name(name) != name) return "value";
  return kReserved.find(" " + name + " ") == std::string_view::npos ? name : name + "_";
}

std::vector<std::string> role_folders(const std::vector<std::string>& roles) {
  UniqueNames taken;
  for (const char* ours : {"runtime", "node_modules"}) taken.take(ours);
  // Windows keeps these for devices.
  for (const char* device : {"con", "prn", "aux", "nul"}) taken.take(device);
  for (char digit = '0'; digit <= '9'; ++digit) {
    for (const char* port : {"com", "lpt"}) taken.take(std::string(port) + digit);
  }
  std::vector<std::string> folders;
  for (std::string name : roles) {
    if (has_index(name)) name.pop_back();
    std::ranges::replace_if(name, std::not_fn(is_alphanumeric), '_');
    if (name.empty() || std::isdigit(static_cast<unsigned char>(name.front())) != 0) name.insert(0, 1, '_');
    folders.push_back(name + taken.take(lower_case(name)).substr(name.size()));
  }
  return folders;
}

void name_states_and_offers(RoleTable& table) {
  UniqueNames names;
  for (TableState& state : table.states) {
    state.name = names.take(state_name(table, state));
    name_offers(table, state);
  }
}

}  // namespace pavane::codegen
