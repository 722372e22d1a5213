// What a person is shown of the obligations that do not hold: one finding for one cause.
#pragma once

#include <string>
#include <vector>

#include "checks/obligation.hpp"

namespace pavane {

struct Detail {
  bool verbose = false;  // nothing is folded, and text lists every obligation
  bool strict = false;   // the protocol was checked with --strict
};

struct ShownFinding {
  const Obligation* obligation = nullptr;
  std::vector<const Obligation*> repeats;       // the same text fails in other calls of its protocol
  std::vector<const Obligation*> consequences;  // they fail, or are open, because it fails

  // The `do` of each call in which it fails.
  std::vector<Span> call_sites() const;
};

struct Findings {
  std::vector<ShownFinding> main;     // the gravest first
  std::vector<ShownFinding> remarks;  // the paper's conditions, where they are only warnings
};

Findings fold_findings(const ProtocolReport& report, Detail detail = {});
// Each finding followed by its consequences, and then the remarks. The shell numbers them in this order.
std::vector<const Obligation*> findings(const ProtocolReport& report);

// Whether it is a warning that a `// pavane: allow KIND` comment silences.
bool is_allowed(const Obligation& obligation, const ProtocolReport& report);
// Drops the readers' warnings that such comments silence, and adds one for each comment that names no kind.
void apply_allow_comments(const Automaton& automaton, std::vector<Diagnostic>& diagnostics);

// The word before a consequence: "so", or "also" for what may as well explain the finding as follow from it.
std::string_view link_word(const Obligation& consequence);
// "P is realisable, though not well-branched (line 7)"
std::string remarks_in_words(const std::vector<ShownFinding>& remarks, const ProtocolReport& report);
// "line 7", or with the file if that is not the one of `from`.
std::string place_in_words(const Span& span, const Span& from);

}  // namespace pavane
