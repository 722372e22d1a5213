// The statement that is being typed rarely parses, nor always what is round it. So the names come from the mentions
// in the rest of the file, and from what follows a keyword anywhere in the text.
#include <algorithm>
#include <set>

#include "lsp/features.hpp"

namespace pavane::lsp {
namespace {

bool is_letter(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' || (c & 0x80) != 0; }

// Names and single signs, without comments.
std::vector<std::string_view> rough_words(std::string_view text) {
  std::vector<std::string_view> words;
  for (std::size_t at = 0; at < text.size();) {
    std::size_t end = at + 1;
    if (text.substr(at, 2) == "//" || text.substr(at, 2) == "/*") {
      at = text.find(text[at + 1] == '/' ? "\n" : "*/", at + 2);
      continue;
    }
    while (is_letter(text[at]) && end < text.size() && is_letter(text[end])) ++end;
    if (std::isspace(static_cast<unsigned char>(text[at])) == 0) words.push_back(text.substr(at, end - at));
    at = end;
  }
  return words;
}

class Completer {
 public:
  Completer(const Workspace& workspace, const Document& document, std::uint32_t offset) : offset_(offset) {
    const std::string_view text = document.source().text();
    while (offset_ > 0 && is_letter(text[offset_ - 1])) --offset_;
    before_ = rough_words(text.substr(0, offset_));
    modules_ = workspace.imports_of(document);
    const auto header = std::find(before_.rbegin(), before_.rend(), "protocol");
    own_protocol_ = static_cast<std::size_t>(before_.rend() - header);
    for (const Mention& mention : document.mentions()) {
      const bool in_reach = is_exported(mention.kinds[0]) || mention.kinds[0] == NameKind::Label;
      if (mention.declares && in_reach) names_[mention.kinds[0]].emplace(mention.name);
    }
    for (const DocumentPointer& module : modules_) {
      for (const Mention& mention : module->mentions()) {
        if (mention.declares && is_exported(mention.kinds[0])) names_[mention.kinds[0]].emplace(mention.name);
      }
    }
    gather(rough_words(text), false);
    gather({before_.begin() + static_cast<std::ptrdiff_t>(own_protocol_), before_.end()}, true);
  }

  Json run() {
    const std::string_view last = back(1);
    const auto opening = std::find_if(before_.rbegin(), before_.rend(), [](std::string_view w) {
      return one_of(w, {";", "{", "}"});
    });
    const std::vector<std::string_view> statement(opening.base(), before_.end());
    const auto has = [&](std::string_view word) { return std::ranges::count(statement, word) > 0; };
    const bool in_roles = (has("do") && has("(")) || (has("to") && !has("@") && !has("property"));
    if (last == "to" && back(2) == "leads") return add(NameKind::Label);
    if (one_of(last, {"from", "to", "at"}) || (in_roles && one_of(last, {"(", ","}))) return add(NameKind::Role);
    if (last == "continue") return add(NameKind::Loop);
    if (last == "do") return add(NameKind::Protocol);
    if (one_of(last, {"never", "possible", "needs", "after"})) return add(NameKind::Label);
    if (last == ":" && back(3) == "property") {
      add(NameKind::Label);
      return add_words({"never", "possible", "ends", "forall"});
    }
    if (last == "." && !has("forall") && !has("exists"))
      return add(names_[NameKind::Type].contains(std::string(back(2))) ? NameKind::Member : NameKind::Field);
    if ((last == ":" && !has("?")) || (last == "<" && one_of(back(2), {"list", "set", "map"}))) {
      add(NameKind::Type);
      return add_words({"int", "real", "bool", "string", "unit", "list", "set", "map"});
    }
    if (std::ranges::count(before_, "{") == std::ranges::count(before_, "}") && statement.empty())
      return add_words({"global", "local", "protocol", "aux", "const", "type", "enum", "record", "function",
                        "injective", "import", "module", "network"});
    if (starts_statement()) {
      add(NameKind::Label);
      return add_words({"choice", "rec", "continue", "do", "let", "assert", "property", "par", "foreach", "or", "and"});
    }
    for (const NameKind kind : {NameKind::Variable, NameKind::Constant, NameKind::Member, NameKind::Function})
      add(kind);
    return add_words({"from",   "to",    "at",    "role",  "true",       "false",    "not",      "in",     "forall",
                      "exists", "where", "needs", "leads", "after",      "len",      "min",      "max",    "abs",
                      "floor",  "ceil",  "count", "old",   "startsWith", "endsWith", "contains", "matches"});
  }

 private:
  std::string_view back(std::size_t steps) const {
    return steps <= before_.size() ? before_[before_.size() - steps] : "";
  }

  // The brace of a refinement touches its sort, which follows a colon.
  bool starts_statement() const {
    if (back(1) == "{")
      return back(3) != ":" && back(2) != ">" &&
             (is_letter(back(2).empty() ? ' ' : back(2)[0]) || one_of(back(2), {")", "]", "\"", "'"}));
    return back(1) == ";" || back(1) == "}" || (one_of(back(1), {"\"", "'"}) && back(2) != "@");
  }

  void gather(const std::vector<std::string_view>& words, bool in_protocol) {
    for (std::size_t i = 1; i < words.size(); ++i) {
      if (!is_letter(words[i][0])) continue;
      const std::string_view keyword = words[i - 1];
      const std::string_view next = i + 1 < words.size() ? words[i + 1] : "";
      const auto note = [&](NameKind kind) { names_[kind].emplace(words[i]); };
      if (in_protocol) {
        if (keyword == "role" || keyword == "self" || (keyword == "at" && i == 2)) note(NameKind::Role);
        if (keyword == "rec") note(NameKind::Loop);
        if (keyword == "let" || (one_of(keyword, {"(", ",", "["}) && one_of(next, {":", "=", "<"})))
          note(NameKind::Variable);
      } else {
        if (keyword == "protocol") note(NameKind::Protocol);
        if (keyword == "const") note(NameKind::Constant);
        if (keyword == "function") note(NameKind::Function);
        if (one_of(keyword, {"type", "enum", "record"})) note(NameKind::Type);
      }
    }
  }

  // The numbers are LSP's kinds of item.
  Json add(NameKind kind) {
    static const std::map<NameKind, std::pair<int, const char*>> looks{
        {NameKind::Variable, {6, "variable"}},  {NameKind::Role, {7, "role"}},
        {NameKind::Loop, {18, "loop"}},         {NameKind::Label, {23, "message"}},
        {NameKind::Protocol, {8, "protocol"}},  {NameKind::Type, {22, "type"}},
        {NameKind::Constant, {21, "constant"}}, {NameKind::Function, {3, "function"}},
        {NameKind::Member, {20, "member"}},     {NameKind::Field, {5, "field"}}};
    for (const std::string& name : names_[kind])
      items_.push_back({{"label", name}, {"kind", looks.at(kind).first}, {"detail", looks.at(kind).second}});
    return items_;
  }

  Json add_words(std::initializer_list<const char*> words) {
    constexpr int kKeyword = 14;
    for (const char* word : words) items_.push_back({{"label", word}, {"kind", kKeyword}});
    return items_;
  }

  std::uint32_t offset_;
  std::vector<std::string_view> before_;
  std::size_t own_protocol_ = 0;  // the first of those that is in the protocol being typed
  std::vector<DocumentPointer> modules_;
  std::map<NameKind, std::set<std::string>> names_;
  Json items_ = Json::array();
};

}  // namespace

Json completion(const Workspace& workspace, const Json& parameters) {
  const DocumentPointer document = workspace.document_in(parameters);
  return Completer(workspace, *document, offset_of(document->source(), parameters.at("position"))).run();
}

}  // namespace pavane::lsp
