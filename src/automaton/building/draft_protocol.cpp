// Drafts a Scribble protocol. Each statement leads from a node of its own to the node of whatever follows it.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "automaton/building/arguments.hpp"
#include "automaton/building/steps.hpp"
#include "automaton/local_protocol.hpp"
#include "support/limits/input.hpp"

namespace pavane::building {
namespace {

// Where a `continue` or a recursive `do` leads.
struct Reentry {
  std::string_view name;
  NodeId head = 0;
  std::optional<LoopId> loop;  // none for a plain cycle
};

// The instances of one protocol that are being inlined. Recursion is in tail position, so they share their exit.
struct Unfolding {
  NodeId exit = 0;
  std::map<std::string, Reentry, std::less<>> by_key;
};

struct Frame {
  const Instance& instance;
  std::vector<Reentry> loops;  // innermost last
  std::vector<const ast::Property*> properties;
  std::size_t loops_outside_arm = 0;  // these first ones are round the `par` that is being drafted
};

struct Leg {
  NodeId from = 0;
  NodeId to = 0;
  Place place;
};

// It is no step of a run.
bool is_property(const ast::Statement& statement) {
  return std::holds_alternative<std::shared_ptr<const ast::Property>>(statement.form);
}

class ProtocolDrafter {
 public:
  ProtocolDrafter(Draft& draft, std::unordered_set<const ast::Protocol*>& called, Allowance& allowance,
                  DiagnosticLog& log)
      : draft_(draft), called_(called), allowance_(allowance), log_(log) {}

  void run(const Instance& instance) {
    const ast::Protocol& protocol = instance.protocol();
    const Place place{&instance.setting(), protocol.name.range};
    draft_.parts.name = protocol.name.text;
    draft_.parts.span = place.span();
    draft_.parts.reorderable = true;
    draft_.parts.starts_connected = !protocol.is_explicit;
    draft_.self = instance.self();
    draft_.initial = draft_.add_node(place);
    end_ = draft_.add_node({place.setting, {protocol.body.range.end - 1, protocol.body.range.end}});
    unfold(instance, instance, {}, {draft_.initial, end_, place});
  }

 private:
  void unfold(const Instance& callee, const Instance& caller, const std::vector<ast::ArgumentGroup>& arguments,
              Leg leg) {
    const ast::Protocol& protocol = callee.protocol();
    const Reentry reentry = open_loop(protocol.name, protocol.state, callee, leg);
    // By itself, a protocol whose state has no initial values is only looked over for errors.
    const bool unfilled = &callee == &caller && protocol.has_unfilled_parameter();
    Unfolding& unfolding = unfoldings_[&protocol];
    if (!reentry.loop) {
      expect_no_arguments(reentry.name, arguments, leg.place, log_);
    } else if (unfilled) {
      jump({leg.from, reentry.head, leg.place});
    } else if (arguments.empty()) {
      enter(reentry, leg);
    } else {
      come_round(reentry, arguments, caller, leg, false);
    }
    // A recursive call with the roles changed enters a copy of the loop, and is still a further round for its measure.
    if (reentry.loop && !unfolding.by_key.empty()) {
      for (const EdgeId id : draft_.nodes[leg.from].edges) std::get<Iterate>(draft_.edges[id].action).again = true;
    }
    unfolding.exit = leg.to;
    const auto entry = unfolding.by_key.emplace(callee.key(), reentry).first;
    Frame frame{callee};
    const auto first_edge = static_cast<EdgeId>(draft_.edges.size());
    body(protocol.body, frame, reentry, leg);
    unfolding.by_key.erase(entry);
    // A protocol that stands alone answers for its own properties.
    const bool called = &callee != &caller;
    if (unfolding.by_key.empty() && !(called && protocol.stands_alone())) add_properties(frame, first_edge, called);
  }

  // Those of a called protocol speak of the messages of that call.
  void add_properties(const Frame& frame, EdgeId first_edge, bool called) {
    const Setting& setting = frame.instance.setting();
    std::unordered_set<std::string_view> names;
    for (const ast::Property* property : frame.properties) {
      declare_property(*property, names, setting, log_);
      if (called && property->keyword == ast::Property::Ends) {
        log_.error(setting.span(property->name.range),
                   "'ends' speaks of whole runs, and this protocol is only a part of them",
                   "state it in the protocol that calls this one");
      }
      draft_.properties.push_back(
          {property, &setting, frame.instance.roles(), first_edge, static_cast<EdgeId>(draft_.edges.size())});
    }
  }

