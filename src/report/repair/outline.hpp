#pragma once

#include <deque>
#include <optional>
#include <string_view>
#include <vector>

#include "syntax/ast.hpp"

namespace pavane::repair {

// The places in a Scribble or DOT file that a repair may touch.
class Outline {
 public:
  explicit Outline(SourcePointer file);

  // Of a message's assertion or field, or an argument of a loop or a `let`; never of what the protocol claims.
  struct Formula {
    const ast::Expression* expression;
    ByteRange statement;
  };
  struct Message {
    const ast::Message* form;
    ByteRange statement;
    const ast::Protocol* protocol;  // null in DOT
  };
  struct Choice {
    const ast::Choice* form;
    ByteRange statement;
    const ast::Protocol* protocol;
  };

  const SourcePointer& file() const { return file_; }
  std::string_view text(ByteRange range) const {
    return std::string_view(file_->text()).substr(range.begin, range.size());
  }
  // Nothing if it is in another file, or nowhere.
  std::optional<ByteRange> range_of(const Span& span) const;
  // The one that is written there.
  const Message* message_at(const Span& span) const;

  std::vector<Formula> formulas;
  std::vector<Message> messages;
  std::vector<Choice> choices;

 private:
  void add(const ast::Block& block, const ast::Protocol* protocol);
  void add(const ast::Statement& statement, const ast::Protocol* protocol);
  void add(const ast::LoopState& state);
  void add(const ast::Binding& binding, ByteRange statement);
  void add(const std::vector<ast::ArgumentGroup>& groups, ByteRange statement);

  SourcePointer file_;
  std::optional<ast::Module> module_;
  std::deque<ast::EdgeLabel> labels_;
};

inline bool overlap(ByteRange a, ByteRange b) { return a.begin < b.end && b.begin < a.end; }

}  // namespace pavane::repair
