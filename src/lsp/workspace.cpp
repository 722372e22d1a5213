#include "lsp/workspace.hpp"

#include <algorithm>
#include <filesystem>
#include <set>

#include "checks/compatibility/local_protocols.hpp"
#include "report/findings.hpp"
#include "support/files.hpp"
#include "syntax/decode.hpp"
#include "syntax/parse.hpp"

namespace pavane::lsp {
namespace {

// Of the entries under the folders that one request looks through, as a folder may be a whole home.
constexpr std::size_t kMostEntriesSearched = 50'000;

std::string text_on_disk(const std::string& path) {
  std::error_code absent;
  try {
    return std::filesystem::is_regular_file(path, absent) ? read_whole_file(path) : "";
  } catch (const std::system_error&) {
    return "";
  }
}

}  // namespace

const std::vector<Mention>& Document::mentions() const {
  std::call_once(mentions_->found, [&] { mentions_->all = find_mentions(loaded.source); });
  return mentions_->all;
}

const Mention* Document::mention_at(const Json& position) const {
  const std::uint32_t offset = offset_of(source(), position);
  const auto found = std::ranges::lower_bound(mentions(), offset, {}, [](const Mention& m) { return m.range.end; });
  return found != mentions().end() && found->range.begin <= offset ? &*found : nullptr;
}

LoadOptions Workspace::load_options() const {
  LoadOptions options = options_;
  options.constants_may_be_absent = true;
  options.keep_forks = true;
  options.read = [open = open_](const std::string& path) -> std::optional<std::string> {
    if (const auto found = open.find(identity_of(path)); found != open.end()) return found->second->text;
    std::error_code absent;
    return std::filesystem::is_regular_file(path, absent) ? std::optional(text_on_disk(path)) : std::nullopt;
  };
  return options;
}

DocumentPointer Workspace::read(const std::string& uri, std::string text, Json version) const {
  const auto document = std::make_shared<Document>();
  document->uri = uri;
  document->identity = identity_of(path_of(uri));
  document->version = std::move(version);
  document->loaded = load_text(path_of(uri), text, load_options());
  document->text = std::move(text);
  if (!document->loaded.locals.empty()) {
    std::vector<std::string> others;
    for (const auto& [identity, other] : open_) others.push_back(other->source().path());
    document->locals = read_local_protocols(document->loaded, load_options(), others);
  }
  for (const LocalProtocol& local : document->locals)
    apply_allow_comments(*local.automaton, document->loaded.diagnostics);
  for (const auto& automaton : document->loaded.protocols)
    apply_allow_comments(*automaton, document->loaded.diagnostics);
  return document;
}

DocumentPointer Workspace::open(const std::string& uri, std::string text, Json version) {
  const DocumentPointer document = read(uri, std::move(text), std::move(version));
  return open_[document->identity] = document;
}

void Workspace::close(const std::string& uri) { open_.erase(identity_of(path_of(uri))); }

DocumentPointer Workspace::document_in(const Json& parameters) const {
  const auto uri = parameters.at("textDocument").at("uri").get<std::string>();
  const auto found = open_.find(identity_of(path_of(uri)));
  if (found == open_.end()) throw RequestError(ErrorCode::InvalidParams, uri + " is not open");
  return found->second;
}

DocumentPointer Workspace::at(const std::string& path) const {
  const auto found = open_.find(identity_of(path));
  return found != open_.end() ? found->second : read(uri_of(path), text_on_disk(path), nullptr);
}

std::string Workspace::uri_for(const std::string& path) const {
  const auto found = open_.find(identity_of(path));
  return found != open_.end() ? found->second->uri : uri_of(path);
}

std::vector<DocumentPointer> Workspace::imports_of(const Document& document) const {
  std::vector<DocumentPointer> imports;
  imports.reserve(document.loaded.imported_paths.size());
  for (const std::string& path : document.loaded.imported_paths) imports.push_back(at(path));
  return imports;
}

std::vector<DocumentPointer> Workspace::importers_of(const std::string& path) const {
  const std::string imported = identity_of(path);
  std::vector<DocumentPointer> importers;
  for (const auto& [identity, document] : open_) {
    const bool lacks_a_global = document->locals.size() < document->loaded.locals.size();
    if (identity != imported &&
        (lacks_a_global || std::ranges::count(document->loaded.imported_paths, imported, identity_of) > 0))
      importers.push_back(document);
  }
  return importers;
}

std::vector<DocumentPointer> Workspace::mentioning(std::string_view word) const {
  namespace fs = std::filesystem;
  std::vector<DocumentPointer> found;
  std::set<std::string> seen;
  for (const auto& [identity, document] : open_) {
    seen.insert(identity);
    if (document->text.find(word) != std::string::npos) found.push_back(document);
  }
  std::size_t searched = 0;
  for (const std::string& folder : folders_) {
    std::error_code error;
    for (fs::recursive_directory_iterator entry(folder, fs::directory_options::skip_permission_denied, error), end;
         !error && entry != end && ++searched <= kMostEntriesSearched; entry.increment(error)) {
      const fs::path& path = entry->path();
      if (path.filename().string().starts_with('.') || path.filename() == "node_modules")
        entry.disable_recursion_pending();
      if (!has_protocol_extension(path)) continue;
      if (!seen.insert(identity_of(path)).second) continue;
      if (decode_text(text_on_disk(path)).value_or("").find(word) != std::string::npos) found.push_back(at(path));
    }
  }
  return found;
}

}  // namespace pavane::lsp
