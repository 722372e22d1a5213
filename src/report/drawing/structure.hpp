// `par`, `connect` and `disconnect` in pictures. DOT has no words for them, so they are drawn only for people.
#pragma once

#include "report/drawing/picture.hpp"

namespace pavane::drawing {

// As `picture_of`, with a `let` that nothing reads for each step that DOT cannot say.
Picture plain_picture_of(const Automaton& automaton);

// Names the connections in such a picture, and sets the arms of each `par` side by side.
void show_structure(Picture& picture, const Automaton& automaton);

}  // namespace pavane::drawing
