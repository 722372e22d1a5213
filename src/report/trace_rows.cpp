#include "report/trace_rows.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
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
constexpr std::size_t kMostRowsSpared = 20;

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
    using Shape =
        std::tuple<std::string_view, std::string_view, std::string_view, int, std::string_view, bool, TraceRow::Leg>;
    std::map<Shape, std::pair<std::size_t, std::size_t>> seen;  // its first and its latest row
    next_alike_.assign(rows_.size(), rows_.size());
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const TraceRow& row = rows_[i];
      const MessageEvent* m = row.message;
      const Shape shape =
          m ? Shape{m->from, m->to, m->label, m->span.line, row.mark, row.opens_cycle, row.leg} : Shape{};
      const auto [entry, fresh] = seen.try_emplace(shape, i, i);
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

// It spares the first rows that matter, and the one that opens a cycle.
std::vector<TraceRow> without_middle(std::vector<TraceRow> rows) {
  if (rows.size() <= kRowsBeforeCut + kRowsAfterCut + kRowsNeverFolded) return rows;
  auto begin = rows.begin() + kRowsBeforeCut;
  auto end = rows.end() - kRowsAfterCut;
  while (begin[-1].message == nullptr) --begin;
  while (end->message == nullptr) ++end;
  std::vector<TraceRow> kept(rows.begin(), begin);
  std::size_t spared = 0;
  for (auto row = begin; row != rows.end(); ++row) {
    const bool matters = !row->mark.empty() || row->leg != TraceRow::Leg::Whole;
    if (row < end && !row->opens_cycle && !(matters && ++spared <= kMostRowsSpared)) continue;
    if (const std::size_t next = kept.back().number + 1; row <= end && row->number > next) {
      kept.push_back(
          {.gap = fmt::format("steps {} to {} are left out; the JSON report has them all", next, row->number - 1)});
    }
    kept.push_back(*row);
  }
  return kept;
}

std::vector<TraceRow> folded(std::vector<TraceRow> rows) {
  return rows.size() <= kRowsNeverFolded ? std::move(rows) : without_middle(RoundFolder(rows).folded());
}

// A folded round becomes a gap along with its repeats, since the iterations that follow it are those after the last.
void fold_last_round(std::vector<TraceRow>& rows, const Repeat& repeat, std::size_t& number) {
  const std::size_t first = number + 1 - repeat.messages;
  const Integer last = Integer(number) + repeat.times * repeat.messages;
  rows.resize(rows.size() - repeat.messages);
  rows.push_back({.gap = fmt::format("steps {} to {} are {} more rounds like the one before", first, last.get_str(),
                                     Integer(repeat.times + 1).get_str())});
  // Past the range of a number, the rows that follow are counted as if nothing were left out.
  if (Integer(2 * last).fits_ulong_p()) number = last.get_ui();
}

void add_rows(std::vector<TraceRow>& rows, const Trace& trace) {
  std::size_t number = rows.empty() ? 0 : rows.back().number;
  std::size_t since_gap = 0;
  for (const Event& event : trace) {
    if (const auto* message = std::get_if<MessageEvent>(&event)) {
      rows.push_back(
          {.number = ++number, .message = message, .mark = message->mark, .opens_cycle = message->opens_cycle});
      ++since_gap;
      if (!message->repeat || since_gap < 2 * message->repeat->messages) continue;
      // A trace that ends here has been refused at this message, which must then be seen.
      if (&event != &trace.back()) fold_last_round(rows, *message->repeat, number);
      since_gap = 0;
    } else {
      if (rows.empty()) rows.emplace_back();
      if (rows.back().gap.empty()) rows.back().loops.push_back(&std::get<LoopEvent>(event));
    }
  }
}

std::vector<TraceRow> schedule_rows(const std::vector<NetworkStep>& schedule) {
  std::vector<TraceRow> rows;
  std::vector<std::size_t> row_of;
  for (const NetworkStep& step : schedule) {
    if (step.takes && *step.takes + 1 == row_of.size()) {
      rows.back().leg = TraceRow::Leg::Whole;
    } else {
      rows.push_back({.number = rows.size() + 1,
                      .message = &step.message,
                      .opens_cycle = step.message.opens_cycle,
                      .leg = step.takes ? TraceRow::Leg::Taken : TraceRow::Leg::Sent});
      if (step.takes) {
        TraceRow& sent = rows[row_of.at(*step.takes)];
        sent.other_end = rows.size();
        rows.back().other_end = sent.number;
      }
    }
    row_of.push_back(rows.size() - 1);
    if (!step.message.mark.empty()) {
      rows.back().mark = step.message.mark;
    } else if (step.wrong) {
      rows.back().mark = step.takes ? step.message.to + " takes the wrong message" : "this goes wrong";
    }
  }
  return rows;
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
  add_rows(rows, trace);
  return fold ? folded(std::move(rows)) : std::move(rows);
}

std::vector<ShownRun> shown_runs(const Obligation& obligation) {
  std::vector<ShownRun> runs;
  if (!obligation.schedule.empty()) runs.push_back({"on the network", schedule_rows(obligation.schedule), true});
  for (const auto& [title, trace] :
       std::span(obligation.evidence).subspan(std::min(runs.size(), obligation.evidence.size()))) {
    const bool is_cycle = title == "then for ever" && !runs.empty() && !trace.empty();
    if (!is_cycle) runs.push_back({title});
    std::vector<TraceRow>& rows = runs.back().rows;
    const std::size_t stem = rows.size();
    add_rows(rows, trace);
    if (is_cycle && stem < rows.size()) rows[stem].opens_cycle = true;
  }
  for (ShownRun& run : runs) run.rows = folded(std::move(run.rows));
  return runs;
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

std::vector<std::string> calls_text(const std::vector<TraceRow>& rows) {
  constexpr std::size_t kLongestCall = 400;
  std::vector<std::string> facts;
  std::set<std::string> seen;
  const auto add_all = [&](const auto& items) {
    for (const auto& item : items) {
      if (const auto [fact, fresh] = seen.insert(shortened(to_string(item), kLongestCall)); fresh)
        facts.push_back(*fact);
    }
  };
  const auto add = [&](const CallTable& table) {
    add_all(table.calls());
    add_all(table.assumptions());
  };
  for (const TraceRow& row : rows) {
    if (row.message != nullptr) add(row.message->calls);
    for (const LoopEvent* event : row.loops) add(event->calls);
  }
  return facts;
}

std::string leg_text(const TraceRow& row) {
  if (row.leg == TraceRow::Leg::Whole) return "";
  if (row.leg == TraceRow::Leg::Taken) return fmt::format("arrives from step {}", row.other_end);
  return row.other_end == 0 ? "still in flight" : fmt::format("in flight until step {}", row.other_end);
}

std::string cycle_text(const std::vector<TraceRow>& rows) {
  const auto start = std::ranges::find(rows, true, &TraceRow::opens_cycle);
  return start == rows.end() ? "" : fmt::format("and again from step {}, for ever", start->number);
}

}  // namespace pavane
