// From expressions to well-sorted terms.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "logic/term.hpp"
#include "syntax/ast.hpp"
#include "syntax/diagnostic_log.hpp"

namespace pavane {

// Where a piece of a tree was written, and what the names of sorts mean there.
struct Setting {
  SourcePointer file;
  std::function<Sort(std::string_view)> sort_named = Sort::named;
  std::shared_ptr<const CallSite> called_from;

  Span span(ByteRange range) const {
    Span span = span_of(file, range);
    span.called_from = called_from;
    return span;
  }
};

// The variables of a payload, or a loop's parameters. An unnamed one is _1, _2, … by position.
std::vector<Variable> declare_variables(const std::vector<const ast::Binding*>& bindings, const Setting& setting,
                                        DiagnosticLog& log);
std::vector<Variable> declare_variables(const std::vector<ast::Binding>& bindings, const Setting& setting,
                                        DiagnosticLog& log);

// Each function logs its errors and then returns nothing.
class Typing {
 public:
  // Gives a variable, or logs why the name cannot be used here.
  using Lookup = std::function<std::optional<Term>(const ast::Name&, const Setting&)>;

  Typing(const Setting& setting, Lookup lookup, DiagnosticLog& log)
      : setting_(setting), lookup_(std::move(lookup)), log_(log) {}

  std::optional<Term> term(const ast::Expression& expression);
  std::optional<Term> assertion(const ast::Expression& expression);
  // True if the binding has none.
  std::optional<Term> refinement(const ast::Binding& binding, const Variable& variable);
  // An int is converted for a real parameter.
  std::optional<Term> argument(const ast::Expression& expression, const Variable& parameter);

 private:
  std::optional<Term> variable(const ast::Expression& expression);
  std::optional<Term> quantified(const ast::Expression& expression);
  std::optional<Term> operation(const ast::Expression& expression);
  std::optional<Term> equality(const ast::Expression& expression, std::vector<Term> sides);
  std::string describe(const ast::Expression& expression, const Sort& sort) const;

  const Setting& setting_;
  Lookup lookup_;
  DiagnosticLog& log_;
  std::vector<Variable> locals_;  // those of quantifiers and of a refinement's alias, innermost last
};

}  // namespace pavane
