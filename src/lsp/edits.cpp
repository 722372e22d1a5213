#include <algorithm>

#include "lsp/features.hpp"
#include "report/repair/repair.hpp"
#include "syntax/format.hpp"
#include "syntax/parse.hpp"

namespace pavane::lsp {
namespace {

Json edit_of(const Document& document, ByteRange range, const std::string& text) {
  std::string written;
  const bool returns = document.text.find("\r\n") != std::string::npos;
  for (const char c : text) written += c == '\n' && returns ? "\r\n" : std::string(1, c);
  return {{"range", range_of(document.source(), range)}, {"newText", written}};
}

Json quick_fix(const Document& document, const std::string& title, const Json& diagnostic, const Json& edits) {
  return {{"title", title},
          {"kind", "quickfix"},
          {"diagnostics", Json::array({diagnostic})},
          {"edit", {{"changes", {{document.uri, edits}}}}}};
}

// The texts in quotes that a hint offers. Some are only examples, which trying them shows.
std::vector<std::string> spellings_in(const Diagnostic& diagnostic) {
  if (diagnostic.message.starts_with("missing ';'")) return {";"};
  std::vector<std::string> spellings;
  const std::string& hint = diagnostic.hint;
  for (const std::string_view lead : {"did you mean '", "write '", "with '"}) {
    const std::size_t at = hint.find(lead);
    const std::size_t end = at == std::string::npos ? at : hint.find('\'', at + lead.size());
    const bool example = lead == "write '" && hint.find(":=") == std::string::npos &&
                         hint.find("write '=") == std::string::npos &&
                         diagnostic.message.find("several enums") == std::string::npos;
    if (end != std::string::npos && !example)
      spellings.push_back(hint.substr(at + lead.size(), end - at - lead.size()));
  }
  return spellings;
}

// Its own range, or for `id = id` and `Vote.Yse` the part of it after the last sign.
std::vector<std::pair<ByteRange, std::string>> respellings(const Document& document, const Diagnostic& diagnostic) {
  const ByteRange whole = bytes_of(diagnostic.span);
  const std::string_view text = document.source().text(whole);
  ByteRange last = whole;
  last.begin += static_cast<std::uint32_t>(text.find_last_of(" .=<>") + 1);
  std::vector<std::pair<ByteRange, std::string>> candidates;
  const std::size_t name = diagnostic.hint.find("old(");
  if (diagnostic.message.starts_with("this compares") && name != std::string::npos && last.size() > 0) {
    return {{last, diagnostic.hint.substr(name, diagnostic.hint.find(')', name) + 1 - name)}};
  }
  for (const std::string& spelling : spellings_in(diagnostic)) {
    // A call's span covers its arguments.
    const std::size_t parenthesis =
        diagnostic.message.starts_with("unknown function") ? text.find('(') : std::string_view::npos;
    if (parenthesis != std::string_view::npos)
      last = {whole.begin, whole.begin + static_cast<std::uint32_t>(parenthesis)};
    candidates.emplace_back(
        parenthesis != std::string_view::npos || diagnostic.message.find(" has no ") != std::string::npos ? last
                                                                                                          : whole,
        spelling);
  }
  return candidates;
}

// The edit must mend that line, though it may let the readers get further and find other faults.
bool mends(const Workspace& workspace, const Document& document, const Diagnostic& diagnostic, ByteRange range,
           const std::string& text) {
  const LoadedFile after =
      workspace.read(document.uri, std::string(document.source().text()).replace(range.begin, range.size(), text))
          ->loaded;
  return std::ranges::none_of(after.diagnostics, [&](const Diagnostic& other) {
    const bool inside =
        other.span.column >= diagnostic.span.column && bytes_of(other.span).begin < range.begin + text.size();
    return other.span.file == after.source && other.span.line == diagnostic.span.line && inside;
  });
}

bool touches(const Document& document, const Json& range, const Span& span) {
  const SourceFile& file = document.source();
  return span.file == document.loaded.source && span.line <= file.line_of(offset_of(file, range.at("end"))) &&
         span.end_line >= file.line_of(offset_of(file, range.at("start")));
}

// The file is checked again here, since a repair needs the report itself, and that is not kept.
void add_repairs(Json& actions, const Workspace& workspace, const Document& document, const Json& range,
                 const Deadline& deadline) {
  const RepairOptions options{workspace.load_options()};
  Checker checker;
  FileReport file{document.loaded.source, document.loaded.diagnostics, {}, document.loaded.imported_paths};
  for (const auto& automaton : document.loaded.protocols)
    file.protocols.push_back(checker.check(automaton, options.check, deadline));
  for (const ProtocolReport& protocol : file.protocols) {
    for (const Obligation* failure : failures_to_repair(protocol, false)) {
      if (!touches(document, range, place_of(*failure, protocol))) continue;
      for (const Fix& fix : repairs_for(file, protocol, *failure, options, checker, deadline)) {
        if (fix.file != document.loaded.source) continue;
        Json edits = Json::array();
        for (const Edit& edit : fix.edits) edits.push_back(edit_of(document, edit.range, edit.text));
        actions.push_back(
            quick_fix(document, fix.title, diagnostic_of(workspace, document, *failure, protocol), edits));
      }
    }
  }
}

}  // namespace

Json formatting(const Workspace& workspace, const Json& parameters) {
  const DocumentPointer document = workspace.document_in(parameters);
  const std::string& before = document->source().text();
  DiagnosticLog log;
  const auto text = is_dot(document->source()) ? std::nullopt : format_scribble(document->loaded.source, log);
  if (!text || *text == before) return Json::array();
  return Json::array({edit_of(*document, {0, static_cast<std::uint32_t>(before.size())}, *text)});
}

Json code_actions(const Workspace& workspace, const Json& parameters, const Deadline& deadline) {
  const DocumentPointer document = workspace.document_in(parameters);
  Json actions = Json::array();
  for (const Diagnostic& diagnostic : document->loaded.diagnostics) {
    if (deadline.passed() || !touches(*document, parameters.at("range"), diagnostic.span)) continue;
    for (const auto& [range, text] : respellings(*document, diagnostic)) {
      if (!mends(workspace, *document, diagnostic, range, text)) continue;
      actions.push_back(quick_fix(*document, (range.size() == 0 ? "Insert " : "Change to ") + in_quotes(text),
                                  diagnostic_of(workspace, *document, diagnostic),
                                  Json::array({edit_of(*document, range, text)})));
    }
  }
  if (!document->loaded.has_errors()) add_repairs(actions, workspace, *document, parameters.at("range"), deadline);
  return actions;
}

}  // namespace pavane::lsp
