// From expressions and types to well-sorted terms.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "logic/term.hpp"
#include "syntax/ast.hpp"
#include "syntax/diagnostic_log.hpp"
#include "syntax/names.hpp"

namespace pavane {

// Where a piece of a tree was written, and what the names that are not variables mean there.
struct Setting {
  SourcePointer file;
  const Namespace* names = nullptr;  // null if nothing is declared
  std::shared_ptr<const CallSite> called_from;
  // These stand over `names`.
  std::map<std::string, Type, std::less<>> types;
  std::map<std::string, Term, std::less<>> constants;  // the indices of ranges, which stand over variables too
  bool in_dot = false;

  Span span(ByteRange range) const;
  // The text there, on one line, and without the escapes of DOT.
  std::string written(ByteRange range) const;
  const Declared* find(Declared::Kind kind, const ast::Name& name, DiagnosticLog& log) const;
  // Null if the name is built in, or is declared nowhere.
  const Type* find_type(const ast::Name& name, DiagnosticLog& log) const;
  // With the declared constants added.
  std::vector<std::string> values_among(std::vector<std::string> variables) const;
};

// The sort of whatever has an error that has been logged. Nothing more is said of it.
Sort faulty_sort();
bool is_faulty(const Sort& sort);

// It is faulty, without an error, for a field whose sort follows from its value.
Sort sort_of(const ast::Binding& binding, const Setting& setting, DiagnosticLog& log);
// Logs a sort that is past the limits on size and depth.
bool check_size(const Sort& sort, const Span& span, DiagnosticLog& log);
// Of a binding that has a variable. Warns if the index of a range hides it.
std::string declared_name(const ast::Binding& binding, const Setting& setting, DiagnosticLog& log);
// The variables of a payload, or a loop's parameters. An unnamed one is _1, _2, … by position.
std::vector<Variable> declare_variables(const std::vector<const ast::Binding*>& bindings, const Setting& setting,
                                        DiagnosticLog& log);
std::vector<Variable> declare_variables(const std::vector<ast::Binding>& bindings, const Setting& setting,
                                        DiagnosticLog& log);

// "P[2]"
std::string member_name(std::string_view family, const Integer& index);
// With its index worked out. After an error it is a hole.
std::string spelt(const ast::Name& name, const Setting& setting, DiagnosticLog& log);

bool is_built_in_function(std::string_view name);
Expansion expansion_of(const Term& term, const std::vector<Variable>& parameters);

// The variables that an expression may use.
struct VariableScope {
  // Any of these may be left empty.
  std::function<std::optional<Term>(const std::string&)> find;
  // For a name that is nothing else: logs why it cannot be used, or gives it a meaning after all.
  std::function<std::optional<Term>(const ast::Name&, const Setting&)> missing;
  // In a message, the value that a variable had before it.
  std::function<std::optional<Term>(const std::string&)> previous;
  // Whether there are variables with this name and an index.
  std::function<bool(const std::string&)> is_family;
};

// Each function logs its errors and then returns nothing.
class Typing {
 public:
  Typing(const Setting& setting, VariableScope scope, DiagnosticLog& log)
      : setting_(setting), scope_(std::move(scope)), log_(log) {}

  // The hint settles what the text leaves open, such as the sort of `{}`. The result may have another sort.
  std::optional<Term> term(const ast::Expression& expression, const Sort* hint = nullptr);
  std::optional<Term> assertion(const ast::Expression& expression);
  // With exactly the variable's sort. `noun` says what the variable is: "parameter".
  std::optional<Term> value_for(const ast::Expression& expression, const Variable& variable, std::string_view noun);
  // All that the binding's type says of the variable. With `as_it`, the binding's own refinement may call it `it`.
  std::optional<Term> refinement(const ast::Binding& binding, const Variable& variable, bool as_it = false);
  // The variable that a binder introduces, and what its type or domain says of it.
  std::optional<std::pair<Variable, Term>> bound_by(const ast::Expression& binder);

  std::optional<Integer> index_of(const std::string& family, const ast::Expression& index);
  // Of a constant range that is short enough to write out.
  std::optional<std::vector<Integer>> values_in(const ast::Expression& range);

