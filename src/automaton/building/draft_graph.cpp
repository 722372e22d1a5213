// Drafts an automaton written in DOT. Its nodes keep their numbers.
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>

#include "automaton/building/arguments.hpp"
#include "automaton/building/steps.hpp"
#include "support/limits/input.hpp"
#include "syntax/parse.hpp"
#include "syntax/pragmas.hpp"

namespace pavane::building {
namespace {

// What a node's `rec` attribute declares.
struct LoopHead {
  std::string_view name;
  NodeId node = 0;
  std::optional<LoopId> loop;  // none for a plain cycle
  bool is_aside = false;       // the node has no edges, so it only declares a loop that has no head, or many
};

bool is_assert(const ast::Statement& step) { return std::holds_alternative<ast::Assert>(step.form); }

// The last that is no `assert`, or else the first.
const ast::Statement& main_step(const ast::EdgeLabel& label) {
  return *std::find_if_not(label.steps.rbegin(), label.steps.rend() - 1, is_assert);
}

class GraphDrafter {
 public:
  GraphDrafter(const ast::DotGraph& graph, const Namespace* names, Draft& draft, Allowance& allowance,
               DiagnosticLog& log)
      : graph_(graph),
        draft_(draft),
        allowance_(allowance),
        log_(log),
        setting_(draft.settings.emplace_back(Setting{.file = graph.file, .names = names, .in_dot = true})),
        errors_before_(log.error_count()) {}

  void run() {
    for (const ast::DotNode& node : graph_.nodes)
      draft_.nodes[draft_.add_node({&setting_, node.range})].name = node.name;
    read_settings();
    const std::vector<const ast::EdgeLabel*> labels = read_labels();
    find_initial();
    if (failed()) return;
    std::vector<bool> is_aside(graph_.nodes.size(), true);
    for (const ast::DotEdge& edge : graph_.edges) is_aside[edge.source] = is_aside[edge.target] = false;
    for (NodeId node = 0; node < graph_.nodes.size(); ++node) read_loop(node, is_aside[node]);
    if (failed()) return;
    check_entry(draft_.initial, draft_.nodes[draft_.initial].place);
    for (std::size_t i = 0; i < labels.size() && !log_.full(); ++i) {
      if (labels[i] != nullptr) add_edge(graph_.edges[i], *labels[i]);
    }
    check_iterations_stand_alone();
    mark_further_rounds();
    read_properties();
    if (failed()) return;
    warn_of_unreachable(draft_, "this edge cannot be reached from the initial state, and is not checked",
                        fmt::format("the initial state is {}; an edge with no label points at another",
                                    in_quotes(draft_.nodes[draft_.initial].name)),
                        log_);
  }

 private:
  bool failed() const { return log_.error_count() > errors_before_; }

  void read_settings() {
    draft_.parts.name = graph_.name;
    draft_.parts.span = setting_.span(graph_.range);
    const auto names = [&](const ast::DotValue& list) {
      return (list ? parse_name_list(*list, log_) : std::nullopt).value_or(std::vector<ast::Name>{});
    };
    draft_.parts.receiver_validates = interpret_pragmas(names(graph_.pragmas), graph_.file, log_).receiver_validates;
    for (const ast::Name& name : names(graph_.roles)) {
      if (!add_role(name))
        log_.error(setting_.span(name.range), fmt::format("the role {} is declared twice", in_quotes(name.text)));
    }
  }

  bool add_role(const ast::Name& name) {
    const bool fresh = roles_.try_emplace(name.text, roles_.size()).second;
    if (fresh) draft_.parts.roles.push_back(name.text);
    return fresh;
  }

  RoleId role(const ast::Name& name) {
    if (const auto found = roles_.find(name.text); found != roles_.end()) return found->second;
    if (!log_.full())
      log_.error(setting_.span(name.range),
                 fmt::format("{} is not a role of {}", in_quotes(name.text), in_quotes(draft_.parts.name)),
                 suggest_among(name.text, draft_.parts.roles, "roles"));
    return 0;
  }

