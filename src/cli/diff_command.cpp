#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "cli/compare_arguments.hpp"
#include "cli/git_revision.hpp"
#include "cli/inputs.hpp"

namespace pavane {
namespace {

struct DiffArguments {
  std::vector<std::string> paths;
  std::optional<std::string> revision;
  std::vector<std::string> roles;
  CompareArguments compare;
};

struct VersionedFile {
  std::string place;  // the same for both versions of a file
  LoadedFile file;
};

using Versions = std::vector<VersionedFile>;

// A file need not have the protocol or the constants that are named: the other version may.
LoadedFile forgiving_absence(LoadedFile file) {
  if (file.lacks_requested_protocol) file.diagnostics.clear();
  return file;
}

void load_from_disk(const std::string& path, const LoadOptions& options, bool relative, Versions& files) {
  for (const Input& input : find_inputs({path})) {
    const std::string place = std::filesystem::path(input.path).lexically_relative(relative ? path : ".").string();
    if (!input.is_empty_folder)
      files.push_back({relative ? place : input.path, forgiving_absence(load_file(input.path, options))});
  }
}

void load_from_git(const std::string& revision, const std::string& path, LoadOptions options, Versions& files) {
  const GitRevision git(revision, path);
  options.read = [&](const std::string& imported) { return git.read(imported); };
  const std::vector<std::string> found = git.files_at(path);
  if (found.empty() && !std::filesystem::exists(path))
    throw UsageError(fmt::format("'{}' is neither here nor in {}", path, revision));
  std::string shown = revision;
  std::ranges::replace(shown, '/', '-');  // imports are sought beside the file
  for (const std::string& file : found) {
    if (file != path && !is_searched_for(std::filesystem::path(file).lexically_relative(path))) continue;
    std::optional<std::string> bytes = git.read(file);
    if (!bytes) throw UsageError(fmt::format("Git cannot read '{}' in {}", file, revision));
    files.push_back(
        {file, forgiving_absence(load_text(fmt::format("{}@{}", file, shown), std::move(*bytes), options))});
  }
}

class Differ {
 public:
  Differ(const DiffArguments& arguments, Versions old, Versions current)
      : arguments_(arguments), old_(std::move(old)), current_(std::move(current)) {}

  Report run() {
    Report report;
    for (const Versions* files : {&old_, &current_}) {
      for (const auto& [place, file] : *files) {
        if (file.has_errors()) report.push_back({file.source, file.diagnostics});
      }
    }
    if (!report.empty()) return report;
    vet_names();
    const CompareOptions options = arguments_.compare.compare_options(arguments_.roles);
    for (const VersionedFile& before : old_) {
      for (const auto& old : before.file.protocols) {
        const auto [file, current] = successor_of(before, *old);
        const SourcePointer& source = current ? file->source : before.file.source;
        if (report.empty() || report.back().source != source) report.push_back({source});
        report.back().protocols.push_back(current
                                              ? compare_within(arguments_.compare.timeout, current,
                                                               [old, current = current, options](Solver& solver) {
                                                                 return compare_versions(old, current, options, solver);
                                                               })
                                              : report_removal(old, options));
      }
    }
    return report;
  }

 private:
  // A misspelt name would let every change through.
  void vet_names() const {
    std::vector<std::string> roles;
    for (const Versions* files : {&old_, &current_}) {
      for (const auto& [place, file] : *files) {
        for (const auto& protocol : file.protocols) std::ranges::copy(protocol->roles(), std::back_inserter(roles));
      }
    }
    if (const auto& name = arguments_.compare.load.protocol; name && roles.empty())
      throw UsageError(fmt::format("neither version has a protocol named '{}'", *name));
    for (const std::string& role : arguments_.roles) {
      if (std::ranges::count(roles, role) == 0) throw UsageError(fmt::format("neither version has a role '{}'", role));
    }
    for (const auto& constant : arguments_.compare.load.constants) {
      const auto declares = [&](const VersionedFile& each) { return each.file.overridden.contains(constant.first); };
      if (std::ranges::none_of(old_, declares) && std::ranges::none_of(current_, declares))
        throw UsageError(fmt::format("-D names '{}', but neither version has such a constant", constant.first));
    }
  }

  static std::shared_ptr<const Automaton> protocol_named(const LoadedFile& file, const std::string& name) {
    const auto found = std::ranges::find(file.protocols, name, &Automaton::name);
    return found == file.protocols.end() ? nullptr : *found;
  }

  // The protocol of that name in the same file, or else in one that did not have it. A graph need have no name.
  std::pair<const LoadedFile*, std::shared_ptr<const Automaton>> successor_of(const VersionedFile& before,
                                                                              const Automaton& old) const {
    for (const auto& [place, file] : current_) {
      if (place != before.place) continue;
      if (auto same = protocol_named(file, old.name())) return {&file, same};
      if (before.file.protocols.size() == 1 && file.protocols.size() == 1 &&
          !(old.reorderable() && file.protocols[0]->reorderable()))
        return {&file, file.protocols[0]};
    }
    for (const VersionedFile& after : current_) {
      const auto had_it = [&](const VersionedFile& each) {
        return each.place == after.place && protocol_named(each.file, old.name());
      };
      if (auto moved = protocol_named(after.file, old.name()); moved && std::ranges::none_of(old_, had_it))
        return {&after.file, moved};
    }
    return {};
  }

  const DiffArguments& arguments_;
  Versions old_;
  Versions current_;
};

Report diff_report(DiffArguments& arguments) {
  const std::vector<std::string>& paths = arguments.paths;
  if (!arguments.revision && paths.size() != 2) throw UsageError("give OLD and NEW, or --against a Git revision");
  if (std::ranges::count(paths, "-") > (arguments.revision ? 0 : 1))
    throw UsageError("standard input can only be one of OLD and NEW");
  arguments.compare.report.prepare(paths_of(find_inputs(paths)));
  LoadOptions& load = arguments.compare.load;
  load.constants_may_be_absent = true;
  Versions old;
  Versions current;
  if (arguments.revision) {
    for (const std::string& path : paths) {
      load_from_git(*arguments.revision, path, load, old);
      if (std::filesystem::exists(path)) load_from_disk(path, load, false, current);
    }
  } else {
    load_from_disk(paths[0], load, true, old);
    load_from_disk(paths[1], load, true, current);
  }
  for (const Versions* files : {&old, &current}) {
    for (const VersionedFile& each : *files) vet_output(arguments.compare.report.output, each.file.imported_paths);
  }
  return Differ(arguments, std::move(old), std::move(current)).run();
}

}  // namespace

Command diff_command() {
  const auto arguments = std::make_shared<DiffArguments>();
  std::vector<Option> options{
      {"PATH", "", &arguments->paths, "OLD and NEW, as files or folders; or with --against, the new ones", {}, true},
      {"--against", "REVISION", &arguments->revision, "Read the old files, and what they import, from this Git commit"},
      {"--role", "ROLE", &arguments->roles, "Only this role is deployed; it may be repeated"}};
  arguments->compare.add_options(options);
  return {
      .name = "diff",
      .summary = "Say whether endpoints that were written for an old version can play in a new one",
      .details =
          "For each role of both versions it proves that, or shows a run that breaks. A protocol that was removed is a "
          "break. The formats and exit statuses are those of check.",
      .options = std::move(options),
      .run = [arguments] { return arguments->compare.conclude(diff_report(*arguments)); },
      .on_usage_error = [arguments](const std::string& message) { arguments->compare.report.refuse(message); },
  };
}

}  // namespace pavane
