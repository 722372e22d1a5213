#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdio>
#include <system_error>
#include <thread>

#include "report/characters.hpp"
#include "report/drawing/drawing.hpp"
#include "report/drawing/picture.hpp"

namespace pavane::drawing {
namespace {

[[noreturn]] void fail_with(const std::string& what, int error) {
  throw GraphvizError(what + ": " + std::generic_category().message(error));
}

// A file with no name. Unlike a pipe, it cannot fill up while nobody reads it.
class ScratchFile {
 public:
  explicit ScratchFile(std::string_view contents = {}) : file_(std::tmpfile(), &std::fclose) {
    const bool written =
        file_ && std::ranges::all_of(contents, [&](char c) { return std::putc(c, file_.get()) != EOF; });
    if (!written || std::fseek(file_.get(), 0, SEEK_SET) != 0) fail_with("cannot make a temporary file", errno);
  }

  int descriptor() const { return fileno(file_.get()); }

  std::string contents() const {
    std::string text;
    std::array<char, 1 << 16> block{};
    for (ssize_t size = 0;
         (size = pread(descriptor(), block.data(), block.size(), static_cast<off_t>(text.size()))) > 0;) {
      text.append(block.data(), static_cast<std::size_t>(size));
    }
    return text;
  }

 private:
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
};

// The launcher of the self-contained archive sets these two for its own C library, and `dot` runs on the host's.
std::vector<char*> environment_for_dot() {
  std::vector<char*> variables;
  for (char** each = environ; *each != nullptr; ++each) {
    const std::string_view setting = *each;
    if (!setting.starts_with("GCONV_PATH=") && !setting.starts_with("LOCPATH=")) variables.push_back(*each);
  }
  variables.push_back(nullptr);
  return variables;
}

pid_t start_dot(const ScratchFile& input, const ScratchFile& output, const ScratchFile& errors) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input.descriptor(), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output.descriptor(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, errors.descriptor(), STDERR_FILENO);
  std::string program = "dot";
  std::string format = "-Tsvg";
  const std::array<char*, 3> arguments{program.data(), format.data(), nullptr};
  pid_t child = 0;
  const int error =
      posix_spawnp(&child, program.c_str(), &actions, nullptr, arguments.data(), environment_for_dot().data());
  posix_spawn_file_actions_destroy(&actions);
  if (error == ENOENT) {
    throw GraphvizError(
        "SVG needs the program `dot` of Graphviz, which is not on the PATH (on Debian: apt install graphviz)");
  }
  if (error != 0) fail_with("cannot run Graphviz's `dot`", error);
  return child;
}

int wait_for_dot(pid_t child, int seconds) {
  const Deadline deadline = Deadline::after(seconds);
  int status = 0;
  while (waitpid(child, &status, WNOHANG) == 0) {
    if (deadline.passed()) {
      kill(child, SIGKILL);
      waitpid(child, &status, 0);
      throw GraphvizError(fmt::format("Graphviz did not finish its layout in {} s", seconds));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return status;
}

}  // namespace

std::string graphviz_svg(const std::string& dot, int seconds) {
  constexpr std::size_t kLongestComplaint = 200;
  const ScratchFile input(dot);
  const ScratchFile output;
  const ScratchFile errors;
  const int status = wait_for_dot(start_dot(input, output, errors), seconds);
  std::string svg = output.contents();
  if (status == 0 && svg.find("<svg") != std::string::npos && svg.rfind("</svg>") != std::string::npos) return svg;
  const std::string complaint = errors.contents();
  throw GraphvizError("Graphviz's `dot` failed" + std::string(complaint.empty() ? "" : ": ") +
                      shortened(printable(complaint.substr(0, complaint.find('\n'))), kLongestComplaint));
}

}  // namespace pavane::drawing
