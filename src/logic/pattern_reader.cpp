// The text of a pattern to its tree. What other dialects have and ours lacks is an error, never a literal.
#include <algorithm>
#include <cctype>
#include <optional>

#include "logic/pattern.hpp"
#include "support/limits/logic.hpp"
#include "support/unicode.hpp"

namespace pavane {
namespace {

constexpr char32_t kLastCode = 0x10FFFF;

// The characters that are in none of the ranges, which may overlap and come in any order.
CharacterClass all_but(CharacterClass ranges) {
  ranges.push_back({0xD800, 0xDFFF});
  std::ranges::sort(ranges, {}, &CodeRange::first);
  CharacterClass rest;
  char32_t next = 0;
  for (const CodeRange& range : ranges) {
    if (range.first > next) rest.push_back({next, range.first - 1});
    next = std::max<char32_t>(next, range.last + 1);
  }
  if (next <= kLastCode) rest.push_back({next, kLastCode});
  return rest;
}

// An upper bound, which stops growing once it is past the limit.
std::size_t states_for(const Pattern::Tree& tree) {
  std::size_t count = 1;
  for (const Pattern::Tree& part : tree.parts) count += states_for(part);
  if (tree.kind == Pattern::Tree::Repeat) count *= tree.most == Pattern::Tree::kUnbounded ? tree.least + 1 : tree.most;
  return std::min(count, limits::logic::kPatternStates + 1);
}

class PatternReader {
  using Tree = Pattern::Tree;

 public:
  explicit PatternReader(std::string_view text) : text_(utf32_of(text)) {}

  // Throws PatternError.
  Tree read() {
    Tree tree = choice(0);
    if (at_ < text_.size()) fail(at_, "this ')' closes no group; write \\) for the character");
    if (states_for(tree) > limits::logic::kPatternStates) fail_as_too_large(0);
    return tree;
  }

 private:
  [[noreturn]] static void fail(std::size_t offset, std::string message) {
    throw PatternError{offset, std::move(message)};  // NOLINT(hicpp-exception-baseclass)
  }
  [[noreturn]] static void fail_as_too_large(std::size_t offset) {
    fail(offset, "this pattern has over " + std::to_string(limits::logic::kPatternStates) +
                     " parts once its counts are written out; bound the length with len instead");
  }

  bool sees(std::u32string_view any) const { return at_ < text_.size() && any.find(text_[at_]) != any.npos; }
  bool take(char32_t wanted) {
    const bool there = at_ < text_.size() && text_[at_] == wanted;
    at_ += there ? 1 : 0;
    return there;
  }

  Tree choice(std::size_t depth) {
    if (depth > limits::logic::kPatternDepth) fail(at_, "this pattern's groups are nested too deeply");
    Tree tree{Tree::Choice, {}, {sequence(depth)}};
    while (take('|')) tree.parts.push_back(sequence(depth));
    return tree.parts.size() == 1 ? std::move(tree.parts[0]) : std::move(tree);
  }

  // The whole string is matched, so anchors at its ends say nothing.
  Tree sequence(std::size_t depth) {
    Tree tree;
    if (depth == 0) take('^');
    while (at_ < text_.size() && !sees(U"|)")) {
      const bool last = at_ + 1 == text_.size() || text_[at_ + 1] == '|';
      if (depth == 0 && last && take('$')) break;
      tree.parts.push_back(repeated(atom(depth)));
    }
    return tree.parts.size() == 1 ? std::move(tree.parts[0]) : std::move(tree);
  }

  Tree atom(std::size_t depth) {
    const std::size_t start = at_;
    const std::string shown = utf8_of(text_[at_]);
    if (sees(U"*+?{")) fail(at_, "this '" + shown + "' has nothing to repeat; write \\" + shown + " for the character");
    if (sees(U"^$"))
      fail(at_, "a pattern matches the whole string, so it needs no anchor; write \\" + shown + " for the character");
    if (take('.')) return {Tree::Characters, all_but({{'\n', '\n'}})};
    if (take('[')) return {Tree::Characters, bracketed(start)};
    if (!take('(')) return {Tree::Characters, character()};
    if (take('?') && !take(':')) fail(start, "patterns have no look-around, flags or named groups");
    Tree inner = choice(depth + 1);
    if (!take(')')) fail(start, "this '(' is not closed");
    return inner;
  }

