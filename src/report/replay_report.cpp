#include "report/replay_report.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "report/diagnostic_text.hpp"
#include "report/json_report.hpp"
#include "report/text_report.hpp"
#include "report/trace_rows.hpp"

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
  const std::size_t number = replayed.earlier_messages + messages_among(trace, read);
  if (number == 0) return "the start";
  return fmt::format("{}step {}", std::holds_alternative<LoopEvent>(trace[read - 1]) ? "the round after " : "", number);
}

std::size_t all_messages_of(const ReplayedTrace& replayed) {
  return replayed.earlier_messages + messages_among(replayed.saved.trace, replayed.saved.trace.size()) +
         replayed.later_messages;
}

// The last few messages of a long log, with their numbers in it.
std::string latest_text(const Trace& read, std::size_t earlier, Style style) {
  constexpr std::size_t kShown = 8;
  const std::size_t count = messages_among(read, read.size());
  const std::size_t width = std::to_string(earlier + count).size();
  std::string text = fmt::format("  in  {:>{}}\n", "…", width);
  std::size_t number = 0;
  for (const Event& event : read) {
    const auto* message = std::get_if<MessageEvent>(&event);
    if (message == nullptr || ++number + kShown <= count) continue;
    text += style(Ink::Plain, fmt::format("      {:>{}}  {} -> {}  {}", earlier + number, width, message->from,
                                          message->to, message_text(*message))) +
            "\n";
  }
  return text;
}

std::string refusal_text(const ReplayedTrace& replayed, Ink ink, Style style) {
  const SavedTrace& saved = replayed.saved;
  const ReplayResult& result = replayed.result;
  const bool refused = result.outcome == ReplayResult::Outcome::Refused;
  const Trace read(saved.trace.begin(), saved.trace.begin() + static_cast<long>(events_read(replayed)));
  const std::string message = fmt::format("{}: {}", step_name(replayed), result.reason);
  return headline(result.span, refused ? "error" : "unknown", ink, message, style) +
         source_excerpt(result.span, style, ink) +
         (replayed.earlier_messages > 0 ? latest_text(read, replayed.earlier_messages, style)
                                        : trace_text(read, "in", style)) +
         "\n";
}

std::string one_replay_text(const ReplayedTrace& replayed, Style style) {
  const SavedTrace& saved = replayed.saved;
  const ReplayResult& result = replayed.result;
  const Outcome outcome = outcome_of_replay(result);
  const Ink ink = ink_of(outcome);
  const std::string title = saved.title.empty() || saved.title == "after" ? "" : ", " + saved.title;
  const std::string subject = saved.protocol + (saved.obligation.empty() ? "" : " [" + saved.obligation + title + "]") +
                              (replayed.conversation ? " [" + *replayed.conversation + "]" : "");
  const std::string verdict = fmt::format("{}: {}", style(Ink::Strong, subject), style(ink, replay_word(outcome)));
  if (outcome != Outcome::Verified) {
    return fmt::format("{}{} at {} ({}).\n", refusal_text(replayed, ink, style), verdict, step_name(replayed),
                       style(Ink::Plain, location_text(place_in_trace(replayed))));
  }
  return fmt::format("{}. After {} the protocol {}.\n", verdict, counted(all_messages_of(replayed), "message"),
                     result.endless    ? "can repeat the cycle for ever"
                     : result.finished ? "has ended"
                                       : "has not ended");
}

