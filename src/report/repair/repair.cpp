#include "report/repair/repair.hpp"

#include <map>
#include <set>

#include "report/causes.hpp"
#include "report/repair/proposals.hpp"

namespace pavane::repair {
namespace {

bool is_about_values(Kind kind) {
  return kind == Kind::TemporallySatisfiable || kind == Kind::Invariant || kind == Kind::Reachable ||
         kind == Kind::Property;
}

// A fault at one place leads straight to a guard, and a fault of a whole run only to guesses. A wrong value often
// leaves a role in the dark too, and telling that role would only hide the slip.
int turn_of(const Automaton& automaton, const Obligation& failure) {
  if (!is_about_values(failure.kind)) return 2;
  const auto property = std::ranges::find(automaton.properties(), failure.subject, &Property::name);
  return property == automaton.properties().end() || property->pattern == Property::Pattern::Never ? 0 : 1;
}

bool is_error(const Obligation& obligation) {
  // A dead message or an empty property is never the price of a repair, even where it is only a warning.
  const bool always = obligation.kind == Kind::Reachable || obligation.kind == Kind::Vacuity;
  return obligation.verdict != Verdict::Holds && (always || obligation.severity == Severity::Error);
}

// Ids have the text that is being edited in them, so a failure is known again by its kind and its line before the edit.
class Tally {
 public:
  using Key = std::tuple<Kind, std::string, int>;

  Tally(const ProtocolReport& report, const SourceFile& original, const std::vector<Edit>& edits)
      : original_(original), edits_(edits) {
    for (const Obligation& obligation : report.obligations) {
      if (is_error(obligation)) {
        ++errors_[key_of(obligation)];
        ++errors;
        failures += obligation.verdict == Verdict::Fails ? 1 : 0;
      }
      warnings += obligation.verdict == Verdict::Fails && !is_error(obligation) ? 1 : 0;
      sent += obligation.kind == Kind::Reachable && obligation.verdict == Verdict::Holds ? 1 : 0;
    }
  }

  // Obligations of the whole protocol point to wherever their run goes wrong, so they have no line.
  Key key_of(const Obligation& obligation) const {
    const Span& span = obligation.span;
    if (!span.file || obligation.kind == Kind::Realisable || obligation.kind == Kind::AsyncSafe)
      return {obligation.kind, "", 0};
    int line = span.line;
    for (auto edit = edits_.begin(); edit != edits_.end() && span.file->path() == original_.path(); ++edit) {
      const int first = original_.line_of(edit->range.begin);
      const auto added =
          static_cast<int>(std::ranges::count(edit->text, '\n')) - (original_.line_of(edit->range.end) - first);
      if (line > first) line = std::max(first, line - added);
    }
    return {obligation.kind, span.file->path(), line};
  }

  std::size_t count(const Key& key) const { return errors_.contains(key) ? errors_.at(key) : 0; }
  bool is_no_worse_than(const Tally& before) const {
    return sent >= before.sent && failures <= before.failures &&
           std::ranges::all_of(errors_, [&](const auto& entry) { return entry.second <= before.count(entry.first); });
  }

  std::size_t errors = 0;  // failed or open
  std::size_t failures = 0;
  std::size_t warnings = 0;
  std::size_t sent = 0;

 private:
  const SourceFile& original_;
  const std::vector<Edit>& edits_;
  std::map<Key, std::size_t> errors_;
};

// A run that is stuck or breaks something. If it does the same after an edit, the edit needs no check.
class KnownFault {
 public:
  KnownFault(const Automaton& automaton, const Obligation& failure)
      : kind_(failure.kind),
        transitions_(automaton.transitions().size()),
        run_(run_of(automaton, failure.evidence[0].trace)) {
    if (const auto execution = execute(automaton, run_)) values_ = execution->values();
  }

  static bool can_be(const Obligation& failure) {
    return failure.verdict == Verdict::Fails && !failure.evidence.empty() && is_about_values(failure.kind);
  }

