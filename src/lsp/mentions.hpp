// What each name in one file is.
#pragma once

#include <algorithm>
#include <string_view>
#include <vector>

#include "syntax/words.hpp"

namespace pavane::lsp {

enum class NameKind : std::uint8_t {
  Variable,
  Role,
  Loop,
  Label,
  Property,
  Protocol,
  Type,
  Constant,
  Function,
  Member,
  Field
};

inline bool one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::count(words, word) > 0;
}

// Whether another module can use it.
bool is_exported(NameKind kind);

struct Mention {
  ByteRange range;
  std::string_view name;
  std::vector<NameKind> kinds;  // what it may be, the likeliest first: that can depend on what other modules declare
  bool declares = false;
  bool qualified = false;
  // Variables, roles and loops with one name are the same if these are. A variable's bindings are the same if
  // renaming one without the other could change the protocol.
  std::size_t group = 0;
  ByteRange statement;    // or declaration, up to its first block
  ByteRange declaration;  // the whole of the one that it is in
};

// In order. They point into the file. A syntax error loses those of its statement, and DOT has none.
std::vector<Mention> find_mentions(const SourcePointer& file);

}  // namespace pavane::lsp
