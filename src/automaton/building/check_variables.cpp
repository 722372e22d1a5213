#include <fmt/format.h>

#include <algorithm>

#include "automaton/building/misreadings.hpp"
#include "automaton/building/resolve_property.hpp"
#include "automaton/building/scopes.hpp"
#include "automaton/building/steps.hpp"
#include "support/limits/input.hpp"

namespace pavane::building {
namespace {

bool has_one_value(const Variable& variable) { return variable.sort.kind == Sort::Unit; }

// A payload name in an assertion means the new value, so a second receiver's copy of `x` needs a name of its own
// to say that it equals `x`. For the receiver C it is x_C.
void rename_repeated_payloads(Draft& draft) {
  const auto repeats = [](const Edge& edge) { return edge.send() != nullptr && edge.send()->repeats; };
  if (std::ranges::none_of(draft.edges, repeats)) return;
  const std::unordered_set<std::string> written = names_in_use(draft);
  for (Edge& edge : draft.edges) {
    if (!repeats(edge)) continue;
    Send& send = std::get<Send>(edge.action);
    std::unordered_set<std::string> chosen;
    for (Variable& variable : send.payload) {
      if (has_one_value(variable)) continue;
      variable.name += "_" + draft.parts.roles[send.receiver];
      while (written.contains(variable.name) || !chosen.insert(variable.name).second) variable.name += '_';
    }
  }
}

void note_indexings(Edge& edge, EdgeIndexing::Time time, std::vector<Indexing> indexings) {
  for (Indexing& indexing : indexings) edge.indexings.push_back({time, std::move(indexing)});
}

class VariableChecker {
 public:
  VariableChecker(Draft& draft, Allowance& allowance, DiagnosticLog& log)
      : draft_(draft), scopes_(draft), allowance_(allowance), log_(log), has_invariant_(draft.loops.size()) {}

  void run() {
    scopes_.propagate(draft_, [this](EdgeId id, Scopes::Scope scope) { infer_sorts(draft_.edges[id], scope); });
    for (const NodeId node : scopes_.order()) {
      for (const EdgeId id : draft_.nodes[node].edges) {
        if (log_.full()) return;
        Edge& edge = draft_.edges[id];
        if (auto* send = std::get_if<Send>(&edge.action)) send->repeats ? equate(*send) : check(*send, id);
        if (auto* iterate = std::get_if<Iterate>(&edge.action)) check(*iterate, edge);
        for (Claim& claim : edge.claims) check(claim, id);
      }
    }
    for (const DraftProperty& property : draft_.properties) resolve(property);
  }

 private:
  // Of the variables that have no type but that of their value. Errors wait until the scopes are settled.
  void infer_sorts(Edge& edge, Scopes::Scope scope) {
    const auto infer = [](const ast::Binding& binding, const Setting& setting, VariableScope variables) {
      DiagnosticLog unheard;
      variables.missing = [](const ast::Name&, const Setting&) { return std::nullopt; };
      const auto value = Typing(setting, std::move(variables), unheard).term(*binding.value);
      return value ? value->sort() : faulty_sort();
    };
    if (const Iterate* iterate = edge.iterate()) {
      DraftLoop& let = draft_.loops[iterate->loop];
      if (let.definition != nullptr && let.definition->sort.text.empty())
        let.loop.parameters[0].variable.sort = infer(*let.definition, *let.setting, variables(scope, edge.source));
    }
    auto* send = std::get_if<Send>(&edge.action);
    for (std::size_t i = 0; send != nullptr && i < send->payload.size(); ++i) {
      const ast::Binding& field = send->signature->payload[i];
      if (!field.sort.text.empty()) continue;
      send->payload[i].sort = send->repeats
                                  ? draft_.edges[*send->repeats].send()->payload[i].sort
                                  : infer(field, *send->signature_setting, seen_by_field(*send, i, scope, edge.source));
    }
  }

