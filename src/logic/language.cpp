#include "logic/language.hpp"

#include <algorithm>
#include <array>
#include <set>
#include <tuple>
#include <utility>

#include "support/limits/logic.hpp"
#include "support/unicode.hpp"

namespace pavane {
namespace {

using Tree = Pattern::Tree;

Tree one_character(char32_t code) { return {Tree::Characters, {{code, code}}}; }

Tree any_text(std::size_t least = 0, std::size_t most = Tree::kUnbounded) {
  return {Tree::Repeat, {}, {{Tree::Characters, all_characters()}}, least, most};
}

template <class... Parts>
Tree tree_of(Tree::Kind kind, Parts... parts) {
  Tree tree{kind};
  (tree.parts.push_back(std::move(parts)), ...);
  return tree;
}

Tree exactly(std::u32string_view text) {
  Tree tree;
  std::ranges::transform(text, std::back_inserter(tree.parts), one_character);
  return tree;
}

Tree prefixes_of(std::u32string_view text) {
  Tree rest;
  for (auto code = text.rbegin(); code != text.rend(); ++code)
    rest = tree_of(Tree::Choice, Tree(), tree_of(Tree::Sequence, one_character(*code), std::move(rest)));
  return rest;
}

// For each place in the text, what `from` makes of the rest.
Tree from_any_place(std::u32string_view text, Tree (*from)(std::u32string_view)) {
  Tree tree{Tree::Choice};
  for (std::size_t start = 0; start <= text.size(); ++start) tree.parts.push_back(from(text.substr(start)));
  return tree;
}

Tree strings_below(std::u32string_view text, bool or_equal) {
  Tree rest{or_equal ? Tree::Sequence : Tree::Choice};
  for (auto code = text.rbegin(); code != text.rend(); ++code) {
    Tree smaller{Tree::Characters};
    for (const CodeRange& range : all_characters()) {
      if (range.first < *code) smaller.characters.push_back({range.first, std::min<char32_t>(range.last, *code - 1)});
    }
    rest = tree_of(Tree::Choice, Tree(), tree_of(Tree::Sequence, std::move(smaller), any_text()),
                   tree_of(Tree::Sequence, one_character(*code), std::move(rest)));
  }
  return rest;
}

TextCondition condition_of(Tree tree, bool wanted) { return {std::make_shared<Pattern>("", std::move(tree)), wanted}; }

// Ranges whose characters are alike to a reader, the plainest first.
constexpr std::array<CodeRange, 6> kPlainCharacters{
    {{'a', 'z'}, {'0', '9'}, {'A', 'Z'}, {'!', '~'}, {' ', ' '}, {0xC0, 0xD7FF}}};

std::size_t plainness(const CodeRange& cell) {
  const auto within = [&](const CodeRange& range) { return range.first <= cell.first && cell.last <= range.last; };
  return static_cast<std::size_t>(std::ranges::find_if(kPlainCharacters, within) - kPlainCharacters.begin());
}

std::vector<CodeRange> cells_for(const std::vector<TextCondition>& conditions) {
  std::set<char32_t> starts;
  const auto cut = [&](const auto& ranges) {
    for (const CodeRange& range : ranges) starts.insert({range.first, range.last + 1});
  };
  cut(kPlainCharacters);
  cut(all_characters());
  for (const TextCondition& condition : conditions) {
    for (const Pattern::State& state : condition.pattern->states()) cut(state.characters);
  }
  std::vector<CodeRange> cells;
  for (auto start = starts.begin(); std::next(start) != starts.end(); ++start) {
    if (includes(all_characters(), *start)) cells.push_back({*start, *std::next(start) - 1});
  }
  std::ranges::stable_sort(cells, {}, plainness);
  return cells;
}

Pattern::Progress after_text(const Pattern& pattern, Pattern::Progress progress, std::string_view text) {
  while (!text.empty() && !progress.empty()) progress = pattern.after(progress, take_character(text).code);
  return progress;
}

}  // namespace

std::optional<TextCondition> text_condition(const Term& atom, bool truth, std::size_t side, const std::string& known) {
  const Op op = atom.op();
  if (op == Op::Matches) return TextCondition{atom.pattern(), truth};
  const std::u32string text = utf32_of(known);
  if (text.size() > limits::logic::kLiteralInPattern) return std::nullopt;
  if (atom.is_comparison()) {
    const auto [below, same, above] = outcomes(side == 0 ? op : mirrored(op));
    if (below == above) return condition_of(exactly(text), same == truth);
    return condition_of(strings_below(text, same == below), below == truth);
  }
  if (side == 0) {
    return condition_of(tree_of(Tree::Sequence, op == Op::StartsWith ? Tree() : any_text(), exactly(text),
                                op == Op::EndsWith ? Tree() : any_text()),
                        truth);
  }
  if (op == Op::StartsWith) return condition_of(prefixes_of(text), truth);
  if (text.size() > limits::logic::kLiteralWithParts) return std::nullopt;
  return condition_of(from_any_place(text, op == Op::EndsWith ? exactly : prefixes_of), truth);
}

std::optional<TextCondition> text_condition(const Term& literal, const Variable& variable) {
  const Term& atom = literal.op() == Op::Not ? literal[0] : literal;
  if ((traits(atom.op()).family != Family::Text && !atom.is_comparison()) || atom[0].sort().kind != Sort::String)
    return std::nullopt;
  const std::size_t side = atom[0].is_constant() && atom.op() != Op::Matches ? 1 : 0;
  if (atom.op() != Op::Matches && !atom[1 - side].is_constant()) return std::nullopt;
  std::array<std::string, 2> around;
  std::size_t seen = 0;
  for (const Term& part : atom[side].op() == Op::Concat ? atom[side].arguments() : std::vector{atom[side]}) {
    if (part.is_constant()) {
      around.at(seen) += std::get<std::string>(part.value());
    } else if (part != Term::variable(variable) || ++seen > 1) {
      return std::nullopt;
    }
  }
  if (seen == 0) return std::nullopt;
  auto condition = text_condition(atom, literal.op() != Op::Not, side,
                                  atom.op() == Op::Matches ? "" : std::get<std::string>(atom[1 - side].value()));
  if (condition) std::tie(condition->before, condition->after) = std::tie(around[0], around[1]);
  return condition;
}

std::optional<TextCondition> text_shape(const std::vector<TextPiece>& pieces) {
  Tree tree;
  for (const TextPiece& piece : pieces) {
    const auto* text = std::get_if<std::string>(&piece);
    const auto length = text != nullptr ? text->size() : std::get<std::optional<std::size_t>>(piece);
    if (length > limits::logic::kLiteralInPattern) return std::nullopt;
    tree.parts.push_back(text != nullptr ? exactly(utf32_of(*text)) : length ? any_text(*length, *length) : any_text());
  }
  return condition_of(std::move(tree), true);
}

std::optional<Language> Language::of(const std::vector<TextCondition>& conditions) {
  Language language;
  return language.build(conditions) ? std::optional(std::move(language)) : std::nullopt;
}

bool Language::build(const std::vector<TextCondition>& conditions) {
  using Product = std::vector<Pattern::Progress>;  // empty once some condition can no longer be met
  cells_ = cells_for(conditions);
  std::map<Product, std::uint32_t> numbers;
  std::vector<const Product*> products;
  const auto number = [&](Product product) {
    for (std::size_t i = 0; i < product.size(); ++i) {
      if (conditions[i].wanted && product[i].empty()) product.clear();
    }
    const auto [entry, fresh] = numbers.try_emplace(std::move(product), products.size());
    if (fresh) products.push_back(&entry->first);
    return entry->second;
  };
  Product first;
  for (const TextCondition& c : conditions) first.push_back(after_text(*c.pattern, c.pattern->initial(), c.before));
  number(std::move(first));
  States accepting;
  for (std::uint32_t state = 0; state < products.size(); ++state) {
    if (products.size() > limits::logic::kLanguageStates) return false;
    const Product& product = *products[state];
    bool accepts = product.size() == conditions.size();
    for (std::size_t i = 0; accepts && i < product.size(); ++i)
      accepts =
          Pattern::accepts(after_text(*conditions[i].pattern, product[i], conditions[i].after)) == conditions[i].wanted;
    if (accepts) accepting.push_back(state);
    next_.emplace_back();
    for (const CodeRange& cell : cells_) {
      Product moved;
      for (std::size_t i = 0; i < product.size(); ++i)
        moved.push_back(conditions[i].pattern->after(product[i], cell.first));
      next_.back().push_back(number(std::move(moved)));
    }
  }
  return measure(std::move(accepting));
}

// Each set is a function of the one before, so the first that repeats closes a cycle.
bool Language::measure(States accepting) {
  std::vector<States> sources(next_.size());
  for (std::uint32_t state = 0; state < next_.size(); ++state) {
    for (const std::uint32_t target : next_[state]) {
      if (sources[target].empty() || sources[target].back() != state) sources[target].push_back(state);
    }
  }
  std::map<States, std::size_t> seen;
  std::size_t entries = 0;
  for (States states = std::move(accepting); entries <= limits::logic::kLanguageLengths;) {
    const auto [entry, fresh] = seen.try_emplace(states, finishing_.size());
    if (!fresh) {
      cycle_start_ = entry->second;
      return true;
    }
    States earlier;
    for (const std::uint32_t state : states)
      earlier.insert(earlier.end(), sources[state].begin(), sources[state].end());
    entries += earlier.size() + 1;
    std::ranges::sort(earlier);
    earlier.erase(std::unique(earlier.begin(), earlier.end()), earlier.end());
    finishing_.push_back(std::exchange(states, std::move(earlier)));
  }
  return false;
}

bool Language::finishes(std::uint32_t state, std::size_t steps) const {
  if (steps >= finishing_.size()) steps = cycle_start_ + (steps - cycle_start_) % (finishing_.size() - cycle_start_);
  return std::ranges::binary_search(finishing_[steps], state);
}

bool Language::has_length(std::size_t length) const { return finishes(0, length); }

bool Language::infinite() const { return !shortest_lengths(1, cycle_start_).empty(); }

std::vector<std::size_t> Language::shortest_lengths(std::size_t count, std::size_t from) const {
  std::vector<std::size_t> found;
  for (std::size_t length = from; found.size() < count && length < from + count * finishing_.size(); ++length) {
    if (has_length(length)) found.push_back(length);
  }
  return found;
}

Term Language::lengths(const Term& length) const {
  // Runs of possible lengths between `from` and `to`, as bounds on a term that counts from `from`.
  const auto runs = [&](const Term& counter, std::size_t from, std::size_t to) {
    std::vector<Term> cases;
    for (std::size_t first = from; first < to; ++first) {
      if (!has_length(first)) continue;
      std::size_t last = first;
      while (last + 1 < to && has_length(last + 1)) ++last;
      cases.push_back(conjoin({Term::make(Op::GreaterEqual, {counter, Term::integer(first - from)}),
                               Term::make(Op::LessEqual, {counter, Term::integer(last - from)})}));
      first = last;
    }
    return disjoin(cases);
  };
  const Term start = Term::integer(cycle_start_);
  const Term phase = Term::make(
      Op::Modulo, {Term::make(Op::Subtract, {length, start}), Term::integer(finishing_.size() - cycle_start_)});
  return disjoin({runs(length, 0, cycle_start_), conjoin({Term::make(Op::GreaterEqual, {length, start}),
                                                          runs(phase, cycle_start_, finishing_.size())})});
}

// Like an odometer: the last character that can move on does, and those after it start again.
bool Language::offer_words(std::size_t length, const std::function<bool(const std::string&)>& take) const {
  if (!has_length(length)) return false;
  std::u32string word;
  std::vector<std::size_t> cells;
  std::vector<std::uint32_t> states{0};
  const auto extend = [&](std::size_t from) {
    for (std::size_t cell = from; cell < cells_.size(); ++cell) {
      const std::uint32_t target = next_[states.back()][cell];
      if (!finishes(target, length - word.size() - 1)) continue;
      word.push_back(cells_[cell].first);
      cells.push_back(cell);
      states.push_back(target);
      return true;
    }
    return false;
  };
  const auto advance = [&] {
    while (!word.empty()) {
      const std::size_t cell = cells.back();
      if (word.back()++ < cells_[cell].last) return true;
      word.pop_back();
      cells.pop_back();
      states.pop_back();
      if (extend(cell + 1)) return true;
    }
    return false;
  };
  do {
    while (word.size() < length) extend(0);
    if (take(utf8_of(word))) return true;
  } while (advance());
  return false;
}

}  // namespace pavane
