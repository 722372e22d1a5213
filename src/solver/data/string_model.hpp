#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "solver/data/ground_model.hpp"

namespace pavane {

// Z3 has said which strings are equal, how long each is, and which tests of them are true. This finds such strings, or
// a reason why there are none, or gives up and has neither.
struct StringModel {
  std::optional<std::map<std::string, std::string>> strings;  // for each that Z3Terms made up
  std::vector<Term> lemmas;
};

StringModel solve_strings(const Term& ground, const std::vector<Term>& terms, const Observations& observed);

}  // namespace pavane
