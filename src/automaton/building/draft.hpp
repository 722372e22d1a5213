// A protocol as a graph of its statements: names of roles, loops and protocols are resolved, but not yet variables.
// Scribble and DOT are both drafted, and the same steps make an automaton of either draft.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <unordered_set>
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
  // These, and the sort of a field that an expression gives, are set by check_variables.
  Term assertion;
  std::vector<Variable> previous;  // those whose values before the message it uses, and binds again
};

struct Iterate {
  LoopId loop = 0;
  std::vector<const ast::Expression*> expressions;  // null for a parameter that keeps its value
  const Setting* setting = nullptr;                 // of the expressions
  bool again = false;
  std::vector<Term> arguments;  // set by check_variables
};

// An `assert` at the end of an edge.
struct Claim {
  const ast::Expression* written = nullptr;
  Place place;
  // Set by check_variables.
  Term condition;
  std::vector<Indexing> indexings;
};

// What an edge evaluates.
struct EdgeIndexing {
  enum Time : std::uint8_t { Before, Within, After };

  Time time;
  Indexing indexing;
};

struct Edge {
  NodeId source = 0;
  NodeId target = 0;
  Place place;
  std::variant<Jump, Send, Iterate> action;
  std::vector<Claim> claims;
  std::vector<EdgeIndexing> indexings;  // set by check_variables

  const Send* send() const { return std::get_if<Send>(&action); }
  const Iterate* iterate() const { return std::get_if<Iterate>(&action); }
};

struct Node {
  Place place;
  std::string_view name;  // in DOT input
  // Its transitions are the first messages of its edges. Any other node has at most one edge, but
  // that an arm which never ends has a second, a jump that only keeps what follows in the draft.
  bool is_choice = false;
  std::optional<RoleId> chooser;
  std::vector<EdgeId> edges;
};

struct DraftLoop {
  Loop loop;                              // check_variables sets its invariant and its measure
  const ast::LoopState* state = nullptr;  // null for a `let` or a silent step
  const Setting* setting = nullptr;
  NodeId head = 0;                           // or the exit of an arm
  const ast::Binding* definition = nullptr;  // of a `let`

  const ast::Binding& binding(std::size_t parameter) const {
    return state == nullptr ? *definition : state->parameters[parameter].binding;
  }
};

struct DraftFork {
  std::vector<EdgeId> first_edges;  // of each arm, and then of what follows them
  NodeId join = 0;
};

struct DraftProperty {
  const ast::Property* tree = nullptr;
  const Setting* setting = nullptr;
  std::map<std::string, RoleId> roles;
  // It speaks of the messages among these.
  EdgeId first_edge = 0;
  EdgeId end_edge = UINT32_MAX;
};

struct Draft {
  // All but the states, transitions and loops. Until it is flattened, its properties match edges.
  AutomatonParts parts;
  std::vector<Node> nodes;
  std::vector<Edge> edges;
  std::vector<DraftLoop> loops;
  std::vector<DraftFork> forks;
  std::vector<DraftProperty> properties;
  NodeId initial = 0;
  std::optional<RoleId> self;  // of a local protocol

  // What the above point to, besides the file's tree.
  std::deque<Setting> settings;
  std::deque<ast::EdgeLabel> edge_labels;
  std::deque<ast::LoopLabel> loop_labels;
  std::deque<ast::Binding> made_up;
  std::vector<ast::Property> property_list;

  NodeId add_node(Place place);
  EdgeId add_edge(Edge edge);
  // `trackers` are each parameter's.
  LoopId add_loop(const ast::Name& name, const ast::LoopState& state, const Setting& setting, NodeId head,
                  std::vector<std::vector<RoleId>> trackers, DiagnosticLog& log);
  void add_let(NodeId source, NodeId target, Place place, const ast::Binding& definition, DiagnosticLog& log);
  // One that assigns nothing. `exit` is where its arm ends, if it opens one.
  void add_silent_step(NodeId source, NodeId target, Place place, Loop loop, NodeId exit = 0);
  // Checks the number of arguments.
  void add_iteration(NodeId source, NodeId target, Place place, Iterate iterate, DiagnosticLog& log);
  bool leads_to(NodeId from, NodeId to) const;
  // The nodes that can be reached, each before its successors but for the edges that close a cycle.
  std::vector<NodeId> reverse_postorder() const;
};

// What is left of the limits that a file's protocols share.
struct Allowance {
  std::size_t inlined_bytes;
  std::size_t transitions;
  std::size_t nodes;  // of terms
};

// Thrown, after the error is logged, when the file is past a limit or has too many errors.
struct Refused {};

std::vector<const ast::Expression*> all_values(const std::vector<ast::ArgumentGroup>& groups);
// Of a plain cycle.
void expect_no_arguments(std::string_view loop, const std::vector<ast::ArgumentGroup>& arguments, Place place,
                         DiagnosticLog& log);
// Adds its name to those that are `taken`, where it must be new.
void declare_property(const ast::Property& property, std::unordered_set<std::string_view>& taken,
                      const Setting& setting, DiagnosticLog& log);
void report_self_send(const ast::Name& receiver, const Setting& setting, DiagnosticLog& log);
// Of the first statement or edge of each part that no run reaches.
void warn_of_unreachable(const Draft& draft, std::string_view message, std::string_view hint, DiagnosticLog& log);

}  // namespace pavane::building
