#include "cli/log.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <cstdlib>

#include "report/characters.hpp"

namespace pavane {
namespace {

spdlog::logger make_logger() {
  spdlog::logger logger("pavane", std::make_shared<spdlog::sinks::stderr_sink_mt>());
  logger.set_pattern("%n: %v");
  if (const char* name = std::getenv("PAVANE_LOG")) {
    const auto level = spdlog::level::from_str(name);  // `off` also stands for any name it does not know
    if (level != spdlog::level::off || std::string_view(name) == "off") logger.set_level(level);
  }
  return logger;
}

void log_line(spdlog::level::level_enum level, const char* prefix, std::string_view message) {
  static spdlog::logger logger = make_logger();
  if (logger.should_log(level)) logger.log(level, spdlog::string_view_t(prefix + printable(message)));
}

}  // namespace

void log_error(std::string_view message) { log_line(spdlog::level::err, "error: ", message); }
void log_warning(std::string_view message) { log_line(spdlog::level::warn, "warning: ", message); }
void log_note(std::string_view message) { log_line(spdlog::level::info, "", message); }
void log_debug(std::string_view message) { log_line(spdlog::level::debug, "debug: ", message); }

}  // namespace pavane
