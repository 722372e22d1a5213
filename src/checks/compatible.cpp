// `compatible`: after every view that both versions allow, the endpoint sends only what the protocol lets it, accepts
// whatever may be delivered, and neither stays silent nor waits on where the protocol does not.
#include "checks/compatible.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "checks/compatibility/comparison.hpp"

namespace pavane::compatibility {
namespace {

bool is_asked_about(const CompareOptions& options, const std::string& role) {
  return options.roles.empty() || std::ranges::count(options.roles, role) > 0;
}

Obligation question_on(const std::string& subject, const std::string& role, const Span& span,
                       const std::string& claim) {
  Obligation obligation = open_question(Kind::Compatible, subject, span, role, claim);
  obligation.id = "compatible:" + subject;
  return obligation;
}

class Inquiry {
 public:
  Inquiry(Side old, Side current, Version anchor, const CompareOptions& options, Solver& solver)
      : sides_{std::move(old), std::move(current)}, anchor_(anchor), options_(options), solver_(solver) {}

  // Every role gets the cheap machines before any gets the dear ones.
  std::vector<Obligation> ask(const std::vector<Comparison::Question>& questions) {
    const Version played = other_than(questions.empty() ? kOld : questions[0].endpoint);
    const std::optional<Network> stated = options_.network ? options_.network : sides_.at(played).automaton->network();
    const Network network = stated.value_or(Network::Fifo);
    const Span& span = sides_.at(anchor_).span;
    std::vector<Obligation> in_step;
    std::vector<Obligation> over_queues;
    for (const Comparison::Question& each : questions) {
      in_step.push_back(question_on(each.role, each.role, span,
                                    fmt::format("{} can play in {}", each.subject, sides_.at(played).title)));
      const std::string_view over = info_on(network).in_words;
      over_queues.push_back(
          question_on(fmt::format("{} over {}", each.role, over), each.role, span,
                      fmt::format("over {}, {} takes no message before its turn", over, each.subject)));
      over_queues.back().severity = stated ? Severity::Error : Severity::Warning;
    }
    for (const Precision precision : {Precision::Affordable, Precision::Exact}) {
      for (std::size_t i = 0; i < questions.size(); ++i) {
        Comparison::Question question = questions[i];
        question.precision = precision;
        attempt(in_step[i], [&](Obligation& open) { comparison().decide(question, open); });
        if (in_step[i].verdict == Verdict::Holds && network != Network::Synchronous)
          attempt(over_queues[i], [&](Obligation& open) { comparison().decide_over(network, question, open); });
      }
    }
    std::vector<Obligation> obligations;
    for (std::size_t i = 0; i < questions.size(); ++i) {
      obligations.push_back(in_step[i]);
      if (in_step[i].verdict == Verdict::Holds && network != Network::Synchronous)
        obligations.push_back(over_queues[i]);
    }
    return obligations;
  }

 private:
  Comparison& comparison() {
    return comparison_ ? *comparison_
                       : comparison_.emplace(sides_[kOld], sides_[kNew], anchor_, solver_, options_.record_queries);
  }

  // Whatever goes wrong costs that one verdict.
  template <class Decide>
  void attempt(Obligation& obligation, Decide decide) {
    if (obligation.verdict != Verdict::Unknown) return;
    try {
      solver_.deadline().throw_if_passed();
      Obligation decided = obligation;
      decide(decided);
      obligation = std::move(decided);
    } catch (const GaveUp& stop) {
      obligation.method = stop.what();
    } catch (const std::exception& fault) {
      obligation.method = std::string("an internal error: ") + fault.what();
    }
    obligation.cut_short = obligation.verdict == Verdict::Unknown && solver_.deadline().passed();
  }

