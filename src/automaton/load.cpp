#include "automaton/load.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "automaton/building/local_steps.hpp"
#include "automaton/building/steps.hpp"
#include "automaton/forks.hpp"
#include "support/deep_stack.hpp"
#include "support/limits/input.hpp"
#include "syntax/declarations.hpp"
#include "syntax/decode.hpp"
#include "syntax/parse.hpp"
#include "syntax/pragmas.hpp"

namespace pavane {
namespace {

class FileLoader {
 public:
  FileLoader(const LoadOptions& options, LoadedFile& loaded, DiagnosticLog& log)
      : options_(options), loaded_(loaded), log_(log) {}

  void load_protocols() { is_dot(*loaded_.source) ? load_dot() : load_scribble(); }

  void load_local(std::optional<std::size_t> index, LocalProtocol& local) {
    std::deque<Module> modules = index ? parse_modules(Excerpt(loaded_.source))
                                       : building::bare_local_module(loaded_.source, local.role, *local.global, log_);
    if (modules.empty()) return;
    resolve(modules, local.global ? local.global->declarations() : nullptr);
    building::Draft draft{shared_};
    const ast::Protocol& written = modules.front().tree().locals.at(index.value_or(0));
    if (!succeeds([&] { draft_protocol(modules.front(), written, draft, called_, allowance_, log_); })) return;
    if (local.global) label_connections(draft, *local.global);
    local.role = draft.parts.roles.at(draft.self.value());
    finish(draft);
    if (!loaded_.protocols.empty()) local.automaton = std::exchange(loaded_.protocols, {})[0];
  }

  void run(const std::function<void(FileLoader&)>& load) {
    try {
      load(*this);
    } catch (const building::Refused&) {
      loaded_.protocols.clear();
    } catch (const std::bad_alloc&) {
      loaded_.protocols.clear();
      log_.error({loaded_.source}, "there is not enough memory to read the file");
    }
  }

 private:
  void load_dot() {
    const auto graph = parse_dot(loaded_.source, log_);
    if (!graph || !has_requested({graph->name})) return;
    std::deque<Module> modules;
    if (graph->declarations) modules = parse_modules(*graph->declarations);
    if (graph->declarations && modules.empty()) return;
    graph->declarations ? resolve(modules) : check_overrides({});
    std::ranges::copy(graph->allowed, std::back_inserter(shared_.allowed));
    if (const auto& name = graph->network) set_network(name->text(), name->span());
    building::Draft draft{shared_};
    const Namespace* names = modules.empty() ? nullptr : &modules.front().names();
    if (succeeds([&] { draft_graph(*graph, names, draft, allowance_, log_); })) finish(draft);
  }

  // There are none if they cannot be parsed.
  std::deque<Module> parse_modules(const Excerpt& text) {
    return load_modules(text, options_.import_directories, options_.read, loaded_.imported_paths, log_);
  }

  void resolve(std::deque<Module>& modules, const std::shared_ptr<const Declarations>& inherited = nullptr) {
    for (const Module& each : modules) std::ranges::copy(each.tree().allowed, std::back_inserter(shared_.allowed));
    declared_soundly_ = succeeds([&] {
      shared_.declarations = resolve_declarations(modules, options_.constants, loaded_.overridden, log_, inherited);
    });
    std::vector<std::string> constants;
    for (const Declared& declared : shared_.declarations->all) {
      if (declared.kind == Declared::OfConstant) constants.push_back(declared.name);
    }
    if (declared_soundly_) check_overrides(constants);
    if (const auto& name = modules.front().tree().network)
      set_network(name->text, span_of(loaded_.source, name->range));
  }

  void check_overrides(const std::vector<std::string>& constants) {
    for (const auto& [name, value] : options_.constants) {
      if (options_.constants_may_be_absent || loaded_.overridden.contains(name)) continue;
      log_.mended({loaded_.source}, fmt::format("-D names {}, but the file has no such constant", in_quotes(name)),
                  constants.empty() ? fmt::format("declare it: 'const {} = {};'", name, value)
                                    : suggest_among(name, constants, "constants"));
    }
  }

  void set_network(std::string_view name, const Span& span) {
    shared_.network = network_named(name);
    if (!shared_.network)
      log_.mended(span, "unknown network " + in_quotes(name), suggest_among(name, network_names(), "networks"));
  }

  void load_scribble() {
    std::deque<Module> modules = parse_modules(Excerpt(loaded_.source));
    if (modules.empty()) return;
    const Module& module = modules.front();
    const ast::Module& tree = module.tree();
    loaded_.locals = building::local_headings(tree, options_);
    if (tree.protocols.empty() && !loaded_.locals.empty()) return;
    resolve(modules);
    if (tree.protocols.empty() && tree.locals.empty() && !tree.name && tree.imports.empty() &&
        tree.declarations.empty()) {
      return log_.error({tree.file}, "the file is empty: it has no protocol",
                        "a protocol reads 'global protocol P(role A, role B) { m() from A to B; }'");
    }
    const Pragmas pragmas = interpret_pragmas(tree.pragmas, tree.file, log_);
    std::vector<std::string> names;
    for (const ast::Protocol& protocol : tree.protocols) names.push_back(protocol.name.text);
    if (loaded_.locals.empty() && !has_requested(names)) return;
    for (const ast::Protocol& protocol : tree.protocols) {
      if (options_.protocol ? *options_.protocol == protocol.name.text : protocol.stands_alone())
        load_protocol(module, protocol, pragmas);
    }
    if (!options_.protocol) look_over_the_rest(module);
  }

