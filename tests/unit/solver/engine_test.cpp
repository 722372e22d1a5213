// The engine on random transition systems, against a plain enumeration of their states.
#include "solver/engine/engine.hpp"

#include <gtest/gtest.h>

#include <random>
#include <set>

#include "solver/engine/search.hpp"
#include "support/rule.hpp"

namespace pavane {
namespace {

const Variable kPick{"pick", Sort::Int};
const Variable kFlag{"flag", Sort::Bool};
const std::vector<Variable> kNumbers{{"x", Sort::Int}, {"y", Sort::Int}, {"z", Sort::Int}};

Term whole(long value) { return Term::integer(value); }
Term apply(Op op, const Term& left, const Term& right) { return Term::make(op, {left, right}); }
Term between(long low, const Term& term, long high) {
  return conjoin({apply(Op::LessEqual, whole(low), term), apply(Op::LessEqual, term, whole(high))});
}

// Every update is guarded by a range for its result, so the states are few, though the engine is not told so.
class RandomSystems {
 public:
  explicit RandomSystems(unsigned seed) : random_(seed) {}

  TransitionSystem system() {
    const auto places = static_cast<Location>(draw(2, 4));
    TransitionSystem system{std::vector<TransitionSystem::Place>(places + 1), {}, places};
    Edge& start = system.edges.emplace_back(Edge{places, 0, {kPick}, between(0, Term::variable(kPick), 1)});
    for (const Variable& number : kNumbers)
      start.updates.push_back({number, draw(0, 3) == 0 ? Term::variable(kPick) : whole(draw(0, 2))});
    start.updates.push_back({kFlag, Term::boolean(false)});
    for (Location at = 0; at < places; ++at) {
      system.edges.push_back(edge(at, (at + 1) % places));
      if (draw(0, 2) > 0) system.edges.push_back(edge(at, static_cast<Location>(draw(0, at))));
    }
    return system;
  }

  Term test() {
    if (draw(0, 7) == 0) return draw(0, 1) == 0 ? Term::variable(kFlag) : negate(Term::variable(kFlag));
    if (draw(0, 7) == 0) return equal(apply(Op::Modulo, number(), whole(draw(2, 3))), whole(draw(0, 1)));
    const std::array ops{Op::Less, Op::LessEqual, Op::Greater, Op::Equal, Op::NotEqual};
    const Term bound = draw(0, 1) == 0
                           ? whole(draw(0, 9))
                           : apply(Op::Add, apply(Op::Multiply, whole(draw(1, 3)), number()), whole(draw(-2, 2)));
    return apply(ops.at(static_cast<std::size_t>(draw(0, 4))), number(), bound);
  }

  long draw(long low, long high) {
    return low + static_cast<long>(random_() % static_cast<unsigned long>(high - low + 1));
  }

 private:
  Term number() { return Term::variable(kNumbers[static_cast<std::size_t>(draw(0, 2))]); }

  Edge edge(Location source, Location target) {
    Edge edge{source, target, {kPick}};
    std::vector<Term> guard{between(1, Term::variable(kPick), 2)};
    if (draw(0, 1) == 0) guard.push_back(test());
    for (const Variable& variable : kNumbers) {
      const Term self = Term::variable(variable);
      const std::array values{apply(Op::Add, self, whole(draw(1, 3))), apply(Op::Subtract, self, whole(1)),
                              apply(Op::Add, self, Term::variable(kPick)), number(),
                              apply(Op::Modulo, apply(Op::Add, self, whole(1)), whole(4))};
      const auto choice = static_cast<std::size_t>(draw(0, 11));
      if (choice >= values.size()) continue;
      edge.updates.push_back({variable, values.at(choice)});
      guard.push_back(between(-1, values.at(choice), 9));
    }
    if (draw(0, 3) == 0) edge.updates.push_back({kFlag, draw(0, 1) == 0 ? negate(Term::variable(kFlag)) : test()});
    edge.guard = conjoin(guard);
    return edge;
  }

  std::mt19937 random_;
};

using State = std::pair<Location, std::map<std::string, Value, std::less<>>>;

Valuation valuation_of(const State& state) { return {state.second.begin(), state.second.end()}; }

std::optional<State> after(const State& state, const Edge& edge, const std::vector<Value>& inputs) {
  Valuation values = valuation_of(state);
  for (std::size_t i = 0; i < inputs.size(); ++i) values[edge.inputs[i].name] = inputs[i];
  if (edge.source != state.first || holds(edge.guard, values) != true) return std::nullopt;
  State next{edge.target, state.second};
  for (const auto& [variable, value] : edge.updates) next.second[variable.name] = evaluate(value, values).value();
  return next;
}

struct Enumeration {
  explicit Enumeration(const TransitionSystem& system) {
    for (std::vector<State> pending{{system.initial, {}}}; !pending.empty();) {
      const State state = std::move(pending.back());
      pending.pop_back();
      for (EdgeId id = 0; id < system.edges.size(); ++id) {
        for (int pick = 0; pick <= 2 && system.edges[id].source == state.first; ++pick) {
          const auto next = after(state, system.edges[id], {Integer(pick)});
          if (next) taken.insert(id);
          if (next && states.insert(*next).second) pending.push_back(*next);
        }
      }
    }
  }

  bool reaches(const Goal& goal) const {
    return std::ranges::any_of(states, [&](const State& state) {
      return state.first == goal.location && holds(goal.condition, valuation_of(state)) == true;
    });
  }

