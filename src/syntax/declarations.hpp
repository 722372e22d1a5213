#pragma once

#include <map>
#include <memory>
#include <set>

#include "syntax/modules.hpp"
#include "syntax/names.hpp"

namespace pavane {

// Values for constants, as text, by name: `-D WINDOW=7`.
using Overrides = std::map<std::string, std::string>;

// Works out what each declaration means, and gives each module its names. A faulty declaration is logged and is not
// `ready`. The overrides that were used are added to `used`. A name that no module declares may be one of
// `inherited`, as a local protocol uses those of its global one.
std::shared_ptr<const Declarations> resolve_declarations(std::deque<Module>& modules, const Overrides& overrides,
                                                         std::set<std::string>& used, DiagnosticLog& log,
                                                         std::shared_ptr<const Declarations> inherited = nullptr);

}  // namespace pavane
