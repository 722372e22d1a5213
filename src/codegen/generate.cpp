#include "codegen/generate.hpp"

#include <fmt/format.h>

#include "codegen/digest.hpp"
#include "codegen/tables/protocol_table.hpp"
#include "codegen/tables/role_table.hpp"
#include "codegen/typescript/embedded.hpp"
#include "codegen/typescript/literals.hpp"
#include "codegen/typescript/machine_text.hpp"
#include "codegen/typescript/names.hpp"
#include "codegen/typescript/state_types.hpp"

namespace pavane::codegen {
namespace {

// Of the protocol as written, so that it survives comments, layout and new versions of the solver.
std::string fingerprint_of(const Automaton& automaton) {
  std::string text;
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    const Transition& transition = automaton.transition(id);
    text += fmt::format("\n{} {} {}", transition.source, transition.target, automaton.describe(id));
    for (const Iteration& iteration : transition.iterations) {
      const Loop& loop = automaton.loops()[iteration.loop];
      for (std::size_t i = 0; i < loop.parameters.size(); ++i) {
        text += fmt::format(" {} := {};", loop.parameters[i].variable.name, to_string(iteration.arguments[i]));
      }
      text += to_string(loop.invariant);
    }
    if (!transition.interaction) continue;
    for (const Variable& field : transition.interaction->payload) text += " " + field.name + ":" + field.sort.name();
    text += " " + to_string(transition.interaction->assertion);
  }
  return digest(text);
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
    const Table written = protocol_table(automaton_, tests_);
    bool exact = true;
    for (RoleId role = 0; role < automaton_.roles().size(); ++role) {
      const RoleTable table = role_table(automaton_, project(automaton_, role, solver_), tests_);
      exact = exact && table.exact;
      add_role(role, table);
    }
    add_server(written, exact);
    for (const auto& [path, text] : runtime_files())
      code_.files.push_back({std::string(path), std::string(text), false});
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
  void add(RoleId role, std::string_view name, std::string text, bool wanted) {
    code_.files.push_back({fmt::format("{}/{}.ts", folders_[role], name), std::move(text), wanted});
  }

  Blanks blanks(RoleId role) const {
    const std::string& name = automaton_.roles()[role];
    return {{"role", name},
            {"hook", "use" + pascal_case(name, "Role")},
            {"protocol", code_span(automaton_.name())},
            {"caveat", options_.verified ? "" : "\n *\n * **Unverified:** generated with `--force`."}};
  }

  void add_role(RoleId role, const RoleTable& table) {
    Blanks machine = blanks(role);
    machine["protocolName"] = string_literal(automaton_.name());
    machine["roleName"] = string_literal(table.role);
    machine["fingerprint"] = fingerprint_;
    machine["done"] = std::to_string(table.done);
    machine["table"] = machine_text(table);
    add(role, "machine", fill("machine", machine), wants(role) || wants(options_.server));
    add(role, "states", state_types(table), wants(role));
    if (role == options_.server) return;

    Blanks client = blanks(role);
    for (const TableState& state : table.states) {
      client["views"] += fmt::format("  /** {0} */\n  readonly {1}: runtime.View<states.{1}>;\n",
                                     state_summary(table, state), state.name);
    }
    add(role, "node", fill("client", client), wants(role, Platform::Node));
    add(role, "browser", fill("browser", client), wants(role, Platform::Browser));
  }

  void add_server(const Table& written, bool exact) {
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
    server["table"] = machine_text(written);
    add(options_.server, "protocol", fill("protocol", server), wants(options_.server));
    add(options_.server, "node", fill("server", server), wants(options_.server));
  }

  const Automaton& automaton_;
  const GenerateOptions& options_;
  Solver& solver_;
  RuntimeTests tests_;
  std::vector<std::string> folders_;
  std::string fingerprint_;
  GeneratedCode code_;
};

}  // namespace
}  // namespace pavane::codegen

namespace pavane {

GeneratedCode generate_typescript(const Automaton& automaton, const GenerateOptions& options, Solver& solver) {
  return codegen::Generator(automaton, options, solver).run();
}

}  // namespace pavane
