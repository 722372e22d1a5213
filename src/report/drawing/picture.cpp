#include "report/drawing/picture.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "syntax/names.hpp"

namespace pavane::drawing {
namespace {

constexpr std::size_t kLineWidth = 40;

// Breaks after a connective or a comma if there is one, or else at any space, but never inside a string.
void add_wrapped(Lines& lines, std::string_view text) {
  std::size_t start = 0;
  std::size_t any_space = 0;
  std::size_t good_space = 0;
  bool in_string = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (in_string && text[at] == '\\') {
      ++at;
    } else if (text[at] == '"') {
      in_string = !in_string;
    } else if (text[at] == ' ' && !in_string && at > start + 2) {
      any_space = at;
      if (std::string_view("&|,").find(text[at - 1]) != std::string_view::npos) good_space = at;
    }
    const std::size_t space = good_space > start ? good_space : at > start + 2 * kLineWidth ? any_space : 0;
    if (at > start + kLineWidth && space > start) {
      lines.emplace_back(text.substr(start, space - start));
      start = space + 1;
    }
  }
  lines.emplace_back(text.substr(start));
}

// An unnamed payload is shown as it was written, unless something mentions it.
std::string signature_text(const std::string& tag, const std::vector<Variable>& payload,
                           const std::set<std::string>& mentioned) {
  std::vector<std::string> parts;
  for (const Variable& variable : payload) {
    const bool unnamed = variable.name == fmt::format("_{}", parts.size() + 1) && !mentioned.contains(variable.name);
    parts.push_back(unnamed ? variable.sort.name() : variable.name + ": " + variable.sort.name());
  }
  return parts.empty() && !tag.empty() ? tag : fmt::format("{}({})", tag, fmt::join(parts, ", "));
}

void add_assertion(Lines& lines, const Term& assertion) {
  if (!assertion.is_true()) add_wrapped(lines, "{ " + to_string(assertion) + " }");
}

void add_updates(Lines& lines, const std::vector<Update>& updates) {
  for (const Update& update : updates) add_wrapped(lines, update.variable.name + " := " + to_string(update.value));
}

void add_mentions(std::set<std::string>& names, const Term& term) {
  for (const Variable& variable : free_variables(term)) names.insert(variable.name);
}

std::set<std::string> mentioned_in(const Automaton& automaton) {
  std::set<std::string> names;
  for (const Loop& loop : automaton.loops()) add_mentions(names, loop.invariant);
  for (const Transition& transition : automaton.transitions()) {
    if (transition.interaction) add_mentions(names, transition.interaction->assertion);
    for (const Iteration& iteration : transition.iterations) {
      for (const Term& argument : iteration.arguments) add_mentions(names, argument);
    }
  }
  for (const Assert& claim : automaton.asserts()) {
    for (const Assert::Site& site : claim.sites) add_mentions(names, site.condition);
  }
  for (const Property& property : automaton.properties()) {
    for (const EventSet* events : {&property.first, &property.second}) {
      for (const EventSet::Match& match : events->matches) add_mentions(names, match.where);
    }
  }
  return names;
}

Lines parameter_texts(const Loop& loop, const std::vector<std::string>& roles) {
  Lines parameters;
  for (const auto& [variable, tracking, span] : loop.parameters) {
    std::vector<std::string> trackers;
    trackers.reserve(tracking.size());
    for (const RoleId role : tracking) trackers.push_back(roles[role]);
    const std::string located = trackers.empty() ? "" : fmt::format("<{}>", fmt::join(trackers, ", "));
    parameters.push_back(fmt::format("{}{}: {}", variable.name, located, variable.sort.name()));
  }
  return parameters;
}

std::string listed_terms(const std::vector<Term>& terms) {
  std::vector<std::string> texts;
  texts.reserve(terms.size());
  for (const Term& term : terms) texts.push_back(to_string(term));
  return fmt::format("{}", fmt::join(texts, ", "));
}

std::string declaration_text(const Loop& loop, const std::string& name, const std::vector<std::string>& roles) {
  const std::string invariant = loop.invariant.is_true() ? "" : "{" + to_string(loop.invariant) + "}";
  if (loop.parameters.empty()) return name + " " + invariant;
  return fmt::format("{} [{}{}]", name, fmt::join(parameter_texts(loop, roles), ", "), invariant);
}

std::string let_text(const Loop& let, const Term& value) {
  const auto is_empty_collection = [](const Term& part) {
    return part.is_constant() && part.sort().is_collection() && std::get<CompoundValue>(part.value()).items().empty();
  };
  const auto& [name, sort] = let.parameters[0].variable;
  std::string type = let.invariant.is_true() ? "" : "{" + to_string(let.invariant) + "}";
  // An int that has been converted is printed as an int.
  const bool unclear = has_subterm(value, is_empty_collection) || sort.kind == Sort::Real ||
                       (sort.is_collection() && sort.name().find("real") != std::string::npos);
  if (unclear || !type.empty()) type.insert(0, ": " + sort.name());
  return fmt::format("let {}{} = {}", name, type, to_string(value));
}

std::string iteration_text(const Iteration& iteration, const Loop& loop, const std::string& name) {
  if (loop.kind == Loop::Let) return let_text(loop, iteration.arguments[0]);
  return "continue " + name + (iteration.arguments.empty() ? "" : " [" + listed_terms(iteration.arguments) + "]");
}

// By transition, and by the number of its parts that come before them.
using Claims = std::map<std::pair<std::optional<TransitionId>, std::size_t>, Lines>;

Claims claims_of(const Automaton& automaton) {
  Claims claims;
  for (const Assert& claim : automaton.asserts()) {
    for (const Assert::Site& site : claim.sites)
      claims[{site.transition, site.parts}].push_back("assert " + to_string(site.condition));
  }
  return claims;
}

// The properties of a called protocol speak of one call, which a graph has no way to say.
void declare_graph(Picture& picture, const Automaton& automaton) {
  if (automaton.receiver_validates()) picture.attributes.emplace_back("pragmas", "ReceiverValidateRefinements");
  if (const auto network = automaton.network()) picture.attributes.emplace_back("network", info_on(*network).name);
  Lines properties;
  for (const Property& property : automaton.properties()) {
    if (!property.span.called_from) properties.push_back(property.name + ": " + property.text + ";");
  }
  const Lines declarations = automaton.declarations() ? automaton.declarations()->lines(!properties.empty()) : Lines();
  if (!declarations.empty())
    picture.attributes.emplace_back("declarations", fmt::format("{}", fmt::join(declarations, " ")));
  if (!properties.empty()) picture.attributes.emplace_back("properties", fmt::format("{}", fmt::join(properties, " ")));
}

// A node with no edge declares a loop that has no head, as it is only entered with a message, or that has many, as it
// is in an arm of a `par`.
void declare_loops(Picture& picture, const Automaton& automaton, const std::vector<std::string>& names) {
  std::set<std::string> taken;
  for (const Picture::Node& node : picture.nodes) taken.insert(node.name);
  std::vector<std::optional<StateId>> heads;
  std::ranges::transform(automaton.loops(), std::back_inserter(heads), &Loop::head);
  for (const Transition& step : automaton.transitions()) {
    if (!step.interaction && heads[step.iterations[0].loop] != step.target) heads[step.iterations[0].loop].reset();
  }
  for (std::size_t id = 0; id < names.size(); ++id) {
    const Loop& loop = automaton.loops()[id];
    if (loop.kind == Loop::Let || loop.kind == Loop::Previous) continue;
    if (!heads[id]) {
      std::string name = names[id];
      while (!taken.insert(name).second) name += '_';
      picture.nodes.push_back({name});
    }
    Picture::Node& node = heads[id] ? picture.nodes[*heads[id]] : picture.nodes.back();
    const std::string declaration = declaration_text(loop, names[id], automaton.roles());
    const std::string measure = loop.measure.terms.empty() ? "" : "decreases " + listed_terms(loop.measure.terms);
    node.attributes.emplace_back("rec", measure.empty() ? declaration : fmt::format("{} {}", declaration, measure));
    node.caption.push_back("rec " + names[id]);
    for (const std::string& parameter : parameter_texts(loop, automaton.roles())) add_wrapped(node.caption, parameter);
    add_assertion(node.caption, loop.invariant);
    if (!measure.empty()) add_wrapped(node.caption, measure);
  }
}

}  // namespace

