#include "checks/premises.hpp"

#include <stdexcept>

namespace pavane {
namespace {

std::uint64_t bit_for(Kind kind) { return std::uint64_t{1} << static_cast<unsigned>(kind); }

}  // namespace

ConditionalRule::ConditionalRule(std::string_view name, std::initializer_list<Kind> premises) noexcept : rule_(name) {
  for (const Kind kind : premises) premises_ |= bit_for(kind);
}

void Premises::plan(Kind kind, std::size_t obligations) {
  const bool all_proved = (open_[kind] += obligations) == 0;
  proved_ = all_proved ? proved_ | bit_for(kind) : proved_ & ~bit_for(kind);
}

void Premises::discharge(Kind kind) {
  if (--open_.at(kind) == 0) proved_ |= bit_for(kind);
}

void Premises::count_use(const ConditionalRule& rule) const {
  if (!admit(rule)) throw std::logic_error("the rule " + std::string(rule.rule_.name()) + " lacks a premise");
  rule.rule_.count_use();
}

}  // namespace pavane
