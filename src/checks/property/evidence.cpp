#include "checks/property/evidence.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "checks/property/monitor.hpp"
#include "checks/wording.hpp"

namespace pavane::property {
namespace {

[[noreturn]] void unconfirmed() { throw GaveUp(kUnconfirmedRun); }

std::string written_name(const Variable& bound) { return bound.name.substr(0, bound.name.size() - 1); }

// A run's messages, each with whether it is an E and whether an F.
class ReadRun {
 public:
  struct Message {
    std::size_t event;  // in the trace
    TransitionId id;
    bool is_e;
    bool is_f;
  };

  ReadRun(Context& context, const Property& property, const Witness& witness)
      : context_(context),
        automaton_(context.automaton),
        property_(property),
        precedence_(precedence_for(context.reorder || context.reorders_arms, context.network)),
        bound_(witness.bound),
        execution_(context.automaton, context.solver.oracle()) {
    take(witness.run);
    if (!is_true(property.domain)) unconfirmed();
  }

  void take(const Run& run) {
    for (const Step& step : run) {
      if (execution_.take(step) != Execution::Outcome::Taken) unconfirmed();
      if (!automaton_.transition(step.transition).interaction) continue;
      messages_.push_back({execution_.trace().size() - 1, step.transition,
                           is_true(where_of(property_.first, step.transition)),
                           is_true(where_of(property_.second, step.transition))});
    }
  }

  bool is_true(const Term& formula) const {
    if (formula.is_constant()) return formula.is_true();
    const auto value = holds(substitute(formula, bound_), execution_.values(), context_.solver.oracle());
    if (!value) unconfirmed();
    return *value;
  }

  std::size_t size() const { return messages_.size(); }
  std::size_t last() const { return messages_.empty() ? (unconfirmed(), 0) : messages_.size() - 1; }
  const Message& operator[](std::size_t index) const { return messages_[index]; }
  StateId state() const { return execution_.state(); }
  std::string tag(std::size_t index) const { return tag_of(automaton_, messages_[index].id); }
  const Interaction& interaction(std::size_t index) const { return automaton_.interaction(messages_[index].id); }
  Precedence precedence() const { return precedence_; }

  // The roles that chains from the messages which pass the test have reached, just before the last message. Nothing if
  // the last continues one of them.
  template <class Test>
  std::optional<std::set<RoleId>> reach_of_broken_chains(Test starts_chain) const {
    std::set<RoleId> reached;
    const auto continues = [&](std::size_t index) {
      return !reached.empty() &&
             continues_chain(precedence_, interaction(index), [&](RoleId role) { return reached.contains(role); });
    };
    for (std::size_t index = 0; index < last(); ++index) {
      if (starts_chain(index) || continues(index))
        reached.insert({interaction(index).sender, interaction(index).receiver});
    }
    return continues(last()) ? std::nullopt : std::optional(reached);
  }

  template <class Test>
  std::optional<std::size_t> latest_before(std::size_t end, Test test) const {
    while (end-- > 0) {
      if (test(end)) return end;
    }
    return std::nullopt;
  }

  // The first E of those before `end` after which no F is written.
  std::size_t unanswered(std::size_t end) const {
    std::size_t index = latest_before(size(), [&](std::size_t at) { return messages_[at].is_f; }).value_or(0);
    while (index < end && !messages_[index].is_e) ++index;
    if (index >= end) unconfirmed();
    return index;
  }

  void mark(std::size_t index, std::string words) { marks_.emplace_back(index, std::move(words)); }

  void show(Obligation& obligation, std::string title, std::optional<std::size_t> cycle = std::nullopt) const {
    Trace trace = execution_.trace();
    const auto event = [&](std::size_t index) -> MessageEvent& {
      return std::get<MessageEvent>(trace[messages_[index].event]);
    };
    for (const auto& [index, words] : marks_) event(index).mark = words;
    if (cycle) event(*cycle).opens_cycle = true;
    show_run(obligation, std::move(title), std::move(trace), execution_.values().calls);
    if (!property_.bound.empty())
      obligation.notes.insert(obligation.notes.begin(), {"this is for " + bound_values(property_, bound_)});
  }

