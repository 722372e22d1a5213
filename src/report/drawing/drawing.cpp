#include "report/drawing/drawing.hpp"

#include <fmt/core.h>

#include "report/drawing/picture.hpp"

namespace pavane {
namespace drawing {
namespace {

struct LayoutLimits {
  std::size_t arrows;
  int seconds;
};

constexpr LayoutLimits kOnItsOwn{5000, 60};
constexpr LayoutLimits kInReport{400, 10};

std::string svg_text(const Picture& picture, const LayoutLimits& limits, const std::string& id_prefix) {
  if (picture.arrows.size() > limits.arrows) {
    throw GraphvizError(fmt::format("{} transitions are too many to draw as SVG: the limit is {}",
                                    picture.arrows.size(), limits.arrows));
  }
  return graphviz_svg(dot_text(picture, DotUse::Layout, id_prefix), limits.seconds);
}

template <class Subject>
std::string text_in(const Subject& subject, DrawingFormat format) {
  if (format == DrawingFormat::Json) return json_text(subject);
  const Picture picture = picture_of(subject);
  if (format == DrawingFormat::Mermaid) return mermaid_text(picture);
  return format == DrawingFormat::Svg ? svg_text(picture, kOnItsOwn, "pavane") : dot_text(picture, DotUse::Reading);
}

}  // namespace
}  // namespace drawing

std::string draw(const Automaton& automaton, DrawingFormat format) { return drawing::text_in(automaton, format); }
std::string draw(const LocalMachine& machine, DrawingFormat format) { return drawing::text_in(machine, format); }

std::string svg_with_run(const Automaton& automaton, const Trace& run, const std::string& id_prefix) {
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
  const std::string file = drawing::svg_text(picture, drawing::kInReport, id_prefix);
  return file.substr(file.find("<svg"));
}

}  // namespace pavane
