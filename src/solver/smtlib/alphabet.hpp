#pragma once

#include <map>
#include <string>
#include <vector>

#include "logic/pattern.hpp"
#include "logic/term.hpp"

namespace pavane {

// Strings and patterns in SMT-LIB, whose characters end at U+2FFFF. Where terms name later ones, those move down, and
// push any in their way down too. They keep their order, and a character between any two that had one.
class SmtAlphabet {
 public:
  explicit SmtAlphabet(const std::vector<Term>& terms);

  std::string literal(std::u32string_view codes) const;
  std::string expression(const Pattern::Tree& tree) const;
  // A comment for each character that has moved.
  std::string notes() const;

 private:
  std::map<char32_t, char32_t> moved_;
};

}  // namespace pavane
