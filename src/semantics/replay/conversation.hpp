#pragma once

#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "semantics/replay.hpp"

namespace pavane {

// The latest events of a trace, numbered from its start.
class EventWindow {
 public:
  const Event& operator[](std::size_t event) const { return events_[event - first_]; }
  std::size_t first() const { return first_; }
  std::size_t end() const { return first_ + events_.size(); }
  std::size_t forgotten_messages() const { return forgotten_messages_; }

  void add(Event event) { events_.push_back(std::move(event)); }
  void forget_before(std::size_t event) {
    for (; first_ < event; ++first_, events_.pop_front())
      forgotten_messages_ += std::holds_alternative<MessageEvent>(events_.front()) ? 1 : 0;
  }

 private:
  std::deque<Event> events_;
  std::size_t first_ = 0;
  std::size_t forgotten_messages_ = 0;
};

// What all the conversations of one log share. It must outlive them.
struct LogSetting {
  const Automaton& automaton;
  Solver& solver;
  bool reorder = false;
  std::size_t history = 0;  // how many events each keeps, to show what led to a refusal
  Oracle oracle = solver.oracle();
  std::vector<bool> taken = std::vector<bool>(automaton.transitions().size());  // by any of them
};

// Replays a trace as it comes, in memory that does not grow with its length. What does grow is what the protocol itself
// must remember: its collections, the results of functions, and messages that are still ahead of their turn.
class Conversation {
 public:
  Conversation() = default;
  Conversation(const Conversation&) = delete;
  Conversation& operator=(const Conversation&) = delete;
  virtual ~Conversation() = default;

  // False once the trace is refused or undecided. Nothing more may be read then.
  virtual bool read(Event event) = 0;
  // No message can follow.
  virtual bool ended() const = 0;
  // "A -> B: m or A -> C: n"
  virtual std::string expected() const = 0;
  // When nothing more will be read.
  virtual ReplayResult finish() = 0;
  virtual const EventWindow& events() const = 0;
};

// Of all the roles, as `replay` would.
std::unique_ptr<Conversation> start_conversation(LogSetting& setting);

}  // namespace pavane
