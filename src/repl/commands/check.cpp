// check and goto.
#include <fmt/core.h>

#include <algorithm>

#include "automaton/repeats.hpp"
#include "repl/commands.hpp"
#include "repl/names.hpp"
#include "repl/reading.hpp"
#include "repl/telling.hpp"
#include "report/text_report.hpp"
#include "semantics/replay/scope.hpp"

namespace pavane::repl {
namespace {

Kind kind_from(const Phrase& word) {
  const auto kind = kind_named(word.view());
  if (kind == Kind::Compatible)
    word.reject("the shell has nothing to compare the protocol with", "use `pavane diff` or `pavane conform`");
  if (kind) return *kind;
  std::vector<std::string> names;
  names.reserve(kKinds.size());
  for (const KindInfo& info : kKinds) names.emplace_back(info.name);
  word.reject(fmt::format("'{}' is not a kind of obligation", word.view()),
              suggestion(word.view(), names, "the kinds are"));
}

ProtocolReport checked(Request& request, const CheckOptions& options) {
  request.automaton();
  return request.workshop.checker.check(request.session.automaton, options, request.solver().deadline());
}

void tell_kind(Request& request, const ProtocolReport& report, Kind kind) {
  const auto has = [&](Verdict verdict) {
    return std::ranges::count(report.obligations, verdict, &Obligation::verdict) > 0;
  };
  const std::string text = protocol_text(report, {.style = request.style, .numbered = true});
  // The verdict of the whole protocol is not that of one kind.
  request.reply.text += text.substr(0, text.size() - verdict_line(report, request.style).size());
  request.reply.text += fmt::format("{}: ", to_string(kind));
  const std::string count = fmt::format(". {}.", count_obligations(report));
  if (has(Verdict::Fails)) return request.answer(Ink::Red, {"fails", "violated"}, count);
  if (has(Verdict::Unknown)) return request.answer(Ink::Yellow, {"unknown"}, count);
  request.answer(Ink::Green, {"holds", "verified"}, count);
}

std::optional<Send> as_send(const Automaton& automaton, TransitionId id, const MessageEvent& message) {
  const std::vector<Variable>& payload = automaton.interaction(id).payload;
  if (!is_named_by(automaton, id, message) || payload.size() != message.payload.size()) return std::nullopt;
  Send send{id, {}};
  for (std::size_t i = 0; i < payload.size(); ++i) {
    auto value = coerce(message.payload[i].value, payload[i].sort);
    if (!value) return std::nullopt;
    send.arguments.emplace_back(Term::constant(std::move(*value), payload[i].sort));
  }
  return send;
}

bool follow_message(Request& request, SymbolicRun& run, const MessageEvent& message) {
  std::vector<TransitionId> offered = messages_from(request.automaton(), run.state());
  if (message.transition && std::ranges::count(offered, *message.transition) > 0) offered = {*message.transition};
  return std::ranges::any_of(offered, [&](TransitionId id) {
    const auto send = as_send(request.automaton(), id, message);
    return send && run.perform(*send, request.solver()).status != Satisfiability::Unsat;
  });
}

void stand_after(Request& request, const Trace& trace) {
  const std::shared_ptr<SymbolicRun> run = fresh_run(request);
  const std::optional<Trace> whole = unfolded(trace);
  for (const Event& event : whole ? *whole : trace) {
    const auto* message = std::get_if<MessageEvent>(&event);
    if (message != nullptr && message->repeat) {
      request.say(fmt::format("stopped before step {}, since the run is too long to follow", run->length() + 1),
                  Ink::Yellow);
      break;
    }
    if (message == nullptr || follow_message(request, *run, *message)) continue;
    request.say(fmt::format("stopped before step {}, {}, which the protocol as written does not allow there",
                            run->length() + 1, describe(*message)),
                Ink::Yellow);
    break;
  }
  request.session.run = run;
  tell_position(request);
}

// For a finding that has no run of its own, such as a dead branch.
Trace trace_to(Request& request, const Span& span, const Phrase& number) {
  const Automaton& automaton = request.automaton();
  const auto is_there = [&](const Span& other) {
    return other.file == span.file && other.line == span.line && other.column == span.column;
  };
  for (const Transition& transition : automaton.transitions()) {
    if (!is_there(transition.span()) && !is_there(automaton.states()[transition.source].span)) continue;
    const RunSearch search = request.workshop.engine(request.session.automaton).reach(transition.source, {});
    if (search.status != Reachability::Reachable) continue;
    return execute(automaton, search.run, request.solver().oracle()).value().trace();
  }
  number.reject("this finding has no run to follow");
}

}  // namespace

void run_check(Request& request) {
  CheckOptions options = request.session.check;
  std::optional<Kind> kind;
  while (!request.arguments.empty()) {
    const Phrase word = request.arguments.take_word();
    if (word.view() == "--strict") {
      options.strict = true;
    } else if (word.view() == "--async") {
      options.async = true;
    } else if (word.view() == "--no-pass") {
      options.pass = false;
    } else if (word.view().starts_with('-')) {
      word.reject("unknown option", suggestion(word.view(), {"--strict", "--async", "--no-pass"}, "the options are"));
    } else if (std::exchange(kind, kind_from(word))) {
      word.reject("only one kind can be checked at a time");
    }
  }
  options.async = options.async || kind == Kind::AsyncSafe;
  ProtocolReport report = checked(request, options);
  if (kind) {
    std::erase_if(report.obligations, [&](const Obligation& obligation) { return obligation.kind != kind; });
    tell_kind(request, report, *kind);
  } else {
    request.reply.text += protocol_text(report, {.style = request.style, .numbered = true});
    request.reply.answers = {std::string(to_string(report.verdict()))};
  }
  request.session.report = std::make_shared<ProtocolReport>(std::move(report));
}

void run_goto(Request& request) {
  Session& session = request.session;
  request.automaton();
  const Phrase number = request.arguments.take_word();
  const Phrase which = request.arguments.take_word();
  request.arguments.expect_empty();
  if (number.empty() && session.last_shown) return stand_after(request, *session.last_shown);
  const std::size_t index = positive_number(number) - 1;
  if (!session.report) session.report = std::make_shared<ProtocolReport>(checked(request, session.check));
  const std::vector<const Obligation*> found = findings(*session.report);
  if (index >= found.size()) number.reject("the last check had " + counted(found.size(), "finding"));
  const Obligation& finding = *found[index];
  const std::size_t run = which.empty() ? 0 : positive_number(which) - 1;
  if (run > 0 && run >= finding.evidence.size()) {
    which.reject("this finding has " + counted(finding.evidence.size(), "run"));
  }
  stand_after(request,
              finding.evidence.empty() ? trace_to(request, finding.span, number) : finding.evidence[run].trace);
}

}  // namespace pavane::repl
