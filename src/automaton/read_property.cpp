#include "automaton/read_property.hpp"

#include <fmt/format.h>

#include <set>

#include "automaton/building/resolve_property.hpp"
#include "automaton/variable_uses.hpp"
#include "syntax/decode.hpp"
#include "syntax/parse.hpp"

namespace pavane {
namespace {

std::set<std::string> variable_names(const Automaton& automaton) {
  std::set<std::string> all;
  for (const Transition& transition : automaton.transitions()) {
    for (Variable& variable : bound_in(automaton, transition)) all.insert(std::move(variable.name));
  }
  return all;
}

void report_out_of_scope(const Automaton& automaton, TransitionId id, const ast::Name& name, const Setting& setting,
                         DiagnosticLog& log) {
  const std::set<std::string> all = variable_names(automaton);
  if (all.contains(name.text)) {
    return log.error(setting.span(name.range),
                     fmt::format("{} is not in scope at {}, on line {}", in_quotes(name.text), automaton.describe(id),
                                 automaton.transition(id).span().line));
  }
  log.error(setting.span(name.range), "unknown variable " + in_quotes(name.text),
            suggest_variable(name.text, setting.values_among({all.begin(), all.end()})));
}

}  // namespace

Fragment<Property> read_property(const Automaton& automaton, const std::string& text) {
  DiagnosticLog log;
  const auto& declarations = automaton.declarations();
  const Setting setting{decode_source("<input>", text, log), declarations ? &declarations->shown : nullptr};
  std::map<std::string, RoleId> roles;
  for (const std::string& role : automaton.roles()) roles.emplace(role, roles.size());
  building::PropertyScope scope{setting, roles};
  for (TransitionId id = 0; id < automaton.transitions().size(); ++id) {
    if (const auto& message = automaton.transition(id).interaction)
      scope.messages.push_back({id, message->tag, message->sender, message->receiver});
  }
  const auto is_family = [all = variable_names(automaton)](const std::string& name) {
    const auto first = all.lower_bound(name + '[');
    return first != all.end() && first->starts_with(name + '[');
  };
  scope.variables_after = [&](TransitionId id) {
    return VariableScope{[&, id](const std::string& name) { return variable_after(automaton, id, name); },
                         [&, id](const ast::Name& name, const Setting& at) -> std::optional<Term> {
                           report_out_of_scope(automaton, id, name, at, log);
                           return std::nullopt;
                         },
                         {},
                         std::cref(is_family)};
  };
  const auto tree = log.error_count() == 0 ? parse_pattern(Excerpt(setting.file), log) : std::nullopt;
  auto property = tree ? building::resolve_property(*tree, scope, log) : std::nullopt;
  if (log.has_mended()) property.reset();
  return {std::move(property), log.sorted(setting.file)};
}

}  // namespace pavane
