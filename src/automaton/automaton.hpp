#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "automaton/network.hpp"
#include "automaton/property.hpp"
#include "logic/term.hpp"
#include "syntax/indexing.hpp"
#include "syntax/source.hpp"

namespace pavane {

using StateId = std::uint32_t;
using TransitionId = std::uint32_t;
using RoleId = std::uint32_t;
using LoopId = std::uint32_t;
// Like interactions (same sender, receiver, tag and payload sorts) share one.
using LabelId = std::uint32_t;

struct LoopParameter {
  Variable variable;
  std::vector<RoleId> trackers;  // the roles declared to know it
  Span span;
};

// Only loops with a parameter, an invariant or a measure are recorded; any other is a plain cycle. An iteration is
// the one way to assign a variable, so some things that are no loops are recorded as loops with no head.
struct Loop {
  enum Kind : std::uint8_t {
    Recursion,
    Let,       // `let x = e;`, which has the name "let x" and the one parameter x
    Previous,  // keeps x as `old(x)` for the message that binds x again, in the same transition; it is never shown
    // These assign nothing and are never shown. They bracket the arms of a `par`, as forks.hpp describes.
    FirstArm,
    NextArm,
    Join,
    Disconnect,  // assigns nothing and is never shown; the roles are in `parting`
  };

  std::string name;  // as written, so inlining may repeat it
  std::vector<LoopParameter> parameters;
  Term invariant;
  // Only the loop's own iterations enter it. There is none if the loop opens a branch and no run comes round again.
  // Where arms are interleaved, a loop starts its rounds at many states, and this is one of them or none.
  std::optional<StateId> head;
  Span span;
  Kind kind = Recursion;
  Measure measure;
  std::optional<StateId> exit;  // of an arm: where the next one opens, or the `par` closes
  std::array<RoleId, 2> parting{};
  bool is_written = true;  // false for the `let` that saves a hidden parameter: see building/keep_parameters.cpp

  // Whether traces have its iterations.
  bool is_shown() const { return kind == Recursion || (kind == Let && is_written); }
  bool is_marker() const { return kind == FirstArm || kind == NextArm || kind == Join; }
};

inline Variable previous_of(const Variable& variable) { return {"old(" + variable.name + ")", variable.sort}; }

// Assigns all of a loop's parameters at once; the invariant must then hold.
struct Iteration {
  LoopId loop = 0;
  std::vector<Term> arguments;  // each has exactly its parameter's sort
  Span span;
  bool again = false;  // it starts another round from inside the loop, as opposed to entering it
};

struct Interaction {
  RoleId sender = 0;
  RoleId receiver = 0;
  std::string tag;
  std::vector<Variable> payload;  // distinct names; an unnamed one is _1, _2, … by position
  Term assertion;                 // a payload name here means the new value
  Span span;
  bool connects = false;

  bool involves(RoleId role) const { return sender == role || receiver == role; }
  bool shares_role_with(const Interaction& other) const { return involves(other.sender) || involves(other.receiver); }
};

// One of three things:
//  - an interaction;
//  - one iteration, which is then the only way out of its source;
//  - iterations and then an interaction, as one step. This is a branch that opens with `rec`, `do` or `continue`:
//    the choice offers a copy of each first message of the loop, so the loop is entered only by sending one.
struct Transition {
  StateId source = 0;
  StateId target = 0;
  std::vector<Iteration> iterations;
  std::optional<Interaction> interaction;
  // Copies of one written interaction have the same origin, and `reachable` counts them as one.
  std::optional<std::uint32_t> origin;

