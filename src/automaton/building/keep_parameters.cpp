// A parameter that a `continue` does not name keeps the value that it had at the loop's head. Where something has bound
// its name again on the way, that value has to be saved under another.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "automaton/building/scopes.hpp"
#include "automaton/building/steps.hpp"

namespace pavane::building {
namespace {

// For an edge that binds the name.
bool forwards(const Edge& edge, const std::string& name) {
  const Send* send = edge.send();
  // The index of a range stands over a variable of its name.
  if (send == nullptr || send->signature_setting->constants.contains(name)) return false;
  const auto position = std::ranges::find(send->payload, name, &Variable::name) - send->payload.begin();
  const auto& value = send->signature->payload[static_cast<std::size_t>(position)].value;
  return value && value->kind == ast::Expression::Variable && value->text == name;
}

class ParameterKeeper {
 public:
  ParameterKeeper(Draft& draft, DiagnosticLog& log) : draft_(draft), log_(log) {}

  void run() {
    std::map<std::pair<LoopId, std::size_t>, std::vector<EdgeId>> keepers;
    for (EdgeId id = 0; id < draft_.edges.size(); ++id) {
      const Iterate* iterate = draft_.edges[id].iterate();
      for (std::size_t i = 0; iterate != nullptr && i < iterate->expressions.size(); ++i) {
        if (iterate->expressions[i] == nullptr) keepers[{iterate->loop, i}].push_back(id);
      }
    }
    if (keepers.empty()) return;
    incoming_.resize(draft_.nodes.size());
    for (EdgeId id = 0; id < draft_.edges.size(); ++id) {
      incoming_[draft_.edges[id].target].push_back(id);
      for (Variable& variable : bound_by(draft_, draft_.edges[id])) binders_[std::move(variable.name)].push_back(id);
    }
    std::erase_if(keepers,
                  [&](const auto& entry) { return !is_hidden(entry.first.first, entry.first.second, entry.second); });
    names_ = names_in_use(draft_);
    for (const auto& [parameter, edges] : keepers) save(parameter.first, parameter.second, edges);
  }

 private:
  bool is_hidden(LoopId loop, std::size_t index, const std::vector<EdgeId>& keepers) {
    const std::string& name = draft_.loops[loop].loop.parameters[index].variable.name;
    const std::vector<EdgeId>& binders = binders_[name];
    const auto is_own = [&](EdgeId id) {
      return draft_.edges[id].iterate() != nullptr && draft_.edges[id].iterate()->loop == loop;
    };
    if (std::ranges::all_of(binders, is_own)) return false;
    std::unordered_set<NodeId> seen;
    for (std::vector<EdgeId> pending = keepers; !pending.empty();) {
      const NodeId node = draft_.edges[pending.back()].source;
      pending.pop_back();
      if (!seen.insert(node).second) continue;
      for (const EdgeId id : incoming_[node]) {
        if (is_own(id)) continue;
        if (!std::ranges::binary_search(binders, id) || forwards(draft_.edges[id], name)) {
          pending.push_back(id);
        } else if (draft_.parts.reorderable) {
          return true;
        } else {
          log_.error(draft_.edges[keepers.front()].place.span(),
                     fmt::format("{} cannot keep its value, since line {} binds that name again", in_quotes(name),
                                 draft_.edges[id].place.span().line),
                     "give it a value here, or rename one of them");
          return false;
        }
      }
    }
    return false;
  }

  // Puts `let n_L = n;` at the start of the loop's body.
  void save(LoopId id, std::size_t index, const std::vector<EdgeId>& keepers) {
    const Variable parameter = draft_.loops[id].loop.parameters[index].variable;
    std::string name = parameter.name + "_" + draft_.loops[id].loop.name;
    while (!names_.insert(name).second) name += '_';
    const NodeId head = draft_.loops[id].head;
    const Place place = draft_.nodes[head].place;
    const auto variable = [&](const std::string& text) {
      return std::make_shared<const ast::Expression>(
          ast::Expression{.kind = ast::Expression::Variable, .range = place.range, .text = text});
    };
    const ast::Binding& saved = draft_.made_up.emplace_back(
        ast::Binding{.variable = ast::Name{name, place.range}, .value = variable(parameter.name)});
    const NodeId body = draft_.add_node(place);
    std::swap(draft_.nodes[head].edges, draft_.nodes[body].edges);
    for (const EdgeId edge : draft_.nodes[body].edges) draft_.edges[edge].source = body;
    draft_.add_let(head, body, place, saved, log_);
    draft_.loops.back().loop.is_written = false;
    const ast::Binding& restored = draft_.made_up.emplace_back(ast::Binding{.value = variable(name)});
    for (const EdgeId edge : keepers)
      std::get<Iterate>(draft_.edges[edge].action).expressions[index] = restored.value.get();
  }

  Draft& draft_;
  DiagnosticLog& log_;
  std::vector<std::vector<EdgeId>> incoming_;
  std::unordered_map<std::string, std::vector<EdgeId>> binders_;
  std::unordered_set<std::string> names_;
};

}  // namespace

void keep_parameters(Draft& draft, DiagnosticLog& log) { ParameterKeeper(draft, log).run(); }

}  // namespace pavane::building