  void equate(Send& repeated) {
    const std::vector<Variable>& originals = draft_.edges[*repeated.repeats].send()->payload;
    std::vector<Term> equations;
    equations.reserve(originals.size());
    for (std::size_t i = 0; i < originals.size(); ++i)
      equations.push_back(equal(Term::variable(repeated.payload[i]), Term::variable(originals[i])));
    repeated.assertion = conjoin(equations);
  }

  void check(Send& send, EdgeId id) {
    if (send.payload.empty() && send.message->assertions.empty()) return;
    Edge& edge = draft_.edges[id];
    const Scopes::Scope before = scopes_.at(edge.source);
    VariableScope after = variables(scopes_.after(id), edge.source);
    after.previous = [&](const std::string& name) { return previous(send, name, before); };
    send.previous.clear();
    Conjunction all;
    Typing in_signature(*send.signature_setting, after, log_);
    for (std::size_t i = 0; i < send.payload.size(); ++i) {
      const ast::Binding& field = send.signature->payload[i];
      if (field.value) {
        Typing in_field(*send.signature_setting, seen_by_field(send, i, before, edge.source), log_);
        const auto value = given_value(in_field, field, *field.value, send.payload[i], "field");
        all.add(value ? std::optional(equal(Term::variable(send.payload[i]), *value)) : std::nullopt, in_field);
      }
      all.add(in_signature.refinement(field, send.payload[i]), in_signature);
    }
    Typing in_message(*edge.place.setting, after, log_);
    for (const ast::Expression& assertion : send.message->assertions)
      all.add(in_message.assertion(assertion), in_message);
    send.assertion = charged(all.term(), edge.place);
    note_indexings(edge, EdgeIndexing::Within, std::move(all.indexings));
    warn_of_misread_message(
        send, *edge.place.setting, [&](const std::string& name) { return find(name, before).has_value(); }, log_);
  }

  // Where no type is written, a faulty sort comes of an error in the value, which is logged only now.
  static std::optional<Term> given_value(Typing& typing, const ast::Binding& binding, const ast::Expression& value,
                                         const Variable& variable, std::string_view noun) {
    if (!binding.sort.text.empty() || !is_faulty(variable.sort)) return typing.value_for(value, variable, noun);
    return typing.term(value) ? typing.value_for(value, {variable.name, Sort::Unit}, noun) : std::nullopt;
  }

  // A field's value sees the fields before it, and the scope before the message.
  VariableScope seen_by_field(Send& send, std::size_t field, Scopes::Scope before, NodeId node) {
    VariableScope scope = variables(before, node);
    scope.previous = [this, &send, before](const std::string& name) { return previous(send, name, before); };
    scope.find = [this, &send, field, before](const std::string& name) {
      const auto earlier = send.payload.begin() + static_cast<std::ptrdiff_t>(field);
      const auto found = std::ranges::find(send.payload.begin(), earlier, name, &Variable::name);
      return found != earlier ? Term::variable(*found) : previous(send, name, before);
    };
    return scope;
  }

  std::optional<Term> previous(Send& send, const std::string& name, Scopes::Scope before) const {
    auto value = find(name, before);
    if (!value || std::ranges::count(send.payload, name, &Variable::name) == 0) return value;
    if (std::ranges::count(send.previous, value->as_variable()) == 0) send.previous.push_back(value->as_variable());
    return Term::variable(previous_of(value->as_variable()));
  }

