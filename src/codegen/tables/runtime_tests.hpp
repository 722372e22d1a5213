#pragma once

#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "codegen/tables/table.hpp"

namespace pavane::codegen {

// Generated code evaluates terms, and has no solver. This makes terms fit for it, and keeps a list of what is lost.
class RuntimeTests {
 public:
  explicit RuntimeTests(Solver& solver) : solver_(solver) {}

  struct Test {
    Term formula;               // without quantifiers, and implied by the original
    std::vector<Term> skipped;  // the parts that were taken on trust
  };
  Test test(const Term& formula, const Span& span);

  // These throw CannotGenerate, since code that guessed would go on from the wrong state.
  Update computable(const Update& update, const Span& span);
  void require_distinct_branches(const Offer& offer, const std::string& who, const Span& span);

  // Once for each place and text.
  void warn(const Span& span, const std::string& message, const std::string& hint = "");
  const std::vector<Diagnostic>& warnings() const { return warnings_; }

 private:
  Term without_quantifiers(const Term& term, const Span& span);

  Solver& solver_;
  std::vector<Diagnostic> warnings_;
  std::set<std::tuple<int, int, std::string>> warned_;
};

}  // namespace pavane::codegen
