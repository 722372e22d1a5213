#include "repl/line_editor.hpp"

#include <fcntl.h>
#include <histedit.h>
#include <langinfo.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <clocale>
#include <cstdlib>
#include <cwchar>
#include <filesystem>

#include "report/characters.hpp"
#include "support/files.hpp"

namespace pavane::repl {
namespace {

constexpr int kLinesRemembered = 1000;

// Empty if no history is to be kept.
std::filesystem::path history_file() {
  if (const char* chosen = std::getenv("PAVANE_HISTORY")) return chosen;
  const char* state = std::getenv("XDG_STATE_HOME");
  if (state != nullptr && *state == '/') return std::filesystem::path(state) / "pavane/history";
  const char* home = std::getenv("HOME");
  return home == nullptr || *home == 0 ? "" : std::filesystem::path(home) / ".local/state/pavane/history";
}

// Protocols are UTF-8 whatever the locale, so what is typed about them is too.
void read_characters_as_utf8() {
  if (std::setlocale(LC_CTYPE, "") == nullptr || std::string_view(nl_langinfo(CODESET)) != "UTF-8") {
    std::setlocale(LC_CTYPE, "C.UTF-8");
  }
}

std::string common_beginning(const std::vector<std::string>& sorted) {
  const std::string& first = sorted.front();
  auto length = static_cast<std::size_t>(std::ranges::mismatch(first, sorted.back()).in1 - first.begin());
  while (length > 0 && length < first.size() && (first[length] & 0xC0) == 0x80) --length;
  return first.substr(0, length);
}

}  // namespace

struct LineEditor::Editor {
  Editor(const Interruptions& interruptions, Completer completer)
      : interruptions(interruptions), completer(std::move(completer)) {}

  const Interruptions& interruptions;
  Completer completer;
  std::filesystem::path file = history_file();
  std::unique_ptr<History, void (*)(History*)> lines{history_init(), history_end};
  std::unique_ptr<EditLine, void (*)(EditLine*)> edit{el_init("pavane", stdin, stdout, stderr), el_end};
  std::string prompt;
  bool interrupted = false;

  static Editor& of(EditLine* edit) {
    void* data = nullptr;
    el_get(edit, EL_CLIENTDATA, &data);
    return *static_cast<Editor*>(data);
  }

  static char* prompt_text(EditLine* edit) { return of(edit).prompt.data(); }

  static int next_character(EditLine* edit, wchar_t* character) {
    Editor& self = of(edit);
    std::mbstate_t partial{};
    while (true) {
      std::array<pollfd, 2> sources{{{self.interruptions.descriptor(), POLLIN, 0}, {STDIN_FILENO, POLLIN, 0}}};
      if (poll(sources.data(), sources.size(), -1) < 0 && errno != EINTR) return -1;
      self.interrupted = self.interrupted || self.interruptions.take();
      if (self.interrupted) return -1;
      if (sources[1].revents == 0) continue;
      char byte = 0;
      const auto count = ::read(STDIN_FILENO, &byte, 1);
      if (count < 0 && (errno == EINTR || errno == EAGAIN)) continue;
      if (count <= 0) return static_cast<int>(count);
      const std::size_t used = std::mbrtowc(character, &byte, 1, &partial);
      if (used <= 1) return 1;
      if (used == static_cast<std::size_t>(-1)) partial = {};
    }
  }

  static unsigned char complete_word(EditLine* edit, int /*key*/) {
    const LineInfo* line = el_line(edit);
    const Completion found = of(edit).completer({line->buffer, static_cast<std::size_t>(line->cursor - line->buffer)});
    if (found.candidates.empty()) return CC_ERROR;
    const std::string more = common_beginning(found.candidates).substr(found.typed.size());
    if (!more.empty()) el_insertstr(edit, more.c_str());
    if (found.candidates.size() == 1) {
      if (found.ends_word && !found.candidates.front().ends_with('/')) el_insertstr(edit, " ");
      return CC_REFRESH;
    }
    if (!more.empty()) return CC_REFRESH;
    constexpr std::size_t kMostListed = 100;
    std::string list = "\n";
    for (std::size_t i = 0; i < std::min(found.candidates.size(), kMostListed); ++i) {
      list += printable(found.candidates[i]) + "  ";
    }
    list += found.candidates.size() > kMostListed ? "…\n" : "\n";
    std::fputs(list.c_str(), stdout);
    return CC_REDISPLAY;
  }

