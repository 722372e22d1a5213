// What the readers make of the text. Names are not yet resolved, nor sorts checked.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "logic/term.hpp"
#include "syntax/source.hpp"

namespace pavane::ast {

// A qualified name keeps its dots.
struct Name {
  std::string text;
  ByteRange range;
};

struct Expression {
  // A quantifier's operands are its variable, its sort (both as names) and its body.
  enum Kind : std::uint8_t { Variable, Integer, Decimal, String, Boolean, Unit, Operation, Chain };

  Kind kind = Operation;
  Op op = Op::Constant;        // of an Operation
  Op relation = Op::Constant;  // in a Chain such as `a <= x < b`, what joins this operand to the one before
  std::uint16_t height = 0;
  ByteRange range;
  std::string text;  // a name, or a literal's value
  std::vector<Expression> operands;
};

// The `{v > 0}` of `x: (v: int{v > 0})`, in which `v` stands for x.
struct Refinement {
  std::string alias;
  Expression formula;
};

struct Binding {
  std::optional<Name> variable;
  Name sort;
  std::optional<Refinement> refinement;
};

struct Signature {
  Name tag;
  bool has_parentheses = false;
  std::vector<Binding> payload;
  ByteRange range;
};

struct Parameter {
  Binding binding;  // always named
  std::vector<Name> trackers;
  std::optional<Expression> initial;
};

struct LoopState {
  std::vector<Parameter> parameters;
  std::optional<Expression> invariant;

  bool empty() const { return parameters.empty() && !invariant; }
};

// `[a, b]`, or in an annotation `B[a, b]`.
struct ArgumentGroup {
  std::optional<Name> location;
  std::vector<Expression> values;
};

struct Statement;

struct Block {
  std::vector<Statement> statements;
  ByteRange range;
};

struct Message {
  Signature signature;
  Name sender;
  std::vector<Name> receivers;
  std::vector<Expression> assertions;
};

struct Choice {
  Name chooser;
  std::vector<Block> branches;
};

struct Recursion {
  Name loop;
  LoopState state;
  Block body;
};

struct Continue {
  Name loop;
  std::vector<ArgumentGroup> arguments;
};

struct Call {
  Name callee;
  std::vector<Signature> generics;
  std::vector<Name> roles;
  std::vector<ArgumentGroup> arguments;
};

struct Statement {
  std::variant<Message, Choice, Recursion, Continue, Call> form;
  ByteRange range;             // without its blocks and annotations
  std::uint32_t own_size = 0;  // in bytes, without its blocks
};

enum class GenericKind : std::uint8_t { Signature, Type };

struct Generic {
  GenericKind kind;
  Name name;
};

struct Protocol {
  Name name;
  bool auxiliary = false;
  std::vector<Generic> generics;
  std::vector<Name> roles;
  LoopState state;
  Block body;
  std::uint32_t header_size = 0;

  bool has_unfilled_parameter() const {
    return !generics.empty() || std::ranges::any_of(state.parameters, [](const Parameter& p) { return !p.initial; });
  }
};

struct Import {
  Name path;
  std::optional<Name> alias;
};

struct TypeDeclaration {
  GenericKind kind;
  std::string external;
  Name alias;
};

struct Module {
  SourcePointer file;
  std::optional<Name> name;
  std::vector<Name> pragmas;
  std::vector<Import> imports;
  std::vector<TypeDeclaration> types;
  std::vector<Protocol> protocols;
  std::vector<Allowed> allowed;
};

// The label of a DOT edge: iterations, then perhaps an interaction, which has one receiver.
struct EdgeLabel {
  std::vector<Statement> steps;
};

struct LoopLabel {
  Name loop;
  LoopState state;
};

}  // namespace pavane::ast
