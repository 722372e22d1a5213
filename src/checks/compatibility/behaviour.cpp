#include "checks/compatibility/behaviour.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "logic/simplify.hpp"
#include "semantics/transitions.hpp"
#include "solver/engine/flow_graph.hpp"

namespace pavane::compatibility {
namespace {

std::string shape_of(const Sort& sort) {
  if (sort.kind == Sort::Enum) return "enum";
  if (sort.is_collection())
    return fmt::format("{}<{}{}>", traits(sort.kind).word, shape_of(sort.element()),
                       sort.kind == Sort::Map ? shape_of(sort.mapped()) : "");
  if (sort.kind != Sort::Record) return sort.name();
  std::map<std::string, std::string> fields;
  for (const Variable& field : sort.fields()) fields[field.name] = shape_of(field.sort);
  std::string text;
  for (const auto& [name, shape] : fields) text += fmt::format("{}: {},", name, shape);
  return "{" + text + "}";
}

std::string key_of(const std::string& sender, const std::string& receiver, const std::string& tag,
                   const std::vector<Variable>& payload) {
  std::string key = sender + '\n' + receiver + '\n' + tag;
  for (const Variable& field : payload) key += '\n' + shape_of(field.sort);
  return key;
}

// The two have one shape.
Sort holding_both(const Sort& one, const Sort& other) {
  if (one == other) return one;
  if (one.kind == Sort::Enum) {
    std::vector<std::string> members = one.members();
    std::ranges::copy_if(other.members(), std::back_inserter(members),
                         [&](const std::string& member) { return std::ranges::count(one.members(), member) == 0; });
    return members == one.members() ? one : Sort::enumeration(one.name(), std::move(members));
  }
  if (one.kind != Sort::Record)
    throw GaveUp(
        fmt::format("the elements of {} are declared differently, and such collections are not compared", one.name()));
  std::vector<Variable> fields = one.fields();
  for (Variable& field : fields)
    field.sort = holding_both(field.sort, other.fields()[other.find_field(field.name).value()].sort);
  return Sort::record(one.name(), std::move(fields));
}

// Gives a move's terms the prefix, and the letter's inputs for a payload.
class Translation {
 public:
  explicit Translation(const std::string& prefix) : prefix_(prefix) {}

  // Returns when the inputs are a payload of this version.
  Term bind(const std::vector<Variable>& payload, const std::vector<Variable>& inputs) {
    std::vector<Term> fits;
    for (std::size_t i = 0; i < payload.size(); ++i) {
      const Narrowed field = narrowed(Term::variable(inputs[i]), payload[i].sort);
      assigned_[payload[i]] = field.value;
      fits.push_back(field.fits);
    }
    return conjoin(fits);
  }

  // Simplifying inlines the functions that have a body, which the versions may define differently.
  Term operator()(const Term& term) const {
    return simplify(substitute(term, [&](const Variable& variable) {
      const auto value = assigned_.find(variable);
      return std::optional(value != assigned_.end() ? value->second : Term::variable(prefixed(variable)));
    }));
  }

  void assign(const std::vector<Assignment>& at_once) {
    std::map<Variable, Term> after = assigned_;
    for (const auto& [variable, value] : at_once) after[variable] = (*this)(value);
    assigned_ = std::move(after);
  }

  void set(const Variable& variable, const Term& translated) { assigned_[variable] = translated; }

  std::vector<Assignment> updates() const {
    std::vector<Assignment> result;
    for (const auto& [variable, value] : assigned_) result.push_back({prefixed(variable), value});
    return result;
  }

 private:
  Variable prefixed(const Variable& variable) const {
    return {prefix_ + variable.name + ":" + variable.sort.name(), variable.sort};
  }

