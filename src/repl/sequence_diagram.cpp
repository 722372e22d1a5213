#include "repl/sequence_diagram.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "report/characters.hpp"
#include "report/trace_rows.hpp"

namespace pavane::repl {
namespace {

class Lifelines {
 public:
  Lifelines(const std::vector<std::string>& roles, const std::vector<TraceRow>& rows) {
    for (const std::string& role : roles) {
      const auto involves = [&](const TraceRow& row) {
        return row.message != nullptr && (row.message->from == role || row.message->to == role);
      };
      if (std::ranges::none_of(rows, involves)) continue;
      lanes_[role] = names_.size();
      names_.push_back(role);
      gaps_.push_back(display_width(role) + 1);
    }
    // Short arrows first, since a long one may fit in the room that they make.
    for (std::size_t reach = 1; reach < names_.size(); ++reach) {
      for (const TraceRow& row : rows) {
        if (row.message == nullptr) continue;
        const auto [left, right] = ends(*row.message);
        const std::size_t needed = display_width(label(*row.message)) + kAroundLabel;
        if (right - left == reach && room(left, right) < needed) gaps_[right - 1] += needed - room(left, right);
      }
    }
  }

  std::string heading() const {
    std::string text;
    for (std::size_t lane = 0; lane + 1 < names_.size(); ++lane) {
      text += names_[lane] + std::string(gaps_[lane] + 1 - display_width(names_[lane]), ' ');
    }
    return text + names_.back();
  }

  std::string idle() const { return bars(0, names_.size() - 1) + "|"; }

  std::string arrow(const MessageEvent& message) const {
    const auto [left, right] = ends(message);
    const std::string text = label(message);
    const std::string shaft(room(left, right) - display_width(text) - kAroundLabel + 1, '-');
    const bool rightwards = lanes_.at(message.from) == left;
    const std::string body = rightwards ? fmt::format("-- {} {}>", text, shaft) : fmt::format("<{} {} --", shaft, text);
    return bars(0, left) + "|" + body + bars(right, names_.size() - 1) + "|";
  }

 private:
  static constexpr std::size_t kAroundLabel = 6;
  static constexpr std::size_t kLongestLabel = 72;

  static std::string label(const MessageEvent& message) {
    return shortened(printable(message_text(message)), kLongestLabel);
  }
  std::pair<std::size_t, std::size_t> ends(const MessageEvent& message) const {
    return std::minmax(lanes_.at(message.from), lanes_.at(message.to));
  }
  std::size_t room(std::size_t left, std::size_t right) const { return bars(left, right).size() - 1; }
  std::string bars(std::size_t from, std::size_t to) const {
    std::string text;
    for (std::size_t lane = from; lane < to; ++lane) text += "|" + std::string(gaps_[lane], ' ');
    return text;
  }

  std::vector<std::string> names_;
  std::map<std::string, std::size_t> lanes_;
  std::vector<std::size_t> gaps_;  // the cells between each lifeline and the next
};

}  // namespace

std::string sequence_diagram(const std::vector<std::string>& roles, const Trace& trace, Style style) {
  const std::vector<TraceRow> rows = trace_rows(trace);
  if (std::ranges::all_of(rows, [](const TraceRow& row) { return row.message == nullptr; }))
    return "  " + style(Ink::Faint, "no messages") + "\n";
  const Lifelines lifelines(roles, rows);
  const std::size_t margin = std::to_string(rows.back().number).size() + 2;
  std::string text = fmt::format("{:>{}}  {}\n", "", margin, style(Ink::Strong, lifelines.heading()));
  for (const TraceRow& row : rows) {
    const std::string number = fmt::format("{:>{}}", row.message != nullptr ? std::to_string(row.number) : "", margin);
    const std::string beside = row.gap.empty() ? loop_values_text(row) : "… " + row.gap;
    text += fmt::format("{}  {}{}\n", style(Ink::Faint, number),
                        row.message != nullptr ? lifelines.arrow(*row.message) : lifelines.idle(),
                        beside.empty() ? "" : "  " + style(row.gap.empty() ? Ink::Cyan : Ink::Faint, beside));
  }
  return text;
}

}  // namespace pavane::repl
