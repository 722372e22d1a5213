#pragma once

#include <map>
#include <memory>

#include "automaton/load.hpp"
#include "lsp/mentions.hpp"
#include "lsp/places.hpp"

namespace pavane::lsp {

// One version of a file, open in the editor or not, as the readers see it.
struct Document {
  std::string uri;
  std::string identity;
  Json version;  // null unless it is open
  std::string text;
  LoadedFile loaded;
  std::vector<LocalProtocol> locals;  // the files of their global protocols count as imports

  const SourceFile& source() const { return *loaded.source; }
  // They are found when first asked for.
  const std::vector<Mention>& mentions() const;
  const Mention* mention_at(const Json& position) const;

 private:
  struct Mentions {
    std::once_flag found;
    std::vector<Mention> all;
  };
  std::shared_ptr<Mentions> mentions_ = std::make_shared<Mentions>();
};

using DocumentPointer = std::shared_ptr<const Document>;

// The open documents, which stand over the files on disk. A copy is cheap, and is a snapshot for another thread.
class Workspace {
 public:
  explicit Workspace(LoadOptions options) : options_(std::move(options)) {}

  void add_folder(const std::string& path) { folders_.push_back(path); }
  DocumentPointer open(const std::string& uri, std::string text, Json version);
  void close(const std::string& uri);

  // The one that a request's `textDocument` names.
  DocumentPointer document_in(const Json& parameters) const;
  // Open, or else read from disk.
  DocumentPointer at(const std::string& path) const;
  std::string uri_for(const std::string& path) const;
  std::vector<DocumentPointer> imports_of(const Document& document) const;
  // The open documents that import this file, or would if it were there, or that still seek a global protocol.
  std::vector<DocumentPointer> importers_of(const std::string& path) const;
  // The open documents, and the protocol files under the folders, that have this word in their text.
  std::vector<DocumentPointer> mentioning(std::string_view word) const;

  // For loading another text in this workspace.
  LoadOptions load_options() const;
  DocumentPointer read(const std::string& uri, std::string text, Json version = nullptr) const;

 private:
  LoadOptions options_;
  std::vector<std::string> folders_;
  std::map<std::string, DocumentPointer> open_;  // by identity
};

}  // namespace pavane::lsp
