#include "syntax/typing/wording.hpp"

#include <map>

#include "support/spelling.hpp"
#include "syntax/diagnostic_log.hpp"

namespace pavane::typing {

std::string a_value_of(const Sort& sort) {
  if (sort.kind == Sort::Opaque || sort.kind == Sort::Enum || sort.kind == Sort::Record)
    return "of sort " + in_quotes(sort.name());
  return (sort.kind == Sort::Int ? "an " : "a ") + sort.name();
}

// A misspelt sort is an opaque one, and shows only when it is used.
std::string opaque_hint(const Sort& sort) {
  if (sort.kind != Sort::Opaque) return {};
  static const std::map<std::string, std::string> ours{
      {"decimal", "real"},   {"money", "real"},       {"bytes", "string"},      {"text", "string"},
      {"char", "string"},    {"nat", "int{it >= 0}"}, {"uint", "int{it >= 0}"}, {"byte", "int{0 <= it < 256}"},
      {"list", "list<int>"}, {"array", "list<int>"},  {"set", "set<int>"},      {"map", "map<int, string>"}};
  const auto known = ours.find(lower_case(sort.name()));
  std::string guess =
      did_you_mean(sort.name(), {"int", "real", "bool", "string", "unit", "integer", "number", "boolean", "double"});
  if (known != ours.end()) {
    guess = known->second.ends_with('}') ? "declare 'type " + sort.name() + " = " + known->second + ";'"
                                         : "write '" + known->second + "'";
  }
  return in_quotes(sort.name()) + " is not a built-in sort, so its values have only = and <>" +
         (guess.empty() ? "" : "; " + guess);
}

}  // namespace pavane::typing
