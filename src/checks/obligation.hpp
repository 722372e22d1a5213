#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "automaton/network.hpp"
#include "automaton/run.hpp"
#include "solver/solver.hpp"
#include "syntax/edit.hpp"

namespace pavane {

enum class Kind : std::uint8_t {
  Deterministic,
  TemporallySatisfiable,
  Invariant,
  WellDefined,
  Reachable,
  HistorySensitive,
  Realisable,
  DeadlockFree,
  LockFree,
  WellSequenced,
  WellBranched,
  AsyncSafe,
  Property,
  Vacuity,
  Connected,
  Compatible,
};

struct KindInfo {
  Kind kind;
  std::string_view name;
  std::string_view promise;
};

inline constexpr std::array<KindInfo, 16> kKinds{{
    {Kind::Deterministic, "deterministic", "No message fits two branches at once."},
    {Kind::TemporallySatisfiable, "temporally-satisfiable", "After every run, some message can be sent."},
    {Kind::Invariant, "invariant", "A loop's invariant is true on entry and in every round."},
    {Kind::WellDefined, "well-defined", "An index is in its list or map wherever it is evaluated."},
    {Kind::Reachable, "reachable", "Every message can be sent in some run."},
    {Kind::HistorySensitive, "history-sensitive", "Each role knows the values it must guarantee or track."},
    {Kind::Realisable, "realisable", "Roles that act on what they have seen do only what the protocol allows."},
    {Kind::DeadlockFree, "deadlock-free", "The roles never all stop while one has more to do."},
    {Kind::LockFree, "lock-free", "No role that has more to do is left waiting for ever."},
    {Kind::WellSequenced, "well-sequenced", "Consecutive messages share a role, or may come in either order."},
    {Kind::WellBranched, "well-branched", "Each role that a choice affects is told which branch was taken."},
    {Kind::AsyncSafe, "async-safe", "The protocol also works when messages wait in queues."},
    {Kind::Property, "property", "What the protocol claims of its runs is true."},
    {Kind::Vacuity, "vacuity", "Each property is about events that some run has, and each function can have a result."},
    {Kind::Connected, "connected", "Roles talk only while they are connected, and never connect twice."},
    {Kind::Compatible, "compatible",
     "An endpoint that was written for another version, or by hand, can play its role."},
}};

// They are sufficient for what `realisable` decides exactly.
constexpr bool is_paper_condition(Kind kind) { return kind == Kind::WellSequenced || kind == Kind::WellBranched; }

enum class Verdict : std::uint8_t { Holds, Fails, Unknown };
enum class ProtocolVerdict : std::uint8_t { Verified, Violated, Unknown };

std::string_view to_string(Kind kind);
std::string_view to_string(Verdict verdict);
std::string_view to_string(ProtocolVerdict verdict);
std::string_view to_string(Severity severity);
std::optional<Kind> kind_named(std::string_view name);

struct Evidence {
  std::string title;  // such as "after" or "C believes"
  Trace trace;
};

// One moment of a schedule over a network.
struct NetworkStep {
  MessageEvent message;
  std::optional<std::size_t> takes;  // the step that sent it, if it is taken here; else it is sent here
  bool wrong = false;                // it fits no run, or it is never taken
};

struct Note {
  std::string text;
  Span span;  // has no file unless the note points somewhere
};

struct Obligation {
  Kind kind = Kind::Deterministic;
  std::string subject;  // what it is about, in the user's names and without positions
  Span span;
  std::string role;  // empty if it concerns no one role
  std::string id;    // kind and subject, unique in its protocol, and stable when lines move
  Verdict verdict = Verdict::Unknown;
  Severity severity = Severity::Error;
  bool cut_short = false;             // unknown for want of time or memory, so another machine might decide it
  std::optional<Network> surveyed;    // it only fills in the table of networks
  std::string message;                // one line: what holds, what goes wrong, or what could not be decided
  std::string method;                 // how it was decided, or why it was not
  std::vector<Evidence> evidence;     // the first is the run that goes wrong
  std::vector<NetworkStep> schedule;  // of a failed `async-safe`; what is sent and not taken is still in flight
  std::vector<Note> notes;
  std::vector<SolverQuery> queries;  // with CheckOptions::record_queries
  std::vector<Fix> fixes;            // if repairs were sought, the best first
};

// What `diff` says of the roles.
struct Upgrades {
  std::vector<std::string> needed;  // their deployed endpoints cannot play in the new version
  std::vector<std::string> first;   // those of them whose new endpoints can play in the old one
  std::vector<std::string> added;
  std::vector<std::string> removed;
};

struct ProtocolReport {
  std::shared_ptr<const Automaton> automaton;
  std::vector<Obligation> obligations;  // by kind, then in source order
  SolverStatistics statistics;
  std::optional<Network> network;                     // as stated, in the file or by the caller
  std::vector<std::pair<Network, Verdict>> networks;  // whether it is safe on each, if all were asked for
  std::optional<Upgrades> upgrades;

  ProtocolVerdict verdict() const;
};

}  // namespace pavane
