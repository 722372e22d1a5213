#include "automaton/building/cast.hpp"

#include <fmt/format.h>

#include "support/limits/input.hpp"

namespace pavane::building {
namespace {

std::vector<RoleId> members_of(const std::string& family, const Cast& cast) {
  std::vector<RoleId> members;
  for (auto next = cast.find(member_name(family, 1)); next != cast.end();
       next = cast.find(member_name(family, members.size() + 1)))
    members.push_back(next->second);
  return members;
}

std::string hint_for_role(const ast::Name& name, const Cast& cast) {
  if (const std::size_t size = members_of(name.text, cast).size(); size > 0)
    return fmt::format("the members of {} are {}[1] to {}[{}]", in_quotes(name.text), name.text, name.text, size);
  if (cast.contains(name.text))
    return fmt::format("{} is one role; a family is declared as 'role {}[N]'", in_quotes(name.text), name.text);
  std::vector<std::pair<RoleId, std::string>> in_order;
  for (const auto& [each, role] : cast) {
    if (each == "self") continue;
    if (!each.ends_with(']') || each.ends_with("[1]")) in_order.emplace_back(role, each.substr(0, each.find('[')));
  }
  std::ranges::sort(in_order);
  std::vector<std::string> known(in_order.size());
  std::ranges::transform(in_order, known.begin(), [](const auto& entry) { return entry.second; });
  return suggest_among(name.text, known, "roles");
}

}  // namespace

std::vector<std::string> declared_names(const ast::Name& role, const Setting& setting, DiagnosticLog& log) {
  if (!role.index && !role.every) return {role.text};
  const auto size = role.index ? Typing(setting, {}, log).index_of(role.text, *role.index) : Integer(0);
  if (!size) return {member_name(role.text, 1)};
  if (*size < 1 || *size > limits::kFamilySize) {
    log.error(
        setting.span(role.range), fmt::format("a family has from 1 to {} roles", limits::kFamilySize),
        role.every ? fmt::format("write 'role {}[N]', with a constant", role.text) : "this has " + size->get_str());
    return {member_name(role.text, 1)};
  }
  std::vector<std::string> names;
  for (Integer index = 1; index <= *size; ++index) names.push_back(member_name(role.text, index));
  return names;
}

std::vector<RoleId> roles_named(const ast::Name& name, const Cast& cast, const Setting& setting,
                                const std::string& where, DiagnosticLog& log) {
  const std::string text = name.every ? name.text + "[*]" : spelt(name, setting, log);
  if (const auto found = cast.find(text); found != cast.end()) return {found->second};
  std::vector<RoleId> members = name.every ? members_of(name.text, cast) : std::vector<RoleId>();
  if (members.empty() && !log.full() && text != ast::kHole)
    log.error(setting.span(name.range), fmt::format("{} is not a role {}", in_quotes(text), where),
              hint_for_role(name, cast));
  return members;
}

}  // namespace pavane::building
