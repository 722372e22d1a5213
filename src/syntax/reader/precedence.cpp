#include "syntax/reader/precedence.hpp"

#include <fmt/format.h>

#include "support/limits/input.hpp"
#include "syntax/reader/literals.hpp"

namespace pavane::reader {
namespace {

using Rules = pavane_grammar::ScribbleParser;
using ast::Expression;

enum Tightness : std::uint8_t {
  kNoOperator,
  kImplication,
  kDisjunction,
  kConjunction,
  kEquality,
  kOrder,
  kSum,
  kProduct,
  kSign
};

struct Infix {
  Op op;
  Tightness tightness;
};

Infix infix(std::size_t token_type) {
  switch (token_type) {
    case Rules::IMPLIES:
      return {Op::Implies, kImplication};
    case Rules::EITHER:
      return {Op::Or, kDisjunction};
    case Rules::BOTH:
      return {Op::And, kConjunction};
    case Rules::EQUAL:
    case Rules::DOUBLE_EQUAL:
      return {Op::Equal, kEquality};
    case Rules::DIAMOND:
    case Rules::BANG_EQUAL:
      return {Op::NotEqual, kEquality};
    case Rules::LESS:
      return {Op::Less, kOrder};
    case Rules::LESS_EQUAL:
      return {Op::LessEqual, kOrder};
    case Rules::GREATER:
      return {Op::Greater, kOrder};
    case Rules::GREATER_EQUAL:
      return {Op::GreaterEqual, kOrder};
    case Rules::PLUS:
      return {Op::Add, kSum};
    case Rules::MINUS:
      return {Op::Subtract, kSum};
    case Rules::TIMES:
      return {Op::Multiply, kProduct};
    case Rules::SLASH:
      return {Op::Divide, kProduct};
    default:
      return {Op::Modulo, kProduct};
  }
}

bool is_number(const Rules::OperandContext* operand) {
  return operand->literal != nullptr &&
         (operand->literal->getType() == Rules::INTEGER || operand->literal->getType() == Rules::DECIMAL);
}

struct TooDeep {};

// Leaves room for the walks over a tree, whose depth is at most its brackets plus its operators.
constexpr std::size_t kDeepestDescent = 3 * limits::kNesting;

void add_operand(Expression& parent, Expression operand) {
  if (operand.height >= limits::kNesting) throw TooDeep{};
  parent.height = std::max<std::uint16_t>(parent.height, operand.height + 1);
  parent.range.end = operand.range.end;
  parent.operands.push_back(std::move(operand));
}

// Replaces `operand` by an operation on it.
void wrap(Expression& operand, Expression::Kind kind, Op op, std::uint32_t begin) {
  Expression parent{.kind = kind, .op = op, .range = {begin, begin}};
  add_operand(parent, std::move(operand));
  operand = std::move(parent);
}

Expression word(ast::Name name) {
  return {.kind = Expression::Variable, .range = name.range, .text = std::move(name.text)};
}

// Precedence climbing over one level of parentheses.
class Arranger {
 public:
  Arranger(const Rules::ExpressionContext* rule, const Tokens& tokens, DiagnosticLog& log, std::size_t depth)
      : rule_(*rule), tokens_(tokens), log_(log), depth_(depth) {}

  Expression arrange() {
    warn_of_mixed_connectives();
    warn_of_leading_prefix();
    return climb(kImplication);
  }

 private:
  Infix operator_at(std::size_t index) const {
    return index < rule_.operators.size() ? infix(rule_.operators[index]->getType()) : Infix{Op::Constant, kNoOperator};
  }

  Expression climb(int loosest) {
    if (++depth_ > kDeepestDescent) throw TooDeep{};
    Expression left = prefixed();
    for (Infix last{}, next = operator_at(operand_); next.tightness >= loosest;
         last = std::exchange(next, operator_at(operand_))) {
      join(left, last, next);
      ++operand_;
      prefix_ = 0;
      add_operand(left, climb(next.op == Op::Implies ? next.tightness : next.tightness + 1));
      if (left.kind == Expression::Chain) left.operands.back().relation = next.op;
    }
    --depth_;
    return left;
  }

  // Makes `left` the operation that the next operand belongs to. `last` is the operator that made it, if any.
  void join(Expression& left, Infix last, Infix next) {
    const bool associative = next.op == Op::And || next.op == Op::Or || next.op == Op::Add || next.op == Op::Multiply;
    if ((associative && last.op == next.op) || (next.tightness == kOrder && last.tightness == kOrder)) return;
    if (next.tightness == kEquality && last.tightness == kEquality) {
      log_.error(tokens_.span(tokens_.range(rule_.operators[operand_])), "equalities cannot be chained",
                 "write 'a = b && b = c', or add parentheses");
    }
    wrap(left, next.tightness == kOrder ? Expression::Chain : Expression::Operation, next.op, left.range.begin);
  }

  bool at_negative_number() const {
    const auto* operand = rule_.operands[operand_];
    return prefix_ + 1 == operand->prefixes.size() && operand->prefixes.back()->start->getType() == Rules::MINUS &&
           is_number(operand);
  }

