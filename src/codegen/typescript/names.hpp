#pragma once

#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "codegen/tables/table.hpp"

namespace pavane::codegen {

// Hands out `name`, then `name_2`, `name_3` and so on.
class UniqueNames {
 public:
  std::string take(const std::string& name);

 private:
  std::unordered_map<std::string, int> uses_;
};

// `sign_in` gives `SignIn`. Text without an ASCII letter or digit gives `fallback`.
std::string pascal_case(std::string_view text, std::string_view fallback);

// The name if a parameter in TypeScript can have it, and otherwise one like it.
std::string parameter_name(const std::string& name);

// Names that differ even where the file system ignores case.
std::vector<std::string> role_folders(const std::vector<std::string>& roles);

// A state is Done, Fork or ArmDone, or is named after its messages: SendPin, AwaitPayOrDecline. No such name is a word
// of TypeScript's.
void name_states_and_offers(RoleTable& table);

}  // namespace pavane::codegen
