#include "checks/compatibility/local_protocols.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "checks/wording.hpp"
#include "syntax/decode.hpp"
#include "syntax/parse.hpp"
#include "syntax/words.hpp"

namespace pavane {
namespace {

// Each local protocol reads the file again, and so finds what is wrong with the rest of it again.
void add_new_diagnostics(std::vector<Diagnostic>& known, std::vector<Diagnostic> found) {
  for (Diagnostic& each : found) {
    const auto is_same = [&](const Diagnostic& other) {
      return other.message == each.message && other.span.line == each.span.line &&
             other.span.column == each.span.column;
    };
    if (std::ranges::none_of(known, is_same)) known.push_back(std::move(each));
  }
}

std::vector<std::string> files_beside(const std::string& path) {
  namespace fs = std::filesystem;
  std::vector<std::string> files;
  const fs::path folder = fs::path(path).parent_path();
  std::error_code error;
  for (fs::directory_iterator entry(folder.empty() ? "." : folder, error), end; path != "-" && !error && entry != end;
       entry.increment(error)) {
    const fs::path name = entry->path().filename();
    if (has_protocol_extension(name) && !name.string().starts_with('.')) files.push_back(folder / name);
  }
  std::ranges::sort(files);
  return files;
}

// Of a file with errors.
bool seems_to_declare(const SourcePointer& file, const std::string& name) {
  if (is_dot(*file)) return true;
  DiagnosticLog unheard;
  const std::vector<Word> words = read_words(file, Annotated::AsOneWord, unheard);
  bool local = false;
  return std::ranges::any_of(words, [&](const Word& word) {
    local = (local && !word.opens_statement) || (word.is("local", "protocolDeclaration") && !word.is_name);
    return !local && word.is_name && word.is(name, "protocolDeclaration");
  });
}

class GlobalFinder {
 public:
  GlobalFinder(LoadedFile& file, LoadOptions options, const std::vector<std::string>& elsewhere)
      : file_(file), options_(std::move(options)), imports_(file.imported_paths), elsewhere_(elsewhere) {
    options_.keep_forks = false;
    options_.constants_may_be_absent = true;
  }

  // Null after an error, and nothing if there is none.
  std::optional<std::shared_ptr<const Automaton>> global_of(const LocalHeading& local) {
    std::ranges::copy(local.global_files, std::back_inserter(file_.imported_paths));
    const std::string& own = file_.source->path();
    if (auto found = among(local.global_files, local)) return found;
    if (auto found = among({own}, local)) return found;
    if (auto found = among(imports_, local)) return found;
    if (auto found = among(files_beside(own), local)) return found;
    return among(elsewhere_, local);
  }

 private:
  // Null unless it is a file that can be read.
  SourcePointer source_at(const std::string& path) {
    const auto [known, fresh] = sources_.try_emplace(path);
    if (!fresh) return known->second;
    std::error_code absent;
    DiagnosticLog log;
    if (path == file_.source->path() || std::filesystem::equivalent(path, file_.source->path(), absent)) {
      known->second = file_.source;
    } else if (options_.read) {
      if (auto bytes = options_.read(path)) known->second = decode_source(path, std::move(*bytes), log);
    } else if (path != "-" && std::filesystem::is_regular_file(path, absent)) {
      known->second = read_source(path, log);
    }
    return known->second;
  }

  // Null if the file has no such global protocol.
  const LoadedFile* declaring(const std::string& path, const std::string& name) {
    const SourcePointer source = source_at(path);
    if (!source || source->text().find(name) == std::string::npos) return nullptr;
    const auto [known, fresh] = loaded_.try_emplace({path, name});
    LoadedFile& loaded = known->second;
    if (fresh) {
      options_.protocol = name;
      loaded = load_source(source, options_);
    }
    const bool is_broken = loaded.has_errors() && !loaded.lacks_requested_protocol && seems_to_declare(source, name);
    return is_broken || !loaded.protocols.empty() ? &loaded : nullptr;
  }

