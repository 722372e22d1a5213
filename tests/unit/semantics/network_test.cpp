#include "semantics/network.hpp"

#include <gmock/gmock.h>

#include "protocol_text.hpp"
#include "semantics/locks.hpp"
#include "semantics/network_search.hpp"
#include "semantics/unfolding.hpp"

namespace pavane {
namespace {

using testing::ElementsAre;

constexpr std::array kQueued{Network::Fifo, Network::Unordered, Network::Mailbox, Network::Outbox, Network::Bus};

// Those on which the second message can be taken while the first is in flight.
std::vector<Network> letting_overtake(const std::string& body) {
  const auto automaton = protocol_with(body);
  std::vector<Network> networks;
  std::ranges::copy_if(kQueued, std::back_inserter(networks), [&](Network network) {
    Traffic traffic(*automaton, network);
    traffic.perform({{tagged(*automaton, "first"), {}}});
    traffic.perform({{tagged(*automaton, "second"), {}}});
    return traffic.perform({{tagged(*automaton, "second"), {}}, true});
  });
  return networks;
}

TEST(Network, OnlyTheHeadOfAQueueCanBeTaken) {
  EXPECT_THAT(letting_overtake("first() from A to B; second() from A to B;"), ElementsAre(Network::Unordered));
  EXPECT_THAT(letting_overtake("first() from A to B; second() from A to C;"),
              ElementsAre(Network::Fifo, Network::Unordered, Network::Mailbox));
  EXPECT_THAT(letting_overtake("first() from A to C; second() from B to C;"),
              ElementsAre(Network::Fifo, Network::Unordered, Network::Outbox));
}

std::optional<Unfolding> unfolded(const Automaton& automaton, bool tell_copies_apart = false) {
  Solver solver;
  return Unfolding::of_runs(automaton, solver, {.tell_copies_apart = tell_copies_apart});
}

std::vector<Network> unsafe_on(const std::string& body) {
  const auto automaton = protocol_with(body);
  std::vector<Network> networks;
  std::ranges::copy_if(kQueued, std::back_inserter(networks), [&](Network network) {
    Budget budget(1'000'000, {});
    return search_network(unfolded(*automaton, network == Network::Unordered).value().plain, network, budget)
        .has_value();
  });
  return networks;
}

TEST(NetworkSearch, FindsEachKindOfFault) {
  EXPECT_THAT(unsafe_on("m(x: int) from A to B; m(y: int) from A to B;"), ElementsAre(Network::Unordered));
  EXPECT_THAT(unsafe_on("m() from A to C; m() from B to C;"), ElementsAre(Network::Mailbox, Network::Bus));
  EXPECT_THAT(unsafe_on("m() from A to B; m() from C to A; m() from C to B;"),
              ElementsAre(Network::Mailbox, Network::Bus));
  EXPECT_THAT(unsafe_on("choice at A { l() from A to B; l() from C to D; } or { r() from A to B; }"),
              testing::ElementsAreArray(kQueued));
}

TEST(NetworkSearch, EndsThoughAQueueCanGrow) {
  const auto automaton = protocol_with("rec L { m() from A to B; n() from B to C; continue L; }");
  Budget budget(1'000, {});
  EXPECT_FALSE(search_network(unfolded(*automaton).value().plain, Network::Fifo, budget));
}

TEST(Unfolding, ListsOnlyTheValuesThatMatter) {
  const auto flag = protocol_with("m(b: bool, x: unit) from A to B; n(y: int) from B to A; k() from A to B; @\"b\"");
  EXPECT_EQ(unfolded(*flag).value().messages.size(), 4);
  EXPECT_FALSE(unfolded(*protocol_with("m(x: int) from A to B; n(y: int{y > x}) from B to A;")));
}

TEST(Locks, ARoleThatTheValuesLeaveNothingIsNotLocked) {
  const auto automaton = protocol_with(R"(rec L [x: int = 1] {
    choice at A { go() from A to B; @"x > 0" continue L [x - 1]; } or { idle() from A to C; @"x <= 0" continue L [x]; } })");
  Budget budget(10'000, {});
  Views views(*automaton, budget.deadline());
  const Stalls stalls = find_stalls(*automaton, views, unfolded(*automaton).value(), {}, budget);
  EXPECT_TRUE(stalls.complete);
  EXPECT_FALSE(stalls.lock);
}

}  // namespace
}  // namespace pavane