  // The name means this from now on, whatever else it might.
  void define(std::string name, Term meaning) { locals_.emplace_back(std::move(name), std::move(meaning)); }
  // Those met since the last call.
  std::vector<Indexing> take_indexings() { return std::exchange(indexings_, {}); }

 private:
  using Expression = ast::Expression;
  using Checked = std::optional<Term>;
  using Terms = std::optional<std::vector<Term>>;

  // typing/typing.cpp: names, literals, binders
  Checked infer(const Expression& expression, const Sort* hint = nullptr);
  Checked formula(const Expression& expression);
  Checked converted(const Expression& expression, const Sort& sort, const std::function<std::string()>& wanted);
  Checked constant(const Expression& expression, Sort::Kind kind, std::string_view what);
  Checked within_limits(Checked checked, ByteRange range);
  Checked decimal(const Expression& expression);
  Checked find_variable(const std::string& name) const;
  Checked named(const Expression& expression, const Sort* hint);
  Checked member(const Expression& expression);
  Checked binder(const Expression& expression);
  Checked domain_of(const Expression& binder);

  // typing/operators.cpp
  Checked operation(const Expression& expression, const Sort* hint);
  int need_of_hint(const Expression& expression) const;
  Terms alike(const std::vector<const Expression*>& expressions, const Sort* hint,
              std::vector<std::size_t>* owners = nullptr);
  Terms operands(const Expression& expression, const Sort* hint);
  bool all_fit(const Expression& expression, const std::vector<Term>& terms, bool (*fits)(const Sort&),
               std::string_view need);
  bool agree(const std::vector<const Expression*>& expressions, const std::vector<Term>& terms, ByteRange range,
             std::string_view complaint);
  Checked connective(const Expression& expression);
  Checked choice(const Expression& expression, const Sort* hint);
  Checked equality(const Expression& expression);
  Checked order(const Expression& expression);
  Checked sum(const Expression& expression, const Sort* hint);
  Checked power(const Expression& expression);
  Checked mask(const Expression& expression);

  // typing/collections.cpp
  Checked collection(const Expression& expression, const Sort* hint);
  Checked record(const Expression& expression);
  Checked field(const Expression& expression, const Term& owner);
  Checked membership(const Expression& expression);
  Checked indexed(const Expression& expression, const Sort* hint);

  // typing/families.cpp
  bool indexes_family(const Expression& expression) const;
  std::optional<std::string> variable_name(const Expression& expression);  // of `x`, or of `v[i]` in a family
  bool must_write_out(const Expression& binder) const;
  Checked written_out(const Expression& binder);

  // typing/calls.cpp
  Checked call(const Expression& expression);
  Checked declared_call(const Expression& expression, const std::shared_ptr<const DeclaredFunction>& function);
  Checked built_in_call(const Expression& expression, Op op);
  Checked pattern_match(const Expression& expression, const Term& text);
  Checked previous(const Expression& expression);

  // typing/types.cpp
  Checked refine(const ast::Binding& binding, const Term& value, bool as_it);
  Checked refine_parts(const ast::Binding* binding, const Term& value);
  Term apply(const Type& type, const Term& value);

  // These three change the indexings from the `first` on, as the walk leaves what encloses them.
  void guard_indexings(std::size_t first, const Term& guard);
  void substitute_indexings(std::size_t first, const Substitution& values);
  void bind_indexings(std::size_t first, const Variable& variable, const Term& domain);  // `true` for none

  std::nullopt_t fail(ByteRange range, std::string message, std::string hint = {});
  // "'x' is an int"
  std::string describe(const Expression& expression, const Sort& sort) const;
  std::string written(const Expression& expression) const { return setting_.written(expression.range); }

  const Setting& setting_;
  VariableScope scope_;
  DiagnosticLog& log_;
  std::vector<std::pair<std::string, Term>> locals_;  // of quantifiers and of a refinement's alias, innermost last
  std::vector<Indexing> indexings_;
  std::size_t copies_ = 0;  // of the bodies of binders
  bool expands_ = false;    // a declared function or type has been used
};

// Formulas that are evaluated from left to right, as the refinements of a payload are.
struct Conjunction {
  std::vector<Term> parts;
  std::vector<Indexing> indexings;
  bool failed = false;

  // `typing` has just made the part.
  void add(const std::optional<Term>& part, Typing& typing);
  Term term() const { return conjoin(parts); }
};

}  // namespace pavane