  Reentry open_loop(const ast::Name& name, const ast::LoopState& state, const Instance& instance, const Leg& leg) {
    if (state.empty()) return {name.text, leg.from};
    if (draft_.self && !state.measure.empty())
      refuse_in_local("decreases", {&instance.setting(), state.measure[0].range});
    std::vector<std::vector<RoleId>> trackers;
    for (const ast::Parameter& parameter : state.parameters) {
      std::vector<RoleId>& roles = trackers.emplace_back();
      for (const ast::Name& tracker : parameter.trackers) {
        const std::vector<RoleId> named = instance.roles(tracker, log_);
        roles.insert(roles.end(), named.begin(), named.end());
      }
    }
    const NodeId head = draft_.add_node(leg.place);
    return {name.text, head, draft_.add_loop(name, state, instance.setting(), head, std::move(trackers), log_)};
  }

  void enter(const Reentry& reentry, const Leg& leg) {
    const DraftLoop& loop = draft_.loops[*reentry.loop];
    if (auto values = initial_values(loop, log_)) {
      draft_.add_iteration(leg.from, reentry.head, leg.place, {*reentry.loop, std::move(*values), loop.setting}, log_);
    }
  }

  void come_round(const Reentry& reentry, const std::vector<ast::ArgumentGroup>& arguments, const Instance& caller,
                  const Leg& leg, bool again = true) {
    if (reentry.loop) {
      auto values = arrange_arguments(arguments, draft_.loops[*reentry.loop], caller, log_);
      if (const auto kept = std::ranges::find(values, nullptr); !again && kept != values.end()) {
        const Loop& loop = draft_.loops[*reentry.loop].loop;
        log_.error(
            leg.place.span(),
            fmt::format("this is the first round of {}, so {} has no value to keep", in_quotes(loop.name),
                        in_quotes(loop.parameters[static_cast<std::size_t>(kept - values.begin())].variable.name)),
            "give every parameter a value");
      }
      return draft_.add_iteration(leg.from, reentry.head, leg.place,
                                  {*reentry.loop, std::move(values), &caller.setting(), again}, log_);
    }
    expect_no_arguments(reentry.name, arguments, leg.place, log_);
    jump({leg.from, reentry.head, leg.place});
  }

  // A head is apart from its body's first statement, which may be the head of a plain loop.
  void body(const ast::Block& statements, Frame& frame, const Reentry& reentry, const Leg& leg) {
    const NodeId start = draft_.add_node(leg.place);
    jump({reentry.head, start, leg.place});
    block(statements, frame, {start, leg.to, leg.place});
  }

  void block(const ast::Block& block, Frame& frame, const Leg& leg) {
    if (++depth_ > limits::kInlinedNesting) {
      refuse(leg.place,
             fmt::format("calls and blocks are nested too deeply once 'do' is inlined: the limit is {} levels",
                         limits::kInlinedNesting));
    }
    if (block.ending && leg.to != end_) {
      log_.error(frame.instance.setting().span(*block.ending), "more follows this 'end'",
                 "leave it out to go on with that, or move that into the other branches");
    }
    const auto last = std::find_if_not(block.statements.rbegin(), block.statements.rend(), is_property);
    if (last == block.statements.rend()) jump(leg);
    NodeId from = leg.from;
    for (const ast::Statement& statement : block.statements) {
      if (log_.full()) throw Refused{};
      const Place place{&frame.instance.setting(), statement.range};
      spend(statement.own_size);
      if (!is_property(statement)) draft_.nodes[from].place = place;
      const NodeId to = is_property(statement) ? from : &statement == &*last ? leg.to : draft_.add_node(place);
      std::visit([&](const auto& form) { add(form, frame, {from, to, place}); }, statement.form);
      from = to;
    }
    --depth_;
  }

