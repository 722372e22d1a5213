#pragma once

#include <cstddef>

// Of the reachability engine. Past one of these an attempt finds less, and the answer may be `unknown` but never wrong.
namespace pavane::limits::engine {

// Entries in all the sets of live variables, which take 400 MB.
constexpr std::size_t kLiveEntries = 100'000'000;

}  // namespace pavane::limits::engine
