// Reads the rules of Label.g4.
#include "syntax/parse.hpp"
#include "syntax/reader/expression_reader.hpp"

namespace pavane {
namespace reader {
namespace {

ast::Statement read_step(const ExpressionReader& read, const Grammar::StepContext& rule) {
  const Tokens& tokens = read.tokens;
  const ByteRange range = tokens.range(&rule);
  if (const auto* iteration = rule.asIteration)
    return {ast::Continue{tokens.name(iteration->loop), read.arguments(iteration->groups)}, range};
  if (rule.asDefinition != nullptr) return {read.let(*rule.asDefinition), range};
  if (rule.asClaim != nullptr) return {ast::Assert{read.expression(rule.asClaim->condition)}, range};
  const auto* sent = rule.asInteraction;
  ast::Message message{read.signature(sent->label), tokens.name(sent->sender), {tokens.name(sent->receiver)}};
  if (sent->assertion != nullptr) message.assertions.push_back(read.expression(sent->assertion));
  return {std::move(message), range};
}

ast::EdgeLabel read_edge_label(const ExpressionReader& read, const Grammar::EdgeLabelContext& rule) {
  ast::EdgeLabel label;
  bool sent = false;
  for (const auto* step : rule.steps) {
    if (sent && step->asClaim == nullptr) {
      read.log.error(read.tokens.span(read.tokens.range(step)), "only 'assert' may follow the message of a label",
                     "give this an edge of its own");
    }
    sent = sent || step->asInteraction != nullptr;
    label.steps.push_back(read_step(read, *step));
  }
  return label;
}

ast::LoopLabel read_loop_label(const ExpressionReader& read, const Grammar::LoopLabelContext& rule) {
  ast::LoopLabel label{read.tokens.name(rule.loop)};
  for (const auto* group : rule.groups) read.parameters(group, std::nullopt, label.state);
  if (rule.invariant != nullptr) label.state.invariant = read.expression(rule.invariant);
  read.measure(rule.falling, label.state);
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
