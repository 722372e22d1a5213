#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace pavane {

using Arc = std::pair<std::uint32_t, std::uint32_t>;

// For each of the nodes 0 … count - 1, the number of its strongly connected component. No arc leads to a higher one.
std::vector<std::uint32_t> strong_components(std::size_t count, const std::vector<Arc>& arcs);

}  // namespace pavane
