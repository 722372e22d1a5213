// Reads the rules of Dot.g4, and builds the graph as Graphviz's cgraph does.
#include <DotLexer.h>
#include <DotParser.h>
#include <fmt/format.h>

#include <filesystem>
#include <map>
#include <set>
#include <unordered_map>

#include "support/limits/input.hpp"
#include "support/spelling.hpp"
#include "syntax/parse.hpp"
#include "syntax/reader/allow_comments.hpp"
#include "syntax/reader/parsing.hpp"

namespace pavane {
namespace reader {
namespace {

using Dot = pavane_grammar::DotParser;

// The attributes that matter to an automaton. One that is set to a blank is present, and null.
using DotAttributes = std::map<std::string_view, ast::DotValue>;
constexpr std::array<std::string_view, 10> kDotAttributes{"network", "shape", "label",   "xlabel",       "origin",
                                                          "rec",     "roles", "pragmas", "declarations", "properties"};

ast::DotValue value_in(const DotAttributes& attributes, std::string_view name) {
  const auto found = attributes.find(name);
  return found == attributes.end() ? nullptr : found->second;
}

using DotNodes = std::vector<std::uint32_t>;
using DotEnds = std::pair<std::uint32_t, std::uint32_t>;

// The graph or a subgraph. One that is named again in the same parent is opened again, with all that it had.
struct Subgraph {
  Subgraph* parent = nullptr;
  DotAttributes node_defaults;  // its own: the others are whatever its parent's are at the time
  DotAttributes edge_defaults;
  std::set<std::uint32_t> nodes;         // with those of its subgraphs; not kept for the graph itself
  std::map<DotEnds, std::size_t> edges;  // likewise, and kept only in a strict graph
  std::map<std::string, Subgraph*, std::less<>> named;

  ast::DotValue inherited(DotAttributes Subgraph::*defaults, std::string_view name) const {
    const Subgraph* graph = this;
    while (graph->parent != nullptr && !(graph->*defaults).contains(name)) graph = graph->parent;
    return value_in(graph->*defaults, name);
  }
};

class DotReader {
 public:
  DotReader(const Tokens& tokens, DiagnosticLog& log)
      : tokens_(tokens), log_(log), allow_(tokens, Dot::DIRECTIVE, log) {}

  ast::DotGraph read(const Dot::DotFileContext& rule) {
    graph_.file = tokens_.excerpt().file();
    graph_.range = rule.title == nullptr ? tokens_.range(rule.kind) : tokens_.range(rule.title);
    if (rule.title != nullptr) graph_.name = identifier(*rule.title).text();
    if (graph_.name.empty())
      graph_.name =
          graph_.file->path() == "-" ? "Protocol" : std::filesystem::path(graph_.file->path()).stem().string();
    if (rule.kind->getType() == Dot::GRAPH) {
      log_.error(tokens_.span(tokens_.range(rule.kind)), "an automaton is a directed graph",
                 "write 'digraph', and '->' for each edge");
      return {};
    }
    strict_ = rule.start->getType() == Dot::STRICT;
    allow_.offer(rule);
    body(*rule.contents, subgraphs_.emplace_back());
    for (std::size_t i = 0; i < graph_.edges.size(); ++i) {
      if (!graph_.edges[i].label) graph_.edges[i].label = outside_labels_[i];
    }
    graph_.roles = value_in(settings_, "roles");
    graph_.pragmas = value_in(settings_, "pragmas");
    graph_.network = value_in(settings_, "network");
    graph_.declarations = value_in(settings_, "declarations");
    graph_.properties = value_in(settings_, "properties");
    graph_.allowed = allow_.finish();
    return std::move(graph_);
  }

 private:
  // A list of nodes, or a subgraph, which stands for the nodes that it has when the statement ends.
  using Endpoint = std::variant<DotNodes, const Subgraph*>;

  Excerpt identifier(const Dot::IdentifierContext& rule) const {
    const auto inside = [](ByteRange range) { return ByteRange{range.begin + 1, range.end - 1}; };
    if (rule.start->getType() == Dot::HTML) return {graph_.file, inside(tokens_.range(&rule))};
    if (rule.pieces.empty()) return {graph_.file, tokens_.range(&rule)};
    std::vector<ByteRange> pieces;
    pieces.reserve(rule.pieces.size());
    for (const auto* piece : rule.pieces) pieces.push_back(inside(tokens_.range(piece)));
    return Excerpt::of_dot_string(graph_.file, pieces);
  }

  void set(const Dot::AttributeContext& rule, DotAttributes& attributes) const {
    const std::string key(identifier(*rule.key).text());
    const auto* const known = std::ranges::find(kDotAttributes, lower_case(key));
    if (known == kDotAttributes.end()) return;
    if (*known != key) {
      return log_.warn(tokens_.span(tokens_.range(rule.key)),
                       in_quotes(key) + " is ignored, since the names of attributes are case-sensitive",
                       fmt::format("did you mean '{}'?", *known));
    }
    const Excerpt written = identifier(*rule.value);
    auto text = std::make_shared<const Excerpt>(rule.value->start->getType() == Dot::HTML ? written.as_html_label()
                                                                                          : written.as_label());
    attributes[*known] = text->text().find_first_not_of(" \t\n") == std::string_view::npos ? nullptr : std::move(text);
  }

