#include "syntax/reader/explain.hpp"

#include <fmt/format.h>

#include <array>

#include "support/spelling.hpp"
#include "syntax/reader/expectation.hpp"

namespace pavane::reader {
namespace {

using Explanation = std::optional<Diagnostic>;

struct Unsupported {
  std::string_view word;
  std::string_view construct;
  std::string_view hint;
};

constexpr std::string_view kNoClock = "there is no clock: model a timeout as a branch of a choice";
constexpr std::string_view kNested = "declare the protocol at the top level, and call it with 'do'";
constexpr std::array<Unsupported, 7> kUnsupported{{
    {"reliable", "'reliable' roles are",
     "no role can crash, so leave it out, and model a failure as a branch of a choice"},
    {"timed", "timed protocols are", kNoClock},
    {"within", "time constraints ('within') are", kNoClock},
    {"wrap", "'wrap' is", "it concerns the transport, so leave it out"},
    {"nested", "nested protocols are", kNested},
    {"calls", "nested protocols ('calls') are", kNested},
    {"new", "nested protocols ('new' roles) are", kNested},
}};

Explanation unsupported_construct(const Mismatch& m) {
  const std::string_view found = m.tokens.text(m.offending);
  if (found == "@" && m.expects("')'")) {
    return error_at(m, m.offending, "delegation (a payload such as Protocol@Role) is not supported");
  }
  const std::string_view first = m.tokens.text(m.start);
  if (m.in_block && m.offending == m.start + 1 && is_word(found) &&
      (first == "protocol" || found == "protocol" || found == "global")) {
    return error_at(m, m.start, "nested protocols are not supported",
                    "declare it at the top level; is a '}' missing before it?");
  }
  // Only a statement's first word, or the word that broke it, can be a keyword: elsewhere it is a name.
  const bool labels_message = m.tokens.text(m.start + 1) == "(" || m.tokens.text(m.start + 1) == "from";
  for (const auto& [word, construct, hint] : kUnsupported) {
    const bool opens = first == word && !labels_message;
    if (opens || (found == word && !lacks_semicolon(m))) {
      return error_at(m, opens ? m.start : m.offending, fmt::format("{} not supported", construct), std::string(hint));
    }
  }
  return std::nullopt;
}

Explanation missing_semicolon(const Mismatch& m) {
  if (!lacks_semicolon(m)) return std::nullopt;
  std::size_t last = m.offending - 1;
  while (last > 0 && m.tokens.text(last).starts_with('@')) --last;
  const std::uint32_t end = m.tokens.range(m.tokens.get(last)).end;
  return Diagnostic{Severity::Error, m.tokens.span({end, end}), "missing ';' after " + in_quotes(m.tokens.text(last)),
                    "end the statement with a semicolon"};
}

Explanation misspelling_of(const Mismatch& m, std::size_t token, const std::vector<std::string>& keywords) {
  const std::string_view word = m.tokens.text(token);
  if (!is_word(word) || std::ranges::find(keywords, word) != keywords.end()) return std::nullopt;
  const auto keyword = closest_name(word, keywords);
  if (!keyword) return std::nullopt;
  if (lower_case(word) == *keyword) {
    return error_at(m, token, fmt::format("keywords are lower case, and {} is not", in_quotes(word)),
                    did_you_mean(word, keywords));
  }
  return error_at(m, token, fmt::format("expected '{}', found {}", *keyword, in_quotes(word)),
                  did_you_mean(word, keywords));
}

Explanation misspelt_keyword(const Mismatch& m) {
  std::vector<std::string> keywords;
  for (const std::string& word : m.expected) {
    if (!m.expects("NAME") && word.starts_with('\'') && is_word(word.substr(1)))
      keywords.push_back(word.substr(1, word.size() - 2));
  }
  if (m.between_declarations()) keywords.assign(kDeclarationWords.begin(), kDeclarationWords.end());
  if (auto found = misspelling_of(m, m.offending, keywords)) return found;
  if (m.offending == 0) return std::nullopt;
  // A misspelt keyword reads as a name, and the error comes a token later.
  const std::size_t before = m.offending - 1;
  const std::string_view found = m.tokens.text(m.offending);
  if (before == m.start && m.language == Language::Scribble) {
    if (found == "{" && m.tokens.text(before) == "else")
      return error_at(m, before, "expected 'or', found 'else'", "did you mean 'or'?");
    if (found == "{") return misspelling_of(m, before, {"or"});
    if (found == "at") return misspelling_of(m, before, {"choice"});
    return misspelling_of(m, before,
                          {"rec", "continue", "do", "let", "assert", "property", "foreach", "connect", "disconnect"});
  }
  if (m.tokens.text(before).size() < 3 || !is_word(found)) return std::nullopt;
  if (m.language == Language::Scribble &&
      (m.tokens.text(before - 1) == "global" || m.tokens.text(before - 1) == "local"))
    return misspelling_of(m, before, {"protocol"});
  if (m.tokens.text(before - 1) == "role" || m.tokens.text(before - 1) == "from") return std::nullopt;
  return misspelling_of(m, before, {"not", "exists", "forall", "continue"});
}

}  // namespace

Diagnostic error_at(const Mismatch& m, std::size_t token, std::string message, std::string hint) {
  return {Severity::Error, m.tokens.span(m.tokens.range(m.tokens.get(token))), std::move(message), std::move(hint)};
}

bool is_word(std::string_view text) { return !text.empty() && std::isalpha(static_cast<unsigned char>(text[0])) != 0; }

bool lacks_semicolon(const Mismatch& m) {
  if (m.language != Language::Scribble || m.offending == 0 || !m.expects("';'")) return false;
  const SourceFile& file = *m.tokens.excerpt().file();
  const auto line = [&](std::size_t token) { return file.line_of(m.tokens.range(m.tokens.get(token)).begin); };
  const std::string_view found = m.tokens.text(m.offending);
  const std::string_view next = m.tokens.text(m.offending + 1);
  const bool starts_statement = is_word(found) && (next == "(" || next == "from" || next == "at" ||
                                                   found == "continue" || found == "do" || found == "rec");
  return found.empty() || found == "}" || starts_statement || line(m.offending) > line(m.offending - 1);
}

Diagnostic explain(const Mismatch& m) {
  if (auto found = m.tokens.stray(m.offending)) return *found;
  if (m.language == Language::Scribble) {
    if (auto found = unsupported_construct(m)) return *found;
  }
  if (m.language != Language::Dot) {
    for (const auto cause : {missing_semicolon, misspelt_keyword}) {
      if (auto found = cause(m)) return *found;
    }
  }
  return error_at(m, m.offending, describe_mismatch(m), shape_hint(m));
}

}  // namespace pavane::reader
