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

// The parameter that `paid = paid + n` compares.
const LoopParameter* compared_parameter(const ast::Expression& value, const std::vector<LoopParameter>& parameters) {
  if (!value.is(Op::Equal) || value.parenthesised || value.operands[0].kind != ast::Expression::Variable)
    return nullptr;
  const auto found = std::ranges::find(parameters, value.operands[0].text,
                                       [](const LoopParameter& parameter) { return parameter.variable.name; });
  return found == parameters.end() ? nullptr : &*found;
}

struct Update {
  std::optional<ast::Name> target;
  const ast::Expression* value;
};

// `[done = ok]` is a comparison. Where that makes no sense, it is taken for the `[done := ok]` that was meant.
std::vector<Update> updates_in(const std::vector<ast::ArgumentGroup>& groups,
                               const std::vector<LoopParameter>& parameters, const Setting& setting,
                               DiagnosticLog& log) {
  std::vector<Update> updates;
  for (const ast::ArgumentGroup& group : groups) {
    for (const auto& [target, value] : group.values) updates.push_back({target, &value});
  }
  const bool by_position =
      updates.size() == parameters.size() &&
      std::ranges::none_of(updates, [](const Update& update) { return update.target.has_value(); });
  const bool located =
      std::ranges::any_of(groups, [](const ast::ArgumentGroup& group) { return group.location.has_value(); });
  for (std::size_t i = 0; i < updates.size(); ++i) {
    const ast::Expression& value = *updates[i].value;
    const LoopParameter* compared = updates[i].target ? nullptr : compared_parameter(value, parameters);
    if (compared == nullptr) continue;
    const std::string& name = compared->variable.name;
    const std::string fix = fmt::format("'{} := {}'", name, setting.written(value.operands[1].range));
    if (!by_position || (!located && parameters[i].variable.sort.kind != Sort::Bool)) {
      log.mended(setting.span(value.range), "'=' compares: a parameter is given its next value by ':='",
                 "write " + fix);
      updates[i] = {ast::Name{name, value.operands[0].range}, &value.operands[1]};
    } else if (compared->variable.sort.kind == Sort::Bool && (located || compared == &parameters[i])) {
      log.warn(setting.span(value.range),
               fmt::format("this is a comparison: {0} becomes true if {0} and {1} are equal", in_quotes(name),
                           in_quotes(setting.written(value.operands[1].range))),
               fmt::format("to assign, write {}; to compare, put it in parentheses", fix));
    }
  }
  return updates;
}

// Nothing if no argument is named.
std::optional<std::vector<const ast::Expression*>> by_name(const std::vector<ast::ArgumentGroup>& groups,
                                                           const Loop& loop, const Setting& setting,
                                                           DiagnosticLog& log) {
  const std::vector<Update> updates = updates_in(groups, loop.parameters, setting, log);
  if (std::ranges::none_of(updates, [](const Update& update) { return update.target.has_value(); }))
    return std::nullopt;
  std::vector<std::string> names;
  names.reserve(loop.parameters.size());
  for (const LoopParameter& parameter : loop.parameters) names.push_back(parameter.variable.name);
  std::vector<const ast::Expression*> values(names.size());
  for (const auto& [target, value] : updates) {
    const auto index = static_cast<std::size_t>(std::ranges::find(names, target ? target->text : "") - names.begin());
    if (!target) {
      log.mended(setting.span(value->range), "this argument has no name, and others have", "name all of them, or none");
    } else if (index == names.size()) {
      log.mended(setting.span(target->range),
                 fmt::format("{} has no parameter {}", in_quotes(loop.name), in_quotes(target->text)),
                 suggest_among(target->text, names, "parameters"));
    } else if (std::exchange(values[index], value) != nullptr) {
      log.mended(setting.span(target->range), in_quotes(target->text) + " is given twice", "remove one of them");
    }
  }
  return values;
}

}  // namespace

std::vector<const ast::Expression*> arrange_arguments(const std::vector<ast::ArgumentGroup>& groups,
                                                      const DraftLoop& loop, const Setting& setting,
                                                      DiagnosticLog& log) {
  auto named = by_name(groups, loop.loop, setting, log);
  return named ? std::move(*named) : all_values(groups);
}

std::vector<const ast::Expression*> arrange_arguments(const std::vector<ast::ArgumentGroup>& groups,
                                                      const DraftLoop& loop, const Instance& caller,
                                                      DiagnosticLog& log) {
  if (auto named = by_name(groups, loop.loop, caller.setting(), log)) return std::move(*named);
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
    for (const auto& [target, value] : groups[g].values) {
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
