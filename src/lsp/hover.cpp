#include <fmt/format.h>

#include <algorithm>

#include "automaton/variable_uses.hpp"
#include "checks/context.hpp"
#include "checks/wording.hpp"
#include "logic/simplify.hpp"
#include "lsp/features.hpp"
#include "syntax/names.hpp"

namespace pavane::lsp {
namespace {

// A fence is longer than any run of backticks in the user's text.
std::string fenced(const std::string& code) {
  std::string fence = "```";
  while (code.find(fence) != std::string::npos) fence += '`';
  return fmt::format("{0}scribble\n{1}\n{0}\n", fence, code);
}

// What one protocol has to say about a statement. `do` may have copied that, and the first copy speaks for all.
class Hoverer {
 public:
  Hoverer(const Automaton& automaton, const SourcePointer& file, Solver& solver)
      : automaton_(automaton), file_(file), context_(automaton, solver, {}) {}

  // The transitions that hold the statement, as a message or as an iteration.
  std::vector<TransitionId> made_of(ByteRange statement) const {
    std::vector<TransitionId> found;
    const auto is_it = [&](const Span& span) { return in(statement, span); };
    for (TransitionId id = 0; id < automaton_.transitions().size(); ++id) {
      const Transition& transition = automaton_.transition(id);
      if ((transition.interaction && is_it(transition.interaction->span)) ||
          std::ranges::any_of(transition.iterations, is_it, &Iteration::span))
        found.push_back(id);
    }
    // One that does nothing else comes first.
    std::ranges::stable_sort(found, {}, [&](TransitionId id) { return automaton_.transition(id).iterations.size(); });
    return found;
  }

  std::string variable(const Mention& mention, TransitionId id) {
    const std::string name(mention.name);
    const Transition& transition = automaton_.transition(id);
    const auto after = variable_after(automaton_, id, name);
    const bool own =
        transition.interaction && std::ranges::count(transition.interaction->payload, name, &Variable::name) > 0;
    const auto before = own || mention.declares ? std::nullopt : variable_at(automaton_, transition.source, name);
    if (!before && !after) return {};
    const Term value = before ? *before : *after;
    std::string text = fenced(name + ": " + value.sort().name());
    const StateId state = before ? transition.source : transition.target;
    // Where other paths join at once, it has no value there to be known.
    if (!variable_at(automaton_, state, name)) {
      return !own ? text
                  : text + fmt::format("Known to {} and {}.", context_.role(transition.interaction->sender),
                                       context_.role(transition.interaction->receiver));
    }
    std::map<Verdict, std::vector<std::string>> roles;
    for (RoleId role = 0; role < automaton_.roles().size(); ++role)
      roles[knows(role, state, value)].push_back(context_.role(role));
    text += roles[Verdict::Holds].empty() ? "Known to no role."
                                          : fmt::format("Known to {}.", listed(roles[Verdict::Holds]));
    if (!roles[Verdict::Fails].empty()) text += fmt::format(" Not known to {}.", listed(roles[Verdict::Fails], "or"));
    if (!roles[Verdict::Unknown].empty()) text += fmt::format(" Not decided for {}.", listed(roles[Verdict::Unknown]));
    return text;
  }

  std::string message(TransitionId id) {
    const Term enabled = simplify(context_.enabled(id));
    const std::string heading = fenced(automaton_.describe(id));
    return heading + (enabled.is_true()    ? "Always enabled."
                      : enabled.is_false() ? "Never enabled."
                                           : "Enabled when\n" + fenced(to_string(enabled)));
  }