  // A default attribute is read again for each node or edge that has it.
  void charge(const Excerpt& text) {
    if (text.text().size() > allowance_.inlined_bytes) {
      log_.error(text.span(),
                 fmt::format("the file grows too large when this is written out: the limit is {} MB of labels",
                             limits::kInlinedBytes >> 20));
      throw Refused{};
    }
    if (log_.full()) throw Refused{};
    allowance_.inlined_bytes -= text.text().size();
  }

  // One for each edge, and null for an edge with none.
  std::vector<const ast::EdgeLabel*> read_labels() {
    std::vector<const ast::EdgeLabel*> labels;
    for (const ast::DotEdge& edge : graph_.edges) {
      if (edge.label) charge(*edge.label);
      auto label = edge.label ? parse_edge_label(*edge.label, log_) : std::nullopt;
      labels.push_back(label ? &draft_.edge_labels.emplace_back(std::move(*label)) : nullptr);
      const auto* message = label ? std::get_if<ast::Message>(&main_step(*labels.back()).form) : nullptr;
      if (message == nullptr || graph_.roles) continue;
      add_role(message->sender);
      add_role(message->receivers.front());
    }
    return labels;
  }

  void find_initial() {
    if (graph_.edges.empty())
      return log_.error(draft_.parts.span, "the graph has no edges", "an edge reads q0 -> q1 [label=\"A -> B: m\"]");
    draft_.initial = graph_.edges.front().source;
    const ast::DotEdge* marker = nullptr;
    for (const ast::DotEdge& edge : graph_.edges) {
      if (edge.label) continue;
      if (marker != nullptr) {
        log_.error(setting_.span(edge.range), "this edge has no label",
                   fmt::format("only the edge to the initial state has none, and that is on line {}",
                               graph_.file->line_of(marker->range.begin)));
        continue;
      }
      marker = &edge;
      draft_.initial = edge.target;
    }
    const auto touches_marker = [&](const ast::DotEdge& edge) {
      return edge.label && (edge.source == marker->source || edge.target == marker->source);
    };
    if (marker != nullptr && std::ranges::any_of(graph_.edges, touches_marker)) {
      log_.warn(setting_.span(marker->range),
                fmt::format("this edge has no label, so it only marks {} as the initial state",
                            in_quotes(graph_.nodes[marker->target].name)),
                "if it is a transition, give it a label");
    }
  }

  void read_loop(NodeId node, bool is_aside) {
    const ast::DotValue& text = graph_.nodes[node].rec;
    if (text) charge(*text);
    auto parsed = text ? parse_loop_label(*text, log_) : std::nullopt;
    if (!parsed) return;
    const auto& [name, state] = draft_.loop_labels.emplace_back(std::move(*parsed));
    std::vector<std::vector<RoleId>> trackers;
    for (const ast::Parameter& parameter : state.parameters) {
      std::vector<RoleId>& roles = trackers.emplace_back();
      for (const ast::Name& tracker : parameter.trackers)
        roles.push_back(role({spelt(tracker, setting_, log_), tracker.range}));
      if (parameter.initial) {
        log_.error(setting_.span(parameter.initial->range), "in DOT, a parameter gets its first value from an edge",
                   fmt::format("enter the loop by [label=\"continue {} [VALUE]\"]", name.text));
      }
    }
    LoopHead head{name.text, node, std::nullopt, is_aside};
    if (!state.empty()) head.loop = draft_.add_loop(name, state, setting_, node, std::move(trackers), log_);
    heads_.emplace(node, head);
    heads_by_name_[name.text].push_back(head);
  }

