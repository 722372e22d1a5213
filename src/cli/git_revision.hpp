#pragma once

#include <optional>
#include <string>
#include <vector>

namespace pavane {

// Files as they are in one commit, under the paths that they would have in the work tree. All of it throws a UsageError
// if Git cannot be run.
class GitRevision {
 public:
  // Of the repository that `path` lies in. Throws a UsageError if there is none, or it has no such commit.
  GitRevision(const std::string& revision, const std::string& path);

  // The file itself, or those under the folder.
  std::vector<std::string> files_at(const std::string& path) const;
  std::optional<std::string> read(const std::string& path) const;

 private:
  std::string within(const std::string& path) const;

  std::string root_;
  std::string commit_;
};

}  // namespace pavane
