// Each takes the parameters of the request of that name, and gives its result or throws RequestError.
#pragma once

#include "checks/obligation.hpp"
#include "lsp/workspace.hpp"

namespace pavane::lsp {

// navigation.cpp
Json definition(const Workspace& workspace, const Json& parameters);
Json references(const Workspace& workspace, const Json& parameters);
Json prepare_rename(const Workspace& workspace, const Json& parameters);
Json rename_everywhere(const Workspace& workspace, const Json& parameters);
Json document_symbols(const Workspace& workspace, const Json& parameters);

struct Found {
  DocumentPointer document;
  const Mention* mention = nullptr;
};
// Where the name is declared. For a variable or a label it is the nearest place before the mention.
std::optional<Found> declaration_of(const Workspace& workspace, const DocumentPointer& document,
                                    const Mention& mention);

// completion.cpp
Json completion(const Workspace& workspace, const Json& parameters);

// edits.cpp
Json formatting(const Workspace& workspace, const Json& parameters);
// These two may take until the deadline.
Json code_actions(const Workspace& workspace, const Json& parameters, const Deadline& deadline);
// hover.cpp
Json hover(const Workspace& workspace, const Json& parameters, const Deadline& deadline);

// diagnostics.cpp
Json diagnostic_of(const Workspace& workspace, const Document& document, const Diagnostic& diagnostic);
Json diagnostic_of(const Workspace& workspace, const Document& document, const Obligation& obligation,
                   const ProtocolReport& report);
// The readers' diagnostics, and then the findings of the reports.
Json diagnostics_of(const Workspace& workspace, const Document& document, const std::vector<ProtocolReport>& reports);

}  // namespace pavane::lsp