  bool involves(RoleId role) const { return interaction && interaction->involves(role); }
  const Span& span() const { return interaction ? interaction->span : iterations.front().span; }
};

struct State {
  std::string name;  // unique: the node's id in DOT input, else q0, q1, …
  Span span;         // the choice or message that comes next
};

class Automaton;

// A place where a run evaluates an `xs[i]` or `m[k]`.
struct IndexUse {
  Indexing indexing;                       // over the values at that place
  std::optional<TransitionId> transition;  // none at the very start
  std::size_t parts = 0;                   // it comes after this many of its iterations and then its interaction
  // It is in the invariant or the assertion of the last of those parts, which has bound its values and no more.
  bool within = false;
};

struct Declarations;

// What a reader fills in. Every state can be reached from the initial one, every cycle has an interaction, no two
// transitions are identical, and every variable is bound with one sort on every path to its use.
struct AutomatonParts {
  std::string name;
  Span span;
  std::vector<std::string> roles;
  std::vector<State> states;
  std::vector<Transition> transitions;
  std::vector<Loop> loops;
  StateId initial = 0;
  bool reorderable = false;         // from Scribble, where [Pass] applies and every choice has one sender
  bool receiver_validates = false;  // the pragma ReceiverValidateRefinements
  bool starts_connected = true;     // false if the protocol is `explicit`
  std::vector<Allowed> allowed;     // in its file and in those that it imports
  std::optional<Network> network;   // as the file states it
  std::vector<Property> properties;
  std::vector<Assert> asserts;
  std::vector<IndexUse> index_uses;
  std::shared_ptr<const Declarations> declarations;  // may be null
  // If this is the interleaving of a protocol with `par`: that protocol, and which of its transitions each one copies.
  std::shared_ptr<const Automaton> as_written;
  std::vector<TransitionId> written_transitions;
};

// An asserted choreography automaton.
class Automaton {
 public:
  explicit Automaton(AutomatonParts parts);

  const AutomatonParts& parts() const { return parts_; }
  const std::shared_ptr<const Automaton>& as_written() const { return parts_.as_written; }
  // Whether it has the arms of a `par` one after another. Loaders give such an automaton only if asked.
  bool has_forks() const;
  const std::string& name() const { return parts_.name; }
  const Span& span() const { return parts_.span; }
  const std::vector<std::string>& roles() const { return parts_.roles; }
  const std::vector<State>& states() const { return parts_.states; }
  const std::vector<Transition>& transitions() const { return parts_.transitions; }
  const std::vector<Loop>& loops() const { return parts_.loops; }
  const std::vector<Property>& properties() const { return parts_.properties; }
  const std::vector<Assert>& asserts() const { return parts_.asserts; }
  StateId initial() const { return parts_.initial; }
  bool reorderable() const { return parts_.reorderable; }
  bool receiver_validates() const { return parts_.receiver_validates; }
  std::optional<Network> network() const { return parts_.network; }
  const std::vector<IndexUse>& index_uses() const { return parts_.index_uses; }
  const std::shared_ptr<const Declarations>& declarations() const { return parts_.declarations; }
  const std::vector<Allowed>& allowed() const { return parts_.allowed; }
  // Whether a comment allows a warning of this kind at the span.
  bool allows(std::string_view kind, const Span& span) const;

  const Transition& transition(TransitionId id) const { return parts_.transitions[id]; }
  const Interaction& interaction(TransitionId id) const { return *transition(id).interaction; }
  const std::vector<TransitionId>& outgoing(StateId state) const { return outgoing_[state]; }
  const std::vector<TransitionId>& incoming(StateId state) const { return incoming_[state]; }
  std::optional<RoleId> find_role(std::string_view role) const;

  static constexpr LabelId kNoLabel = UINT32_MAX;  // of a transition that is only an iteration
  LabelId label(TransitionId id) const { return labels_[id]; }
  std::size_t label_count() const { return with_label_.size(); }
  const std::vector<TransitionId>& with_label(LabelId label) const { return with_label_[label]; }

  // The parameters that the first `count` iterations of a transition assign, in terms of the values at its source.
  Substitution assignments(TransitionId id, std::size_t count = SIZE_MAX) const;
  // When a transition can be taken, in terms of the values at its source and `payload`: its invariants and assertion.
  Term guard(TransitionId id, const std::vector<Variable>& payload) const;
  // The same, over variables that no protocol can name, which like interactions share.
  Term guard(TransitionId id) const { return guard(id, positional_payload(id)); }
  std::vector<Variable> positional_payload(TransitionId id) const;

  // "A -> B: m"
  std::string describe(TransitionId id) const;

 private:
  AutomatonParts parts_;
  std::vector<std::vector<TransitionId>> outgoing_;
  std::vector<std::vector<TransitionId>> incoming_;
  std::vector<LabelId> labels_;
  std::vector<std::vector<TransitionId>> with_label_;
};

}  // namespace pavane
