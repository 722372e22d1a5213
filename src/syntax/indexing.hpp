#pragma once

#include <string>
#include <vector>

#include "logic/term.hpp"
#include "syntax/source.hpp"

namespace pavane {

// One written `xs[i]` or `m[k]`, as one expression evaluates it. A function's are repeated for each call.
struct Indexing {
  Span span;
  std::string text;
  std::vector<Variable> bound;  // of the quantifiers round it: the written name, a prime and perhaps a number
  Term guard;                   // when it is evaluated
  Term collection;
  Term index;

  // That the index is there.
  Term defined() const;
};

Indexing substitute(Indexing indexing, const Substitution& values);

}  // namespace pavane
