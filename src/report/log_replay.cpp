#include "report/log_replay.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "projection/role_conversation.hpp"
#include "semantics/replay/scope.hpp"
#include "semantics/simulation/targets.hpp"
#include "support/limits/logs.hpp"

namespace pavane {
namespace {

constexpr std::string_view kJsonBlanks = " \t\r\n";

bool is_line_with_step(std::string_view line) {
  try {
    std::size_t offset = 0;
    const JsonNode node = read_json_value(line, offset);
    return line.starts_with('{') && is_step(node);
  } catch (const JsonError&) {
    return false;
  }
}

// A name may have dots in it, or be a path.
const JsonNode* member_at(const JsonNode& object, std::string_view path) {
  if (const JsonNode* whole = object.member(path)) return whole;
  const std::size_t dot = path.find('.');
  const JsonNode* inner = dot == std::string_view::npos ? nullptr : object.member(path.substr(0, dot));
  return inner != nullptr ? member_at(*inner, path.substr(dot + 1)) : nullptr;
}

}  // namespace

// A log that was cut to size may start in the middle of a line. No line of a document starts with a whole step but in
// an array, which has commas after them.
bool looks_like_log(std::string_view start) {
  start.remove_prefix(std::min(start.find_first_not_of(kJsonBlanks), start.size()));
  const std::string_view first = start.substr(0, start.find('\n'));
  if (first.empty() || is_line_with_step(first)) return true;
  start.remove_prefix(std::min(first.size() + 1, start.size()));
  const std::string_view second = start.substr(0, start.find('\n'));
  return first.find_first_not_of("[\r ") != std::string_view::npos && !first.starts_with("[{") &&
         !first.starts_with("{\"traces\"") && is_line_with_step(second);
}

bool has_repeat(std::string_view text) {
  constexpr std::string_view kKey = R"("repeat")";
  for (std::size_t at = text.find(kKey); at != std::string_view::npos; at = text.find(kKey, at + 1)) {
    const std::size_t value = text.find_first_not_of(" \t\r\n:", at + kKey.size());
    if (value != std::string_view::npos && text[value] == '{') return true;
  }
  return false;
}

LogReplay::LogReplay(const Automaton& automaton, Solver& solver, Options options)
    : options_(std::move(options)),
      setting_{automaton, solver, options_.reorder,
               options_.by ? limits::logs::kHistoryOfEach : limits::logs::kHistory},
      steps_(automaton),
      source_(std::make_shared<const SourceFile>(options_.path, "")),
      summary_{automaton.name(), options_.machine != nullptr ? options_.machine->role : ""} {
  if (!options_.by) entry_for("");
}

void LogReplay::reject(int line, int column, std::string message) {
  ++summary_.bad_lines;
  options_.on_bad_line({Severity::Error, {source_, line, column, line, column}, std::move(message)});
}

bool LogReplay::read(std::string_view text, int line, bool more) {
  const auto place_of = [&](std::size_t offset) {
    const std::string_view before = text.substr(0, offset);
    const int row = line + static_cast<int>(std::ranges::count(before, '\n'));
    const int column = 1 + static_cast<int>(code_points(before.substr(before.rfind('\n') + 1)));
    return Span{source_, row, column, row, column + 1};
  };
  const std::size_t first = std::min(text.find_first_not_of(kJsonBlanks), text.size());
  for (std::size_t offset = first; offset < text.size();) {
    const std::size_t start = offset;
    try {
      read_step(read_json_value(text, offset), place_of(start));
    } catch (const JsonError& error) {
      const bool unread = offset == start;
      if (more && unread && start == first && error.offset + 1 >= text.size()) return false;
      const Span place = place_of(error.offset);
      reject(place.line, place.column, error.what());
      if (unread) break;
    }
  }
  return true;
}

std::string LogReplay::key_of(const JsonNode& step) const {
  if (!options_.by) return "";
  const JsonNode* field = member_at(step, *options_.by);
  if (field == nullptr && step.member("payload") != nullptr) field = member_at(*step.member("payload"), *options_.by);
  if (field != nullptr && (field->type == JsonNode::Type::String || field->type == JsonNode::Type::Number))
    return field->text;
  throw JsonError(
      step.offset,
      fmt::format(R"(this step needs a string or number "{}" to say which conversation it is of)", *options_.by));
}

LogReplay::Entry& LogReplay::entry_for(const std::string& key) {
  const auto [entry, fresh] = entries_.try_emplace(key);
  if (fresh) {
    entry->second.order = entries_.size();
    entry->second.conversation =
        options_.machine != nullptr ? start_conversation(setting_, *options_.machine) : start_conversation(setting_);
  }
  return entry->second;
}

void LogReplay::read_step(const JsonNode& step, const Span& place) {
  Event event = steps_.read(step, place);
  const auto* message = std::get_if<MessageEvent>(&event);
  const std::string& role = summary_.role;
  if (!role.empty() && (message == nullptr || (message->from != role && message->to != role))) return;
  const std::string key = key_of(step);
  Entry& entry = entry_for(key);
  const std::size_t count = message != nullptr ? 1 : 0;
  summary_.messages += count;
  entry.messages += count;
  if (entry.fault) {
    listed_[*entry.fault].second.later_messages += count;
  } else if (entry.conversation) {
    // All that is kept of one among many that has ended is its name and length.
    if (!entry.conversation->read(std::move(event)) || (options_.by && entry.conversation->ended())) close(key, entry);
  } else if (message != nullptr) {
    --summary_.finished;
    ReplayResult late{ReplayResult::Outcome::Refused, 0,
                      describe(*message) + " cannot come here: the protocol has ended", setting_.automaton.span()};
    record(entry,
           {{.protocol = summary_.protocol, .trace = {std::move(event)}}, std::move(late), key, entry.messages - 1});
  }
}

void LogReplay::close(const std::string& key, Entry& entry) {
  const std::unique_ptr<Conversation> conversation = std::move(entry.conversation);
  ReplayedTrace replayed{{.protocol = summary_.protocol}, conversation->finish()};
  const bool allowed = replayed.result.outcome == ReplayResult::Outcome::Allowed;
  if (allowed && replayed.result.finished && options_.by) return void(++summary_.finished);
  if (options_.by) replayed.conversation = key;
  if (allowed && !replayed.result.finished && !replayed.result.endless) replayed.expected = conversation->expected();
  const EventWindow& events = conversation->events();
  for (std::size_t event = events.first(); event < events.end(); ++event) replayed.saved.trace.push_back(events[event]);
  replayed.earlier_messages = events.forgotten_messages();
  // A doubt may have been raised at an event that is no longer kept.
  replayed.result.step -= std::min(replayed.result.step, events.first());
  record(entry, std::move(replayed));
}

void LogReplay::record(Entry& entry, ReplayedTrace replayed) {
  switch (replayed.result.outcome) {
    case ReplayResult::Outcome::Allowed:
      ++(replayed.result.finished ? summary_.finished : summary_.unfinished);
      break;
    case ReplayResult::Outcome::Refused:
    case ReplayResult::Outcome::Undecided:
      ++(replayed.result.outcome == ReplayResult::Outcome::Refused ? summary_.refused : summary_.undecided);
      entry.fault = listed_.size();
      options_.on_fault(replayed);
  }
  listed_.emplace_back(entry.order, std::move(replayed));
}

std::vector<ReplayedTrace> LogReplay::finish() {
  std::vector<std::pair<const std::string, Entry>*> open;
  for (auto& entry : entries_) {
    if (entry.second.conversation) open.push_back(&entry);
  }
  std::ranges::sort(open, {}, [](const auto* entry) { return entry->second.order; });
  for (auto* entry : open) close(entry->first, entry->second);
  const Automaton& automaton = setting_.automaton;
  const auto role = automaton.find_role(summary_.role);
  for (const std::vector<TransitionId>& copies : written_messages(automaton)) {
    if (std::ranges::any_of(copies, [&](TransitionId id) { return setting_.taken[id]; })) continue;
    if (!role || automaton.transition(copies[0]).involves(*role))
      summary_.never_seen.push_back({automaton.describe(copies[0]), automaton.interaction(copies[0]).span});
  }
  std::ranges::sort(listed_, {}, [](const auto& entry) { return entry.first; });
  std::vector<ReplayedTrace> replayed;
  replayed.reserve(listed_.size());
  for (auto& [order, each] : listed_) replayed.push_back(std::move(each));
  return replayed;
}

}  // namespace pavane
