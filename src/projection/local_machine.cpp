#include "projection/local_machine.hpp"

#include <fmt/format.h>

#include "projection/conformance.hpp"
#include "projection/determinise.hpp"
#include "support/limits/projection.hpp"

namespace pavane {
namespace projection {
namespace {

std::size_t work_for(const Automaton& automaton, std::size_t work) {
  return work + limits::projection::kWorkForEachTransition * automaton.transitions().size();
}

// Merging comes first, since what is known at two equivalent states could make their guards look different.
// None of it changes the traces, so it may stop when the work is used up, and very many guards are left as they are.
Draft reduced(Draft draft, const Automaton& automaton, Reasoner& reasoner, std::size_t work) {
  reasoner.ask_only_within(work_for(automaton, work));
  tidy(draft);
  minimise(draft, automaton, reasoner);
  for (std::size_t size = draft.size_of_guards(); size > 0 && size <= work; size = draft.size_of_guards()) {
    apply_invariants(draft, reasoner);
    tidy(draft);
    if (!minimise(draft, automaton, reasoner)) break;
  }
  return draft;
}

class Projector {
 public:
  Projector(const Automaton& automaton, RoleId role, Solver& solver)
      : automaton_(automaton), role_(role), solver_(solver), graph_(automaton, role, solver.deadline()) {}

  LocalMachine at(Precision precision) {
    std::optional<LocalMachine> approximate;
    if (precision == Precision::Lenient) {
      approximate = lenient();
      if (approximate) return std::move(*approximate);
    } else if (precision != Precision::Exact) {
      const bool readable = precision == Precision::Readable;
      auto machine =
          inferring(readable ? limits::projection::kWorkToDraw : limits::projection::kWorkToGenerate, !readable);
      if (machine && machine->approximations.empty()) return std::move(*machine);
      approximate = lenient();
      if (approximate && approximate->exact_sends) return std::move(*approximate);
    }
    if (auto machine = inferring(limits::projection::kWorkToBeExact, true)) return std::move(*machine);
    if (!approximate) approximate = lenient();
    if (!approximate) throw GaveUp(trouble_);
    return std::move(*approximate);
  }

 private:
  Budget budget(std::size_t work) const { return {work_for(automaton_, work), solver_.deadline()}; }

  LocalMachine finished(Draft draft, Reasoner& reasoner, std::size_t work) const {
    return finish(reduced(std::move(draft), automaton_, reasoner, work), automaton_, role_);
  }

  template <class Make>
  std::optional<LocalMachine> unless_given_up(Make make) {
    try {
      return make();
    } catch (const GaveUp& stop) {
      solver_.deadline().throw_if_passed();
      trouble_ = stop.what();
      return std::nullopt;
    }
  }

  // With all that the role can infer.
  std::optional<LocalMachine> inferring(std::size_t work, bool may_invent_names) {
    Reasoner reasoner(solver_, budget(work));
    auto machine =
        unless_given_up([&] { return finished(determinise(graph_, reasoner, may_invent_names), reasoner, work); });
    // Few values may be listed where formulas got nowhere. That has limits of its own, which only --exact can afford.
    const bool at_any_cost = work == limits::projection::kWorkToBeExact;
    if (machine ? machine->approximations.empty() : !at_any_cost) return machine;
    Reasoner afresh(solver_, budget(at_any_cost ? SIZE_MAX / 2 : work));
    auto by_value = unless_given_up([&]() -> std::optional<LocalMachine> {
      auto draft = determinise_by_value(graph_, afresh);
      if (!draft) return std::nullopt;
      return finished(std::move(*draft), afresh, work);
    });
    return by_value ? by_value : machine;
  }

  // With nothing of the values that the role does not know, or else with only what bears on its sends.
  std::optional<LocalMachine> lenient() {
    auto machine = remembering({}, SIZE_MAX / 2);
    if (machine && machine->exact_sends) return machine;
    const std::set<std::string> bearing = graph_.bearing_on_sends();
    auto better = bearing.empty() ? std::nullopt : remembering(bearing, limits::projection::kWorkToDraw);
    return better ? better : machine;
  }

  std::optional<LocalMachine> remembering(const std::set<std::string>& names, std::size_t work) {
    return unless_given_up([&] {
      Reasoner reasoner(solver_, budget(work));
      reasoner.remember_only(names);
      LenientDraft made = determinise_leniently(graph_, reasoner);
      Reasoner tidying(solver_);
      LocalMachine machine = finished(std::move(made.draft), tidying, limits::projection::kWorkToGenerate);
      if (made.forgotten.empty() && machine.approximations.empty()) return machine;
      machine.exact_sends = made.exact_sends;
      const std::string about = made.forgotten.empty() ? "the steps that it does not see"
                                                       : fmt::format("{}", fmt::join(made.forgotten, ", "));
      machine.approximations = {
          fmt::format("the machine does not follow what {} could infer about {}, so it is lenient in what it accepts{}",
                      machine.role, about, made.exact_sends ? "; what it may send is exact" : " and may send")};
      return machine;
    });
  }

  const Automaton& automaton_;
  RoleId role_;
  Solver& solver_;
  RoleGraph graph_;
  std::string trouble_;
};

}  // namespace
}  // namespace projection

LocalMachine project(const Automaton& automaton, RoleId role, Solver& solver, Precision precision) {
  LocalMachine machine = projection::Projector(automaton, role, solver).at(precision);
  ViewAutomaton view(automaton, role, solver.deadline());
  if (const auto departure = departure_from_view(machine, automaton, view))
    throw GaveUp("an internal error: the machine of " + machine.role +
                 " is not the one that is checked: " + *departure);
  return machine;
}

}  // namespace pavane
