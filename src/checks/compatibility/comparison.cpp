#include "checks/compatibility/comparison.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "automaton/local_protocol.hpp"
#include "automaton/offers.hpp"
#include "checks/compatibility/early_message.hpp"
#include "checks/compatibility/like_functions.hpp"
#include "checks/system/projected_system.hpp"
#include "checks/wording.hpp"
#include "logic/simplify.hpp"
#include "semantics/transitions.hpp"

namespace pavane::compatibility {
namespace {

// Versions with the same paths and the same runs give each role the same views, and the same final states.
const Rule kSameRuns{"same-runs"};
// If they have the same paths, and each run of the protocol is one of the endpoint's version, then so is each delivery
// and each end. Only the sends are left to compare, and a lenient machine of a verified protocol is exact in those.
const Rule kNoNewRuns{"no-new-runs"};

std::vector<const Automaton*> automata_of(const std::array<Side, 2>& sides) {
  std::vector<const Automaton*> automata;
  for (const Side& side : sides) {
    if (side.automaton) automata.push_back(side.automaton.get());
  }
  return automata;
}

std::vector<Value> payload_in(const Behaviour::Move& move, const std::vector<Variable>& inputs,
                              const std::vector<Value>& values) {
  std::vector<Value> payload;
  payload.reserve(values.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    payload.push_back(
        evaluate(narrowed(Term::constant(values[i], inputs[i].sort), move.payload[i].sort).value, {}).value());
  return payload;
}

std::string call_text(const MessageEvent& message) {
  std::vector<std::string> fields;
  for (const auto& [name, value] : message.payload) fields.push_back(name + " = " + to_string(value));
  return fields.empty() && !message.label.empty() ? message.label
                                                  : fmt::format("{}({})", message.label, fmt::join(fields, ", "));
}

// The run of a protocol that has just these messages, by their own transitions or by like ones, where there is one.
std::optional<Trace> trace_with_only(const Automaton& automaton, const Run& messages, const Oracle& oracle) {
  Execution execution(automaton, oracle);
  for (const Step& message : messages) {
    while (only_iterates(automaton, execution.state())) {
      const Step iteration{automaton.outgoing(execution.state())[0], {}, message.calls};
      if (execution.take(iteration) != Execution::Outcome::Taken) return std::nullopt;
    }
    const auto take = [&](TransitionId id) {
      return execution.take({id, message.payload, message.calls}) == Execution::Outcome::Taken;
    };
    if (!take(message.transition) &&
        std::ranges::none_of(offered_at(automaton, execution.state(), automaton.label(message.transition)), take))
      return std::nullopt;
  }
  return execution.trace();
}

// A report has the new version's automaton, so a run of the old one must not point into it.
void detach(Trace& trace) {
  std::erase_if(trace, [](const Event& event) {
    const auto* message = std::get_if<MessageEvent>(&event);
    return message != nullptr && message->from == kUnseenRoles[0];
  });
  for (Event& event : trace) std::visit([](auto& each) { each.transition.reset(); }, event);
}

}  // namespace

// Looks for a view that both machines allow, after which the endpoint cannot play.
class Comparison::Finder {
 public:
  Finder(Comparison& comparison, const Question& question, const Machines& machines)
      : comparison_(comparison),
        alphabet_(comparison.alphabet_),
        question_(question),
        machines_(machines),
        pairing_(machines.pairing.value()),
        own_(question.endpoint),
        other_(other_than(own_)) {}

  Reachability search(bool only_sends, Obligation& obligation) {
    for (Location at = 1; at < pairing_.pairs().size(); ++at) add_goals(at, only_sends);
    obligation.method = "the role's two machines have the same assertions";
    if (goals_.empty()) return Reachability::Unreachable;
    Engine engine(pairing_.system(), comparison_.solver_, comparison_.record_queries_);
    // A message with its values says more than a state does, so those come first.
    Reachability weakest = Reachability::Unreachable;
    for (const bool with_message : {true, false}) {
      std::vector<Goal> goals;
      std::vector<Break> breaks;
      for (const auto& [goal, each] : goals_) {
        if ((each.fault == Fault::Sends || each.fault == Fault::Refuses) != with_message) continue;
        goals.push_back(goal);
        breaks.push_back(each);
      }
      if (goals.empty()) continue;
      Finding finding = engine.reach(goals);
      if (weakest != Reachability::Unknown || finding.status == Reachability::Reachable)
        obligation.method = finding.method;
      std::ranges::move(finding.queries, std::back_inserter(obligation.queries));
      if (finding.status == Reachability::Reachable &&
          tell(breaks[finding.goal], goals[finding.goal].location, finding, obligation))
        return Reachability::Reachable;
      if (finding.status != Reachability::Unreachable) weakest = Reachability::Unknown;
    }
    return weakest;
  }

