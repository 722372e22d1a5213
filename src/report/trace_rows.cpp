#include "report/trace_rows.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>
#include <tuple>
#include <unordered_map>
#include <utility>

#include "report/characters.hpp"

namespace pavane {
namespace {

constexpr std::size_t kRowsNeverFolded = 16;
constexpr std::size_t kFewestRoundsFolded = 6;
constexpr std::size_t kPeriodsTried = 64;
constexpr std::size_t kRowsBeforeCut = 20;
constexpr std::size_t kRowsAfterCut = 40;

// Finds stretches of messages that repeat but for their values, and keeps two rounds from the start and the last.
class RoundFolder {
 public:
  explicit RoundFolder(std::span<const TraceRow> rows) : rows_(rows) {
    index_shapes();
    count_rounds();
  }

  std::vector<TraceRow> folded() {
    fold(0, rows_.size());
    return std::move(kept_);
  }

 private:
  struct Repetition {
    std::size_t period = 0;
    std::size_t times = 0;
  };

  void index_shapes() {
    using Shape = std::tuple<std::string_view, std::string_view, std::string_view, int>;
    std::map<Shape, std::pair<std::size_t, std::size_t>> seen;  // its first and its latest row
    next_alike_.assign(rows_.size(), rows_.size());
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const MessageEvent* m = rows_[i].message;
      const auto [entry, fresh] = seen.try_emplace(m ? Shape{m->from, m->to, m->label, m->span.line} : Shape{}, i, i);
      if (!fresh) next_alike_[std::exchange(entry->second.second, i)] = i;
      shapes_.push_back(entry->second.first);
    }
  }

  // A loop's first event shows where it is entered, and each later event from there starts the count again.
  void count_rounds() {
    std::map<std::string_view, std::pair<const Span*, std::size_t>> loops;
    for (const TraceRow& row : rows_) {
      for (const LoopEvent* event : row.loops) {
        auto& [entry, round] = loops.try_emplace(event->loop, &event->span, 0).first->second;
        const bool enters = entry->line != 0 && entry->line == event->span.line && entry->column == event->span.column;
        round = enters ? 1 : round + 1;
        round_started_.emplace(event, round);
      }
    }
  }

  Repetition longest_repetition(std::size_t begin, std::size_t end) const {
    Repetition best;
    std::size_t again = next_alike_[begin];
    for (std::size_t tried = 0; tried < kPeriodsTried; ++tried, again = next_alike_[again]) {
      const std::size_t period = again - begin;
      if (period * kFewestRoundsFolded > end - begin) break;
      if (best.times > 0 && period < best.period * best.times) continue;  // it lies within the repetition found
      std::size_t stop = again;
      while (stop < end && shapes_[stop] == shapes_[stop - period]) ++stop;
      const std::size_t times = (stop - begin) / period;
      if (times >= kFewestRoundsFolded) best = {period, times};
    }
    return best;
  }

  // The gap runs from `begin` to `end`. If one loop goes round once in each period, the gap is told in its rounds.
  std::string gap_text(std::size_t begin, std::size_t end, std::size_t period) const {
    const std::size_t times = (end - begin) / period;
    for (std::size_t i = begin; i-- > begin - period;) {
      for (const LoopEvent* first : rows_[i].loops) {
        const auto& later = rows_[i + (times - 1) * period].loops;
        const auto last = std::ranges::find(later, first->loop, &LoopEvent::loop);
        const std::size_t round = round_started_.at(first);
        if (last == later.end() || round_started_.at(*last) != round + times - 1) continue;
        return fmt::format("rounds {} to {} are alike", round, round + times - 1);
      }
    }
    return fmt::format("steps {} to {} repeat {} more times", rows_[begin - period].number, rows_[begin - 1].number,
                       times);
  }

  void fold(std::size_t begin, std::size_t end) {
    while (begin < end) {
      const auto [period, times] = longest_repetition(begin, end);
      if (times == 0) {
        kept_.push_back(rows_[begin++]);
        continue;
      }
      const std::size_t last_round = begin + (times - 1) * period;
      fold(begin, begin + period);
      fold(begin + period, begin + 2 * period);
      kept_.push_back({.gap = gap_text(begin + 2 * period, last_round, period)});
      begin = last_round + period;
      fold(last_round, begin);
    }
  }

  std::span<const TraceRow> rows_;
  std::vector<std::size_t> shapes_;
  std::vector<std::size_t> next_alike_;
  std::unordered_map<const LoopEvent*, std::size_t> round_started_;
  std::vector<TraceRow> kept_;
};

void cut_middle(std::vector<TraceRow>& rows) {
  if (rows.size() <= kRowsBeforeCut + kRowsAfterCut + kRowsNeverFolded) return;
  auto begin = rows.begin() + kRowsBeforeCut;
  auto end = rows.end() - kRowsAfterCut;
  while (begin[-1].message == nullptr) --begin;
  while (end->message == nullptr) ++end;
  *begin = {.gap = fmt::format("steps {} to {} are left out; the JSON report has them all", begin[-1].number + 1,
                               end->number - 1)};
  rows.erase(begin + 1, end);
}

std::string values_text(const std::vector<NamedValue>& values) {
  constexpr std::size_t kLongestValue = 200;
  std::string text;
  for (const auto& [name, value] : values) {
    const bool unnamed =
        name.empty() || (name[0] == '_' && name.find_first_not_of("0123456789", 1) == std::string::npos);
    text += (text.empty() ? "" : ", ") + (unnamed ? "" : name + " = ") + shortened(to_string(value), kLongestValue);
  }
  return text;
}

}  // namespace

std::vector<TraceRow> trace_rows(const Trace& trace, bool fold) {
  std::vector<TraceRow> rows;
  std::size_t messages = 0;
  for (const Event& event : trace) {
    if (const auto* message = std::get_if<MessageEvent>(&event)) {
      rows.push_back({++messages, message});
    } else {
      if (rows.empty()) rows.emplace_back();
      rows.back().loops.push_back(&std::get<LoopEvent>(event));
    }
  }
  if (!fold || rows.size() <= kRowsNeverFolded) return rows;
  rows = RoundFolder(rows).folded();
  cut_middle(rows);
  return rows;
}

std::string message_text(const MessageEvent& message) {
  return fmt::format("{}({})", message.label, values_text(message.payload));
}

std::string loop_values_text(const TraceRow& row) {
  std::string text;
  for (const LoopEvent* event : row.loops) {
    text += text.empty() ? "" : "; ";
    text += event->parameters.empty() ? "loop " + event->loop : values_text(event->parameters);
  }
  return text;
}

}  // namespace pavane
