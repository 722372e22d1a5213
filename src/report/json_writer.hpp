#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace pavane {

// Writes JSON as it goes. A tree would cost far more for a large report, and could not hold an exact decimal.
class JsonWriter {
 public:
  enum class Layout : std::uint8_t { Lines, OneLine };  // within one line, everything is on that line

  JsonWriter& object(Layout layout = Layout::Lines) { return open('{', '}', layout); }
  JsonWriter& array(Layout layout = Layout::Lines) { return open('[', ']', layout); }
  JsonWriter& end();

  JsonWriter& key(std::string_view name);
  JsonWriter& string(std::string_view text);
  JsonWriter& number(std::int64_t value) { return literal(std::to_string(value)); }
  JsonWriter& count(std::size_t value) { return literal(std::to_string(value)); }
  JsonWriter& boolean(bool value) { return literal(value ? "true" : "false"); }
  JsonWriter& literal(std::string_view json);

  // The text, with a last line end.
  std::string finish();

 private:
  struct Level {
    char closer;
    Layout layout;
    bool empty = true;
  };

  JsonWriter& open(char opener, char closer, Layout layout);
  void separate();
  void new_line();

  std::string text_;
  std::vector<Level> levels_;
  bool after_key_ = false;
};

}  // namespace pavane
