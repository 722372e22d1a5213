#pragma once

#include <array>
#include <map>
#include <memory>
#include <optional>

#include "checks/compatibility/pairing.hpp"
#include "checks/context.hpp"

namespace pavane::compatibility {

// One of the two things that are compared: a protocol, or only one role's machine.
struct Side {
  std::shared_ptr<const Automaton> automaton;  // null for a machine
  const LocalMachine* machine = nullptr;
  Span span;
  std::string title;  // as in "the old protocol"
};

// Whether an endpoint that is written for one version can play in the other. What is worked out for one role or one
// direction is kept for the rest. Questions throw GaveUp.
class Comparison {
 public:
  // Findings point into the version `anchor`, and their notes into both.
  Comparison(Side old, Side current, Version anchor, Solver& solver, bool record_queries);

  struct Question {
    std::string role;
    Version endpoint = kOld;
    std::string subject;  // as in "a deployed Client"
    Precision precision = Precision::Affordable;
  };

  // Each fills in an open obligation, and leaves it open if the machines are not precise enough.
  void decide(const Question& question, Obligation& obligation);
  // Where `decide` holds: that the endpoint takes no message before its turn.
  void decide_over(Network network, const Question& question, Obligation& obligation);

 private:
  struct Machines {
    std::array<LocalMachine, 2> machines;
    std::array<Behaviour, 2> behaviours;
    std::optional<Pairing> pairing;
  };
  class Finder;

  // Whether every run of one version is a run of the other, along the same paths.
  bool runs_within(Version version);
  bool is_verified(Version version);
  const Behaviour& whole(Version version);
  const Machines& machines(const Question& question);
  Context& context(Version version);

  std::array<Side, 2> sides_;
  Version anchor_;
  Solver& solver_;
  bool record_queries_;
  Alphabet alphabet_;
  std::array<std::optional<Behaviour>, 2> wholes_;
  std::optional<Pairing> in_step_;
  std::array<std::optional<bool>, 2> within_;
  std::array<std::optional<bool>, 2> verified_;
  std::vector<SolverQuery> queries_in_step_;
  std::map<std::pair<std::string, Precision>, std::unique_ptr<Machines>> machines_;
  std::array<std::optional<Context>, 2> contexts_;
};

}  // namespace pavane::compatibility
