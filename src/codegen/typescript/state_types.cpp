#include "codegen/typescript/state_types.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <map>
#include <set>

#include "codegen/typescript/literals.hpp"
#include "codegen/typescript/names.hpp"

namespace pavane::codegen {
namespace {

constexpr std::size_t kLongestUnion = 80;
constexpr std::size_t kMostInSummary = 8;

// The alternatives of a union type, each once, in the order added.
class Union {
 public:
  void add(const std::string& type) {
    if (seen_.insert(type).second) types_.push_back(type);
  }
  bool empty() const { return types_.empty(); }
  std::string on_one_line() const { return empty() ? "never" : fmt::format("{}", fmt::join(types_, " | ")); }
  std::string on_lines(std::size_t indent) const {
    std::string text;
    for (const std::string& type : types_) text += fmt::format("\n{:{}}| {}", "", indent, type);
    return text;
  }
  // To follow `:` or `=`.
  std::string fitted(std::size_t indent) const {
    const std::string line = on_one_line();
    return line.size() <= kLongestUnion || types_.size() == 1 ? " " + line : on_lines(indent);
  }

 private:
  std::set<std::string> seen_;
  std::vector<std::string> types_;
};

std::string message_type_name(const std::string& label) {
  const std::string name = pascal_case(label, "Unlabelled");
  return std::isdigit(static_cast<unsigned char>(name.front())) != 0 ? "Message" + name : name + "Message";
}

// The parts of an assertion that mention a field, for the field's own comment.
std::vector<std::string> field_notes(const Offer& offer, const Variable& field) {
  std::vector<Term> parts = conjuncts(offer.assertion);
  std::erase_if(parts, [&](const Term& part) { return !mentions(part, field.name); });
  if (parts.empty()) return {};
  return {code_span(to_string(conjoin(parts)))};
}

// What a sender must make true, or a receiver may rely on.
std::vector<std::string> contract_notes(const TableState& state, const Offer& offer, std::string_view verb) {
  if (offer.assertion.is_true()) return {};
  std::vector<std::string> notes{fmt::format("{} {}.", verb, code_span(to_string(offer.assertion)))};
  const auto is_visible = [&](const Variable& variable) {
    return std::ranges::count(offer.fields, variable) + std::ranges::count(state.readable, variable) > 0;
  };
  if (!std::ranges::all_of(free_variables(offer.assertion), is_visible)) {
    const Term known = offer_condition(offer);
    if (!known.is_true() && std::ranges::all_of(free_variables(known), is_visible)) {
      notes.push_back(fmt::format("In the values that this role has: {}.", code_span(to_string(known))));
    }
  }
  if (!offer.checked) notes.emplace_back("**This role cannot check all of that at run time.**");
  return notes;
}

class StateTypeWriter {
 public:
  explicit StateTypeWriter(const RoleTable& table) : table_(table), arrivals_(table.states.size()) {
    for (const TableState& state : table.states) names_.take(state.name);
    names_.take("AnyMessage");
  }

  std::string write() {
    for (const TableState& state : table_.states) declare_messages(state);
    arrivals_[table_.initial].add("undefined");
    std::string states;
    Union any_state;
    for (std::size_t i = 0; i < table_.states.size(); ++i) {
      states += state_text(table_.states[i], arrivals_[i]);
      any_state.add(table_.states[i].name);
    }
    return fmt::format(
        "import type {{ {0} }} from \"../runtime/types.js\";\n\n"
        "/** Where {1} starts. */\nexport type Start = {2};\n\n"
        "/** Tell them apart by `name`. */\nexport type AnyState ={3};\n\n"
        "/** All that {1} sends and receives. */\nexport type AnyMessage ={4};\n{5}{6}",
        fmt::join(imports_, ", "), table_.role, table_.states[table_.initial].name, any_state.fitted(2),
        any_message_.fitted(2), states, declarations_);
  }

 private:
  std::string imported(const std::string& name) { return *imports_.insert(name).first; }

  std::string type_of(const Sort& sort, bool sending) {
    switch (sort.kind) {
      case Sort::Unit:
        return "null";
      case Sort::Bool:
        return "boolean";
      case Sort::Int:
        return "number";
      case Sort::Real:
        return sending ? imported("Real") : "number";
      default:
        return "string";
    }
  }

  std::string payload_type(const Offer& offer, bool sending, std::size_t indent) {
    if (offer.fields.empty()) return imported("Empty");
    std::string text = "{\n";
    for (const Variable& field : offer.fields) {
      text += doc_comment(field_notes(offer, field), indent + 2);
      text += fmt::format("{:{}}readonly {}{}: {};\n", "", indent + 2, property_name(field.name),
                          sending && field.sort.kind == Sort::Unit ? "?" : "", type_of(field.sort, sending));
    }
    return text + std::string(indent, ' ') + "}";
  }

  void declare_messages(const TableState& state) {
    for (const Offer& offer : state.offers) {
      const std::string& label = table_.sends(offer) ? offer.label : offer.key;
      const std::string type =
          fmt::format("{}<{}, {}, {}, {}>", imported("Message"), string_literal(offer.from), string_literal(offer.to),
                      string_literal(label), payload_type(offer, false, 0));
      const auto [entry, fresh] = message_names_.try_emplace(type);
      if (fresh) {
        entry->second = names_.take(message_type_name(label));
        declarations_ += fmt::format("\nexport type {} = {};\n", entry->second, type);
      }
      message_of_.emplace(&offer, entry->second);
      any_message_.add(entry->second);
      for (const Branch& branch : offer.branches) arrivals_[branch.target].add(entry->second);
    }
    if (table_.may_end(state)) arrivals_[table_.done].add(imported("End"));
  }

