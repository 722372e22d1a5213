#include "cli/git_revision.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "cli/command.hpp"
#include "report/characters.hpp"
#include "support/program.hpp"

namespace pavane {
namespace {

ProgramResult run_git(const std::string& folder, std::vector<std::string> arguments) {
  constexpr double kSeconds = 60;
  arguments.insert(arguments.begin(), {"git", "--literal-pathspecs", "-C", folder});
  try {
    return run_program(arguments, "", Deadline::after(kSeconds));
  } catch (const std::system_error& error) {
    throw UsageError("--against needs the program `git`: " + error.code().message());
  }
}

std::string first_line_of(const std::string& text) { return text.substr(0, text.find('\n')); }

[[noreturn]] void refuse_path(const std::string& path, const ProgramResult& failure) {
  throw UsageError(fmt::format("cannot read '{}' from Git: {}", path,
                               failure.timed_out ? "it took too long" : printable(first_line_of(failure.errors))));
}

}  // namespace

GitRevision::GitRevision(const std::string& revision, const std::string& path) {
  std::filesystem::path folder = std::filesystem::weakly_canonical(std::filesystem::absolute(path));
  while (!std::filesystem::is_directory(folder)) folder = folder.parent_path();
  const ProgramResult top = run_git(folder, {"rev-parse", "--show-toplevel"});
  if (!top.succeeded) refuse_path(path, top);
  root_ = first_line_of(top.output);
  const ProgramResult commit =
      run_git(root_, {"rev-parse", "--verify", "--quiet", "--end-of-options", revision + "^{commit}"});
  if (!commit.succeeded)
    throw UsageError(fmt::format("Git has no commit '{}'; in a shallow clone, fetch it first", printable(revision)));
  commit_ = first_line_of(commit.output);
}

std::string GitRevision::within(const std::string& path) const {
  return std::filesystem::weakly_canonical(std::filesystem::absolute(path)).lexically_relative(root_);
}

std::vector<std::string> GitRevision::files_at(const std::string& path) const {
  const std::string inside = within(path);
  const ProgramResult tree = run_git(root_, {"ls-tree", "-r", "-z", "--name-only", commit_, "--", inside});
  if (!tree.succeeded) refuse_path(path, tree);
  const std::string& listing = tree.output;
  std::vector<std::string> files;
  for (std::size_t start = 0, end = 0; (end = listing.find('\0', start)) != std::string::npos; start = end + 1) {
    const std::filesystem::path below =
        std::filesystem::path(listing.substr(start, end - start)).lexically_relative(inside);
    files.push_back(below == "." ? path : (path / below).string());
  }
  return files;
}

std::optional<std::string> GitRevision::read(const std::string& path) const {
  ProgramResult blob = run_git(root_, {"cat-file", "blob", commit_ + ":" + within(path)});
  return blob.succeeded ? std::optional(std::move(blob.output)) : std::nullopt;
}

}  // namespace pavane
