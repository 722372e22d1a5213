#pragma once

#include <map>
#include <string>

#include "logic/term.hpp"

namespace pavane::codegen {

// Writes terms and sorts as the runtime's `Expression` and `Sort`. What is large and may recur becomes a constant.
class ExpressionWriter {
 public:
  // The term is `is_evaluable`.
  std::string expression(const Term& term);
  std::string sort(const Sort& of);

  // The imports and constants that all this has used, for a module beside runtime/.
  std::string imports() const;
  const std::string& constants() const { return constants_; }

 private:
  std::string applied(std::string_view head, const std::vector<Term>& operands);
  std::string binder(std::string_view word, const Term& term);
  std::string pattern(const Pattern& pattern);
  std::string shape(const Sort& of);

  std::map<Sort, std::string> sorts_;
  std::map<std::string, std::string> patterns_;  // by their text
  std::string constants_;
};

// As an `Expression`.
std::string value_text(const Value& value);

template <class Items, class Write>
std::string list_of(const Items& items, const Write& write) {
  std::string text = "[";
  for (const auto& item : items) text.append(text.size() == 1 ? "" : ", ").append(write(item));
  return text + "]";
}

}  // namespace pavane::codegen