// Labels are far wider than tall, so a row of many is unreadable where a column is not.
bool runs_sideways(const Picture& picture) {
  constexpr std::size_t kMostInRow = 8;
  std::vector<std::vector<std::size_t>> successors(picture.nodes.size());
  for (const Picture::Arrow& arrow : picture.arrows) successors[arrow.from].push_back(arrow.to);
  std::set<std::size_t> seen{picture.initial};
  std::size_t widest = 0;
  std::size_t depth = 0;
  for (std::vector<std::size_t> row{picture.initial}; !row.empty(); ++depth) {
    std::vector<std::size_t> next;
    for (const std::size_t node : row) next.insert(next.end(), successors[node].begin(), successors[node].end());
    widest = std::max(widest, next.size());
    std::erase_if(next, [&](std::size_t node) { return !seen.insert(node).second; });
    row = std::move(next);
  }
  return widest > std::max(kMostInRow, depth);
}

std::vector<std::string> distinct_loop_names(const Automaton& automaton) {
  std::set<std::string> written;
  for (const Loop& loop : automaton.loops()) written.insert(loop.name);
  std::map<std::string, int> uses;
  std::vector<std::string> names;
  for (const Loop& loop : automaton.loops()) {
    std::string name = loop.name;
    if (int& count = uses[loop.name]; loop.kind != Loop::Let && ++count > 1) {
      while (!written.insert(name = fmt::format("{}_{}", loop.name, count)).second) ++count;
    }
    names.push_back(std::move(name));
  }
  return names;
}

