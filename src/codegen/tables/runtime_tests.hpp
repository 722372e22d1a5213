#pragma once

#include <map>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "codegen/tables/table.hpp"

namespace pavane::codegen {

// Whether each of its quantifiers ranges over a collection, or over few enough numbers to list.
bool is_evaluable(const Term& term);

// Generated code evaluates terms, and has no solver. This makes terms fit for it, and keeps a list of what is lost.
class RuntimeTests {
 public:
  explicit RuntimeTests(Solver& solver) : solver_(solver) {}

  struct Test {
    Term formula;               // evaluable, and implied by the original
    std::vector<Term> skipped;  // the parts that were taken on trust
  };
  Test test(const Term& formula, const Span& span);

  bool can_check(const Term& formula, const Span& span) { return is_evaluable(without_quantifiers(formula, span)); }

  // These throw CannotGenerate, since code that guessed would go on from the wrong state.
  Update computable(const Update& update, const Span& span);
  void require_distinct_branches(const Offer& offer, const std::string& who, const Span& span);

  // Those that the tests and updates have called since this was last asked.
  std::vector<SuppliedFunction> take_functions();
  const Deadline& deadline() const { return solver_.deadline(); }

  // Once for each place and text.
  void warn(const Span& span, const std::string& message, const std::string& hint = "");
  const std::vector<Diagnostic>& warnings() const { return warnings_; }

 private:
  Term without_quantifiers(const Term& term, const Span& span);
  void note_calls(const Term& term, const Span& span);

  Solver& solver_;
  std::map<std::string, SuppliedFunction> functions_;
  std::vector<Diagnostic> warnings_;
  std::set<std::tuple<int, int, std::string>> warned_;
};

}  // namespace pavane::codegen
