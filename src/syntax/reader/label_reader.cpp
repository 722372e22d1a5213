// Reads the rules of Label.g4.
#include "syntax/parse.hpp"
#include "syntax/reader/expression_reader.hpp"

namespace pavane {
namespace reader {
namespace {

ast::EdgeLabel read_edge_label(const ExpressionReader& read, const Grammar::EdgeLabelContext& rule) {
  const Tokens& tokens = read.tokens;
  ast::EdgeLabel label;
  for (const auto* iteration : rule.iterations) {
    label.steps.push_back(
        {ast::Continue{tokens.name(iteration->loop), read.arguments(iteration->groups)}, tokens.range(iteration)});
  }
  if (const auto* last = rule.last) {
    ast::Message message{read.signature(last->label), tokens.name(last->sender), {tokens.name(last->receiver)}};
    if (last->assertion != nullptr) message.assertions.push_back(read.expression(last->assertion));
    label.steps.push_back({std::move(message), tokens.range(last)});
  }
  return label;
}

ast::LoopLabel read_loop_label(const ExpressionReader& read, const Grammar::LoopLabelContext& rule) {
  ast::LoopLabel label{read.tokens.name(rule.loop)};
  for (const auto* group : rule.groups) read.parameters(group, std::nullopt, label.state);
  if (rule.invariant != nullptr) label.state.invariant = read.expression(rule.invariant);
  return label;
}

}  // namespace
}  // namespace reader

std::optional<ast::EdgeLabel> parse_edge_label(const Excerpt& text, DiagnosticLog& log) {
  return read_excerpt(text, reader::Language::Label, &reader::Grammar::edgeLabel, log, reader::read_edge_label);
}

std::optional<ast::LoopLabel> parse_loop_label(const Excerpt& text, DiagnosticLog& log) {
  return read_excerpt(text, reader::Language::Attribute, &reader::Grammar::loopLabel, log, reader::read_loop_label);
}

std::optional<std::vector<ast::Name>> parse_name_list(const Excerpt& text, DiagnosticLog& log) {
  return read_excerpt(text, reader::Language::Attribute, &reader::Grammar::nameList, log,
                      [](const auto& read, const auto& rule) { return read.tokens.names(rule.names); });
}

}  // namespace pavane