  bool remains_in(const Automaton& automaton) const {
    if (automaton.transitions().size() != transitions_) return false;
    Execution execution(automaton);
    for (const Step& step : run_) {
      const Execution::Outcome outcome = execution.take(step);
      if (outcome != Execution::Outcome::Taken)
        return kind_ == Kind::Invariant && outcome == Execution::Outcome::InvariantBroken;
    }
    if (kind_ == Kind::TemporallySatisfiable)
      return !automaton.outgoing(execution.state()).empty() && has_no_way_on(automaton, execution);
    return kind_ == Kind::Property && values_ == execution.values() && !has_no_way_on(automaton, execution);
  }

 private:
  Kind kind_;
  std::size_t transitions_;
  Run run_;
  std::optional<Valuation> values_;
};

class RepairSearch {
 public:
  RepairSearch(const FileReport& file, const ProtocolReport& protocol, const Obligation& failure, RepairOptions options,
               Checker& checker, const Deadline& deadline)
      : file_(file),
        protocol_(protocol),
        failure_(failure),
        options_(std::move(options)),
        checker_(checker),
        deadline_(deadline) {
    options_.check.record_queries = options_.check.all_networks = false;
    options_.check.on_progress = nullptr;
    if (KnownFault::can_be(failure)) faults_.emplace_back(*protocol.automaton, failure);
  }

  std::vector<Fix> run() {
    std::size_t checks_left =
        std::min(limits::repair::kEditsChecked,
                 1 + limits::repair::kTransitionsChecked / (1 + protocol_.automaton->transitions().size()));
    std::size_t reads_left = limits::repair::kEditsRead / limits::repair::kEditsChecked * checks_left;
    std::set<std::size_t> seen;
    for (Proposal& proposal : proposals()) {
      if (deadline_.passed() || checks_left == 0 || reads_left-- == 0 || has_enough()) break;
      std::string text = edited(file_.source->text(), proposal.edits);
      if (!seen.insert(std::hash<std::string>()(text)).second) continue;
      const LoadedFile loaded = load_text(file_.source->path(), std::move(text), options_.load);
      if (!is_promising(loaded)) continue;
      --checks_left;
      if (judge(loaded, std::move(proposal))) checks_left = std::min(checks_left, limits::repair::kChecksForBetter);
    }
    std::ranges::stable_sort(found_, {}, &Found::left);
    std::vector<Fix> fixes;
    for (Found& each : found_) {
      if (fixes.size() < options_.most)
        fixes.push_back({std::move(each.proposal.title), file_.source, std::move(each.proposal.edits)});
    }
    return fixes;
  }

 private:
  struct Found {
    std::pair<std::size_t, std::size_t> left;  // errors, and new warnings
    Proposal proposal;
  };

  std::vector<Proposal> proposals() const {
    const Outline outline(file_.source);
    Workbench bench(outline, *protocol_.automaton, failure_);
    propose_slips(bench);
    Solver solver;
    solver.set_deadline(deadline_);
    solver.set_effort(Effort::Quick);
    try {
      propose_guards(bench, solver);
    } catch (const GaveUp&) {
      return {};
    }
    // Where roles go wrong, a message is the likelier cure, and where values do it is none.
    if (!is_about_values(failure_.kind)) {
      for (Proposal& proposal : bench.proposals)
        proposal.cost += failure_.kind == Kind::Deterministic ? 0 : cost::kField;
      propose_messages(bench);
    }
    std::ranges::stable_sort(bench.proposals, {}, &Proposal::cost);
    return std::move(bench.proposals);
  }

  bool has_enough() const {
    const auto is_whole = [](const Found& found) { return found.left == std::pair<std::size_t, std::size_t>(); };
    return static_cast<std::size_t>(std::ranges::count_if(found_, is_whole)) >= options_.most;
  }

  std::size_t own_index() const { return static_cast<std::size_t>(&protocol_ - file_.protocols.data()); }

  bool is_promising(const LoadedFile& loaded) const {
    if (loaded.has_errors() || loaded.protocols.size() != file_.protocols.size() ||
        loaded.diagnostics.size() > file_.diagnostics.size())
      return false;
    return std::ranges::none_of(
        faults_, [&](const KnownFault& fault) { return fault.remains_in(*loaded.protocols[own_index()]); });
  }

