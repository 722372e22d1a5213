#include <fmt/format.h>

#include <algorithm>

#include "automaton/building/scopes.hpp"
#include "automaton/building/steps.hpp"

namespace pavane::building {
namespace {

bool has_one_value(const Variable& variable) { return variable.sort.kind == Sort::Unit; }

// A payload name in an assertion means the new value, so a second receiver's copy of `x` needs a name of its own
// to say that it equals `x`. For the receiver C it is x_C.
void equate_repeated_payloads(Draft& draft) {
  const auto repeats = [](const Edge& edge) { return edge.send() != nullptr && edge.send()->repeats; };
  if (std::ranges::none_of(draft.edges, repeats)) return;
  std::unordered_set<std::string> written;
  for (const Edge& edge : draft.edges) {
    for (Variable& variable : bound_by(draft, edge)) written.insert(std::move(variable.name));
  }
  for (Edge& edge : draft.edges) {
    if (!repeats(edge)) continue;
    Send& send = std::get<Send>(edge.action);
    std::vector<Term> equations;
    std::unordered_set<std::string> chosen;
    for (Variable& variable : send.payload) {
      if (has_one_value(variable)) continue;
      const Term original = Term::variable(variable);
      variable.name += "_" + draft.parts.roles[send.receiver];
      while (written.contains(variable.name) || !chosen.insert(variable.name).second) variable.name += '_';
      equations.push_back(equal(Term::variable(variable), original));
    }
    send.assertion = conjoin(equations);
  }
}

class VariableChecker {
 public:
  VariableChecker(Draft& draft, DiagnosticLog& log)
      : draft_(draft),
        scopes_(draft),
        log_(log),
        has_invariant_(draft.loops.size()),
        invariant_checked_at_(draft.nodes.size()) {}

  void run() {
    for (const NodeId node : scopes_.order()) {
      for (const EdgeId id : draft_.nodes[node].edges) {
        if (log_.full()) return;
        Edge& edge = draft_.edges[id];
        if (auto* send = std::get_if<Send>(&edge.action); send != nullptr && !send->repeats) check(*send, id);
        if (auto* iterate = std::get_if<Iterate>(&edge.action)) check(*iterate, edge);
      }
    }
  }

 private:
  void check(Send& send, EdgeId id) {
    const Edge& edge = draft_.edges[id];
    std::vector<Term> parts;
    Typing in_signature = typing(*send.signature_setting, scopes_.after(id), edge.source);
    for (std::size_t i = 0; i < send.payload.size(); ++i)
      parts.push_back(in_signature.refinement(send.signature->payload[i], send.payload[i]).value_or(Term()));
    Typing in_message = typing(*edge.place.setting, scopes_.after(id), edge.source);
    for (const ast::Expression& assertion : send.message->assertions)
      parts.push_back(in_message.assertion(assertion).value_or(Term()));
    send.assertion = conjoin(parts);
  }

  void check(Iterate& iterate, const Edge& edge) {
    const std::vector<LoopParameter>& parameters = draft_.loops[iterate.loop].loop.parameters;
    Typing before = typing(*iterate.setting, scopes_.at(edge.source), edge.source);
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      iterate.arguments.push_back(before.argument(*iterate.expressions[i], parameters[i].variable).value_or(Term()));
    }
    if (!invariant_checked_at_[edge.target]) check_invariant(iterate.loop, edge);
    invariant_checked_at_[edge.target] = true;
  }

