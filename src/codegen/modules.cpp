#include "codegen/modules.hpp"

#include <algorithm>
#include <map>
#include <sstream>

#include "codegen/typescript/names.hpp"
#include "codegen/typescript/state_types.hpp"

namespace pavane::codegen {
namespace {

// The table with nothing in its types that tells which member it is for. It is only fit for writing those types.
RoleTable for_any_member(RoleTable table) {
  const std::string own = table.role;
  const std::string family = without_index(own);
  table.role = family + "[i]";
  for (TableState& state : table.states) {
    std::erase_if(state.readable, [&](ValueId id) { return has_index(table.values[id].name); });
    for (Offer& offer : state.offers) {
      for (std::string* role : {&offer.from, &offer.to}) {
        if (has_index(*role) && without_index(*role) == family) *role = *role == own ? table.role : family + "[j]";
      }
    }
  }
  return table;
}

std::string types_without_comments(const RoleTable& table) {
  std::string code;
  std::istringstream lines(state_types(table, table.functions));
  for (std::string line; std::getline(lines, line);) {
    const std::size_t start = line.find_first_not_of(' ');
    if (start != std::string::npos && line[start] != '/' && line[start] != '*') code += line;
  }
  return code;
}

}  // namespace

std::vector<Module> modules_for(const std::vector<std::shared_ptr<const RoleTable>>& tables, RoleId server) {
  std::map<std::string, std::vector<RoleId>> families;
  for (RoleId role = 0; role < tables.size(); ++role) {
    if (has_index(tables[role]->role)) families[without_index(tables[role]->role)].push_back(role);
  }
  std::erase_if(families, [&](const auto& family) {
    const auto types = [&](RoleId role) { return types_without_comments(for_any_member(*tables[role])); };
    const std::string first = types(family.second.front());
    return std::ranges::any_of(family.second, [&](RoleId role) { return role == server || types(role) != first; });
  });
  std::vector<Module> modules;
  std::vector<std::string> names;
  for (RoleId role = 0; role < tables.size(); ++role) {
    const std::string& name = tables[role]->role;
    const auto family = has_index(name) ? families.find(without_index(name)) : families.end();
    if (family == families.end()) {
      modules.push_back({name, {role}, tables[role]});
    } else if (family->second.front() == role) {
      modules.push_back(
          {family->first, family->second, std::make_shared<const RoleTable>(for_any_member(*tables[role])), true});
    }
  }
  std::ranges::transform(modules, std::back_inserter(names), &Module::name);
  const std::vector<std::string> folders = role_folders(names);
  for (std::size_t i = 0; i < modules.size(); ++i) modules[i].folder = folders[i];
  return modules;
}

}  // namespace pavane::codegen
