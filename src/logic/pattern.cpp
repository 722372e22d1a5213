// Thompson's construction, run on sets of states, so that no pattern can take more than linear time.
#include "logic/pattern.hpp"

#include <algorithm>

#include "support/unicode.hpp"

namespace pavane {

const CharacterClass& all_characters() {
  static const auto* const all = new CharacterClass{{0, 0xD7FF}, {0xE000, 0x10FFFF}};
  return *all;
}

bool includes(const CharacterClass& characters, char32_t code) {
  const auto found = std::ranges::lower_bound(characters, code, {}, &CodeRange::last);
  return found != characters.end() && found->first <= code;
}

Pattern::Pattern(std::string text, Tree tree) : text_(std::move(text)), tree_(std::move(tree)), states_(1) {
  start_ = compile(tree_, kAccepting);
}

std::uint32_t Pattern::add(State state) {
  states_.push_back(std::move(state));
  return static_cast<std::uint32_t>(states_.size() - 1);
}

// Back to front: each part is given the state that follows it.
std::uint32_t Pattern::compile(const Tree& tree, std::uint32_t next) {
  switch (tree.kind) {
    case Tree::Characters:
      return add(tree.characters.empty() ? State{} : State{tree.characters, {next}});
    case Tree::Sequence:
      for (auto part = tree.parts.rbegin(); part != tree.parts.rend(); ++part) next = compile(*part, next);
      return next;
    case Tree::Choice: {
      State fork;
      for (const Tree& part : tree.parts) fork.next.push_back(compile(part, next));
      return add(std::move(fork));
    }
    case Tree::Repeat:
      break;
  }
  std::uint32_t rest = next;
  if (tree.most == Tree::kUnbounded) {
    rest = add({});
    const std::uint32_t again = compile(tree.parts[0], rest);
    states_[rest].next = {again, next};
  } else {
    for (std::size_t i = tree.least; i < tree.most; ++i) rest = add({{}, {compile(tree.parts[0], rest), next}});
  }
  for (std::size_t i = 0; i < tree.least; ++i) rest = compile(tree.parts[0], rest);
  return rest;
}

Pattern::Progress Pattern::closure(std::vector<std::uint32_t> pending) const {
  std::vector<bool> seen(states_.size());
  Progress found;
  while (!pending.empty()) {
    const std::uint32_t id = pending.back();
    pending.pop_back();
    if (seen[id]) continue;
    seen[id] = true;
    if (id == kAccepting || !states_[id].characters.empty()) {
      found.push_back(id);
    } else {
      pending.insert(pending.end(), states_[id].next.begin(), states_[id].next.end());
    }
  }
  std::ranges::sort(found);
  return found;
}

Pattern::Progress Pattern::after(const Progress& progress, char32_t code) const {
  std::vector<std::uint32_t> moved;
  for (const std::uint32_t id : progress) {
    if (includes(states_[id].characters, code)) moved.push_back(states_[id].next[0]);
  }
  return closure(std::move(moved));
}

bool Pattern::matches(std::string_view utf8) const {
  Progress progress = initial();
  while (!utf8.empty() && !progress.empty()) progress = after(progress, take_character(utf8).code);
  return accepts(progress);
}

}  // namespace pavane
