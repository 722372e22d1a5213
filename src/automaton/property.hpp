#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "logic/term.hpp"
#include "syntax/source.hpp"

// What a protocol claims of its runs. Claims restrict nothing: they are no part of a run, a projection or generated
// code. Transitions are given by their numbers.
namespace pavane {

// The messages that `LABEL [from ROLE] [to ROLE] [where A] or …` stands for.
struct EventSet {
  struct Match {
    std::uint32_t transition = 0;
    // Read like the interaction's assertion: a payload name means the new value. It may mention `Property::bound`.
    Term where;
  };

  std::vector<Match> matches;  // by transition, each at most once, and never none
  std::string text;            // as written, on one line
  Span span;
};

struct Property {
  enum class Pattern : std::uint8_t {
    Never,            // never E
    Possible,         // possible E
    Needs,            // E needs F
    NeverAfter,       // never E after F
    LeadsTo,          // E leads to F
    LeadsToIfItEnds,  // E leads to F if it ends
    Ends,             // ends
  };

  std::string name;
  Pattern pattern = Pattern::Ends;
  // Of a leading `forall`. Each name is the written one and a prime, k', so that no protocol can bind it.
  std::vector<Variable> bound;
  Term domain;       // what their types say of them
  EventSet first;    // E, if the pattern has it
  EventSet second;   // F, likewise
  std::string text;  // all that follows the name and its colon, on one line
  Span span;
};

// One written `assert`, with all the copies that inlining has made of it.
struct Assert {
  // A run gets to it by taking the transition, or, if there is none, by starting.
  struct Site {
    std::optional<std::uint32_t> transition;
    // It stands after this many of the transition's parts, which are its iterations and then its interaction.
    std::size_t parts = 0;
    Term condition;  // over the values at that point
  };

  std::vector<Site> sites;
  std::string text;  // the condition as written, on one line
  Span span;
};

// `decreases A, B, …`
struct Measure {
  std::vector<Term> terms;  // ints, over the values at the loop's head; none if the loop states no measure
  std::string text;         // as written, on one line
  Span span;
};

}  // namespace pavane
