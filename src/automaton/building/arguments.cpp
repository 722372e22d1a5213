#include "automaton/building/arguments.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

namespace pavane::building {
namespace {

using Location = std::optional<RoleId>;

Location location_of(const LoopParameter& parameter) {
  return parameter.trackers.empty() ? Location() : parameter.trackers[0];
}

// Locations are the caller's roles, or else the names that the callee has for them.
std::vector<Location> locations_of(const std::vector<ast::ArgumentGroup>& groups, const DraftLoop& loop,
                                   const Instance& caller, DiagnosticLog& log) {
  std::map<std::string_view, RoleId> callee_names;
  std::set<Location> declared{std::nullopt};
  for (std::size_t i = 0; i < loop.loop.parameters.size(); ++i) {
    const Location location = location_of(loop.loop.parameters[i]);
    if (location) callee_names.emplace(loop.state->parameters[i].trackers[0].text, *location);
    declared.insert(location);
  }
  const bool by_caller = std::ranges::all_of(groups, [&](const ast::ArgumentGroup& group) {
    const Location role = group.location ? caller.find_role(group.location->text) : std::nullopt;
    return !group.location || (role && declared.contains(role));
  });
  std::vector<Location> locations;
  for (const auto& [name, values] : groups) {
    const auto named = name && !by_caller ? callee_names.find(name->text) : callee_names.end();
    locations.push_back(named != callee_names.end() ? named->second : name ? caller.role(*name, log) : std::nullopt);
  }
  return locations;
}

}  // namespace

std::vector<const ast::Expression*> arrange_arguments(const std::vector<ast::ArgumentGroup>& groups,
                                                      const DraftLoop& loop, const Instance& caller,
                                                      DiagnosticLog& log) {
  const std::vector<LoopParameter>& parameters = loop.loop.parameters;
  std::vector<const ast::Expression*> values = all_values(groups);
  const auto is_located = [](const ast::ArgumentGroup& group) { return group.location.has_value(); };
  if (values.size() != parameters.size() || std::ranges::none_of(groups, is_located)) return values;
  const std::size_t errors_before = log.error_count();
  const std::vector<Location> locations = locations_of(groups, loop, caller, log);
  const auto is_tracked = [](const LoopParameter& parameter) { return !parameter.trackers.empty(); };
  if (log.error_count() > errors_before || std::ranges::none_of(parameters, is_tracked)) return values;

  std::multimap<Location, std::size_t> unfilled;
  for (std::size_t i = 0; i < parameters.size(); ++i) unfilled.emplace(location_of(parameters[i]), i);
  for (std::size_t g = 0; g < groups.size(); ++g) {
    for (const ast::Expression& value : groups[g].values) {
      const auto next = unfilled.lower_bound(locations[g]);
      if (next == unfilled.end() || next->first != locations[g]) {
        log.error(caller.setting().span(value.range),
                  fmt::format("{} has no parameter at {} for this argument", in_quotes(loop.loop.name),
                              groups[g].location ? in_quotes(groups[g].location->text) : "no role"),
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