  std::array<Side, 2> sides_;
  Version anchor_;
  const CompareOptions& options_;
  Solver& solver_;
  std::optional<Comparison> comparison_;
};

bool has_error(const std::vector<Obligation>& obligations, const std::string& role, Verdict verdict) {
  return std::ranges::any_of(obligations, [&](const Obligation& each) {
    return each.role == role && each.verdict == verdict && each.severity == Severity::Error;
  });
}

Obligation removal(const std::string& role, const Span& span, const std::string& what_is_gone) {
  Obligation obligation = question_on(role, role, span, "");
  conclude(obligation, Verdict::Fails,
           fmt::format("a deployed {} has no part to play: {} was removed", role, what_is_gone));
  obligation.method = "by its name";
  return obligation;
}

ProtocolReport hold(Side endpoint, const std::string& role, const std::shared_ptr<const Automaton>& protocol,
                    std::shared_ptr<const Automaton> subject, const CompareOptions& options, Solver& solver) {
  Inquiry inquiry(std::move(endpoint), {protocol, nullptr, protocol->span(), "the protocol"}, kOld, options, solver);
  ProtocolReport report{std::move(subject), inquiry.ask({{role, kOld, "this " + role}})};
  report.network = options.network ? options.network : protocol->network();
  return report;
}

}  // namespace
}  // namespace pavane::compatibility

namespace pavane {

ProtocolReport compare_versions(const std::shared_ptr<const Automaton>& old,
                                const std::shared_ptr<const Automaton>& current, const CompareOptions& options,
                                Solver& solver) {
  using namespace compatibility;
  Inquiry inquiry({old, nullptr, old->span(), "the old protocol"},
                  {current, nullptr, current->span(), "the new protocol"}, kNew, options, solver);
  ProtocolReport report{current};
  report.network = options.network ? options.network : current->network();
  Upgrades& upgrades = report.upgrades.emplace();
  std::vector<Comparison::Question> questions;
  for (const std::string& role : current->roles()) {
    if (!old->find_role(role)) upgrades.added.push_back(role);
    if (old->find_role(role) && is_asked_about(options, role)) questions.push_back({role, kOld, "a deployed " + role});
  }
  report.obligations = inquiry.ask(questions);
  std::erase_if(questions, [&](const auto& each) { return !has_error(report.obligations, each.role, Verdict::Fails); });
  for (Comparison::Question& each : questions)
    each = {upgrades.needed.emplace_back(each.role), kNew, "an upgraded " + each.role};
  const std::vector<Obligation> backwards = inquiry.ask(questions);
  std::ranges::copy_if(upgrades.needed, std::back_inserter(upgrades.first), [&](const std::string& role) {
    return !has_error(backwards, role, Verdict::Fails) && !has_error(backwards, role, Verdict::Unknown);
  });
  for (const std::string& role : old->roles()) {
    if (current->find_role(role)) continue;
    upgrades.removed.push_back(role);
    if (std::ranges::count(options.roles, role) > 0)
      report.obligations.push_back(removal(role, current->span(), "the role"));
  }
  return report;
}

ProtocolReport report_removal(std::shared_ptr<const Automaton> old, const CompareOptions& options) {
  ProtocolReport report{std::move(old)};
  for (const std::string& role : report.automaton->roles()) {
    if (compatibility::is_asked_about(options, role))
      report.obligations.push_back(
          compatibility::removal(role, report.automaton->span(), "the protocol " + report.automaton->name()));
  }
  return report;
}

ProtocolReport left_uncompared(std::shared_ptr<const Automaton> protocol, const std::string& reason) {
  Obligation open = compatibility::question_on(protocol->name(), "", protocol->span(),
                                               "the endpoints can play in " + protocol->name());
  open.method = reason;
  open.cut_short = true;
  return {std::move(protocol), {std::move(open)}};
}

ProtocolReport check_conformance(const LocalProtocol& local, const CompareOptions& options, Solver& solver) {
  return compatibility::hold({local.automaton, nullptr, local.automaton->span(), "the local protocol"}, local.role,
                             local.global, subject_of(local), options, solver);
}

std::shared_ptr<const Automaton> subject_of(const LocalProtocol& local) {
  AutomatonParts parts = local.global->parts();
  const std::string& own_name = local.automaton->name();
  parts.name = own_name == parts.name ? fmt::format("{} at {}", own_name, local.role) : own_name;
  parts.span = local.automaton->span();
  parts.allowed = local.automaton->allowed();
  return std::make_shared<const Automaton>(std::move(parts));
}

ProtocolReport check_conformance(const LocalMachine& machine, const Span& span,
                                 const std::shared_ptr<const Automaton>& protocol, const CompareOptions& options,
                                 Solver& solver) {
  return compatibility::hold({nullptr, &machine, span, "the machine"}, machine.role, protocol, protocol, options,
                             solver);
}

}  // namespace pavane
