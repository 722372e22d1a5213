// bin/pavane of the archive. It is linked statically, and runs the real program on the loader and libraries beside it.
// A program's own path to its loader must be absolute, and a shell script would cost more time than a check does.
#include <sys/auxv.h>
#include <unistd.h>

#include <array>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace {

using Path = std::array<char, PATH_MAX>;

constexpr int kCannotRun = 2;

// Links are followed, such as the one that npm makes. It needs no /proc.
bool find_root(Path& root) {
  const auto* self = reinterpret_cast<const char*>(getauxval(AT_EXECFN));  // NOLINT(performance-no-int-to-ptr)
  if (self == nullptr || realpath(self, root.data()) == nullptr) return false;
  for (int up = 0; up < 2; ++up) {
    if (char* slash = std::strrchr(root.data(), '/')) *slash = '\0';
  }
  return true;
}

Path under(const Path& root, const char* name) {
  Path path{};
  if (std::snprintf(path.data(), path.size(), "%s/%s", root.data(), name) >= PATH_MAX) path[0] = '\0';
  return path;
}

}  // namespace

int main(int count, char** arguments) {
  Path root{};
  if (!find_root(root)) {
    std::perror("pavane: error: cannot find its own folder");
    return kCannotRun;
  }
  if (std::strpbrk(root.data(), ":;") != nullptr) {
    std::fprintf(stderr, "pavane: error: libraries cannot be loaded from a path with : or ; in it: %s\n", root.data());
    return kCannotRun;
  }
  const Path loader = under(root, "lib/pavane/ld.so");
  const Path libraries = under(root, "lib/pavane");
  const Path program = under(root, "lib/pavane/pavane");
  // The C library loads these as it needs them: converters for other encodings, and the widths of characters.
  setenv("GCONV_PATH", under(root, "lib/pavane/gconv").data(), 1);
  setenv("LOCPATH", under(root, "lib/pavane/locale").data(), 1);

  const std::array<const char*, 5> start{loader.data(), "--inhibit-cache", "--library-path", libraries.data(),
                                         program.data()};
  const auto given = static_cast<std::size_t>(count > 0 ? count - 1 : 0);
  auto** command = static_cast<char**>(std::calloc(start.size() + given + 1, sizeof(char*)));
  if (command != nullptr) {
    std::memcpy(command, start.data(), sizeof start);
    std::memcpy(command + start.size(), arguments + 1, given * sizeof(char*));
    execv(loader.data(), command);
  }
  std::fprintf(stderr, "pavane: error: cannot run %s: %m\n", loader.data());
  std::free(command);
  return kCannotRun;
}
