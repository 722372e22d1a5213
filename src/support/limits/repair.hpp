#pragma once

#include <cstddef>

// Of the search for repairs. Past one of these it offers fewer, and never one that has not been checked.
namespace pavane::limits::repair {

// For one finding: edits that are read and tried on the known counterexamples, and those that are then checked in full.
// A check takes tens of milliseconds, and reading a hundredth of that.
constexpr std::size_t kEditsRead = 1200;
constexpr std::size_t kEditsChecked = 120;
// Checks after the first repair is found, in search of one that mends more or is an alternative worth showing.
constexpr std::size_t kChecksForBetter = 12;
// Transitions that all the checks for one finding may cover, so that a huge protocol gets few.
constexpr std::size_t kTransitionsChecked = 400'000;
// Findings of one protocol that get repairs, and the repairs for each. A reader mends one thing and checks again.
constexpr std::size_t kFindings = 10;
constexpr std::size_t kRepairs = 3;
// Repairs that `pavane fix` applies to one file. Each removes an error, so this only bounds the time.
constexpr std::size_t kFixes = 50;

// Places in the text that are tried, nearest to the finding first.
constexpr std::size_t kSites = 80;
// Messages before a fault that may get a guard, and the nodes in such a guard. Nobody would accept a longer one.
constexpr std::size_t kGuardedMessages = 6;
constexpr std::size_t kGuardSize = 60;
// Other numbers of the file that a number may become, nearest first, and other variables likewise.
constexpr std::size_t kOtherNumbers = 3;
constexpr std::size_t kOtherVariables = 12;

}  // namespace pavane::limits::repair
