#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "syntax/source.hpp"

namespace pavane {

// Collects what the readers find. A fault that inlining repeats is kept once.
class DiagnosticLog {
 public:
  void error(Span span, std::string message, std::string hint = {});
  // An error for which the caller has put a stand-in, so that the later steps can go on and find others.
  void mended(Span span, std::string message, std::string hint = {});
  void warn(Span span, std::string message, std::string hint = {});

  // Counts repeats too, so that a step can tell whether it failed, and not those that were mended.
  std::size_t error_count() const { return error_count_; }
  bool has_mended() const { return has_mended_; }
  // There are more errors than will be shown, so looking for others is wasted.
  bool full() const;
  // By file, starting with `first`, and then by position.
  std::vector<Diagnostic> sorted(const SourcePointer& first) const;

 private:
  std::vector<Diagnostic> errors_;
  std::vector<Diagnostic> warnings_;
  std::size_t error_count_ = 0;
  bool has_mended_ = false;
};

// The user's text in quotes, cut short if it is long.
std::string in_quotes(std::string_view text);
// With each run of spaces, line ends and comments outside a string as one space.
std::string on_one_line(std::string_view text);
// "1 role", "2 roles"
std::string count_of(std::size_t count, std::string_view noun);
// "did you mean…", or else what the `kinds` are: "the roles are: A, B".
std::string suggest_among(std::string_view word, const std::vector<std::string>& names, std::string_view kinds);
std::string suggest_variable(std::string_view word, const std::vector<std::string>& in_scope);

}  // namespace pavane
