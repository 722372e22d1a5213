#include "lsp/variable_groups.hpp"

#include <algorithm>
#include <utility>

namespace pavane::lsp {
namespace {

void append_all(std::vector<std::size_t>& to, const std::vector<std::size_t>& more) {
  to.insert(to.end(), more.begin(), more.end());
}

}  // namespace

void VariableGroups::restart() {
  blocks_.assign(1, {});
  parameters_.clear();
}

void VariableGroups::open(bool branch, bool loop) { blocks_.push_back({branch, loop}); }

void VariableGroups::close(bool last) {
  if (blocks_.size() == 1) return;
  Block inner = std::move(blocks_.back());
  blocks_.pop_back();
  Block& outer = blocks_.back();
  for (const auto& [name, uses] : inner.from_outside) {
    // In a later round it may be bound in the loop, unless every round assigns it.
    const std::vector<std::size_t> before = reaching(name);
    const bool parameter = before.size() == 1 && std::ranges::count(parameters_[name], before[0]) > 0;
    for (const std::size_t binding : inner.loop && !parameter ? inner.all[name] : std::vector<std::size_t>())
      unite(uses[0], binding);
  }
  for (const auto& [name, bindings] : inner.all) append_all(outer.all[name], bindings);
  for (auto& [name, bindings] : inner.last) {
    if (inner.branch) {
      append_all(outer.in_branches[name], bindings);
      ++outer.binding_branches[name];
    } else {
      outer.last[name] = std::move(bindings);
    }
  }
  if (inner.branch) ++outer.branches;
  if (!inner.branch || !last) return;
  for (auto& [name, bindings] : std::exchange(outer.in_branches, {})) {
    if (outer.binding_branches[name] < outer.branches) append_all(bindings, reaching(name));
    outer.last[name] = std::move(bindings);
  }
  outer.binding_branches.clear();
  outer.branches = 0;
}

void VariableGroups::bind(std::string_view name, std::size_t mention, Binder binder) {
  note(mention, State::Bound);
  binders_.push_back({name, mention, binder});
}

void VariableGroups::use(std::string_view name, std::size_t mention, Sight sight) {
  note(mention, State::Loose);
  uses_.push_back({name, mention, sight});
}

void VariableGroups::end_statement() {
  for (const Pending& each : std::exchange(uses_, {})) resolve(each);
  for (const auto& [name, mention, binder] : std::exchange(binders_, {})) {
    if (binder == Local) continue;
    blocks_.back().last[name] = {mention};
    blocks_.back().all[name].push_back(mention);
    if (binder == Parameter) parameters_[name].push_back(mention);
  }
}

void VariableGroups::resolve(const Pending& use) {
  std::vector<std::size_t> found;
  bool hidden = false;
  for (const auto& [name, mention, binder] : binders_) {
    const bool earlier = mention < use.mention;
    if (name != use.name ||
        (binder == Local ? !earlier : use.how != After && !(use.how == InValue && binder == Payload && earlier)))
      continue;
    found.push_back(mention);
    // Where a local variable ends is not known, so the use may as well be of what it hides.
    hidden = hidden || binder != Local;
  }
  if (!hidden) {
    append_all(found, reaching(use.name));
    for (auto block = blocks_.rbegin(); block != blocks_.rend() && !block->last.contains(use.name); ++block)
      block->from_outside[use.name].push_back(use.mention);
  }
  if (use.how == AsParameter) append_all(found, parameters_[use.name]);
  for (const std::size_t binding : found) unite(use.mention, binding);
  if (!found.empty()) state_[use.mention] = State::Bound;
}

std::vector<std::size_t> VariableGroups::reaching(std::string_view name) const {
  for (auto block = blocks_.rbegin(); block != blocks_.rend(); ++block) {
    if (const auto found = block->last.find(name); found != block->last.end()) return found->second;
  }
  return {};
}

void VariableGroups::note(std::size_t mention, State state) {
  group_of(mention);
  state_.resize(parent_.size(), State::Other);
  state_[mention] = state;
}

std::size_t VariableGroups::group_of(std::size_t mention) {
  while (parent_.size() <= mention) parent_.push_back(parent_.size());
  while (parent_[mention] != mention) mention = parent_[mention] = parent_[parent_[mention]];
  return mention;
}

}  // namespace pavane::lsp
