#pragma once

#include <string>
#include <vector>

#include "automaton/run.hpp"
#include "report/style.hpp"

namespace pavane::repl {

// In plain characters, with a lifeline for each of the roles that the trace involves. Rounds that repeat are folded.
std::string sequence_diagram(const std::vector<std::string>& roles, const Trace& trace, Style style);

}  // namespace pavane::repl
