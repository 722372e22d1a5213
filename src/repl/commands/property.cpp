// property: a pattern that the file does not state, in the words that the file would use.
#include "checks/property.hpp"

#include "automaton/read_property.hpp"
#include "repl/commands.hpp"
#include "repl/reading.hpp"
#include "report/text_report.hpp"

namespace pavane::repl {

bool is_a_bare_property(const Phrase& line) {
  const std::string first = Phrase(line).take_name().text();
  const std::vector<std::string> commands = command_names();
  if (std::ranges::count(commands, first) > 0) return false;
  return first == "never" || first == "possible" || first == "ends" || first == "forall" || line.split_first("needs") ||
         line.split_first("leads");
}

void run_property(Request& request) {
  const Automaton& automaton = request.automaton();
  Phrase pattern = request.arguments;
  if (pattern.take_name().empty() || !pattern.take(":")) pattern = request.arguments;
  if (pattern.empty()) pattern.reject("expected a pattern", "as in 'property ship needs pay'");
  const Property property = accept(request, pattern, read_property(automaton, pattern.text()));
  const std::vector<Obligation> found = check_property(automaton, property, request.session.check, request.solver());
  const Obligation& verdict = found.front();
  if (verdict.verdict == Verdict::Unknown) {
    request.answer_unknown(verdict.method);
  } else if (verdict.verdict == Verdict::Holds) {
    request.answer(Ink::Green, {"holds"});
    request.detail((verdict.evidence.empty() ? "proved for every run, " : "found ") + verdict.method);
    if (const std::size_t why = verdict.message.rfind(", as the loop"); why != std::string::npos)
      request.detail(verdict.message.substr(why + std::string_view(", as ").size()));
  } else {
    request.answer(Ink::Red, {"fails"}, verdict.message.substr(verdict.message.find(':')));
  }
  for (const Evidence& evidence : verdict.evidence) {
    request.reply.text += trace_text(evidence.trace, "run", request.style);
    request.session.last_shown = std::make_shared<Trace>(evidence.trace);
  }
  for (const Note& note : verdict.notes) request.detail(note.text);
  if (found.back().kind == Kind::Vacuity && found.back().verdict == Verdict::Fails)
    request.say("  but it says nothing" + found.back().message.substr(found.back().message.find(':')), Ink::Yellow);
}

}  // namespace pavane::repl
