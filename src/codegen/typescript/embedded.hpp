// The files of runtime/ and templates/, which the build puts inside the program.
#pragma once

#include <map>
#include <set>
#include <string>
#include <string_view>

namespace pavane::codegen {

// By path, such as "runtime/wire.ts".
std::map<std::string_view, std::string_view> runtime_files();

// The paths of the runtime's files that a generated module needs, directly or not.
std::set<std::string_view> runtime_imported_by(std::string_view module);

using Blanks = std::map<std::string, std::string, std::less<>>;

// templates/NAME.ts.in with each {{blank}} filled in. One that is not given is left empty.
std::string fill(std::string_view name, const Blanks& blanks);

}  // namespace pavane::codegen
