// What the readers make of the text. Names are not yet resolved, nor sorts checked.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "logic/term.hpp"
#include "syntax/source.hpp"

namespace pavane::ast {

struct Expression;

// A qualified name keeps its dots.
struct Name {
  std::string text;
  ByteRange range;
  // Of a role or a variable: the `i + 1` of `P[i + 1]`, or whether it is `P[*]`.
  std::shared_ptr<const Expression> index;
  bool every = false;
};

// What the reader has put for something missing or foreign. The error is logged, so whoever meets it stays silent.
inline constexpr std::string_view kHole = "?";

struct Binding;

struct Expression {
  enum Kind : std::uint8_t {
    Variable,  // or a constant, or a member of an enum
    Integer,   // in decimal or, after 0x, in hexadecimal; without underscores
    Decimal,
    String,
    Boolean,
    Unit,
    Operation,
    Chain,
    Member,  // operand.text
    Call,    // text(operands)
    Record,  // text { name, value, name, value, … }
    List,
    Set,     // or an empty map
    Map,     // key, value, key, value, …
    Binder,  // `op` binds `bound`; its operands are the domain, unless the variable has a type, and the body
  };

  Kind kind = Operation;
  Op op = Op::Constant;        // of an Operation or a Binder
  Op relation = Op::Constant;  // in a Chain such as `a <= x < b`, what joins this operand to the one before
  bool parenthesised = false;
  std::uint16_t height = 0;
  ByteRange range;
  std::string text;  // a name, or a literal's value
  std::vector<Expression> operands;
  std::shared_ptr<const Binding> bound;

  bool is(Op operation) const { return kind == Operation && op == operation; }
  // The name that a variable and its members spell, as in `lib.Vote.Yes`. It is empty if this is anything else.
  std::string dotted_name() const {
    if (parenthesised) return "";
    if (kind == Variable) return text;
    const std::string owner = kind == Member ? operands[0].dotted_name() : "";
    return owner.empty() ? "" : owner + "." + text;
  }
};

// The `{v > 0}` of `x: (v: int{v > 0})`, in which `v` stands for x.
struct Refinement {
  std::string alias;
  Expression formula;
};

// A type, and the variable that has it, if there is one.
struct Binding {
  std::optional<Name> variable;
  Name sort;  // empty if it follows from `value`, or from the domain of a binder
  std::vector<Binding> arguments;
  std::optional<Refinement> refinement;
  std::shared_ptr<const Expression> value;  // of a field given by an expression, a `let` or a constant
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
  std::vector<Expression> measure;

  bool empty() const { return parameters.empty() && !invariant && measure.empty(); }
};

struct Argument {
  std::optional<Name> target;  // of `target := value`
  Expression value;
};

// `[a, b]`, or in an annotation `B[a, b]`.
struct ArgumentGroup {
  std::optional<Name> location;
  std::vector<Argument> values;
};

struct Event {
  Name tag;
  std::optional<Name> sender;
  std::optional<Name> receiver;
  std::optional<Expression> condition;
};

struct Events {
  std::vector<Event> alternatives;
  ByteRange range;
};

struct Property {
  enum Keyword : std::uint8_t { Never, Possible, Needs, Leads, Ends };

  Name name;
  std::vector<Expression> bound;  // a Binder with no body for each variable of a leading `forall`
  Keyword keyword = Ends;
  Events first;
  Events second;
  bool if_it_ends = false;
  ByteRange range;  // of what follows the name
};

struct Statement;

struct Block {
  std::vector<Statement> statements;
  ByteRange range;
  std::optional<ByteRange> ending;  // the word `end`, which a local protocol may have last
};

struct Message {
  Signature signature;
  Name sender;
  std::vector<Name> receivers;
  std::vector<Expression> assertions;
  bool connects = false;
  bool unseen = false;  // `(silent) x(int);` in a local protocol: it has no roles, and binds what the role cannot see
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

struct Parallel {
  std::vector<Block> arms;
};

// `foreach i in 1..N { … }`, or the same with `par`.
struct Repetition {
  bool in_parallel = false;
  Name variable;
  Expression range;
  Block body;
};

struct Disconnect {
  Name one;
  Name other;
};

struct Role {
  Name name;
  std::optional<Name> alias;  // what follows `as`
};

struct Call {
  Name callee;
  std::vector<Signature> generics;
  std::vector<Role> roles;
  std::vector<ArgumentGroup> arguments;
};

struct Let {
  Binding binding;  // always with a variable and a value
};

struct Assert {
  Expression condition;
};

struct Statement {
  // A property is held by a pointer, as it is large and rare.
  std::variant<Message, Choice, Recursion, Continue, Call, Let, Assert, Parallel, Repetition, Disconnect,
               std::shared_ptr<const Property>>
      form;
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
  bool is_explicit = false;  // its roles are not connected at the start
  std::vector<Generic> generics;
  std::vector<Role> roles;
  LoopState state;
  Block body;
  std::uint32_t header_size = 0;
  // Of a local protocol, whose messages are read as if they named `self` too.
  std::optional<Name> self;
  bool self_is_unlisted = false;  // only `at` names it, and it has been put first among the roles
  std::optional<Name> projects;

  bool has_unfilled_parameter() const {
    return !generics.empty() || std::ranges::any_of(state.parameters, [](const Parameter& p) { return !p.initial; });
  }
  bool stands_alone() const { return !auxiliary && !has_unfilled_parameter(); }
};

struct Import {
  Name path;
  std::optional<Name> alias;
};

struct Declaration {
  enum Kind : std::uint8_t { External, Type, Enum, Record, Constant, Function };

  Kind kind = Type;
  Name name;
  // What a type stands for; a constant's type and value; a function's result and body. Of an external type, the
  // sort is the name that its host language has for it.
  Binding meaning;
  std::vector<Binding> parts;  // an enum's members, a record's fields, a function's parameters
  bool injective = false;
  bool is_signature = false;  // it is external, and declared with `sig`
};

struct Module {
  SourcePointer file;
  std::optional<Name> name;
  std::vector<Name> pragmas;
  std::vector<Import> imports;
  std::optional<Name> network;
  std::vector<Declaration> declarations;
  std::vector<Protocol> protocols;
  std::vector<Protocol> locals;
  std::vector<Allowed> allowed;
};

// The label of a DOT edge: `continue`, `let`, `assert` and messages, which have one receiver.
struct EdgeLabel {
  std::vector<Statement> steps;
};

struct LoopLabel {
  Name loop;
  LoopState state;
};

}  // namespace pavane::ast
