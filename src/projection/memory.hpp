#pragma once

#include <map>
#include <vector>

#include "projection/closure.hpp"

// What a local state stores, and what it says in its formulas. A loop has finitely many local states only if whatever
// differs from round to round is stored.
namespace pavane::projection {

// How beliefs at one global state are kept. The next is tried when a loop keeps making new beliefs.
enum class Detail : std::uint8_t {
  Formula,  // only payloads and loop parameters are stored
  Bounds,   // so is every value that an unknown is compared with; this is still exact
  Outline,  // of the unknowns, only facts that the protocol spells out are kept
};

struct Policy {
  // Values stay in formulas and are not stored, which is exact and ends if there are finitely many.
  bool by_value = false;
  bool may_invent_names = true;  // else storing a bound throws GaveUp
  std::map<StateId, Detail> details;

  Detail at(StateId state) const;
};

// A frontier over registers of its own.
struct Memory {
  std::vector<Possibility> possibilities;
  std::vector<NamedTerm> registers;  // with their values, over the symbols that the frontier had
  std::set<std::string> approximations;

  struct Parameter {
    StateId state;
    std::string symbol;
    std::optional<std::size_t> held_in;  // nothing if the role does not know it
  };
  std::vector<Parameter> parameters;
};

// The name that the user knows a register or payload symbol by.
using SymbolNames = std::function<std::string(const Variable&)>;

Memory memorise(const Frontier& frontier, const SymbolNames& names, const Policy& policy, const RoleGraph& graph,
                Reasoner& reasoner);

// A condition on what was seen that decides what should be stored, such as which of two values is the greater.
// An update cannot choose, so the edge is split on it.
std::optional<Term> deciding_condition(const Frontier& frontier, const Policy& policy, const RoleGraph& graph,
                                       Reasoner& reasoner);

}  // namespace pavane::projection
