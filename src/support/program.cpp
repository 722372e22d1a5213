#include "support/program.hpp"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdio>
#include <memory>
#include <system_error>
#include <thread>

namespace pavane {
namespace {

// A file with no name. Unlike a pipe, it cannot fill up while nobody reads it.
class ScratchFile {
 public:
  explicit ScratchFile(std::string_view contents = {}) : file_(std::tmpfile(), &std::fclose) {
    const bool written =
        file_ && std::ranges::all_of(contents, [&](char c) { return std::putc(c, file_.get()) != EOF; });
    if (!written || std::fseek(file_.get(), 0, SEEK_SET) != 0)
      throw std::system_error(errno, std::generic_category(), "cannot make a temporary file");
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

// The launcher of the self-contained archive sets these two for its own C library, and other programs run on the
// host's.
std::vector<char*> environment_of_the_host() {
  std::vector<char*> variables;
  for (char** each = environ; *each != nullptr; ++each) {
    const std::string_view setting = *each;
    if (!setting.starts_with("GCONV_PATH=") && !setting.starts_with("LOCPATH=")) variables.push_back(*each);
  }
  variables.push_back(nullptr);
  return variables;
}

}  // namespace

ProgramResult run_program(std::vector<std::string> arguments, std::string_view input, const Deadline& deadline) {
  const ScratchFile given(input);
  const ScratchFile output;
  const ScratchFile errors;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, given.descriptor(), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output.descriptor(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, errors.descriptor(), STDERR_FILENO);
  std::vector<char*> words(arguments.size() + 1);
  std::ranges::transform(arguments, words.begin(), [](std::string& word) { return word.data(); });
  pid_t child = 0;
  const int error = posix_spawnp(&child, words[0], &actions, nullptr, words.data(), environment_of_the_host().data());
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot run `" + arguments[0] + "`");
  int status = 0;
  while (waitpid(child, &status, WNOHANG) == 0) {
    if (deadline.passed()) {
      kill(child, SIGKILL);
      waitpid(child, &status, 0);
      return {.timed_out = true};
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return {status == 0, false, output.contents(), errors.contents()};
}

}  // namespace pavane
