#pragma once

namespace pavane {

// Prints what failed and aborts. It does not throw, since that would pass for an `unknown` and hide the fault.
[[noreturn]] void assertion_failed(const char* condition, const char* file, int line);

}  // namespace pavane

// States an invariant of Pavane's own code, never a demand on its input. It is checked when the CMake option
// PAVANE_ASSERTIONS is on, as in the test build. Otherwise the condition is compiled but not run.
#if defined(PAVANE_ASSERTIONS) || !defined(NDEBUG)
#define PAVANE_ASSERT(...) ((__VA_ARGS__) ? void() : ::pavane::assertion_failed(#__VA_ARGS__, __FILE__, __LINE__))
#else
#define PAVANE_ASSERT(...) (true || (__VA_ARGS__) ? void() : void())
#endif
