#pragma once

#include <initializer_list>
#include <map>

#include "checks/obligation.hpp"
#include "support/rule.hpp"

namespace pavane {

// A rule that is sound only where all the obligations of some other kinds hold. It can be used only through `Premises`.
class ConditionalRule {
 public:
  ConditionalRule(std::string_view name, std::initializer_list<Kind> premises) noexcept;

 private:
  friend class Premises;
  Rule rule_;
  std::uint64_t premises_ = 0;  // a bit for each kind
};

// Which kinds of obligation are known to hold of one protocol. A kind holds only once it has been planned and every one
// of its obligations has been proved, so the order in which they are decided cannot make a rule unsound.
class Premises {
 public:
  void plan(Kind kind, std::size_t obligations);
  // For an obligation that holds, or has turned out not to apply.
  void discharge(Kind kind);

  // Whether the rule is on and its premises hold. Count the use if it goes on to settle something.
  bool admit(const ConditionalRule& rule) const { return rule.rule_.is_on() && (rule.premises_ & ~proved_) == 0; }
  void count_use(const ConditionalRule& rule) const;
  template <class Test>
  bool applies(const ConditionalRule& rule, Test test) const {
    return admit(rule) && rule.rule_.applies(test);
  }
  bool applies(const ConditionalRule& rule) const {
    return applies(rule, [] { return true; });
  }

 private:
  std::map<Kind, std::size_t> open_;
  std::uint64_t proved_ = 0;
};

}  // namespace pavane
