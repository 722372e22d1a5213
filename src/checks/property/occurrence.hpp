#pragma once

#include "checks/context.hpp"

// Whether events occur at all: `possible`, and the warning `vacuity`.
namespace pavane::property {

void check_possible(Context& context, const Property& property, Obligation& obligation);
// The events without which the property says nothing.
std::vector<const EventSet*> premises_of(const Property& property);
void check_vacuity(Context& context, const Property& property, Obligation& obligation);

}  // namespace pavane::property
