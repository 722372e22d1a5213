#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "repl/completion.hpp"
#include "repl/interruptions.hpp"

namespace pavane::repl {

// Reads lines from the terminal with libedit: editing keys, a history that is kept between runs, and Tab.
class LineEditor {
 public:
  using Completer = std::function<Completion(std::string_view before_cursor)>;

  LineEditor(const Interruptions& interruptions, Completer completer);
  ~LineEditor();

  // Nothing at the end of input. Ctrl-C drops the line in hand, and gives an empty one.
  std::optional<std::string> read(std::string prompt);

 private:
  struct Editor;
  std::unique_ptr<Editor> editor_;
};

}  // namespace pavane::repl
