#include "report/repair/outline.hpp"

#include <set>

#include "syntax/parse.hpp"

namespace pavane::repair {

Outline::Outline(SourcePointer file) : file_(std::move(file)) {
  DiagnosticLog log;
  if (!is_dot(*file_)) {
    module_ = parse_scribble(Excerpt(file_), log);
    if (!module_) return;
    for (const ast::Protocol& protocol : module_->protocols) {
      add(protocol.state);
      add(protocol.body, &protocol);
    }
  } else if (const auto graph = parse_dot(file_, log)) {
    std::set<const Excerpt*> seen;
    for (const ast::DotEdge& edge : graph->edges) {
      auto label =
          edge.label && seen.insert(edge.label.get()).second ? parse_edge_label(*edge.label, log) : std::nullopt;
      if (!label) continue;
      for (const ast::Statement& step : labels_.emplace_back(std::move(*label)).steps) add(step, nullptr);
    }
  }
}

void Outline::add(const ast::Block& block, const ast::Protocol* protocol) {
  for (const ast::Statement& statement : block.statements) add(statement, protocol);
}

void Outline::add(const ast::Statement& statement, const ast::Protocol* protocol) {
  if (const auto* message = std::get_if<ast::Message>(&statement.form)) {
    messages.push_back({message, statement.range, protocol});
    for (const ast::Binding& field : message->signature.payload) add(field, statement.range);
    for (const ast::Expression& assertion : message->assertions) formulas.push_back({&assertion, statement.range});
  } else if (const auto* choice = std::get_if<ast::Choice>(&statement.form)) {
    choices.push_back({choice, statement.range, protocol});
    for (const ast::Block& branch : choice->branches) add(branch, protocol);
  } else if (const auto* loop = std::get_if<ast::Recursion>(&statement.form)) {
    add(loop->state);
    add(loop->body, protocol);
  } else if (const auto* parallel = std::get_if<ast::Parallel>(&statement.form)) {
    for (const ast::Block& arm : parallel->arms) add(arm, protocol);
  } else if (const auto* repetition = std::get_if<ast::Repetition>(&statement.form)) {
    add(repetition->body, protocol);
  } else if (const auto* again = std::get_if<ast::Continue>(&statement.form)) {
    add(again->arguments, statement.range);
  } else if (const auto* call = std::get_if<ast::Call>(&statement.form)) {
    add(call->arguments, statement.range);
  } else if (const auto* let = std::get_if<ast::Let>(&statement.form)) {
    formulas.push_back({let->binding.value.get(), statement.range});
  }
}

void Outline::add(const ast::LoopState& state) {
  for (const ast::Parameter& parameter : state.parameters) {
    if (parameter.initial) formulas.push_back({&*parameter.initial, parameter.initial->range});
  }
}

void Outline::add(const ast::Binding& binding, ByteRange statement) {
  if (binding.refinement) formulas.push_back({&binding.refinement->formula, statement});
  if (binding.value) formulas.push_back({binding.value.get(), statement});
}

void Outline::add(const std::vector<ast::ArgumentGroup>& groups, ByteRange statement) {
  for (const ast::ArgumentGroup& group : groups) {
    for (const ast::Argument& argument : group.values) formulas.push_back({&argument.value, statement});
  }
}

std::optional<ByteRange> Outline::range_of(const Span& span) const {
  if (!span.file || span.file->path() != file_->path() || span.line < 1 || span.line > file_->line_count())
    return std::nullopt;
  const auto offset_of = [&](int line, int column) {
    const std::string_view text = file_->line(line);
    auto offset = static_cast<std::uint32_t>(text.data() - file_->text().data());
    for (const std::size_t end = offset + text.size(); offset < end && file_->column_of(offset) < column;) ++offset;
    return offset;
  };
  const std::uint32_t begin = offset_of(span.line, span.column);
  const bool has_end = span.end_line >= span.line && span.end_line <= file_->line_count();
  return ByteRange{begin, std::max(begin + 1, has_end ? offset_of(span.end_line, span.end_column) : 0)};
}

const Outline::Message* Outline::message_at(const Span& span) const {
  const auto range = range_of(span);
  const auto found =
      std::ranges::find_if(messages, [&](const Message& m) { return range && overlap(m.statement, *range); });
  return found == messages.end() ? nullptr : &*found;
}

}  // namespace pavane::repair
