#include "report/smt_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <fstream>
#include <set>

#include "report/characters.hpp"
#include "report/diagnostic_text.hpp"
#include "support/files.hpp"

namespace pavane {
namespace {

constexpr std::string_view kSmtSignature = "; Written by pavane check --emit-smt";

std::string file_name_part(std::string name) {
  constexpr std::size_t kLongest = 60;
  name.resize(std::min(name.size(), kLongest));
  std::ranges::replace_if(
      name, [](unsigned char c) { return c >= 0x80 || (std::isalnum(c) == 0 && c != '-'); }, '_');
  return name.starts_with('-') ? "_" + name : name;
}

// "FILE.PROTOCOL", with a number if it is taken.
std::string claim_prefix(const FileReport& file, const ProtocolReport& protocol, std::set<std::string>& taken) {
  const std::string wanted = file_name_part(std::filesystem::path(file.source->path()).stem()) + "." +
                             file_name_part(protocol.automaton->name());
  std::string prefix = wanted;
  for (int n = 2; !taken.insert(prefix).second; ++n) prefix = fmt::format("{}-{}", wanted, n);
  return prefix;
}

std::string script_header(const Obligation& obligation, const ProtocolReport& protocol) {
  const std::string place = location_text(place_of(obligation, protocol));
  return fmt::format("{}\n; {}\n; {}: {}\n", kSmtSignature, printable(place + ": " + obligation.id),
                     to_string(obligation.verdict), printable(obligation.message));
}

bool bears_signature(const std::filesystem::path& path) {
  std::string start(kSmtSignature.size(), '\0');
  std::ifstream(path).read(start.data(), static_cast<std::streamsize>(start.size()));
  return start == kSmtSignature;
}

void remove_stale_scripts(const std::filesystem::path& folder, const std::set<std::string>& prefixes,
                          const std::set<std::string>& written) {
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    const std::string name = entry.path().filename();
    const bool in_family =
        name.ends_with(".smt2") && prefixes.contains(name.substr(0, name.find('.', name.find('.') + 1)));
    if (in_family && !written.contains(name) && entry.is_regular_file() && bears_signature(entry.path())) {
      std::filesystem::remove(entry.path());
    }
  }
}

}  // namespace

std::size_t write_smt_files(const Report& report, const std::filesystem::path& folder) {
  std::set<std::string> prefixes;
  std::set<std::string> written;
  for (const FileReport& file : report) {
    for (const ProtocolReport& protocol : file.protocols) {
      const std::string prefix = claim_prefix(file, protocol, prefixes);
      std::size_t number = 0;
      for (const Obligation& obligation : protocol.obligations) {
        for (const SolverQuery& query : obligation.queries) {
          const std::string name = fmt::format("{}.{:04}.{}.smt2", prefix, ++number, to_string(obligation.kind));
          write_whole_file(folder / name, script_header(obligation, protocol) + to_smtlib(query));
          written.insert(name);
        }
      }
    }
  }
  remove_stale_scripts(folder, prefixes, written);
  return written.size();
}

}  // namespace pavane
