#pragma once

#include <memory>
#include <string>
#include <vector>

#include "codegen/tables/table.hpp"

namespace pavane::codegen {

// A folder of generated code. It is for one role, or for all of a family whose members have the same API.
struct Module {
  std::string name;  // of the role or the family
  std::vector<RoleId> roles;
  std::shared_ptr<const RoleTable> api;
  bool is_family = false;
  std::string folder;
};

// `tables` are by role. The server always has a module of its own.
std::vector<Module> modules_for(const std::vector<std::shared_ptr<const RoleTable>>& tables, RoleId server);

}  // namespace pavane::codegen
