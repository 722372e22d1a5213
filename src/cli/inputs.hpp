#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace pavane {

struct Input {
  std::string path;
  std::string problem;  // why a folder gave no files; empty for a file to read
  bool is_empty_folder = false;

  bool operator==(const Input&) const = default;
};

// Whether searching a folder would find a file at this path below it.
bool is_searched_for(const std::filesystem::path& below);

// The paths in order, each folder replaced by the protocol files under it, sorted. No file comes twice.
std::vector<Input> find_inputs(const std::vector<std::string>& paths);
std::vector<std::string> paths_of(const std::vector<Input>& inputs);

}  // namespace pavane
