#include "syntax/diagnostic_log.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "support/limits/input.hpp"
#include "support/spelling.hpp"
#include "support/unicode.hpp"
#include "syntax/comments.hpp"

namespace pavane {
namespace {

void add_once(std::vector<Diagnostic>& known, Diagnostic diagnostic) {
  const auto repeats = [&](const Diagnostic& other) {
    return other.span.file == diagnostic.span.file && other.span.line == diagnostic.span.line &&
           other.span.column == diagnostic.span.column && other.message == diagnostic.message;
  };
  if (known.size() >= limits::kDiagnostics || std::ranges::any_of(known, repeats)) return;
  known.push_back(std::move(diagnostic));
}

}  // namespace

void DiagnosticLog::error(Span span, std::string message, std::string hint) {
  ++error_count_;
  add_once(errors_, {Severity::Error, std::move(span), std::move(message), std::move(hint)});
}

void DiagnosticLog::mended(Span span, std::string message, std::string hint) {
  has_mended_ = true;
  add_once(errors_, {Severity::Error, std::move(span), std::move(message), std::move(hint)});
}

void DiagnosticLog::warn(Span span, std::string message, std::string hint) {
  add_once(warnings_, {Severity::Warning, std::move(span), std::move(message), std::move(hint)});
}

bool DiagnosticLog::full() const {
  constexpr std::size_t kRepeats = 10;
  return errors_.size() >= limits::kDiagnostics || error_count_ >= kRepeats * limits::kDiagnostics;
}

std::vector<Diagnostic> DiagnosticLog::sorted(const SourcePointer& first) const {
  std::vector<Diagnostic> all = errors_;
  all.insert(all.end(), warnings_.begin(), warnings_.end());
  std::ranges::stable_sort(all, {}, [&](const Diagnostic& d) {
    return std::tuple(d.span.file != first, std::string_view(d.span.file->path()), d.span.line, d.span.column);
  });
  if (full()) all.push_back(error_in(first, "too many errors; the rest of the file was not checked"));
  return all;
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t kLongest = 100;
  std::size_t end = std::min({text.size(), kLongest, text.find('\n')});
  while (end > 0 && end < text.size() && continues_character(text[end])) --end;
  return fmt::format("'{}{}'", text.substr(0, end), end < text.size() ? "..." : "");
}

std::string on_one_line(std::string_view text) {
  std::string line;
  char quote = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    const std::size_t comment = quote == 0 ? comment_size(text.substr(at)) : 0;
    if (comment > 0 || c == '\n' || (quote == 0 && (c == ' ' || c == '\t'))) {
      if (comment > 0) at += comment - 1;
      if (!line.ends_with(' ')) line += ' ';
    } else if (c == '\\') {
      line += text.substr(at++, 2);
    } else {
      if (c == quote || (quote == 0 && (c == '"' || c == '\''))) quote = quote == 0 ? c : '\0';
      line += c;
    }
  }
  return line;
}

std::string count_of(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string suggest_among(std::string_view word, const std::vector<std::string>& names, std::string_view kinds) {
  constexpr std::size_t kMostListed = 12;
  std::string hint = did_you_mean(word, names);
  if (!hint.empty() || names.empty() || names.size() > kMostListed) return hint;
  return fmt::format("the {} are: {}", kinds, fmt::join(names, ", "));
}

std::string suggest_variable(std::string_view word, const std::vector<std::string>& in_scope) {
  const std::string lower = lower_case(word);
  if (lower == "true" || lower == "false") return fmt::format("did you mean '{}'?", lower);
  if (lower == "null" || lower == "nil" || lower == "none" || lower == "undefined")
    return "there is no null: add a member such as 'nobody' to an enum, or use a bool beside the value";
  if (word == "it") return "'it' is the value in a declared type; here, use the variable's own name";
  return suggest_among(word, in_scope, "variables here");
}

}  // namespace pavane