  // Each sender in turn sends one payload to each receiver in turn.
  void add(const ast::Message& message, Frame& frame, const Leg& leg) {
    if (message.unseen) return add_unseen(message, leg);
    const auto [signature, setting, tag] = frame.instance.signature(message.signature);
    std::vector<RoleId> senders = frame.instance.roles(message.sender, log_);
    std::vector<RoleId> receivers;
    Send send{0, 0, tag, declare_variables(signature->payload, *setting, log_), &message, signature, setting};
    for (const ast::Name& name : message.receivers) {
      const std::vector<RoleId> named = frame.instance.roles(name, log_);
      if (std::ranges::find_first_of(named, senders) != named.end())
        report_self_send(name, frame.instance.setting(), log_);
      receivers.insert(receivers.end(), named.begin(), named.end());
    }
    expect_own(senders, receivers, leg);
    if (senders.empty()) senders.push_back(0);
    if (receivers.empty()) receivers.push_back(0);
    NodeId from = leg.from;
    for (const RoleId& sender : senders) {
      send.sender = sender;
      send.repeats.reset();
      for (const RoleId& receiver : receivers) {
        if (from != leg.from || signature != &message.signature) charge(signature->range.size(), leg.place);
        send.receiver = receiver;
        const NodeId to =
            &sender == &senders.back() && &receiver == &receivers.back() ? leg.to : draft_.add_node(leg.place);
        const EdgeId edge = draft_.add_edge({std::exchange(from, to), to, leg.place, send});
        send.repeats = send.repeats.value_or(edge);
      }
    }
  }

  // A local protocol has only its role's messages.
  void expect_own(const std::vector<RoleId>& senders, const std::vector<RoleId>& receivers, const Leg& leg) {
    const auto are_self = [&](const std::vector<RoleId>& roles) {
      return std::ranges::all_of(roles, [&](RoleId role) { return role == draft_.self; });
    };
    if (!draft_.self || are_self(senders) || are_self(receivers)) return;
    log_.error(leg.place.span(),
               fmt::format("this is the local protocol of {}, which takes no part in this message",
                           in_quotes(draft_.parts.roles[*draft_.self])),
               "it has only what that role sends, 'm() to B;', and what it receives, 'm() from B;'");
  }

  // What goes on without the role of a local protocol is a message between two others, as in a global one.
  void add_unseen(const ast::Message& message, const Leg& leg) {
    std::vector<std::string>& roles = draft_.parts.roles;
    if (roles.back() != kUnseenRoles[1]) roles.insert(roles.end(), kUnseenRoles.begin(), kUnseenRoles.end());
    const auto last = static_cast<RoleId>(roles.size() - 1);
    draft_.add_edge({leg.from, leg.to, leg.place,
                     Send{last - 1, last, "", declare_variables(message.signature.payload, *leg.place.setting, log_),
                          &message, &message.signature, leg.place.setting}});
  }

  void add(const ast::Disconnect& parting, Frame& frame, const Leg& leg) {
    const auto one = frame.instance.role(parting.one, log_);
    const auto other = frame.instance.role(parting.other, log_);
    if (one && one == other) log_.error(leg.place.span(), "a role cannot disconnect from itself");
    draft_.add_silent_step(
        leg.from, leg.to, leg.place,
        {.name = "disconnect", .kind = Loop::Disconnect, .parting = {one.value_or(0), other.value_or(0)}});
  }

  void add(const ast::Parallel& parallel, Frame& frame, const Leg& leg) {
    fork(parallel.arms.size(), frame, leg, [&](std::size_t i, const Leg& arm) { block(parallel.arms[i], frame, arm); });
  }

  void add(const ast::Repetition& repetition, Frame& frame, const Leg& leg) {
    const auto values = Typing(frame.instance.setting(), {}, log_).values_in(repetition.range);
    if (!values || values->empty()) return jump(leg);
    const bool outermost = !inlining_;
    if (outermost) inlining_ = leg.place;
    const std::size_t errors_before = log_.error_count();
    const auto copy = [&](std::size_t i, const Leg& part) {
      spend(sizeof "foreach{}");
      // One copy is enough to show an error.
      if (log_.error_count() > errors_before) return jump(part);
      const Instance instance = frame.instance.with_constant(repetition.variable.text, (*values)[i], draft_);
      Frame inner{instance, frame.loops, {}, frame.loops_outside_arm};
      block(repetition.body, inner, part);
      for (const ast::Property* property : inner.properties) {
        log_.error(instance.setting().span(property->name.range), "a property cannot stand in a block that is repeated",
                   "state it outside; 'P[*]' in an event is any member of the family");
      }
    };
    if (repetition.in_parallel) {
      fork(values->size(), frame, leg, copy);
    } else {
      NodeId from = leg.from;
      for (std::size_t i = 0; i < values->size(); ++i) {
        const NodeId to = i + 1 == values->size() ? leg.to : draft_.add_node(leg.place);
        copy(i, {std::exchange(from, to), to, leg.place});
      }
    }
    if (outermost) inlining_.reset();
  }

