// The only place that sees nlohmann/json.
#include "report/json_reader.hpp"

#include <algorithm>
#include <istream>
#include <nlohmann/json.hpp>

namespace pavane {
namespace {

// Lets the parser read a text in place, and tells how far it has come.
class TextBuffer : public std::streambuf {
 public:
  TextBuffer(std::string_view text, std::size_t offset) {
    char* begin = const_cast<char*>(text.data());  // it is only read
    setg(begin, begin + offset, begin + text.size());
  }
  std::size_t offset() const { return static_cast<std::size_t>(gptr() - eback()); }
};

class JsonTreeBuilder final : public nlohmann::json::json_sax_t {
 public:
  explicit JsonTreeBuilder(const TextBuffer& buffer) : buffer_(buffer), open_(1) {}

  JsonNode result() { return std::move(open_.front().children.front()); }

  bool null() override { return add(JsonNode::Type::Null, "null"); }
  bool boolean(bool value) override { return add(JsonNode::Type::Boolean, value ? "true" : "false"); }
  bool number_integer(number_integer_t value) override { return add(JsonNode::Type::Number, std::to_string(value)); }
  bool number_unsigned(number_unsigned_t value) override { return add(JsonNode::Type::Number, std::to_string(value)); }
  bool number_float(number_float_t /*rounded*/, const string_t& text) override {
    return add(JsonNode::Type::Number, text);
  }
  bool string(string_t& text) override { return add(JsonNode::Type::String, text); }
  bool binary(binary_t& /*not_in_text*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return open(JsonNode::Type::Object); }
  bool start_array(std::size_t /*size*/) override { return open(JsonNode::Type::Array); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }
  bool key(string_t& name) override {
    key_ = name;
    return true;
  }

  // Its text reads "[json.exception…] parse error at …: syntax error while parsing … - CAUSE; last read: …".
  bool parse_error(std::size_t /*at*/, const std::string& /*token*/, const nlohmann::json::exception& error) override {
    const std::string text = error.what();
    const std::size_t dash = text.find(" - ");
    const std::string cause = text.substr(dash == std::string::npos ? text.find("] ") + 2 : dash + 3);
    constexpr std::size_t kLongest = 120;
    throw JsonError(last_read(), "this is not JSON: " + cause.substr(0, std::min(cause.find("; last read"), kLongest)));
  }

 private:
  std::size_t last_read() const { return std::max<std::size_t>(buffer_.offset(), 1) - 1; }

  bool add(JsonNode::Type type, std::string text) {
    open_.back().children.push_back({type, std::exchange(key_, {}), std::move(text), {}, last_read()});
    return true;
  }

  bool open(JsonNode::Type type) {
    constexpr std::size_t kDeepest = 200;
    if (open_.size() > kDeepest) throw JsonError(last_read(), "this JSON is nested more than 200 deep");
    open_.push_back({type, std::exchange(key_, {}), "", {}, last_read()});
    return true;
  }

  bool close() {
    JsonNode node = std::move(open_.back());
    open_.pop_back();
    open_.back().children.push_back(std::move(node));
    return true;
  }

  const TextBuffer& buffer_;
  std::vector<JsonNode> open_;  // the first holds the result
  std::string key_;
};

}  // namespace

const JsonNode* JsonNode::member(std::string_view name) const {
  const auto found = std::ranges::find(children, name, &JsonNode::key);
  return type != Type::Object || found == children.end() ? nullptr : &*found;
}

JsonNode read_json_value(std::string_view text, std::size_t& offset) {
  TextBuffer buffer(text, offset);
  std::istream stream(&buffer);
  JsonTreeBuilder builder(buffer);
  nlohmann::json::sax_parse(stream, &builder, nlohmann::json::input_format_t::json, /*strict=*/false);
  offset = std::min(text.find_first_not_of(" \t\r\n", buffer.offset()), text.size());
  return builder.result();
}

}  // namespace pavane
