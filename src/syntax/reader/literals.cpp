#include "syntax/reader/literals.hpp"

#include <charconv>

#include "support/spelling.hpp"
#include "support/unicode.hpp"

namespace pavane::reader {
namespace {

constexpr std::size_t kUnicodeEscapeSize = 6;

std::optional<char32_t> unicode_escape(std::string_view text) {
  if (text.size() < kUnicodeEscapeSize || !text.starts_with("\\u")) return std::nullopt;
  std::uint32_t unit = 0;
  const char* end = text.data() + kUnicodeEscapeSize;
  if (std::from_chars(text.data() + 2, end, unit, 16).ptr != end) return std::nullopt;
  return unit;
}

// Appends what the escape at the start of `text` stands for, and returns its length, or 0 if it is not one.
std::size_t append_escape(std::string_view text, std::string& value) {
  constexpr std::string_view kLetters = "\"'\\ntr";
  if (const std::size_t known = kLetters.find(text[1]); known != std::string_view::npos) {
    value += "\"'\\\n\t\r"[known];
    return 2;
  }
  const auto unit = unicode_escape(text);
  if (!unit) return 0;
  if (*unit < 0xD800 || *unit > 0xDFFF) {
    value += utf8_of(*unit);
    return kUnicodeEscapeSize;
  }
  const auto low = unicode_escape(text.substr(kUnicodeEscapeSize));
  if (*unit > 0xDBFF || !low || *low < 0xDC00 || *low > 0xDFFF) return 0;
  value += utf8_of(0x10000 + ((*unit - 0xD800) << 10) + (*low - 0xDC00));
  return 2 * kUnicodeEscapeSize;
}

bool only(std::string_view text, std::string_view characters) {
  return !text.empty() && text.find_first_not_of(characters) == std::string_view::npos;
}

}  // namespace

ast::Expression number_value(const Tokens& tokens, const antlr4::Token* literal, DiagnosticLog& log) {
  constexpr std::string_view kDigits = "0123456789";
  std::string text = lower_case(tokens.text(literal));
  std::erase(text, '_');
  const std::string_view view = text;
  if (only(view, kDigits) || (view.starts_with("0x") && only(view.substr(2), "0123456789abcdef")))
    return {.kind = ast::Expression::Integer, .text = std::move(text)};
  const std::size_t exponent = view.find('e');
  if (only(view.substr(0, exponent), "0123456789.") &&
      (exponent == std::string_view::npos || only(view.substr(exponent + 1), "+-0123456789")))
    return {.kind = ast::Expression::Decimal, .text = std::move(text)};
  log.mended(tokens.span(tokens.range(literal)), in_quotes(tokens.text(literal)) + " is not a number",
             "a number reads 12, 65_535, 0xFF, 0.5 or 1e-6, and has no unit");
  return {.kind = ast::Expression::Variable, .text = std::string(ast::kHole)};
}

std::string string_value(const Tokens& tokens, const antlr4::Token* literal, DiagnosticLog& log) {
  const std::string_view text = tokens.text(literal);
  std::string value;
  for (std::size_t at = 1; at + 1 < text.size();) {
    if (text[at] != '\\') {
      value += text[at++];
    } else if (const std::size_t size = append_escape(text.substr(at), value); size != 0) {
      at += size;
    } else {
      const std::size_t begin = literal->getStartIndex() + at;
      log.error(tokens.excerpt().span(begin, begin + 1), "unknown escape in a string",
                R"(the escapes are \", \\, \n, \t, \r and \u00e9; in a pattern, write \\d for \d)");
      break;
    }
  }
  return value;
}

}  // namespace pavane::reader
