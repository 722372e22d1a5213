#include "codegen/generate.hpp"

#include <fmt/format.h>

#include "codegen/digest.hpp"
#include "codegen/tables/protocol_table.hpp"
#include "codegen/tables/role_table.hpp"
#include "codegen/typescript/embedded.hpp"
#include "codegen/typescript/expression_text.hpp"
#include "codegen/typescript/literals.hpp"
#include "codegen/typescript/machine_text.hpp"
#include "codegen/typescript/names.hpp"
#include "codegen/typescript/state_types.hpp"

namespace pavane::codegen {
namespace {

// What the name of a declared sort stands for.
std::string meaning_of(const Sort& sort) {
  ExpressionWriter writer;
  writer.sort(sort);
  return writer.constants();
}

// What the names of constants and functions in a term stand for.
std::string meanings_in(const Term& term) {
  std::string text;
  has_subterm(term, [&](const Term& part) {
    if (part.is_constant() && !part.name().empty()) text += " " + to_string(part.value());
    if (part.op() == Op::Call && part.function()->body)
      text += " " + digest({to_string(*part.function()->body), meanings_in(*part.function()->body)});
    return false;
  });
  return text;
}

// Of the protocol as written, so that it survives comments, layout and new versions of the solver.
std::string fingerprint_of(const Automaton& automaton) {
  std::string text;
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    const Transition& transition = automaton.transition(id);
    text += fmt::format("\n{} {} {}", transition.source, transition.target, automaton.describe(id));
    for (const Iteration& iteration : transition.iterations) {
      const Loop& loop = automaton.loops()[iteration.loop];
      for (std::size_t i = 0; i < loop.parameters.size(); ++i) {
        text += fmt::format(" {} := {};", loop.parameters[i].variable.name,
                            to_string(iteration.arguments[i]) + meanings_in(iteration.arguments[i]));
      }
      text += to_string(loop.invariant) + meanings_in(loop.invariant);
    }
    if (!transition.interaction) continue;
    for (const Variable& field : transition.interaction->payload)
      text += " " + field.name + ":" + field.sort.name() + meaning_of(field.sort);
    text += " " + to_string(transition.interaction->assertion) + meanings_in(transition.interaction->assertion);
  }
  return digest({text});
}

class Generator {
 public:
  Generator(const Automaton& automaton, const GenerateOptions& options, Solver& solver)
      : automaton_(automaton),
        options_(options),
        solver_(solver),
        tests_(solver),
        folders_(role_folders(automaton.roles())),
        fingerprint_(fingerprint_of(automaton)),
        code_{automaton.name(), options.verified} {}

  GeneratedCode run() && {
    const auto written = std::make_shared<const Table>(protocol_table(automaton_, tests_));
    bool exact = true;
    for (RoleId role = 0; role < automaton_.roles().size(); ++role) {
      const auto table = std::make_shared<const RoleTable>(
          role_table(automaton_, project(automaton_, role, solver_, Precision::Affordable), tests_));
      exact = exact && table->exact;
      for (const SuppliedFunction& each : table->functions) functions_.emplace(each.function->name, each);
      tables_.push_back(table);
    }
    for (const SuppliedFunction& each : written->functions) functions_.emplace(each.function->name, each);
    for (RoleId role = 0; role < tables_.size(); ++role) add_role(role, tables_[role]);
    add_server(written, exact);
    for (const auto& file : runtime_files())
      code_.files.push_back({std::string(file.first), [text = file.second] { return std::string(text); }, false});
    code_.warnings = tests_.warnings();
    if (!exact && automaton_.roles().size() > 3) {
      code_.warnings.push_back({Severity::Warning, automaton_.span(),
                                "the server will pass messages on only in the order written, even unrelated ones"});
    }
    return std::move(code_);
  }