  // In the form that automaton/forks.hpp describes.
  template <typename DraftArm>
  void fork(std::size_t arms, Frame& frame, const Leg& leg, DraftArm draft_arm) {
    const std::size_t outer_loops = std::exchange(frame.loops_outside_arm, frame.loops.size());
    DraftFork drafted{.join = leg.from};
    bool can_end = true;
    for (std::size_t i = 0; i < arms; ++i) {
      const NodeId entry = std::exchange(drafted.join, draft_.add_node(leg.place));
      const NodeId start = draft_.add_node(leg.place);
      drafted.first_edges.push_back(static_cast<EdgeId>(draft_.edges.size()));
      draft_.add_silent_step(entry, start, leg.place, {.name = "par", .kind = i == 0 ? Loop::FirstArm : Loop::NextArm},
                             drafted.join);
      draft_arm(i, {start, drafted.join, leg.place});
      if (draft_.leads_to(start, drafted.join)) continue;
      jump({entry, drafted.join, leg.place});
      can_end = false;
    }
    drafted.first_edges.push_back(static_cast<EdgeId>(draft_.edges.size()));
    draft_.add_silent_step(drafted.join, can_end ? leg.to : draft_.add_node(leg.place), leg.place,
                           {.name = "par", .kind = Loop::Join});
    draft_.forks.push_back(std::move(drafted));
    frame.loops_outside_arm = outer_loops;
  }

  void add(const ast::Choice& choice, Frame& frame, const Leg& leg) {
    draft_.nodes[leg.from].is_choice = true;
    const std::optional<RoleId> chooser = frame.instance.role(choice.chooser, log_);
    // The role of a local protocol may hear of another's choice from anyone, or not at all.
    const bool elsewhere = draft_.self && chooser != draft_.self;
    if (!elsewhere) draft_.nodes[leg.from].chooser = chooser;
    for (const ast::Block& branch : choice.branches) {
      const Place opening{leg.place.setting, {branch.range.begin, branch.range.begin + 1}};
      spend(sizeof "or{}");
      const NodeId start = draft_.add_node(opening);
      if (elsewhere &&
          (branch.statements.empty() || !std::holds_alternative<ast::Message>(branch.statements[0].form))) {
        static const ast::Message taking_the_branch{.unseen = true};
        add_unseen(taking_the_branch, {leg.from, start, opening});
      } else {
        jump({leg.from, start, opening});
        check_opening(branch, *leg.place.setting);
      }
      block(branch, frame, {start, leg.to, opening});
    }
  }

  void check_opening(const ast::Block& branch, const Setting& setting) {
    const auto first = std::ranges::find_if_not(branch.statements, is_property);
    if (first == branch.statements.end()) return;
    const bool let = std::holds_alternative<ast::Let>(first->form);
    if (!let && !std::holds_alternative<ast::Assert>(first->form)) return;
    log_.mended(setting.span(first->range), fmt::format("a branch cannot open with '{}'", let ? "let" : "assert"),
                "its first message is what makes the choice: put this after that message, or before the 'choice'");
  }

  void add(const ast::Let& let, Frame& /*frame*/, const Leg& leg) {
    draft_.add_let(leg.from, leg.to, leg.place, let.binding, log_);
  }

  // Nothing would check it.
  void refuse_in_local(std::string_view word, Place place) {
    log_.error(place.span(), fmt::format("a local protocol cannot have '{}'", word), "state it in the global protocol");
  }

  void add(const ast::Assert& claim, Frame& /*frame*/, const Leg& leg) {
    if (draft_.self) refuse_in_local("assert", leg.place);
    draft_.add_edge({leg.from, leg.to, leg.place, Jump{}, {{&claim.condition, leg.place}}});
  }

  void add(const std::shared_ptr<const ast::Property>& property, Frame& frame, const Leg& leg) {
    if (draft_.self) refuse_in_local("property", leg.place);
    frame.properties.push_back(property.get());
  }

