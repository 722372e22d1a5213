// Matches a file's local protocols with their global ones.
#pragma once

#include "automaton/load.hpp"

namespace pavane {

// Builds the file's local protocol at `index`, or without one the file's bare statements as those of `role`, for
// `global`. What is wrong with it is added to the file's diagnostics.
std::optional<LocalProtocol> read_local_protocol(LoadedFile& file, std::optional<std::size_t> index,
                                                 const std::string& role, std::shared_ptr<const Automaton> global,
                                                 const LoadOptions& options);

// Those of the file that are sound and have a global protocol; the others get a diagnostic. That protocol is sought in
// the module that `projects` names, in the file, in its imports, in its folder and in `elsewhere`, in that order. The
// files that have a say in the result are added to its `imported_paths`.
std::vector<LocalProtocol> read_local_protocols(LoadedFile& file, const LoadOptions& options,
                                                const std::vector<std::string>& elsewhere = {});

}  // namespace pavane