void write_replayed(JsonWriter& json, const ReplayedTrace& replayed) {
  const SavedTrace& saved = replayed.saved;
  const ReplayResult& result = replayed.result;
  const Outcome outcome = outcome_of_replay(result);
  json.object().key("protocol").string(saved.protocol).key("verdict").string(replay_word(outcome));
  if (!saved.obligation.empty()) json.key("obligation").string(saved.obligation).key("title").string(saved.title);
  if (replayed.conversation) json.key("conversation").string(*replayed.conversation);
  json.key("messages").count(all_messages_of(replayed));
  if (outcome == Outcome::Verified) {
    json.key("finished").boolean(result.finished);
    if (!replayed.expected.empty()) json.key("expected").string(replayed.expected);
    if (result.endless) json.key("endless").boolean(true);
  } else {
    json.key("step").count(replayed.earlier_messages + messages_among(saved.trace, events_read(replayed)));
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

Outcome LogSummary::outcome() const {
  if (bad_lines > 0) return Outcome::Error;
  return refused > 0 ? Outcome::Violated : undecided > 0 ? Outcome::Unknown : Outcome::Verified;
}

std::string never_seen_text(const LogSummary& summary, Style style) {
  std::string text = summary.never_seen.empty() ? "" : style(Ink::Strong, "Never seen:") + "\n";
  for (const auto& [name, span] : summary.never_seen)
    text += style(Ink::Plain, "  " + location_text(span) + "  " + name) + "\n";
  return text;
}

std::string summary_text(const LogSummary& summary, const std::vector<ReplayedTrace>& unfinished, Style style) {
  constexpr std::size_t kListed = 50;
  std::string text = unfinished.empty() ? "" : style(Ink::Strong, "Unfinished:") + "\n";
  for (std::size_t i = 0; i < std::min(unfinished.size(), kListed); ++i) {
    const ReplayedTrace& each = unfinished[i];
    const std::string last = each.saved.trace.empty()
                                 ? ""
                                 : std::visit([](const auto& event) { return " (" + location_text(event.span) + ")"; },
                                              each.saved.trace.back());
    text += style(Ink::Plain, fmt::format("  {} expects {} after {}{}", each.conversation.value_or(summary.role),
                                          each.expected, counted(all_messages_of(each), "message"), last)) +
            "\n";
  }
  if (unfinished.size() > kListed)
    text += fmt::format("  and {} more, which --format json lists\n", unfinished.size() - kListed);
  std::string counts;
  for (const auto& [count, word] : {std::pair(summary.finished, "finished"),
                                    {summary.unfinished, "unfinished"},
                                    {summary.refused, "refused"},
                                    {summary.undecided, "undecided"}}) {
    if (count > 0) counts += fmt::format("{}{} {}", counts.empty() ? ": " : ", ", count, word);
  }
  const std::size_t conversations = summary.finished + summary.unfinished + summary.refused + summary.undecided;
  return text + never_seen_text(summary, style) +
         fmt::format("{}: {}. {} in {}{}{}.\n",
                     style(Ink::Strong, summary.protocol + (summary.role.empty() ? "" : " at " + summary.role)),
                     style(ink_of(summary.outcome()), replay_word(summary.outcome())),
                     counted(summary.messages, "message"), counted(conversations, "conversation"), counts,
                     summary.bad_lines > 0 ? "; " + counted(summary.bad_lines, "bad line") : "");
}

std::string replay_json(const std::vector<ReplayedTrace>& replayed, const std::vector<Diagnostic>& diagnostics,
                        const LogSummary* summary) {
  JsonWriter json;
  json.object().key("schema").number(1);
  json.key("verdict").string(replay_word(diagnostics.empty() ? outcome_of(replayed) : Outcome::Error));
  write_diagnostics(json.key("errors"), {{nullptr, diagnostics}}, Severity::Error);
  json.key("traces").array();
  for (const ReplayedTrace& each : replayed) write_replayed(json, each);
  json.end();
  if (summary == nullptr) return json.end().finish();
  if (!summary->role.empty()) json.key("role").string(summary->role);
  json.key("messages").count(summary->messages).key("bad_lines").count(summary->bad_lines);
  json.key("conversations").object(JsonWriter::Layout::OneLine).key("finished").count(summary->finished);
  json.key("unfinished").count(summary->unfinished).key("refused").count(summary->refused);
  json.key("undecided").count(summary->undecided).end().key("never_seen").array();
  for (const auto& [name, span] : summary->never_seen) {
    write_span(json.object(JsonWriter::Layout::OneLine).key("message").string(name), span);
    json.end();
  }
  return json.end().end().finish();
}

}  // namespace pavane
