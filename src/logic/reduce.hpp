#pragma once

#include <functional>

#include "logic/term.hpp"

namespace pavane {

// The first half of `simplify`: an equivalent term in fewer operators.
//  - Defined functions are inlined; `<=>`, `**`, `&`, min, max, abs and ceil are spelt with the other operators.
//  - A field, an index, `in` and `len` are taken through whatever builds their argument, as far as they can be.
//  - Records are compared field by field, and a quantifier or count over what is written out becomes its cases.
// `tidy` is the other half. It is given the arguments that it would not reach itself.
Term reduce(const Term& term, const std::function<Term(const Term&)>& tidy);

}  // namespace pavane
