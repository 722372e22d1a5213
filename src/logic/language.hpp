#pragma once

#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "logic/pattern.hpp"
#include "logic/term.hpp"

namespace pavane {

// Of an unknown string x: `before + x + after` matches the pattern, or does not.
struct TextCondition {
  std::shared_ptr<const Pattern> pattern;
  bool wanted = true;
  std::string before;
  std::string after;
};

// What it takes for argument `side` of a comparison or test of strings to give it this truth, when its other argument
// is `known`. Nothing if that is too long.
std::optional<TextCondition> text_condition(const Term& atom, bool truth, std::size_t side, const std::string& known);
// The same for a simplified literal whose only unknown is the variable, perhaps joined to constants.
std::optional<TextCondition> text_condition(const Term& literal, const Variable& variable);

// Known strings with gaps between them. A gap has a length, or any.
using TextPiece = std::variant<std::string, std::optional<std::size_t>>;
std::optional<TextCondition> text_shape(const std::vector<TextPiece>& pieces);

// The strings that meet some conditions, as one deterministic automaton. Z3 takes seconds to find a string of 43
// letters and digits; here the lengths that are possible, and a string of each, come at once.
class Language {
 public:
  // Nothing if the automaton is too large.
  static std::optional<Language> of(const std::vector<TextCondition>& conditions);

  bool has_length(std::size_t length) const;
  bool infinite() const;
  std::vector<std::size_t> shortest_lengths(std::size_t count, std::size_t from = 0) const;
  // True of just the lengths of its strings.
  Term lengths(const Term& length) const;
  // Offers its strings of one length, the plainest first, until one is taken. False if none was.
  bool offer_words(std::size_t length, const std::function<bool(const std::string&)>& take) const;

 private:
  using States = std::vector<std::uint32_t>;  // sorted

  Language() = default;
  bool build(const std::vector<TextCondition>& conditions);
  bool measure(States accepting);
  bool finishes(std::uint32_t state, std::size_t steps) const;

  std::vector<CodeRange> cells_;  // no pattern tells two characters of a cell apart; the plainest cell comes first
  std::vector<std::vector<std::uint32_t>> next_;  // by state and cell; state 0 is the first
  std::vector<States> finishing_;                 // those that accept after just so many characters
  std::size_t cycle_start_ = 0;                   // where `finishing_` goes on after its end
};

}  // namespace pavane
