// Safety over a network. Each role is held to conditions where they apply, and otherwise all the roles are run.
#include <fmt/core.h>

#include <memory>

#include "checks/network/safety.hpp"

namespace pavane {
namespace {

// Whatever the roles can do over queues that they share, they can do with one for each pair. If that is safe, the views
// always fit a run, and all that is left to go wrong is a queue that one sender blocks for another.
const Rule kFifoCoversSharedQueues{"fifo-covers-shared-queues"};

class NetworkCheck {
 public:
  explicit NetworkCheck(Network network) : network_(network) {}

  bool decide(Context& context, RoleId role, Obligation& obligation) {
    std::optional<std::string> trouble;
    try {
      if (auto safety = safety_by_conditions(context, role, network_)) return report(context, *safety, obligation);
    } catch (const GaveUp& stop) {
      context.solver.deadline().throw_if_passed();
      trouble = stop.what();
    }
    // Once one role has gone wrong, a search of them all says nothing about the others.
    if (has_failed_) return false;
    if (!search_ && !search_trouble_) search(context);
    if (!search_) throw GaveUp(trouble.value_or(search_trouble_.value_or("")));
    const bool is_for_later_role =
        search_->fault && !trouble && role_at_fault(context.automaton, *search_->fault) > role;
    return !is_for_later_role && report(context, *search_, obligation);
  }

 private:
  bool report(Context& context, const Safety& safety, Obligation& obligation) {
    obligation.method = safety.method;
    obligation.queries = safety.queries;
    if (!safety.fault) {
      accept_claim(obligation);
      return true;
    }
    show_unsafe_schedule(context, *safety.fault, obligation);
    if (!std::exchange(has_failed_, true) && !context.network)
      obligation.notes.push_back(
          {"to make this an error, state `network fifo;`, or if each sender does wait for its "
           "receiver, `network synchronous;`"});
    return true;
  }

  static bool is_safe_over_fifo(Context& context) {
    try {
      for (RoleId role = 0; role < context.automaton.roles().size(); ++role) {
        const auto safety = safety_by_conditions(context, role, Network::Fifo);
        if (!safety) return !safety_by_search(context, Network::Fifo, false).fault;
        if (safety->fault) return false;
      }
      return true;
    } catch (const GaveUp&) {
      context.solver.deadline().throw_if_passed();
      return false;
    }
  }

  void search(Context& context) {
    const bool shares_queues = network_ != Network::Fifo && network_ != Network::Unordered;
    const bool views_fit = kFifoCoversSharedQueues.applies([&] { return shares_queues && is_safe_over_fifo(context); });
    try {
      search_ = views_fit && !mixes_senders(network_) ? Safety{"it is safe with a queue for each pair of roles"}
                                                      : safety_by_search(context, network_, views_fit);
    } catch (const GaveUp& stop) {
      context.solver.deadline().throw_if_passed();
      search_trouble_ = stop.what();
    }
  }

  Network network_;
  bool has_failed_ = false;
  std::optional<Safety> search_;
  std::optional<std::string> search_trouble_;
};

}  // namespace

std::string safety_claim(const std::string& role, Network network) {
  return fmt::format("{} keeps to the protocol over {}", role, info_on(network).in_words);
}

void plan_async_safety(const Automaton& automaton, Network network, Plan& plan) {
  const auto check = std::make_shared<NetworkCheck>(network);
  for (RoleId role = 0; role < automaton.roles().size(); ++role) {
    const std::string& name = automaton.roles()[role];
    plan.push_back({open_question(Kind::AsyncSafe, name, automaton.span(), name, safety_claim(name, network)),
                    [role, check](Context& context, Obligation& o) { return check->decide(context, role, o); }});
  }
}

}  // namespace pavane
