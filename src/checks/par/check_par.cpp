#include "checks/par/check_par.hpp"

#include <algorithm>
#include <map>

#include "checks/network/safety.hpp"
#include "checks/par/arms.hpp"
#include "semantics/network.hpp"
#include "support/deep_stack.hpp"

namespace pavane {
namespace {

// No arm reads what another binds. So if every arm can always be run to its end, each gets to the same values when its
// turn comes as it does in any other order.
const ConditionalRule kArmsInTurn{"arms-in-turn", {Kind::TemporallySatisfiable, Kind::Invariant}};
// A role in one arm, or in none, has the same views in every order. A hub acts in each arm as a separate role would,
// and its view of any order tells it at least what its view of this one does.
const Rule kHubsKeepArmsApart{"hubs-keep-arms-apart"};
// Each role, with a hub taken as one for each arm, then meets the conditions on sending that it meets as written. What
// is left is that a message might overtake by a way that only another order opens, or only on this network.
const ConditionalRule kNoOvertakingAcrossArms{"no-overtaking-across-arms",
                                              {Kind::Deterministic, Kind::HistorySensitive, Kind::AsyncSafe}};
// The two events keep their order, and a chain between them, whichever arm goes first.
const Rule kOrderIsIrrelevant{"order-is-irrelevant"};

constexpr const char* kTooManyOrders = "the arms of a par may affect each other, and have too many orders to try";

// Says which verdicts on the arms in turn are verdicts on all their orders. A run of the one is a run of the other.
class Transfer {
 public:
  Transfer(const ProtocolReport& report, const CheckOptions& options, Solver& solver)
      : written_(*report.automaton),
        context_(written_, solver, options),
        arms_(context_),
        network_(stated_network(written_, options).value_or(Network::Fifo)) {
    for (const KindInfo& info : kKinds) {
      const auto is_open = [&](const Obligation& o) { return o.kind == info.kind && o.verdict != Verdict::Holds; };
      if (info.kind != Kind::AsyncSafe || network_ != Network::Synchronous)
        premises_.plan(info.kind, std::ranges::count_if(report.obligations, is_open));
    }
    values_agree_ = premises_.applies(kArmsInTurn, [&] { return arms_.arms_can_end(); });
    views_agree_ = values_agree_ && kHubsKeepArmsApart.applies([&] { return arms_.hubs_keep_arms_apart(); });
    // Under [Pass], a protocol is realisable if it is safe over queues.
    realisable_ = views_agree_ && (arms_.centre() || (options.pass && is_safe_on(Network::Fifo)));
  }

  bool is_safe_on(Network network) {
    if (network == Network::Synchronous) return realisable_;
    const auto [entry, fresh] = safe_on_.try_emplace(network);
    const bool as_fifo = network == Network::Fifo || network == Network::Outbox;
    if (fresh && views_agree_)
      entry->second =
          premises_.applies(kNoOvertakingAcrossArms, [&] { return !arms_.message_can_overtake(network, as_fifo); });
    return entry->second;
  }

  bool covers(const Obligation& obligation) {
    const bool holds = obligation.verdict == Verdict::Holds;
    switch (obligation.kind) {
      case Kind::Deterministic:
      case Kind::TemporallySatisfiable:
      case Kind::Invariant:
      case Kind::WellDefined:
      case Kind::Connected:
        return !holds || values_agree_;
      case Kind::Reachable:
        return holds || values_agree_;
      case Kind::Vacuity:
        return values_agree_;
      case Kind::Property:
        return values_agree_ && (!holds || kOrderIsIrrelevant.applies([&] { return ignores_order(obligation); }));
      case Kind::HistorySensitive:
        return !holds || views_agree_;
      case Kind::Realisable:
      case Kind::DeadlockFree:
      case Kind::LockFree:
        return holds && realisable_;
      case Kind::AsyncSafe:
        return holds ? is_safe_on(network_) : views_agree_ && network_ == Network::Fifo;
      case Kind::WellSequenced:
      case Kind::WellBranched:
      case Kind::Compatible:
        break;
    }
    return false;
  }

 private:
  // An `assert` or a measure is about one arm's values. A called protocol's property may have the name of another.
  bool ignores_order(const Obligation& obligation) {
    return std::ranges::all_of(written_.properties(), [&](const Property& property) {
      return property.name != obligation.subject || arms_.order_is_irrelevant_to(property);
    });
  }

