#pragma once

#include <optional>
#include <span>
#include <unordered_set>

#include "solver/engine/engine.hpp"
#include "solver/engine/prover.hpp"
#include "solver/engine/run_finder.hpp"

namespace pavane {

// What all the questions about one system share.
struct Engine::Analysis {
  Analysis(const TransitionSystem& system, Solver& solver)
      : solver(solver), graph(system, solver.deadline()), finder(graph, solver) {}

  Prover& prover() { return built_prover ? *built_prover : built_prover.emplace(graph, finder.explorer(), solver); }

  Solver& solver;
  FlowGraph graph;
  RunFinder finder;
  std::optional<Prover> built_prover;
};

// What the asker takes to be likelier.
enum class Expected : std::uint8_t {
  Proof,  // the goal is a fault, and a run to it will be shown
  Run,    // the goal is an edge, and a proof that it is dead will be explained
};

// One question. Its public steps are what attempts are made of, and each returns whether the question is settled.
class Search {
 public:
  Search(Engine& engine, const std::vector<Goal>& goals, Expected expected);

  Finding run(Engine::Runs runs = Engine::Runs::WrittenOut);
  const std::optional<Hit>& hit() const { return hit_; }

  enum class Region : std::uint8_t { OwnLoops, AllBefore };
  bool look_up(std::size_t witnesses);
  bool revise(std::size_t steps);
  bool step(Region region, const limits::engine::Stepping& effort);
  bool unroll(std::initializer_list<std::size_t> rounds);
  bool skip_rounds(std::initializer_list<std::size_t> rounds);
  bool unroll_nearby();
  bool prove(std::size_t facts);
  bool infer(Source source);
  bool ask_for_lemmas();
  bool roam();
  bool exhaust();
  bool exhaust_if_few();
  // Whether a goal has products of unknowns.
  bool multiplies() const;
  // Whether a loop before a goal keeps a list, set or map.
  bool keeps_collections() const;
  // Whether a goal lies in a loop with many heads, as the product of a loop with itself has.
  bool is_in_a_tangle() const;

 private:
  FlowGraph& graph() const { return analysis_->graph; }
  RunFinder& finder() const { return analysis_->finder; }
  Prover& prover() const { return analysis_->prover(); }

  bool make_attempts();
  bool found(std::optional<Hit> hit, const char* how);
  void note(std::string trouble);
  bool solver_is_coping() const { return setbacks_ < limits::engine::kSetbacks; }
  void record(SolverQuery query);
  template <class Test>
  bool close_goals(Test is_impossible);
  std::vector<Location> locations_in(Region region) const;
  bool unroll_from(WitnessId from, std::size_t rounds, bool shortcuts);
  void blame_guards_on(const std::vector<Variable>& variables, const std::vector<Location>& region);
  void accept(Refutation& refutation, const Goal& goal);
  void explain(const Refutation& refutation, const std::vector<Location>& heads);
  void shorten();
  bool settle_calls(Finding& finding) const;
  Finding reached(Engine::Runs runs);

  Engine& engine_;
  Solver& solver_;
  Engine::Analysis* analysis_ = nullptr;
  const std::vector<Goal>& asked_;
  Expected expected_;
  std::vector<Goal> open_;
  std::vector<std::size_t> indices_;  // of each open goal among those asked
  std::size_t current_ = 0;           // that of the goal which close_goals is testing
  std::optional<Hit> hit_;
  Finding finding_;
  std::unordered_set<Term> certified_;
  bool inferred_ = false;
  std::string trouble_;
  int setbacks_ = 0;
};

enum class Seeks : std::uint8_t { Run, Proof, Either };

struct Attempt {  // NOLINT(clang-analyzer-optin.performance.Padding): the fields are in the order of reading
  std::string_view name;
  Seeks seeks;
  Effort cost;  // the least at which it is made
  bool (*make)(Search&);
  std::optional<Expected> only_if;
};

// In the order in which they are made.
std::span<const Attempt> attempts();

}  // namespace pavane
