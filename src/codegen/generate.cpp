#include "codegen/generate.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "automaton/forks.hpp"
#include "codegen/modules.hpp"
#include "codegen/tables/arms.hpp"
#include "codegen/tables/protocol_table.hpp"
#include "codegen/tables/role_table.hpp"
#include "codegen/typescript/embedded.hpp"
#include "codegen/typescript/expression_text.hpp"
#include "codegen/typescript/literals.hpp"
#include "codegen/typescript/machine_text.hpp"
#include "codegen/typescript/names.hpp"
#include "codegen/typescript/state_types.hpp"
#include "report/digest.hpp"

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
      : written_(automaton.as_written() ? *automaton.as_written() : automaton),
        product_(automaton.as_written() ? unowned(automaton) : nullptr),
        options_(options),
        solver_(solver),
        tests_(solver),
        heading_(fmt::format("  protocol: {},\n  fingerprint: \"{}\",\n", string_literal(written_.name()),
                             fingerprint_of(written_))),
        code_{automaton.name(), options.verified} {}

  GeneratedCode run() && {
    const Automaton& whole = every_arm_has_an_end(written_) ? written_ : product("an arm of a par never ends");
    bool exact = true;
    for (RoleId role = 0; role < whole.roles().size(); ++role) {
      tables_.push_back(std::make_shared<const RoleTable>(table_for(whole, role)));
      exact = exact && tables_.back()->exact;
      for (const SuppliedFunction& each : tables_.back()->functions) functions_.emplace(each.function->name, each);
    }
    // After the projections, which need the memory.
    const auto table = std::make_shared<const Table>(protocol_table(whole, tests_));
    for (const SuppliedFunction& each : table->functions) functions_.emplace(each.function->name, each);
    const std::vector<Module> modules = modules_for(tables_, options_.server);
    for (const Module& module : modules) add_module(module);
    add_server(modules, table, exact);
    for (const auto& file : runtime_files())
      code_.files.push_back({std::string(file.first), [text = file.second] { return std::string(text); }, false});
    code_.warnings = tests_.warnings();
    if (!exact && whole.roles().size() > 3) {
      code_.warnings.push_back({Severity::Warning, whole.span(),
                                "the server will pass messages on only in the order written, even unrelated ones"});
    }
    return std::move(code_);
  }

 private:
  static std::shared_ptr<const Automaton> unowned(const Automaton& automaton) {
    return {std::shared_ptr<void>(), &automaton};
  }

  // Every interleaving of the arms, for where they cannot be run apart.
  const Automaton& product(const std::string& why) {
    if (!product_) product_ = interleaved(unowned(written_));
    if (!product_) throw CannotGenerate(written_.span(), why + ", and the arms have too many interleavings to list");
    tests_.warn(written_.span(), why + ", so the code has a state for each interleaving, and no arms to run apart");
    return *product_;
  }

  RoleTable table_for(const Automaton& whole, RoleId role) {
    const auto table_of = [&](const Automaton& form) {
      return role_table(form, project(form, role, solver_, Precision::Affordable), tests_);
    };
    const std::optional<Automaton> announced = with_arms_announced(whole, role);
    if (std::optional<RoleTable> table = table_of(announced ? *announced : whole)) return std::move(*table);
    const std::string why =
        whole.roles()[role] + " cannot tell when the arms of a par begin and end, or needs one for another";
    return table_of(product(why)).value();
  }

  bool is_server(const Module& module) const { return module.roles.front() == options_.server; }
  bool wants(const Module& module) const {
    return !options_.role || std::ranges::count(module.roles, *options_.role) > 0;
  }
  bool wants(const Module& module, Platform platform) const {
    return wants(module) && options_.platform.value_or(platform) == platform;
  }
  void add(const Module& module, std::string_view name, bool wanted, std::function<std::string()> text) {
    code_.files.push_back({fmt::format("{}/{}.ts", module.folder, name), std::move(text), wanted});
  }

  // The server checks every role's messages, so it needs every function.
  std::vector<SuppliedFunction> functions_of(const Module& module) const {
    if (!is_server(module)) return module.api->functions;
    std::vector<SuppliedFunction> all;
    all.reserve(functions_.size());
    for (const auto& entry : functions_) all.push_back(entry.second);
    return all;
  }

  Blanks blanks(const Module& module, const std::string& functions_type = "Functions") const {
    Blanks blanks{{"role", module.name},
                  {"hook", "use" + pascal_case(module.name, "Role")},
                  {"protocol", code_span(written_.name())},
                  {"machineImport", module.is_family ? "machineOf" : "machine"},
                  {"machine", module.is_family ? "machineOf(options.index)" : "machine"},
                  {"async", module.is_family ? "async " : ""},
                  {"indexOption", module.is_family ? " & { readonly index: number }" : ""},
                  {"caveat", options_.verified ? "" : "\n *\n * **Unverified:** generated with `--force`."}};
    if (functions_of(module).empty()) return blanks;
    blanks["functionsImport"] = "Functions, ";
    blanks["functionsOption"] = " & { readonly functions: " + functions_type + " }";
    return blanks;
  }

  void add_module(const Module& module) {
    std::vector<std::shared_ptr<const RoleTable>> tables;
    tables.reserve(module.roles.size());
    for (const RoleId role : module.roles) tables.push_back(tables_[role]);
    const char* form = module.is_family ? "family" : "machine";
    add(module, "machine", wants(module) || options_.role == options_.server,
        [form, tables, heading = heading_, common = blanks(module)] {
          Blanks all = common;
          add_machines(all, tables, heading);
          return fill(form, all);
        });
    add(module, "states", wants(module),
        [api = module.api, functions = functions_of(module)] { return state_types(*api, functions); });
    if (is_server(module)) return;

    add(module, "node", wants(module, Platform::Node), [all = blanks(module)] { return fill("client", all); });
    add(module, "browser", wants(module, Platform::Browser),
        [api = module.api, common = blanks(module, "states.Functions")] {
          Blanks all = common;
          for (const TableState& state : api->states) {
            if (state.fork) continue;
            all["views"] += fmt::format("  /** {0} */\n  readonly {1}{2}: runtime.View<states.{1}>;\n",
                                        state_summary(*api, state), state.name, state.ends_arm ? "?" : "");
          }
          return fill("browser", all);
        });
  }

  void add_server(const std::vector<Module>& modules, const std::shared_ptr<const Table>& table, bool exact) {
    const Module& own = *std::ranges::find_if(modules, [&](const Module& each) { return is_server(each); });
    Blanks server = blanks(own);
    std::vector<std::string> machines;
    std::vector<std::string> names;
    for (const Module& module : modules) {
      if (is_server(module)) continue;
      const std::string local = module.folder + "Machine";
      machines.push_back(module.is_family ? "..." + local : local);
      for (const RoleId role : module.roles) names.push_back(string_literal(written_.roles()[role]));
      server["imports"] += fmt::format("import {{ machine{} as {} }} from \"../{}/machine.js\";\n",
                                       module.is_family ? "s" : "", local, module.folder);
    }
    server["clients"] = fmt::format("{}", fmt::join(machines, ", "));
    server["clientNames"] = names.empty() ? "never" : fmt::format("{}", fmt::join(names, " | "));
    server["overtaking"] = options_.verified && exact ? "true" : "false";
    add(own, "protocol", wants(own), [server, table] {
      Blanks all = server;
      add_machine(all, *table);
      return fill("protocol", all);
    });
    add(own, "node", wants(own), [server] { return fill("server", server); });
  }

  const Automaton& written_;
  std::shared_ptr<const Automaton> product_;
  const GenerateOptions& options_;
  Solver& solver_;
  RuntimeTests tests_;
  std::string heading_;
  std::vector<std::shared_ptr<const RoleTable>> tables_;  // by role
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