  void load_protocol(const Module& module, const ast::Protocol& protocol, const Pragmas& pragmas) {
    if (protocol.has_unfilled_parameter()) {
      return log_.error(span_of(loaded_.source, protocol.name.range),
                        in_quotes(protocol.name.text) + " has a parameter that only a 'do' can fill",
                        "choose a protocol that calls it");
    }
    building::Draft draft{shared_};
    draft.parts.receiver_validates = pragmas.receiver_validates;
    if (succeeds([&] { draft_protocol(module, protocol, draft, called_, allowance_, log_); })) finish(draft);
  }

  // A protocol that nothing calls may use its callers' variables, so only its other names can be checked.
  void look_over_the_rest(const Module& module) {
    const std::vector<ast::Protocol>& protocols = module.tree().protocols;
    for (const ast::Protocol& protocol : protocols) {
      if (protocol.stands_alone() || called_.contains(&protocol)) continue;
      building::Draft draft;
      draft_protocol(module, protocol, draft, called_, allowance_, log_);
    }
    if (loaded_.locals.empty() && std::ranges::none_of(protocols, &ast::Protocol::stands_alone)) {
      log_.warn({loaded_.source}, "the file has no protocol to check",
                protocols.empty() ? "" : "one that is 'aux' or has parameters is checked where 'do' calls it");
    }
  }

  void finish(building::Draft& draft) {
    const bool sound = succeeds([&] {
      // What stands in for a foreign statement may break these rules.
      if (!log_.has_mended()) check_guards(draft, log_);
      keep_parameters(draft, log_);
      check_variables(draft, allowance_, log_);
      check_arms(draft, log_);
    });
    if (sound && declared_soundly_ && !log_.has_mended())
      add(std::make_shared<const Automaton>(flatten(draft, allowance_, log_)));
  }

  void add(const std::shared_ptr<const Automaton>& written) {
    const bool as_written = !written->has_forks() || (options_.keep_forks && every_arm_has_an_end(*written));
    if (auto automaton = as_written ? written : interleaved(written))
      return loaded_.protocols.push_back(std::move(automaton));
    log_.error(Forks(*written).forks().front().span,
               fmt::format("this needs every order of the arms of {}, which is past the limit of {} transitions",
                           in_quotes(written->name()), limits::kInterleavingSize),
               every_arm_has_an_end(*written)
                   ? "use fewer arms here, as with '-D N=3'; 'check' and 'replay' take any number"
                   : "an arm that never ends can be checked only beside a few others");
  }

  bool has_requested(const std::vector<std::string>& names) {
    if (!options_.protocol || std::ranges::find(names, *options_.protocol) != names.end()) return true;
    loaded_.lacks_requested_protocol = true;
    log_.error({loaded_.source}, "the file has no protocol " + in_quotes(*options_.protocol),
               suggest_among(*options_.protocol, names, "protocols"));
    return false;
  }

  bool succeeds(const std::function<void()>& step) {
    const std::size_t errors_before = log_.error_count();
    step();
    if (log_.full()) throw building::Refused{};
    return log_.error_count() == errors_before;
  }

  const LoadOptions& options_;
  LoadedFile& loaded_;
  DiagnosticLog& log_;
  building::Allowance allowance_{limits::kInlinedBytes, limits::kTransitions, limits::kAllExpandedNodes};
  std::unordered_set<const ast::Protocol*> called_;
  AutomatonParts shared_;  // what all the file's automata start from
  bool declared_soundly_ = true;
};

LoadedFile load_source(SourcePointer source, const LoadOptions& options, DiagnosticLog& log,
                       const std::function<void(FileLoader&)>& load = &FileLoader::load_protocols) {
  LoadedFile loaded{std::move(source)};
  if (log.error_count() == 0) run_on_deep_stack([&] { FileLoader(options, loaded, log).run(load); });
  loaded.diagnostics = log.sorted(loaded.source);
  return loaded;
}

}  // namespace

bool LoadedFile::has_errors() const {
  return std::ranges::any_of(diagnostics, [](const Diagnostic& d) { return d.severity == Severity::Error; });
}

LoadedFile load_file(const std::string& path, const LoadOptions& options) {
  DiagnosticLog log;
  return load_source(read_source(path, log), options, log);
}

LoadedFile load_text(const std::string& path, std::string bytes, const LoadOptions& options) {
  DiagnosticLog log;
  return load_source(decode_source(path, std::move(bytes), log), options, log);
}

LoadedFile load_source(SourcePointer source, const LoadOptions& options) {
  DiagnosticLog log;
  return load_source(std::move(source), options, log);
}

LoadedFile load_local(SourcePointer source, std::optional<std::size_t> index, LocalProtocol& local,
                      LoadOptions options) {
  options.keep_forks = false;
  options.constants_may_be_absent = true;
  DiagnosticLog log;
  return load_source(std::move(source), options, log, [&](FileLoader& loader) { loader.load_local(index, local); });
}

}  // namespace pavane
