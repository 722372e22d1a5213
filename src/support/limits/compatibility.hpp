#pragma once

#include <cstddef>

// Of `diff` and `conform`. Past one of these the answer is `unknown`, never wrong.
namespace pavane::limits::compatibility {

// Steps in pairing the moves of two versions, or in walking a protocol beside such pairs: some seconds, and 1 GB.
constexpr std::size_t kPairingSteps = 2'000'000;

}  // namespace pavane::limits::compatibility
