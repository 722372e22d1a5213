#include "report/json_reader.hpp"

#include <algorithm>
#include <iterator>
#include <nlohmann/json.hpp>

namespace pavane {
namespace {

// Lets the parser read a text in place, and tells how far it has come.
struct TextCursor {
  // NOLINTBEGIN(readability-identifier-naming): as std::iterator_traits spells them
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;
  // NOLINTEND(readability-identifier-naming)

  const char** place;

  const char& operator*() const { return **place; }
  TextCursor& operator++() {
    ++*place;
    return *this;
  }
  bool operator==(const TextCursor& other) const { return *place == *other.place; }
};

class JsonTreeBuilder final : public nlohmann::json::json_sax_t {
 public:
  JsonTreeBuilder(const char* start, const char* const& place) : start_(start), place_(place) {
    open_.reserve(kUsualWidth);
  }

  JsonNode result() { return std::move(result_); }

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
  static constexpr std::size_t kUsualWidth = 6;

  // The new node is the next child of the innermost open one, whose own place does not move while it is open.
  JsonNode& next_node(JsonNode::Type type) {
    JsonNode& node = open_.empty() ? result_ : open_.back()->children.emplace_back();
    node.type = type;
    node.key = std::exchange(key_, {});
    node.offset = last_read();
    return node;
  }

  std::size_t last_read() const { return std::max<std::size_t>(static_cast<std::size_t>(place_ - start_), 1) - 1; }

  bool add(JsonNode::Type type, std::string text) {
    next_node(type).text = std::move(text);
    return true;
  }

  bool open(JsonNode::Type type) {
    constexpr std::size_t kDeepest = 200;
    if (open_.size() >= kDeepest) throw JsonError(last_read(), "this JSON is nested more than 200 deep");
    open_.push_back(&next_node(type));
    if (type == JsonNode::Type::Object) open_.back()->children.reserve(kUsualWidth);
    return true;
  }

  bool close() {
    open_.pop_back();
    return true;
  }

  const char* start_;
  const char* const& place_;
  JsonNode result_;
  std::vector<JsonNode*> open_;
  std::string key_;
};

}  // namespace

const JsonNode* JsonNode::member(std::string_view name) const {
  const auto found = std::ranges::find(children, name, &JsonNode::key);
  return type != Type::Object || found == children.end() ? nullptr : &*found;
}

JsonNode read_json_value(std::string_view text, std::size_t& offset) {
  const char* place = text.data() + offset;
  const char* end = text.data() + text.size();
  JsonTreeBuilder builder(text.data(), place);
  nlohmann::json::sax_parse(TextCursor{&place}, TextCursor{&end}, &builder, nlohmann::json::input_format_t::json,
                            /*strict=*/false);
  offset = std::min(text.find_first_not_of(" \t\r\n", static_cast<std::size_t>(place - text.data())), text.size());
  return builder.result();
}

}  // namespace pavane
