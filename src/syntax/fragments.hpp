// Reads one line typed by a user, such as a formula. A diagnostic's columns count from the start of `text`.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "logic/term.hpp"
#include "syntax/names.hpp"
#include "syntax/source.hpp"

namespace pavane {

template <typename Value>
struct Fragment {
  std::optional<Value> value;  // none after an error
  std::vector<Diagnostic> diagnostics;
};

// `x: int{x > 0}, s: string`
struct Declaration {
  std::vector<Variable> variables;  // an unnamed one is _1, _2, … by position
  Term assertion;                   // all the refinements
};

// `A -> B: m(x: int{x > 1}) { x < 9 }`
struct WrittenLabel {
  std::string sender;
  std::string receiver;
  std::string tag;
  std::vector<Variable> payload;
  Term assertion;
};

struct FragmentScope {
  std::vector<Variable> variables;                   // of two with one name, the later counts
  std::optional<Sort> otherwise;                     // the sort of any other name, which is an error if there is none
  std::shared_ptr<const Declarations> declarations;  // may be null
};

// The hint settles what the text leaves open, such as the sort of `{}`. The result may have another sort.
Fragment<Term> read_term(const std::string& text, const FragmentScope& scope, const Sort* hint = nullptr);
Fragment<Term> read_assertion(const std::string& text, const FragmentScope& scope);
Fragment<Declaration> read_declaration(const std::string& text, const FragmentScope& scope);
Fragment<WrittenLabel> read_label(const std::string& text, const FragmentScope& scope);

}  // namespace pavane