  void add_edge(const ast::DotEdge& edge, const ast::EdgeLabel& label) {
    const ast::Statement& last = main_step(label);
    const auto before = static_cast<std::size_t>(&last - label.steps.data());
    const bool sends = std::holds_alternative<ast::Message>(last.form);
    if (!sends && before > 0) {
      return log_.error(setting_.span(label.steps[1].range), "two steps in a row need a state between them",
                        "give each 'continue', 'let' or 'assert' an edge of its own");
    }
    if (draft_.nodes[edge.source].edges.empty()) draft_.nodes[edge.source].place.range = last.range;
    const std::size_t edges_before = draft_.edges.size();
    if (sends) {
      draft_.nodes[edge.source].is_choice = true;
      NodeId from = edge.source;
      for (std::size_t i = 0; i < before; ++i) {
        const NodeId to = draft_.add_node({&setting_, label.steps[i].range});
        add_step(std::exchange(from, to), to, label.steps[i], false);
      }
      add_message(from, edge, last);
    } else {
      lone_iterations_.push_back(&edge);
      add_step(edge.source, edge.target, last, true);
    }
    for (std::size_t i = before + 1; i < label.steps.size() && draft_.edges.size() > edges_before; ++i)
      draft_.edges.back().claims.push_back(claim(label.steps[i]));
  }

  Claim claim(const ast::Statement& step) const {
    return {&std::get<ast::Assert>(step.form).condition, {&setting_, step.range}};
  }

  void add_step(NodeId from, NodeId to, const ast::Statement& step, bool alone) {
    if (std::holds_alternative<ast::Continue>(step.form)) return add_iteration(from, to, step, alone);
    const Place place{&setting_, step.range};
    check_entry(to, place);
    if (const auto* let = std::get_if<ast::Let>(&step.form)) return draft_.add_let(from, to, place, let->binding, log_);
    draft_.add_edge({from, to, place, Jump{}, {claim(step)}});
  }

  void add_message(NodeId from, const ast::DotEdge& edge, const ast::Statement& step) {
    const auto& message = std::get<ast::Message>(step.form);
    const ast::Name& receiver = message.receivers.front();
    const Place place{&setting_, step.range};
    if (receiver.text == message.sender.text) report_self_send(receiver, setting_, log_);
    check_entry(edge.target, place);
    draft_.add_edge({from, edge.target, place,
                     Send{role(message.sender), role(receiver), message.signature.tag.text,
                          declare_variables(message.signature.payload, setting_, log_), &message, &message.signature,
                          &setting_, std::nullopt, origin(edge)}});
  }

  void add_iteration(NodeId from, NodeId to, const ast::Statement& step, bool alone) {
    const auto& [name, arguments] = std::get<ast::Continue>(step.form);
    const Place place{&setting_, step.range};
    const LoopHead* head = find_loop(name, alone ? std::optional(to) : std::nullopt);
    if (head == nullptr) return;
    if (alone && from == to)
      return log_.error(place.span(), "this loop can come round with no message",
                        "put an interaction before the 'continue'");
    if (to != head->node) check_entry(to, place);
    if (head->loop) {
      if (to != head->node) charge(*graph_.nodes[head->node].rec);
      return draft_.add_iteration(
          from, to, place,
          {*head->loop, arrange_arguments(arguments, draft_.loops[*head->loop], setting_, log_), &setting_}, log_);
    }
    expect_no_arguments(name.text, arguments, place, log_);
    draft_.add_edge({from, to, place, Jump{}});
  }

  // A lone iteration leads to `target`, which must be the loop's head if it has one.
  const LoopHead* find_loop(const ast::Name& name, std::optional<NodeId> target) {
    const auto at_target = target ? heads_.find(*target) : heads_.end();
    if (at_target != heads_.end() && at_target->second.name == name.text) return &at_target->second;
    const auto named = heads_by_name_.find(name.text);
    if (named == heads_by_name_.end()) {
      std::vector<std::string> names;
      for (const auto& entry : heads_by_name_) names.emplace_back(entry.first);
      log_.error(setting_.span(name.range), "unknown loop " + in_quotes(name.text),
                 names.empty() ? fmt::format("declare it on its head: q1 [rec=\"{} [n: int]\"]", name.text)
                               : suggest_among(name.text, names, "loops"));
    } else if (target && !named->second.front().is_aside) {
      log_.error(
          setting_.span(name.range),
          fmt::format("the loop {} starts at {}, but this edge leads to {}", in_quotes(name.text),
                      in_quotes(graph_.nodes[named->second.front().node].name), in_quotes(graph_.nodes[*target].name)));
    } else if (named->second.size() > 1) {
      log_.error(setting_.span(name.range), "several loops are named " + in_quotes(name.text), "rename all but one");
    } else {
      return &named->second.front();
    }
    return nullptr;
  }

