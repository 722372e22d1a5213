#pragma once

#include <cstddef>

// Of projection. Past one of these a machine is larger or more lenient, and still accepts every view of its role.
namespace pavane::limits::projection {

// States of a machine, beyond a few for each of the automaton's. Past this one alone, projection gives up.
constexpr std::size_t kStates = 50'000;
// The same where each combination of values has a state of its own; nobody could read more.
constexpr std::size_t kStatesByValue = 600;
// Values of a payload that are told apart by state.
constexpr std::size_t kPayloadValues = 32;
// Ways in which the assertions of like messages may overlap, of which there can be exponentially many.
constexpr std::size_t kOverlaps = 4096;

// The reasoner's work is the size of the formulas that it asks about, and takes about 15 µs a node. Past these, a
// machine is lenient: in `generate`, which projects on every role; in a drawing; and with --exact. Tidying
// the machine has as much again.
constexpr std::size_t kWorkToGenerate = 2'000;
constexpr std::size_t kWorkToDraw = 30'000;
constexpr std::size_t kWorkToBeExact = 2'000'000;
constexpr std::size_t kWorkForEachTransition = 50;
// In a query with products or collections, which is asked several times, with ever more lemmas.
constexpr std::size_t kWorkOfADearNode = 20;
// What Z3's elimination of a quantifier costs for each node, and a query or an elimination that it gives up on.
constexpr std::size_t kWorkOfEliminatingANode = 30;
constexpr std::size_t kWorkOfAnUndecidedQuery = 400'000;
// Sets of known values with which one state is visited, and steps on one path, in showing that a send is exact.
constexpr std::size_t kWaysToASend = 64;
constexpr std::size_t kStepsToASend = 2'000;

// Stored bounds and listed values are refinements that can run away, so each has a budget of the reasoner's work.
constexpr std::size_t kWorkOnBounds = 100'000;
constexpr std::size_t kWorkOnValues = 2'000'000;
constexpr std::size_t kRefiningWorkForEachTransition = 1000;

// Rounds of a cycle that the role does not see, before beliefs are weakened to end it; and the same by value, where
// counting to about a hundred is common.
constexpr std::size_t kSilentRounds = 16;
constexpr std::size_t kSilentRoundsByValue = 130;
// A loop is taken to make new beliefs for ever once it has done so this often on one path, or in all.
constexpr std::size_t kRoundsWithNewBeliefs = 4;
constexpr std::size_t kBeliefVariants = 24;
// Conditions on which one edge is split to decide what to store, each of which doubles it, and the cases of each.
constexpr int kDecisions = 5;
constexpr std::size_t kAlternatives = 8;
// Facts from the protocol's own assertions that are tried at one state, at a query each.
constexpr std::size_t kSuggestions = 64;
// In tidying a machine: the facts kept at one state and the nodes in each, since all go into every query there, and how
// far ahead guards are searched for more.
constexpr std::size_t kCandidateFacts = 48;
constexpr std::size_t kCandidateFactSize = 60;
constexpr std::size_t kStatesAhead = 32;
// Ways round a cycle that the role does not see, of which there can be exponentially many, and steps in listing them.
constexpr std::size_t kTrips = 8;
constexpr std::size_t kTripSteps = 5000;

// Each undecided query costs seconds, so after this many the ones that look as hard are not asked.
constexpr int kUndecidedQueries = 3;
// Nodes in a formula that is shortened, at two queries for each comparison, or restated in plain form.
constexpr std::size_t kSizeToShorten = 400;
constexpr std::size_t kSizeToRestate = 200;
// Nodes in a belief, and bits in one of its numbers, past which it is weakened. A loop can double either each round.
constexpr std::size_t kBeliefSize = 20'000;
constexpr std::size_t kNumberBits = 4096;

}  // namespace pavane::limits::projection