  Tree repeated(Tree part) {
    if (!sees(U"*+?{")) return part;
    const std::size_t start = at_;
    const char32_t sign = text_[at_++];
    Tree tree{Tree::Repeat, {}, {}, sign == '+' ? 1U : 0U, sign == '?' ? 1 : Tree::kUnbounded};
    tree.parts.push_back(std::move(part));
    if (sign == '{') {
      const auto least = count();
      tree.most = take(',') ? count().value_or(Tree::kUnbounded) : least.value_or(0);
      if (!least || !take('}')) fail(start, "a count is written {3}, {3,} or {3,8}; write \\{ for the character");
      tree.least = *least;
      if (tree.least > tree.most) fail(start, "this count's first number is above its second");
    }
    if (sees(U"*+?{")) fail(at_, "one repetition follows another; put the first in parentheses");
    return tree;
  }

  std::optional<std::size_t> count() {
    std::optional<std::size_t> number;
    for (const std::size_t start = at_; sees(U"0123456789"); ++at_) {
      number = number.value_or(0) * 10 + (text_[at_] - '0');
      if (number > limits::logic::kPatternStates) fail_as_too_large(start);
    }
    return number;
  }

  CharacterClass bracketed(std::size_t start) {
    const bool negated = take('^');
    if (sees(U"]")) fail(start, "this class is empty; write \\] for the character");
    CharacterClass ranges;
    while (!take(']')) {
      if (at_ == text_.size()) fail(start, "this '[' is not closed");
      if (text_.compare(at_, 2, U"[:") == 0) fail(at_, "patterns have no named classes; write a range such as a-z");
      const std::size_t from = at_;
      CharacterClass item = character();
      if (sees(U"-") && at_ + 1 < text_.size() && text_[at_ + 1] != ']') {
        ++at_;
        const CharacterClass end = character();
        const auto single = [](const CharacterClass& c) { return c.size() == 1 && c[0].first == c[0].last; };
        if (!single(item) || !single(end) || end[0].last < item[0].first)
          fail(from, "a range goes from one character up to another; write \\- for the character");
        item[0].last = end[0].last;
      }
      ranges.insert(ranges.end(), item.begin(), item.end());
    }
    return negated ? all_but(std::move(ranges)) : all_but(all_but(std::move(ranges)));
  }

  CharacterClass character() {
    const std::size_t start = at_;
    const auto only = [](char32_t code) { return CharacterClass{{code, code}}; };
    if (!take('\\')) return only(text_[at_++]);
    if (at_ == text_.size()) fail(start, "this pattern ends in the middle of an escape");
    const char32_t code = text_[at_++];
    if (code >= 0x80 || std::isalnum(static_cast<int>(code)) == 0) return only(code);
    if (const auto control = std::u32string_view(U"tnvfr").find(code); control != std::u32string_view::npos)
      return only(static_cast<char32_t>('\t' + control));
    if (code == 'x' || code == 'u') return only(hexadecimal(start, code == 'x' ? 2 : 4));
    const int lower = std::tolower(static_cast<int>(code));
    CharacterClass named;
    if (lower == 'd') named = {{'0', '9'}};
    if (lower == 'w') named = {{'0', '9'}, {'A', 'Z'}, {'_', '_'}, {'a', 'z'}};
    if (lower == 's') named = {{'\t', '\r'}, {' ', ' '}};
    if (named.empty())
      fail(start,
           "patterns have no \\" + utf8_of(code) + R"(; they have \d, \w, \s, their capitals, \n, \r, \t and \u)");
    return lower == static_cast<int>(code) ? named : all_but(named);
  }

  char32_t hexadecimal(std::size_t start, std::size_t digits) {
    constexpr std::size_t kMostDigits = 6;
    const bool braced = take('{');
    std::string read;
    while (read.size() < (braced ? kMostDigits : digits) && sees(U"0123456789abcdefABCDEF"))
      read += static_cast<char>(text_[at_++]);
    if (braced ? read.empty() || !take('}') : read.size() < digits)
      fail(start, R"(a character's code is written \x41, \u0041 or \u{1F600})");
    const auto code = static_cast<char32_t>(std::stoul(read, nullptr, 16));
    if (!includes(all_characters(), code)) fail(start, "no character has this code");
    return code;
  }

  std::u32string text_;
  std::size_t at_ = 0;
};

}  // namespace

std::variant<std::shared_ptr<const Pattern>, PatternError> Pattern::parse(std::string_view text) {
  try {
    return std::make_shared<const Pattern>(std::string(text), PatternReader(text).read());
  } catch (const PatternError& error) {
    return error;
  }
}

}  // namespace pavane
