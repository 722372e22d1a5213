#include "codegen/typescript/literals.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "report/characters.hpp"

namespace pavane::codegen {
namespace {

// Controls, line ends, unusual spaces and marks that change the direction of text.
bool is_invisible(char32_t code) {
  const auto within = [&](char32_t low, char32_t high) { return low <= code && code <= high; };
  return code < 0x20 || within(0x7f, 0xa0) || within(0x2000, 0x200f) || within(0x2028, 0x202f) ||
         within(0x205f, 0x206f) || code == 0x061c || code == 0x1680 || code == 0x180e || code == 0x3000 ||
         code == 0xfeff;
}

// `quoted` get a backslash, and `coded` become \u escapes.
std::string escape(std::string_view text, std::string_view quoted, std::string_view coded) {
  const auto is_plain = [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\' && c != '`' && c != '/'; };
  if (std::ranges::all_of(text, is_plain)) return std::string(text);
  std::string out;
  while (!text.empty()) {
    const auto [code, bytes] = take_character(text);
    const bool ends_comment = code == '/' && out.ends_with('*');
    if (is_invisible(code) || ends_comment || coded.find(bytes.front()) != std::string_view::npos) {
      out += fmt::format("\\u{:04x}", static_cast<unsigned>(code));
    } else {
      if (quoted.find(bytes.front()) != std::string_view::npos) out += '\\';
      out += bytes;
    }
  }
  return out;
}

}  // namespace

std::string string_literal(std::string_view text) { return '"' + escape(text, "\"\\", "") + '"'; }

std::string property_name(std::string_view name) {
  const auto in_identifier = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
  const bool bare = !name.empty() && std::isdigit(static_cast<unsigned char>(name.front())) == 0 &&
                    std::ranges::all_of(name, in_identifier);
  return bare ? std::string(name) : string_literal(name);
}

std::string code_span(std::string_view text) { return '`' + escape(text.empty() ? "()" : text, "", "`") + '`'; }

std::string doc_comment(const std::vector<std::string>& lines, std::size_t indent) {
  const std::string margin(indent, ' ');
  if (lines.empty()) return "";
  if (lines.size() == 1) return margin + "/** " + lines.front() + " */\n";
  std::string text = margin + "/**\n";
  for (const std::string& line : lines) text += fmt::format("{} *{}{}\n", margin, line.empty() ? "" : " ", line);
  return text + margin + " */\n";
}

}  // namespace pavane::codegen
