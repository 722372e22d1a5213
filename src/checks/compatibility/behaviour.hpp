#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "projection/local_machine.hpp"
#include "solver/engine/transition_system.hpp"

namespace pavane::compatibility {

// What two versions of a message have in common on the wire: its roles, its tag, and the shape of its payload. Names
// of fields and of types do not count, and an enum is the names of its members.
class Alphabet {
 public:
  using Letter = std::uint32_t;

  struct Entry {
    std::string sender;
    std::string receiver;
    std::string tag;
    std::vector<Variable> inputs;  // of sorts that hold the values of both versions
  };

  // Throws GaveUp for sorts that differ in a way that it cannot compare.
  explicit Alphabet(const std::vector<const Automaton*>& automata, const LocalMachine* machine = nullptr);

  Letter letter(const std::string& sender, const std::string& receiver, const std::string& tag,
                const std::vector<Variable>& payload) const;
  const Entry& operator[](Letter letter) const { return entries_[letter]; }

 private:
  void add(const std::string& sender, const std::string& receiver, const std::string& tag,
           const std::vector<Variable>& payload);

  std::map<std::string, Letter> letters_;
  std::vector<Entry> entries_;
};

// A value of the alphabet's sort as one of a version's, and whether it is one.
struct Narrowed {
  Term value;
  Term fits;
};
Narrowed narrowed(const Term& value, const Sort& sort);

// A protocol or a local machine, in a form in which it can stand beside another: each move is one message, and each
// variable has a prefix.
struct Behaviour {
  struct Move {
    std::uint32_t target = 0;
    Alphabet::Letter letter = 0;
    Term guard;  // over the letter's inputs
    std::vector<Assignment> updates;
    std::vector<Variable> payload;       // as written
    std::optional<TransitionId> origin;  // in its protocol
    Span span;
  };

  struct State {
    std::vector<Move> moves;
    bool final = false;
    std::vector<Variable> live;
  };

  std::vector<State> states;
  std::uint32_t initial = 0;
  std::vector<Assignment> initial_updates;

  static Behaviour of(const Automaton& automaton, const Alphabet& alphabet, const std::string& prefix,
                      const Deadline& deadline);
  // `automaton` is the one that the machine's origins are in, if it has any.
  static Behaviour of(const LocalMachine& machine, const Automaton* automaton, const Alphabet& alphabet,
                      const std::string& prefix, const Deadline& deadline);
};

}  // namespace pavane::compatibility