  std::string targets_of(const Offer& offer) const {
    Union targets;
    for (const Branch& branch : offer.branches) targets.add(table_.states[branch.target].name);
    return targets.on_one_line();
  }

  // Where the payload picks the next state, how it does.
  std::vector<std::string> branch_notes(const Offer& offer) const {
    std::vector<std::string> notes;
    const auto elsewhere = [&](const Branch& branch) { return branch.target != offer.branches.front().target; };
    if (std::ranges::none_of(offer.branches, elsewhere)) return notes;
    for (const Branch& branch : offer.branches) {
      notes.push_back(fmt::format("Leads to {{@link {}}} if {}.", table_.states[branch.target].name,
                                  code_span(to_string(branch_condition(branch, offer.fields)))));
    }
    return notes;
  }

  std::string send_text(const TableState& state, const Offer& offer) {
    std::vector<std::string> lines{fmt::format("Sends {} to {}.", code_span(offer.label), offer.to)};
    std::ranges::move(contract_notes(state, offer, "Requires"), std::back_inserter(lines));
    std::ranges::move(branch_notes(offer), std::back_inserter(lines));
    const bool empty = std::ranges::all_of(offer.fields, [](const Variable& f) { return f.sort.kind == Sort::Unit; });
    return fmt::format("{}    readonly {}: ({}) => Promise<{}>;\n", doc_comment(lines, 4), property_name(offer.key),
                       empty ? "" : "payload: " + payload_type(offer, true, 4), targets_of(offer));
  }

  std::string sends_text(const TableState& state) {
    std::string sends;
    for (const Offer& offer : state.offers) {
      if (table_.sends(offer)) sends += send_text(state, offer);
    }
    if (sends.empty()) return "";
    return fmt::format(
        "  readonly send: {{\n{}  }};\n"
        "  /** Whether a message could be sent with a payload. Asking does not use the state up. */\n"
        "  readonly can: {}<{}[\"send\"]>;\n",
        sends, imported("Can"), state.name);
  }

  std::string receive_text(const TableState& state) {
    std::vector<std::string> lines{"Waits for:"};
    Union results;
    for (const Offer& offer : state.offers) {
      if (table_.sends(offer)) continue;
      lines.push_back(fmt::format("- {} from {}.", code_span(offer.label), offer.from));
      for (const std::string& note : contract_notes(state, offer, "It guarantees")) lines.back() += " " + note;
      for (const std::string& note : branch_notes(offer)) lines.push_back("  " + note);
      results.add(fmt::format("{}<{}, {}>", imported("Received"), message_of_.at(&offer), targets_of(offer)));
    }
    if (results.empty()) return "";
    if (table_.may_end(state)) {
      lines.emplace_back("- `$end`, if the conversation is completed without any more for this role.");
      results.add("Received<End, Done>");
    }
    const std::string type = lines.size() == 2 ? results.on_one_line() : results.on_lines(4) + "\n  ";
    return fmt::format("{}  readonly receive: () => Promise<{}>;\n", doc_comment(lines, 2), type);
  }

  std::string values_text(const TableState& state) {
    std::string values;
    std::string exact;
    for (const Variable& variable : state.readable) {
      const std::string name = property_name(variable.name);
      values += fmt::format("    readonly {}: {};\n", name, type_of(variable.sort, false));
      if (variable.sort.kind == Sort::Real) exact += fmt::format("    readonly {}: {};\n", name, imported("Rational"));
    }
    if (values.empty()) return "";
    std::string text = doc_comment({"Loop parameters, and the latest payload values that this role has seen."}, 2) +
                       "  readonly values: {\n" + values + "  };\n";
    if (exact.empty()) return text;
    return text + doc_comment({"The reals among `values`, not rounded."}, 2) + "  readonly exact: {\n" + exact +
           "  };\n";
  }

  std::string state_text(const TableState& state, const Union& arrivals) {
    std::string text = "\n" + doc_comment({state_summary(table_, state)}, 0);
    text += fmt::format("export interface {0} extends {1}<\"{0}\"> {{\n", state.name, imported("State"));
    text += doc_comment({"The message that led here."}, 2) + "  readonly last:" + arrivals.fitted(4) + ";\n";
    text += values_text(state);
    text += sends_text(state);
    return text + receive_text(state) + "}\n";
  }

  const RoleTable& table_;
  UniqueNames names_;
  std::set<std::string> imports_;
  std::map<std::string, std::string> message_names_;  // by the text of the type
  std::map<const Offer*, std::string> message_of_;
  std::vector<Union> arrivals_;
  Union any_message_;
  std::string declarations_;
};

}  // namespace

std::string state_types(const RoleTable& table) { return StateTypeWriter(table).write(); }

std::string state_summary(const RoleTable& table, const TableState& state) {
  if (state.offers.empty()) return table.role + " has nothing left to do.";
  std::string text = table.role;
  const std::size_t shown = std::min(state.offers.size(), kMostInSummary);
  for (std::size_t i = 0; i < shown; ++i) {
    const Offer& offer = state.offers[i];
    const bool sends = table.sends(offer);
    if (i > 0) text += " or";
    if (i == 0 || sends != table.sends(state.offers[i - 1])) text += sends ? " sends" : " waits for";
    text += " " + code_span(offer.label);
    const Offer* next = i + 1 < shown ? &state.offers[i + 1] : nullptr;
    const bool same_roles_follow = next != nullptr && next->from == offer.from && next->to == offer.to;
    if (!same_roles_follow) text += sends ? " to " + offer.to : " from " + offer.from;
  }
  if (shown < state.offers.size()) text += fmt::format(", or one of {} more", state.offers.size() - shown);
  return text + (table.may_end(state) ? ", unless the conversation ends first." : ".");
}

}  // namespace pavane::codegen
