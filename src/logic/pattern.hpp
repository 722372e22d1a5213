#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace pavane {

struct CodeRange {
  char32_t first = 0;
  char32_t last = 0;
};
// Sorted, with gaps between the ranges, and without surrogates.
using CharacterClass = std::vector<CodeRange>;
bool includes(const CharacterClass& characters, char32_t code);
const CharacterClass& all_characters();

struct PatternError {
  std::size_t offset = 0;  // in code points from the start of the pattern
  std::string message;
};

// A regular expression for whole strings: classes, groups, `. | * + ?` and counts. `.` is any character but a line
// feed, and \d, \w and \s are ASCII. Matching takes time linear in the string.
class Pattern {
 public:
  static std::variant<std::shared_ptr<const Pattern>, PatternError> parse(std::string_view text);

  struct Tree {
    enum Kind : std::uint8_t { Characters, Sequence, Choice, Repeat };
    static constexpr std::size_t kUnbounded = SIZE_MAX;

    Kind kind = Sequence;
    CharacterClass characters;
    std::vector<Tree> parts;
    std::size_t least = 0;  // of a Repeat
    std::size_t most = 0;
  };

  // A state of Thompson's automaton. It reads one of `characters` and goes to `next[0]`, or has no characters and
  // goes to every `next` without reading.
  struct State {
    CharacterClass characters;
    std::vector<std::uint32_t> next;
  };
  static constexpr std::uint32_t kAccepting = 0;

  const std::string& text() const { return text_; }
  const Tree& tree() const { return tree_; }
  const std::vector<State>& states() const { return states_; }
  std::uint32_t start() const { return start_; }

  // The states that read, or accept, after some text; sorted.
  using Progress = std::vector<std::uint32_t>;
  Progress initial() const { return closure({start_}); }
  Progress after(const Progress& progress, char32_t code) const;
  static bool accepts(const Progress& progress) { return !progress.empty() && progress.front() == kAccepting; }
  bool matches(std::string_view utf8) const;

  // `tree` is within the limit on size, or as small as the literal that it was made from.
  Pattern(std::string text, Tree tree);

 private:
  std::uint32_t compile(const Tree& tree, std::uint32_t next);
  std::uint32_t add(State state);
  Progress closure(std::vector<std::uint32_t> pending) const;

  std::string text_;
  Tree tree_;
  std::vector<State> states_;
  std::uint32_t start_ = kAccepting;
};

}  // namespace pavane
