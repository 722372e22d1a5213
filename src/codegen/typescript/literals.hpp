// Users' text as TypeScript. Whatever it holds, it stays text.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace pavane::codegen {

// Safe in a comment too.
std::string string_literal(std::string_view text);

// Bare if it is an identifier, else quoted.
std::string property_name(std::string_view name);

// In backquotes, for a doc comment.
std::string code_span(std::string_view text);

// A doc comment with these lines, which ends its own last line. Empty if there are none.
std::string doc_comment(const std::vector<std::string>& lines, std::size_t indent);

}  // namespace pavane::codegen
