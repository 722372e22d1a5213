#include "automaton/building/arguments.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace pavane::building {

std::vector<const ast::Expression*> arrange_arguments(const std::vector<ast::ArgumentGroup>& groups,
                                                      const DraftLoop& loop, const Instance& caller,
                                                      DiagnosticLog& log) {
  const std::vector<LoopParameter>& parameters = loop.loop.parameters;
  std::vector<const ast::Expression*> values = all_values(groups);
  const bool located =
      std::ranges::all_of(groups, [](const auto& group) { return group.location.has_value(); }) &&
      std::ranges::all_of(parameters, [](const auto& parameter) { return parameter.trackers.size() == 1; });
  if (!located || values.size() != parameters.size()) return values;

  // A location is a role of the caller, or else the name that the callee has for one.
  std::multimap<RoleId, std::size_t> unfilled;
  std::map<std::string_view, RoleId> callee_names;
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    unfilled.emplace(parameters[i].trackers[0], i);
    callee_names.emplace(loop.state->parameters[i].trackers[0].text, parameters[i].trackers[0]);
  }
  const bool by_caller = std::ranges::all_of(groups, [&](const auto& group) {
    const auto role = caller.find_role(group.location->text);
    return role && unfilled.contains(*role);
  });
  for (const auto& [location, written] : groups) {
    const auto named = callee_names.find(location->text);
    const auto role = by_caller || named == callee_names.end() ? caller.find_role(location->text) : named->second;
    for (const ast::Expression& value : written) {
      const auto next = role ? unfilled.lower_bound(*role) : unfilled.end();
      if (next == unfilled.end() || next->first != *role) {
        log.error(caller.setting().span(value.range),
                  fmt::format("{} has no parameter at {} for this argument", in_quotes(loop.loop.name),
                              in_quotes(location->text)),
                  "group the arguments by role, as the parameters are");
        return values;
      }
      values[next->second] = &value;
      unfilled.erase(next);
    }
  }
  return values;
}

std::optional<std::vector<const ast::Expression*>> initial_values(const DraftLoop& loop, DiagnosticLog& log) {
  std::vector<const ast::Expression*> values;
  for (const auto& [binding, trackers, initial] : loop.state->parameters) {
    if (!initial) {
      log.error(loop.setting->span(binding.variable->range),
                fmt::format("the parameter {} has no initial value", in_quotes(binding.variable->text)),
                fmt::format("write '{}: {} = VALUE'", binding.variable->text, binding.sort.text));
      return std::nullopt;
    }
    values.push_back(&*initial);
  }
  return values;
}

}  // namespace pavane::building
