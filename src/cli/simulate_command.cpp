#include <fmt/core.h>
#include <unistd.h>

#include <filesystem>
#include <set>

#include "cli/common.hpp"
#include "cli/log.hpp"
#include "cli/solve_within.hpp"
#include "repl/sequence_diagram.hpp"
#include "report/diagnostic_text.hpp"
#include "report/json_report.hpp"
#include "semantics/simulation/cover.hpp"
#include "semantics/simulation/invalid_runs.hpp"
#include "semantics/simulation/player.hpp"
#include "support/files.hpp"

namespace pavane {
namespace {

struct SimulateArguments {
  std::string file;
  LoadOptions load;
  std::string folder;
  std::optional<std::string> runs;
  unsigned seed = 0;
  unsigned steps = 50;
  bool cover = false;
  bool invalid = false;
  bool no_pass = false;
  std::string colour;
  double timeout = 0;
};

struct Simulated {
  std::vector<Trace> random;
  std::optional<Cover> cover;
  InvalidRuns invalid;
};

// Ten, unless other runs are asked for.
std::size_t random_runs_wanted(const SimulateArguments& arguments) {
  constexpr std::size_t kUsual = 10;
  constexpr std::size_t kMostDigits = 6;
  if (!arguments.runs) return arguments.cover || arguments.invalid ? 0 : arguments.folder.empty() ? 1 : kUsual;
  const std::string& digits = *arguments.runs;
  if (digits.empty() || digits.size() > kMostDigits || digits.find_first_not_of("0123456789") != std::string::npos)
    throw UsageError("--runs takes a whole number below a million");
  return std::stoul(digits);
}

Simulated simulate(const Automaton& automaton, const SimulateArguments& arguments, Solver& solver) {
  Simulated result;
  Player player(automaton, solver, arguments.seed);
  for (std::size_t left = random_runs_wanted(arguments); left > 0; --left)
    result.random.push_back(player.random_run(arguments.steps));
  if (arguments.invalid) result.invalid = invalid_runs(automaton, solver, !arguments.no_pass, arguments.steps);
  if (arguments.cover) result.cover = cover(automaton, solver, arguments.seed, arguments.steps);
  return result;
}

// Writes STEM-001.jsonl and so on, and removes the other files of that form, which an earlier call wrote.
std::vector<std::string> write_series(const std::string& folder, const std::string& stem,
                                      const std::vector<std::string>& texts) {
  namespace fs = std::filesystem;
  const std::size_t width = std::max<std::size_t>(3, std::to_string(texts.size()).size());
  std::vector<std::string> paths;
  for (const std::string& text : texts) {
    paths.push_back((fs::path(folder) / fmt::format("{}-{:0{}}.jsonl", stem, paths.size() + 1, width)).string());
    write_whole_file(paths.back(), text);
  }
  const std::set<fs::path> written(paths.begin(), paths.end());
  std::vector<fs::path> stale;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const std::string name = entry.path().stem().string();
    const bool ours = entry.path().extension() == ".jsonl" && name.starts_with(stem + "-") &&
                      name.size() >= stem.size() + 4 &&
                      name.find_first_not_of("0123456789", stem.size() + 1) == std::string::npos;
    if (ours && entry.is_regular_file() && !written.contains(entry.path())) stale.push_back(entry.path());
  }
  for (const fs::path& path : stale) fs::remove(path);
  return paths;
}

// With -o, a line for all the runs; without, a diagram for each.
std::string deliver(const Automaton& automaton, const SimulateArguments& arguments, const std::string& stem,
                    const std::vector<Trace>& runs, Style style) {
  std::vector<std::string> texts;
  texts.reserve(runs.size());
  for (const Trace& run : runs)
    texts.push_back(arguments.folder.empty() ? repl::sequence_diagram(automaton.roles(), run, style) : log_json(run));
  if (arguments.folder.empty()) return joined(texts, "\n");
  const std::vector<std::string> paths = write_series(arguments.folder, stem, texts);
  if (paths.empty()) return "no runs\n";
  return fmt::format("{} in {}\n", counted(paths.size(), "run"),
                     style(Ink::Plain, paths.size() == 1 ? paths[0] : paths[0] + " to " + paths.back()));
}

std::string deliver_invalid(const Automaton& automaton, const SimulateArguments& arguments,
                            const std::vector<InvalidRun>& runs, Style style) {
  std::vector<std::string> texts;
  texts.reserve(runs.size());
  for (const InvalidRun& run : runs) {
    texts.push_back(arguments.folder.empty() ? repl::sequence_diagram(automaton.roles(), run.trace, style) +
                                                   style(Ink::Red, "invalid: " + run.reason) + "\n"
                                             : log_json(run.trace, {{"invalid", run.kind}, {"reason", run.reason}}));
  }
  if (arguments.folder.empty()) return joined(texts, "\n");
  const std::vector<std::string> paths = write_series(arguments.folder, "invalid", texts);
  std::string text;
  for (std::size_t i = 0; i < runs.size(); ++i) text += style(Ink::Plain, paths[i] + ": " + runs[i].reason) + "\n";
  return text;
}

std::string gaps_text(const std::vector<Cover::Gap>& gaps, Style style) {
  std::string text;
  for (const Cover::Gap& gap : gaps)
    text +=
        headline(gap.span, gap.impossible ? "not covered" : "unknown", Ink::Yellow, gap.what + ": " + gap.why, style);
  return text;
}

std::string summary_of(const Cover& cover) {
  return fmt::format("The cover aims at {} and {} {}, and {}.\n", counted(cover.messages, "message"), cover.boundaries,
                     cover.boundaries == 1 ? "boundary" : "boundaries",
                     cover.gaps.empty() ? "meets them all" : "has " + counted(cover.gaps.size(), "gap"));
}

ExitStatus run_simulate(const SimulateArguments& arguments) {
  const bool random = random_runs_wanted(arguments) > 0 || arguments.runs;
  if (arguments.steps == 0) throw UsageError("--steps must be at least 1");
  if (std::filesystem::exists(arguments.folder) && !std::filesystem::is_directory(arguments.folder))
    throw UsageError(arguments.folder + " is not a folder");
  const auto automaton = load_one_protocol(arguments.file, arguments.load);
  if (!automaton) return ExitStatus::BadInput;
  Simulated result;
  try {
    result = solve_within<Simulated>(Deadline::time_limit(arguments.timeout), [automaton, arguments](Solver& solver) {
      return simulate(*automaton, arguments, solver);
    });
  } catch (const GaveUp& reason) {
    log_error(fmt::format("cannot simulate {}: {}", automaton->name(), reason.what()));
    return ExitStatus::Unknown;
  }
  if (!arguments.folder.empty()) std::filesystem::create_directories(arguments.folder);
  const Style style = choose_style(arguments.colour, STDOUT_FILENO);
  std::string text = random ? deliver(*automaton, arguments, "run", result.random, style) : "";
  if (arguments.invalid)
    text += deliver_invalid(*automaton, arguments, result.invalid.runs, style) + gaps_text(result.invalid.gaps, style);
  if (result.cover)
    text += deliver(*automaton, arguments, "cover", result.cover->runs, style) + gaps_text(result.cover->gaps, style) +
            summary_of(*result.cover);
  write_standard_output(text);
  if (result.invalid.cut_off) return ExitStatus::Unknown;
  return !result.cover || std::ranges::all_of(result.cover->gaps, &Cover::Gap::impossible) ? ExitStatus::Success
                                                                                           : ExitStatus::Unknown;
}

}  // namespace

