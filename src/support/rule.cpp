#include "support/rule.hpp"

#include <algorithm>
#include <utility>

namespace pavane {
namespace {

constinit const Rule* last_declared = nullptr;

}  // namespace

Rule::Rule(std::string_view name) noexcept : name_(name), declared_before_(std::exchange(last_declared, this)) {}

std::vector<const Rule*> Rule::all() {
  std::vector<const Rule*> rules;
  for (const Rule* rule = last_declared; rule != nullptr; rule = rule->declared_before_) rules.push_back(rule);
  std::ranges::sort(rules, {}, &Rule::name);
  return rules;
}

}  // namespace pavane
