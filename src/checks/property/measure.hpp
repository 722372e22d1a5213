#pragma once

#include "checks/context.hpp"

namespace pavane::property {

// `decreases`: in every round, and on entry, each term is at least 0; and in their order they fall with each round.
void check_measure(Context& context, LoopId loop, Obligation& obligation);

}  // namespace pavane::property
