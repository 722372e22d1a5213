#pragma once

#include <string>
#include <string_view>

namespace pavane::reader {

// The lexers read an ASCII shadow of the text, byte for byte, since ANTLR caches its decisions for ASCII only. In it
// a letter of any script is `_`, any kind of space is ` `, and a sign such as → or ≤ is its ASCII spelling. A token's
// text still comes from the original.
std::string ascii_shadow(std::string_view utf8);

}  // namespace pavane::reader
