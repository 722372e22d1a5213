// The engine's order of attempts. It alternates between runs and proofs, since each kind is wasted on a question that
// has the other answer, and within a kind the cheaper comes first. Above each is why it stands there.
#include "solver/engine/search.hpp"

namespace pavane {
namespace {

namespace most = limits::engine;
using enum Effort;
using enum Search::Region;

constexpr Attempt kAttempts[] = {
    // Earlier questions have left runs behind, and evaluating is nearly free.
    {"known runs", Seeks::Run, Quick, [](Search& s) { return s.look_up(most::kFewWitnesses); }},
    // An edge that no known run takes mostly needs only another payload just before it.
    {"other last values", Seeks::Run, Quick, [](Search& s) { return s.revise(4); }, Expected::Run},
    // Most faults are ruled out by a guard or two just before them, often with no call of Z3.
    {"nearby facts", Seeks::Proof, Quick,
     [](Search& s) { return s.prove(most::kNearestFacts) || s.prove(most::kFewFacts); }},
    // If they are not, the same guards tend to show which payloads lead there.
    {"other last values", Seeks::Run, Quick, [](Search& s) { return s.revise(4); }, Expected::Proof},
    // Short loops run out within a few rounds, and longer ones leave samples for the guesses below.
    {"a few rounds", Seeks::Run, Quick,
     [](Search& s) { return s.step(OwnLoops, most::kAFewRounds) || s.look_up(SIZE_MAX); }},
    // The same two as above, from further back.
    {"many facts", Seeks::Proof, Quick, [](Search& s) { return s.prove(most::kManyFacts); }},
    {"other values", Seeks::Run, Quick, [](Search& s) { return s.revise(32); }},
    // Samples whose inputs never vary would suggest many false equations, and each costs a query.
    {"a few values", Seeks::Run, Quick, [](Search& s) { return s.step(OwnLoops, most::kAFewValues); }},
    // The way out of a counted loop is one shortcut from its head.
    {"unrolling nearby", Seeks::Run, Quick, [](Search& s) { return s.unroll_nearby(); }, Expected::Run},
    // Each query of an induction is dear where there are collections, and payloads from short lists give few states.
    {"a few states", Seeks::Either, Quick, [](Search& s) { return s.keeps_collections() && s.exhaust_if_few(); }},
    // For the same reason, the few likeliest guesses come alone first.
    {"the claim itself", Seeks::Proof, Quick,
     [](Search& s) { return s.keeps_collections() && s.infer(Source::Claims); }},
    // Each head has guesses of its own, so with several it is cheaper to rule out a shallow fault first.
    {"unrolling", Seeks::Run, Quick,
     [](Search& s) {
       return s.is_in_a_tangle() && s.unroll({0, 1, 2});
     }},
    // Bounds and equations are all that most loops need.
    {"invariants from samples", Seeks::Proof, Quick, [](Search& s) { return s.infer(Source::Samples); }},
    {"unrolling nearby", Seeks::Run, Quick, [](Search& s) { return s.unroll_nearby(); }, Expected::Proof},
    // An edge that simple invariants do not rule out is likelier to be far away than dead.
    {"a far edge", Seeks::Run, Quick,
     [](Search& s) { return s.skip_rounds({4}) || s.step(AllBefore, most::kManyRounds); }, Expected::Run},
    // These three need no solver to find their candidates, and they skip a loop that has nothing of their kind.
    {"invariants of collections", Seeks::Proof, Quick, [](Search& s) { return s.infer(Source::Collections); }},
    {"one polyhedron", Seeks::Proof, Quick, [](Search& s) { return s.infer(Source::Whole); }},
    {"a polyhedron for each flag", Seeks::Proof, Quick, [](Search& s) { return s.infer(Source::Flags); }},
    // Z3 is slow to say that a product can have a value, so such a goal gets its likeliest proof before it is asked.
    {"polyhedra with products", Seeks::Proof, Quick,
     [](Search& s) { return s.multiplies() && s.infer(Source::Products); }},
    // It takes in what no variable links to the goal, such as a branch that is closed.
    {"all facts", Seeks::Proof, Quick, [](Search& s) { return s.prove(Facts::kAll); }},
    // A shallow fault is found here at the latest, before any obligation gets a dear attempt.
    {"unrolling", Seeks::Run, Quick,
     [](Search& s) {
       return !s.is_in_a_tangle() && s.unroll({0, 1, 2});
     }},
    // A limit that is not enforced shows after more rounds than can be unrolled, and only with the largest values.
    {"extreme values", Seeks::Run, Quick, [](Search& s) { return s.roam(); }},
    // Their invariants are large, which makes every later query dearer.
    {"a polyhedron for each phase", Seeks::Proof, Quick, [](Search& s) { return s.infer(Source::Phases); }},
    {"skipping rounds", Seeks::Run, Quick,
     [](Search& s) {
       return s.skip_rounds({2, 4});
     }},
    // It explains less than an invariant would, but costs less than any that is still to come.
    {"a few states", Seeks::Either, Quick, [](Search& s) { return s.exhaust_if_few(); }},
    // A linear goal may need them too, as when a sum grows like a square, but their queries are the dearest.
    {"polyhedra with products", Seeks::Proof, Quick, [](Search& s) { return s.infer(Source::Products); }},

    // A product that is capped, as the rows of whole pages are by the total. It needs no samples.
    {"products in each phase", Seeks::Proof, Fair, [](Search& s) { return s.infer(Source::PhasedProducts); }},
    // For loops that have no shortcut, first with the simplest payloads and then with those near the guards' constants.
    // They also bring the many samples that the next two need.
    {"many rounds", Seeks::Run, Fair, [](Search& s) { return s.step(AllBefore, most::kManyRounds); }},
    {"many values", Seeks::Run, Fair, [](Search& s) { return s.step(AllBefore, most::kManyValues); }},
    {"implications from samples", Seeks::Proof, Fair, [](Search& s) { return s.infer(Source::Implications); }},
    {"products from samples", Seeks::Proof, Fair, [](Search& s) { return s.infer(Source::Squares); }},
    // Spacer follows the goal and so finds other lemmas, but it often runs to its limit. The unrolling before it keeps
    // a fault of middle depth from paying for that.
    {"longer unrolling", Seeks::Run, Fair, [](Search& s) { return s.unroll({5}); }},
    {"Spacer", Seeks::Proof, Fair, [](Search& s) { return s.ask_for_lemmas(); }},

    // It is complete for small ranges, but takes its whole budget on any other protocol.
    {"every state", Seeks::Either, Full,
     [](Search& s) { return s.step(AllBefore, most::kAllSmallDomains) || s.exhaust(); }},
    // No way to a proof is left, so the rest look ever deeper.
    {"skipping more rounds", Seeks::Run, Full, [](Search& s) { return s.skip_rounds({8}); }},
    {"very many rounds", Seeks::Run, Full, [](Search& s) { return s.step(AllBefore, most::kVeryManyRounds); }},
    {"deep unrolling", Seeks::Run, Full,
     [](Search& s) {
       return s.unroll({12, 24, 48});
     }},
};

}  // namespace

std::span<const Attempt> attempts() { return kAttempts; }

}  // namespace pavane
