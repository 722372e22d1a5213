// Warnings for what is correct, but reads as something else.
#pragma once

#include "automaton/building/draft.hpp"

namespace pavane::building {

// Of `answer(state)`, where state is a variable, and of `id = id`, where the message binds id again.
void warn_of_misread_message(const Send& send, const Setting& setting,
                             const std::function<bool(const std::string&)>& is_bound_before, DiagnosticLog& log);

}  // namespace pavane::building
