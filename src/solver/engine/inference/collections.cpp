#include "solver/engine/inference/collections.hpp"

#include <algorithm>
#include <unordered_set>

#include "logic/simplify.hpp"
#include "support/limits/engine.hpp"

namespace pavane {
namespace {

// The parts of all the guards of a loop, with each input named as the variable that stores it.
std::vector<Term> guard_parts(const FlowGraph& graph, const std::vector<Location>& component) {
  std::vector<Term> parts;
  for (const Location at : component) {
    for (const EdgeId id : graph.outgoing(at)) {
      const Edge& edge = graph.edge(id);
      Substitution stored;
      for (const auto& [variable, value] : edge.updates) {
        if (value.is_variable() && std::ranges::count(edge.inputs, value.as_variable()) > 0)
          stored[value.name()] = Term::variable(variable);
      }
      for (const Term& part : conjuncts(edge.guard)) {
        if (parts.size() < 4 * limits::engine::kClues) parts.push_back(substitute(part, stored));
      }
    }
  }
  return parts;
}

class ItemGuesses {
 public:
  ItemGuesses(const Term& collection, const Vocabulary& words, const std::vector<Valuation>& samples)
      : collection_(collection), words_(words), samples_(samples), item_{"item", collection.sort().element()} {
    while (std::ranges::count(words.variables, item_.name, &Variable::name) > 0) item_.name += "_";
    add_aspects(Term::variable(item_));
    if (collection.sort().kind == Sort::Map) add_aspects(Term::make(Op::Index, {collection, Term::variable(item_)}));
  }

  // What a guard says of one value may be true of all the items of its sort, or of none.
  void generalise(const Term& formula, std::vector<Term>& guesses) const {
    for (const Variable& variable : free_variables(formula)) {
      if (std::ranges::count(words_.variables, variable) > 0) continue;
      for (const Term& aspect : aspects_) {
        if (aspect.sort() != variable.sort) continue;
        const Term body = substitute(formula, Substitution{{variable.name, aspect}});
        if (!offer(body, guesses)) offer(negate(body), guesses);
      }
    }
  }

  // Only the tightest bound by each number that the samples allow, and the next.
  void bound(const std::vector<Rational>& constants, std::vector<Term>& guesses) const {
    for (const Term& aspect : aspects_) {
      if (!aspect.sort().numeric()) continue;
      for (const Term& number : words_.numbers) {
        if (mentions(number, free_variables(collection_)[0].name)) continue;
        for (const Op side : {Op::Less, Op::LessEqual, Op::Greater, Op::GreaterEqual})
          offer(Term::make(side, {aspect, number}), guesses);
      }
      std::vector<Rational> sorted = constants;
      sorted.emplace_back(0);
      std::ranges::sort(sorted);
      for (const Op side : {Op::LessEqual, Op::GreaterEqual}) {
        const auto is_bound = [&](const Rational& value) {
          return offer(Term::make(side, {aspect, number(value, value.get_den() == 1 ? Sort::Int : Sort::Real)}),
                       guesses);
        };
        auto tightest = std::ranges::find_if(sorted, is_bound);
        if (tightest != sorted.end() && tightest + 1 != sorted.end()) is_bound(sorted.back());
        std::ranges::reverse(sorted);
      }
    }
  }

  void relate(const Term& other, std::vector<Term>& guesses) const {
    for (const Term& aspect : aspects_) {
      if (other.sort().is_collection() && other != collection_ && other.sort().element() == aspect.sort()) {
        const Term inside = Term::make(Op::In, {aspect, other});
        offer(inside, guesses);
        offer(negate(inside), guesses);
      }
    }
  }

 private:
  void add_aspects(const Term& term) {
    aspects_.push_back(term);
    for (std::size_t i = 0; term.sort().kind == Sort::Record && i < term.sort().fields().size(); ++i)
      add_aspects(Term::field(term, i));
  }

  bool offer(const Term& body, std::vector<Term>& guesses) const {
    std::vector<Term> guess{quantify_over(Op::ForAll, item_, collection_, body)};
    if (!words_.covers(guess[0])) return false;
    drop_refuted(guess, samples_);
    if (!guess.empty()) guesses.push_back(simplify(guess[0]));
    return !guess.empty();
  }

  const Term& collection_;
  const Vocabulary& words_;
  const std::vector<Valuation>& samples_;
  Variable item_;
  std::vector<Term> aspects_;  // the item, a map's value for it, and their fields
};

}  // namespace

std::vector<Term> guess_memberships(const Vocabulary& words) {
  std::vector<Term> guesses;
  for (const Term& collection : words.others) {
    if (!collection.sort().is_collection()) continue;
    for (const std::vector<Term>* terms : {&words.numbers, &words.others}) {
      for (const Term& term : *terms) {
        if (term.sort() != collection.sort().element() || term.op() == Op::Length) continue;
        const Term inside = Term::make(Op::In, {term, collection});
        guesses.insert(guesses.end(), {inside, negate(inside)});
      }
    }
  }
  return guesses;
}

std::vector<Term> guess_about_collections(const FlowGraph& graph, const std::vector<Location>& component,
                                          const LoopClues& clues, const Vocabulary& words,
                                          const std::vector<Valuation>& samples) {
  std::vector<Term> collections = words.others;
  std::erase_if(collections, [](const Term& term) { return !term.sort().is_collection(); });
  if (collections.empty()) return {};
  std::vector<Term> formulas = guard_parts(graph, component);
  formulas.insert(formulas.end(), clues.formulas.begin(), clues.formulas.end());
  std::vector<Term> guesses = guess_memberships(words);
  drop_refuted(guesses, samples);
  for (const Term& collection : collections) {
    const ItemGuesses items(collection, words, samples);
    for (const Term& other : collections) items.relate(other, guesses);
    for (const Term& formula : formulas) items.generalise(formula, guesses);
    items.bound(clues.constants, guesses);
  }
  std::unordered_set<Term> seen;
  std::erase_if(guesses, [&](const Term& guess) { return !seen.insert(guess).second; });
  std::ranges::stable_sort(guesses, {}, &Term::size);
  if (guesses.size() > limits::engine::kCollectionGuesses) guesses.resize(limits::engine::kCollectionGuesses);
  return guesses;
}

}  // namespace pavane
