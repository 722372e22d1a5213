#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace pavane {

// JSON with members in their order and numbers as they were written, since a double would round them.
struct JsonNode {
  enum class Type : std::uint8_t { Null, Boolean, Number, String, Array, Object };

  Type type = Type::Null;
  std::string key;   // if it is a member of an object
  std::string text;  // of a boolean, a number or a string
  std::vector<JsonNode> children;
  std::size_t offset = 0;  // of the opening bracket of an array or object

  const JsonNode* member(std::string_view name) const;
};

struct JsonError : std::runtime_error {
  JsonError(std::size_t at, const std::string& message) : std::runtime_error(message), offset(at) {}
  std::size_t offset;
};

// Reads the value at `offset`, and moves `offset` past it and past any white space after it. Throws JsonError.
JsonNode read_json_value(std::string_view text, std::size_t& offset);

}  // namespace pavane
