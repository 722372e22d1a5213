#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pavane {

// Insertions, deletions, replacements and swaps of neighbours.
std::size_t edit_distance(std::string_view a, std::string_view b);
// The candidate that `word` is most likely a slip for: in its case, or by a few letters. The earliest wins a tie.
std::optional<std::string> closest_name(std::string_view word, const std::vector<std::string>& candidates);
// "did you mean 'x'?", or nothing if no candidate is close.
std::string did_you_mean(std::string_view word, const std::vector<std::string>& candidates);
// Of ASCII letters only.
std::string lower_case(std::string_view text);

}  // namespace pavane
