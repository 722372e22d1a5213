// What the declarations of a file have come to, and how a module finds them by name.
#pragma once

#include <array>
#include <deque>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "logic/term.hpp"
#include "syntax/diagnostic_log.hpp"
#include "syntax/indexing.hpp"

namespace pavane {

// A sort with a refinement.
struct Type {
  static constexpr const char* kValue = "?it";

  Sort sort;
  Term refinement;  // over the variable kValue
  std::vector<Indexing> indexings;
};

// The size of a term with its calls written out: `own` nodes, and `copies` of each parameter.
struct Expansion {
  double own = 0;
  std::vector<double> copies;
  std::size_t depth = 0;
};

// Every function that a reader makes is one of these.
struct DeclaredFunction : Function {
  std::vector<Indexing> indexings;
  Expansion expansion;
};

struct Declared {
  enum Kind : std::uint8_t { OfType, OfConstant, OfFunction };

  Kind kind = OfType;
  std::string name;  // as it is shown, and unique in a file with all that it imports
  Span span;
  bool external = false;  // `type <java> "…" as T`, which importers must qualify
  bool ready = false;     // its meaning is known, and has no error
  Type type;
  Term value;
  std::shared_ptr<const DeclaredFunction> function;
  // While the declarations are being read, works out its meaning for a use at this place.
  std::function<void(const Span&)> resolve;
};

// The names of one module: its own, those of a module that it imports, and either with the module's name before it.
class Namespace {
 public:
  // Null if there is none. Logs a name that two imports declare, and a declaration that depends on itself.
  const Declared* find(Declared::Kind kind, std::string_view name, const std::function<Span()>& use,
                       DiagnosticLog& log) const;
  // Each member of an enum that has this name.
  std::vector<Term> members(std::string_view name) const;
  // A name that nothing declares is an opaque sort, and loses a qualifier that is a module's name.
  Sort undeclared_sort(std::string_view name) const;
  // The type that a record was declared as, with the refinements of its fields.
  const Type* record(const Sort& sort) const;
  // For suggestions. Those of constants include the members of enums.
  std::vector<std::string> all(Declared::Kind kind) const;

 private:
  friend class DeclarationResolver;
  using Table = std::map<std::string, const Declared*, std::less<>>;

  const Declared* own(Declared::Kind kind, std::string_view name) const;

  std::array<Table, 3> own_;
  std::multimap<std::string, Term, std::less<>> members_;
  std::map<std::string, const Namespace*, std::less<>> qualifiers_;
  std::vector<const Namespace*> imports_;
  const Namespace* everything_ = nullptr;
  const Namespace* inherited_ = nullptr;  // for what it finds nowhere else
};

// It does not refer to the file's tree, and never changes once it has been read.
struct Declarations {
  std::deque<Declared> all;
  std::deque<Namespace> by_module;
  // Each declaration by the name that it is shown by, so that whatever is printed reads back.
  Namespace shown;
  std::shared_ptr<const Declarations> inherited;

  // As they would be written in one file, one to a line. Terms carry their refinements, and read back without them.
  std::vector<std::string> lines(bool with_refinements) const;
};

}  // namespace pavane