  // The file is written after each line, so that a shell that is killed loses nothing.
  void remember(const std::string& line) const {
    HistEvent event{};
    history(lines.get(), &event, H_ENTER, line.c_str());
    if (file.empty()) return;
    std::error_code ignored;
    std::filesystem::create_directories(file.parent_path(), ignored);
    // The lines may hold secrets, and a file that is replaced keeps its permissions.
    if (const int made = open(file.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR); made >= 0)
      close(made);
    try {
      write_whole_file(std::filesystem::absolute(file), history_text());
    } catch (const std::system_error&) {
      return;  // the shell works as well without
    }
  }

  // libedit would write the file in place, and it takes no stream that lacks a descriptor.
  std::string history_text() const {
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> scratch(std::tmpfile(), &std::fclose);
    HistEvent event{};
    if (!scratch || history(lines.get(), &event, H_SAVE_FP, scratch.get()) < 0 ||
        std::fseek(scratch.get(), 0, SEEK_SET) != 0)
      throw std::system_error(errno, std::generic_category(), "cannot make a temporary file");
    std::string text;
    for (int byte = 0; (byte = std::getc(scratch.get())) != EOF;) text += static_cast<char>(byte);
    return text;
  }
};

LineEditor::LineEditor(const Interruptions& interruptions, Completer completer) {
  read_characters_as_utf8();
  editor_ = std::make_unique<Editor>(interruptions, std::move(completer));
  if (!editor_->lines || !editor_->edit) throw std::runtime_error("cannot start the line editor");
  HistEvent event{};
  history(editor_->lines.get(), &event, H_SETSIZE, kLinesRemembered);
  history(editor_->lines.get(), &event, H_SETUNIQUE, 1);
  if (!editor_->file.empty()) history(editor_->lines.get(), &event, H_LOAD, editor_->file.c_str());
  EditLine* edit = editor_->edit.get();
  el_set(edit, EL_CLIENTDATA, editor_.get());
  el_set(edit, EL_EDITOR, "emacs");
  el_set(edit, EL_SIGNAL, 1);
  el_set(edit, EL_PROMPT, &Editor::prompt_text);
  el_set(edit, EL_HIST, history, editor_->lines.get());
  el_set(edit, EL_GETCFN, &Editor::next_character);
  el_set(edit, EL_ADDFN, "complete-word", "Complete a command or a name", &Editor::complete_word);
  // The keys that people know from other shells, where libedit's own differ.
  constexpr std::array<std::array<const char*, 2>, 7> kKeys{{{"^I", "complete-word"},
                                                             {"^R", "em-inc-search-prev"},
                                                             {"^W", "ed-delete-prev-word"},
                                                             {"^U", "vi-kill-line-prev"},
                                                             {"\\e[3~", "ed-delete-next-char"},
                                                             {"\\e[1;5C", "em-next-word"},
                                                             {"\\e[1;5D", "ed-prev-word"}}};
  for (const auto& [key, action] : kKeys) el_set(edit, EL_BIND, key, action, nullptr);
  el_source(edit, nullptr);
}

LineEditor::~LineEditor() = default;

std::optional<std::string> LineEditor::read(std::string prompt) {
  editor_->prompt = std::move(prompt);
  editor_->interrupted = false;
  editor_->interruptions.take();
  // libedit shows the prompt before it takes over the terminal, which would echo a quick typist's keys twice.
  el_set(editor_->edit.get(), EL_PREP_TERM, 1);
  int count = 0;
  const char* typed = el_gets(editor_->edit.get(), &count);
  if (editor_->interrupted || typed == nullptr || count <= 0) {
    std::fputs(editor_->interrupted ? "^C\n" : "\n", stdout);
    std::fflush(stdout);
    return editor_->interrupted ? std::optional<std::string>("") : std::nullopt;
  }
  std::string line(typed);
  line.erase(line.find_last_not_of(" \t\r\n") + 1);
  if (!line.empty()) editor_->remember(line);
  return line;
}

}  // namespace pavane::repl
