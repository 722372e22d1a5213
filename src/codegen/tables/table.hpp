// The machines as generated code holds them. runtime/machine.ts has the same shapes, and runs them.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "projection/local_machine.hpp"

namespace pavane::codegen {

struct Assignment {
  std::vector<Update> updates;
  Term invariant;  // as written
  Term test;       // what can be checked of it
};

struct Branch {
  std::vector<Assignment> before;
  std::vector<Variable> binds;
  std::vector<Update> gives;  // those of `binds` that a sender may leave out, each in terms of the ones before
  Term test;
  std::vector<Assignment> after;
  std::size_t target = 0;
  std::vector<Update> reveals;        // the loop parameters that the role knows at the target
  std::vector<TransitionId> origins;  // of a role's branch
};

// Like messages of one state. The payload decides which branch is taken.
struct Offer {
  std::string from;
  std::string to;
  std::string label;
  std::string key;  // its name in the API
  std::vector<Variable> fields;
  Term assertion;  // as written, for people
  std::vector<Branch> branches;
  bool checked = true;  // the branches' tests leave nothing out
  // The name of each field that repeats a value for a further receiver, and the name of that value.
  std::vector<std::pair<std::string, std::string>> aliases;

  // Of a message to several receivers, at the first: how many more there are, and the state after the last.
  std::size_t further = 0;
  std::size_t after_all = 0;

  const std::string* alias_of(const Variable& field) const;
  // Whether the sender may leave out the field at this index.
  bool is_optional(std::size_t field) const;
};

struct Fork {
  struct Arm {
    Branch start;
    std::size_t end = 0;
    std::vector<std::string> peers;  // of a role's arm
  };
  std::vector<Arm> arms;
  Branch join;
};

using ValueId = std::uint32_t;  // an index into Table::values

struct TableState {
  std::string name;
  bool final = false;
  std::vector<ValueId> readable;  // the oldest first
  std::vector<Offer> offers;
  // A state with either of these has no offers.
  std::shared_ptr<const Fork> fork;
  bool ends_arm = false;
};

// A function without a body, which the application supplies.
struct SuppliedFunction {
  std::shared_ptr<const Function> function;
  Term test;  // what can be checked of its guarantee
};

struct Table {
  std::vector<SuppliedFunction> functions;  // by name
  std::vector<Variable> values;
  std::vector<Assignment> before;
  std::vector<Update> reveals;
  std::size_t initial = 0;
  std::vector<TableState> states;
};

struct RoleTable : Table {
  std::string role;
  std::size_t done = 0;  // the state in which it has nothing left to do
  bool exact = true;     // it allows just the role's views

  bool sends(const Offer& offer) const { return offer.from == role; }
  // Whether the role, waiting here, may be told that the conversation is over.
  bool may_end(const TableState& state) const;
};

// Of a role or a variable, such as `P[2]`.
inline bool has_index(std::string_view name) { return name.ends_with(']'); }
inline std::string without_index(const std::string& name) { return name.substr(0, name.rfind('[')); }

// The written assertions of like transitions as one formula, over the payload names of the first.
Term written_assertion(const Automaton& automaton, const std::vector<TransitionId>& like);

// A function's guarantee as people write it, of `it`.
Term guarantee_of_it(const Function& function);

// What a branch requires, with its payload called `fields`, in terms of the values before it.
Term branch_condition(const Branch& branch, const std::vector<Variable>& fields);
// What some branch requires, over the offer's own fields.
Term offer_condition(const Offer& offer);

}  // namespace pavane::codegen
