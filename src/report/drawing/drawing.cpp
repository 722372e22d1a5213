#include "report/drawing/drawing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "automaton/forks.hpp"
#include "report/drawing/picture.hpp"
#include "support/limits/output.hpp"

namespace pavane {
namespace drawing {
namespace {

std::string svg_text(const Picture& picture, const limits::output::Layout& limits, const std::string& id_prefix) {
  if (picture.arrows.size() > limits.arrows) {
    throw GraphvizError(fmt::format("{} transitions are too many to draw as SVG: the limit is {}",
                                    picture.arrows.size(), limits.arrows));
  }
  return graphviz_svg(dot_text(picture, DotUse::Layout, id_prefix), limits.seconds);
}

std::string svg_element(const Picture& picture, const std::string& id_prefix) {
  const std::string file = svg_text(picture, limits::output::kLayoutInReport, id_prefix);
  return file.substr(file.find("<svg"));
}

// At its own size, in a card of a page 1280 px wide. Graphviz gives sizes in points.
bool fits_page(const std::string& svg) {
  constexpr double kWidestPoints = 840;
  constexpr double kTallestPoints = 1400;
  const auto size = [&](const std::string& attribute) {
    const std::size_t at = svg.find(attribute);
    return at == std::string::npos ? 0 : std::strtod(svg.c_str() + at + attribute.size(), nullptr);
  };
  return size("width=\"") <= kWidestPoints && size("height=\"") <= kTallestPoints;
}

// The lit part of a picture. Each state lists the ways out that the run does not take, which are not drawn.
Picture excerpt_of(const Picture& whole) {
  constexpr std::size_t kMostWaysListed = 6;
  Picture part{.name = whole.name, .caption = whole.caption};
  std::map<std::size_t, std::size_t> kept;
  for (std::size_t id = 0; id < whole.nodes.size(); ++id) {
    if (!whole.nodes[id].lit) continue;
    kept.emplace(id, part.nodes.size());
    part.nodes.push_back(whole.nodes[id]);
  }
  part.initial = kept.at(whole.initial);
  std::map<std::size_t, Lines> others;
  for (Picture::Arrow arrow : whole.arrows) {
    if (!kept.contains(arrow.from)) continue;
    arrow.lit = arrow.lit && kept.contains(arrow.to);
    arrow.from = kept.at(arrow.from);
    if (arrow.lit) {
      arrow.to = kept.at(arrow.to);
      part.arrows.push_back(std::move(arrow));
    } else if (Lines& ways = others[arrow.from]; ways.size() <= kMostWaysListed) {
      ways.push_back(ways.size() < kMostWaysListed ? arrow.summary : "…");
    }
  }
  for (auto& [from, ways] : others) {
    part.arrows.push_back({.from = from, .to = part.nodes.size()});
    part.nodes.push_back({.caption = std::move(ways), .aside = true});
  }
  return part;
}

// Sets the arms of each `par` side by side, between a node that forks and one that joins. The automaton has them in a
// row: where one arm ends, the next opens.
Picture with_forks(Picture picture, const Automaton& automaton) {
  if (!automaton.has_forks()) return picture;
  picture.nodes.resize(automaton.states().size());
  const Forks forks(automaton);
  const auto way_out = [&](StateId state) -> Picture::Arrow& { return picture.arrows[automaton.outgoing(state)[0]]; };
  for (const Forks::Fork& fork : forks.forks()) {
    const StateId start = forks.arms()[fork.arms.front()].entry;
    const std::size_t joined = picture.nodes.size();
    picture.nodes[start].caption.emplace_back("par");
    picture.nodes.push_back({.name = "join", .lit = way_out(fork.join).lit});
    for (const ArmId id : fork.arms) {
      const Forks::Arm& arm = forks.arms()[id];
      Picture::Arrow& opening = way_out(arm.entry);
      opening = {.from = start, .to = opening.to, .summary = "an arm", .silent = true, .lit = opening.lit};
      picture.arrows.push_back({.from = arm.exit, .to = joined, .summary = "join", .silent = true, .lit = picture.nodes[joined].lit && picture.nodes[arm.exit].lit});
    }
    Picture::Arrow& closing = way_out(fork.join);
    closing = {.from = joined, .to = closing.to, .summary = "on", .silent = true, .lit = closing.lit};
  }
  return picture;
}

Picture with_forks(Picture picture, const LocalMachine& /*machine*/) { return picture; }

template <class Subject>
Drawing drawn_in(const Subject& subject, DrawingFormat format) {
  if (format == DrawingFormat::Json) return {json_text(subject)};
  const Picture picture = with_forks(picture_of(subject), subject);
  if (format == DrawingFormat::Svg) return {svg_text(picture, limits::output::kLayoutOnItsOwn, "pavane")};
  if (format == DrawingFormat::Dot) return {dot_text(picture, DotUse::Reading)};
  const std::string text = mermaid_text(picture);
  return {text, mermaid_refusal(picture, text)};
}

}  // namespace
}  // namespace drawing

Drawing draw(const Automaton& automaton, DrawingFormat format) { return drawing::drawn_in(automaton, format); }
Drawing draw(const LocalMachine& machine, DrawingFormat format) { return drawing::drawn_in(machine, format); }

RunDrawing draw_run(const Automaton& automaton, const Trace& run, const std::string& id_prefix) {
  drawing::Picture picture = drawing::picture_of(automaton);
  picture.nodes[picture.initial].lit = true;
  bool has_rounds = false;
  for (const Event& event : run) {
    has_rounds = has_rounds || std::holds_alternative<LoopEvent>(event);
    const auto transition = std::visit([](const auto& each) { return each.transition; }, event);
    if (!transition) continue;
    drawing::Picture::Arrow& arrow = picture.arrows.at(*transition);
    arrow.lit = picture.nodes[arrow.from].lit = picture.nodes[arrow.to].lit = true;
  }
  // A run of the projected system has only messages, and has taken the iterations between them.
  for (TransitionId id = 0; id < automaton.transitions().size() && !has_rounds; ++id) {
    drawing::Picture::Arrow& arrow = picture.arrows.at(id);
    if (!automaton.transition(id).interaction) arrow.lit = picture.nodes[arrow.from].lit && picture.nodes[arrow.to].lit;
  }
  // The iterations that open and close arms are in no run.
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    drawing::Picture::Arrow& arrow = picture.arrows[id];
    if (marker_at(automaton, automaton.transition(id).source) != nullptr && picture.nodes[arrow.to].lit)
      arrow.lit = picture.nodes[arrow.from].lit = true;
  }
  picture = drawing::with_forks(std::move(picture), automaton);
  constexpr std::size_t kMostArrowsInWhole = 150;
  std::string whole = picture.arrows.size() <= kMostArrowsInWhole ? drawing::svg_element(picture, id_prefix) : "";
  const bool all_lit = std::ranges::all_of(picture.arrows, &drawing::Picture::Arrow::lit);
  if (!whole.empty() && (all_lit || drawing::fits_page(whole))) return {std::move(whole)};
  const drawing::Picture excerpt = drawing::excerpt_of(picture);
  if (excerpt.arrows.size() > kMostArrowsInWhole) throw GraphvizError("the run takes too many transitions");
  return {drawing::svg_element(excerpt, id_prefix + "e"), true, std::move(whole)};
}

}  // namespace pavane
