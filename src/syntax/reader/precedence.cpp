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
  kChoice,
  kEquivalence,
  kImplication,
  kDisjunction,
  kConjunction,
  kEquality,
  kOrder,
  kMembership,
  kRange,
  kBits,
  kSum,
  kProduct,
  kSign,
  kExponent
};

struct Infix {
  Op op;
  Tightness tightness;
};

Infix infix(std::size_t token_type) {
  switch (token_type) {
    case Rules::QUESTION:
      return {Op::IfThenElse, kChoice};
    case Rules::IFF:
      return {Op::Iff, kEquivalence};
    case Rules::IN:
    case Rules::NOT:
      return {Op::In, kMembership};
    case Rules::DOTS:
      return {Op::Range, kRange};
    case Rules::MASK:
      return {Op::BitAnd, kBits};
    case Rules::POWER:
      return {Op::Power, kExponent};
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

// nuScr has no other reading of what it cannot read.
bool nuscr_has(const antlr4::Token* sign) {
  const Tightness level = infix(sign->getType()).tightness;
  return (level >= kImplication && level <= kOrder) || level == kSum || level == kProduct;
}

bool is_number(const Rules::OperandContext* operand) {
  if (operand->literal == nullptr || !operand->suffixes.empty()) return false;
  const std::size_t type = operand->literal->getType();
  return type == Rules::INTEGER || type == Rules::DECIMAL || type == Rules::NUMBERED_NAME;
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
  Arranger(const Rules::ExpressionContext* rule, const ExpressionReader& read, std::size_t depth)
      : rule_(*rule), read_(read), tokens_(read.tokens), log_(read.log), depth_(depth) {}

  Expression arrange() {
    warn_of_mixed_connectives();
    warn_of_leading_prefix();
    return climb(kChoice);
  }

 private:
  Infix operator_at(std::size_t index) const {
    return index < rule_.operators.size() ? infix(rule_.operators[index]->getType()) : Infix{Op::Constant, kNoOperator};
  }

  Expression nested(const Rules::ExpressionContext* rule) const { return Arranger(rule, read_, depth_).arrange(); }

  Expression climb(int loosest) {
    if (++depth_ > kDeepestDescent) throw TooDeep{};
    Expression left = prefixed();
    for (Infix last{}, next = operator_at(operand_); next.tightness >= loosest;
         last = std::exchange(next, operator_at(operand_))) {
      join(left, last, next);
      const bool negated = rule_.operators[operand_]->getType() == Rules::NOT;
      if (next.op == Op::IfThenElse) add_operand(left, nested(rule_.consequents[consequent_++]));
      ++operand_;
      prefix_ = 0;
      const bool to_the_right = next.op == Op::Implies || next.op == Op::IfThenElse || next.op == Op::Power;
      add_operand(left, climb(to_the_right ? next.tightness : next.tightness + 1));
      if (left.kind == Expression::Chain) left.operands.back().relation = next.op;
      if (negated) wrap(left, Expression::Operation, Op::Not, left.range.begin);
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
           is_number(operand) && operator_at(operand_).op != Op::Power;
  }

  Expression prefixed() {
    const auto* operand = rule_.operands[operand_];
    if (prefix_ == operand->prefixes.size() || at_negative_number()) return atom(operand);
    const auto* prefix = operand->prefixes[prefix_++];
    if (prefix->quantified != nullptr) return quantified(*prefix->quantified);
    const bool minus = prefix->start->getType() == Rules::MINUS;
    Expression applied{.op = minus ? Op::Negate : Op::Not, .range = tokens_.range(prefix)};
    add_operand(applied, climb(minus ? kSign : kEquality));
    return applied;
  }

  Expression quantified(const Rules::QuantifierContext& rule) {
    if (++depth_ > kDeepestDescent) throw TooDeep{};
    std::vector<Expression> binders = read_.binders(rule);
    Expression body = climb(kChoice);
    for (auto binder = binders.rbegin(); binder != binders.rend(); ++binder) {
      add_operand(*binder, std::move(body));
      body = std::move(*binder);
    }
    --depth_;
    return body;
  }

  Expression atom(const Rules::OperandContext* operand) {
    const std::size_t skipped = prefix_ == 0 ? 0 : operand->prefixes[prefix_ - 1]->stop->getTokenIndex() + 1;
    const antlr4::Token* first = prefix_ == 0 ? operand->start : tokens_.get(skipped);
    Expression read = operand->inner != nullptr     ? nested(operand->inner)
                      : operand->literal != nullptr ? literal(operand->literal)
                      : operand->word != nullptr    ? word(tokens_.name(operand->word))
                      : operand->opening != nullptr ? collection(*operand)
                                                    : Expression{.kind = Expression::Unit};
    read.parenthesised = operand->inner != nullptr;
    for (const auto* suffix : operand->suffixes) {
      read.range = tokens_.range(first, tokens_.get(suffix->start->getTokenIndex() - 1));
      apply(*suffix, read);
    }
    read.range = tokens_.range(first, operand->stop);
    return read;
  }

  Expression literal(const antlr4::Token* token) const {
    if (token->getType() == Rules::STRING)
      return {.kind = Expression::String, .text = string_value(tokens_, token, log_)};
    if (token->getType() == Rules::YES || token->getType() == Rules::NO)
      return {.kind = Expression::Boolean, .text = std::string(tokens_.text(token))};
    Expression number = number_value(tokens_, token, log_);
    if (number.kind != Expression::Variable && at_negative_number()) number.text.insert(0, "-");
    return number;
  }

  Expression collection(const Rules::OperandContext& rule) const {
    const bool list = rule.opening->getType() == Rules::OPEN_BRACKET;
    const bool map = !list && !rule.items.empty() && rule.items[0]->value != nullptr;
    Expression read{.kind = list ? Expression::List : map ? Expression::Map : Expression::Set};
    for (const auto* item : rule.items) {
      if ((item->value != nullptr) != map) {
        log_.error(tokens_.span(tokens_.range(item)), map ? "this key has no value" : "only a map has keys",
                   "a list reads [1, 2], a set {1, 2} and a map {1: \"a\", 2: \"b\"}");
      }
      add_operand(read, nested(item->key));
      if (item->value != nullptr) add_operand(read, nested(item->value));
    }
    return read;
  }

  void apply(const Rules::SuffixContext& rule, Expression& subject) const {
    const std::uint32_t begin = subject.range.begin;
    if (rule.member != nullptr) {
      wrap(subject, Expression::Member, Op::Field, begin);
      subject.text = tokens_.text(rule.member->start);
      return;
    }
    if (rule.index != nullptr) {
      wrap(subject, Expression::Operation, rule.value == nullptr ? Op::Index : Op::Store, begin);
      add_operand(subject, nested(rule.index));
      if (rule.value != nullptr) add_operand(subject, nested(rule.value));
      return;
    }
    const std::string name = subject.dotted_name();
    if (name.empty()) {
      log_.error(tokens_.span(tokens_.range(rule.start)),
                 "expected an operator, found " + in_quotes(tokens_.text(rule.start)),
                 subject.kind == Expression::Member ? "there are no methods: write 'len(x)' or 'f(x, y)'" : "");
    }
    subject = {.kind = rule.fields.empty() ? Expression::Call : Expression::Record, .text = name};
    for (std::size_t i = 0; i < rule.fields.size(); ++i) {
      add_operand(subject, word(tokens_.name(rule.fields[i])));
      add_operand(subject, nested(rule.contents[i]));
    }
    if (rule.values != nullptr) {
      for (const auto* item : rule.values->items) add_operand(subject, nested(item));
    }
    if (rule.value != nullptr) make_count(rule, subject);
  }

  // It has been read as a call with the one argument `i in 1..N`.
  void make_count(const Rules::SuffixContext& rule, Expression& call) const {
    if (call.text != "count" || call.operands.size() != 1 || !call.operands[0].is(Op::In) ||
        call.operands[0].operands[0].kind != Expression::Variable) {
      return log_.error(tokens_.span(tokens_.range(&rule)), "only 'count' takes a variable and a formula",
                        "it reads 'count(x in xs . x > 0)'");
    }
    std::vector<Expression> sides = std::move(call.operands[0].operands);
    call = {.kind = Expression::Binder, .op = Op::Count};
    call.bound = std::make_shared<const ast::Binding>(ast::Binding{ast::Name{sides[0].text, sides[0].range}});
    add_operand(call, std::move(sides[1]));
    add_operand(call, nested(rule.value));
  }

  // nuScr reads `a || b && c` from the left.
  void warn_of_mixed_connectives() const {
    bool after_or = false;
    for (std::size_t i = 0; i < rule_.operators.size(); ++i) {
      const Op op = operator_at(i).op;
      if (operator_at(i).tightness <= kImplication || has_quantifier(rule_.operands[i])) after_or = false;
      if (op == Op::Or) after_or = true;
      if (op == Op::And && after_or) {
        return log_.warn(tokens_.span(tokens_.range(rule_.operators[i])),
                         "'a || b && c' means 'a || (b && c)' here, but nuScr reads '(a || b) && c'",
                         "add parentheses");
      }
    }
  }

  static bool has_quantifier(const Rules::OperandContext* operand) {
    return std::ranges::any_of(operand->prefixes, [](const auto* prefix) { return prefix->quantified != nullptr; });
  }

  // nuScr lets a leading `not` or `-` cover all that follows.
  void warn_of_leading_prefix() const {
    const auto* first = rule_.operands.front();
    if (first->prefixes.empty() || has_quantifier(first) || !std::ranges::all_of(rule_.operators, nuscr_has)) return;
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
  const ExpressionReader& read_;
  const Tokens& tokens_;
  DiagnosticLog& log_;
  std::size_t depth_;
  std::size_t operand_ = 0;
  std::size_t consequent_ = 0;
  std::size_t prefix_ = 0;  // how many of this operand's prefixes have been read
};

}  // namespace

ast::Expression arrange_by_precedence(const Rules::ExpressionContext* rule, const ExpressionReader& read) {
  try {
    return Arranger(rule, read, 0).arrange();
  } catch (const TooDeep&) {
    read.log.error(read.tokens.span(read.tokens.range(rule->start)),
                   fmt::format("this expression is nested too deeply: the limit is {} levels", limits::kNesting));
    return {};
  }
}

}  // namespace pavane::reader
