#include <fmt/core.h>

#include <algorithm>

#include "lsp/features.hpp"
#include "syntax/parse.hpp"

namespace pavane::lsp {
namespace {

struct Symbol {
  std::string home;  // the identity of the file that declares it
  NameKind kind;
  std::string_view name;
  std::size_t group;

  bool operator==(const Symbol&) const = default;
};

// Says what the mentions of one document mean.
class Resolver {
 public:
  Resolver(const Workspace& workspace, DocumentPointer document) : modules_(workspace.imports_of(*document)) {
    modules_.insert(modules_.begin(), std::move(document));
  }

  std::optional<std::pair<Symbol, DocumentPointer>> resolve(const Mention& mention) const {
    for (const NameKind kind : mention.kinds) {
      if (!is_exported(kind) || mention.declares)
        return {{{modules_[0]->identity, kind, mention.name, mention.group}, modules_[0]}};
      // A qualified name is an import's, if one has it.
      const std::size_t first = mention.qualified && kind != NameKind::Field && kind != NameKind::Member ? 1 : 0;
      for (std::size_t i = first; i < first + modules_.size(); ++i) {
        const DocumentPointer& module = modules_[i % modules_.size()];
        const auto declares = [&](const Mention& m) {
          return m.declares && m.kinds[0] == kind && m.name == mention.name;
        };
        if (std::ranges::any_of(module->mentions(), declares))
          return {{{module->identity, kind, mention.name, 0}, module}};
      }
    }
    return std::nullopt;
  }

