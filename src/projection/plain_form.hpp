#pragma once

#include "projection/reasoner.hpp"

namespace pavane::projection {

// An equivalent formula in which quotients by a constant have become bounds and remainders, where they can.
Term without_quotients(const Term& formula);

// A formula that agrees with `guard` wherever `context` is true, and is no longer.
Term plain_form(const Term& guard, const Term& context, Reasoner& reasoner);

}  // namespace pavane::projection
