#pragma once

#include <cstdint>
#include <optional>

#include "automaton/automaton.hpp"

namespace pavane::property {

// What makes one message come before another that is written later.
enum class Precedence : std::uint8_t {
  AsWritten,
  SharedRole,   // a chain of messages leads from the one to the other, each sharing a role with the next
  SentByARole,  // the same over queues, where each must be sent by a role of the one before
};

inline Precedence precedence_for(bool reorder, std::optional<Network> network) {
  if (network && network != Network::Synchronous) return Precedence::SentByARole;
  return reorder ? Precedence::SharedRole : Precedence::AsWritten;
}

// Whether a message continues a chain that has reached some roles.
template <class IsReached>
bool continues_chain(Precedence precedence, const Interaction& message, IsReached is_reached) {
  return precedence == Precedence::AsWritten || is_reached(message.sender) ||
         (precedence == Precedence::SharedRole && is_reached(message.receiver));
}

}  // namespace pavane::property