 private:
  Context& context_;
  const Automaton& automaton_;
  const Property& property_;
  Precedence precedence_;
  const Valuation& bound_;
  Execution execution_;
  std::vector<Message> messages_;
  std::vector<std::pair<std::size_t, std::string>> marks_;
};

// The labels of an event, without their conditions.
std::string labels_of(const Automaton& automaton, const EventSet& events) {
  std::vector<std::string> tags;
  for (const EventSet::Match& match : events.matches) {
    if (std::string tag = tag_of(automaton, match.transition); std::ranges::count(tags, tag) == 0)
      tags.push_back(std::move(tag));
  }
  const bool has_where =
      std::ranges::any_of(events.matches, [](const EventSet::Match& match) { return !match.where.is_true(); });
  return (has_where ? "such " : "") + listed(tags, "or");
}

void say_broken(Obligation& obligation, const Property& property, const std::string& how) {
  conclude(obligation, Verdict::Fails, fmt::format("the property {} is broken: {}", property.name, how));
}

void say_where_the_chain_breaks(Context& context, const ReadRun& run, std::size_t start,
                                const std::set<RoleId>& reached, Obligation& obligation) {
  const Interaction& end = run.interaction(run.last());
  const std::string& sender = context.role(end.sender);
  const Interaction& first = run.interaction(start);
  const RoleId teller = first.receiver == end.receiver ? first.sender : first.receiver;
  std::vector<std::string> names;
  names.reserve(reached.size());
  for (const RoleId role : reached) names.push_back(context.role(role));
  const std::string why =
      reached.contains(end.receiver)
          ? fmt::format("over {}, {} sends {} without waiting for {}", info_on(context.network.value()).in_words,
                        sender, run.tag(run.last()), context.role(end.receiver))
          : fmt::format("{} sends {} to {} without hearing from them", sender, run.tag(run.last()),
                        context.role(end.receiver));
  obligation.notes.push_back(
      {fmt::format("the chain from {} reaches only {}, and {}", run.tag(start), listed(names), why), end.span});
  obligation.notes.push_back(
      {fmt::format("a message from {} to {} between the two would fix their order", context.role(teller), sender)});
}

void show_unmet_need(Context& context, const Property& property, ReadRun& run, Obligation& obligation) {
  const auto is_f = [&](std::size_t index) { return run[index].is_f; };
  const auto reached = run.reach_of_broken_chains(is_f);
  if (!reached) unconfirmed();
  const std::string needed = labels_of(context.automaton, property.second);
  say_broken(obligation, property, fmt::format("{} can be sent with no {} before it", run.tag(run.last()), needed));
  run.mark(run.last(), fmt::format("no {} comes before this", needed));
  if (const auto unchained = run.latest_before(run.last(), is_f)) {
    run.mark(*unchained, "written first, but nothing waits for it");
    return say_where_the_chain_breaks(context, run, *unchained, *reached, obligation);
  }
  const auto has_the_label = [&](std::size_t index) { return !where_of(property.second, run[index].id).is_false(); };
  if (const auto near_miss = run.latest_before(run.last(), has_the_label)) run.mark(*near_miss, "its `where` is false");
  obligation.notes.push_back({"this run has no " + property.second.text, property.second.span});
}

void show_wrong_order(Context& context, const Property& property, ReadRun& run, Obligation& obligation) {
  const std::size_t last = run.last();
  const auto earlier_f = run.latest_before(last, [&](std::size_t index) { return run[index].is_f; });
  if (earlier_f && run[last].is_e) {
    say_broken(obligation, property, fmt::format("{} can come after {}", run.tag(last), run.tag(*earlier_f)));
    run.mark(*earlier_f, "after this");
    return run.mark(last, "this must never come");
  }
  const auto chain_from = [&](std::size_t start) {
    return run.reach_of_broken_chains([&](std::size_t index) { return index == start; });
  };
  const auto e = run.latest_before(last, [&](std::size_t index) { return run[index].is_e && chain_from(index); });
  if (!e || !run[last].is_f) unconfirmed();
  say_broken(obligation, property,
             fmt::format("{} can come after {}, though it is written first", run.tag(*e), run.tag(last)));
  run.mark(*e, "this may be late");
  run.mark(last, "nothing makes this wait for it");
  say_where_the_chain_breaks(context, run, *e, chain_from(*e).value(), obligation);
}

void show_unanswered(Context& context, const Property& property, ReadRun& run, std::size_t e, const char* fate,
                     Obligation& obligation) {
  const std::string awaited = labels_of(context.automaton, property.second);
  say_broken(obligation, property, fmt::format("after {}, the run can {} with no {}", run.tag(e), fate, awaited));
  run.mark(e, fmt::format("no {} follows this", awaited));
}

}  // namespace

Term as_written(const Term& term, const Property& property) {
  Substitution names;
  for (const Variable& bound : property.bound) {
    if (!mentions(term, written_name(bound))) names[bound.name] = Term::variable({written_name(bound), bound.sort});
  }
  return substitute(term, names);
}

std::string bound_values(const Property& property, const Valuation& bound) {
  std::vector<std::string> values;
  values.reserve(property.bound.size());
  for (const Variable& variable : property.bound)
    values.push_back(written_name(variable) + " = " + to_string(bound.at(variable.name)));
  return listed(values);
}

void show_finite_fault(Context& context, const Property& property, const Witness& witness, Obligation& obligation) {
  ReadRun run(context, property, witness);
  switch (property.pattern) {
    case Property::Pattern::Never:
      if (!run[run.last()].is_e) unconfirmed();
      say_broken(obligation, property, "a run has " + property.first.text);
      run.mark(run.last(), "this must never happen");
      break;
    case Property::Pattern::Needs:
      if (!run[run.last()].is_e) unconfirmed();
      show_unmet_need(context, property, run, obligation);
      break;
    case Property::Pattern::NeverAfter:
      show_wrong_order(context, property, run, obligation);
      break;
    case Property::Pattern::LeadsTo:
    case Property::Pattern::LeadsToIfItEnds:
      if (!run.is_true(context.stops_at(run.state()))) unconfirmed();
      show_unanswered(context, property, run, run.unanswered(run.size()),
                      context.automaton.outgoing(run.state()).empty() ? "end" : "get stuck", obligation);
      break;
    case Property::Pattern::Possible:
    case Property::Pattern::Ends:
      unconfirmed();
  }
  run.show(obligation, "in");
}

void show_endless_fault(Context& context, const Property& property, const Ending& ending, Obligation& obligation) {
  ReadRun run(context, property, ending.stem);
  const std::size_t cycle = run.size();
  const StateId start = run.state();
  if (!run.is_true(ending.condition)) unconfirmed();
  run.take(ending.cycle);
  if (run.state() != start || !run.is_true(ending.condition)) unconfirmed();
  // What is shown to repeat begins with a message, so it ends with the iterations that come before that.
  const auto has_message = [&](const Step& step) {
    return context.automaton.transition(step.transition).interaction.has_value();
  };
  run.take({ending.cycle.begin(), std::ranges::find_if(ending.cycle, has_message)});
  const Note& loop = ending.loops.front();
  if (property.pattern == Property::Pattern::Ends) {
    say_broken(obligation, property, loop.text + " can go on for ever");
  } else {
    show_unanswered(context, property, run, run.unanswered(cycle), "go on for ever", obligation);
  }
  const std::string why = ending.condition.is_true()
                              ? "whatever the values are"
                              : "since it keeps " + to_string(as_written(ending.condition, property));
  obligation.notes.push_back({"the cycle can always be taken again, " + why, loop.span});
  obligation.method = "by finding a cycle, and proving that it can always be taken again";
  obligation.queries = ending.queries;
  run.show(obligation, "in", cycle);
}

void show_possibility(Context& context, const Property& property, const Witness& witness, Obligation& obligation) {
  ReadRun run(context, property, witness);
  if (!run[run.last()].is_e) unconfirmed();
  run.mark(run.last(), "this is possible");
  if (obligation.evidence.empty()) run.show(obligation, "in");
}

}  // namespace pavane::property
