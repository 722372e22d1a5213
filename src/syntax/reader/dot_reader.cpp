// Reads the rules of Dot.g4.
#include <DotLexer.h>
#include <DotParser.h>
#include <fmt/format.h>

#include <filesystem>
#include <unordered_map>

#include "support/limits/input.hpp"
#include "support/spelling.hpp"
#include "syntax/parse.hpp"
#include "syntax/reader/parsing.hpp"

namespace pavane {
namespace reader {
namespace {

using Dot = pavane_grammar::DotParser;

// The attributes that matter to an automaton.
struct DotAttributes {
  ast::DotValue label;
  ast::DotValue outside_label;
  ast::DotValue origin;
  ast::DotValue rec;
  ast::DotValue roles;
  ast::DotValue pragmas;
};

struct DotDefaults {
  DotAttributes node;
  DotAttributes edge;
};

class DotReader {
 public:
  DotReader(const Tokens& tokens, DiagnosticLog& log) : tokens_(tokens), log_(log) {}

  ast::DotGraph read(const Dot::DotFileContext& rule) {
    graph_.file = tokens_.excerpt().file();
    graph_.range = rule.title == nullptr ? tokens_.range(rule.kind) : tokens_.range(rule.title);
    if (rule.title != nullptr) graph_.name = value(*rule.title).text();
    if (graph_.name.empty())
      graph_.name =
          graph_.file->path() == "-" ? "Protocol" : std::filesystem::path(graph_.file->path()).stem().string();
    if (rule.kind->getType() == Dot::GRAPH) {
      log_.error(tokens_.span(tokens_.range(rule.kind)), "an automaton is a directed graph",
                 "write 'digraph', and '->' for each edge");
      return {};
    }
    body(*rule.contents, {});
    graph_.roles = settings_.roles;
    graph_.pragmas = settings_.pragmas;
    return std::move(graph_);
  }

 private:
  Excerpt value(const Dot::IdentifierContext& rule) const {
    const ByteRange whole = tokens_.range(&rule);
    if (rule.start->getType() == Dot::HTML)
      return {graph_.file, {{whole.begin + 1, whole.end - 1}}, Excerpt::Quoting::Html};
    if (rule.pieces.empty()) return {graph_.file, whole};
    std::vector<ByteRange> pieces;
    for (const auto* piece : rule.pieces)
      pieces.push_back({tokens_.range(piece).begin + 1, tokens_.range(piece).end - 1});
    return {graph_.file, pieces, Excerpt::Quoting::Dot};
  }

  void set(const Dot::AttributeContext& rule, DotAttributes& attributes) const {
    const std::string key = lower_case(value(*rule.key).text());
    for (const auto& [name, field] : {std::pair{"label", &DotAttributes::label},
                                      {"xlabel", &DotAttributes::outside_label},
                                      {"origin", &DotAttributes::origin},
                                      {"rec", &DotAttributes::rec},
                                      {"roles", &DotAttributes::roles},
                                      {"pragmas", &DotAttributes::pragmas}}) {
      if (key != name) continue;
      auto text = std::make_shared<const Excerpt>(value(*rule.value));
      attributes.*field = text->text().find_first_not_of(" \t\n") == std::string_view::npos ? nullptr : std::move(text);
    }
  }

  void set(const std::vector<Dot::AttributesContext*>& lists, DotAttributes& attributes) const {
    for (const auto* list : lists) {
      for (const auto* item : list->items) set(*item, attributes);
    }
  }

  void body(const Dot::BodyContext& rule, DotDefaults defaults) {
    for (const auto* statement : rule.statements) {
      if (statement->setting != nullptr) {
        set(*statement->setting, settings_);
      } else if (statement->defaults != nullptr) {
        const std::size_t kind = statement->defaults->getType();
        set(statement->lists, kind == Dot::NODE ? defaults.node : kind == Dot::EDGE ? defaults.edge : settings_);
      } else if (statement->arrows.empty()) {
        nodes(*statement, defaults);
      } else {
        edges(*statement, defaults);
      }
    }
  }

  // The nodes that an end of an edge mentions are appended to mentions_.
  void endpoint(const Dot::EndpointContext& rule, const DotDefaults& defaults) {
    if (rule.contents != nullptr) body(*rule.contents, defaults);
    for (const auto* node : rule.nodes) {
      const auto [entry, fresh] = ids_.try_emplace(std::string(value(*node->title).text()), graph_.nodes.size());
      if (fresh) graph_.nodes.push_back({entry->first, tokens_.range(node), defaults.node.rec});
      mentions_.push_back(entry->second);
    }
  }

  void nodes(const Dot::StatementContext& rule, const DotDefaults& defaults) {
    const std::size_t first = mentions_.size();
    endpoint(*rule.ends[0], defaults);
    DotAttributes attributes;
    set(rule.lists, attributes);
    for (std::size_t i = first; attributes.rec && i < mentions_.size(); ++i)
      graph_.nodes[mentions_[i]].rec = attributes.rec;
  }

  void edges(const Dot::StatementContext& rule, const DotDefaults& defaults) {
    DotAttributes attributes = defaults.edge;
    set(rule.lists, attributes);
    std::vector<std::size_t> starts{mentions_.size()};
    for (const auto* end : rule.ends) {
      endpoint(*end, defaults);
      starts.push_back(mentions_.size());
    }
    for (std::size_t i = 0; i < rule.arrows.size(); ++i) {
      const ByteRange range = tokens_.range(rule.ends[i]->start, rule.ends[i + 1]->stop);
      if (rule.arrows[i]->getType() != Dot::ARROW) {
        return log_.error(tokens_.span(tokens_.range(rule.arrows[i])), "an edge of an automaton has a direction",
                          "write '->'");
      }
      if (graph_.edges.size() + (starts[i + 1] - starts[i]) * (starts[i + 2] - starts[i + 1]) > limits::kTransitions) {
        return log_.error(tokens_.span(range), fmt::format("too many edges: the limit is {}", limits::kTransitions));
      }
      for (std::size_t from = starts[i]; from < starts[i + 1]; ++from) {
        for (std::size_t to = starts[i + 1]; to < starts[i + 2]; ++to) {
          graph_.edges.push_back({mentions_[from], mentions_[to], range,
                                  attributes.label ? attributes.label : attributes.outside_label, attributes.origin});
        }
      }
    }
  }

  const Tokens& tokens_;
  DiagnosticLog& log_;
  ast::DotGraph graph_;
  DotAttributes settings_;
  std::unordered_map<std::string, std::uint32_t> ids_;
  std::vector<std::uint32_t> mentions_;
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
  ast::DotGraph graph = reader::DotReader(parsing.tokens(), log).read(*rule);
  if (parsing.failed()) return std::nullopt;
  return graph;
}

}  // namespace pavane