  std::string loop(ByteRange statement) {
    const auto found = std::ranges::find_if(
        automaton_.loops(), [&](const Loop& each) { return each.kind == Loop::Recursion && in(statement, each.span); });
    if (found == automaton_.loops().end()) return {};
    std::string text = found->invariant.is_true() ? "" : "Declared invariant\n" + fenced(to_string(found->invariant));
    std::vector<Term> parts =
        found->head ? conjuncts(context_.engine.inferred_invariant(*found->head)) : std::vector<Term>();
    std::erase_if(parts, [&](const Term& part) {
      return context_.solver.check(conjoin({found->invariant, negate(part)})).unsat();
    });
    return text + (parts.empty() ? "No more of an invariant was inferred."
                                 : "Inferred invariant\n" + fenced(to_string(conjoin(parts))));
  }

 private:
  bool in(ByteRange statement, const Span& span) const {
    if (span.file != file_ || span.line < file_->line_of(statement.begin) || span.line > file_->line_of(statement.end))
      return false;
    const std::uint32_t begin = bytes_of(span).begin;
    return statement.begin <= begin && begin < statement.end;
  }

  Verdict knows(RoleId role, StateId state, const Term& value) {
    try {
      return context_.knowledge().knows(role, state, value).verdict;
    } catch (const GaveUp&) {
      return Verdict::Unknown;
    }
  }

  const Automaton& automaton_;
  const SourcePointer& file_;
  Context context_;
};

std::string analysed(const Workspace& workspace, const Document& document, const Mention& mention,
                     const Mention& declared, const Deadline& deadline) {
  LoadOptions options = workspace.load_options();
  options.keep_forks = false;
  const LoadedFile file = load_text(document.source().path(), document.text, options);
  Solver solver;
  solver.set_deadline(deadline);
  for (const auto& automaton : file.protocols) {
    Hoverer hoverer(*automaton, file.source, solver);
    std::string text;
    if (mention.kinds.back() == NameKind::Loop) text = hoverer.loop(declared.statement);
    // An `assert` or a property is no transition, so there a variable is shown as it was bound.
    for (const Mention* place : {&mention, &declared}) {
      const std::vector<TransitionId> transitions = hoverer.made_of(place->statement);
      if (!text.empty() || transitions.empty()) continue;
      if (mention.kinds.back() == NameKind::Variable) text = hoverer.variable(*place, transitions[0]);
      if (mention.kinds.back() == NameKind::Label && automaton->transition(transitions[0]).interaction)
        text = hoverer.message(transitions[0]);
    }
    if (!text.empty()) return text;
  }
  return {};
}

std::string as_declared(const Found& found) {
  constexpr std::size_t kLongest = 400;
  const Mention& mention = *found.mention;
  std::string text = on_one_line(found.document->source().text(mention.statement));
  if (text.size() > kLongest) text = in_quotes(text);
  const auto& protocols = found.document->loaded.protocols;
  if (mention.kinds[0] == NameKind::Constant && !protocols.empty()) {
    const auto& all = protocols[0]->declarations()->all;
    const auto declared = std::ranges::find_if(
        all, [&](const Declared& d) { return d.kind == Declared::OfConstant && d.name == mention.name; });
    if (declared != all.end() && declared->value.is_constant()) text += "  // " + to_string(declared->value.value());
  }
  return fenced(text);
}

}  // namespace

Json hover(const Workspace& workspace, const Json& parameters, const Deadline& deadline) {
  const DocumentPointer document = workspace.document_in(parameters);
  const Mention* mention = document->mention_at(parameters.at("position"));
  if (mention == nullptr) return nullptr;
  const auto declared = declaration_of(workspace, document, *mention);
  const NameKind kind = mention->kinds.back();
  std::string text;
  try {
    if (kind == NameKind::Variable || kind == NameKind::Label || kind == NameKind::Loop)
      text = analysed(workspace, *document, *mention,
                      declared && declared->document == document ? *declared->mention : *mention, deadline);
  } catch (const GaveUp&) {
    text.clear();
  }
  if (text.empty() && declared) text = as_declared(*declared);
  if (text.empty()) return nullptr;
  return {{"contents", {{"kind", "markdown"}, {"value", text}}},
          {"range", range_of(document->source(), mention->range)}};
}

}  // namespace pavane::lsp
