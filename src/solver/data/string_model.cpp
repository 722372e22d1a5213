// Once all but one of its strings are known, each test is a pattern for that one. So the strings are chosen in turn.
// What rests on literals alone is exact, and a conflict there is a lemma. What rests on a choice is only a try.
#include "solver/data/string_model.hpp"

#include <algorithm>
#include <set>

#include "logic/language.hpp"
#include "logic/simplify.hpp"
#include "support/unicode.hpp"

namespace pavane {
namespace {

class StringSolver {
 public:
  StringSolver(const Term& ground, const std::vector<Term>& terms, const Observations& observed) : observed_(observed) {
    for (const Term& term : terms) {
      if (term.sort().kind == Sort::String) classes_[name_of(term)].terms.push_back(term);
      if (term.op() == Op::Concat) classes_[name_of(term)].joins.push_back(term);
      const bool test =
          traits(term.op()).family == Family::Text || (term.op() == Op::Less && term[0].sort() == Sort::String);
      if (!test && term.op() != Op::Concat) continue;
      trivial_ = false;
      for (std::size_t i = 0; i < term.arguments().size(); ++i) classes_[name_of(term[i])].uses.emplace_back(term, i);
    }
    has_subterm(ground, [&](const Term& term) {
      if (trivial_ || !term.is_constant() || term.sort().kind != Sort::String) return trivial_;
      std::vector<Term>& members = classes_[name_of(term)].terms;
      members.insert(members.begin(), term);
      literals_.emplace(name_of(term), name_of(term));
      return false;
    });
    literals_.emplace("", "");
  }

  StringModel solve() {
    if (trivial_) return {std::map<std::string, std::string>(), {}};
    StringModel result;
    std::vector<std::string> open;
    for (const auto& [name, strings] : classes_) {
      if (auto lemma = conflict_in(name)) result.lemmas.push_back(std::move(*lemma));
      if (!literals_.contains(name)) open.push_back(name);
    }
    if (!result.lemmas.empty()) return result;
    // Parts before wholes, or else wholes before parts.
    std::ranges::stable_sort(open, {}, code_points);
    result.strings = choose(open);
    std::ranges::reverse(open);
    if (!result.strings) result.strings = choose(open);
    if (!result.strings) result.lemmas = std::move(scarcities_);
    return result;
  }

 private:
  using Known = std::map<std::string, std::string>;

  // The terms that Z3 made equal. Its name is the made-up string, or the literal among them, which then comes first.
  struct Class {
    std::vector<Term> terms;
    std::vector<Term> joins;                         // those of `terms` that are concatenations
    std::vector<std::pair<Term, std::size_t>> uses;  // the tests and concatenations that have one as an argument
  };
  // The reason implies the condition, of the class's first term.
  struct Demand {
    TextCondition condition;
    Term reason;
  };

  const std::string& name_of(const Term& term) const {
    return std::get<std::string>(term.is_constant() ? term.value() : observed_.at(term));
  }
  const Term& first_of(const std::string& name) const { return classes_.at(name).terms.front(); }
  Term is_in_class(const Term& term) const {
    const std::string& name = name_of(term);
    return equal(term, literals_.contains(name) ? Term::constant(name, Sort::String) : first_of(name));
  }
  Term arguments_in_class(const Term& term) const {
    std::vector<Term> parts;
    for (const Term& argument : term.arguments()) parts.push_back(is_in_class(argument));
    return conjoin(parts);
  }

  // With `chosen`, the lengths that Z3 gave count as known too, and the reasons are not to be used.
  std::vector<Demand> demands_on(const std::string& name, const Known& known, bool chosen, int depth = 0) const {
    constexpr int kDeepest = 3;
    std::vector<Demand> demands;
    const auto add = [&](std::optional<TextCondition> condition, const Term& reason) {
      if (condition) demands.push_back({std::move(*condition), reason});
    };
    if (known.contains(name)) add(text_shape({known.at(name)}), is_in_class(first_of(name)));
    for (const Term& join : classes_.at(name).joins) {
      std::vector<TextPiece> pieces;
      for (const Term& part : join.arguments()) pieces.push_back(piece_for(part, known, chosen));
      add(text_shape(pieces), conjoin({is_in_class(join), arguments_in_class(join)}));
    }
    for (const auto& [use, side] : classes_.at(name).uses) {
      if (use.op() == Op::Concat) {
        if (depth < kDeepest && name_of(use) != name) inherit(use, side, known, chosen, depth, demands);
        continue;
      }
      const bool truth = std::get<bool>(observed_.at(use));
      const auto other = known.find(use.op() == Op::Matches ? "" : name_of(use[1 - side]));
      if (other != known.end())
        add(text_condition(use, truth, side, other->second),
            conjoin({truth ? use : negate(use), arguments_in_class(use)}));
    }
    return demands;
  }

  TextPiece piece_for(const Term& part, const Known& known, bool chosen) const {
    if (const auto found = known.find(name_of(part)); found != known.end()) return found->second;
    return chosen ? std::optional(code_points(name_of(part))) : std::nullopt;
  }

