#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "automaton/automaton.hpp"
#include "automaton/local_protocol.hpp"
#include "syntax/source.hpp"

namespace pavane {

struct LoadOptions {
  std::optional<std::string> protocol;  // only this one; an error if the file lacks it
  std::vector<std::string> import_directories;
  std::map<std::string, std::string> constants;  // values that stand over those of `const`, as text: `-D WINDOW=7`
  bool constants_may_be_absent = false;          // they are for several files, so it is no error if this one lacks some
  // Gives a protocol with `par` as it is written, for a caller that knows automaton/forks.hpp. Otherwise it comes with
  // its arms interleaved, and it is an error if that is too large.
  bool keep_forks = false;
  // Stands in for the file system where imports are sought: the bytes, or nothing if there is no such file.
  std::function<std::optional<std::string>(const std::string& path)> read;
};

struct LoadedFile {
  std::shared_ptr<const SourceFile> source;  // never null; its text is empty if the file could not be read
  // Each protocol that is not `aux`, has no unfilled parameter and has no input error, in the order written.
  std::vector<std::shared_ptr<const Automaton>> protocols;
  std::vector<Diagnostic> diagnostics;      // errors and warnings, in source order
  std::vector<std::string> imported_paths;  // each module that was read, and each place where a missing one was sought
  std::set<std::string> overridden;         // those of LoadOptions::constants that the file declares
  bool lacks_requested_protocol = false;
  std::vector<LocalHeading> locals;  // its local protocols that stand alone, which `load_local` builds

  bool has_errors() const;
};

// Reads Scribble or DOT. Bad input gives diagnostics, never an exception. Both may run on several threads at once.
LoadedFile load_file(const std::string& path, const LoadOptions& options = {});  // "-" is standard input
LoadedFile load_text(const std::string& path, std::string bytes, const LoadOptions& options = {});
LoadedFile load_source(SourcePointer source, const LoadOptions& options);

// Fills in `local`, whose `global` may be set, from the file's local protocol at `index`. With no index, the file has
// only statements, and `local` has its role too. The result has the diagnostics, and no protocol.
LoadedFile load_local(SourcePointer source, std::optional<std::size_t> index, LocalProtocol& local,
                      LoadOptions options);

}  // namespace pavane
