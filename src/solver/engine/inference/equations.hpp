#pragma once

#include <vector>

#include "logic/term.hpp"

// Equations that all samples share, or `false` if there is no sample. More samples give weaker ones, and only finitely
// often, so a case that breaks one can be taken as a further sample.
namespace pavane {

// Linear equations (Karr, 1976) and remainders of sums (Granger, 1991).
std::vector<Term> guess_equations(std::vector<Term> numbers, const std::vector<Valuation>& samples);

// Equations of degree two, such as total = count * price. There are none for many numbers, or if a sample is not fit.
std::vector<Term> guess_products(std::vector<Term> numbers, const std::vector<Valuation>& samples);
// Whether its numbers are small enough to multiply over and over.
bool fit_for_products(const Valuation& sample);

}  // namespace pavane
