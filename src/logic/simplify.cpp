#include "logic/simplify.hpp"

#include <algorithm>
#include <array>
#include <unordered_map>
#include <unordered_set>

#include "logic/eliminate.hpp"
#include "logic/linear.hpp"
#include "logic/reduce.hpp"

namespace pavane {
namespace {

constexpr std::size_t kWorthRemembering = 32;

// A constraint, with what is asked of it again and again. It stays on the thread that made it.
class OpenConstraint {
 public:
  explicit OpenConstraint(Constraint own) : constraint(std::move(own)) {
    for (const Summand& s : constraint.sum.summands)
      sum_hash = mix_hash(sum_hash, s.atom.hash() + s.factor.get_num().get_ui());
  }

  const Term& term() const { return term_ ? *term_ : term_.emplace(constraint.to_term()); }

  Constraint constraint;
  std::size_t sum_hash = 0;

 private:
  mutable std::optional<Term> term_;
};
using Open = std::shared_ptr<const OpenConstraint>;

// A simplified formula. Constraints stay open so that their neighbours can merge with them.
using Piece = std::variant<Term, Open>;

Term piece_term(const Piece& piece) {
  const auto* open = std::get_if<Open>(&piece);
  return open != nullptr ? (*open)->term() : std::get<Term>(piece);
}

// A proof asks about the same few comparisons in thousands of combinations, and putting one in canonical form costs
// many times as much as looking it up.
Open open_comparison(const Term& comparison, bool positive) {
  constexpr std::size_t kMostRemembered = 8192;
  thread_local std::array<std::unordered_map<Term, Open>, 2> remembered;
  auto& known = remembered.at(positive ? 1 : 0);
  if (const auto found = known.find(comparison); found != known.end()) return found->second;
  const Term literal = positive ? comparison : Term::make(opposite(comparison.op()), comparison.arguments());
  Open open = std::make_shared<const OpenConstraint>(Constraint::of(literal).value());
  if (known.size() == kMostRemembered) known.clear();
  if (comparison.size() <= kWorthRemembering) known.emplace(comparison, open);
  return open;
}

// Strings are ordered by `<` and its negation alone.
bool is_string_order(const Term& term) { return term.op() == Op::Less && term[0].sort().kind == Sort::String; }

Term opposite_literal(const Term& literal) {
  return literal.is_comparison() && !is_string_order(literal) ? Term::make(opposite(literal.op()), literal.arguments())
                                                              : negate(literal);
}

// The operands of one `and` or `or`, without repeats, and with all that is said of one sum merged.
class Junction {
 public:
  explicit Junction(bool conjunctive) : conjunctive_(conjunctive) {}

  bool conjunctive() const { return conjunctive_; }
  bool decided() const { return decided_; }

  void add(Piece piece) {
    if (auto* open = std::get_if<Open>(&piece)) {
      if (!(*open)->constraint.sum.summands.empty()) return add_constraint(std::move(*open));
    }
    const Term term = piece_term(piece);
    if (term.is_constant()) {
      decided_ = decided_ || term.is_true() != conjunctive_;
    } else if (seen_.contains(opposite_literal(term))) {
      decided_ = true;
    } else if (seen_.insert(term).second) {
      operands_.push_back({term, {}});
    }
  }

  Piece finish() {
    if (decided_) return Term::boolean(!conjunctive_);
    std::vector<Term> terms;
    for (auto& [piece, more] : operands_) {
      if (!more.empty()) {
        const Constraint& first = std::get<Open>(piece)->constraint;
        more.push_back(first.range);
        piece = std::make_shared<const OpenConstraint>(
            Constraint{first.sum, conjunctive_ ? Range::intersection_of(more) : Range::union_of(more)});
      }
      if (operands_.size() == 1) return std::move(piece);
      terms.push_back(piece_term(piece));
    }
    return conjunctive_ ? conjoin(terms) : disjoin(terms);
  }

 private:
  struct Operand {
    Piece piece;
    std::vector<Range> more;  // further ranges for the same sum
  };

  void add_constraint(Open open) {
    for (auto [entry, end] = by_sum_.equal_range(open->sum_hash); entry != end; ++entry) {
      Operand& operand = operands_[entry->second];
      const Open& known = std::get<Open>(operand.piece);
      if (known == open) return;
      if (known->constraint.sum.summands == open->constraint.sum.summands)
        return operand.more.push_back(open->constraint.range);
    }
    by_sum_.emplace(open->sum_hash, operands_.size());
    operands_.push_back({std::move(open), {}});
  }

