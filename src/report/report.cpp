#include "report/report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "checks/wording.hpp"

namespace pavane {
namespace {

// ": 2 this, 1 that", without what does not occur.
std::string breakdown(std::initializer_list<std::pair<std::size_t, std::string_view>> parts) {
  std::string text;
  for (const auto& [count, words] : parts) {
    if (count > 0) text += fmt::format("{} {} {}", text.empty() ? ":" : ",", count, words);
  }
  return text;
}

}  // namespace

Outcome outcome_of(const ProtocolReport& report) {
  const ProtocolVerdict verdict = report.verdict();
  if (verdict == ProtocolVerdict::Verified) return Outcome::Verified;
  return verdict == ProtocolVerdict::Violated ? Outcome::Violated : Outcome::Unknown;
}

Outcome outcome_of(const FileReport& report) {
  if (std::ranges::count(report.diagnostics, Severity::Error, &Diagnostic::severity) > 0) return Outcome::Error;
  Outcome worst = Outcome::Verified;
  for (const ProtocolReport& protocol : report.protocols) worst = std::max(worst, outcome_of(protocol));
  return worst;
}

Outcome outcome_of(const Report& report) {
  Outcome worst = Outcome::Verified;
  for (const FileReport& file : report) worst = std::max(worst, outcome_of(file));
  return worst;
}

std::string_view to_string(Outcome outcome) {
  return std::array{"verified", "unknown", "violated", "error"}.at(static_cast<std::size_t>(outcome));
}

FileReport file_error(const std::string& path, std::string message, std::string hint) {
  const auto source = std::make_shared<const SourceFile>(path, "");
  return {source, {error_in(source, std::move(message), std::move(hint))}, {}};
}

const Span& place_of(const Obligation& obligation, const ProtocolReport& report) {
  return obligation.span.file ? obligation.span : report.automaton->span();
}

std::string_view standing(const Obligation& obligation) {
  return obligation.verdict == Verdict::Fails ? to_string(obligation.severity) : to_string(obligation.verdict);
}

std::string titled(const Obligation& obligation) {
  return fmt::format("{} [{}]", obligation.message, to_string(obligation.kind));
}

std::string_view yes_or_no(Verdict verdict) {
  return verdict == Verdict::Holds ? "yes" : verdict == Verdict::Fails ? "no" : "unknown";
}

std::string upgrades_in_words(const ProtocolReport& report) {
  if (!report.upgrades) return "";
  const auto& [needed, first, added, removed] = *report.upgrades;
  const auto undecided = [](const Obligation& each) {
    return each.verdict == Verdict::Unknown && each.severity == Severity::Error;
  };
  std::string text = !needed.empty()                                      ? listed(needed) + " must be upgraded."
                     : std::ranges::any_of(report.obligations, undecided) ? "No role is known to need an upgrade."
                                                                          : "No role needs an upgrade.";
  if (!first.empty()) {
    text += fmt::format(" {} can be upgraded first, while the old protocol still runs.", listed(first));
  } else if (!needed.empty()) {
    text += needed.size() == 1 ? " Its new version is not known to play in the old protocol."
                               : " None of them is known to be able to go first.";
  }
  if (!added.empty()) text += fmt::format(" {} {} new.", listed(added), added.size() == 1 ? "is" : "are");
  if (!removed.empty()) text += fmt::format(" {} {} gone.", listed(removed), removed.size() == 1 ? "is" : "are");
  return text;
}

std::string count_obligations(const ProtocolReport& report) {
  std::size_t hold = 0;
  std::size_t fail = 0;
  std::size_t unknown = 0;
  std::size_t warn = 0;
  std::size_t allowed = 0;
  for (const Obligation& obligation : report.obligations) {
    if (obligation.verdict == Verdict::Holds) {
      ++hold;
    } else if (obligation.severity == Severity::Warning) {
      ++(is_allowed(obligation, report) ? allowed : warn);
    } else {
      ++(obligation.verdict == Verdict::Fails ? fail : unknown);
    }
  }
  const std::string parts = breakdown({{hold, hold == 1 ? "holds" : "hold"},
                                       {fail, fail == 1 ? "fails" : "fail"},
                                       {unknown, "unknown"},
                                       {warn, warn == 1 ? "warning" : "warnings"},
                                       {allowed, "allowed"}});
  return counted(report.obligations.size(), "obligation") + parts;
}

std::string count_protocols(const Report& report) {
  std::map<Outcome, std::size_t> with;
  std::size_t protocols = 0;
  std::size_t errors = 0;
  for (const FileReport& file : report) {
    protocols += file.protocols.size();
    errors += static_cast<std::size_t>(std::ranges::count(file.diagnostics, Severity::Error, &Diagnostic::severity));
    for (const ProtocolReport& protocol : file.protocols) ++with[outcome_of(protocol)];
  }
  const std::string parts = breakdown({{with[Outcome::Verified], "verified"},
                                       {with[Outcome::Violated], "violated"},
                                       {with[Outcome::Unknown], "unknown"}});
  return fmt::format("{} in {}{}{}", counted(protocols, "protocol"), counted(report.size(), "file"), parts,
                     errors > 0 ? "; " + counted(errors, "input error") : "");
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string_view version() { return PAVANE_VERSION; }

}  // namespace pavane
