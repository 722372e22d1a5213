#pragma once

#include <string>

#include "logic/term.hpp"

// The kinds of variable in projection's formulas. Their names begin with a sign that no protocol can write, and end
// with their sort, so that formulas from different places can meet.
namespace pavane::projection {

// The current value of a protocol's variable, which the role may or may not know.
inline Variable global_symbol(const Variable& written) {
  return {"#" + written.name + ":" + written.sort.name(), written.sort};
}
// A value that the role's machine has stored.
inline Variable register_symbol(std::size_t index, const Sort& sort) {
  return {"$" + std::to_string(index) + ":" + sort.name(), sort};
}
// A value that is about to be quantified away.
inline Variable passing_symbol(const Variable& symbol) { return {"~" + symbol.name, symbol.sort}; }
// A value that is taken as given.
inline Variable given_symbol(const Variable& symbol) { return {"^" + symbol.name, symbol.sort}; }

inline bool is_global(const Variable& symbol) { return symbol.name[0] == '#'; }
inline bool is_register(const Variable& symbol) { return symbol.name[0] == '$'; }
inline bool is_passing(const Variable& symbol) { return symbol.name[0] == '~'; }
// Of the message that the role is sending or receiving; see Automaton::positional_payload.
inline bool is_payload(const Variable& symbol) { return symbol.name[0] == '?'; }

inline std::size_t register_index(const Variable& symbol) { return std::stoul(symbol.name.substr(1)); }
inline std::size_t payload_index(const Variable& symbol) { return std::stoul(symbol.name.substr(1)) - 1; }

// The name in the protocol that a symbol was made from.
inline std::string written_name(const std::string& symbol) {
  const std::size_t start = symbol.find_first_not_of("#$~^?");
  return symbol.substr(start, symbol.find_first_of(":?", start) - start);
}

using SymbolTest = bool (*)(const Variable&);

inline std::vector<Variable> symbols_in(const Term& term, SymbolTest test) {
  std::vector<Variable> found = free_variables(term);
  std::erase_if(found, [&](const Variable& symbol) { return !test(symbol); });
  return found;
}

inline bool has_global(const Term& term) { return !symbols_in(term, is_global).empty(); }

// Replaces each free variable that passes the test with `renaming` of it.
template <class Test, class Renaming>
Term renamed(const Term& term, const Test& test, const Renaming& renaming) {
  return substitute(term, [&](const Variable& symbol) -> std::optional<Term> {
    if (!test(symbol)) return std::nullopt;
    return Term::variable(renaming(symbol));
  });
}

}  // namespace pavane::projection