  // `place` leads to the node, and is no iteration of a loop that has its head there.
  void check_entry(NodeId node, Place place) {
    const auto found = heads_.find(node);
    if (found == heads_.end() || !found->second.loop) return;
    const LoopHead& head = found->second;
    log_.error(place.span(),
               fmt::format("{} is the head of the loop {}, so only 'continue {}' may enter it",
                           in_quotes(graph_.nodes[head.node].name), in_quotes(head.name), head.name),
               fmt::format("add a state before it, with one edge labelled \"continue {} [...]\"", head.name));
  }

  void check_iterations_stand_alone() {
    for (const ast::DotEdge* edge : lone_iterations_) {
      if (draft_.nodes[edge->source].edges.size() <= 1 || log_.full()) continue;
      log_.error(edge->label->span(),
                 fmt::format("an edge with no message must be the only one that leaves {}",
                             in_quotes(graph_.nodes[edge->source].name)),
                 "nobody would learn that it was taken: put an interaction before it");
    }
  }

  // An iteration starts a further round if every way to it has been through one of its loop's.
  void mark_further_rounds() {
    std::vector<std::vector<EdgeId>> iterations(draft_.loops.size());
    for (EdgeId id = 0; id < draft_.edges.size(); ++id) {
      if (const Iterate* iterate = draft_.edges[id].iterate()) iterations[iterate->loop].push_back(id);
    }
    for (LoopId loop = 0; loop < draft_.loops.size(); ++loop) {
      const ast::LoopState* state = draft_.loops[loop].state;
      if (state == nullptr || state->measure.empty()) continue;
      std::vector<bool> outside(draft_.nodes.size());
      for (std::vector<NodeId> pending{draft_.initial}; !pending.empty();) {
        const NodeId node = pending.back();
        pending.pop_back();
        if (outside[node]) continue;
        outside[node] = true;
        for (const EdgeId id : draft_.nodes[node].edges) {
          if (!std::ranges::binary_search(iterations[loop], id)) pending.push_back(draft_.edges[id].target);
        }
      }
      for (const EdgeId id : iterations[loop])
        std::get<Iterate>(draft_.edges[id].action).again = !outside[draft_.edges[id].source];
    }
  }

  void read_properties() {
    if (!graph_.properties) return;
    draft_.property_list = parse_properties(*graph_.properties, log_).value_or(std::vector<ast::Property>());
    std::unordered_set<std::string_view> names;
    for (const ast::Property& property : draft_.property_list) {
      declare_property(property, names, setting_, log_);
      draft_.properties.push_back({&property, &setting_, {roles_.begin(), roles_.end()}});
    }
  }

  std::optional<std::uint32_t> origin(const ast::DotEdge& edge) {
    if (!edge.origin) return std::nullopt;
    const std::string_view text = edge.origin->text();
    std::uint32_t number = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    if (error != std::errc() || end != text.data() + text.size())
      log_.error(edge.origin->span(), "an origin is a whole number, which the copies of one interaction share");
    return number;
  }

  const ast::DotGraph& graph_;
  Draft& draft_;
  Allowance& allowance_;
  DiagnosticLog& log_;
  const Setting& setting_;
  std::size_t errors_before_;
  std::unordered_map<std::string, RoleId> roles_;
  std::unordered_map<NodeId, LoopHead> heads_;
  std::map<std::string_view, std::vector<LoopHead>> heads_by_name_;
  std::vector<const ast::DotEdge*> lone_iterations_;
};

}  // namespace

void draft_graph(const ast::DotGraph& graph, const Namespace* names, Draft& draft, Allowance& allowance,
                 DiagnosticLog& log) {
  GraphDrafter(graph, names, draft, allowance, log).run();
}

}  // namespace pavane::building
