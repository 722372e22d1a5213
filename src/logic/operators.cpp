#include "logic/operators.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <utility>

namespace pavane {
namespace {

using Comparison = std::pair<Op, Outcomes>;
constexpr std::array<Comparison, 6> kComparisons{{{Op::Equal, {false, true, false}},
                                                  {Op::NotEqual, {true, false, true}},
                                                  {Op::Less, {true, false, false}},
                                                  {Op::LessEqual, {true, true, false}},
                                                  {Op::Greater, {false, false, true}},
                                                  {Op::GreaterEqual, {false, true, true}}}};

Op comparison_with(Outcomes wanted) { return std::ranges::find(kComparisons, wanted, &Comparison::second)->first; }

}  // namespace

OperatorTraits traits(Op op) {
  using enum Family;
  using enum Notation;
  using enum Yields;
  using namespace binding;
  // clang-format off
  switch (op) {  //                symbol        family      notation binding       yields       smtlib
    case Op::Constant:
    case Op::Variable:     return {"",           Leaf,       Special, kAtom,        Given,       ""};
    case Op::Not:          return {"not",        Connective, Prefix,  kNot,         Bool,        "not"};
    case Op::And:          return {"&&",         Connective, Infix,   kConnective,  Bool,        "and"};
    case Op::Or:           return {"||",         Connective, Infix,   kConnective,  Bool,        "or"};
    case Op::Implies:      return {"=>",         Connective, Infix,   kImplies,     Bool,        "=>"};
    case Op::Equal:        return {"=",          Comparison, Infix,   kComparison,  Bool,        "="};
    case Op::NotEqual:     return {"<>",         Comparison, Infix,   kComparison,  Bool,        "distinct"};
    case Op::Less:         return {"<",          Comparison, Infix,   kComparison,  Bool,        "<"};
    case Op::LessEqual:    return {"<=",         Comparison, Infix,   kComparison,  Bool,        "<="};
    case Op::Greater:      return {">",          Comparison, Infix,   kComparison,  Bool,        ">"};
    case Op::GreaterEqual: return {">=",         Comparison, Infix,   kComparison,  Bool,        ">="};
    case Op::Negate:       return {"-",          Arithmetic, Prefix,  kSign,        First,       "-"};
    case Op::Add:          return {"+",          Arithmetic, Infix,   kSum,         First,       "+"};
    case Op::Subtract:     return {"-",          Arithmetic, Infix,   kSum,         First,       "-"};
    case Op::Multiply:     return {"*",          Arithmetic, Infix,   kProduct,     First,       "*"};
    case Op::Divide:       return {"/",          Arithmetic, Infix,   kProduct,     First,       ""};
    case Op::Modulo:       return {"%",          Arithmetic, Infix,   kProduct,     First,       ""};
    case Op::Power:        return {"**",         Arithmetic, Infix,   kPower,       First,       ""};
    case Op::BitAnd:       return {"&",          Arithmetic, Infix,   kMask,        Int,         ""};
    case Op::Min:          return {"min",        Arithmetic, Applied, kAtom,        First,       ""};
    case Op::Max:          return {"max",        Arithmetic, Applied, kAtom,        First,       ""};
    case Op::Abs:          return {"abs",        Arithmetic, Applied, kAtom,        First,       ""};
    case Op::Floor:        return {"floor",      Arithmetic, Applied, kAtom,        Int,         "to_int"};
    case Op::Ceil:         return {"ceil",       Arithmetic, Applied, kAtom,        Int,         ""};
    case Op::ToReal:       return {"",           Arithmetic, Special, kAtom,        Real,        "to_real"};
    case Op::Exists:       return {"exists",     Binder,     Special, kBinder,      Bool,        "exists"};
    case Op::ForAll:       return {"forall",     Binder,     Special, kBinder,      Bool,        "forall"};
    case Op::Count:        return {"count",      Binder,     Special, kAtom,        Int,         ""};
    case Op::Iff:          return {"<=>",        Other,      Infix,   kImplies,     Bool,        "="};
    case Op::IfThenElse:   return {"?",          Other,      Special, kConditional, Last,        "ite"};
    case Op::Call:         return {"",           Other,      Special, kAtom,        Given,       ""};
    case Op::StartsWith:   return {"startsWith", Text,       Applied, kAtom,        Bool,        ""};
    case Op::EndsWith:     return {"endsWith",   Text,       Applied, kAtom,        Bool,        ""};
    case Op::Contains:     return {"contains",   Text,       Applied, kAtom,        Bool,        "str.contains"};
    case Op::Matches:      return {"matches",    Text,       Special, kAtom,        Bool,        ""};
    case Op::Length:       return {"len",        Data,       Applied, kAtom,        Int,         "str.len"};
    case Op::Concat:       return {"+",          Data,       Infix,   kSum,         First,       "str.++"};
    case Op::Field:        return {".",          Data,       Special, kAtom,        Given,       ""};
    case Op::Record:       return {"",           Data,       Special, kAtom,        Given,       ""};
    case Op::List:         return {"",           Data,       Special, kAtom,        ListOfFirst, ""};
    case Op::Set:          return {"",           Data,       Special, kAtom,        SetOfFirst,  ""};
    case Op::Map:          return {"",           Data,       Special, kAtom,        MapOfFirst,  ""};
    case Op::Range:        return {"..",         Data,       Special, kMask,        SetOfFirst,  ""};
    case Op::In:           return {"in",         Data,       Infix,   kComparison,  Bool,        ""};
    case Op::Index:        return {"",           Data,       Special, kAtom,        Mapped,      ""};
    case Op::Store:        return {":=",         Data,       Special, kAtom,        First,       ""};
    case Op::Union:        return {"+",          Data,       Infix,   kSum,         First,       ""};
    case Op::Difference:   return {"-",          Data,       Infix,   kSum,         First,       ""};
    case Op::Subset:       return {"<=",         Data,       Infix,   kComparison,  Bool,        ""};
  }
  // clang-format on
  throw std::logic_error("not an operator");
}

Op overloaded(Op op, const Sort& left) {
  if (op == Op::Add && (left.kind == Sort::String || left.kind == Sort::List)) return Op::Concat;
  if (op == Op::Add && left.kind == Sort::Set) return Op::Union;
  if (op == Op::Subtract && (left.kind == Sort::Set || left.kind == Sort::Map)) return Op::Difference;
  return op == Op::LessEqual && left.kind == Sort::Set ? Op::Subset : op;
}

Outcomes outcomes(Op comparison) {
  const auto* const found = std::ranges::find(kComparisons, comparison, &Comparison::first);
  if (found == kComparisons.end()) throw std::logic_error("not a comparison");
  return found->second;
}

Op opposite(Op comparison) {
  const auto [below, same, above] = outcomes(comparison);
  return comparison_with({!below, !same, !above});
}

Op mirrored(Op comparison) {
  const auto [below, same, above] = outcomes(comparison);
  return comparison_with({above, same, below});
}

}  // namespace pavane
