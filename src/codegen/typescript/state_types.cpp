#include "codegen/typescript/state_types.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <set>
#include <unordered_map>

#include "codegen/tables/readable.hpp"
#include "codegen/typescript/literals.hpp"
#include "codegen/typescript/names.hpp"
#include "codegen/typescript/sort_types.hpp"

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

// In a family's module, its members are `P[i]` and `P[j]`.
std::string role_type(const std::string& role) {
  const bool any_member = role.ends_with("[i]") || role.ends_with("[j]");
  return any_member ? "`" + without_index(role) + "[${number}]`" : string_literal(role);
}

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
std::vector<std::string> contract_notes(const Table& table, const TableState& state, const Offer& offer,
                                        std::string_view verb) {
  if (offer.assertion.is_true()) return {};
  std::vector<std::string> notes{fmt::format("{} {}.", verb, code_span(to_string(offer.assertion)))};
  const auto is_visible = [&](const Variable& variable) {
    const auto is_it = [&](ValueId id) { return table.values[id] == variable; };
    return std::ranges::count(offer.fields, variable) > 0 ||
           std::any_of(state.readable.rbegin(), state.readable.rend(), is_it);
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
  }

  std::string write(const std::vector<SuppliedFunction>& functions) {
    for (const TableState& state : table_.states) declare_messages(state);
    message_names_ = {};
    arrivals_[table_.initial].add("undefined");
    std::string text = functions_text(functions);
    Union any_state;
    for (std::size_t i = 0; i < table_.states.size(); ++i) {
      text += state_text(i);
      any_state.add(table_.states[i].name);
    }
    text.append(declarations_).append(types_.declarations());
    text.insert(0, fmt::format("import type {{ {0} }} from \"../runtime/types.js\";\n\n"
                               "/** Where {1} starts. */\nexport type Start = {2};\n\n"
                               "/** Tell them apart by `name`. */\nexport type AnyState ={3};\n\n"
                               "/** All that {1} sends and receives. */\nexport type AnyMessage ={4};\n",
                               fmt::join(imports_, ", "), table_.role, table_.states[table_.initial].name,
                               any_state.fitted(2), any_message_.fitted(2)));
    return text;
  }

 private:
  std::string imported(const std::string& name) { return *imports_.insert(name).first; }

  std::string functions_text(const std::vector<SuppliedFunction>& functions) {
    if (functions.empty()) return "";
    std::string text = "\n" + doc_comment({"The protocol's functions without a body. Each must always give the same "
                                           "result for the same arguments, in every role."},
                                          0);
    text += "export interface Functions {\n";
    for (const auto& [function, test] : functions) {
      std::vector<std::string> notes;
      if (function->injective) notes.emplace_back("It must give different results for different arguments.");
      if (!function->guarantee.is_true())
        notes.push_back("Each result must have " + code_span(to_string(guarantee_of_it(*function))) + ".");
      UniqueNames taken;
      std::vector<std::string> parameters;
      for (const Variable& each : function->parameters)
        parameters.push_back(taken.take(parameter_name(each.name)) + ": " + types_.of(each.sort, Use::Read));
      text += fmt::format("{}  readonly {}: ({}) => {};\n", doc_comment(notes, 2), property_name(function->name),
                          fmt::join(parameters, ", "), types_.of(function->result, Use::Sent));
    }
    return text + "}\n";
  }

  std::string payload_type(const Offer& offer, Use use, std::size_t indent) {
    if (offer.fields.empty()) return imported("Empty");
    std::string text = "{\n";
    for (std::size_t i = 0; i < offer.fields.size(); ++i) {
      const Variable& field = offer.fields[i];
      const std::string* alias = offer.alias_of(field);
      const std::string* own = alias != nullptr && has_index(field.name) ? nullptr : &field.name;
      const bool optional = use == Use::Sent && (offer.is_optional(i) || (alias != nullptr && own != nullptr));
      for (const std::string* name : {alias, own}) {
        if (name == nullptr) continue;
        text += doc_comment(field_notes(offer, field), indent + 2);
        text += fmt::format("{:{}}readonly {}{}: {};\n", "", indent + 2, property_name(*name), optional ? "?" : "",
                            types_.of(field.sort, use));
      }
    }
    return text + std::string(indent, ' ') + "}";
  }

  void declare_messages(const TableState& state) {
    for (const Offer& offer : state.offers) {
      const std::string& label = table_.sends(offer) ? offer.label : offer.key;
      const std::string type =
          fmt::format("{}<{}, {}, {}, {}>", imported("Message"), role_type(offer.from), role_type(offer.to),
                      string_literal(label), payload_type(offer, Use::Read, 0));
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
    if (!state.fork) return;
    for (const Fork::Arm& arm : state.fork->arms) arrivals_[arm.start.target].add("undefined");
    arrivals_[state.fork->join.target].add("undefined");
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

  std::string method_text(const Offer& offer, const std::vector<std::string>& lines, const std::string& next) {
    const bool empty = std::ranges::all_of(offer.fields, [](const Variable& f) { return f.sort.kind == Sort::Unit; });
    bool optional = true;
    for (std::size_t i = 0; i < offer.fields.size(); ++i) optional = optional && offer.is_optional(i);
    return fmt::format("{}    readonly {}: ({}) => Promise<{}>;\n", doc_comment(lines, 4), property_name(offer.key),
                       empty ? "" : (optional ? "payload?: " : "payload: ") + payload_type(offer, Use::Sent, 4), next);
  }

  std::string sends_text(const TableState& state) {
    std::string sends;
    std::string to_all;
    for (const Offer& offer : state.offers) {
      if (!table_.sends(offer)) continue;
      std::vector<std::string> lines{fmt::format("Sends {} to {}.", code_span(offer.label), offer.to)};
      std::ranges::move(contract_notes(table_, state, offer, "Requires"), std::back_inserter(lines));
      std::ranges::move(branch_notes(offer), std::back_inserter(lines));
      sends += method_text(offer, lines, targets_of(offer));
      if (offer.further == 0) continue;
      lines.front() = fmt::format("Sends {} to each of its {} receivers.", code_span(offer.label), offer.further + 1);
      to_all += method_text(offer, lines, table_.states[offer.after_all].name);
    }
    if (sends.empty()) return "";
    return fmt::format(
        "  readonly send: {{\n{}  }};\n{}"
        "  /** Whether a message could be sent with a payload. Asking does not use the state up. */\n"
        "  readonly can: {}<{}[\"send\"]>;\n",
        sends, to_all.empty() ? "" : "  readonly sendAll: {\n" + to_all + "  };\n", imported("Can"), state.name);
  }

  std::string fork_text(const Fork& fork) const {
    std::vector<std::string> starts;
    Union ends;
    for (const Fork::Arm& arm : fork.arms) {
      starts.push_back(table_.states[arm.start.target].name);
      ends.add(table_.states[arm.end].name);
    }
    return fmt::format(
        "  /** The first state of each. */\n  readonly arms: readonly [{}];\n"
        "  /** Goes on, once every arm is at its end. */\n  readonly join: (ends: readonly ({})[]) => {};\n",
        fmt::join(starts, ", "), ends.on_one_line(), table_.states[fork.join.target].name);
  }

  std::string receive_text(const TableState& state) {
    std::vector<std::string> lines{"Waits for:"};
    Union results;
    for (const Offer& offer : state.offers) {
      if (table_.sends(offer)) continue;
      lines.push_back(fmt::format("- {} from {}.", code_span(offer.label), offer.from));
      for (const std::string& note : contract_notes(table_, state, offer, "It guarantees")) lines.back() += " " + note;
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

  // Empty if it would have no members.
  std::string object_type(std::span<const ValueId> ids, Use use) {
    std::string members;
    for (const ValueId id : ids) {
      const Variable& value = table_.values[id];
      if (use == Use::Exact && !has_real(value.sort)) continue;
      members.append("    readonly ")
          .append(property_name(value.name))
          .append(": ")
          .append(types_.of(value.sort, use))
          .append(";\n");
    }
    return members.empty() ? "" : "{\n" + members + "  }";
  }

  std::string readable_type(std::size_t index, std::string_view member, Use use) {
    const auto shift = readable_shift(table_, index);
    const std::span<const ValueId> all = table_.states[index].readable;
    const auto is_member = [&](ValueId id) { return use != Use::Exact || has_real(table_.values[id].sort); };
    if (!shift || std::ranges::none_of(all.first(all.size() - shift->added.size()), is_member))
      return object_type(all, use);
    Union dropped;
    for (const ValueId id : shift->dropped) dropped.add(string_literal(table_.values[id].name));
    const std::string added = object_type(shift->added, use);
    return fmt::format("Omit<{}[\"{}\"], {}>{}{}", table_.states[index - 1].name, member, dropped.on_one_line(),
                       added.empty() ? "" : " & ", added);
  }

  std::string values_text(std::size_t index) {
    const std::string values = readable_type(index, "values", Use::Read);
    if (values.empty()) return "";
    std::string text = doc_comment({"Loop parameters, and the latest payload values that this role has seen."}, 2) +
                       "  readonly values: " + values + ";\n";
    const std::string exact = readable_type(index, "exact", Use::Exact);
    if (exact.empty()) return text;
    return text + doc_comment({"The reals among `values`, not rounded."}, 2) + "  readonly exact: " + exact + ";\n";
  }

  std::string state_text(std::size_t index) {
    const TableState& state = table_.states[index];
    const Union arrivals = std::move(arrivals_[index]);
    std::string text = "\n" + doc_comment({state_summary(table_, state)}, 0);
    text += fmt::format("export interface {0} extends {1}<\"{0}\"> {{\n", state.name, imported("State"));
    text += doc_comment({"The message that led here."}, 2) + "  readonly last:" + arrivals.fitted(4) + ";\n";
    text += values_text(index);
    text += sends_text(state);
    if (state.fork) text += fork_text(*state.fork);
    return text + receive_text(state) + "}\n";
  }

  const RoleTable& table_;
  UniqueNames names_;
  std::set<std::string> imports_;
  SortTypes types_{names_, imports_};
  std::unordered_map<std::string, std::string> message_names_;  // by the text of the type
  std::unordered_map<const Offer*, std::string> message_of_;
  std::vector<Union> arrivals_;
  Union any_message_;
  std::string declarations_;
};

}  // namespace

std::string state_types(const RoleTable& table, const std::vector<SuppliedFunction>& functions) {
  return StateTypeWriter(table).write(functions);
}

std::string state_summary(const RoleTable& table, const TableState& state) {
  if (state.fork)
    return fmt::format("{} runs {} arms of a `par`, in any order or all at once.", table.role, state.fork->arms.size());
  if (state.ends_arm) return table.role + " has nothing left to do in this arm.";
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