  void set(const std::vector<Dot::AttributesContext*>& lists, DotAttributes& attributes) const {
    for (const auto* list : lists) {
      for (const auto* item : list->items) set(*item, attributes);
    }
  }

  void body(const Dot::BodyContext& rule, Subgraph& graph) {
    DotAttributes ignored;
    DotAttributes& settings = graph.parent == nullptr ? settings_ : ignored;
    for (const auto* statement : rule.statements) {
      if (log_.full()) return;
      allow_.offer(*statement);
      if (statement->setting != nullptr) {
        set(*statement->setting, settings);
      } else if (statement->defaults != nullptr) {
        const std::size_t kind = statement->defaults->getType();
        set(statement->lists, kind == Dot::NODE   ? graph.node_defaults
                              : kind == Dot::EDGE ? graph.edge_defaults
                                                  : settings);
      } else if (statement->arrows.empty()) {
        nodes(*statement, graph);
      } else {
        edges(*statement, graph);
      }
    }
    if (value_in(ignored, "properties")) {
      log_.error(ignored["properties"]->span(), "a subgraph cannot have properties",
                 "move the attribute out of the subgraph");
    }
  }

  Endpoint endpoint(const Dot::EndpointContext& rule, Subgraph& graph) {
    if (rule.contents != nullptr) {
      Subgraph* anonymous = nullptr;
      Subgraph*& inner = rule.title == nullptr ? anonymous : graph.named[std::string(identifier(*rule.title).text())];
      if (inner == nullptr) inner = &subgraphs_.emplace_back(Subgraph{&graph});
      body(*rule.contents, *inner);
      return inner;
    }
    DotNodes listed;
    for (const auto* node : rule.nodes) {
      const auto [entry, fresh] = ids_.try_emplace(std::string(identifier(*node->title).text()), graph_.nodes.size());
      if (fresh)
        graph_.nodes.push_back({entry->first, tokens_.range(node), graph.inherited(&Subgraph::node_defaults, "rec"),
                                graph.inherited(&Subgraph::node_defaults, "shape")});
      for (Subgraph* at = &graph; at->parent != nullptr && at->nodes.insert(entry->second).second; at = at->parent)
        spend(1, tokens_.range(node));
      listed.push_back(entry->second);
    }
    return listed;
  }

  // Attributes after a subgraph apply to nothing.
  void nodes(const Dot::StatementContext& rule, Subgraph& graph) {
    const Endpoint end = endpoint(*rule.ends[0], graph);
    DotAttributes attributes;
    set(rule.lists, attributes);
    if (!std::holds_alternative<DotNodes>(end)) return;
    for (const std::uint32_t node : std::get<DotNodes>(end)) {
      if (attributes.contains("rec")) graph_.nodes[node].rec = attributes["rec"];
      if (attributes.contains("shape")) graph_.nodes[node].shape = attributes["shape"];
    }
  }

  DotNodes nodes_of(const Endpoint& end, ByteRange range) {
    if (const auto* listed = std::get_if<DotNodes>(&end)) return *listed;
    const auto& nodes = std::get<const Subgraph*>(end)->nodes;
    spend(nodes.size(), range);
    return {nodes.begin(), nodes.end()};
  }

  std::optional<std::string> key_in(const std::vector<Dot::AttributesContext*>& lists) const {
    std::optional<std::string> key;
    for (const auto* list : lists) {
      for (const auto* item : list->items) {
        if (identifier(*item->key).text() == "key") key = identifier(*item->value).text();
      }
    }
    return key;
  }

  void edges(const Dot::StatementContext& rule, Subgraph& graph) {
    std::vector<Endpoint> ends;
    ends.reserve(rule.ends.size());
    for (const auto* end : rule.ends) ends.push_back(endpoint(*end, graph));
    DotAttributes attributes;
    set(rule.lists, attributes);
    const std::optional<std::string> key = key_in(rule.lists);
    for (std::size_t i = 0; i < rule.arrows.size(); ++i) {
      const ByteRange range = tokens_.range(rule.ends[i]->start, rule.ends[i + 1]->stop);
      if (rule.arrows[i]->getType() != Dot::ARROW) {
        return log_.error(tokens_.span(tokens_.range(rule.arrows[i])), "an edge of an automaton has a direction",
                          "write '->'");
      }
      const DotNodes sources = nodes_of(ends[i], range);
      const DotNodes targets = nodes_of(ends[i + 1], range);
      if (graph_.edges.size() + sources.size() * targets.size() > limits::kTransitions) refuse(range);
      spend(sources.size() * targets.size(), range);
      for (const std::uint32_t source : sources) {
        for (const std::uint32_t target : targets) {
          if (const auto edge = find_or_add_edge({source, target}, key, graph, range))
            restyle(*edge, attributes, range);
        }
      }
    }
  }

