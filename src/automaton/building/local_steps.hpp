// What reading a local protocol needs besides the steps of a global one.
#pragma once

#include "automaton/building/draft.hpp"
#include "automaton/load.hpp"
#include "syntax/modules.hpp"

namespace pavane::building {

// Of those that stand alone and, if the options name a protocol, have that name or belong to it.
std::vector<LocalHeading> local_headings(const ast::Module& module, const LoadOptions& options);

// The module of a file that has only the statements of `role`. The roles are those of `global`.
std::deque<Module> bare_local_module(const SourcePointer& file, const std::string& role, const Automaton& global,
                                     DiagnosticLog& log);

// scribble-java projects `connect A to B;` as `() request B;`, and here that message has the label `connect`.
void label_connections(Draft& draft, const Automaton& global);

}  // namespace pavane::building
