#include "report/html/sequence_diagram.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include "report/characters.hpp"

namespace pavane {
namespace {

class SequenceDiagram {
 public:
  SequenceDiagram(const ShownRun& run, const std::vector<std::string>& roles)
      : rows_(run.rows), slant_(run.over_network ? kSlant : 0), again_(cycle_text(run.rows)) {
    choose_roles(roles);
    space_lifelines();
  }

  std::string svg(std::string_view focus_role) {
    int y = kHeadHeight + kPadding;
    for (const TraceRow& row : rows_) y = draw_row(row, y);
    if (rows_.empty()) y = draw_band("gap", "no messages", y);
    y = close_cycle(draw_in_flight(y));
    const int height = y + kPadding;
    std::string lifelines;
    for (const std::string_view role : roles_) lifelines += lifeline(role, height, role == focus_role);
    return fmt::format(R"(<svg class="sequence" role="img" aria-label="Sequence diagram" width="{0}" height="{1}" )"
                       R"(viewBox="0 0 {0} {1}">{2}{3}</svg>)",
                       width_, height, lifelines, body_);
  }

 private:
  // In pixels, for a monospaced font of 13.
  static constexpr int kCharacterWidth = 8;
  static constexpr int kPadding = 10;
  static constexpr int kNumberWidth = 44;
  static constexpr int kHeadHeight = 28;
  static constexpr int kMessageHeight = 32;
  static constexpr int kBandHeight = 22;
  static constexpr int kSlant = 14;

  static std::string clipped(std::string_view text) { return shortened(text, 72); }
  static int width_of(std::string_view text) {
    return static_cast<int>(display_width(clipped(text))) * kCharacterWidth + 2 * kPadding;
  }
  // A text that is cut short shows whole under the pointer.
  static std::string text_at(std::string_view style, int x, int y, std::string_view text) {
    const std::string shown = clipped(text);
    return fmt::format(R"(<text class="{}" x="{}" y="{}">{}{}</text>)", style, x, y, markup_text(shown),
                       shown == text ? "" : "<title>" + markup_text(text) + "</title>");
  }

  void choose_roles(const std::vector<std::string>& declared) {
    constexpr std::size_t kMostIdleShown = 5;
    std::set<std::string_view> active;
    for (const TraceRow& row : rows_) {
      if (row.message != nullptr) active.insert({row.message->from, row.message->to});
    }
    for (const std::string& role : declared) {
      if (active.erase(role) > 0 || declared.size() <= kMostIdleShown) roles_.emplace_back(role);
    }
    roles_.insert(roles_.end(), active.begin(), active.end());
  }

  // Each lifeline stands just far enough from those to its left for the labels between them.
  void space_lifelines() {
    int edge = kNumberWidth;
    for (const std::string_view role : roles_) {
      int x = edge + width_of(role) / 2;
      for (const TraceRow& row : rows_) {
        if (row.message == nullptr || (row.message->from != role && row.message->to != role)) continue;
        const auto other = x_.find(row.message->from == role ? row.message->to : row.message->from);
        if (other != x_.end()) x = std::max(x, other->second + width_of(message_text(*row.message)) + kPadding);
      }
      x_[role] = x;
      edge = x + width_of(role) / 2 + (slant_ > 0 ? 9 : 2) * kPadding;
    }
    width_ = std::max(edge, kNumberWidth + width_of("no messages"));
    for (const TraceRow& row : rows_) {
      for (const std::string& band : {row.gap, loop_values_text(row), row.mark, again_})
        width_ = std::max(width_, kNumberWidth + width_of(band) + kPadding);
    }
  }

  std::string lifeline(std::string_view role, int height, bool focus) const {
    const int x = x_.at(role);
    return fmt::format(R"(<g class="role{0}"><line x1="{1}" x2="{1}" y1="{2}" y2="{3}"/>)"
                       R"(<rect x="{4}" y="1" width="{5}" height="{2}" rx="5"/>{6}</g>)",
                       focus ? " focus" : "", x, kHeadHeight, height, x - width_of(role) / 2, width_of(role),
                       text_at("name", x, kHeadHeight - 8, role));
  }

  // These give the height at which the next row starts.
  int draw_band(std::string_view style, std::string_view text, int y) {
    const int middle = (kNumberWidth + width_ - kPadding) / 2;
    body_ += fmt::format(R"(<g class="{}"><rect x="{}" y="{}" width="{}" height="{}" rx="11"/>{}</g>)", style,
                         middle - width_of(text) / 2, y, width_of(text), kBandHeight,
                         text_at("label", middle, y + kBandHeight - 7, text));
    return y + kBandHeight + 4;
  }