  void check(Iterate& iterate, Edge& edge) {
    const DraftLoop& loop = draft_.loops[iterate.loop];
    const Scopes::Scope scope = scopes_.at(edge.source);
    Typing before(*iterate.setting, variables(scope, edge.source), log_);
    for (std::size_t i = 0; i < loop.loop.parameters.size(); ++i) {
      const Variable& parameter = loop.loop.parameters[i].variable;
      const auto argument = iterate.expressions[i] == nullptr
                                ? kept_value(parameter, edge)
                                : given_value(before, loop.binding(i), *iterate.expressions[i], parameter,
                                              loop.state == nullptr ? "variable" : "parameter");
      iterate.arguments.push_back(charged(argument.value_or(Term()), edge.place));
    }
    note_indexings(edge, EdgeIndexing::Before, before.take_indexings());
    // A `let` leads on to a node that other paths share, but only its own path counts for its type.
    const auto id = static_cast<EdgeId>(&edge - draft_.edges.data());
    if (loop.state == nullptr) return check_let_type(iterate.loop, id);
    if (edge.target != loop.head) {
      std::ranges::move(check_invariant(iterate.loop, edge, scopes_.after(id)), std::back_inserter(edge.indexings));
      return;
    }
    const auto [entry, fresh] = at_head_.try_emplace(loop.head);
    if (fresh) entry->second = check_invariant(iterate.loop, edge, scopes_.at(loop.head));
    std::ranges::copy(entry->second, std::back_inserter(edge.indexings));
  }

  // The name is the parameter's, even where it would otherwise be a constant's or the index of a range.
  std::optional<Term> kept_value(const Variable& parameter, const Edge& edge) {
    const Setting undeclared{.file = edge.place.setting->file, .called_from = edge.place.setting->called_from};
    return Typing(undeclared, variables(scopes_.at(edge.source), edge.source), log_)
        .value_for({.kind = ast::Expression::Variable, .range = edge.place.range, .text = parameter.name}, parameter,
                   "parameter");
  }

  // A type that is written is an invariant.
  void check_let_type(LoopId id, EdgeId edge) {
    DraftLoop& let = draft_.loops[id];
    if (let.definition == nullptr || let.definition->sort.text.empty()) return;
    Typing after(*let.setting, variables(scopes_.after(edge), draft_.edges[edge].source), log_);
    let.loop.invariant = charged(after.refinement(*let.definition, let.loop.parameters[0].variable).value_or(Term()),
                                 draft_.edges[edge].place);
    note_indexings(draft_.edges[edge], EdgeIndexing::Within, after.take_indexings());
  }

  // In DOT, an iteration may lead elsewhere than to the head, so this may happen several times.
  std::vector<EdgeIndexing> check_invariant(LoopId id, const Edge& edge, Scopes::Scope scope) {
    auto& [loop, state, setting, head, definition] = draft_.loops[id];
    Typing after(*setting, variables(scope, edge.target), log_);
    Conjunction all;
    for (std::size_t i = 0; i < loop.parameters.size(); ++i)
      all.add(after.refinement(state->parameters[i].binding, loop.parameters[i].variable), after);
    if (state->invariant) all.add(after.assertion(*state->invariant), after);
    std::vector<Term> measure;
    for (const ast::Expression& written : state->measure)
      measure.push_back(after.value_for(written, {"decreases", Sort::Int}, "measure after").value_or(Term()));
    if (all.failed) return {};
    const Term invariant = charged(all.term(), edge.place);
    if (has_invariant_[id] && (invariant != loop.invariant || measure != loop.measure.terms)) {
      log_.error(edge.place.span(),
                 fmt::format("a variable in the invariant of {} has another sort here than at its other iterations",
                             in_quotes(loop.name)));
    }
    loop.invariant = invariant;
    if (!measure.empty()) {
      const ByteRange range{state->measure.front().range.begin, state->measure.back().range.end};
      loop.measure = {std::move(measure), setting->written(range), setting->span(range)};
    }
    has_invariant_[id] = true;
    Edge evaluated;
    note_indexings(evaluated, EdgeIndexing::Within, std::move(all.indexings));
    note_indexings(evaluated, EdgeIndexing::After, after.take_indexings());
    return std::move(evaluated.indexings);
  }

  void check(Claim& claim, EdgeId id) {
    Typing after(*claim.place.setting, variables(scopes_.after(id), draft_.edges[id].source), log_);
    claim.condition = charged(after.assertion(*claim.written).value_or(Term()), claim.place);
    claim.indexings = after.take_indexings();
  }