  const Automaton& written_;
  Context context_;
  ArmAnalysis arms_;
  Network network_;
  Premises premises_;
  bool values_agree_ = false;
  bool views_agree_ = false;
  bool realisable_ = false;
  std::map<Network, bool> safe_on_;
};

// Makes unknown what is not covered, and returns whether all is.
bool keep_what_transfers(ProtocolReport& report, const CheckOptions& options, const Deadline& deadline) {
  std::vector<bool> covered(report.obligations.size());
  std::map<Network, bool> safe;
  run_on_deep_stack([&] {
    try {
      Solver solver;
      solver.set_deadline(deadline);
      solver.set_effort(Effort::Quick);
      Transfer transfer(report, options, solver);
      for (std::size_t i = 0; i < covered.size(); ++i) covered[i] = transfer.covers(report.obligations[i]);
      for (const NetworkInfo& info : kNetworks)
        safe[info.network] = options.all_networks && transfer.is_safe_on(info.network);
    } catch (const GaveUp&) {  // the rest stays uncovered
    }
  });
  for (std::size_t i = 0; i < covered.size(); ++i) {
    Obligation& obligation = report.obligations[i];
    if (obligation.kind == Kind::AsyncSafe && (!covered[i] || obligation.verdict == Verdict::Holds))
      obligation.message = safety_claim(obligation.subject, report.network.value_or(Network::Fifo));
    if (covered[i] || (obligation.verdict == Verdict::Unknown && obligation.kind != Kind::AsyncSafe)) continue;
    obligation = open_question(obligation.kind, obligation.subject, obligation.span, obligation.role,
                               "in every order of the arms, " + obligation.message);
    obligation.method = deadline.passed() ? deadline.reason() : kTooManyOrders;
    obligation.cut_short = true;
  }
  for (const NetworkInfo& info : kNetworks) {
    if (options.all_networks)
      report.networks.emplace_back(info.network, safe[info.network] ? Verdict::Holds : Verdict::Unknown);
  }
  return std::ranges::count(covered, false) == 0 &&
         std::ranges::count(report.networks, Verdict::Unknown, &std::pair<Network, Verdict>::second) == 0;
}

// A place in one arm is met with each place in the others. Its worst verdict stands for them all.
void merge_copies(std::vector<Obligation>& obligations) {
  const auto badness = [](const Obligation& o) {
    return o.verdict == Verdict::Fails ? 2 : o.verdict == Verdict::Unknown ? 1 : 0;
  };
  std::map<std::tuple<Kind, std::string, std::size_t, std::size_t>, std::size_t> places;
  std::vector<Obligation> merged;
  for (Obligation& each : obligations) {
    const auto [entry, fresh] =
        places.try_emplace({each.kind, each.subject, each.span.line, each.span.column}, merged.size());
    if (fresh) {
      merged.push_back(std::move(each));
    } else if (badness(each) > badness(merged[entry->second])) {
      merged[entry->second] = std::move(each);
    }
  }
  obligations = std::move(merged);
}

}  // namespace

ProtocolReport check_with_par(const std::shared_ptr<const Automaton>& written, const CheckOptions& options,
                              const Deadline& deadline, const PlainCheck& check) {
  const std::optional<Network> network = stated_network(*written, options);
  // The paper's conditions speak of the interleavings themselves, so they are left out unless the verdict needs them.
  const auto finish = [&](ProtocolReport report) {
    if (!options.strict)
      std::erase_if(report.obligations, [](const Obligation& o) { return is_paper_condition(o.kind); });
    return report;
  };
  const auto check_all_orders = [&](std::shared_ptr<const Automaton> product) {
    ProtocolReport report = finish(check(std::move(product), options));
    merge_copies(report.obligations);
    return report;
  };
  if (!every_arm_has_an_end(*written)) return check_all_orders(interleaved(written));

  CheckOptions in_turn = options;
  in_turn.all_networks = false;
  if (network && network != Network::Synchronous) in_turn.network = Network::Fifo;
  ProtocolReport report = finish(check(written, in_turn));
  report.network = network;
  if (keep_what_transfers(report, options, deadline) || deadline.passed()) return report;
  const auto product = interleaved(written);
  if (!product) return report;
  ProtocolReport whole = check_all_orders(product);
  return whole.verdict() == ProtocolVerdict::Unknown && report.verdict() == ProtocolVerdict::Violated ? report : whole;
}

}  // namespace pavane
