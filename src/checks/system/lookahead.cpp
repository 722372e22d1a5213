#include "checks/system/lookahead.hpp"

#include <algorithm>

#include "automaton/offers.hpp"
#include "logic/simplify.hpp"
#include "semantics/overtaking.hpp"
#include "support/limits/semantics.hpp"

namespace pavane {
namespace {

// A run that gets to a state goes on from it, so the only way out is open.
const ConditionalRule kLoneMessageIsOpen{"lone-message-is-open", {Kind::TemporallySatisfiable}};
// No run breaks an invariant, so on the way to a message an iteration closes nothing, and only the values that feed the
// message's own assertion matter.
const ConditionalRule kIterationsAreOpen{"iterations-are-open", {Kind::Invariant}};

constexpr const char* kUnsent = "?unsent";

Term unsent_value() { return Term::variable({kUnsent, Sort::Bool}); }

bool is_unsent(const Variable& variable, const Substitution& values) {
  const auto found = values.find(variable.name);
  return found != values.end() && found->second == unsent_value();
}

// Nothing if the term mentions a value that has not been sent, even where that would cancel out.
std::optional<Term> with_sent_values(const Term& term, const Substitution& values) {
  const auto unsent = [&](const Variable& variable) { return is_unsent(variable, values); };
  if (std::ranges::any_of(free_variables(term), unsent)) return std::nullopt;
  return substitute(term, values);
}

}  // namespace

bool may_be_closed(Context& context, TransitionId transition) {
  const Transition& step = context.automaton.transition(transition);
  const auto is_only_way = [&] { return context.automaton.outgoing(step.source).size() == 1; };
  return !context.premises.applies(step.interaction ? kLoneMessageIsOpen : kIterationsAreOpen, is_only_way) &&
         !context.enabled(transition).is_true();
}

// Rule [Pass] for all the labels of the pair at once: it collects the states that would have to offer the label.
class Lookahead::OnLabels {
 public:
  struct Path {
    StateId state;
  };

  OnLabels(Lookahead& lookahead, Frontier& frontier) : lookahead_(lookahead), frontier_(frontier) {}

  bool is_early(const Path&, RoleId role) const { return lookahead_.is_early(role); }
  Meeting meet(const Path& path) {
    frontier_.stops.push_back(path.state);
    return Meeting::Completed;
  }
  bool pass_over(Path& path, TransitionId id) {
    frontier_.passes_guard = frontier_.passes_guard || may_be_closed(lookahead_.context_, id);
    path.state = lookahead_.context_.automaton.transition(id).target;
    return true;
  }
  std::optional<std::uint32_t> identify(const Path& path, std::uint32_t) { return junctions_.number({path.state}); }

 private:
  Lookahead& lookahead_;
  Frontier& frontier_;
  Numbering<std::array<StateId, 1>> junctions_;
};

const Lookahead::Frontier& Lookahead::frontier(StateId state) {
  if (const auto known = frontiers_.find(state); known != frontiers_.end()) return known->second;
  context_.solver.deadline().throw_if_passed();
  Frontier frontier;
  OnLabels reading(*this, frontier);
  frontier.always_reached = OvertakingWalk(context_.automaton, reading).from({{state}}).allowed();
  return frontiers_[state] = std::move(frontier);
}

bool Lookahead::allows(StateId state, LabelId label) {
  const auto offers = [&](StateId stop) { return !offered_at(context_.automaton, stop, label).empty(); };
  if (offers(state)) return true;
  const Frontier& ahead = frontier(state);
  return ahead.always_reached && std::ranges::all_of(ahead.stops, offers);
}

// The rule for one label, with the values along each path as terms over those at its start.
class Lookahead::OnTerms {
 public:
  struct Path {
    StateId state;
    Substitution values;
    bool in_order;  // no message has been overtaken, so a broken invariant ends the run
  };

  OnTerms(Lookahead& lookahead, LabelId label)
      : lookahead_(lookahead),
        context_(lookahead.context_),
        label_(label),
        iterations_are_open_(context_.premises.applies(kIterationsAreOpen)) {}

  Acceptance from(StateId state, const std::vector<std::string>& unsent) {
    Path start{state, {}, unsent.empty() && !iterations_are_open_};
    for (const std::string& name : unsent) start.values[name] = unsent_value();
    OvertakingWalk(context_.automaton, *this).from({std::move(start)});
    result_.payloads = conjoin(demands_);
    return result_;
  }

  bool is_early(const Path&, RoleId role) const { return lookahead_.is_early(role); }

  Meeting meet(const Path& path) {
    const Automaton& automaton = context_.automaton;
    std::vector<Term> options;
    for (const TransitionId id : offered_at(automaton, path.state, label_)) {
      const Term guard = path.in_order ? automaton.guard(id) : assertion_at_source(automaton, id);
      const auto option = with_sent_values(guard, path.values);
      result_.premature = result_.premature || !option;
      if (option) options.push_back(*option);
    }
    demands_.push_back(disjoin(options));
    return Meeting::Completed;
  }

  bool pass_over(Path& path, TransitionId id) {
    const Transition& transition = context_.automaton.transition(id);
    path.in_order = path.in_order && !transition.interaction;
    if (path.in_order) demands_.push_back(substitute(context_.automaton.guard(id), path.values));
    Substitution after = path.values;
    bind_along(
        context_.automaton, id, [&](const Variable& read) { return is_unsent(read, path.values); },
        [&](const std::string& name, const std::optional<Term>& value) {
          after[name] = value ? simplify(substitute(*value, path.values)) : unsent_value();
        },
        [&](const Variable& field) { after[field.name] = unsent_value(); });
    // Keeps only the values that can matter to the label, so that paths which differ in others come together.
    if (iterations_are_open_) {
      VariableUses& uses = context_.knowledge().uses();
      std::erase_if(after, [&](const auto& entry) {
        return !uses.feeding(label_).contains(entry.first) || !uses.is_live(entry.first, transition.target);
      });
    }
    path.state = transition.target;
    path.values = std::move(after);
    return true;
  }

  std::optional<std::uint32_t> identify(const Path& path, std::uint32_t fresh) {
    context_.solver.deadline().throw_if_passed();
    auto& earlier = visits_[path.state];
    for (const auto& [values, number] : earlier) {
      if (values == path.values) return number;
    }
    if (earlier.size() < limits::semantics::kOvertakenValues) return earlier.emplace_back(path.values, fresh).second;
    result_.exact = false;
    return earlier.back().second;
  }

 private:
  Lookahead& lookahead_;
  Context& context_;
  LabelId label_;
  bool iterations_are_open_;
  std::unordered_map<StateId, std::vector<std::pair<Substitution, std::uint32_t>>> visits_;
  std::vector<Term> demands_;
  Acceptance result_;
};

Lookahead::Acceptance Lookahead::acceptance(StateId state, LabelId label, const std::vector<std::string>& unsent) {
  return OnTerms(*this, label).from(state, unsent);
}

}  // namespace pavane
