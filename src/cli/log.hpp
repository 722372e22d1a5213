#pragma once

#include <string_view>

namespace pavane {

// One line on standard error. The variable PAVANE_LOG sets the least level shown: debug, info (the default), warning,
// error or off.
void log_error(std::string_view message);
void log_warning(std::string_view message);
void log_note(std::string_view message);
void log_debug(std::string_view message);

}  // namespace pavane
