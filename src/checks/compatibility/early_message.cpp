#include "checks/compatibility/early_message.hpp"

#include <algorithm>
#include <set>

#include "semantics/network.hpp"
#include "semantics/numbering.hpp"
#include "support/budget.hpp"
#include "support/limits/compatibility.hpp"

namespace pavane::compatibility {
namespace {

// Walks the protocol beside the role's two machines. At any message of the role's, it may leave them standing and go on
// with what the other roles can do meanwhile.
class EarlySearch {
 public:
  EarlySearch(const EarlyQuestion& question, const Alphabet& alphabet, const Deadline& deadline)
      : automaton_(question.automaton),
        protocol_(question.protocol),
        role_(question.role),
        machines_(question.machines),
        endpoint_(question.endpoint),
        exact_(question.machines_are_exact),
        alphabet_(alphabet),
        network_(question.network),
        budget_(limits::compatibility::kPairingSteps, deadline, "there are too many ways for a message to come early") {
  }

  EarlyMessage run(Solver& solver, bool record_queries) {
    std::vector<bool> takes_more(machines_.pairs().size());
    for (Location pair = 1; pair < takes_more.size(); ++pair) {
      takes_more[pair] = std::ranges::any_of(machines_.pairs()[pair].offers, [&](const auto& entry) {
        return alphabet_[entry.first].receiver == automaton_.roles()[role_] && !wrongly_taken(entry.second).is_false();
      });
    }
    if (std::ranges::count(takes_more, true) == 0)
      return {.method = "the endpoint accepts nothing that the protocol does not"};
    nodes_.number({UINT32_MAX});
    Edge start = machines_.system().edges[0];
    std::ranges::copy(protocol_.initial_updates, std::back_inserter(start.updates));
    start.target = nodes_.number({protocol_.initial, start.target});
    system_.edges.push_back(std::move(start));
    moves_.push_back(nullptr);
    for (Location at = 1; at < nodes_.size(); ++at) {
      for (const Behaviour::Move& move : protocol_.states[nodes_[at][kState]].moves)
        is_standing(at) ? go_on_without_it(at, move) : keep_in_step(at, move, takes_more[nodes_[at][kPair]]);
    }
    if (goals_.empty()) return {.method = "no message that the endpoint would accept can come before its turn"};
    system_.places.resize(nodes_.size());
    Finding finding = Engine(system_, solver, record_queries).reach(goals_);
    EarlyMessage result{finding.status, finding.method, std::move(finding.queries)};
    if (finding.status != Reachability::Reachable) return result;
    for (Move& move : finding.moves) {
      if (move.edge == 0) continue;
      if (!is_standing(system_.edges[move.edge].source)) result.due = result.run.size();
      result.run.emplace_back(moves_[move.edge], std::move(move.inputs));
    }
    result.run.emplace_back(early_[finding.goal][0], finding.inputs);
    result.taken_as = early_[finding.goal][1];
    result.calls = finding.calls;
    if (network_ == Network::Bus && !has_schedule_on_a_bus(result))
      return {Reachability::Unknown, "a message may come early, but no order on the bus was found that lets it"};
    return result;
  }

 private:
  // The last four are sets of roles. Those that are queued have a message in front of any more that they send to the
  // role. Where senders share a queue, a message to one that is deaf would stand in front of the early one for ever.
  enum Part : std::uint8_t { kState, kPair, kBlocked, kJammed, kQueued, kDeaf };

  // The walk does not follow all that one queue for everyone rules out, so the rest of the run is played in every
  // order.
  bool has_schedule_on_a_bus(const EarlyMessage& found) {
    const auto message = [&](std::size_t i) -> const Interaction& {
      return automaton_.interaction(found.run[i].first->origin.value());
    };
    const auto next_of = [&](RoleId role, std::size_t from) {
      while (from < found.run.size() && !message(from).involves(role)) ++from;
      return from;
    };
    // Each role's next place in the run, and then the places of the messages on the bus.
    using Moment = std::vector<std::size_t>;
    const std::size_t roles = automaton_.roles().size();
    Moment start;
    for (RoleId role = 0; role < roles; ++role) start.push_back(next_of(role, found.due));
    std::set<Moment> seen{start};
    for (std::vector<Moment> pending{start}; !pending.empty();) {
      const Moment now = std::move(pending.back());
      pending.pop_back();
      const std::size_t head = now.size() > roles ? now[roles] : SIZE_MAX;
      if (head == found.run.size() - 1) return true;
      for (RoleId role = 0; role < roles; ++role) {
        const std::size_t place = now[role];
        if (role == role_ || place == found.run.size() || (message(place).sender != role && head != place)) continue;
        budget_.spend();
        Moment next = now;
        next[role] = next_of(role, place + 1);
        if (message(place).sender == role) {
          next.push_back(place);
        } else {
          next.erase(next.begin() + static_cast<std::ptrdiff_t>(roles));
        }
        if (seen.insert(next).second) pending.push_back(std::move(next));
      }
    }
    return false;
  }

