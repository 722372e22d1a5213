#pragma once

#include <string>

#include "report/report.hpp"
#include "report/style.hpp"

namespace pavane {

struct TextOptions {
  Style style;
  bool verbose = false;   // every obligation, and how it was decided
  bool numbered = false;  // each of `findings` starts with its number, from 1
  bool strict = false;    // as in Detail
};

Ink ink_of(Outcome outcome);

// Numbered messages in columns, each with the loop parameters after it, under a title such as "after".
std::string trace_text(const Trace& trace, std::string_view title, Style style);
// Its headline, source line, runs and notes.
std::string obligation_text(const Obligation& obligation, const TextOptions& options);
// "Wallet: violated. 31 obligations: 29 hold, 2 fail."
std::string verdict_line(const ProtocolReport& report, Style style);
// Its findings and then its verdict.
std::string protocol_text(const ProtocolReport& report, const TextOptions& options);
// Its diagnostics and then its protocols. Among several files, each verdict says which it is from.
std::string file_text(const FileReport& report, const TextOptions& options, bool among_several);
// The last lines of a report on several files or protocols; nothing for a single protocol.
std::string closing_text(const Report& report, Style style);

std::string text_report(const Report& report, const TextOptions& options);

}  // namespace pavane
