// Turns Pavane's own types into the plain ones of the public header, which can then stay as they are.
#include <pavane/pavane.hpp>

#include "automaton/load.hpp"
#include "automaton/repeats.hpp"
#include "checks/check.hpp"
#include "projection/local_machine.hpp"
#include "report/json_report.hpp"
#include "report/text_report.hpp"
#include "support/deep_stack.hpp"

namespace pavane::api {

struct ProtocolAccess {
  static Protocol wrap(std::shared_ptr<const Automaton> automaton) { return Protocol(std::move(automaton)); }
  static const std::shared_ptr<const Automaton>& automaton(const Protocol& protocol) { return protocol.automaton_; }
};

namespace {

template <typename From, typename Convert>
auto converted(const std::vector<From>& items, Convert convert) {
  std::vector<decltype(convert(items.front()))> result;
  result.reserve(items.size());
  for (const From& item : items) result.push_back(convert(item));
  return result;
}

// The caller's stack may be too small for the deepest input that is allowed.
template <typename Work>
auto on_deep_stack(Work work) {
  decltype(work()) result;
  run_on_deep_stack([&] { result = work(); });
  return result;
}

Location location_of(const Span& span) { return {span.file ? span.file->path() : "", span.line, span.column}; }

Severity severity_of(pavane::Severity severity) {
  return severity == pavane::Severity::Error ? Severity::Error : Severity::Warning;
}

pavane::LoadOptions internal_options(const LoadOptions& options) {
  return {options.protocol.empty() ? std::nullopt : std::optional(options.protocol), options.import_directories,
          options.constants};
}

Loaded loaded_from(LoadedFile file) {
  for (const auto& automaton : file.protocols) apply_allow_comments(*automaton, file.diagnostics);
  for (const LocalHeading& local : file.locals) {
    file.diagnostics.push_back({pavane::Severity::Warning, local.span, "the library does not read a local protocol",
                                "`pavane check` holds it to its global protocol"});
  }
  const auto diagnostic_of = [](const pavane::Diagnostic& diagnostic) {
    return Diagnostic{severity_of(diagnostic.severity), location_of(diagnostic.span), diagnostic.message,
                      diagnostic.hint};
  };
  return {converted(file.protocols, ProtocolAccess::wrap), converted(file.diagnostics, diagnostic_of),
          !file.has_errors()};
}

std::vector<std::string> formulas_of(const CallTable& table) {
  std::vector<std::string> formulas = converted(table.calls(), [](const Call& call) { return to_string(call); });
  for (const Term& assumption : table.assumptions()) formulas.push_back(to_string(assumption));
  return formulas;
}

Step step_of(const Event& event) {
  const auto binding_of = [](const NamedValue& named) { return Binding{named.name, to_string(named.value)}; };
  if (const auto* sent = std::get_if<MessageEvent>(&event)) {
    return {sent->from,
            sent->to,
            sent->label,
            "",
            converted(sent->payload, binding_of),
            location_of(sent->span),
            sent->repeat ? sent->repeat->messages : 0,
            sent->repeat ? sent->repeat->times.get_str() : "",
            formulas_of(sent->calls)};
  }
  const auto& round = std::get<LoopEvent>(event);
  return {.loop = round.loop,
          .values = converted(round.parameters, binding_of),
          .location = location_of(round.span),
          .calls = formulas_of(round.calls)};
}

Obligation obligation_of(const pavane::Obligation& obligation) {
  const auto trace_of = [](const Evidence& evidence) {
    const auto whole = unfolded(evidence.trace);
    return Trace{evidence.title, converted(whole ? *whole : evidence.trace, step_of)};
  };
  const auto verdict = obligation.verdict == pavane::Verdict::Holds   ? Obligation::Verdict::Holds
                       : obligation.verdict == pavane::Verdict::Fails ? Obligation::Verdict::Fails
                                                                      : Obligation::Verdict::Unknown;
  return {obligation.id,
          std::string(to_string(obligation.kind)),
          verdict,
          severity_of(obligation.severity),
          location_of(obligation.span),
          obligation.role,
          obligation.message,
          obligation.method,
          converted(obligation.evidence, trace_of)};
}

Verdict verdict_of(ProtocolVerdict verdict) {
  if (verdict == ProtocolVerdict::Verified) return Verdict::Verified;
  return verdict == ProtocolVerdict::Violated ? Verdict::Violated : Verdict::Unknown;
}

Binding binding_of_update(const Update& update) { return {update.variable.name, to_string(update.value)}; }

LocalTransition transition_of(const pavane::LocalTransition& transition) {
  const bool sends = transition.action == pavane::LocalTransition::Action::Send;
  const auto parameter_of = [](const Variable& variable) { return Parameter{variable.name, variable.sort.name()}; };
  return {transition.source,
          transition.target,
          sends ? LocalTransition::Action::Send : LocalTransition::Action::Receive,
          transition.peer,
          transition.label,
          converted(transition.payload, parameter_of),
          to_string(transition.assertion),
          converted(transition.updates, binding_of_update)};
}

}  // namespace

std::string version() { return std::string(pavane::version()); }

const std::string& Protocol::name() const { return automaton_->name(); }
const std::vector<std::string>& Protocol::roles() const { return automaton_->roles(); }

Loaded load_file(const std::string& path, const LoadOptions& options) {
  return on_deep_stack([&] { return loaded_from(pavane::load_file(path, internal_options(options))); });
}

Loaded load_text(const std::string& text, const std::string& path, const LoadOptions& options) {
  return on_deep_stack([&] { return loaded_from(pavane::load_text(path, text, internal_options(options))); });
}

Report check(const Protocol& protocol, const CheckOptions& options) {
  return on_deep_stack([&] {
    const auto& automaton = ProtocolAccess::automaton(protocol);
    pavane::Report whole{{automaton->span().file}};
    const ProtocolReport& report = whole.front().protocols.emplace_back(
        Checker().check(automaton, {.strict = options.strict, .async = options.async, .pass = options.pass},
                        Deadline::time_limit(options.timeout_seconds)));
    return Report{verdict_of(report.verdict()), converted(report.obligations, obligation_of),
                  text_report(whole, {.strict = options.strict}), json_report(whole)};
  });
}

LocalMachine project(const Protocol& protocol, const std::string& role, double timeout_seconds) {
  const Automaton& automaton = *ProtocolAccess::automaton(protocol);
  const std::optional<RoleId> id = automaton.find_role(role);
  if (!id) throw std::invalid_argument(automaton.name() + " has no role '" + role + "'");
  return on_deep_stack([&] {
    Solver solver;
    solver.set_deadline(Deadline::time_limit(timeout_seconds));
    const pavane::LocalMachine machine = pavane::project(automaton, *id, solver);
    return LocalMachine{
        converted(machine.states, [](const pavane::LocalState& state) { return LocalState{state.final}; }),
        converted(machine.transitions, transition_of), converted(machine.initial_updates, binding_of_update),
        machine.approximations};
  });
}

}  // namespace pavane::api