  Term wrongly_taken(const Pairing::Offer& offer) const {
    return exact_ ? offer.only_in(endpoint_) : offer.payloads.at(endpoint_);
  }
  bool is_standing(Location at) const { return nodes_[at][kBlocked] != 0; }

  void add_edge(Location from, const Behaviour::Move& move, Location to, Edge with = {}) {
    budget_.spend();
    std::ranges::copy(move.updates, std::back_inserter(with.updates));
    system_.edges.push_back(
        {from, to, alphabet_[move.letter].inputs, conjoin({move.guard, with.guard}), std::move(with.updates)});
    moves_.push_back(&move);
  }

  void stand(Location from, const Behaviour::Move& move, const Delay& delay, std::uint32_t queued, std::uint32_t deaf) {
    add_edge(from, move,
             nodes_.number({move.target, nodes_[from][kPair], sets_.number(delay.blocked()),
                            sets_.number(delay.jammed()), queued, deaf}));
  }

  // After a message that is not sent. Only on a bus does it matter to others than its receiver.
  std::uint32_t deafened(std::uint32_t deaf, const Interaction& message) {
    if (mixes_senders(network_)) deaf = sets_.with(deaf, role_);
    return network_ == Network::Bus ? sets_.with(deaf, message.receiver) : deaf;
  }

  void keep_in_step(Location at, const Behaviour::Move& move, bool takes_more) {
    const Interaction& message = automaton_.interaction(move.origin.value());
    const Location pair = nodes_[at][kPair];
    if (!message.involves(role_)) return add_edge(at, move, nodes_.number({move.target, pair}));
    for (const EdgeId id : machines_.pairs()[pair].edges) {
      const Edge& edge = machines_.system().edges[id];
      if (machines_.moves(id)[kOld]->letter == move.letter)
        add_edge(at, move, nodes_.number({move.target, edge.target}), edge);
    }
    if (!takes_more) return;
    if (message.receiver == role_)
      return stand(at, move, Delay(network_, message), sets_.with(0, message.sender), deafened(0, message));
    Delay delay(network_, {role_}, {});
    delay.pass(message);
    stand(at, move, delay, 0, deafened(0, message));
  }

  void go_on_without_it(Location at, const Behaviour::Move& move) {
    const Interaction& message = automaton_.interaction(move.origin.value());
    std::uint32_t queued = nodes_[at][kQueued];
    Delay delay(network_, sets_[nodes_[at][kBlocked]], sets_[nodes_[at][kJammed]]);
    if (message.receiver == role_ && delay.can_overtake(message.sender)) {
      const auto& offers = machines_.pairs()[nodes_[at][kPair]].offers;
      const auto offer = offers.find(move.letter);
      const bool at_the_head = network_ == Network::Unordered || !sets_.contains(queued, message.sender);
      if (const Term taken = at_the_head && offer != offers.end() ? wrongly_taken(offer->second) : Term::boolean(false);
          !taken.is_false()) {
        goals_.push_back({at, alphabet_[move.letter].inputs, conjoin({move.guard, taken})});
        early_.push_back({&move, offer->second.examples.at(endpoint_)});
      }
      queued = sets_.with(queued, message.sender);
    }
    std::uint32_t deaf = nodes_[at][kDeaf];
    // Its sender may be slow, and let others get ahead.
    if (sets_.contains(deaf, message.receiver))
      delay = Delay(network_, sets_[sets_.with(nodes_[at][kBlocked], message.sender)], delay.jammed());
    if (delay.pass(message) == Delay::Fate::Unsent) deaf = deafened(deaf, message);
    if (delay.blocked().size() < automaton_.roles().size()) stand(at, move, delay, queued, deaf);
  }

  const Automaton& automaton_;
  const Behaviour& protocol_;
  RoleId role_;
  const Pairing& machines_;
  Version endpoint_;
  bool exact_;
  const Alphabet& alphabet_;
  Network network_;
  Budget budget_;
  Numbering<std::array<std::uint32_t, 6>> nodes_;
  SetNumbering sets_;
  TransitionSystem system_;
  std::vector<const Behaviour::Move*> moves_;  // by edge
  std::vector<Goal> goals_;
  std::vector<std::array<const Behaviour::Move*, 2>> early_;  // by goal: in the protocol, and in the endpoint
};

}  // namespace

EarlyMessage find_early_message(const EarlyQuestion& question, const Alphabet& alphabet, Solver& solver,
                                bool record_queries) {
  return EarlySearch(question, alphabet, solver.deadline()).run(solver, record_queries);
}

}  // namespace pavane::compatibility
