#include "cli/inputs.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "syntax/parse.hpp"

namespace pavane {
namespace {

bool is_passed_over(const std::filesystem::path& name) {
  return name.string().starts_with('.') || name == "node_modules";
}

// Links to folders are not followed, since they can form a cycle.
void search_folder(const std::filesystem::path& folder, std::vector<Input>& found) {
  std::error_code error;
  std::vector<std::filesystem::directory_entry> entries;
  for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end; entry.increment(error)) {
    entries.push_back(*entry);
  }
  if (error) found.push_back({folder, "cannot read this folder: " + error.message()});
  std::sort(entries.begin(), entries.end());
  for (const auto& entry : entries) {
    const std::string name = entry.path().filename();
    if (is_passed_over(name)) continue;
    if (entry.is_directory(error)) {
      if (!entry.is_symlink(error)) search_folder(entry.path(), found);
    } else if (has_protocol_extension(name) && !entry.is_other(error)) {
      found.push_back({entry.path()});
    }
  }
}

void drop_repeats(std::vector<Input>& inputs) {
  std::set<std::pair<dev_t, ino_t>> files;
  std::set<std::string> others;
  std::erase_if(inputs, [&](const Input& input) {
    struct stat status {};
    const bool exists = input.path != "-" && stat(input.path.c_str(), &status) == 0;
    return exists ? !files.emplace(status.st_dev, status.st_ino).second : !others.insert(input.path).second;
  });
}

}  // namespace

bool is_searched_for(const std::filesystem::path& below) {
  return has_protocol_extension(below) && std::none_of(below.begin(), below.end(), is_passed_over);
}

std::vector<Input> find_inputs(const std::vector<std::string>& paths) {
  std::vector<Input> inputs;
  for (const std::string& path : paths) {
    std::error_code ignored;
    const std::size_t before = inputs.size();
    path != "-" && std::filesystem::is_directory(path, ignored) ? search_folder(path, inputs)
                                                                : inputs.push_back({path});
    if (inputs.size() == before) {
      inputs.push_back({path, "this folder has no protocol files (.scr, .nuscr, .spr, .scribble, .dot or .gv)", true});
    }
  }
  drop_repeats(inputs);
  return inputs;
}

std::vector<std::string> paths_of(const std::vector<Input>& inputs) {
  std::vector<std::string> paths(inputs.size());
  std::ranges::transform(inputs, paths.begin(), &Input::path);
  return paths;
}

}  // namespace pavane