  // An edge is stated again by its key, or in a strict graph by its ends. There a new key makes no second edge.
  std::optional<std::size_t> find_or_add_edge(DotEnds ends, const std::optional<std::string>& key, Subgraph& graph,
                                              ByteRange range) {
    std::optional<std::size_t> edge;
    const auto parallel = [&](const Subgraph& in) {
      const auto found = in.edges.find(ends);
      return found == in.edges.end() ? std::nullopt : std::optional(found->second);
    };
    if (!key) {
      edge = parallel(graph) ? parallel(graph) : parallel(subgraphs_.front());
    } else if (const auto keyed = keyed_.find({ends, *key}); keyed != keyed_.end()) {
      edge = keyed->second;
    } else if (parallel(graph)) {
      log_.warn(tokens_.span(range), "this edge is ignored: a strict graph has one edge from a node to another",
                "remove 'strict'");
      return std::nullopt;
    }
    if (!edge) {
      edge = graph_.edges.size();
      const auto inherited = [&](std::string_view name) { return graph.inherited(&Subgraph::edge_defaults, name); };
      graph_.edges.push_back({ends.first, ends.second, range, inherited("label"), inherited("origin")});
      outside_labels_.push_back(inherited("xlabel"));
      if (key) keyed_.emplace(std::pair(ends, *key), *edge);
    }
    for (Subgraph* at = &graph; strict_ && at != nullptr && at->edges.emplace(ends, *edge).second; at = at->parent)
      spend(1, range);
    return edge;
  }

  void restyle(std::size_t id, const DotAttributes& attributes, ByteRange range) {
    ast::DotEdge& edge = graph_.edges[id];
    for (const auto& [name, value] : attributes) {
      if (name == "origin") edge.origin = value;
      if (name == "xlabel") outside_labels_[id] = value;
      if (name != "label") continue;
      if (edge.range.begin != range.begin && edge.label && value && edge.label->text() != value->text()) {
        log_.warn(tokens_.span(range),
                  fmt::format("this is the edge of line {} again, and its label replaces that one's",
                              graph_.file->line_of(edge.range.begin)),
                  strict_ ? "for a second edge, remove 'strict'" : "for a second edge, give it another key");
      }
      edge.label = value;
    }
  }

  void spend(std::size_t steps, ByteRange range) {
    steps_ += steps;
    if (steps_ > limits::kDotSteps) refuse(range);
  }

  [[noreturn]] void refuse(ByteRange range) {
    log_.error(tokens_.span(range),
               fmt::format("the graph is too large once its subgraphs are written out: the limit is {} edges",
                           limits::kTransitions));
    throw ParseAbandoned{};
  }

  const Tokens& tokens_;
  DiagnosticLog& log_;
  AllowComments allow_;
  ast::DotGraph graph_;
  bool strict_ = false;
  DotAttributes settings_;
  std::deque<Subgraph> subgraphs_;
  std::unordered_map<std::string, std::uint32_t> ids_;
  std::map<std::pair<DotEnds, std::string>, std::size_t> keyed_;
  std::vector<ast::DotValue> outside_labels_;  // by edge
  std::size_t steps_ = 0;
};

std::string_view skip_dot_comments(std::string_view text) {
  for (;;) {
    text.remove_prefix(std::min(text.find_first_not_of(" \t\n\f"), text.size()));
    const bool block = text.starts_with("/*");
    if (!block && !text.starts_with("//") && !text.starts_with('#')) return text;
    const std::size_t end = block ? text.find("*/", 2) : text.find('\n');
    if (end == std::string_view::npos) return {};
    text.remove_prefix(end + (block ? 2 : 1));
  }
}

}  // namespace
}  // namespace reader

bool is_dot(const SourceFile& file) {
  const std::string shadow = reader::ascii_shadow(file.text());
  const std::string_view text = reader::skip_dot_comments(shadow);
  const std::string word = lower_case(text.substr(0, text.find_first_of(" \t\n{\"/")));
  if (word == "digraph" || word == "strict" || word == "graph") return true;
  if (word == "global" || word == "protocol" || word == "aux" || word == "module" || word.starts_with("(*"))
    return false;
  const std::string path = lower_case(file.path());
  return path.ends_with(".dot") || path.ends_with(".gv");
}

std::optional<ast::DotGraph> parse_dot(const SourcePointer& file, DiagnosticLog& log) {
  const Excerpt text(file);
  reader::Parsing<pavane_grammar::DotLexer, reader::Dot> parsing(text, reader::Language::Dot, log);
  const auto* rule = parsing.run(&reader::Dot::dotFile);
  if (rule == nullptr) return std::nullopt;
  try {
    ast::DotGraph graph = reader::DotReader(parsing.tokens(), log).read(*rule);
    if (parsing.failed()) return std::nullopt;
    return graph;
  } catch (const reader::ParseAbandoned&) {
    return std::nullopt;
  }
}

}  // namespace pavane