  void add(const ast::Recursion& recursion, Frame& frame, const Leg& leg) {
    const Reentry reentry = open_loop(recursion.loop, recursion.state, frame.instance, leg);
    if (reentry.loop) enter(reentry, leg);
    frame.loops.push_back(reentry);
    body(recursion.body, frame, reentry, leg);
    frame.loops.pop_back();
  }

  void add(const ast::Continue& continuation, Frame& frame, const Leg& leg) {
    const ast::Name& name = continuation.loop;
    const auto found = std::find_if(frame.loops.rbegin(), frame.loops.rend(),
                                    [&](const Reentry& loop) { return loop.name == name.text; });
    if (found != frame.loops.rend() &&
        static_cast<std::size_t>(frame.loops.rend() - found) <= frame.loops_outside_arm) {
      return log_.error(leg.place.span(), "an arm of a 'par' cannot be left by 'continue'",
                        "let the arm end, and continue after the 'par'");
    }
    if (found != frame.loops.rend()) return come_round(*found, continuation.arguments, frame.instance, leg);
    std::vector<std::string> names;
    for (const Reentry& loop : frame.loops) names.emplace_back(loop.name);
    log_.error(frame.instance.setting().span(name.range),
               fmt::format("there is no loop {} round this 'continue'", in_quotes(name.text)),
               names.empty() ? fmt::format("a loop is written 'rec {} {{ ... }}'", name.text)
                             : suggest_among(name.text, names, "loops here"));
  }

  void add(const ast::Call& call, Frame& frame, const Leg& leg) {
    const auto callee = Instance::called(frame.instance, call, leg.place, draft_, log_);
    if (!callee) return;
    called_.insert(&callee->protocol());
    const Unfolding& unfolding = unfoldings_[&callee->protocol()];
    if (!unfolding.by_key.empty() && unfolding.exit != leg.to) {
      return log_.error(leg.place.span(),
                        fmt::format("a recursive call of {} that is not in tail position is not supported",
                                    in_quotes(call.callee.text)),
                        "nothing may follow a recursive 'do', here or in the protocols that lead to it");
    }
    const auto repeated = unfolding.by_key.find(callee->key());
    if (repeated != unfolding.by_key.end()) return come_round(repeated->second, call.arguments, frame.instance, leg);
    const bool outermost = !inlining_;
    if (outermost) inlining_ = leg.place;
    spend(callee->protocol().header_size);
    unfold(*callee, frame.instance, call.arguments, leg);
    if (outermost) inlining_.reset();
  }

  void jump(const Leg& leg) { draft_.add_edge({leg.from, leg.to, leg.place, Jump{}}); }

  void spend(std::size_t bytes) {
    if (inlining_) charge(bytes, *inlining_);
  }

  void charge(std::size_t bytes, Place place) {
    if (bytes > allowance_.inlined_bytes) {
      refuse(place, fmt::format("the file grows too large when this is written out: the limit is {} MB of copies",
                                limits::kInlinedBytes >> 20));
    }
    allowance_.inlined_bytes -= bytes;
  }

  [[noreturn]] void refuse(Place place, std::string message) {
    log_.error(
        place.span(), std::move(message),
        "each 'do' is replaced by a copy of its protocol, and a range by copies of its block; a 'rec' loop needs none");
    throw Refused{};
  }

  Draft& draft_;
  std::unordered_set<const ast::Protocol*>& called_;
  Allowance& allowance_;
  DiagnosticLog& log_;
  std::unordered_map<const ast::Protocol*, Unfolding> unfoldings_;
  std::optional<Place> inlining_;  // the outermost call
  std::size_t depth_ = 0;
  NodeId end_ = 0;
};

}  // namespace

void draft_protocol(const Module& module, const ast::Protocol& protocol, Draft& draft,
                    std::unordered_set<const ast::Protocol*>& called, Allowance& allowance, DiagnosticLog& log) {
  const std::size_t errors_before = log.error_count();
  ProtocolDrafter(draft, called, allowance, log).run(Instance(module, protocol, draft, log));
  if (log.error_count() > errors_before) return;
  warn_of_unreachable(draft, "this is never reached, and is not checked",
                      "every path before it ends in 'continue' or in a recursive 'do'", log);
}

}  // namespace pavane::building
