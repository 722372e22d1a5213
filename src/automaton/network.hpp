#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pavane {

// What a protocol runs on. semantics/network.hpp says how each one behaves.
enum class Network : std::uint8_t { Synchronous, Fifo, Unordered, Mailbox, Outbox, Bus };

struct NetworkInfo {
  Network network;
  std::string_view name;
  std::string_view in_words;  // follows "over"
  std::string_view example;
};

inline constexpr std::array<NetworkInfo, 6> kNetworks{{
    {Network::Synchronous, "synchronous", "a rendezvous", "a sender waits for its receiver"},
    {Network::Fifo, "fifo", "queues", "TCP, WebSocket"},
    {Network::Unordered, "unordered", "an unordered network", "datagrams, most cloud queues"},
    {Network::Mailbox, "mailbox", "mailboxes", "actors"},
    {Network::Outbox, "outbox", "outboxes", "a log for each service"},
    {Network::Bus, "bus", "a bus", "a single shared topic"},
}};

const NetworkInfo& info_on(Network network);
std::optional<Network> network_named(std::string_view name);
std::vector<std::string> network_names();

}  // namespace pavane