  std::optional<std::shared_ptr<const Automaton>> among(const std::vector<std::string>& paths,
                                                        const LocalHeading& local) {
    for (const std::string& name : local.global_names) {
      std::vector<const LoadedFile*> found;
      for (const std::string& path : paths) {
        const LoadedFile* each = declaring(path, name);
        if (each == nullptr) continue;
        found.push_back(each);
        if (each->source != file_.source) file_.imported_paths.push_back(path);
        std::ranges::copy(each->imported_paths, std::back_inserter(file_.imported_paths));
        file_.overridden.insert(each->overridden.begin(), each->overridden.end());
      }
      if (!found.empty()) return the_one(found, name, local);
    }
    return std::nullopt;
  }

  std::shared_ptr<const Automaton> the_one(const std::vector<const LoadedFile*>& found, const std::string& name,
                                           const LocalHeading& local) {
    if (found.size() == 1 && !found[0]->has_errors()) return found[0]->protocols[0];
    Diagnostic trouble{Severity::Error, local.span};
    if (found.size() > 1) {
      trouble.message = fmt::format("both {} and {} have a global protocol {}", in_quotes(found[0]->source->path()),
                                    in_quotes(found[1]->source->path()), in_quotes(name));
      trouble.hint = fmt::format("say which is meant, with 'projects MODULE.{}' after the roles", name);
    } else {
      const auto error = std::ranges::find(found[0]->diagnostics, Severity::Error, &Diagnostic::severity);
      trouble.message = fmt::format("the file of its global protocol {} has an error", in_quotes(name));
      trouble.hint = fmt::format("{}:{}: {}", error->span.file->path(), error->span.line, error->message);
    }
    file_.diagnostics.push_back(std::move(trouble));
    return nullptr;
  }

  LoadedFile& file_;
  LoadOptions options_;
  std::vector<std::string> imports_;
  const std::vector<std::string>& elsewhere_;
  std::map<std::string, SourcePointer> sources_;
  std::map<std::pair<std::string, std::string>, LoadedFile> loaded_;  // by path and protocol
};

Diagnostic lack_of_global(const LocalHeading& local) {
  std::vector<std::string> names(local.global_names.size());
  std::ranges::transform(local.global_names, names.begin(), in_quotes);
  return {Severity::Warning, local.span,
          fmt::format("this local protocol is not checked, since no global protocol {} was found", listed(names, "or")),
          "put that in the same folder, import it, or check the two together; if this is only for 'do', mark it 'aux'"};
}

}  // namespace

std::optional<LocalProtocol> read_local_protocol(LoadedFile& file, std::optional<std::size_t> index,
                                                 const std::string& role, std::shared_ptr<const Automaton> global,
                                                 const LoadOptions& options) {
  LocalProtocol local{nullptr, role, std::move(global)};
  LoadedFile loaded = load_local(file.source, index, local, options);
  const bool sound = local.automaton && !loaded.has_errors();
  file.overridden.merge(loaded.overridden);
  add_new_diagnostics(file.diagnostics, std::move(loaded.diagnostics));
  if (!sound || !local.global) return std::nullopt;
  if (local.global->find_role(local.role)) return local;
  file.diagnostics.push_back(
      {Severity::Error, local.automaton->span(),
       fmt::format("the global protocol {} has no role {}", in_quotes(local.global->name()), in_quotes(local.role)),
       suggest_among(local.role, local.global->roles(), "roles")});
  return std::nullopt;
}

std::vector<LocalProtocol> read_local_protocols(LoadedFile& file, const LoadOptions& options,
                                                const std::vector<std::string>& elsewhere) {
  std::vector<LocalProtocol> locals;
  if (file.locals.empty() || file.has_errors()) return locals;
  GlobalFinder finder(file, options, elsewhere);
  for (const LocalHeading& heading : file.locals) {
    const auto global = finder.global_of(heading);
    if (global && !*global) continue;
    if (!global) file.diagnostics.push_back(lack_of_global(heading));
    if (auto local = read_local_protocol(file, heading.index, "", global.value_or(nullptr), options))
      locals.push_back(std::move(*local));
  }
  std::set<std::string> seen;
  std::erase_if(file.imported_paths, [&](const std::string& path) { return !seen.insert(path).second; });
  return locals;
}

}  // namespace pavane
