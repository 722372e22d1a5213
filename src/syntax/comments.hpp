// Scribble's comments, as ScribbleLexer.g4 reads them, for code that works on the text between tokens.
#pragma once

#include <string_view>

namespace pavane {

// The size of the comment that the text starts with, or 0. That of a line comment leaves the line's end out.
std::size_t comment_size(std::string_view text);
inline bool ends_its_line(std::string_view comment) { return comment.starts_with("//") || comment.starts_with("(*)"); }

}  // namespace pavane