  bool conjunctive_;
  bool decided_ = false;
  std::vector<Operand> operands_;
  std::unordered_set<Term> seen_;
  std::unordered_multimap<std::size_t, std::size_t> by_sum_;
};

class Simplifier {
 public:
  // Of a term that `reduce` has been through.
  Term tidy(const Term& term) {
    if (term.arguments().empty()) return term;
    if (term.sort().numeric()) return Linear::of(term).to_term(term.sort());
    return term.sort().kind == Sort::Bool ? piece_term(formula(term, true)) : term;
  }

  // The term itself if `positive`, else its negation.
  Piece formula(const Term& term, bool positive) {
    if (term.size() <= kWorthRemembering) return rewrite(term, positive);
    auto& done = done_.at(positive ? 1 : 0);
    if (const auto known = done.find(term); known != done.end()) return known->second;
    return done.emplace(term, rewrite(term, positive)).first->second;
  }

 private:
  static bool is_junction(const Term& term) {
    return term.op() == Op::And || term.op() == Op::Or || term.op() == Op::Implies;
  }
  static bool is_conjunctive(const Term& junction, bool positive) { return (junction.op() == Op::And) == positive; }

  Piece rewrite(const Term& term, bool positive) {
    if (term.op() == Op::Not) return formula(term[0], !positive);
    if (term.is_comparison() && !is_string_order(term)) return comparison(term, positive);
    if (term.is_quantifier()) return quantifier(term, positive);
    if (!is_junction(term)) return positive ? term : negate(term);
    Junction junction(is_conjunctive(term, positive));
    collect(term, positive, junction);
    return junction.finish();
  }

  void collect(const Term& term, bool positive, Junction& junction) {
    for (std::size_t i = 0; i < term.arguments().size() && !junction.decided(); ++i) {
      const bool sign = (term.op() == Op::Implies && i == 0) != positive;
      if (is_junction(term[i]) && is_conjunctive(term[i], sign) == junction.conjunctive()) {
        collect(term[i], sign, junction);
        continue;
      }
      Piece piece = formula(term[i], sign);
      const auto* inner = std::get_if<Term>(&piece);
      if (inner == nullptr || inner->op() != (junction.conjunctive() ? Op::And : Op::Or)) {
        junction.add(std::move(piece));
        continue;
      }
      for (const Term& part : inner->arguments()) junction.add(reopened(part));
    }
  }

  static Piece reopened(const Term& simplified) {
    if (simplified.is_comparison() && simplified[0].sort().numeric()) return open_comparison(simplified, true);
    if (auto constraint = Constraint::of(simplified))
      return std::make_shared<const OpenConstraint>(std::move(*constraint));
    return simplified;
  }

  Piece comparison(const Term& term, bool positive) {
    if (term[0].sort().numeric()) return open_comparison(term, positive);
    const bool same = (term.op() == Op::Equal) == positive;
    Term left = term[0];
    Term right = term[1];
    if (left.sort().kind == Sort::Bool) {
      left = piece_term(formula(left, true));
      right = piece_term(formula(right, true));
      if (right.is_constant()) return formula(left, right.is_true() == same);
      if (left.is_constant()) return formula(right, left.is_true() == same);
    }
    if (left == right || left.sort().kind == Sort::Unit) return Term::boolean(same);
    if (left.is_constant() && right.is_constant()) return Term::boolean(!same);
    if (term_before(right, left)) std::swap(left, right);
    return Term::make(same ? Op::Equal : Op::NotEqual, {left, right});
  }

  // `forall v . A` is handled as `not exists v . not A`.
  Piece quantifier(const Term& term, bool positive) {
    const bool existential = term.op() == Op::Exists;
    const Term body = piece_term(formula(term[1], existential));
    const Term reduced = eliminate_exists(term[0].as_variable(), body);
    if (existential == positive) return reopened(reduced);
    return negated(reduced);
  }

  // Negates a simplified formula, without trying its quantifiers again.
  Piece negated(const Term& term) {
    if (!term.has_quantifier()) return formula(term, false);
    if (term.is_quantifier()) {
      return Term::make(term.op() == Op::Exists ? Op::ForAll : Op::Exists, {term[0], piece_term(negated(term[1]))});
    }
    if (!is_junction(term)) return opposite_literal(term);
    Junction junction(is_conjunctive(term, false));
    for (const Term& part : term.arguments()) junction.add(negated(part));
    return junction.finish();
  }

  std::array<std::unordered_map<Term, Piece>, 2> done_;
};

}  // namespace

Term simplify(const Term& term) {
  Simplifier simplifier;
  if (term.is_basic()) return simplifier.tidy(term);
  return simplifier.tidy(reduce(term, [&](const Term& part) { return simplifier.tidy(part); }));
}

}  // namespace pavane
