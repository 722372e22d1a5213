#include "syntax/pragmas.hpp"

#include <algorithm>

#include "support/spelling.hpp"

namespace pavane {

Pragmas interpret_pragmas(const std::vector<ast::Name>& names, const SourcePointer& file, DiagnosticLog& log) {
  // All but the first switch on, in nuScr, what Pavane always does or has no use for.
  const std::vector<std::string> known{"ReceiverValidateRefinements",
                                       "SenderValidateRefinements",
                                       "RefinementTypes",
                                       "ValidateRefinementProgress",
                                       "ValidateRefinementSatisfiability",
                                       "CheckDirectedChoiceDisabled",
                                       "NestedProtocols",
                                       "ShowPragmas",
                                       "PrintUsage"};
  Pragmas pragmas;
  for (const ast::Name& name : names) {
    if (name.text == known.front()) pragmas.receiver_validates = true;
    if (std::ranges::find(known, name.text) == known.end()) {
      log.warn(span_of(file, name.range), "unknown pragma " + in_quotes(name.text) + " is ignored",
               did_you_mean(name.text, known));
    }
  }
  return pragmas;
}

}  // namespace pavane
