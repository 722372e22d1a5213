#include "codegen/typescript/machine_text.hpp"

#include <fmt/format.h>

#include "codegen/tables/readable.hpp"
#include "codegen/typescript/expression_text.hpp"
#include "codegen/typescript/literals.hpp"
#include "report/characters.hpp"

namespace pavane::codegen {
namespace {

std::string name_text(const Variable& variable) { return string_literal(variable.name); }

// For error messages.
std::string formula_text(const Term& formula) { return string_literal(with_escapes(to_string(formula))); }

class MachineWriter {
 public:
  void add(const Table& table, const std::string& heading) {
    table_ = &table;
    text_ += (text_.empty() ? "{\n" : ", {\n") + heading;
    if (!table.functions.empty()) text_ += "  functions: [\n" + signatures() + "  ],\n";
    if (!table.before.empty()) text_ += "  before: " + assignments(table.before) + ",\n";
    if (!table.reveals.empty()) text_ += "  reveals: " + updates(table.reveals) + ",\n";
    text_ += fmt::format("  initial: {},\n  states: [\n", table.initial);
    for (std::size_t i = 0; i < table.states.size(); ++i) add_state(i);
    text_ += "  ],\n}";
  }

  void finish(Blanks& blanks) {
    blanks["machines"] = std::move(text_);
    blanks["imports"] += terms_.imports();
    blanks["constants"] = terms_.constants();
  }

 private:
  std::string condition(const Term& written, const Term& test) {
    return fmt::format("{{ text: {}, test: {} }}", formula_text(written), terms_.expression(test));
  }

  std::string signatures() {
    std::string text;
    for (const auto& [function, test] : table_->functions) {
      text += fmt::format("    {{ name: {}, parameters: {}, result: {}{} }},\n", string_literal(function->name),
                          list_of(function->parameters, name_text), terms_.sort(function->result),
                          test.is_true() ? "" : ", guarantee: " + condition(guarantee_of_it(*function), test));
    }
    return text;
  }

  std::string updates(const std::vector<Update>& all) {
    return list_of(all, [&](const Update& update) {
      return "[" + name_text(update.variable) + ", " + terms_.expression(update.value) + "]";
    });
  }

  std::string assignments(const std::vector<Assignment>& all) {
    return list_of(all, [&](const Assignment& each) {
      const std::string text = "{ set: " + updates(each.updates);
      return text + (each.test.is_true() ? "" : ", invariant: " + condition(each.invariant, each.test)) + " }";
    });
  }

  std::string branch_text(const Offer& offer, const Branch& branch) {
    std::string text = "{ ";
    if (!branch.before.empty()) text += "before: " + assignments(branch.before) + ", ";
    if (branch.binds != offer.fields) text += "binds: " + list_of(branch.binds, name_text) + ", ";
    if (!branch.gives.empty()) text += "gives: " + updates(branch.gives) + ", ";
    if (!branch.test.is_true()) text += "test: " + terms_.expression(branch.test) + ", ";
    if (!branch.after.empty()) text += "after: " + assignments(branch.after) + ", ";
    if (!branch.reveals.empty()) text += "reveals: " + updates(branch.reveals) + ", ";
    return text + fmt::format("target: {} }}", branch.target);
  }

  std::string field_text(const Offer& offer, const Variable& field) {
    const std::string* alias = offer.alias_of(field);
    return "[" + name_text(field) + ", " + terms_.sort(field.sort) + (alias ? ", " + string_literal(*alias) : "") + "]";
  }

  void add_offer(const Offer& offer) {
    const auto add = [&](std::string_view name, const std::string& value) {
      text_.append("          ").append(name).append(": ").append(value).append(",\n");
    };
    text_ += "        {\n";
    add("from", string_literal(offer.from));
    add("to", string_literal(offer.to));
    add("label", string_literal(offer.label));
    if (offer.key != offer.label) add("key", string_literal(offer.key));
    add("fields", list_of(offer.fields, [&](const Variable& field) { return field_text(offer, field); }));
    // An assertion written as `true` can still be narrowed by what came before it.
    const Term assertion = offer.assertion.is_true() ? offer_condition(offer) : offer.assertion;
    if (!assertion.is_true()) add("assertion", formula_text(assertion));
    if (offer.further > 0) add("further", std::to_string(offer.further));
    add("branches", list_of(offer.branches, [&](const Branch& branch) { return branch_text(offer, branch); }));
    text_ += "        },\n";
  }

  std::string names(std::span<const ValueId> ids) const {
    return list_of(ids, [&](ValueId id) { return name_text(table_->values[id]); });
  }

  void add_fork(const Fork& fork) {
    text_ += "      fork: {\n        arms: [\n";
    for (const Fork::Arm& arm : fork.arms)
      text_ += fmt::format("          {{ start: {}, peers: {} }},\n", branch_text({}, arm.start),
                           list_of(arm.peers, string_literal));
    text_ += "        ],\n        join: " + branch_text({}, fork.join) + ",\n      },\n";
  }

  void add_state(std::size_t index) {
    const TableState& state = table_->states[index];
    text_ += fmt::format("    {{\n      name: {}, // {}\n", string_literal(state.name), index);
    if (state.final) text_ += "      final: true,\n";
    if (const auto shift = readable_shift(*table_, index)) {
      text_ += fmt::format("      shift: {},\n      readable: {},\n", shift->dropped.size(), names(shift->added));
    } else if (!state.readable.empty()) {
      text_ += "      readable: " + names(state.readable) + ",\n";
    }
    if (state.fork) add_fork(*state.fork);
    if (state.ends_arm) text_ += "      endsArm: true,\n";
    text_ += state.offers.empty() ? "      offers: [" : "      offers: [\n";
    for (const Offer& offer : state.offers) add_offer(offer);
    text_ += state.offers.empty() ? "],\n    },\n" : "      ],\n    },\n";
  }

  const Table* table_ = nullptr;
  ExpressionWriter terms_;
  std::string text_;
};

}  // namespace

void add_machine(Blanks& blanks, const Table& table) {
  MachineWriter writer;
  writer.add(table, "");
  writer.finish(blanks);
}

void add_machines(Blanks& blanks, const std::vector<std::shared_ptr<const RoleTable>>& tables,
                  const std::string& heading) {
  MachineWriter writer;
  for (const auto& table : tables)
    writer.add(*table, fmt::format("{}  role: {},\n  done: {},\n", heading, string_literal(table->role), table->done));
  writer.finish(blanks);
}

}  // namespace pavane::codegen