 private:
  bool wants(RoleId role) const { return options_.role.value_or(role) == role; }
  bool wants(RoleId role, Platform platform) const {
    return wants(role) && options_.platform.value_or(platform) == platform;
  }
  void add(RoleId role, std::string_view name, bool wanted, std::function<std::string()> text) {
    code_.files.push_back({fmt::format("{}/{}.ts", folders_[role], name), std::move(text), wanted});
  }
  void add_filled(RoleId role, std::string_view name, bool wanted, const char* form, Blanks blanks) {
    add(role, name, wanted, [form, blanks = std::move(blanks)] { return fill(form, blanks); });
  }
  void add_table(RoleId role, const char* name, bool wanted, Blanks blanks, std::shared_ptr<const Table> table) {
    add(role, name, wanted, [name, blanks = std::move(blanks), table = std::move(table)] {
      Blanks all = blanks;
      add_machine(all, *table);
      return fill(name, all);
    });
  }

  // The server checks every role's messages, so it needs every function.
  std::vector<SuppliedFunction> functions_of(RoleId role) const {
    if (role != options_.server) return tables_[role]->functions;
    std::vector<SuppliedFunction> all;
    all.reserve(functions_.size());
    for (const auto& entry : functions_) all.push_back(entry.second);
    return all;
  }

  Blanks blanks(RoleId role, const std::string& functions_type = "Functions") const {
    const std::string& name = automaton_.roles()[role];
    Blanks blanks{{"role", name},
                  {"hook", "use" + pascal_case(name, "Role")},
                  {"protocol", code_span(automaton_.name())},
                  {"caveat", options_.verified ? "" : "\n *\n * **Unverified:** generated with `--force`."}};
    if (functions_of(role).empty()) return blanks;
    blanks["functionsImport"] = "Functions, ";
    blanks["functionsOption"] = " & { readonly functions: " + functions_type + " }";
    return blanks;
  }

  void add_role(RoleId role, const std::shared_ptr<const RoleTable>& table) {
    Blanks machine = blanks(role);
    machine["protocolName"] = string_literal(automaton_.name());
    machine["roleName"] = string_literal(table->role);
    machine["fingerprint"] = fingerprint_;
    machine["done"] = std::to_string(table->done);
    add_table(role, "machine", wants(role) || wants(options_.server), std::move(machine), table);
    add(role, "states", wants(role),
        [table, functions = functions_of(role)] { return state_types(*table, functions); });
    if (role == options_.server) return;

    add_filled(role, "node", wants(role, Platform::Node), "client", blanks(role));
    add(role, "browser", wants(role, Platform::Browser), [table, common = blanks(role, "states.Functions")] {
      Blanks all = common;
      for (const TableState& state : table->states) {
        all["views"] += fmt::format("  /** {0} */\n  readonly {1}: runtime.View<states.{1}>;\n",
                                    state_summary(*table, state), state.name);
      }
      return fill("browser", all);
    });
  }

  void add_server(const std::shared_ptr<const Table>& written, bool exact) {
    Blanks server = blanks(options_.server);
    std::vector<std::string> machines;
    std::vector<std::string> names;
    for (RoleId role = 0; role < automaton_.roles().size(); ++role) {
      if (role == options_.server) continue;
      machines.push_back(folders_[role] + "Machine");
      names.push_back(string_literal(automaton_.roles()[role]));
      server["imports"] +=
          fmt::format("import {{ machine as {} }} from \"../{}/machine.js\";\n", machines.back(), folders_[role]);
    }
    server["clients"] = fmt::format("{}", fmt::join(machines, ", "));
    server["clientNames"] = names.empty() ? "never" : fmt::format("{}", fmt::join(names, " | "));
    server["overtaking"] = options_.verified && exact ? "true" : "false";
    add_table(options_.server, "protocol", wants(options_.server), server, written);
    add_filled(options_.server, "node", wants(options_.server), "server", server);
  }

  const Automaton& automaton_;
  const GenerateOptions& options_;
  Solver& solver_;
  RuntimeTests tests_;
  std::vector<std::string> folders_;
  std::string fingerprint_;
  std::vector<std::shared_ptr<const RoleTable>> tables_;
  std::map<std::string, SuppliedFunction> functions_;
  GeneratedCode code_;
};

}  // namespace
}  // namespace pavane::codegen

namespace pavane {

GeneratedCode generate_typescript(const Automaton& automaton, const GenerateOptions& options, Solver& solver) {
  return codegen::Generator(automaton, options, solver).run();
}

}  // namespace pavane
