#include "support/unicode.hpp"

#include <gtest/gtest.h>

namespace pavane {
namespace {

TEST(Unicode, EveryScalarValueComesBack) {
  for (char32_t code = 0; code <= 0x10FFFF; code += code < 0x900 ? 1 : 97) {
    if (code >= 0xD800 && code <= 0xDFFF) continue;
    const std::string text = utf8_of(code) + "é";
    ASSERT_EQ(utf32_of(text), (std::u32string{code, U'é'}));
  }
}

TEST(Unicode, EachByteThatIsNotUtf8IsReplaced) {
  EXPECT_EQ(utf32_of("a\xFFz"), U"a\uFFFDz");
  EXPECT_EQ(utf32_of("\xC0\xAF"), U"\uFFFD\uFFFD");            // overlong
  EXPECT_EQ(utf32_of("\xED\xA0\x80"), U"\uFFFD\uFFFD\uFFFD");  // a surrogate
  EXPECT_EQ(utf32_of("\xE2\x86"), U"\uFFFD\uFFFD");            // cut short
  EXPECT_EQ(utf8_of(char32_t{0xD800}), kReplacementCharacter);
}

}  // namespace
}  // namespace pavane