  // Nothing if a failure shows at once that the edit will not do. Cheap attempts refute most edits, so the dear ones
  // are kept for an edit that they leave open.
  std::optional<ProtocolReport> check(const std::shared_ptr<const Automaton>& automaton, const Tally& before,
                                      const std::vector<Edit>& edits, bool is_own) {
    const Tally tracing({}, *file_.source, edits);
    CheckOptions options = options_.check;
    std::optional<Obligation> refutation;
    options.is_enough = [&](const Obligation& failure) {
      const Tally::Key key = tracing.key_of(failure);
      if (before.count(key) <= (is_own && key == before.key_of(failure_) ? 1U : 0U)) refutation = failure;
      return refutation.has_value();
    };
    options.cheap_attempts_only = true;
    ProtocolReport report = checker_.check(automaton, options, deadline_);
    const Tally tally(report, *file_.source, edits);
    const bool is_open = tally.errors > tally.failures && tally.failures < std::max<std::size_t>(before.failures, 1);
    options.cheap_attempts_only = false;
    if (!refutation && is_open && dear_checks_++ < limits::repair::kRepairs)
      report = checker_.check(automaton, options, deadline_);
    if (refutation && is_own && KnownFault::can_be(*refutation)) faults_.emplace_back(*report.automaton, *refutation);
    return refutation ? std::nullopt : std::optional(std::move(report));
  }

  bool judge(const LoadedFile& loaded, Proposal proposal) {
    const std::vector<Edit> none;
    Found found;
    // An edit of a protocol that others call must suit them too.
    for (std::size_t turn = 0; turn < file_.protocols.size(); ++turn) {
      const std::size_t index = (own_index() + turn) % file_.protocols.size();
      const Tally before(file_.protocols[index], *file_.source, none);
      const auto report = check(loaded.protocols[index], before, proposal.edits, turn == 0);
      if (!report) return false;
      const Tally after(*report, *file_.source, proposal.edits);
      const Tally::Key key = before.key_of(failure_);
      if (deadline_.passed() || !after.is_no_worse_than(before) || (turn == 0 && after.count(key) >= before.count(key)))
        return false;
      found.left.first += after.errors;
      found.left.second += after.warnings - std::min(after.warnings, before.warnings);
    }
    found.proposal = std::move(proposal);
    found_.push_back(std::move(found));
    return true;
  }

  const FileReport& file_;
  const ProtocolReport& protocol_;
  const Obligation& failure_;
  RepairOptions options_;
  Checker& checker_;
  const Deadline& deadline_;
  std::vector<KnownFault> faults_;
  std::size_t dear_checks_ = 0;
  std::vector<Found> found_;
};

}  // namespace
}  // namespace pavane::repair

namespace pavane {

std::vector<Fix> repairs_for(const FileReport& file, const ProtocolReport& protocol, const Obligation& failure,
                             const RepairOptions& options, Checker& checker, const Deadline& deadline) {
  if (deadline.passed()) return {};
  return repair::RepairSearch(file, protocol, failure, options, checker, deadline).run();
}

std::vector<const Obligation*> failures_to_repair(const ProtocolReport& protocol, bool strict) {
  const auto causes = find_causes(protocol, strict);
  std::vector<const Obligation*> failures;
  for (const Obligation& obligation : protocol.obligations) {
    const bool is_root =
        obligation.verdict == Verdict::Fails && obligation.severity == Severity::Error && !causes.contains(&obligation);
    if (is_root) failures.push_back(&obligation);
  }
  std::ranges::stable_sort(failures, {},
                           [&](const Obligation* each) { return repair::turn_of(*protocol.automaton, *each); });
  if (failures.size() > limits::repair::kFindings) failures.resize(limits::repair::kFindings);
  return failures;
}

void suggest_repairs(FileReport& file, const RepairOptions& options, Checker& checker, const Deadline& deadline) {
  for (ProtocolReport& protocol : file.protocols) {
    for (const Obligation* failure : failures_to_repair(protocol, options.check.strict)) {
      protocol.obligations[static_cast<std::size_t>(failure - protocol.obligations.data())].fixes =
          repairs_for(file, protocol, *failure, options, checker, deadline);
    }
  }
}

}  // namespace pavane
