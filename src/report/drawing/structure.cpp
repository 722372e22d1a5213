#include "report/drawing/structure.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "automaton/forks.hpp"

namespace pavane::drawing {
namespace {

bool assigns_nothing(const Loop& loop) { return loop.is_marker() || loop.kind == Loop::Disconnect; }

// Sets the arms of each `par` side by side, between a node that forks and one that joins. The automaton has them in a
// row: where one arm ends, the next opens.
void set_arms_apart(Picture& picture, const Automaton& automaton) {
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
      picture.arrows.push_back({.from = arm.exit,
                                .to = joined,
                                .summary = "join",
                                .silent = true,
                                .lit = picture.nodes[joined].lit && picture.nodes[arm.exit].lit});
    }
    Picture::Arrow& closing = way_out(fork.join);
    closing = {.from = joined, .to = closing.to, .summary = "on", .silent = true, .lit = closing.lit};
  }
}

}  // namespace

Picture plain_picture_of(const Automaton& automaton) {
  if (std::ranges::none_of(automaton.loops(), assigns_nothing)) return picture_of(automaton);
  AutomatonParts parts = automaton.parts();
  for (Transition& transition : parts.transitions) {
    for (Iteration& iteration : transition.iterations) {
      if (assigns_nothing(parts.loops[iteration.loop])) iteration.arguments = {Term::boolean(true)};
    }
  }
  for (Loop& loop : parts.loops) {
    if (assigns_nothing(loop))
      loop = {.name = "let", .parameters = {{{"_disconnected", Sort::Bool}}}, .kind = Loop::Let};
  }
  return picture_of(Automaton(std::move(parts)));
}

void show_structure(Picture& picture, const Automaton& automaton) {
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    const Transition& transition = automaton.transition(id);
    Picture::Arrow& arrow = picture.arrows[id];
    if (transition.interaction) {
      if (transition.interaction->connects && transition.interaction->tag != "connect")
        arrow.label.emplace_back("(it connects them)");
    } else if (const Loop& loop = automaton.loops()[transition.iterations[0].loop]; loop.kind == Loop::Disconnect) {
      arrow.summary =
          fmt::format("disconnect {} and {}", automaton.roles()[loop.parting[0]], automaton.roles()[loop.parting[1]]);
      arrow.label = {arrow.summary};
    }
  }
  if (automaton.has_forks()) set_arms_apart(picture, automaton);
}

}  // namespace pavane::drawing
