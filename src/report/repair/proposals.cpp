#include "report/repair/proposals.hpp"

#include "semantics/transitions.hpp"
#include "support/limits/repair.hpp"

namespace pavane::repair {
namespace {

constexpr int kEndOfRun = 2;
constexpr int kStartOfRun = 7;
constexpr int kElsewhere = 9;

}  // namespace

Workbench::Workbench(const Outline& outline, const Automaton& automaton, const Obligation& failure)
    : outline(outline), automaton(automaton), failure(failure) {
  note(failure.span, 0);
  for (const Note& each : failure.notes) note(each.span, 1);
  const auto place = outline.range_of(failure.span);
  for (StateId state = 0; place && state < automaton.states().size(); ++state) {
    const Span& span = automaton.states()[state].span;
    const auto is_here = [&](TransitionId id) { return automaton.transition(id).span().line == failure.span.line; };
    if (span.line != failure.span.line && std::ranges::none_of(automaton.outgoing(state), is_here)) continue;
    note(span, 1);
    for (const TransitionId id : automaton.outgoing(state))
      note(automaton.transition(id).span(), span.line == failure.span.line ? 0 : 1);
  }
  for (const Evidence& evidence : failure.evidence) {
    int distance = kEndOfRun;
    for (auto event = evidence.trace.rbegin(); event != evidence.trace.rend(); ++event) {
      if (event - evidence.trace.rbegin() > static_cast<std::ptrdiff_t>(limits::repair::kSites)) break;
      note(std::visit([](const auto& each) { return each.span; }, *event), std::min(distance++, kStartOfRun));
    }
  }
}

void Workbench::note(const Span& span, int distance) {
  if (const auto range = outline.range_of(span)) landmarks_.emplace_back(*range, distance);
}

int Workbench::distance(ByteRange statement) const {
  int least = kElsewhere;
  for (const auto& [range, distance] : landmarks_)
    least = overlap(range, statement) ? std::min(least, distance) : least;
  // Of the rest, what is written near the finding comes first.
  constexpr int kLinesInAStep = 10;
  return least < kElsewhere
             ? least
             : least + std::abs(outline.file()->line_of(statement.begin) - failure.span.line) / kLinesInAStep;
}

void Workbench::propose(int cost, std::string title, std::vector<Edit> edits) {
  std::ranges::stable_sort(edits, {}, [](const Edit& edit) { return edit.range.begin; });
  if (!edits.empty()) proposals.push_back({cost, std::move(title), std::move(edits)});
}

Run run_of(const Automaton& automaton, const Trace& trace) {
  Run run;
  // A trace leaves out the steps that are never shown, such as a `disconnect`. Each is the only way on.
  const auto pass_unshown = [&] {
    StateId state = run.empty() ? automaton.initial() : automaton.transition(run.back().transition).target;
    while (only_iterates(automaton, state)) {
      const TransitionId id = automaton.outgoing(state)[0];
      if (automaton.loops()[automaton.transition(id).iterations[0].loop].is_shown()) return;
      run.push_back({id});
      state = automaton.transition(id).target;
    }
  };
  pass_unshown();
  for (const Event& event : trace) {
    if (const auto* message = std::get_if<MessageEvent>(&event); message != nullptr && message->transition) {
      run.push_back({*message->transition, {}, message->calls, message->repeat});
      for (const NamedValue& field : message->payload) run.back().payload.push_back(field.value);
    } else if (const auto* round = std::get_if<LoopEvent>(&event); round != nullptr && round->transition) {
      if (!automaton.transition(*round->transition).interaction) run.push_back({*round->transition, {}, round->calls});
    }
    pass_unshown();
  }
  return run;
}

}  // namespace pavane::repair
