#include "codegen/typescript/embedded.hpp"

#include <fmt/core.h>

#include <vector>

namespace pavane::codegen {
namespace {

constexpr std::string_view kRuntime = "runtime/";

const std::map<std::string_view, std::string_view>& embedded_files() {
  static const std::map<std::string_view, std::string_view> files{
#include "embedded_files.inc"
  };
  return files;
}

}  // namespace

std::map<std::string_view, std::string_view> runtime_files() {
  auto files = embedded_files();
  std::erase_if(files, [](const auto& file) { return !file.first.starts_with(kRuntime); });
  return files;
}

std::set<std::string_view> runtime_imported_by(std::string_view module) {
  const auto files = runtime_files();
  std::vector<std::string_view> modules{module};
  std::set<std::string_view> needed;
  for (std::size_t i = 0; i < modules.size(); ++i) {
    for (const auto& [path, text] : files) {
      const std::string_view stem = path.substr(kRuntime.size(), path.rfind('.') - kRuntime.size());
      const std::string import = fmt::format("from \"{}/{}.js\";\n", i == 0 ? "../runtime" : ".", stem);
      if (modules[i].find(import) != std::string_view::npos && needed.insert(path).second) modules.push_back(text);
    }
  }
  return needed;
}

std::string fill(std::string_view name, const Blanks& blanks) {
  std::string_view rest = embedded_files().at(fmt::format("templates/{}.ts.in", name));
  std::size_t size = rest.size();
  for (const auto& blank : blanks) size += blank.second.size();
  std::string text;
  text.reserve(size);
  for (std::size_t open = rest.find("{{"); open != std::string_view::npos; open = rest.find("{{")) {
    const std::size_t close = rest.find("}}", open);
    text += rest.substr(0, open);
    const auto blank = blanks.find(rest.substr(open + 2, close - open - 2));
    if (blank != blanks.end()) text += blank->second;
    rest.remove_prefix(close + 2);
  }
  text += rest;
  return text;
}

}  // namespace pavane::codegen
