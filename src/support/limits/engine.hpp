#pragma once

#include <cstddef>
#include <cstdint>

// Of the reachability engine. Past one of these an attempt finds less, and the answer may be `unknown` but never wrong.
namespace pavane::limits::engine {

// The whole question.

// Entries in all the sets of live variables, which take 400 MB.
constexpr std::size_t kLiveEntries = 100'000'000;
// Queries that the solver gives up on in one question. More of the same would only cost time.
constexpr int kSetbacks = 3;
// Steps of a run that is written out. Each takes about 300 bytes in a trace, and as many in a report.
constexpr std::size_t kRunSteps = 500'000;
// A longer run keeps its counted rounds folded, since following it step by step would cost more than finding it.
constexpr std::size_t kUnfoldedRunSteps = 10'000;
// A run of this many steps is easy to read as it is, so no shorter one is sought.
constexpr std::size_t kShortRun = 8;

// Edges in a product that serves all the questions about one role. A larger one costs more than those cut to each.
constexpr std::size_t kSharedProductEdges = 1500;

// Stepping on concrete values.

// Values in all the witnesses, which take about 400 MB.
constexpr std::size_t kStoredValues = 3'000'000;
// Combinations of inputs for one edge from one witness. They multiply with each input.
constexpr std::size_t kChoicesForAnEdge = 512;
// Steps that take as long as one query to Z3.
constexpr std::size_t kStepsInAQuery = 200;
// Constants of the guards near which inputs are tried.
constexpr std::size_t kLandmarks = 12;
// The first and the latest witnesses at a goal that are looked at before anything dearer is tried.
constexpr std::size_t kFewWitnesses = 4;

struct Stepping {
  std::size_t visits;   // witnesses to go on from, at each location
  std::size_t breadth;  // values for each input
  std::size_t work;     // edges to try, in all
};
// Enough for retry counters to run out, and for samples that show a loop's equations.
constexpr Stepping kAFewRounds{12, 1, 4000};
// Enough for inputs to vary in the samples.
constexpr Stepping kAFewValues{12, 4, 1000};
// A few hundredths of a second for all the questions about one system, to list its states before anything is inferred.
constexpr Stepping kFewStates{SIZE_MAX, 8, 12'000};
// Runs at the ends of the inputs' ranges: enough rounds to use up a quota in steps of the largest size.
constexpr Stepping kRoaming{24, 6, 6000};
constexpr std::size_t kRoamingRuns = 48;
// Enough for a doubling or a nest of small loops, which have no shortcut.
constexpr Stepping kManyRounds{2000, 1, 20'000};
// Enough for a few dozen rounds with each value near a guard's constant.
constexpr Stepping kManyValues{4000, 12, 20'000};
// About a second, to list every state of a protocol whose payloads have small ranges.
constexpr Stepping kAllSmallDomains{SIZE_MAX, 32, 150'000};
// About a second too, as the last resort for a long run.
constexpr Stepping kVeryManyRounds{SIZE_MAX, 1, 300'000};

// Unrolling and shortcuts.

// Locations times rounds. Z3 does not finish a larger formula within its own limit.
constexpr std::size_t kUnrolledPoints = 40'000;
// Simple cycles through one head that may become shortcuts, and the edges followed to find them. Each shortcut makes
// every unrolling larger.
constexpr std::size_t kCycles = 12;
constexpr std::size_t kCycleSearchSteps = 5000;
// Of the cycles that have no shortcut alone, how many are tried in pairs, as for a flag that flips.
constexpr std::size_t kPairedCycles = 3;
// Values tried for an input that is the size of a step, and the variants that one cycle may give in all.
constexpr std::size_t kStepSizes = 4;
constexpr std::size_t kVariantsOfACycle = 8;
// Nodes in a variable's value after one round. A larger one is not a counter.
constexpr std::size_t kRoundValueSize = 200;

// Proofs.

// Facts for one query, nearest first. Most proofs need the first amount, and the last keeps a query's cost independent
// of the protocol's size.
constexpr std::size_t kNearestFacts = 2;
constexpr std::size_t kFewFacts = 12;
constexpr std::size_t kManyFacts = 256;
// Facts for one step of an induction, which is asked many times.
constexpr std::size_t kFactsForAGuess = 96;
// Nodes in the formulas of one loop's inductions, each counted once for each call of Z3 that it takes: about a
// second before the other obligations have had their turn, and a few seconds before the dearest attempts.
constexpr std::size_t kQuickInductionWork = 20'000;
constexpr std::size_t kFairInductionWork = 150'000;
// Heads of one loop from which its induction costs more than unrolling it twice.
constexpr int kHeadsInATangle = 3;
// Times that one method is tried on one loop, as new goals bring new clues.
constexpr int kInferences = 4;
// Loops before a goal that the dearer methods look at, unless the effort is full. What a goal needs is mostly near it.
constexpr std::size_t kNearestLoops = 8;
// Locations in a question for Spacer, which does not finish a larger one.
constexpr std::size_t kHornLocations = 5000;
// Parts of an invariant that a report shows whole. Of a longer one it shows what the proof needs, or nothing.
constexpr std::size_t kShownInvariant = 12;

// Guessing invariants from samples. Each candidate makes every query of the induction larger.

// States at a head to guess from. Equations with products have many more unknowns.
constexpr std::size_t kSamples = 24;
constexpr std::size_t kSamplesForProducts = 192;
// Bits in a sample's number. A larger one has run away, and its digits would choke the solver.
constexpr std::size_t kSampleBits = 64;
// Comparisons, constants and step sizes taken from a loop's text.
constexpr std::size_t kClues = 64;
constexpr std::size_t kConstants = 12;
constexpr std::size_t kStepClues = 4;
// Counters whose sums and differences are tried against each modulus that varies. Four make 36 guesses.
constexpr std::size_t kWrappingCounters = 4;
constexpr std::size_t kModuli = 2;
// Numbers whose differences, products or joint remainders are tried. There is one for each pair.
constexpr std::size_t kPairedNumbers = 8;
// Bounds on one side of one sum.
constexpr std::size_t kBoundsOnASide = 8;
// Numbers in linear equations, whose elimination is cubic.
constexpr std::size_t kEquationNumbers = 48;
// Values that a string is guessed to stay among, and members of an enum that are each guessed not to occur.
constexpr std::size_t kListedValues = 4;
constexpr std::size_t kExcludedMembers = 16;
// Tests that are joined in pairs, and the guesses about collections. The latter have quantifiers, which are dear.
constexpr std::size_t kPairedTests = 16;
constexpr std::size_t kCollectionGuesses = 32;

// Measures.

// At one location, beside its variables; the nodes in one; and how many are carried back in the whole protocol.
constexpr std::size_t kMeasures = 16;
constexpr std::size_t kMeasureSize = 24;
constexpr std::size_t kMeasuresCarried = 50'000;
// Up to this modulus each remainder is a case of its own.
constexpr int kSmallModulus = 8;

// Polyhedra. Their size is exponential in the coordinates at worst.

// Operations on rows for one loop at one level of detail: a few hundredths of a second.
constexpr std::size_t kPolyhedralWork = 600'000;
// Measures at one location. Those that the loop changes come first.
constexpr std::size_t kCoordinates = 12;
// Generators or faces of one polyhedron. Finding which are adjacent is cubic.
constexpr std::size_t kRays = 160;
// Polyhedra that are kept apart on the way round a loop.
constexpr std::size_t kPieces = 32;
// Sums that divide the states at a head, the cells that they may make, and the faces of each that become candidates.
constexpr std::size_t kSplits = 8;
constexpr std::size_t kCells = 24;
constexpr std::size_t kFacesOfACell = 16;
// Comparisons of one loop that may divide it or bound it.
constexpr std::size_t kComparisons = 128;
// Facts about the way into a loop, and the nodes in one. Each brings coordinates of its own.
constexpr std::size_t kFactsAtAnEntry = 16;
constexpr std::size_t kRelaxedSize = 400;
// Growths of a cell that are followed exactly, so that its faces show before they are extrapolated.
constexpr int kRoundsBeforeWidening = 2;
// Growths after which only plain widening is used, since that alone is sure to end.
constexpr int kRoundsWithThresholds = 8;

// Products of unknowns.

// Factors in a monomial that an invariant may have, and summands in a product that is multiplied out.
constexpr std::size_t kDegree = 3;
constexpr std::size_t kMonomials = 64;
// Nodes in a formula that is linearised, its bounds that are multiplied in pairs, and the lemmas that are kept.
constexpr std::size_t kLinearisedSize = 4000;
constexpr std::size_t kMultipliedBounds = 64;
constexpr std::size_t kProductLemmas = 160;

}  // namespace pavane::limits::engine
