// JSON-RPC over a pair of descriptors, framed as LSP frames it.
#pragma once

#include <functional>
#include <mutex>
#include <nlohmann/json.hpp>
#include <optional>
#include <stdexcept>
#include <string>

namespace pavane::lsp {

using Json = nlohmann::json;

enum class ErrorCode : std::int32_t {
  Parse = -32700,
  InvalidRequest = -32600,
  NoSuchMethod = -32601,
  InvalidParams = -32602,
  Internal = -32603,
  NotInitialised = -32002,
  Cancelled = -32800,
  Failed = -32803,
};

// It becomes the answer to the request that is being served.
struct RequestError : std::runtime_error {
  RequestError(ErrorCode error, const std::string& message) : std::runtime_error(message), code(error) {}
  ErrorCode code;
};

class Connection {
 public:
  Connection(int input, int output) : input_(input), output_(output) {}

  // Nothing at the end of the input. After a malformed message it throws RequestError, and can be called again.
  std::optional<Json> receive();

  // These may be called from any thread. `unless` is asked when no other message can come between.
  void send(Json message, const std::function<bool()>& unless = {});
  // Sends what `serve` returns, or the error that it throws.
  void answer(const Json& id, const std::function<Json()>& serve);
  void refuse(const Json& id, ErrorCode code, const std::string& message);

 private:
  bool read_more();
  std::optional<std::size_t> read_headers();

  int input_;
  int output_;
  std::string unread_;
  std::mutex sending_;
};

}  // namespace pavane::lsp