 private:
  enum class Fault : std::uint8_t { Sends, Refuses, StaysSilent, WaitsOn };
  struct Break {
    Fault fault;
    Alphabet::Letter letter = 0;
  };

  bool sends(Alphabet::Letter letter) const { return alphabet_[letter].sender == question_.role; }
  const Behaviour::State& state(Location at, Version version) const {
    return machines_.behaviours.at(version).states[pairing_.pairs()[at].states.at(version)];
  }

  void add_goals(Location at, bool only_sends) {
    const auto add = [&](Break each, std::vector<Variable> inputs, const Term& condition) {
      if (!condition.is_false()) goals_.emplace_back(Goal{at, std::move(inputs), condition}, each);
    };
    const auto& offers = pairing_.pairs()[at].offers;
    std::vector<Term> can_send;
    for (const auto& [letter, offer] : offers) {
      if (sends(letter)) can_send.push_back(exists(alphabet_[letter].inputs, offer.payloads.at(own_)));
    }
    for (const auto& [letter, offer] : offers) {
      const std::vector<Variable>& inputs = alphabet_[letter].inputs;
      const Term new_payloads = offer.only_in(other_);
      if (!sends(letter)) {
        if (!only_sends) add({Fault::Refuses, letter}, inputs, new_payloads);
        continue;
      }
      add({Fault::Sends, letter}, inputs, offer.only_in(own_));
      if (!new_payloads.is_false())
        add({Fault::StaysSilent, letter}, inputs, simplify(conjoin({new_payloads, negate(disjoin(can_send))})));
    }
    if (!only_sends && state(at, other_).final && !state(at, own_).final) add({Fault::WaitsOn}, {}, {});
  }

  struct Message {
    const Behaviour::Move* move;
    const std::vector<Value>* inputs;
  };

  MessageEvent event_of(const Message& message) const {
    const Alphabet::Entry& letter = alphabet_[message.move->letter];
    MessageEvent event{letter.sender, letter.receiver, letter.tag, {}, message.move->span};
    const std::vector<Value> payload = payload_in(*message.move, letter.inputs, *message.inputs);
    for (std::size_t i = 0; i < payload.size(); ++i)
      event.payload.push_back({message.move->payload[i].name, payload[i]});
    return event;
  }

  // A run of the version that gives the role this view, or else the view alone. A lenient machine allows views that no
  // run gives, so it must have a run.
  std::optional<Trace> run_behind(Version version, const std::vector<Message>& view, bool final,
                                  const CallTable& calls) {
    const bool exact = machines_.machines.at(version).approximations.empty();
    if (const Automaton* automaton = comparison_.sides_.at(version).automaton.get()) {
      Context& context = comparison_.context(version);
      const RoleId role = automaton->find_role(question_.role).value();
      Run steps;
      for (const auto& [move, inputs] : view)
        steps.push_back({move->origin.value(), payload_in(*move, alphabet_[move->letter].inputs, *inputs), calls});
      if (exact && context.views().sees_everything(role)) {
        if (auto trace = trace_with_only(*automaton, steps, context.solver.oracle())) return trace;
      }
      try {
        ProjectedSystem system(context);
        system.rely_on(calls);
        const ViewAnswer answer = final ? system.belief_in_end(role, steps) : system.belief(role, steps);
        if (answer.status == Reachability::Reachable) return context.trace_of(answer.beliefs[0]);
        if (answer.status == Reachability::Unreachable || !exact) return std::nullopt;
      } catch (const GaveUp&) {
        if (!exact) throw;
      }
    }
    Trace trace;
    for (const Message& message : view) trace.emplace_back(event_of(message));
    return trace;
  }