  std::set<State> states;
  std::set<EdgeId> taken;
};

bool leads_to(const TransitionSystem& system, const Finding& finding, const Goal& goal) {
  std::optional<State> state = State{system.initial, {}};
  for (const Move& move : finding.moves) state = state ? after(*state, system.edges[move.edge], move.inputs) : state;
  return state && state->first == goal.location && holds(goal.condition, valuation_of(*state)) == true;
}

// PAVANE_SEEDS asks for a longer run.
unsigned seed_count(unsigned usual) {
  const char* asked = std::getenv("PAVANE_SEEDS");  // NOLINT(concurrency-mt-unsafe): nothing sets it
  return asked == nullptr ? usual : static_cast<unsigned>(std::stoul(asked));
}

TEST(Engine, AgreesWithEnumeration) {
  Solver solver;
  std::map<Reachability, int> answers;
  std::set<std::string_view> useful;
  for (unsigned seed = 0; seed < seed_count(30); ++seed) {
    SCOPED_TRACE(seed);
    RandomSystems random(seed);
    const TransitionSystem system = random.system();
    const Enumeration truth(system);
    solver.set_effort(Effort::Quick);
    Engine engine(system, solver, true);
    const auto with_growing_effort = [&](const std::function<Finding()>& ask) {
      Finding finding;
      for (const Effort effort : {Effort::Quick, Effort::Full}) {
        solver.set_effort(effort);
        if ((finding = ask()).status != Reachability::Unknown) break;
      }
      return finding;
    };
    for (int question = 0; question < 4; ++question) {
      const Goal goal{
          static_cast<Location>(random.draw(0, system.initial - 1)), {}, conjoin({random.test(), random.test()})};
      const Finding finding = with_growing_effort([&] { return engine.reach({goal}); });
      ++answers[finding.status];
      useful.insert(finding.attempt);
      EXPECT_EQ(finding.status == Reachability::Reachable, truth.reaches(goal)) << to_string(goal.condition);
      EXPECT_TRUE(finding.status != Reachability::Reachable || leads_to(system, finding, goal));
      for (const SolverQuery& query : finding.queries)
        EXPECT_EQ(solver.check(conjoin(query.assertions)).status, query.expected) << query.description;
    }
    for (EdgeId id = 0; id < system.edges.size(); ++id) {
      const Reachability status = with_growing_effort([&] { return engine.can_take(id); }).status;
      EXPECT_EQ(status, truth.taken.contains(id) ? Reachability::Reachable : Reachability::Unreachable);
    }
  }
  EXPECT_EQ(answers[Reachability::Unknown], 0);
  EXPECT_GT(answers[Reachability::Reachable], 20);
  EXPECT_GT(answers[Reachability::Unreachable], 20);
  EXPECT_GE(useful.size(), 6);
}

TEST(Engine, ItsInvariantsHoldInEveryState) {
  Solver solver;
  int informative = 0;
  for (unsigned seed = 0; seed < seed_count(8); ++seed) {
    const TransitionSystem system = RandomSystems(1000 + seed).system();
    std::vector<Variable> variables = kNumbers;
    variables.push_back(kFlag);
    const Term invariant = Engine(system, solver, false).invariant(0, variables);
    informative += invariant.is_true() ? 0 : 1;
    EXPECT_FALSE(Enumeration(system).reaches({0, {}, negate(invariant)})) << seed << ": " << to_string(invariant);
  }
  EXPECT_GT(informative, 4);
}

// x counts up to a limit.
TransitionSystem counter(const Integer& limit) {
  const Term x = Term::variable(kNumbers[0]);
  return {std::vector<TransitionSystem::Place>(2),
          {{0, 1, {}, {}, {{kNumbers[0], whole(0)}}},
           {1, 1, {}, apply(Op::Less, x, Term::integer(limit)), {{kNumbers[0], apply(Op::Add, x, whole(1))}}}},
          0};
}

TEST(Engine, AVeryLongRunIsFoldedOrUnknown) {
  Solver solver;
  const Integer limit("1000000000000");
  const std::vector<Goal> goals{{1, {}, equal(Term::variable(kNumbers[0]), Term::integer(limit))}};
  Engine engine(counter(limit), solver, false);
  EXPECT_EQ(engine.reach(goals).status, Reachability::Unknown);
  const Finding folded = engine.reach(goals, Engine::Runs::MayBeFolded);
  ASSERT_EQ(folded.folds.size(), 1);
  EXPECT_EQ(folded.moves.size() + folded.folds[0].period * folded.folds[0].times, limit + 1);
}

TEST(Engine, EachRuleCanBeSwitchedOff) {
  const Goal beyond{1, {}, apply(Op::Greater, Term::variable(kNumbers[0]), whole(50))};
  const auto proof_without = [&](const std::set<std::string_view>& names) {
    for (const Rule* rule : Rule::all()) rule->set_on(!names.contains(rule->name()));
    Solver solver;
    const Finding finding = Engine(counter(50), solver, false).reach({beyond});
    for (const Rule* rule : Rule::all()) rule->set_on(true);
    EXPECT_NE(finding.status, Reachability::Reachable);
    return finding.attempt;
  };
  EXPECT_EQ(proof_without({}), "invariants from samples");
  EXPECT_EQ(proof_without({"inductive-invariant"}), "a few states");
  EXPECT_EQ(proof_without({"contradicting-facts"}), "a few states");
  EXPECT_EQ(proof_without({"inductive-invariant", "every-state"}), "");
}

TEST(Engine, NoAttemptComesAfterADearerOne) {
  std::vector<Effort> costs;
  for (const Attempt& attempt : attempts()) {
    if (costs.empty() || costs.back() != attempt.cost) costs.push_back(attempt.cost);
  }
  EXPECT_EQ(costs, (std::vector{Effort::Quick, Effort::Fair, Effort::Full}));
}

}  // namespace
}  // namespace pavane