  // In DOT, an iteration on the way to a message leads elsewhere than to the head, so this may happen several times.
  void check_invariant(LoopId id, const Edge& edge) {
    auto& [loop, state, setting, head] = draft_.loops[id];
    const std::size_t errors_before = log_.error_count();
    Typing after = typing(*setting, scopes_.at(edge.target), edge.target);
    std::vector<Term> parts;
    for (std::size_t i = 0; i < loop.parameters.size(); ++i) {
      parts.push_back(after.refinement(state->parameters[i].binding, loop.parameters[i].variable).value_or(Term()));
    }
    if (state->invariant) parts.push_back(after.assertion(*state->invariant).value_or(Term()));
    if (log_.error_count() > errors_before) return;
    const Term invariant = conjoin(parts);
    if (has_invariant_[id] && invariant != loop.invariant) {
      log_.error(edge.place.span(),
                 fmt::format("a variable in the invariant of {} has another sort here than at its other iterations",
                             in_quotes(loop.name)));
    }
    loop.invariant = invariant;
    has_invariant_[id] = true;
  }

  Typing typing(const Setting& setting, Scopes::Scope scope, NodeId node) {
    return {setting,
            [this, scope, node](const ast::Name& name, const Setting& at) { return find(name, at, scope, node); },
            log_};
  }

  std::optional<Term> find(const ast::Name& name, const Setting& setting, Scopes::Scope scope, NodeId node) {
    const auto [sort, confused] = scopes_.find(scope, name.text);
    if (sort != nullptr) return Term::variable({name.text, *sort});
    if (log_.full()) return std::nullopt;
    const Span span = setting.span(name.range);
    if (!scopes_.is_ever_bound(name.text)) {
      log_.error(span, "unknown variable " + in_quotes(name.text),
                 suggest_variable(name.text, scopes_.names_in(scope)));
      return std::nullopt;
    }
    const std::vector<std::pair<Sort, int>> bindings = bindings_before(node, name.text);
    if (confused) {
      const auto other =
          std::ranges::find_if(bindings, [&](const auto& binding) { return binding.first != bindings[0].first; });
      log_.error(span,
                 fmt::format("{} has two sorts here: {} from line {}, and {} from line {}", in_quotes(name.text),
                             bindings[0].first.name(), bindings[0].second, other->first.name(), other->second),
                 "give it one sort on every path, or rename one of them");
    } else if (bindings.empty()) {
      log_.error(span, in_quotes(name.text) + " is not bound yet", "it is bound only later, or on another branch");
    } else {
      log_.error(span, in_quotes(name.text) + " is not bound on every path to here",
                 fmt::format("line {} binds it, but some path does not go through that line", bindings[0].second));
    }
    return std::nullopt;
  }

  // The sort and line of each binding of a name that some path to the node has last, in the order written.
  std::vector<std::pair<Sort, int>> bindings_before(NodeId node, const std::string& name) {
    if (incoming_.empty()) {
      incoming_.resize(draft_.nodes.size());
      for (const NodeId source : scopes_.order()) {
        for (const EdgeId edge : draft_.nodes[source].edges) incoming_[draft_.edges[edge].target].push_back(edge);
      }
    }
    std::vector<std::pair<Sort, int>> found;
    std::vector<bool> seen(draft_.nodes.size());
    for (std::vector<NodeId> pending{node}; !pending.empty();) {
      const NodeId next = pending.back();
      pending.pop_back();
      for (const EdgeId id : incoming_[next]) {
        const Edge& edge = draft_.edges[id];
        const std::vector<Variable> bound = bound_by(draft_, edge);
        if (const auto variable = std::ranges::find(bound, name, &Variable::name); variable != bound.end()) {
          found.emplace_back(variable->sort, edge.place.span().line);
        } else if (!seen[edge.source]) {
          seen[edge.source] = true;
          pending.push_back(edge.source);
        }
      }
    }
    std::ranges::stable_sort(found, {}, [](const auto& binding) { return binding.second; });
    return found;
  }

  Draft& draft_;
  Scopes scopes_;
  DiagnosticLog& log_;
  std::vector<bool> has_invariant_;         // by loop
  std::vector<bool> invariant_checked_at_;  // by node
  std::vector<std::vector<EdgeId>> incoming_;
};

}  // namespace

void check_variables(Draft& draft, DiagnosticLog& log) {
  equate_repeated_payloads(draft);
  VariableChecker(draft, log).run();
}

}  // namespace pavane::building
