#include "report/html/sequence_diagram.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "report/characters.hpp"
#include "report/trace_rows.hpp"

namespace pavane {
namespace {

class SequenceDiagram {
 public:
  SequenceDiagram(const Trace& trace, const std::vector<std::string>& roles) : rows_(trace_rows(trace)) {
    choose_roles(roles);
    space_lifelines();
  }

  std::string svg(std::string_view focus_role) {
    int y = kHeadHeight + kPadding;
    for (const TraceRow& row : rows_) y = draw_row(row, y);
    if (rows_.empty()) y = draw_band("gap", "no messages", y);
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
      edge = x + width_of(role) / 2 + 2 * kPadding;
    }
    width_ = std::max(edge, kNumberWidth + width_of("no messages"));
    for (const TraceRow& row : rows_) {
      width_ = std::max(width_, kNumberWidth + width_of(row.gap + loop_values_text(row)) + kPadding);
    }
  }

  std::string lifeline(std::string_view role, int height, bool focus) const {
    const int x = x_.at(role);
    return fmt::format(R"(<g class="role{0}"><line x1="{1}" x2="{1}" y1="{2}" y2="{3}"/>)"
                       R"(<rect x="{4}" y="1" width="{5}" height="{2}" rx="5"/>{6}</g>)",
                       focus ? " focus" : "", x, kHeadHeight, height, x - width_of(role) / 2, width_of(role),
                       text_at("name", x, kHeadHeight - 8, role));
  }

  // These two give the height at which the next row starts.
  int draw_band(std::string_view style, std::string_view text, int y) {
    const int middle = (kNumberWidth + width_ - kPadding) / 2;
    body_ += fmt::format(R"(<g class="{}"><rect x="{}" y="{}" width="{}" height="{}" rx="11"/>{}</g>)", style,
                         middle - width_of(text) / 2, y, width_of(text), kBandHeight,
                         text_at("label", middle, y + kBandHeight - 7, text));
    return y + kBandHeight + 4;
  }

  int draw_row(const TraceRow& row, int y) {
    if (!row.gap.empty()) return draw_band("gap", row.gap, y);
    if (const MessageEvent* message = row.message) {
      const int from = x_.at(message->from);
      const int to = x_.at(message->to);
      const int back = to > from ? -9 : 9;
      const int level = y + kMessageHeight - 10;
      body_ += fmt::format(R"(<g class="message">{}<line x1="{}" x2="{}" y1="{}" y2="{}"/>)",
                           text_at("number", kNumberWidth - 4, level + 4, std::to_string(row.number)), from, to + back,
                           level, level);
      body_ += fmt::format(R"(<path d="M{} {}l{} -4v8z"/>{}</g>)", to, level, back,
                           text_at("label", (from + to) / 2, level - 7, message_text(*message)));
      y += kMessageHeight;
    }
    return row.loops.empty() ? y : draw_band("round", loop_values_text(row), y);
  }

  std::vector<TraceRow> rows_;
  std::vector<std::string_view> roles_;
  std::map<std::string_view, int> x_;
  int width_ = 0;
  std::string body_;
};

}  // namespace

std::string sequence_diagram(const Trace& trace, const std::vector<std::string>& roles, std::string_view focus_role) {
  return SequenceDiagram(trace, roles).svg(focus_role);
}

}  // namespace pavane
