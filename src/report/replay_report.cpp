#include "report/replay_report.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "report/diagnostic_text.hpp"
#include "report/json_report.hpp"
#include "report/text_report.hpp"

namespace pavane {
namespace {

Outcome outcome_of_replay(const ReplayResult& result) {
  if (result.outcome == ReplayResult::Outcome::Allowed) return Outcome::Verified;
  return result.outcome == ReplayResult::Outcome::Refused ? Outcome::Violated : Outcome::Unknown;
}

std::string_view replay_word(Outcome outcome) {
  return std::array{"allowed", "undecided", "refused", "error"}.at(static_cast<std::size_t>(outcome));
}

std::size_t messages_among(const Trace& trace, std::size_t events) {
  const auto is_message = [](const Event& event) { return std::holds_alternative<MessageEvent>(event); };
  return static_cast<std::size_t>(std::count_if(trace.begin(), trace.begin() + static_cast<long>(events), is_message));
}

// The events up to and with the one that was not allowed.
std::size_t events_read(const ReplayedTrace& replayed) {
  return std::min(replayed.result.step + 1, replayed.saved.trace.size());
}

Span place_in_trace(const ReplayedTrace& replayed) {
  if (replayed.saved.trace.empty()) return {};
  return std::visit([](const auto& event) { return event.span; }, replayed.saved.trace[events_read(replayed) - 1]);
}

std::string step_name(const ReplayedTrace& replayed) {
  const Trace& trace = replayed.saved.trace;
  const std::size_t read = events_read(replayed);
  const std::size_t number = messages_among(trace, read);
  if (number == 0) return "the start";
  return fmt::format("{}step {}", std::holds_alternative<LoopEvent>(trace[read - 1]) ? "the round after " : "", number);
}

std::string refusal_text(const ReplayedTrace& replayed, Ink ink, Style style) {
  const auto& [saved, result] = replayed;
  const bool refused = result.outcome == ReplayResult::Outcome::Refused;
  const Trace read(saved.trace.begin(), saved.trace.begin() + static_cast<long>(events_read(replayed)));
  const std::string message = fmt::format("{}: {}", step_name(replayed), result.reason);
  return headline(result.span, refused ? "error" : "unknown", ink, message, style) +
         source_excerpt(result.span, style, ink) + trace_text(read, "in", style) + "\n";
}

std::string one_replay_text(const ReplayedTrace& replayed, Style style) {
  const auto& [saved, result] = replayed;
  const Outcome outcome = outcome_of_replay(result);
  const Ink ink = ink_of(outcome);
  const std::string title = saved.title.empty() || saved.title == "after" ? "" : ", " + saved.title;
  const std::string subject = saved.protocol + (saved.obligation.empty() ? "" : " [" + saved.obligation + title + "]");
  const std::string verdict = fmt::format("{}: {}", style(Ink::Strong, subject), style(ink, replay_word(outcome)));
  if (outcome != Outcome::Verified) {
    return fmt::format("{}{} at {} ({}).\n", refusal_text(replayed, ink, style), verdict, step_name(replayed),
                       style(Ink::Plain, location_text(place_in_trace(replayed))));
  }
  return fmt::format("{}. After {} the protocol {}.\n", verdict,
                     counted(messages_among(saved.trace, saved.trace.size()), "message"),
                     result.endless    ? "can repeat the cycle for ever"
                     : result.finished ? "has ended"
                                       : "has not ended");
}

void write_replayed(JsonWriter& json, const ReplayedTrace& replayed) {
  const auto& [saved, result] = replayed;
  const Outcome outcome = outcome_of_replay(result);
  json.object().key("protocol").string(saved.protocol).key("verdict").string(replay_word(outcome));
  if (!saved.obligation.empty()) json.key("obligation").string(saved.obligation).key("title").string(saved.title);
  json.key("messages").count(messages_among(saved.trace, saved.trace.size()));
  if (outcome == Outcome::Verified) {
    json.key("finished").boolean(result.finished);
    if (result.endless) json.key("endless").boolean(true);
  } else {
    json.key("step").count(messages_among(saved.trace, events_read(replayed)));
    json.key("trace_line").number(place_in_trace(replayed).line).key("message").string(result.reason);
    write_span(json, result.span);
  }
  json.end();
}

}  // namespace

Outcome outcome_of(const std::vector<ReplayedTrace>& replayed) {
  Outcome worst = Outcome::Verified;
  for (const ReplayedTrace& each : replayed) worst = std::max(worst, outcome_of_replay(each.result));
  return worst;
}

std::string replay_text(const std::vector<ReplayedTrace>& replayed, Style style) {
  std::string text;
  for (const ReplayedTrace& each : replayed) {
    if (!text.empty() && each.result.outcome != ReplayResult::Outcome::Allowed) text += "\n";
    text += one_replay_text(each, style);
  }
  return text;
}

std::string replay_json(const std::vector<ReplayedTrace>& replayed, const std::vector<Diagnostic>& diagnostics) {
  JsonWriter json;
  json.object().key("schema").number(1);
  json.key("verdict").string(replay_word(diagnostics.empty() ? outcome_of(replayed) : Outcome::Error));
  write_diagnostics(json.key("errors"), {{nullptr, diagnostics}}, Severity::Error);
  json.key("traces").array();
  for (const ReplayedTrace& each : replayed) write_replayed(json, each);
  return json.end().end().finish();
}

}  // namespace pavane
