// A protocol as a graph of its statements: names of roles, loops and protocols are resolved, but not yet variables.
// Scribble and DOT are both drafted, and the same steps make an automaton of either draft.
#pragma once

#include <deque>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "automaton/automaton.hpp"
#include "syntax/ast.hpp"
#include "syntax/diagnostic_log.hpp"
#include "syntax/typing.hpp"

namespace pavane::building {

using NodeId = std::uint32_t;
using EdgeId = std::uint32_t;

// A stretch of source text. It is cheaper to keep than a Span.
struct Place {
  const Setting* setting = nullptr;
  ByteRange range;

  Span span() const { return setting->span(range); }
};

// Control moves on and nothing happens: into a branch, say, or back to the start of a plain loop.
struct Jump {};

struct Send {
  RoleId sender = 0;
  RoleId receiver = 0;
  std::string_view tag;
  std::vector<Variable> payload;
  const ast::Message* message = nullptr;
  const ast::Signature* signature = nullptr;  // the message's own, or what its `sig` parameter stands for
  const Setting* signature_setting = nullptr;
  std::optional<EdgeId> repeats;        // for a second receiver, the edge to the first, whose values this carries
  std::optional<std::uint32_t> origin;  // as DOT input numbers it
  Term assertion;                       // set by check_variables
};

struct Iterate {
  LoopId loop = 0;
  std::vector<const ast::Expression*> expressions;
  const Setting* setting = nullptr;  // of the expressions
  std::vector<Term> arguments;       // set by check_variables
};

struct Edge {
  NodeId source = 0;
  NodeId target = 0;
  Place place;
  std::variant<Jump, Send, Iterate> action;

  const Send* send() const { return std::get_if<Send>(&action); }
  const Iterate* iterate() const { return std::get_if<Iterate>(&action); }
};

struct Node {
  Place place;
  std::string_view name;  // in DOT input
  // Its transitions are the first messages of its edges. Any other node has at most one edge.
  bool is_choice = false;
  std::optional<RoleId> chooser;
  std::vector<EdgeId> edges;
};

struct DraftLoop {
  Loop loop;  // check_variables sets its invariant
  const ast::LoopState* state = nullptr;
  const Setting* setting = nullptr;
  NodeId head = 0;
};

struct Draft {
  AutomatonParts parts;  // all but the states, transitions and loops
  std::vector<Node> nodes;
  std::vector<Edge> edges;
  std::vector<DraftLoop> loops;
  NodeId initial = 0;

  // What the above point to, besides the file's tree.
  std::deque<Setting> settings;
  std::deque<ast::EdgeLabel> edge_labels;
  std::deque<ast::LoopLabel> loop_labels;

  NodeId add_node(Place place);
  EdgeId add_edge(Edge edge);
  // `trackers` are each parameter's.
  LoopId add_loop(const ast::Name& name, const ast::LoopState& state, const Setting& setting, NodeId head,
                  std::vector<std::vector<RoleId>> trackers, DiagnosticLog& log);
  // Checks the number of arguments.
  void add_iteration(NodeId source, NodeId target, Place place, Iterate iterate, DiagnosticLog& log);
  // The nodes that can be reached, each before its successors but for the edges that close a cycle.
  std::vector<NodeId> reverse_postorder() const;
};

// What is left of the limits that a file's protocols share.
struct Allowance {
  std::size_t inlined_bytes;
  std::size_t transitions;
};

// Thrown, after the error is logged, when the file is past a limit or has too many errors.
struct Refused {};

std::vector<const ast::Expression*> all_values(const std::vector<ast::ArgumentGroup>& groups);
void report_self_send(const ast::Name& receiver, const Setting& setting, DiagnosticLog& log);
// Of the first statement or edge of each part that no run reaches.
void warn_of_unreachable(const Draft& draft, std::string_view message, std::string_view hint, DiagnosticLog& log);

}  // namespace pavane::building
