// LSP names a file by a URI, and counts lines from 0 and columns in UTF-16 units.
#pragma once

#include "lsp/connection.hpp"
#include "syntax/source.hpp"

namespace pavane::lsp {

// A URI that names no file, as that of an unsaved buffer, is its own path.
std::string path_of(const std::string& uri);
std::string uri_of(const std::string& path);
// The same for all the ways to write the path of one file.
std::string identity_of(const std::string& path);

// Past the end of a line is its end.
std::uint32_t offset_of(const SourceFile& file, const Json& position);
Json range_of(const SourceFile& file, ByteRange range);
// Empty, at the start, for a span that has no line.
ByteRange bytes_of(const Span& span);

}  // namespace pavane::lsp
