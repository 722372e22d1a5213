#pragma once

#include <optional>
#include <string>

#include "syntax/diagnostic_log.hpp"
#include "syntax/edit.hpp"

namespace pavane {

// Whether they begin like UTF-16 or UTF-32.
bool is_wide_text(std::string_view bytes);
// Bytes, as any editor saves them, as UTF-8 with no byte-order mark and plain line ends. Nothing if they are binary.
std::optional<std::string> decode_text(std::string bytes);

// The same as decode_text for a protocol's file. If they are not a text that can be read, the error is logged and the
// file returned is empty.
SourcePointer decode_source(const std::string& path, std::string bytes, DiagnosticLog& log);
// "-" is standard input.
SourcePointer read_source(const std::string& path, DiagnosticLog& log);

// The bytes with edits of their decoded text made in them. It leaves every other byte as it is, even where line ends
// are mixed, and a new line ends as the first does. Nothing if their encoding lacks a character.
std::optional<std::string> edit_bytes(const std::string& bytes, std::vector<Edit> edits);

}  // namespace pavane