  void resolve(const DraftProperty& property) {
    PropertyScope scope{*property.setting, property.roles};
    for (EdgeId id = property.first_edge; id < std::min<std::size_t>(property.end_edge, draft_.edges.size()); ++id) {
      const Send* send = draft_.edges[id].send();
      if (send != nullptr && scopes_.is_reached(id))
        scope.messages.push_back({id, send->tag, send->sender, send->receiver});
    }
    // A call that is never reached has no runs to speak of.
    if (scope.messages.empty() && property.setting->called_from) return;
    scope.variables_after = [this](EdgeId id) {
      VariableScope after = variables(scopes_.after(id), draft_.edges[id].source);
      after.missing = [this, id, unknown = after.missing](const ast::Name& name, const Setting& setting) {
        if (!scopes_.is_ever_bound(name.text)) return unknown(name, setting);
        const Edge& edge = draft_.edges[id];
        log_.error(setting.span(name.range),
                   fmt::format("{} is not in scope at the {} of line {}", in_quotes(name.text),
                               in_quotes(edge.send()->tag), edge.place.span().line),
                   "'where' may mention the payload, and what is in scope at every message that the event matches");
        return std::optional<Term>();
      };
      return after;
    };
    scope.evaluates = [this](EdgeId id, Indexing indexing) {
      draft_.edges[id].indexings.push_back({EdgeIndexing::After, std::move(indexing)});
    };
    auto resolved = resolve_property(*property.tree, scope, log_);
    if (!resolved) return;
    for (const EventSet* events : {&resolved->first, &resolved->second}) {
      for (const EventSet::Match& match : events->matches)
        charged(match.where, {property.setting, property.tree->range});
    }
    draft_.parts.properties.push_back(std::move(*resolved));
  }

  Term charged(Term term, Place place) {
    if (term.size() > allowance_.nodes) {
      log_.error(place.span(), fmt::format("the file grows too large once its functions and types are written out: the "
                                           "limit is {} operations",
                                           limits::kAllExpandedNodes));
      throw Refused{};
    }
    allowance_.nodes -= term.size();
    return term;
  }

  VariableScope variables(Scopes::Scope scope, NodeId node) {
    return {
        [this, scope](const std::string& name) { return find(name, scope); },
        [this, scope, node](const ast::Name& name, const Setting& at) { return report_missing(name, at, scope, node); },
        {},
        [this](const std::string& name) { return scopes_.is_family(name); }};
  }

  std::optional<Term> find(const std::string& name, Scopes::Scope scope) const {
    const Sort* sort = scopes_.find(scope, name).sort;
    return sort == nullptr ? std::nullopt : std::optional(Term::variable({name, *sort}));
  }

  std::optional<Term> report_missing(const ast::Name& name, const Setting& setting, Scopes::Scope scope, NodeId node) {
    const bool confused = scopes_.find(scope, name.text).confused;
    if (log_.full()) return std::nullopt;
    const Span span = setting.span(name.range);
    if (!scopes_.is_ever_bound(name.text)) {
      log_.error(span, "unknown variable " + in_quotes(name.text),
                 suggest_variable(name.text, setting.values_among(scopes_.names_in(scope))));
      return std::nullopt;
    }
    const std::vector<std::pair<Sort, int>> bindings = bindings_before(node, name.text);
    if (std::ranges::any_of(bindings, [](const auto& binding) { return is_faulty(binding.first); }))
      return std::nullopt;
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
  Allowance& allowance_;
  DiagnosticLog& log_;
  std::vector<bool> has_invariant_;  // by loop
  std::unordered_map<NodeId, std::vector<EdgeIndexing>> at_head_;
  std::vector<std::vector<EdgeId>> incoming_;
};

}  // namespace

void check_variables(Draft& draft, Allowance& allowance, DiagnosticLog& log) {
  rename_repeated_payloads(draft);
  VariableChecker(draft, allowance, log).run();
}

}  // namespace pavane::building