  const std::string& prefix_;
  std::map<Variable, Term> assigned_;
};

std::vector<Assignment> as_assignments(const std::vector<Update>& updates) {
  std::vector<Assignment> result;
  result.reserve(updates.size());
  for (const auto& [variable, value] : updates) result.push_back({variable, value});
  return result;
}

Term iterate(const Automaton& automaton, const Transition& transition, Translation& values) {
  std::vector<Term> invariants;
  for (const Iteration& iteration : transition.iterations) {
    const Loop& loop = automaton.loops()[iteration.loop];
    std::vector<Assignment> arguments;
    for (std::size_t i = 0; i < loop.parameters.size(); ++i)
      arguments.push_back({loop.parameters[i].variable, iteration.arguments[i]});
    values.assign(arguments);
    invariants.push_back(values(loop.invariant));
  }
  return conjoin(invariants);
}

Variable invariants_kept() { return {"invariants()", Sort::Bool}; }

// Takes the iterations that follow a message along with it. A run that breaks an invariant there can go no further.
StateId through_iterations(const Automaton& automaton, StateId state, Translation& values) {
  Term kept;
  while (only_iterates(automaton, state)) {
    const Transition& iteration = automaton.transition(automaton.outgoing(state)[0]);
    kept = conjoin({kept, iterate(automaton, iteration, values)});
    state = iteration.target;
  }
  values.set(invariants_kept(), kept);
  return state;
}

void find_live_variables(Behaviour& behaviour, const Alphabet& alphabet, const Deadline& deadline) {
  TransitionSystem system{std::vector<TransitionSystem::Place>(behaviour.states.size()), {}, behaviour.initial};
  for (Location at = 0; at < behaviour.states.size(); ++at) {
    for (const Behaviour::Move& move : behaviour.states[at].moves)
      system.edges.push_back({at, move.target, alphabet[move.letter].inputs, move.guard, move.updates});
  }
  const FlowGraph graph(system, deadline);
  for (const Location at : graph.order()) behaviour.states[at].live = graph.live(at);
}

}  // namespace

Alphabet::Alphabet(const std::vector<const Automaton*>& automata, const LocalMachine* machine) {
  for (const Automaton* automaton : automata) {
    for (LabelId label = 0; label < automaton->label_count(); ++label) {
      const Interaction& message = message_in(*automaton, label);
      add(automaton->roles()[message.sender], automaton->roles()[message.receiver], message.tag, message.payload);
    }
  }
  for (std::size_t i = 0; machine != nullptr && i < machine->transitions.size(); ++i) {
    const LocalTransition& each = machine->transitions[i];
    const bool sends = each.action == LocalTransition::Action::Send;
    add(sends ? machine->role : each.peer, sends ? each.peer : machine->role, each.label, each.payload);
  }
}

void Alphabet::add(const std::string& sender, const std::string& receiver, const std::string& tag,
                   const std::vector<Variable>& payload) {
  const auto [known, fresh] = letters_.try_emplace(key_of(sender, receiver, tag, payload), entries_.size());
  if (fresh) entries_.push_back({sender, receiver, tag, payload});
  for (std::size_t i = 0; i < payload.size(); ++i) {
    Variable& input = entries_[known->second].inputs[i];
    input.sort = holding_both(input.sort, payload[i].sort);
    input.name = fmt::format("?{}{}", i + 1, input.sort.name());
  }
}

Alphabet::Letter Alphabet::letter(const std::string& sender, const std::string& receiver, const std::string& tag,
                                  const std::vector<Variable>& payload) const {
  return letters_.at(key_of(sender, receiver, tag, payload));
}

Narrowed narrowed(const Term& value, const Sort& sort) {
  const Sort& wide = value.sort();
  if (wide == sort) return {value, {}};
  std::vector<Term> parts;
  if (sort.kind == Sort::Record) {
    std::vector<Term> fields;
    for (const Variable& field : sort.fields()) {
      const Narrowed part = narrowed(Term::field(value, wide.find_field(field.name).value()), field.sort);
      fields.push_back(part.value);
      parts.push_back(part.fits);
    }
    return {Term::record(sort, std::move(fields)), conjoin(parts)};
  }
  Term result = Term::constant(EnumValue{sort, 0}, sort);
  for (std::size_t i = 0; i < sort.members().size(); ++i) {
    const auto index =
        static_cast<std::size_t>(std::ranges::find(wide.members(), sort.members()[i]) - wide.members().begin());
    parts.push_back(equal(value, Term::constant(EnumValue{wide, index}, wide)));
    if (i > 0) result = conditional(parts.back(), Term::constant(EnumValue{sort, i}, sort), result);
  }
  return {result, disjoin(parts)};
}

Behaviour Behaviour::of(const Automaton& automaton, const Alphabet& alphabet, const std::string& prefix,
                        const Deadline& deadline) {
  const bool has_invariants = !std::ranges::all_of(automaton.loops(), &Term::is_true, &Loop::invariant);
  Behaviour result{std::vector<State>(automaton.states().size())};
  Translation start(prefix);
  result.initial = through_iterations(automaton, automaton.initial(), start);
  result.initial_updates = start.updates();
  for (const Transition& transition : automaton.transitions()) {
    if (!transition.interaction) continue;
    deadline.throw_if_passed();
    const Interaction& message = *transition.interaction;
    const auto letter = alphabet.letter(automaton.roles()[message.sender], automaton.roles()[message.receiver],
                                        message.tag, message.payload);
    Translation values(prefix);
    std::vector<Term> guard{has_invariants ? values(Term::variable(invariants_kept())) : Term()};
    guard.push_back(iterate(automaton, transition, values));
    guard.push_back(values.bind(message.payload, alphabet[letter].inputs));
    guard.push_back(values(message.assertion));
    const StateId target = through_iterations(automaton, transition.target, values);
    const auto id = static_cast<TransitionId>(&transition - automaton.transitions().data());
    result.states[transition.source].moves.push_back(
        {target, letter, conjoin(guard), values.updates(), message.payload, id, message.span});
  }
  find_live_variables(result, alphabet, deadline);
  return result;
}

Behaviour Behaviour::of(const LocalMachine& machine, const Automaton* automaton, const Alphabet& alphabet,
                        const std::string& prefix, const Deadline& deadline) {
  Behaviour result;
  for (const LocalState& state : machine.states) result.states.push_back({.final = state.final});
  Translation start(prefix);
  start.assign(as_assignments(machine.initial_updates));
  result.initial_updates = start.updates();
  for (const LocalTransition& each : machine.transitions) {
    const bool sends = each.action == LocalTransition::Action::Send;
    const auto letter =
        alphabet.letter(sends ? machine.role : each.peer, sends ? each.peer : machine.role, each.label, each.payload);
    Translation values(prefix);
    const Term fits = values.bind(each.payload, alphabet[letter].inputs);
    const Term guard = conjoin({fits, values(each.assertion)});
    values.assign(as_assignments(each.updates));
    Move& move =
        result.states[each.source].moves.emplace_back(Move{each.target, letter, guard, values.updates(), each.payload});
    move.span = automaton != nullptr ? automaton->interaction(each.origins.front()).span : each.span;
    if (automaton != nullptr) move.origin = each.origins.front();
  }
  find_live_variables(result, alphabet, deadline);
  return result;
}

}  // namespace pavane::compatibility
