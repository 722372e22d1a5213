#pragma once

#include <optional>
#include <string>
#include <vector>

#include "repl/session.hpp"

// Reads the arguments of commands. Each of these throws a Mistake that points at what is wrong.
namespace pavane::repl {

// Moves the diagnostics of a fragment to where it stands on the line, and keeps the warnings.
void take_diagnostics(Request& request, const Phrase& phrase, std::vector<Diagnostic> diagnostics);

template <typename Value>
Value accept(Request& request, const Phrase& phrase, Fragment<Value> fragment) {
  take_diagnostics(request, phrase, std::move(fragment.diagnostics));
  return std::move(fragment.value.value());
}

// All of the protocol's variables, and then those of the current run.
FragmentScope run_scope(const Session& session);
// Over the variables of the current run.
Term term_on_run(Request& request, const Phrase& phrase, const Sort* hint = nullptr);
Term formula_on_run(Request& request, const Phrase& phrase);
// Over the variables that every run has bound just after the message, or at the state.
Term formula_after(Request& request, const Phrase& phrase, TransitionId message);
Term term_at(Request& request, const Phrase& phrase, StateId state);

RoleId role_named(const Request& request, const Phrase& name);
std::size_t positive_number(const Phrase& phrase);

// `m`, `A -> B: m`, or either with `#2` for the second that fits.
struct MessageName {
  Phrase phrase;
  std::optional<std::pair<RoleId, RoleId>> roles;
  std::string tag;
  std::size_t ordinal = 0;  // 0 for all

  std::vector<TransitionId> among(const Automaton& automaton, const std::vector<TransitionId>& messages) const;
};
// Takes it off the front. The protocol has such a message somewhere.
MessageName take_message_name(const Request& request, Phrase& phrase);
// The whole phrase names them, and there is at least one.
std::vector<TransitionId> messages_named(const Request& request, Phrase phrase);

}  // namespace pavane::repl