  // What a version offers the role instead.
  Note instead(Version version, Location at, const Break& each) const {
    const Side& side = comparison_.sides_.at(version);
    const Behaviour::Move* like =
        each.fault == Fault::WaitsOn ? nullptr : pairing_.pairs()[at].offers.at(each.letter).examples.at(version);
    if (like != nullptr) {
      const Term assertion = like->origin ? side.automaton->interaction(*like->origin).assertion : Term();
      const std::string& tag = alphabet_[each.letter].tag;
      return {assertion.is_true() ? fmt::format("{} has {} here, but not with these values", side.title, tag)
                                  : fmt::format("in {}, {} needs {}", side.title, tag, to_string(assertion)),
              like->span};
    }
    std::vector<std::string> offered;
    for (const Behaviour::Move& move : state(at, version).moves) {
      const Alphabet::Entry& letter = alphabet_[move.letter];
      std::vector<std::string> sorts;
      for (const Variable& field : move.payload) sorts.push_back(field.sort.name());
      const bool namesake = each.fault != Fault::WaitsOn && letter.tag == alphabet_[each.letter].tag;
      const std::string name = namesake ? fmt::format("{}({})", letter.tag, fmt::join(sorts, ", ")) : letter.tag;
      std::string text = sends(move.letter) ? fmt::format("sends {} to {}", name, letter.receiver)
                                            : fmt::format("waits for {} from {}", name, letter.sender);
      if (std::ranges::count(offered, text) == 0) offered.push_back(std::move(text));
    }
    if (offered.empty())
      return {fmt::format("in {}, {} has nothing more to do", side.title, question_.role), side.span};
    return {fmt::format("in {}, {} then {}", side.title, question_.role, listed(offered, "or")),
            state(at, version).moves[0].span};
  }

  bool tell(const Break& each, Location at, const Finding& finding, Obligation& obligation) {
    const Version allowing = each.fault == Fault::Sends ? own_ : other_;
    const Version refusing = other_than(allowing);
    std::array<std::vector<Message>, 2> views;
    for (const Move& move : finding.moves) {
      for (const Version version : {kOld, kNew}) {
        if (move.edge != 0) views.at(version).push_back({pairing_.moves(move.edge).at(version), &move.inputs});
      }
    }
    const Behaviour::Move* last =
        each.fault == Fault::WaitsOn ? nullptr : pairing_.pairs()[at].offers.at(each.letter).examples.at(allowing);
    if (last != nullptr) views.at(allowing).push_back({last, &finding.inputs});
    auto trace = run_behind(allowing, views.at(allowing), last == nullptr, finding.calls);
    const bool refusal_is_sure = machines_.machines.at(refusing).approximations.empty();
    if (!trace || (!refusal_is_sure && !run_behind(refusing, views.at(refusing), false, finding.calls))) return false;

    const std::string& title = comparison_.sides_.at(other_).title;
    const std::string call = last != nullptr ? call_text(event_of(views.at(allowing).back())) : "";
    const Note refusal = instead(refusing, at, each);
    Note allowance{fmt::format("{} allows it here", comparison_.sides_.at(allowing).title),
                   last != nullptr ? last->span : Span()};
    switch (each.fault) {
      case Fault::Sends:
        obligation.message = fmt::format("{} may send {}, which {} refuses", question_.subject, call, title);
        break;
      case Fault::Refuses:
        obligation.message = fmt::format("{} may deliver {}, which {} refuses", title, call, question_.subject);
        break;
      case Fault::StaysSilent:
        obligation.message =
            fmt::format("{} has nothing to send where {} expects a message such as {}", question_.subject, title, call);
        break;
      case Fault::WaitsOn:
        obligation.message = fmt::format("{} has more to do where {} may end for it", question_.subject, title);
        allowance = {
            fmt::format("{} may leave {} out from here on", title, question_.role),
            views.at(allowing).empty() ? comparison_.sides_.at(allowing).span : views.at(allowing).back().move->span};
        break;
    }
    for (auto event = trace->rbegin(); last != nullptr && event != trace->rend(); ++event) {
      auto* message = std::get_if<MessageEvent>(&*event);
      if (message == nullptr || (message->from != question_.role && message->to != question_.role)) continue;
      if (message->transition) allowance.span = message->span;
      message->mark = each.fault == Fault::StaysSilent ? "nothing like this is sent" : "refused";
      break;
    }
    if (allowing == kOld) detach(*trace);
    obligation.verdict = Verdict::Fails;
    obligation.span = allowing == comparison_.anchor_ ? allowance.span : refusal.span;
    obligation.evidence = {{"in " + comparison_.sides_.at(allowing).title, std::move(*trace)}};
    obligation.notes = {allowance, refusal};
    if (each.fault == Fault::WaitsOn && comparison_.anchor_ == kOld && comparison_.sides_[kOld].automaton)
      obligation.notes.push_back({"where it may be left out, give another role's choice an empty branch: 'or { }'"});
    return true;
  }

