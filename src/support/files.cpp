#include "support/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <mutex>
#include <system_error>

namespace pavane {
namespace {

std::atomic<const char*> unfinished_file = nullptr;

using OpenFile = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

[[noreturn]] void fail_to(const std::string& action, int error = errno) {
  throw std::system_error(error, std::generic_category(), "cannot " + action);
}

bool write_and_flush(std::FILE* file, std::string_view text) {
  return (text.empty() || std::fwrite(text.data(), 1, text.size(), file) == text.size()) && std::fflush(file) == 0;
}

// Unlike `canonical`, it also follows a link to a file that does not exist yet.
std::filesystem::path behind_links(std::filesystem::path path) {
  constexpr int kMostLinks = 40;
  std::error_code not_a_link;
  for (int i = 0; i < kMostLinks; ++i) {
    const auto target = std::filesystem::read_symlink(path, not_a_link);
    if (not_a_link) break;
    path = path.parent_path() / target;
  }
  return path;
}

void replace_file(const std::string& path, std::string_view contents, const struct stat* old) {
  static std::mutex one_at_a_time;
  const std::lock_guard lock(one_at_a_time);
  const std::filesystem::path target = behind_links(path);
  const std::string temporary = target.parent_path() / (".pavane-" + std::to_string(getpid()) + ".tmp");
  unfinished_file = temporary.c_str();
  discard_unfinished_file();  // a process that was killed may have had this id
  const OpenFile file(std::fopen(temporary.c_str(), "wxe"), &std::fclose);
  if (file && old != nullptr) fchmod(fileno(file.get()), old->st_mode & ACCESSPERMS);
  const bool done =
      file && write_and_flush(file.get(), contents) && std::rename(temporary.c_str(), target.c_str()) == 0;
  const int error = errno;
  if (!done) discard_unfinished_file();
  unfinished_file = nullptr;
  if (!done) fail_to("write " + path, error);
}

}  // namespace

std::string read_whole_file(const std::string& path, std::size_t most) {
  const OpenFile opened(path == "-" ? nullptr : std::fopen(path.c_str(), "re"), &std::fclose);
  std::FILE* file = path == "-" ? stdin : opened.get();
  if (file == nullptr) fail_to("read " + path);
  std::string contents;
  std::array<char, 1 << 16> block{};
  while (contents.size() <= most && std::feof(file) == 0 && std::ferror(file) == 0)
    contents.append(block.data(), std::fread(block.data(), 1, block.size(), file));
  if (std::ferror(file) != 0) fail_to("read " + path);
  return contents;
}

void write_whole_file(const std::string& path, std::string_view contents) {
  if (path == "/dev/stdout") return write_standard_output(contents);
  struct stat old {};
  if (stat(path.c_str(), &old) != 0) return replace_file(path, contents, nullptr);
  if (access(path.c_str(), W_OK) != 0) fail_to("write " + path);
  if (S_ISREG(old.st_mode)) return replace_file(path, contents, &old);
  const OpenFile file(std::fopen(path.c_str(), "we"), &std::fclose);
  if (!file || !write_and_flush(file.get(), contents)) fail_to("write " + path);
}

void write_standard_output(std::string_view text) {
  if (!write_and_flush(stdout, text)) fail_to("write to standard output");
}

void discard_unfinished_file() noexcept {
  if (const char* path = unfinished_file) unlink(path);
}

}  // namespace pavane
