// The only place that sees CLI11.
#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <charconv>

#include "cli/common.hpp"
#include "cli/log.hpp"
#include "report/report.hpp"
#include "support/files.hpp"
#include "support/spelling.hpp"

namespace pavane {
namespace {

template <typename Number>
Number parse_number(const Option& option, const std::string& text) {
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error == std::errc() && end == text.data() + text.size() && !text.starts_with('-') && !std::isnan(number)) {
    return number;
  }
  throw UsageError(fmt::format("{} needs a {}number that is not negative, not '{}'", option.spellings().back(),
                               std::is_integral_v<Number> ? "whole " : "", text));
}

void assign_option(const Option& option, const std::vector<std::string>& words) {
  const std::string& word = words.back();
  if (!option.choices.empty() && std::ranges::count(option.choices, word) == 0) {
    throw UsageError(
        fmt::format("{} must be one of {}, not '{}'", option.spellings().back(), joined(option.choices, ", "), word));
  }
  const auto assign = [&]<typename Type>(Type* target) {
    if constexpr (std::is_same_v<Type, bool>) {
      *target = true;
    } else if constexpr (std::is_arithmetic_v<Type>) {
      *target = parse_number<Type>(option, word);
    } else if constexpr (std::is_same_v<Type, std::vector<std::string>>) {
      *target = words;
    } else if constexpr (std::is_same_v<Type, std::map<std::string, std::string>>) {
      for (const std::string& each : words) {
        const std::size_t sign = each.find('=');
        if (sign == 0 || sign == std::string::npos)
          throw UsageError(fmt::format("{} needs NAME=VALUE, not '{}'", option.spellings().front(), each));
        (*target)[each.substr(0, sign)] = each.substr(sign + 1);
      }
    } else {
      *target = word;
    }
  };
  std::visit(assign, option.target);
}

CLI::Option* declare_option(CLI::App& app, const Option& option) {
  if (std::holds_alternative<bool*>(option.target)) {
    return app.add_flag(option.names)->description(option.help)->disable_flag_override();
  }
  CLI::Option* declared = app.add_option(option.names)->description(option.help)->required(option.required);
  declared->type_name(option.choices.empty() ? option.value_name : joined(option.choices, "|"));
  if (option.is_argument() && std::holds_alternative<std::vector<std::string>*>(option.target)) {
    declared->expected(1, -1)->allow_extra_args();
  }
  return declared->take_all();
}

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", fmt::format("pavane {}", version()), "Print the version");
    app_.set_help_flag("-h,--help", "Print this help");
    app_.require_subcommand(0, 1);
    app_.get_formatter()->column_width(32);
    app_.get_formatter()->label("SUBCOMMAND", "COMMAND");
    for (const Command& command : commands_) {
      CLI::App* parser = app_.add_subcommand(command.name, command.summary)->group("Commands");
      parser->footer(wrapped(command.details));
      for (const Option& option : command.options) declared_[&option] = declare_option(*parser, option);
    }
    app_.footer("`pavane COMMAND --help` describes a command.");
  }

  ExitStatus run(int count, const char* const* arguments) {
    try {
      app_.parse(count, arguments);
      if (chosen() == nullptr) throw UsageError("a command is needed, as in `pavane check FILE`");
      assign_options([](const Option&) { return true; });
    } catch (const CLI::CallForVersion& request) {
      write_standard_output(request.what() + std::string("\n"));
      return ExitStatus::Success;
    } catch (const CLI::Success&) {
      write_standard_output(app_.help());
      return ExitStatus::Success;
    } catch (const CLI::ExtrasError&) {
      return refuse(unexpected_word());
    } catch (const std::runtime_error& error) {
      return refuse(error.what());
    }
    try {
      return chosen()->run();
    } catch (const UsageError& error) {
      if (chosen()->on_usage_error) chosen()->on_usage_error(error.what());
      throw;
    }
  }

 private:
  static std::string wrapped(std::string text) {
    constexpr std::size_t kWidth = 100;
    for (std::size_t start = 0; text.size() - start > kWidth;) {
      const std::size_t space = text.rfind(' ', start + kWidth);
      if (space == std::string::npos || space < start) break;
      text[space] = '\n';
      start = space + 1;
    }
    return text;
  }

  const Command* chosen() const {
    const auto found = std::ranges::find_if(commands_, [&](const Command& c) { return app_.got_subcommand(c.name); });
    return found == commands_.end() ? nullptr : &*found;
  }

  void assign_options(const std::function<bool(const Option&)>& wanted) const {
    for (const Option& option : chosen()->options) {
      const auto& words = declared_.at(&option)->results();
      if (!words.empty() && wanted(option)) assign_option(option, words);
    }
  }

  std::string unexpected_word() const {
    const std::string word = app_.remaining(true).front();
    const bool option = word.starts_with('-');
    if (chosen() != nullptr && !option) return fmt::format("unexpected argument '{}'", word);
    std::vector<std::string> known;
    if (chosen() == nullptr) {
      for (const Command& command : commands_) known.push_back(command.name);
    } else {
      for (const Option& each : chosen()->options) known.push_back(each.spellings().back());
    }
    const std::string hint = did_you_mean(word, known);
    return fmt::format("unknown {} '{}'{}", option ? "option" : "command", word, hint.empty() ? "" : "; " + hint);
  }

  ExitStatus refuse(const std::string& message) const {
    const Command* command = chosen();
    log_error(message);
    log_note(fmt::format("`pavane {}--help` shows the usage", command ? command->name + " " : ""));
    if (command != nullptr && command->on_usage_error) {
      assign_options([&](const Option& option) {
        return std::ranges::count(option.choices, declared_.at(&option)->results().back()) > 0;
      });
      command->on_usage_error(message);
    }
    return ExitStatus::BadInput;
  }

  std::vector<Command> commands_ = all_commands();
  CLI::App app_{"Pavane verifies message-passing protocols with contracts.", "pavane"};
  std::map<const Option*, CLI::Option*> declared_;
};

}  // namespace

ExitStatus run_command_line(int count, const char* const* arguments) { return CommandLine().run(count, arguments); }

}  // namespace pavane
