#pragma once

#include <cstdint>
#include <string_view>

#include "logic/sort.hpp"

namespace pavane {

// No meaning hangs on the order of these, and no switch over them has a default.
enum class Op : std::uint8_t {
  Constant,
  Variable,
  Not,
  And,  // two or more arguments, as have Or, Add and Multiply
  Or,
  Implies,
  Equal,
  NotEqual,
  Less,  // of numbers or of strings, as are the next three
  LessEqual,
  Greater,
  GreaterEqual,
  Negate,
  Add,
  Subtract,
  Multiply,
  Divide,
  Modulo,
  Length,  // of a string or a collection
  ToReal,
  Exists,  // variable, body; see also `quantify_over` and `bounded_form`
  ForAll,
  Iff,
  IfThenElse,
  Power,   // number, constant int that is not negative
  BitAnd,  // int, constant int; in two's complement
  Min,     // two or more numbers
  Max,
  Abs,
  Floor,  // a number to an int
  Ceil,
  Concat,      // two or more strings, or lists
  StartsWith,  // string, its part
  EndsWith,
  Contains,
  Matches,     // string; made by Term::matches
  Field,       // record; made by Term::field
  Record,      // its fields as they are declared; made by Term::record
  List,        // one or more elements; an empty collection is a constant
  Set,         // one or more elements
  Map,         // key, value, key, value, …; the last entry for a key stands
  Range,       // the set of the ints from one constant to another, both included
  In,          // element or key, collection
  Index,       // list or map, index; the default value of the sort if it is not there
  Store,       // list or map, index, value; a list without that index stays as it is
  Union,       // two or more sets
  Difference,  // set or map, set
  Subset,
  Count,  // variable, collection, body; made by `count_over`
  Call,   // its arguments, if any; made by Term::call
};

// Each family has its own part of the evaluator, the simplifier and the encodings.
enum class Family : std::uint8_t { Leaf, Connective, Comparison, Arithmetic, Text, Data, Binder, Other };

enum class Notation : std::uint8_t { Prefix, Infix, Applied, Special };

// From the loosest to the tightest.
namespace binding {
constexpr int kBinder = 0;
constexpr int kConditional = 1;
constexpr int kImplies = 2;
constexpr int kConnective = 3;
constexpr int kNot = 4;
constexpr int kComparison = 5;
constexpr int kMask = 6;
constexpr int kSum = 7;
constexpr int kProduct = 8;
constexpr int kSign = 9;
constexpr int kPower = 10;
constexpr int kAtom = 11;
}  // namespace binding

// Where the sort of a term comes from.
enum class Yields : std::uint8_t { Bool, Int, Real, First, Last, Mapped, ListOfFirst, SetOfFirst, MapOfFirst, Given };

// One row of the table of operators.
struct OperatorTraits {
  std::string_view symbol;  // as users write it
  Family family;
  Notation notation;
  int binding;
  Yields yields;
  std::string_view smtlib;  // empty unless one function of SMT-LIB means the same for the sorts that it shares with us
};
OperatorTraits traits(Op op);

// What `+`, `-` and `<=` mean when their left side has this sort: Concat, Union, Difference, Subset, or `op` itself.
Op overloaded(Op op, const Sort& left);
// The comparison that is true exactly when this one is false.
Op opposite(Op comparison);
// The comparison that says the same with its sides swapped.
Op mirrored(Op comparison);

// Which orders of its two sides make a comparison true.
struct Outcomes {
  bool below;
  bool same;
  bool above;
  bool operator==(const Outcomes&) const = default;
};
Outcomes outcomes(Op comparison);

}  // namespace pavane
