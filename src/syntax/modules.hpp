// A Scribble file with all that it imports, and what names mean in each.
#pragma once

#include <deque>
#include <map>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "syntax/ast.hpp"
#include "syntax/diagnostic_log.hpp"
#include "syntax/excerpt.hpp"
#include "syntax/names.hpp"

namespace pavane {

class Module {
 public:
  struct Callee {
    const Module* module = nullptr;
    const ast::Protocol* protocol = nullptr;
  };

  // Logs names that are declared twice.
  Module(ast::Module tree, DiagnosticLog& log);
  Module(const Module&) = delete;
  Module& operator=(const Module&) = delete;

  const ast::Module& tree() const { return tree_; }
  void add_import(const ast::Import& import, const Module& imported, DiagnosticLog& log);
  const std::map<std::string_view, const Module*>& imports() const { return imports_; }  // by path, and by alias
  // Of its types, constants and functions. resolve_declarations sets them.
  const Namespace& names() const { return *names_; }
  void set_names(const Namespace& names) { names_ = &names; }

  // Each name may be qualified by a module's name or alias.
  Callee find_protocol(std::string_view name) const;             // null if there is none
  std::vector<Callee> find_locals(std::string_view name) const;  // one for each role
  std::string_view tag_named(std::string_view name) const;
  bool declares_signature(std::string_view name) const;
  std::vector<std::string> protocol_names(bool local) const;  // with the imported ones

 private:
  // The module that a name's qualifier stands for, or null, and the rest of the name.
  std::pair<const Module*, std::string_view> split(std::string_view name) const;

  ast::Module tree_;
  std::map<std::string_view, const Module*> imports_;
  std::unordered_map<std::string_view, const ast::Protocol*> protocols_;
  std::unordered_set<std::string_view> external_;
  std::unordered_set<std::string_view> signatures_;  // those of them that are declared with `sig`
  const Namespace* names_ = nullptr;
};

// Gives the bytes of a module, or nothing if there is no such file. If it is empty, they come from the file system.
using ModuleReader = std::function<std::optional<std::string>(const std::string& path)>;

// The file of the module a.b.C, as an import of it in `importer` would find it. The places that were tried in vain are
// added to `tried`.
std::optional<std::string> find_module(const ast::Module& importer, std::string name,
                                       const std::vector<std::string>& import_directories, const ModuleReader& read,
                                       std::vector<std::string>& tried);

// The first is that of `text`. There are none after an error, which is logged. The files that were read, and
// those sought for a module that is missing, are added to `paths`.
std::deque<Module> load_modules(const Excerpt& text, const std::vector<std::string>& import_directories,
                                const ModuleReader& read, std::vector<std::string>& paths, DiagnosticLog& log);

}  // namespace pavane