  Comparison& comparison_;
  const Alphabet& alphabet_;
  const Question& question_;
  const Machines& machines_;
  const Pairing& pairing_;
  Version own_;
  Version other_;
  std::vector<std::pair<Goal, Break>> goals_;
};

Comparison::Comparison(Side old, Side current, Version anchor, Solver& solver, bool record_queries)
    : sides_{std::move(old), std::move(current)},
      anchor_(anchor),
      solver_(solver),
      record_queries_(record_queries),
      alphabet_(automata_of(sides_), sides_[kOld].machine) {
  require_like_functions(automata_of(sides_));
}

const Behaviour& Comparison::whole(Version version) {
  auto& known = wholes_.at(version);
  if (!known)
    known = Behaviour::of(*sides_.at(version).automaton, alphabet_, version == kOld ? "old run " : "new run ",
                          solver_.deadline());
  return *known;
}

Context& Comparison::context(Version version) {
  auto& known = contexts_.at(version);
  return known ? *known : known.emplace(*sides_.at(version).automaton, solver_, CheckOptions{});
}

// Each run of the one is followed by the other, and must never find it unwilling.
bool Comparison::runs_within(Version version) {
  if (!sides_[kOld].automaton) return false;
  if (within_.at(version)) return *within_.at(version);
  within_.at(version) = false;
  try {
    if (!in_step_) in_step_.emplace(whole(kOld), whole(kNew), alphabet_, solver_);
  } catch (const GaveUp&) {
    solver_.deadline().throw_if_passed();
  }
  if (!in_step_ || !in_step_->has_one_shape()) return false;
  std::vector<Goal> goals;
  for (Location at = 1; at < in_step_->pairs().size(); ++at) {
    for (const auto& [letter, offer] : in_step_->pairs()[at].offers) {
      if (const Term more = offer.only_in(version); !more.is_false())
        goals.push_back({at, alphabet_[letter].inputs, more});
    }
  }
  Finding finding = goals.empty() ? Finding{Reachability::Unreachable}
                                  : Engine(in_step_->system(), solver_, record_queries_).reach(goals);
  if (finding.status != Reachability::Unreachable) return false;
  std::ranges::move(finding.queries, std::back_inserter(queries_in_step_));
  return *(within_.at(version) = true);
}

bool Comparison::is_verified(Version version) {
  auto& known = verified_.at(version);
  if (!known) {
    const ProtocolReport report =
        Checker().check(sides_.at(version).automaton, {.network = Network::Synchronous}, solver_.deadline());
    known = std::ranges::all_of(report.obligations, [](const Obligation& each) {
      return each.verdict == Verdict::Holds ||
             (each.kind != Kind::TemporallySatisfiable && each.kind != Kind::Invariant);
    });
  }
  return *known;
}

const Comparison::Machines& Comparison::machines(const Question& question) {
  std::unique_ptr<Machines>& known = machines_[{question.role, question.precision}];
  if (known) return *known;
  auto made = std::make_unique<Machines>();
  for (const Version version : {kOld, kNew}) {
    const Side& side = sides_.at(version);
    LocalMachine& machine = made->machines.at(version);
    machine = side.automaton ? project(*side.automaton, side.automaton->find_role(question.role).value(), solver_,
                                       question.precision)
                             : *side.machine;
    made->behaviours.at(version) =
        Behaviour::of(machine, side.automaton.get(), alphabet_, version == kOld ? "old " : "new ", solver_.deadline());
  }
  made->pairing.emplace(made->behaviours[kOld], made->behaviours[kNew], alphabet_, solver_);
  return *(known = std::move(made));
}

void Comparison::decide(const Question& question, Obligation& obligation) {
  const Version other = other_than(question.endpoint);
  if (kSameRuns.applies([&] { return runs_within(other) && runs_within(question.endpoint); })) {
    obligation.method = "the two versions have the same runs";
    obligation.queries = queries_in_step_;
    return accept_claim(obligation);
  }
  const Machines& both = machines(question);
  const auto is_exact = [&](Version version) { return both.machines.at(version).approximations.empty(); };
  const auto sends_exactly = [&](Version version) {
    return is_exact(version) || (both.machines.at(version).exact_sends && is_verified(version));
  };
  const bool only_sends = !(is_exact(kOld) && is_exact(kNew)) && kNoNewRuns.applies([&] { return runs_within(other); });
  const Reachability status = Finder(*this, question, both).search(only_sends, obligation);
  if (status == Reachability::Reachable) return;
  // Too much in the endpoint's machine may hide any fault, but in the other only a fault of the endpoint's sends.
  if (status == Reachability::Unreachable &&
      (only_sends ? sends_exactly(question.endpoint) : is_exact(question.endpoint)) && sends_exactly(other)) {
    if (only_sends) std::ranges::copy(queries_in_step_, std::back_inserter(obligation.queries));
    return accept_claim(obligation);
  }
  obligation.queries.clear();
  if (!is_exact(kOld) || !is_exact(kNew))
    obligation.method = fmt::format(
        "no exact machine was found for {}, which can infer much about values that it does not see", question.role);
}

void Comparison::decide_over(Network network, const Question& question, Obligation& obligation) {
  const Version other = other_than(question.endpoint);
  obligation.method = "the two versions have the same runs";
  if (kSameRuns.applies([&] { return runs_within(other) && runs_within(question.endpoint); }))
    return accept_claim(obligation);
  const Automaton& automaton = *sides_.at(other).automaton;
  const Machines& both = machines(question);
  const bool exact = both.machines[kOld].approximations.empty() && both.machines[kNew].approximations.empty();
  const EarlyQuestion asked{automaton,     whole(other),      automaton.find_role(question.role).value(),
                            *both.pairing, question.endpoint, exact,
                            network};
  EarlyMessage found = find_early_message(asked, alphabet_, solver_, record_queries_);
  if (!found_bad_run(obligation, found)) return;
  if (!exact) {
    obligation.method = fmt::format("no exact machine was found for {}, and a message may come early", question.role);
    return obligation.queries.clear();
  }
  Run messages;
  for (const auto& [move, inputs] : found.run)
    messages.push_back({move->origin.value(), payload_in(*move, alphabet_[move->letter].inputs, inputs), found.calls});
  std::optional<Trace> trace = trace_with_only(automaton, messages, solver_.oracle());
  if (!trace) throw GaveUp(kUnconfirmedRun);
  std::vector<MessageEvent*> events;
  for (Event& event : *trace) {
    if (auto* message = std::get_if<MessageEvent>(&event)) events.push_back(message);
  }
  MessageEvent& due = *events.at(found.due);
  MessageEvent& early = *events.back();
  due.mark = "this is due";
  early.mark = "this can arrive first";
  conclude(obligation, Verdict::Fails,
           fmt::format("over {}, {} may take {} from {} too early, before {}", info_on(network).in_words,
                       question.subject, call_text(early), early.from, due.label));
  obligation.span = other == anchor_ ? early.span : found.taken_as->span;
  obligation.notes = {
      {fmt::format("{} sends it here, without waiting for {}", sides_.at(other).title, question.role), early.span},
      {fmt::format("{} accepts it here", sides_.at(question.endpoint).title), found.taken_as->span}};
  obligation.evidence = {{"in " + sides_.at(other).title, std::move(*trace)}};
}

}  // namespace pavane::compatibility
