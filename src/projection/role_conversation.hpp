#pragma once

#include "projection/local_machine.hpp"
#include "semantics/replay/conversation.hpp"

namespace pavane {

// Holds one role's own messages to its machine, which must outlive the conversation. It must be given no others.
std::unique_ptr<Conversation> start_conversation(LogSetting& setting, const LocalMachine& machine);

}  // namespace pavane
