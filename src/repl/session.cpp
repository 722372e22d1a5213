#include "repl/session.hpp"

#include <algorithm>

#include "report/characters.hpp"

namespace pavane::repl {

void Workshop::forget_engines() {
  engine_.reset();
  knowledge_.reset();
}

void Workshop::turn_to(const std::shared_ptr<const Automaton>& automaton) {
  if (automaton != automaton_) forget_engines();
  automaton_ = automaton;
}

ProtocolEngine& Workshop::engine(const std::shared_ptr<const Automaton>& automaton) {
  turn_to(automaton);
  return engine_ ? *engine_ : engine_.emplace(*automaton, solver);
}

Knowledge& Workshop::knowledge(const std::shared_ptr<const Automaton>& automaton) {
  turn_to(automaton);
  return knowledge_ ? *knowledge_ : knowledge_.emplace(*automaton, solver);
}

const Automaton& Request::automaton() const {
  if (!session.automaton) command.reject("no protocol is loaded", "start with 'load FILE'");
  return *session.automaton;
}

void Request::answer(Ink ink, std::vector<std::string> words, std::string_view more) {
  reply.text += style(ink, words.front()) + printable(more) + '\n';
  reply.answers = std::move(words);
}

void Request::answer_unknown(std::string_view reason) { answer(Ink::Yellow, {"unknown"}, ": " + std::string(reason)); }

void Request::table(const std::vector<std::vector<std::string>>& rows, const std::vector<Ink>& inks) {
  constexpr std::size_t kWidestAligned = 56;
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (display_width(row[i]) <= kWidestAligned) widths[i] = std::max(widths[i], display_width(row[i]));
    }
  }
  for (std::size_t r = 0; r < rows.size(); ++r) {
    std::string line;
    for (std::size_t i = 0; i < rows[r].size(); ++i) {
      const std::string& cell = rows[r][i];
      line += "  " + style(i == 0 && r < inks.size() ? inks[r] : Ink::Plain, cell);
      line.append(widths[i] - std::min(widths[i], display_width(cell)), ' ');
    }
    reply.text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  }
}

}  // namespace pavane::repl
