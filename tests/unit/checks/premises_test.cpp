#include "checks/premises.hpp"

#include <gmock/gmock.h>

namespace pavane {
namespace {

const ConditionalRule kNeedsTwoKinds{"needs-two-kinds", {Kind::Invariant, Kind::Realisable}};

TEST(Premises, AKindThatWasNeverPlannedDoesNotHold) {
  Premises premises;
  premises.plan(Kind::Invariant, 0);
  EXPECT_FALSE(premises.applies(kNeedsTwoKinds));
  EXPECT_THROW(premises.count_use(kNeedsTwoKinds), std::logic_error);
}

TEST(Premises, AKindHoldsOnceAllOfItIsProved) {
  Premises premises;
  premises.plan(Kind::Invariant, 0);
  premises.plan(Kind::Realisable, 2);
  premises.discharge(Kind::Realisable);
  EXPECT_FALSE(premises.applies(kNeedsTwoKinds));
  premises.discharge(Kind::Realisable);
  EXPECT_TRUE(premises.applies(kNeedsTwoKinds));
  EXPECT_FALSE(premises.applies(kNeedsTwoKinds, [] { return false; }));
}

TEST(Premises, ARuleThatIsOffIsNotTried) {
  Premises premises;
  premises.plan(Kind::Invariant, 0);
  premises.plan(Kind::Realisable, 0);
  const std::vector<const Rule*> rules = Rule::all();
  const Rule& rule = **std::ranges::find(rules, "needs-two-kinds", &Rule::name);
  const std::size_t uses = rule.uses();
  rule.set_on(false);
  EXPECT_FALSE(premises.applies(kNeedsTwoKinds, []() -> bool { throw std::logic_error("tried"); }));
  rule.set_on(true);
  EXPECT_TRUE(premises.applies(kNeedsTwoKinds));
  EXPECT_EQ(rule.uses(), uses + 1);
}

TEST(Premises, RulesHaveDistinctNames) {
  const std::vector<const Rule*> rules = Rule::all();
  EXPECT_EQ(std::ranges::adjacent_find(rules, {}, &Rule::name), rules.end());
}

}  // namespace
}  // namespace pavane