  int draw_row(const TraceRow& row, int y) {
    if (!row.gap.empty()) return draw_band("gap", row.gap, gap_level_ = y);
    if (row.opens_cycle) {
      cycle_level_ = y + kPadding / 2;
      y += kPadding;
    }
    if (row.message != nullptr) y = draw_message(row, y);
    if (!row.mark.empty()) y = draw_band("mark", row.mark, y);
    return row.loops.empty() ? y : draw_band("round", loop_values_text(row), y);
  }

  int draw_message(const TraceRow& row, int y) {
    const int from = x_.at(row.message->from);
    const int to = x_.at(row.message->to);
    const int level = y + kMessageHeight - 10;
    const std::string style = row.mark.empty() ? "message" : "message marked";
    std::string parts = text_at("number", kNumberWidth - 4, level + 4, std::to_string(row.number));
    if (row.leg == TraceRow::Leg::Whole) parts += arrow(from, level, to, level + slant_);
    if (row.leg == TraceRow::Leg::Sent) in_flight_.try_emplace(row.number, &row, level);
    if (row.leg == TraceRow::Leg::Taken) {
      // Where the sending is folded away, the message comes out of the gap.
      const auto sent = in_flight_.extract(row.other_end);
      parts += arrow(from, sent ? sent.mapped().second : gap_level_ + kBandHeight, to, level);
    } else {
      const std::string text = message_text(*row.message);
      // A long slope is far from its row but at its start.
      const int middle =
          row.leg == TraceRow::Leg::Whole ? (from + to) / 2 : from + (to > from ? 1 : -1) * width_of(text) / 2;
      parts += text_at("label", middle, level - 7 + (row.leg == TraceRow::Leg::Whole ? slant_ / 4 : 0), text);
    }
    body_ += fmt::format(R"(<g class="{}">{}</g>)", style, parts);
    return y + kMessageHeight + (row.leg == TraceRow::Leg::Whole ? slant_ : 0);
  }

  // What has not arrived stops short of its receiver.
  int draw_in_flight(int y) {
    std::erase_if(in_flight_, [](const auto& entry) { return entry.second.first->other_end != 0; });
    for (const auto& [number, sent] : in_flight_) {
      const int from = x_.at(sent.first->message->from);
      const int to = x_.at(sent.first->message->to);
      y += kPadding;
      body_.insert(0, fmt::format(R"(<g class="message flying">{}</g>)",
                                  arrow(from, sent.second, to + (to > from ? -kPadding : kPadding) * 2, y)));
    }
    return in_flight_.empty() ? y : draw_band("gap", "still in flight", y + kPadding);
  }

  // A frame round the cycle, with an arrow from its foot back to its head.
  int close_cycle(int y) {
    if (again_.empty()) return y;
    const int foot = y + kPadding + kBandHeight / 2;
    body_.insert(0, fmt::format(R"(<g class="cycle"><rect x="6" y="{0}" width="{1}" height="{2}" rx="10"/>)"
                                R"(<path d="M6 {3}l-5 11h10z"/></g>)",
                                cycle_level_, width_ - 8, foot - cycle_level_, (cycle_level_ + foot) / 2 - 5));
    return draw_band("mark", again_, y + kPadding);
  }

  static std::string arrow(int x1, int y1, int x2, int y2) {
    const double degrees = std::atan2(y2 - y1, x2 - x1) * 180 / std::numbers::pi;
    return fmt::format(R"svg(<line x1="{0}" x2="{2}" y1="{1}" y2="{3}"/>)svg"
                       R"svg(<path d="M0 0l-9 -4v8z" transform="translate({2} {3})rotate({4:.0f})"/>)svg",
                       x1, y1, x2, y2, degrees);
  }

  const std::vector<TraceRow>& rows_;
  int slant_;
  std::string again_;
  int cycle_level_ = 0;
  int gap_level_ = 0;
  std::map<std::size_t, std::pair<const TraceRow*, int>> in_flight_;  // by number, with the level that it left from
  std::vector<std::string_view> roles_;
  std::map<std::string_view, int> x_;
  int width_ = 0;
  std::string body_;
};

}  // namespace

std::string sequence_diagram(const ShownRun& run, const std::vector<std::string>& roles, std::string_view focus_role) {
  return SequenceDiagram(run, roles).svg(focus_role);
}

}  // namespace pavane
