#include "report/drawing/drawing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "report/drawing/picture.hpp"
#include "report/drawing/structure.hpp"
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

Drawing drawn_in(const Picture& picture, DrawingFormat format) {
  if (format == DrawingFormat::Svg) return {svg_text(picture, limits::output::kLayoutOnItsOwn, "pavane")};
  if (format == DrawingFormat::Dot) return {dot_text(picture, DotUse::Reading)};
  const std::string text = mermaid_text(picture);
  return {text, mermaid_refusal(picture, text)};
}

}  // namespace
}  // namespace drawing

Drawing draw(const Automaton& automaton, DrawingFormat format) {
  if (format == DrawingFormat::Json) return {drawing::json_text(automaton)};
  drawing::Picture picture = drawing::plain_picture_of(automaton);
  if (format != DrawingFormat::Dot) drawing::show_structure(picture, automaton);
  Drawing drawn = drawing::drawn_in(picture, format);
  if (format == DrawingFormat::Dot && !automaton.parts().starts_connected)
    drawn.warning = "DOT has no connections, so `check` of this drawing takes the roles to be connected throughout";
  return drawn;
}

Drawing draw(const LocalMachine& machine, DrawingFormat format) {
  if (format == DrawingFormat::Json) return {drawing::json_text(machine)};
  return drawing::drawn_in(drawing::picture_of(machine), format);
}

RunDrawing draw_run(const Automaton& automaton, const Trace& run, const std::string& id_prefix) {
  drawing::Picture picture = drawing::plain_picture_of(automaton);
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
  // The iterations that are never shown are in no run.
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    drawing::Picture::Arrow& arrow = picture.arrows[id];
    const Transition& transition = automaton.transition(id);
    if (!transition.interaction && !automaton.loops()[transition.iterations[0].loop].is_shown() &&
        picture.nodes[arrow.to].lit)
      arrow.lit = picture.nodes[arrow.from].lit = true;
  }
  drawing::show_structure(picture, automaton);
  constexpr std::size_t kMostArrowsInWhole = 150;
  std::string whole = picture.arrows.size() <= kMostArrowsInWhole ? drawing::svg_element(picture, id_prefix) : "";
  const bool all_lit = std::ranges::all_of(picture.arrows, &drawing::Picture::Arrow::lit);
  if (!whole.empty() && (all_lit || drawing::fits_page(whole))) return {std::move(whole)};
  const drawing::Picture excerpt = drawing::excerpt_of(picture);
  if (excerpt.arrows.size() > kMostArrowsInWhole) throw GraphvizError("the run takes too many transitions");
  return {drawing::svg_element(excerpt, id_prefix + "e"), true, std::move(whole)};
}

}  // namespace pavane
