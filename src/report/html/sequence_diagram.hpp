#pragma once

#include <string>

#include "automaton/run.hpp"

namespace pavane {

// An <svg> element for the page's style sheet. The roles come in the order given; of many, only those that take part.
std::string sequence_diagram(const Trace& trace, const std::vector<std::string>& roles, std::string_view focus_role);

}  // namespace pavane
