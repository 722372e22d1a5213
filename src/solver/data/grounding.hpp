#pragma once

#include <deque>
#include <map>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "logic/term.hpp"
#include "solver/data/ground_model.hpp"

namespace pavane {

// A formula without quantifiers that follows from a given one, so that where it has no solution neither has that.
//
// Each quantifier becomes a bool, and each collection that is built from others becomes a variable. What they mean is
// said only of the points in play: the terms that are looked for in a collection, used as an index, or passed to a
// function. Every lemma is true of finite collections, given the right values for the variables that are new.
//
// An instance brings new points, without end where it has xs[i + 1]. So only the points that the formula gives rise to
// directly are used at once. The derived ones wait until a solution breaks a fact there.
class Grounding {
 public:
  // `formula` is simplified.
  Grounding(const Term& formula, std::size_t most_instances);

  // With every lemma that is due.
  Term formula();
  // Adds what is true of all values; false if it was known.
  bool learn(const Term& lemma);
  // Adds one case of a universal quantifier that has a proxy.
  bool instantiate(const Term& universal, const Term& value);
  // Adds the waiting lemmas that a solution of `formula()` breaks; false if there are none.
  bool correct(const Valuation& values, const Observations& observed);
  // Gives the first items of each collection names, so that any solution in which all are that short is complete.
  void name_items(std::size_t count);

  // The bool that implies a quantifier of the formula or of a lemma.
  std::optional<Term> proxy(const Term& quantifier) const;
  // The body of an existential one, for the variable that stands for its witness.
  const Term& witnessed(const Term& existential) const { return quantifiers_.at(existential).witnessed; }
  // The points at which a universal one might fail.
  std::vector<Term> points_for(const Term& universal) const;
  // What the functions guarantee of their calls.
  const std::vector<Term>& guarantees() const { return guarantees_; }
  // The lengths of all lists, and of the sets and maps of a sort that is measured.
  const std::vector<Term>& sizes() const { return sizes_; }
  bool cut_short() const { return instances_left_ == 0; }

 private:
  // Where points meet the facts that speak of them: an element of, or an index into, a sort; a function's parameter.
  using Place = std::pair<std::string, Sort>;
  struct Point {
    Term term;
    bool derived;
  };
  struct Universal {
    Term guard;
    Variable variable;
    Term body;
    std::unordered_set<Term> done;
  };
  struct Meeting {
    std::vector<Point> points;
    std::unordered_set<Term> seen;
    std::vector<std::size_t> universals;
  };
  struct Quantifier {
    Term proxy;
    Term witnessed;
    std::size_t universal = 0;
  };
  struct Collections {
    std::vector<Term> terms;
    std::vector<Term> keys;  // those that are elements, indices or arguments, so that it matters which are the same
    bool measured = false;
    std::vector<Term> once_measured;  // lemmas
  };
  struct Count {
    Term proxy;
    Term term;
  };

  Term fresh(const Sort& sort);
  void add(const Term& lemma);
  void add_as_it_is(const Term& lemma);
  void mention(const Term& term);
  Term positive(const Term& formula);
  Term abstract(const Term& term);
  Term abstract_afresh(const Term& term);
  Term proxy_for(const Term& quantifier);
  Term proxy_for_count(const Term& count);
  Term name_for(const Term& built);
  void define(const Term& name, const Term& built);

  std::size_t add_universal(const Term& guard, const Variable& variable, const Term& body);
  void add_far_lemmas(const Term& proxy, const Variable& variable, const Term& body);
  void add_point(const Place& place, const Term& point);
  bool add_instance(std::size_t universal, const Term& point, bool derives);
  static std::vector<Place> places_of(const Variable& variable, const Term& body);

  void note(const Term& term);
  void note_value(const Term& term, bool as_key);
  void note_collection(const Term& term);
  void note_comparison(const Term& left, const Term& right);
  void note_membership(const Term& item, const Term& collection);
  void locate(const Term& membership);
  void note_index(const Term& term);
  void note_subset(const Term& term);
  void note_text(const Term& term);
  void measure(const Sort& sort);
  void add_size(const Term& collection);
  void when_measured(const Sort& sort, const Term& lemma);
  const std::vector<Term>& items_of(const Term& collection);
  void spell_out(const Count& count);

  std::vector<Term> lemmas_;
  std::unordered_set<Term> known_;
  std::deque<std::pair<Term, bool>> pending_;  // each with whether its points are derived
  bool deriving_ = false;
  std::vector<Term> list_memberships_;  // that are not yet tied to a position
  std::size_t instances_left_;
  std::size_t fresh_count_ = 0;
  std::size_t named_items_ = 1;

  std::unordered_map<Term, Term> abstracted_;
  std::unordered_map<Term, Quantifier> quantifiers_;
  std::deque<Universal> universals_;
  std::map<Place, Meeting> meetings_;
  std::map<Sort, Collections> collections_;
  std::unordered_set<Term> noted_;
  std::unordered_map<Term, std::vector<Term>> items_;
  std::vector<Term> joined_strings_;
  std::vector<Count> counts_;
  std::vector<Term> guarantees_;
  std::vector<Term> sizes_;
};

}  // namespace pavane
