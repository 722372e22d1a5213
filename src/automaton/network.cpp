#include "automaton/network.hpp"

#include <algorithm>

namespace pavane {

const NetworkInfo& info_on(Network network) { return *std::ranges::find(kNetworks, network, &NetworkInfo::network); }

std::optional<Network> network_named(std::string_view name) {
  const auto* found = std::ranges::find(kNetworks, name, &NetworkInfo::name);
  return found == kNetworks.end() ? std::nullopt : std::optional(found->network);
}

std::vector<std::string> network_names() {
  std::vector<std::string> names(kNetworks.size());
  std::ranges::transform(kNetworks, names.begin(), &NetworkInfo::name);
  return names;
}

}  // namespace pavane
