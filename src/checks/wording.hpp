#pragma once

#include <string>
#include <vector>

#include "automaton/run.hpp"

namespace pavane {

// "a, b and c". A long list is cut short, and says how many are left.
std::string listed(const std::vector<std::string>& items, const std::string& conjunction = "and");
// An interaction's tag, which may be empty.
std::string tag_of(const Automaton& automaton, TransitionId transition);
// "m(x = 1)"
std::string with_payload(const Automaton& automaton, const Step& step);
// A state by the messages that leave it, and the role that sends them: empty if several do.
std::string state_subject(const Automaton& automaton, const std::vector<TransitionId>& outgoing);
std::string chooser_of(const Automaton& automaton, const std::vector<TransitionId>& outgoing);
// "x = 1 and y = 2", for those variables of the terms that have a value.
std::string values_in_words(const std::vector<Term>& terms, const Valuation& values);

}  // namespace pavane