  // What is asked of a whole is asked of its one unknown part.
  void inherit(const Term& join, std::size_t side, const Known& known, bool chosen, int depth,
               std::vector<Demand>& demands) const {
    std::string before;
    std::string after;
    std::size_t offset = 0;
    bool alone = true;
    for (std::size_t i = 0; i < join.arguments().size(); ++i) {
      const auto part = known.find(name_of(join[i]));
      if (i < side) offset += code_points(name_of(join[i]));
      if (i != side && part != known.end()) (i < side ? before : after) += part->second;
      alone = alone && (i == side || part != known.end());
    }
    if (const auto whole = known.find(name_of(join)); chosen && whole != known.end()) {
      const std::u32string codes = utf32_of(whole->second);
      const auto cut =
          text_shape({utf8_of(codes.substr(std::min(offset, codes.size()), code_points(name_of(join[side]))))});
      if (cut) demands.push_back({*cut, {}});
    } else if (alone) {
      for (Demand& demand : demands_on(name_of(join), known, chosen, depth + 1)) {
        demand.condition.before += before;
        demand.condition.after.insert(0, after);
        demands.push_back(
            {std::move(demand.condition), conjoin({demand.reason, is_in_class(join), arguments_in_class(join)})});
      }
    }
  }

  static std::optional<Language> language_of(const std::vector<Demand>& demands) {
    std::vector<TextCondition> conditions;
    std::ranges::transform(demands, std::back_inserter(conditions), &Demand::condition);
    return Language::of(conditions);
  }

  static Term unless_unmet(const std::vector<Demand>& demands, const Term& conclusion) {
    std::vector<Term> cases{conclusion};
    for (const Demand& demand : demands) cases.push_back(negate(demand.reason));
    return disjoin(cases);
  }

  std::optional<Term> conflict_in(const std::string& name) {
    constexpr std::size_t kFew = 12;
    const Class& own = classes_.at(name);
    if (own.terms.empty() || (own.joins.empty() && own.uses.empty())) return std::nullopt;
    std::vector<Demand> demands = demands_on(name, literals_, false);
    auto language = demands.empty() ? std::nullopt : language_of(demands);
    if (!language) return std::nullopt;
    const std::size_t size = code_points(name);
    const Term length = Term::make(Op::Length, {first_of(name)});
    if (language->has_length(size)) {
      std::vector<Term> cases{negate(equal(length, Term::integer(size)))};
      const bool plenty = literals_.contains(name) || language->offer_words(size, [&](const std::string& word) {
        cases.push_back(equal(first_of(name), Term::constant(word, Sort::String)));
        return cases.size() > kFew + classes_.size();
      });
      if (!plenty) scarcities_.push_back(unless_unmet(demands, disjoin(cases)));
      return std::nullopt;
    }
    // A lemma with fewer reasons rules out more, so long as it allows no more lengths.
    const Term lengths = simplify(language->lengths(length));
    for (std::size_t i = demands.size(); i-- > 0 && demands.size() > 1 && demands.size() <= kFew;) {
      std::vector<Demand> fewer = demands;
      fewer.erase(fewer.begin() + static_cast<std::ptrdiff_t>(i));
      const auto wider = language_of(fewer);
      if (wider && simplify(wider->lengths(length)) == lengths) demands = std::move(fewer);
    }
    return unless_unmet(demands, lengths);
  }

  std::optional<Known> choose(const std::vector<std::string>& order) const {
    Known known = literals_;
    std::set<std::string> taken;
    for (const auto& [name, text] : known) taken.insert(text);
    for (const std::string& name : order) {
      const std::vector<Demand> demands = demands_on(name, known, true);
      const auto take = [&](const std::string& word) {
        // It may not make a whole equal to some other string either.
        known[name] = word;
        return !taken.contains(word) && std::ranges::none_of(classes_.at(name).uses, [&](const auto& use) {
          return use.first.op() == Op::Concat && !known.contains(name_of(use.first)) &&
                 is_taken(use.first, known, taken);
        }) && taken.insert(word).second;
      };
      if (demands.empty() && take(name)) continue;
      const auto language = language_of(demands);
      if (!language || !language->offer_words(code_points(name), take)) return std::nullopt;
    }
    return known;
  }

  bool is_taken(const Term& join, const Known& known, const std::set<std::string>& taken) const {
    std::string whole;
    for (const Term& part : join.arguments()) {
      const auto text = known.find(name_of(part));
      if (text == known.end()) return false;
      whole += text->second;
    }
    return taken.contains(whole);
  }

  const Observations& observed_;
  std::map<std::string, Class> classes_;
  Known literals_;
  std::vector<Term> scarcities_;  // lemmas that list all the strings that a class can be
  bool trivial_ = true;
};

}  // namespace

StringModel solve_strings(const Term& ground, const std::vector<Term>& terms, const Observations& observed) {
  return StringSolver(ground, terms, observed).solve();
}

}  // namespace pavane
