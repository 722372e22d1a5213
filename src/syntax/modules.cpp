#include "syntax/modules.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "syntax/decode.hpp"
#include "syntax/parse.hpp"

namespace pavane {
namespace {

namespace fs = std::filesystem;

// The module a.b.C lies in ROOT/a/b.
std::vector<fs::path> search_path(const ast::Module& importer, const std::vector<std::string>& import_directories) {
  const fs::path folder = fs::path(importer.file->path()).parent_path();
  fs::path root = folder;
  for (const char c : importer.name ? importer.name->text : "") {
    if (c == '.') root /= "..";
  }
  std::vector<fs::path> folders{root.lexically_normal()};
  folders.insert(folders.end(), import_directories.begin(), import_directories.end());
  folders.push_back(folder);
  return folders;
}

std::optional<fs::path> find_import(const ast::Module& importer, const ast::Import& import,
                                    const std::vector<std::string>& import_directories, const ModuleReader& read,
                                    std::vector<std::string>& paths, DiagnosticLog& log) {
  std::vector<std::string> tried;
  if (const auto found = find_module(importer, import.path.text, import_directories, read, tried)) return *found;
  paths.insert(paths.end(), tried.begin(), tried.end());
  log.error(span_of(importer.file, import.path.range), "cannot find the module " + in_quotes(import.path.text),
            fmt::format("there is no {}; name the folder that holds it with -I", in_quotes(tried.front())));
  return std::nullopt;
}

fs::path identity_of(const fs::path& path) {
  std::error_code absent;
  return fs::weakly_canonical(fs::absolute(path, absent), absent);
}

}  // namespace

std::optional<std::string> find_module(const ast::Module& importer, std::string name,
                                       const std::vector<std::string>& import_directories, const ModuleReader& read,
                                       std::vector<std::string>& tried) {
  std::ranges::replace(name, '.', '/');
  for (const fs::path& folder : search_path(importer, import_directories)) {
    for (const char* extension : {".scr", ".nuscr", ".spr"}) {
      std::string candidate = (folder / (name + extension)).lexically_normal().string();
      std::error_code absent;
      if (read ? read(candidate).has_value() : fs::is_regular_file(candidate, absent)) return candidate;
      tried.push_back(std::move(candidate));
    }
  }
  return std::nullopt;
}

Module::Module(ast::Module tree, DiagnosticLog& log) : tree_(std::move(tree)) {
  for (const ast::Protocol& protocol : tree_.protocols) {
    if (protocols_.emplace(protocol.name.text, &protocol).second) continue;
    log.error(span_of(tree_.file, protocol.name.range),
              fmt::format("the protocol {} is declared twice", in_quotes(protocol.name.text)), "rename one of them");
  }
  std::set<std::pair<std::string_view, std::string_view>> locals;
  for (const ast::Protocol& local : tree_.locals) {
    const std::string_view role = tree_.file->text(local.self->range);
    if (locals.emplace(local.name.text, role).second) continue;
    log.error(span_of(tree_.file, local.name.range),
              fmt::format("the local protocol {} of {} is declared twice", in_quotes(local.name.text), in_quotes(role)),
              "rename one of them");
  }
  for (const ast::Declaration& declaration : tree_.declarations) {
    if (declaration.kind == ast::Declaration::External) external_.insert(declaration.name.text);
    if (declaration.is_signature) signatures_.insert(declaration.name.text);
  }
}

void Module::add_import(const ast::Import& import, const Module& imported, DiagnosticLog& log) {
  imports_.emplace(import.path.text, &imported);
  if (import.alias && imports_.emplace(import.alias->text, &imported).first->second != &imported) {
    log.error(span_of(tree_.file, import.alias->range), in_quotes(import.alias->text) + " already names another module",
              "choose another alias");
  }
}

std::pair<const Module*, std::string_view> Module::split(std::string_view name) const {
  const std::size_t dot = name.rfind('.');
  if (dot == std::string_view::npos) return {this, name};
  const std::string_view qualifier = name.substr(0, dot);
  const auto imported = imports_.find(qualifier);
  if (imported != imports_.end()) return {imported->second, name.substr(dot + 1)};
  const bool own =
      tree_.name && (tree_.name->text == qualifier || tree_.name->text.ends_with("." + std::string(qualifier)));
  return {own ? this : nullptr, name.substr(dot + 1)};
}

Module::Callee Module::find_protocol(std::string_view name) const {
  const auto [module, simple] = split(name);
  if (module == nullptr) return {};
  const auto found = module->protocols_.find(simple);
  return found == module->protocols_.end() ? Callee{} : Callee{module, found->second};
}

std::vector<Module::Callee> Module::find_locals(std::string_view name) const {
  const auto [module, simple] = split(name);
  std::vector<Callee> found;
  if (module == nullptr) return found;
  for (const ast::Protocol& local : module->tree_.locals) {
    if (local.name.text == simple) found.push_back({module, &local});
  }
  return found;
}

std::string_view Module::tag_named(std::string_view name) const {
  const auto [module, simple] = split(name);
  return module != nullptr && module->external_.contains(simple) ? simple : name;
}

bool Module::declares_signature(std::string_view name) const {
  const auto [module, simple] = split(name);
  return module != nullptr && module->signatures_.contains(simple);
}

std::vector<std::string> Module::protocol_names(bool local) const {
  std::vector<std::string> names;
  for (const ast::Protocol& protocol : local ? tree_.locals : tree_.protocols) names.push_back(protocol.name.text);
  for (const auto& [qualifier, module] : imports_) {
    for (const ast::Protocol& protocol : local ? module->tree_.locals : module->tree_.protocols)
      names.push_back(fmt::format("{}.{}", qualifier, protocol.name.text));
  }
  return names;
}

std::deque<Module> load_modules(const Excerpt& text, const std::vector<std::string>& import_directories,
                                const ModuleReader& read, std::vector<std::string>& paths, DiagnosticLog& log) {
  std::deque<Module> modules;
  const std::size_t errors_before = log.error_count();
  const auto add = [&](const Excerpt& source) -> const Module* {
    auto tree = parse_scribble(source, log);
    return tree ? &modules.emplace_back(std::move(*tree), log) : nullptr;
  };
  std::map<fs::path, const Module*> by_file{{identity_of(text.file()->path()), add(text)}};
  for (std::size_t next = 0; next < modules.size(); ++next) {  // NOLINT(modernize-loop-convert): it grows
    Module& importer = modules[next];
    for (const ast::Import& import : importer.tree().imports) {
      if (log.full()) break;
      const auto path = find_import(importer.tree(), import, import_directories, read, paths, log);
      if (!path) continue;
      const auto [entry, fresh] = by_file.try_emplace(identity_of(*path));
      if (fresh) paths.push_back(path->string());
      if (fresh)
        entry->second = add(Excerpt(read ? decode_source(path->string(), read(path->string()).value_or(""), log)
                                         : read_source(path->string(), log)));
      if (entry->second != nullptr) importer.add_import(import, *entry->second, log);
    }
  }
  if (log.error_count() > errors_before) modules.clear();
  return modules;
}

}  // namespace pavane