  Expression prefixed() {
    const auto* operand = rule_.operands[operand_];
    if (prefix_ == operand->prefixes.size() || at_negative_number()) return atom(operand);
    const auto* prefix = operand->prefixes[prefix_++];
    const std::size_t type = prefix->start->getType();
    Expression applied{.range = tokens_.range(prefix)};
    if (prefix->variable != nullptr) {
      applied.op = type == Rules::EXISTS ? Op::Exists : Op::ForAll;
      add_operand(applied, word(tokens_.name(prefix->variable)));
      add_operand(applied, word(tokens_.name(prefix->sortParts.front()->start, prefix->sortParts.back()->stop)));
    } else {
      applied.op = type == Rules::MINUS ? Op::Negate : Op::Not;
    }
    add_operand(applied, climb(applied.op == Op::Negate ? kSign : applied.op == Op::Not ? kEquality : kImplication));
    return applied;
  }

  Expression atom(const Rules::OperandContext* operand) {
    const std::size_t skipped = prefix_ == 0 ? 0 : operand->prefixes[prefix_ - 1]->stop->getTokenIndex() + 1;
    const ByteRange range = tokens_.range(prefix_ == 0 ? operand->start : tokens_.get(skipped), operand->stop);
    Expression read = operand->inner != nullptr     ? Arranger(operand->inner, tokens_, log_, depth_).arrange()
                      : operand->literal != nullptr ? literal(operand->literal)
                      : operand->word != nullptr    ? word(tokens_.name(operand->word))
                                                    : Expression{.kind = Expression::Unit};
    if (operand->word != nullptr && operand->inner != nullptr) {
      check_function(operand->word);
      wrap(read, Expression::Operation, Op::Length, range.begin);
    }
    read.range = range;
    return read;
  }

  Expression literal(const antlr4::Token* token) const {
    if (token->getType() == Rules::STRING)
      return {.kind = Expression::String, .text = string_value(tokens_, token, log_)};
    const auto kind = token->getType() == Rules::INTEGER   ? Expression::Integer
                      : token->getType() == Rules::DECIMAL ? Expression::Decimal
                                                           : Expression::Boolean;
    return {.kind = kind, .text = (at_negative_number() ? "-" : "") + std::string(tokens_.text(token))};
  }

  void check_function(const Rules::NameContext* function) const {
    const ast::Name name = tokens_.name(function);
    if (name.text != "len")
      log_.error(tokens_.span(name.range), "unknown function " + in_quotes(name.text), "the only function is len(s)");
  }

  // nuScr reads `a || b && c` from the left.
  void warn_of_mixed_connectives() const {
    bool after_or = false;
    for (std::size_t i = 0; i < rule_.operators.size(); ++i) {
      const Op op = operator_at(i).op;
      if (op == Op::Implies || has_quantifier(rule_.operands[i])) after_or = false;
      if (op == Op::Or) after_or = true;
      if (op == Op::And && after_or) {
        return log_.warn(tokens_.span(tokens_.range(rule_.operators[i])),
                         "'a || b && c' means 'a || (b && c)' here, but nuScr reads '(a || b) && c'",
                         "add parentheses");
      }
    }
  }

  static bool has_quantifier(const Rules::OperandContext* operand) {
    return std::ranges::any_of(operand->prefixes, [](const auto* prefix) { return prefix->variable != nullptr; });
  }

  // nuScr lets a leading `not` or `-` cover all that follows.
  void warn_of_leading_prefix() const {
    const auto* first = rule_.operands.front();
    if (first->prefixes.empty() || has_quantifier(first)) return;
    // In `-1 < x` the other reading is ill-sorted, and no reader could be misled by it.
    const auto yields_bool = [](const antlr4::Token* token) { return infix(token->getType()).tightness < kSum; };
    if (at_negative_number() && std::ranges::any_of(rule_.operators, yields_bool)) return;
    const antlr4::Token* sign = first->prefixes.front()->start;
    const bool minus = sign->getType() == Rules::MINUS;
    const bool real = first->literal != nullptr && first->literal->getType() == Rules::DECIMAL;
    if (!minus && sign->getType() != Rules::NOT) return;
    for (std::size_t i = 0; i < rule_.operators.size() && !has_quantifier(rule_.operands[i]); ++i) {
      const bool same_either_way = operator_at(i).op == Op::Multiply || (real && operator_at(i).op == Op::Divide);
      if (minus ? same_either_way : operator_at(i).tightness >= kEquality) continue;
      const std::string_view symbol = tokens_.text(rule_.operators[i]);
      return log_.warn(tokens_.span(tokens_.range(sign)),
                       fmt::format("'{0}a {1} b' means '({0}a) {1} b' here, but nuScr reads '{0}(a {1} b)'",
                                   minus ? "-" : "not ", symbol),
                       "add parentheses");
    }
  }

  const Rules::ExpressionContext& rule_;
  const Tokens& tokens_;
  DiagnosticLog& log_;
  std::size_t depth_;
  std::size_t operand_ = 0;
  std::size_t prefix_ = 0;  // how many of this operand's prefixes have been read
};

}  // namespace

ast::Expression arrange_by_precedence(const Rules::ExpressionContext* rule, const Tokens& tokens, DiagnosticLog& log) {
  try {
    return Arranger(rule, tokens, log, 0).arrange();
  } catch (const TooDeep&) {
    log.error(tokens.span(tokens.range(rule->start)),
              fmt::format("this expression is nested too deeply: the limit is {} levels", limits::kNesting));
    return {};
  }
}

}  // namespace pavane::reader
