#include <unistd.h>

#include "cli/common.hpp"
#include "lsp/server.hpp"

namespace pavane {

Command lsp_command() {
  struct Arguments {
    lsp::Options options;
    bool stdio = false;
  };
  const auto arguments = std::make_shared<Arguments>();
  return {
      .name = "lsp",
      .summary = "Serve an editor by the Language Server Protocol",
      .details = "It speaks LSP 3.17 on standard input and output, and checks each file as it is typed.",
      .options = {import_option(arguments->options.load),
                  define_option(arguments->options.load),
                  timeout_option(arguments->options.timeout),
                  {"--stdio", "", &arguments->stdio, "Has no effect; some clients pass it"}},
      .run =
          [arguments] {
            return lsp::serve(STDIN_FILENO, STDOUT_FILENO, arguments->options) ? ExitStatus::Success
                                                                               : ExitStatus::Violated;
          },
  };
}

}  // namespace pavane
