#include "report/findings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "report/causes.hpp"
#include "report/diagnostic_text.hpp"
#include "support/spelling.hpp"

namespace pavane {
namespace {

std::vector<Span> calls_around(const Span& span) {
  std::vector<Span> calls;
  for (const CallSite* call = span.called_from.get(); call != nullptr; call = call->span.called_from.get())
    calls.push_back(call->span);
  return calls;
}

// For each obligation that repeats one from another call of the same protocol: that one. Several may stand at one
// place, as for a message with two receivers, and they are matched in order.
std::unordered_map<const Obligation*, const Obligation*> find_repeats(const std::vector<const Obligation*>& open) {
  using Text = std::tuple<const SourceFile*, int, int, Kind, Verdict, Severity>;
  std::map<std::pair<Text, std::string>, std::size_t> seen_in_call;
  std::map<std::pair<Text, std::size_t>, const Obligation*> firsts;
  std::unordered_map<const Obligation*, const Obligation*> repeats;
  for (const Obligation* each : open) {
    const Span& span = each->span;
    if (!span.called_from) continue;
    const Text text{span.file.get(), span.line, span.column, each->kind, each->verdict, each->severity};
    std::string calls;
    for (const Span& call : calls_around(span)) calls += location_text(call);
    const auto [first, fresh] = firsts.try_emplace({text, seen_in_call[{text, calls}]++}, each);
    if (!fresh) repeats.emplace(each, first->second);
  }
  return repeats;
}

}  // namespace

std::vector<Span> ShownFinding::call_sites() const {
  std::vector<const Obligation*> all{obligation};
  all.insert(all.end(), repeats.begin(), repeats.end());
  std::map<std::tuple<std::string, int, int>, Span> sites;
  for (const Obligation* each : all) {
    for (const Span& call : calls_around(each->span))
      sites.try_emplace({call.file->path(), call.line, call.column}, call);
  }
  std::vector<Span> spans;
  spans.reserve(sites.size());
  for (const auto& site : sites) spans.push_back(site.second);
  return spans;
}

Findings fold_findings(const ProtocolReport& report, Detail detail) {
  std::vector<const Obligation*> open;
  for (const Obligation& each : report.obligations) {
    if (each.verdict != Verdict::Holds && !is_allowed(each, report)) open.push_back(&each);
  }
  std::ranges::stable_sort(open, {}, [](const Obligation* o) { return std::pair(o->severity, o->verdict); });
  Findings found;
  if (detail.verbose || open.empty()) {
    for (const Obligation* each : open) found.main.push_back({each});
    return found;
  }
  const auto causes = find_causes(report, detail.strict);
  std::vector<const Obligation*> own;
  std::ranges::copy_if(open, std::back_inserter(own), [&](const Obligation* o) { return !causes.contains(o); });
  const auto repeats = find_repeats(own);
  std::unordered_map<const Obligation*, std::pair<std::vector<ShownFinding>*, std::size_t>> homes;
  const auto finding_of = [&](const Obligation* head) -> ShownFinding& {
    const auto [list, index] = homes.at(repeats.contains(head) ? repeats.at(head) : head);
    return (*list)[index];
  };
  for (const Obligation* each : own) {
    if (repeats.contains(each)) {
      finding_of(each).repeats.push_back(each);
      continue;
    }
    auto& list = is_paper_condition(each->kind) && each->severity == Severity::Warning ? found.remarks : found.main;
    homes.try_emplace(each, &list, list.size());
    list.push_back({each});
  }
  std::erase_if(open, [&](const Obligation* each) { return !causes.contains(each); });
  const auto echoes = find_repeats(open);
  for (const Obligation* each : open) {
    ShownFinding& finding = finding_of(causes.at(each));
    const bool said = echoes.contains(each) && &finding == &finding_of(causes.at(echoes.at(each)));
    if (!said) finding.consequences.push_back(each);
  }
  return found;
}

std::vector<const Obligation*> findings(const ProtocolReport& report) {
  const Findings found = fold_findings(report);
  std::vector<const Obligation*> all;
  for (const ShownFinding& finding : found.main) {
    all.push_back(finding.obligation);
    all.insert(all.end(), finding.consequences.begin(), finding.consequences.end());
  }
  for (const ShownFinding& remark : found.remarks) all.push_back(remark.obligation);
  return all;
}

bool is_allowed(const Obligation& obligation, const ProtocolReport& report) {
  return obligation.verdict != Verdict::Holds && obligation.severity == Severity::Warning &&
         report.automaton->allows(to_string(obligation.kind), obligation.span);
}

void apply_allow_comments(const Automaton& automaton, std::vector<Diagnostic>& diagnostics) {
  constexpr std::string_view kOfReaders = "input-warning";
  std::vector<std::string> kinds{std::string(kOfReaders)};
  for (const KindInfo& info : kKinds) kinds.emplace_back(info.name);
  std::erase_if(diagnostics, [&](const Diagnostic& diagnostic) {
    return diagnostic.severity == Severity::Warning && automaton.allows(kOfReaders, diagnostic.span);
  });
  for (const Allowed& allowed : automaton.allowed()) {
    if (std::ranges::count(kinds, allowed.kind) > 0) continue;
    const std::string message = fmt::format("there is no kind of warning '{}', so this allows nothing", allowed.kind);
    const auto is_said = [&](const Diagnostic& other) {
      return other.message == message && location_text(other.span) == location_text(allowed.comment);
    };
    if (std::ranges::none_of(diagnostics, is_said))
      diagnostics.push_back({Severity::Warning, allowed.comment, message, did_you_mean(allowed.kind, kinds)});
  }
}

std::string_view link_word(const Obligation& consequence) {
  const bool beside = is_paper_condition(consequence.kind) || consequence.kind == Kind::HistorySensitive;
  return beside || consequence.verdict == Verdict::Unknown ? "also" : "so";
}

std::string remarks_in_words(const std::vector<ShownFinding>& remarks, const ProtocolReport& report) {
  constexpr std::size_t kMostPlaces = 6;
  const Span& home = report.automaton->span();
  std::map<std::pair<Verdict, Kind>, std::vector<std::string>> places;
  for (const ShownFinding& remark : remarks) {
    const Obligation& condition = *remark.obligation;
    auto& list = places[{condition.verdict, condition.kind}];
    const std::string place = place_in_words(condition.span, home);
    if (list.size() <= kMostPlaces && std::ranges::count(list, place) == 0) list.push_back(place);
  }
  std::vector<std::string> parts;
  for (auto& [what, list] : places) {
    if (list.size() > kMostPlaces) list.back() = "…";
    parts.push_back(fmt::format("{} {} ({})", what.first == Verdict::Fails ? "not" : "perhaps not",
                                to_string(what.second), fmt::join(list, ", ")));
  }
  return fmt::format("{} is realisable, though {}", report.automaton->name(), fmt::join(parts, " and "));
}

std::string place_in_words(const Span& span, const Span& from) {
  return span.file == from.file ? fmt::format("line {}", span.line) : location_text(span);
}

}  // namespace pavane