 private:
  std::vector<DocumentPointer> modules_;  // itself, and then its imports
};

std::vector<Found> mentions_of(const Workspace& workspace, const Symbol& symbol,
                               const std::vector<DocumentPointer>& documents) {
  std::vector<Found> found;
  for (const DocumentPointer& document : documents) {
    const Resolver resolver(workspace, document);
    for (const Mention& mention : document->mentions()) {
      const auto meant = mention.name == symbol.name ? resolver.resolve(mention) : std::nullopt;
      if (meant && meant->first == symbol) found.push_back({document, &mention});
    }
  }
  return found;
}

// Of the name at a request's position, in every file.
std::vector<Found> all_mentions(const Workspace& workspace, const Json& parameters) {
  const DocumentPointer document = workspace.document_in(parameters);
  const Mention* mention = document->mention_at(parameters.at("position"));
  const auto meant = mention == nullptr ? std::nullopt : Resolver(workspace, document).resolve(*mention);
  if (!meant) return {};
  const auto& [symbol, home] = *meant;
  std::vector<DocumentPointer> documents =
      is_exported(symbol.kind) ? workspace.mentioning(symbol.name) : std::vector{document};
  if (std::ranges::count(documents, home->identity, &Document::identity) == 0) documents.push_back(home);
  return mentions_of(workspace, symbol, documents);
}

Json location_of(const Found& found) {
  return {{"uri", found.document->uri}, {"range", range_of(found.document->source(), found.mention->range)}};
}

std::size_t errors_in(const LoadedFile& file) {
  return static_cast<std::size_t>(std::ranges::count(file.diagnostics, Severity::Error, &Diagnostic::severity));
}

bool is_one_name(const std::string& text, NameKind kind) {
  DiagnosticLog log;
  const auto tree = parse_name_list(Excerpt(std::make_shared<const SourceFile>("", text)), log);
  if (!tree || tree->size() != 1 || tree->front().text != text) return false;
  return kind == NameKind::Label ||
         (std::isdigit(static_cast<unsigned char>(text[0])) == 0 && text != "not" && text != "true" && text != "false");
}

bool share_names(NameKind a, NameKind b) {
  const auto is_value = [](NameKind kind) {
    return kind == NameKind::Variable || kind == NameKind::Constant || kind == NameKind::Member;
  };
  return a == b || (is_value(a) && is_value(b));
}

// The new name must neither take another's uses, nor leave a file that reads with errors.
void vet_renaming(const Workspace& workspace, const std::vector<Found>& mentions, const std::string& name) {
  const Mention& first = *mentions.front().mention;
  const auto declared = std::ranges::find_if(mentions, [](const Found& each) { return each.mention->declares; });
  const NameKind kind = declared == mentions.end() ? first.kinds.back() : declared->mention->kinds[0];
  if (!is_one_name(name, kind)) throw RequestError(ErrorCode::Failed, in_quotes(name) + " is not a name");
  std::map<DocumentPointer, std::string> texts;
  for (auto each = mentions.rbegin(); each != mentions.rend(); ++each) {
    std::string& text = texts.try_emplace(each->document, each->document->source().text()).first->second;
    text.replace(each->mention->range.begin, each->mention->range.size(), name);
  }
  Workspace renamed = workspace;
  for (const auto& [document, text] : texts) {
    for (const Mention& other : document->mentions()) {
      const bool per_protocol = kind == NameKind::Role || kind == NameKind::Loop || kind == NameKind::Property;
      const bool clashes = other.name == name && (!per_protocol || other.group == first.group) &&
                           std::ranges::any_of(other.kinds, [&](NameKind each) { return share_names(each, kind); });
      if (clashes && name != first.name) {
        throw RequestError(ErrorCode::Failed, fmt::format("{} is already used, on line {}", in_quotes(name),
                                                          document->source().line_of(other.range.begin)));
      }
    }
    renamed.open(document->uri, text, nullptr);
  }
  for (const auto& [document, text] : texts) {
    std::vector<DocumentPointer> affected = workspace.importers_of(document->identity);
    affected.push_back(document);
    for (const DocumentPointer& before : affected) {
      const LoadedFile after = renamed.read(before->uri, renamed.at(before->identity)->text)->loaded;
      if (errors_in(after) <= errors_in(before->loaded)) continue;
      const auto error = std::ranges::find(after.diagnostics, Severity::Error, &Diagnostic::severity);
      throw RequestError(ErrorCode::Failed,
                         fmt::format("that would break {}: {}", error->span.file->path(), error->message));
    }
  }
}

// LSP's number for it.
int symbol_kind(NameKind kind) {
  switch (kind) {
    case NameKind::Variable:
      return 13;
    case NameKind::Role:
      return 19;
    case NameKind::Loop:
      return 3;
    case NameKind::Label:
      return 24;
    case NameKind::Property:
      return 7;
    case NameKind::Protocol:
      return 11;
    case NameKind::Type:
      return 23;
    case NameKind::Constant:
      return 14;
    case NameKind::Function:
      return 12;
    case NameKind::Member:
      return 22;
    case NameKind::Field:
      break;
  }
  return 8;
}

}  // namespace

std::optional<Found> declaration_of(const Workspace& workspace, const DocumentPointer& document,
                                    const Mention& mention) {
  if (mention.declares) return Found{document, &mention};
  const auto meant = Resolver(workspace, document).resolve(mention);
  if (!meant) return std::nullopt;
  std::optional<Found> best;
  for (const Found& each : mentions_of(workspace, meant->first, {meant->second})) {
    if (each.mention->declares &&
        (!best || (each.document == document && each.mention->range.begin < mention.range.begin)))
      best = each;
  }
  return best;
}

Json definition(const Workspace& workspace, const Json& parameters) {
  const DocumentPointer document = workspace.document_in(parameters);
  const Mention* mention = document->mention_at(parameters.at("position"));
  const auto found = mention == nullptr ? std::nullopt : declaration_of(workspace, document, *mention);
  return found ? Json::array({location_of(*found)}) : Json();
}

Json references(const Workspace& workspace, const Json& parameters) {
  const bool with_declarations = parameters.value("/context/includeDeclaration"_json_pointer, true);
  Json locations = Json::array();
  for (const Found& each : all_mentions(workspace, parameters)) {
    if (with_declarations || !each.mention->declares || each.mention->kinds[0] == NameKind::Label)
      locations.push_back(location_of(each));
  }
  return locations;
}

Json prepare_rename(const Workspace& workspace, const Json& parameters) {
  const DocumentPointer document = workspace.document_in(parameters);
  const Mention* mention = document->mention_at(parameters.at("position"));
  if (mention == nullptr || !Resolver(workspace, document).resolve(*mention)) return nullptr;
  return range_of(document->source(), mention->range);
}

Json rename_everywhere(const Workspace& workspace, const Json& parameters) {
  const auto name = parameters.at("newName").get<std::string>();
  const std::vector<Found> mentions = all_mentions(workspace, parameters);
  if (mentions.empty()) throw RequestError(ErrorCode::Failed, "there is no name here that these files declare");
  for (const Found& each : mentions) {
    DiagnosticLog log;
    if (&each != mentions.data() && each.document == (&each - 1)->document) continue;
    if (!parse_scribble(Excerpt(each.document->loaded.source), log))
      throw RequestError(ErrorCode::Failed,
                         each.document->source().path() + " has a syntax error, which may hide a use of the name");
  }
  vet_renaming(workspace, mentions, name);
  Json changes = Json::object();
  for (const Found& each : mentions)
    changes[each.document->uri].push_back(
        {{"range", range_of(each.document->source(), each.mention->range)}, {"newText", name}});
  return {{"changes", changes}};
}

Json document_symbols(const Workspace& workspace, const Json& parameters) {
  const DocumentPointer document = workspace.document_in(parameters);
  Json symbols = Json::array();
  std::optional<std::uint32_t> declaration;
  for (const Mention& mention : document->mentions()) {
    const NameKind kind = mention.kinds[0];
    if (!mention.declares || kind == NameKind::Variable) continue;
    const bool outermost = std::exchange(declaration, mention.declaration.begin) != mention.declaration.begin;
    const bool is_statement = kind == NameKind::Label || kind == NameKind::Loop || kind == NameKind::Property;
    const Json symbol{{"name", mention.name},
                      {"kind", symbol_kind(kind)},
                      {"range", range_of(document->source(), outermost      ? mention.declaration
                                                             : is_statement ? mention.statement
                                                                            : mention.range)},
                      {"selectionRange", range_of(document->source(), mention.range)}};
    (outermost ? symbols : symbols.back()["children"]).push_back(symbol);
  }
  return symbols;
}

}  // namespace pavane::lsp
