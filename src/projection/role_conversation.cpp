#include "projection/role_conversation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "semantics/replay/scope.hpp"

namespace pavane {
namespace {

class RoleConversation final : public Conversation {
 public:
  RoleConversation(LogSetting& setting, const LocalMachine& machine) : setting_(setting), machine_(machine) {
    update(machine.initial_updates, setting.automaton.span());
  }

  bool read(Event event) override {
    if (events_.end() > setting_.history) events_.forget_before(events_.end() - setting_.history);
    events_.add(std::move(event));
    const auto& message = std::get<MessageEvent>(events_[events_.end() - 1]);
    if (auto why = why_not_learnt(message.calls, values_.calls, setting_.oracle))
      refusal_ = Refusal{Refusal::Cause::Payload, std::move(*why), setting_.automaton.span()};
    if (refusal_) return false;
    for (const LocalTransition& transition : offers()) {
      if (names(transition, message) && accepts(transition, message)) return take(transition);
    }
    if (!refusal_) {
      const std::string why = ended() ? "has nothing more to do" : "expects " + expected();
      refusal_ = Refusal{Refusal::Cause::NotOffered,
                         fmt::format("{} cannot come here: {} {}", describe(message), machine_.role, why),
                         ended() ? setting_.automaton.span() : span_of(offers().front())};
    }
    return false;
  }

  bool ended() const override { return offers().empty(); }

  std::string expected() const override {
    std::vector<std::string> seen;
    std::string text;
    for (const LocalTransition& transition : offers()) {
      const std::string name = describe(MessageEvent{sender_of(transition), receiver_of(transition), transition.label});
      if (std::ranges::find(seen, name) == seen.end()) text += (text.empty() ? "" : " or ") + seen.emplace_back(name);
    }
    return text;
  }

  ReplayResult finish() override {
    if (!refusal_) return {.finished = machine_.states[state_].final};
    return refusal_->as_result(std::max<std::size_t>(events_.end(), 1) - 1);
  }

  const EventWindow& events() const override { return events_; }

 private:
  std::span<const LocalTransition> offers() const {
    const auto& all = machine_.transitions;
    return {std::ranges::lower_bound(all, state_, {}, &LocalTransition::source),
            std::ranges::upper_bound(all, state_, {}, &LocalTransition::source)};
  }
  const std::string& sender_of(const LocalTransition& t) const {
    return t.action == LocalTransition::Action::Send ? machine_.role : t.peer;
  }
  const std::string& receiver_of(const LocalTransition& t) const {
    return t.action == LocalTransition::Action::Send ? t.peer : machine_.role;
  }
  bool names(const LocalTransition& t, const MessageEvent& message) const {
    return t.label == message.label && sender_of(t) == message.from && receiver_of(t) == message.to;
  }
  const Span& span_of(const LocalTransition& t) const {
    return t.origins.empty() ? setting_.automaton.span() : setting_.automaton.transition(t.origins.front()).span();
  }

  // If it does, the payload is bound. Otherwise the values stay as they were, for a like transition to try.
  bool accepts(const LocalTransition& transition, const MessageEvent& message) {
    const auto refuse = [&](Refusal::Cause cause, std::string reason) {
      keep_most_telling(refusal_, {cause, std::move(reason), span_of(transition)});
      return false;
    };
    auto typed = typed_payload(message, transition.payload);
    auto* payload = std::get_if<std::vector<Value>>(&typed);
    if (payload == nullptr) return refuse(Refusal::Cause::Payload, std::get<std::string>(typed));
    const auto exchange = [&] {
      for (std::size_t i = 0; i < payload->size(); ++i) std::swap(values_[transition.payload[i].name], (*payload)[i]);
    };
    exchange();
    OpenValues open = open_;
    for (const Variable& field : transition.payload) open.set(field.name, std::nullopt);
    const Term assertion = open.written_into(transition.assertion);
    const auto met = holds_somehow(assertion, values_, values_.calls, setting_.oracle);
    if (met == true) return open_ = std::move(open), true;
    if (met) {
      refuse(Refusal::Cause::Assertion, fmt::format("{} breaks its assertion: {}", describe(message),
                                                    explain_false(assertion, values_, setting_.oracle)));
    } else {
      refuse(Refusal::Cause::Undecided, to_string(transition.assertion) + " could not be evaluated");
    }
    exchange();
    return false;
  }

  bool take(const LocalTransition& transition) {
    refusal_.reset();
    update(transition.updates, span_of(transition));
    for (const TransitionId id : transition.origins) setting_.taken[id] = true;
    state_ = transition.target;
    return !refusal_;
  }

  void update(const std::vector<Update>& updates, const Span& span) {
    std::vector<std::pair<std::optional<Value>, std::optional<Term>>> results;
    for (const Update& each : updates) {
      const Term term = open_.written_into(each.value);
      auto& [value, open] = results.emplace_back(evaluate(term, values_, setting_.oracle), std::nullopt);
      if (value || (open = OpenValues::term_for(term, values_))) continue;
      refusal_ = Refusal{Refusal::Cause::Undecided, to_string(each.value) + " could not be evaluated", span};
      return;
    }
    for (std::size_t i = 0; i < updates.size(); ++i) {
      auto& [value, open] = results[i];
      if (value) values_[updates[i].variable.name] = std::move(*value);
      open_.set(updates[i].variable.name, std::move(open));
    }
  }

  LogSetting& setting_;
  const LocalMachine& machine_;
  LocalStateId state_ = 0;
  Valuation values_;
  OpenValues open_;
  EventWindow events_;
  std::optional<Refusal> refusal_;
};

}  // namespace

std::unique_ptr<Conversation> start_conversation(LogSetting& setting, const LocalMachine& machine) {
  return std::make_unique<RoleConversation>(setting, machine);
}

}  // namespace pavane
