// load, reload and save.
#include "support/files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "repl/commands.hpp"
#include "repl/names.hpp"
#include "repl/telling.hpp"
#include "report/json_report.hpp"
#include "report/report.hpp"

namespace pavane::repl {
namespace {

std::string take_path(Request& request) {
  const Phrase word = request.arguments.take_word();
  if (word.empty()) word.reject("expected the name of a file here");
  const char* home = std::getenv("HOME");
  return word.view().starts_with("~/") && home != nullptr ? home + word.text().substr(1) : word.text();
}

void read_protocol(Request& request) {
  Session& session = request.session;
  if (session.path == "-") request.command.reject("the shell reads its commands from standard input, not a protocol");
  LoadedFile file = load_file(session.path, session.load);
  if (file.has_errors()) throw Mistake(std::move(file.diagnostics));
  for (const auto& automaton : file.protocols) apply_allow_comments(*automaton, file.diagnostics);
  request.reply.warnings = std::move(file.diagnostics);
  if (file.protocols.size() != 1) {
    std::vector<std::string> names;
    names.reserve(file.protocols.size());
    for (const auto& protocol : file.protocols) names.push_back(protocol->name());
    if (names.empty()) throw Mistake({error_in(file.source, "no protocol here stands on its own")});
    throw Mistake({error_in(file.source, "there are several protocols: " + comma_list(names),
                            fmt::format("name one, as in 'load {} {}'", session.path, names.front()))});
  }
  session.automaton = file.protocols.front();
  session.report.reset();
  session.last_shown.reset();
}

bool is_in_scope(const Term& term, const SymbolicRun& run, const std::vector<Variable>& own = {}) {
  return std::ranges::all_of(free_variables(term), [&](const Variable& variable) {
    const auto value = run.values().find(variable.name);
    return std::ranges::count(own, variable) > 0 ||
           (value != run.values().end() && value->second.sort() == variable.sort);
  });
}

// The step in the new protocol that has the same roles and tag, and takes the same values. Of several, the one in
// the same place among the branches comes first.
std::vector<Action> counterparts(const Send& send, const Automaton& before, const Automaton& after,
                                 const SymbolicRun& run) {
  const std::vector<TransitionId>& siblings = before.outgoing(before.transition(send.transition).source);
  const auto place = static_cast<std::size_t>(std::ranges::find(siblings, send.transition) - siblings.begin());
  const std::vector<TransitionId> offered = messages_from(after, run.state());
  std::vector<Action> found;
  for (std::size_t i = 0; i < offered.size(); ++i) {
    const std::vector<Variable>& payload = after.interaction(offered[i]).payload;
    bool fits = after.describe(offered[i]) == before.describe(send.transition) &&
                (send.arguments.empty() || send.arguments.size() == payload.size());
    for (std::size_t k = 0; fits && k < send.arguments.size(); ++k) {
      const auto& argument = send.arguments[k];
      fits = !argument || (argument->sort() == payload[k].sort && is_in_scope(*argument, run));
    }
    if (fits) found.insert(i == place ? found.begin() : found.end(), Send{offered[i], send.arguments});
  }
  return found;
}

// Returns whether the action still applies, and says why if it does not.
bool repeat(Request& request, const Action& action, const Automaton* before, SymbolicRun& run) {
  std::vector<Action> ways;
  std::string what;
  if (const auto* send = std::get_if<Send>(&action)) {
    ways = counterparts(*send, *before, request.automaton(), run);
    what = fmt::format("step {}, {},", run.length() + 1, before->describe(send->transition));
  } else if (const auto* assumption = std::get_if<Assumption>(&action)) {
    if (is_in_scope(assumption->formula, run)) ways.push_back(action);
    what = "the assumption " + to_string(assumption->formula);
  } else {
    const auto& declaration = std::get<Declaration>(action);
    if (is_in_scope(declaration.assertion, run, declaration.variables)) ways.push_back(action);
    what = "the declaration of " + declaration.variables.front().name;
  }
  std::vector<Fact> conflict;
  for (const Action& way : ways) {
    SymbolicRun::Attempt attempt = run.perform(way, request.solver());
    if (attempt.status != Satisfiability::Unsat) return true;
    if (conflict.empty()) conflict = std::move(attempt.conflict);
  }
  request.say(what + " no longer applies, and is dropped with all that followed it", Ink::Yellow);
  if (!conflict.empty()) tell_conflict(request, conflict);
  return false;
}

}  // namespace

void run_load(Request& request) {
  Session& session = request.session;
  session.path = take_path(request);
  const Phrase protocol = request.arguments.take_word();
  request.arguments.expect_empty();
  session.load.protocol = protocol.empty() ? std::nullopt : std::optional(protocol.text());
  session.automaton.reset();
  run_reload(request);
}

void run_reload(Request& request) {
  request.arguments.expect_empty();
  Session& session = request.session;
  if (session.path.empty()) request.command.reject("no file has been loaded", "start with 'load FILE'");
  const std::shared_ptr<const Automaton> before = session.automaton;
  read_protocol(request);
  const Automaton& automaton = *session.automaton;
  request.say(fmt::format("{} {}, with roles {}", before ? "reloaded" : "loaded", automaton.name(),
                          comma_list(automaton.roles())));
  if (!before) {
    session.run = fresh_run(request);
    return tell_invariants(request);
  }
  const auto run = std::make_shared<SymbolicRun>(session.automaton, request.solver());
  for (const Action& action : request.run().actions()) {
    if (!repeat(request, action, before.get(), *run)) break;
  }
  session.run = run;
  tell_position(request);
}

void run_save(Request& request) {
  const Automaton& automaton = request.automaton();
  const Phrase name = request.arguments;
  const std::string path = take_path(request);
  request.arguments.expect_empty();
  std::error_code ignored;
  if (std::filesystem::equivalent(path, request.session.path, ignored)) {
    name.reject(fmt::format("this would overwrite the protocol {}", automaton.name()));
  }
  if (std::filesystem::exists(path, ignored)) {
    for (const std::string& module : load_file(request.session.path, request.session.load).imported_paths) {
      if (std::filesystem::equivalent(path, module, ignored))
        name.reject(fmt::format("this would overwrite a module that {} imports", automaton.name()));
    }
  }
  const Answer answer = request.run().solve({}, request.solver());
  const auto trace = answer.model ? request.run().instance(*answer.model, request.solver()) : std::nullopt;
  if (!trace) name.reject("no values could be found for this run", "give them with 'send' or 'assume'");
  if (path == "-") {
    request.reply.text += trace_json(*trace);
    return;
  }
  try {
    write_whole_file(path, trace_json(*trace));
  } catch (const std::system_error& error) {
    name.reject(error.what());
  }
  request.say(fmt::format("wrote {}: {}", path, counted(request.run().length(), "step")));
}

}  // namespace pavane::repl