Picture picture_of(const Automaton& automaton) {
  const std::vector<std::string>& roles = automaton.roles();
  Picture picture{.name = automaton.name(), .caption = {automaton.name()}, .initial = automaton.initial()};
  picture.attributes.emplace_back("roles", fmt::format("{}", fmt::join(roles, ", ")));
  declare_graph(picture, automaton);
  for (StateId id = 0; id < automaton.states().size(); ++id) {
    picture.nodes.push_back({.name = automaton.states()[id].name, .final = automaton.outgoing(id).empty()});
  }
  const std::vector<std::string> loop_names = distinct_loop_names(automaton);
  declare_loops(picture, automaton, loop_names);
  const std::set<std::string> mentioned = mentioned_in(automaton);
  Claims claims = claims_of(automaton);
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    const Transition& transition = automaton.transition(id);
    Picture::Arrow arrow{.from = transition.source, .to = transition.target, .silent = !transition.interaction};
    const auto add_step = [&](const std::string& step) {
      if (!arrow.label.empty()) arrow.label.back() += ';';
      add_wrapped(arrow.label, step);
    };
    const auto add_claims = [&](std::size_t parts) {
      if (const auto found = claims.find({id, parts}); found != claims.end())
        std::ranges::for_each(found->second, add_step);
    };
    add_claims(0);
    for (std::size_t i = 0; i < transition.iterations.size(); ++i) {
      const Iteration& iteration = transition.iterations[i];
      const Loop& loop = automaton.loops()[iteration.loop];
      if (loop.kind != Loop::Previous) add_step(iteration_text(iteration, loop, loop_names[iteration.loop]));
      add_claims(i + 1);
    }
    if (const auto& message = transition.interaction) {
      add_step(fmt::format("{} -> {}: {}", roles[message->sender], roles[message->receiver],
                           signature_text(message->tag, message->payload, mentioned)));
      add_assertion(arrow.label, message->assertion);
      add_claims(transition.iterations.size() + 1);
      arrow.summary = fmt::format("{} -> {}: {}", roles[message->sender], roles[message->receiver], message->tag);
    } else {
      const LoopId loop = transition.iterations.front().loop;
      arrow.summary = (automaton.loops()[loop].kind == Loop::Let ? "" : "continue ") + loop_names[loop];
    }
    if (transition.origin) arrow.attributes.emplace_back("origin", std::to_string(*transition.origin));
    picture.arrows.push_back(std::move(arrow));
  }
  if (const Lines& opening = claims[{std::nullopt, 0}]; !opening.empty()) {
    std::string name = "before";
    while (std::ranges::count(picture.nodes, name, &Picture::Node::name) > 0) name += '_';
    picture.arrows.push_back(
        {.from = picture.nodes.size(), .to = picture.initial, .summary = "assert", .silent = true});
    add_wrapped(picture.arrows.back().label, fmt::format("{}", fmt::join(opening, "; ")));
    picture.initial = picture.nodes.size();
    picture.nodes.push_back({name});
  }
  return picture;
}

Picture picture_of(const LocalMachine& machine) {
  Picture picture{.name = machine.protocol + "_" + machine.role, .caption = {machine.role + " in " + machine.protocol}};
  if (!machine.approximations.empty()) picture.caption.emplace_back("(it may allow more than the protocol does)");
  for (const LocalState& state : machine.states) {
    picture.nodes.push_back({.name = std::to_string(picture.nodes.size()), .final = state.final});
  }
  add_updates(picture.start_label, machine.initial_updates);
  std::set<std::string> mentioned;
  for (const LocalTransition& transition : machine.transitions) {
    add_mentions(mentioned, transition.assertion);
    for (const Update& update : transition.updates) add_mentions(mentioned, update.value);
  }
  for (const LocalTransition& transition : machine.transitions) {
    Picture::Arrow arrow{.from = transition.source, .to = transition.target};
    const char sign = transition.action == LocalTransition::Action::Send ? '!' : '?';
    add_wrapped(arrow.label, fmt::format("{} {} {}", transition.peer, sign,
                                         signature_text(transition.label, transition.payload, mentioned)));
    add_assertion(arrow.label, transition.assertion);
    add_updates(arrow.label, transition.updates);
    picture.arrows.push_back(std::move(arrow));
  }
  return picture;
}

}  // namespace pavane::drawing
