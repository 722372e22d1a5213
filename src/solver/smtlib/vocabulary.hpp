#pragma once

#include <map>
#include <string>
#include <string_view>

#include "solver/smtlib/alphabet.hpp"

namespace pavane {

// One line of printable ASCII, safe in a comment. It also avoids the characters in `forbidden`.
std::string smt_printable(std::string_view text, std::string_view forbidden = "");
// The prefix keeps a user's name apart from SMT-LIB's own.
std::string smt_symbol(std::string_view prefix, std::string_view name);

// The sorts and values of one script. It declares each sort when it is first used.
class SmtVocabulary {
 public:
  explicit SmtVocabulary(const SmtAlphabet& alphabet) : alphabet_(alphabet) {}

  std::string sort(const Sort& of);
  // A constructor, field or function that belongs to an enum, record or collection.
  std::string word(const Sort& of, std::string_view name);
  std::string value(const Value& constant, const Sort& of);
  // `=`, or for collections a function that means the same and lets a solver compare their contents.
  std::string equality(const Sort& of) { return of.is_collection() ? word(of, "same") : "="; }

  std::string declarations;

 private:
  std::string declare(const Sort& of);
  std::string filled(std::string_view text, const Sort& of);

  const SmtAlphabet& alphabet_;
  std::map<Sort, std::string> names_;
  std::map<Value, std::size_t> opaque_;
};

}  // namespace pavane
