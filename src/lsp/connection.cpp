#include "lsp/connection.hpp"

#include <unistd.h>

#include <array>
#include <charconv>

#include "support/limits/input.hpp"
#include "support/spelling.hpp"

namespace pavane::lsp {
namespace {

// A file of the largest size may have each byte escaped as six.
constexpr std::size_t kLongestMessage = 8 * limits::kFileBytes;
constexpr std::size_t kLongestHeader = 4096;
constexpr int kDeepestJson = 100;

}  // namespace

bool Connection::read_more() {
  std::array<char, 1 << 16> buffer;
  ssize_t count = 0;
  while ((count = read(input_, buffer.data(), buffer.size())) < 0 && errno == EINTR) {
  }
  if (count > 0) unread_.append(buffer.data(), static_cast<std::size_t>(count));
  return count > 0;
}

// The length is sought anywhere in a line, so that it is found after the body of a message that had none.
std::optional<std::size_t> Connection::read_headers() {
  constexpr std::string_view kName = "content-length:";
  std::optional<std::size_t> length;
  for (bool begun = false;;) {
    const std::size_t end = unread_.find('\n');
    if (end == std::string::npos) {
      if (unread_.size() > kLongestHeader) unread_.erase(0, unread_.size() - kLongestHeader);
      if (!read_more()) return std::nullopt;
      continue;
    }
    const std::string line = lower_case(std::string_view(unread_).substr(0, end));
    unread_.erase(0, end + 1);
    if (line.empty() || line == "\r") {
      if (length) return length;
      if (begun) throw RequestError(ErrorCode::Parse, "a message has no valid Content-Length");
      continue;
    }
    begun = true;
    if (const std::size_t name = line.rfind(kName); name != std::string::npos) {
      const std::size_t digits = std::min(line.find_first_not_of(' ', name + kName.size()), line.size());
      std::size_t value = 0;
      if (std::from_chars(line.data() + digits, line.data() + line.size(), value).ec == std::errc() &&
          value <= kLongestMessage)
        length = value;
    }
  }
}

std::optional<Json> Connection::receive() {
  const auto length = read_headers();
  if (!length) return std::nullopt;
  while (unread_.size() < *length) {
    if (!read_more()) return std::nullopt;
  }
  const std::string body = unread_.substr(0, *length);
  unread_.erase(0, *length);
  const auto shallow = [](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
    if (depth > kDeepestJson) throw RequestError(ErrorCode::Parse, "the message is nested too deeply");
    return true;
  };
  Json message = Json::parse(body, shallow, false);
  if (message.is_discarded()) throw RequestError(ErrorCode::Parse, "the message is not JSON");
  return message;
}

void Connection::send(Json message, const std::function<bool()>& unless) {
  message["jsonrpc"] = "2.0";
  const std::string body = message.dump(-1, ' ', false, Json::error_handler_t::replace);
  const std::string framed = "Content-Length: " + std::to_string(body.size()) + "\r\n\r\n" + body;
  const std::scoped_lock lock(sending_);
  if (unless && unless()) return;
  for (std::string_view rest = framed; !rest.empty();) {
    const ssize_t count = write(output_, rest.data(), rest.size());
    if (count < 0 && errno != EINTR) return;
    if (count > 0) rest.remove_prefix(static_cast<std::size_t>(count));
  }
}

void Connection::answer(const Json& id, const std::function<Json()>& serve) {
  try {
    Json result = serve();
    send({{"id", id}, {"result", std::move(result)}});
  } catch (const RequestError& error) {
    refuse(id, error.code, error.what());
  } catch (const Json::exception& error) {
    refuse(id, ErrorCode::InvalidParams, error.what());
  } catch (const std::exception& error) {
    refuse(id, ErrorCode::Internal, error.what());
  }
}

void Connection::refuse(const Json& id, ErrorCode code, const std::string& message) {
  send({{"id", id}, {"error", {{"code", static_cast<int>(code)}, {"message", message}}}});
}

}  // namespace pavane::lsp
