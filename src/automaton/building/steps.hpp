// The steps from a tree to an automaton, in order. Each logs its errors, and needs those before it to have found none.
#pragma once

#include <unordered_set>

#include "automaton/building/draft.hpp"
#include "syntax/dot_graph.hpp"
#include "syntax/modules.hpp"

namespace pavane::building {

// Each protocol that `do` calls is added to `called`. Parameters that are not filled stand for themselves.
void draft_protocol(const Module& module, const ast::Protocol& protocol, Draft& draft,
                    std::unordered_set<const ast::Protocol*>& called, Allowance& allowance, DiagnosticLog& log);
void draft_graph(const ast::DotGraph& graph, const Namespace* names, Draft& draft, Allowance& allowance,
                 DiagnosticLog& log);

// Every cycle has a message, and every branch opens with a message from its chooser.
void check_guards(const Draft& draft, DiagnosticLog& log);
// Sees to it that a parameter that a `continue` does not name has its value from the loop's head.
void keep_parameters(Draft& draft, DiagnosticLog& log);
// Every variable is bound with one sort on every path to its use. Turns the expressions into terms, and resolves the
// properties.
void check_variables(Draft& draft, Allowance& allowance, DiagnosticLog& log);

// No two arms of a `par` share a pair of roles or a variable.
void check_arms(const Draft& draft, DiagnosticLog& log);

// Removes the jumps, copying messages where a branch opens with one.
AutomatonParts flatten(const Draft& draft, Allowance& allowance, DiagnosticLog& log);

}  // namespace pavane::building
