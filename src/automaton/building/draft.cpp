#include "automaton/building/draft.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_set>

namespace pavane::building {
namespace {

// Appends the nodes that `start` reaches and that are not yet seen.
void add_postorder(const Draft& draft, NodeId start, std::vector<bool>& seen, std::vector<NodeId>& order) {
  std::vector<std::pair<NodeId, std::size_t>> path{{start, 0}};
  seen[start] = true;
  while (!path.empty()) {
    auto& [node, taken] = path.back();
    const std::vector<EdgeId>& edges = draft.nodes[node].edges;
    if (taken == edges.size()) {
      order.push_back(node);
      path.pop_back();
    } else if (const NodeId next = draft.edges[edges[edges.size() - ++taken]].target; !seen[next]) {
      seen[next] = true;
      path.emplace_back(next, 0);
    }
  }
}

}  // namespace

NodeId Draft::add_node(Place place) {
  nodes.push_back({place});
  return static_cast<NodeId>(nodes.size() - 1);
}

EdgeId Draft::add_edge(Edge edge) {
  const auto id = static_cast<EdgeId>(edges.size());
  nodes[edge.source].edges.push_back(id);
  edges.push_back(std::move(edge));
  return id;
}

LoopId Draft::add_loop(const ast::Name& name, const ast::LoopState& state, const Setting& setting, NodeId head,
                       std::vector<std::vector<RoleId>> trackers, DiagnosticLog& log) {
  std::vector<const ast::Binding*> bindings;
  for (const ast::Parameter& parameter : state.parameters) bindings.push_back(&parameter.binding);
  std::vector<Variable> variables = declare_variables(bindings, setting, log);
  Loop loop{.name = name.text, .span = setting.span(name.range)};
  for (std::size_t i = 0; i < variables.size(); ++i) {
    loop.parameters.push_back(
        {std::move(variables[i]), std::move(trackers[i]), setting.span(bindings[i]->variable->range)});
  }
  loops.push_back({std::move(loop), &state, &setting, head});
  return static_cast<LoopId>(loops.size() - 1);
}

void Draft::add_let(NodeId source, NodeId target, Place place, const ast::Binding& definition, DiagnosticLog& log) {
  const Setting& setting = *place.setting;
  const std::string name = declared_name(definition, setting, log);
  Loop loop{.name = "let " + name, .span = place.span(), .kind = Loop::Let};
  loop.parameters.push_back({{name, sort_of(definition, setting, log)}, {}, setting.span(definition.variable->range)});
  loops.push_back({std::move(loop), nullptr, &setting, target, &definition});
  add_edge({source, target, place, Iterate{static_cast<LoopId>(loops.size() - 1), {definition.value.get()}, &setting}});
}

void Draft::add_silent_step(NodeId source, NodeId target, Place place, Loop loop, NodeId exit) {
  loop.span = place.span();
  loops.push_back({std::move(loop), nullptr, place.setting, exit});
  add_edge({source, target, place, Iterate{static_cast<LoopId>(loops.size() - 1), {}, place.setting}});
}

void Draft::add_iteration(NodeId source, NodeId target, Place place, Iterate iterate, DiagnosticLog& log) {
  const Loop& loop = loops[iterate.loop].loop;
  if (iterate.expressions.size() != loop.parameters.size()) {
    constexpr std::size_t kMostNamed = 12;
    std::vector<std::string_view> names;
    for (std::size_t i = 0; i < std::min(loop.parameters.size(), kMostNamed); ++i)
      names.push_back(loop.parameters[i].variable.name);
    log.error(
        place.span(),
        fmt::format("{} has {}, but is given {}", in_quotes(loop.name), count_of(loop.parameters.size(), "parameter"),
                    count_of(iterate.expressions.size(), "argument")),
        names.empty()
            ? ""
            : fmt::format("give a value for each, in order: [{}{}], or name those that change: [{} := ...]",
                          fmt::join(names, ", "), names.size() < loop.parameters.size() ? ", ..." : "", names[0]));
  }
  add_edge({source, target, place, std::move(iterate)});
}

bool Draft::leads_to(NodeId from, NodeId to) const {
  std::unordered_set<NodeId> seen{from};
  for (std::vector<NodeId> pending{from}; !pending.empty() && !seen.contains(to);) {
    const NodeId node = pending.back();
    pending.pop_back();
    for (const EdgeId id : nodes[node].edges) {
      if (seen.insert(edges[id].target).second) pending.push_back(edges[id].target);
    }
  }
  return seen.contains(to);
}

std::vector<NodeId> Draft::reverse_postorder() const {
  std::vector<bool> seen(nodes.size());
  std::vector<NodeId> order;
  add_postorder(*this, initial, seen, order);
  std::ranges::reverse(order);
  return order;
}

std::vector<const ast::Expression*> all_values(const std::vector<ast::ArgumentGroup>& groups) {
  std::vector<const ast::Expression*> values;
  for (const ast::ArgumentGroup& group : groups) {
    for (const ast::Argument& argument : group.values) values.push_back(&argument.value);
  }
  return values;
}

void expect_no_arguments(std::string_view loop, const std::vector<ast::ArgumentGroup>& arguments, Place place,
                         DiagnosticLog& log) {
  if (const std::size_t given = all_values(arguments).size(); given > 0)
    log.error(place.span(),
              fmt::format("{} has no parameters, but is given {}", in_quotes(loop), count_of(given, "argument")));
}

void declare_property(const ast::Property& property, std::unordered_set<std::string_view>& taken,
                      const Setting& setting, DiagnosticLog& log) {
  if (taken.insert(property.name.text).second) return;
  log.error(setting.span(property.name.range),
            fmt::format("the property {} is declared twice", in_quotes(property.name.text)), "rename one of them");
}

void report_self_send(const ast::Name& receiver, const Setting& setting, DiagnosticLog& log) {
  log.error(setting.span(receiver.range), in_quotes(receiver.text) + " cannot send to itself",
            "a message goes from one role to another");
}

void warn_of_unreachable(const Draft& draft, std::string_view message, std::string_view hint, DiagnosticLog& log) {
  std::vector<bool> seen(draft.nodes.size());
  std::vector<NodeId> unused;
  add_postorder(draft, draft.initial, seen, unused);
  for (const Edge& edge : draft.edges) {
    if (seen[edge.source]) continue;
    const Node& source = draft.nodes[edge.source];
    log.warn((source.chooser ? source.place : edge.place).span(), std::string(message), std::string(hint));
    add_postorder(draft, edge.source, seen, unused);
  }
}

}  // namespace pavane::building