Command simulate_command() {
  const auto arguments = std::make_shared<SimulateArguments>();
  return {
      .name = "simulate",
      .summary = "Make runs of a protocol, to test an implementation with",
      .details =
          "With -o, each run is a file of JSON Lines that replay reads. Without it, runs are drawn as sequence "
          "diagrams. The exit status is 0, or 2 for an input or usage error, or 3 if the time runs out or a gap in "
          "the cover could not be decided.",
      .options =
          {
              {"FILE", "", &arguments->file, "The protocol", {}, true},
              {"-o,--output", "DIR", &arguments->folder, "Write the runs to this folder"},
              {"--runs", "N", &arguments->runs, "How many random runs (default: 10 with -o, else 1)"},
              {"--seed", "S", &arguments->seed, "Each seed gives other runs, and always the same"},
              {"--steps", "N", &arguments->steps, "Cut a run short after so many messages"},
              {"--cover", "", &arguments->cover, "Make a few runs that take every message and meet each boundary"},
              {"--invalid", "", &arguments->invalid, "Make runs whose last step breaks one thing, and say which"},
              protocol_option(arguments->load),
              import_option(arguments->load),
              define_option(arguments->load),
              no_pass_option(arguments->no_pass),
              timeout_option(arguments->timeout),
              colour_option(arguments->colour),
          },
      .run = [arguments] { return run_simulate(*arguments); },
  };
}

}  // namespace pavane
