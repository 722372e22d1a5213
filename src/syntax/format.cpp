// Words and comments become pieces, each of which says what must come before it. They are then set in lines.
#include "syntax/format.hpp"

#include <algorithm>

#include "logic/value.hpp"
#include "syntax/comments.hpp"
#include "syntax/reader/shadow.hpp"
#include "syntax/words.hpp"

namespace pavane {
namespace {

constexpr std::size_t kPageWidth = 120;
constexpr std::size_t kBlockIndent = 2;
constexpr std::size_t kRunOnIndent = 4;

struct Piece {
  // A statement starts a Line. Within one, a comment may force a RunOn.
  enum Before : std::uint8_t { Nothing, Space, RunOn, Line, BlankLine };
  static constexpr int kNoBreak = 1 << 20;

  std::string_view text;
  Before before = Nothing;
  std::size_t level = 0;  // of blocks
  int cost = kNoBreak;    // of breaking a long line before it
  bool comment = false;
};

struct Comment {
  std::string_view text;
  std::size_t line_ends_before = 0;
};

// What lies between two words.
struct Gap {
  std::vector<Comment> comments;
  std::size_t line_ends_after = 0;
};

Gap read_gap(std::string_view text) {
  Gap gap;
  const std::string shadow = reader::ascii_shadow(text);
  for (std::size_t at = 0; at < text.size();) {
    if (shadow[at] != '/' && shadow[at] != '(') {
      gap.line_ends_after += shadow[at++] == '\n' ? 1 : 0;
      continue;
    }
    const std::string_view comment = text.substr(at, comment_size(text.substr(at)));
    gap.comments.push_back(
        {comment.substr(0, comment.find_last_not_of(" \t") + 1), std::exchange(gap.line_ends_after, 0)});
    at += comment.size();
  }
  return gap;
}

bool among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::count(words, word) > 0;
}

bool lists_members(const Word& word) {
  return !word.is_name && among(word.rule, {"enumDeclaration", "recordDeclaration"});
}

// Braces that have a space inside them, unlike those of a refinement or a set.
bool is_roomy(const Word& brace) { return brace.rule == "block" || brace.rule == "suffix" || lists_members(brace); }

// `a.b`, as opposed to the dot of a quantifier or a count.
bool joins_names(const Word& dot, const Word& next) {
  return dot.rule != "quantifier" && (dot.rule != "suffix" || (next.is_name && next.rule == "suffix"));
}

bool has_space(const Word& left, const Word& right, const Word& after) {
  if (left.text == "<" && right.text == ">") return true;  // or they would be one sign
  if (among(right.text, {";", ",", ")", "]", ".."}) || among(left.text, {"(", "[", ".."})) return false;
  if (left.text == "{") return is_roomy(left) && right.text != "}";
  if (right.text == "}") return is_roomy(right);
  if (left.text == ".") return !joins_names(left, right);
  if (right.text == ".") return !joins_names(right, after);
  if (left.rule == "prefix") return left.text == "not";
  if (left.is("=", "field") && left.opens_rule) return false;
  if (left.text == "<" && left.rule != "expression") return false;
  if (left.rule == "expression" || right.rule == "expression" || among(left.text, {",", ":"})) return true;
  if (among(right.text, {"<", ">", "<>"})) return right.is("<", "typeDeclaration");
  if (right.text == "(") return right.rule == "silence" || right.rule == "operand" || right.rule == "binding";
  if (right.text == "[") return among(right.rule, {"operand", "parameters", "arguments"});
  if (right.text == "{") return is_roomy(right) || right.rule == "operand";
  return right.text != ":";
}

// The less, the better a place it is to break a line.
int cost_of_break(const Word& left, const Word& right, int brackets) {
  constexpr int kOfBracket = 10;
  const int own = right.text.starts_with('@') || right.is("from", "message")                                    ? 0
                  : left.text == "," || (!right.is_name && among(right.rule, {"pattern", "events", "measure"})) ? 1
                  : right.rule == "expression" && among(right.text, {"=>", "<=>", "?", ":"})                    ? 2
                  : right.rule == "expression" && among(right.text, {"||", "&&"})                               ? 3
                  : left.text == "." || (left.text == "=" && left.rule != "expression")                         ? 4
                  : right.rule == "expression"                                                                  ? 5
                                               : Piece::kNoBreak;
  return right.is("{", "block") ? Piece::kNoBreak : std::min(own + kOfBracket * brackets, Piece::kNoBreak);
}

class PieceMaker {
 public:
  PieceMaker(const SourceFile& file, const std::vector<Word>& words) : file_(file), words_(words) {}

  std::vector<Piece> run() {
    for (std::size_t i = 0; i < words_.size(); ++i) add_word(i);
    add_comments(gap_before(words_.size()), Piece::Line, false);
    return std::move(pieces_);
  }

 private:
  Gap gap_before(std::size_t i) const {
    const auto end = i < words_.size() ? words_[i].range.begin : static_cast<std::uint32_t>(file_.text().size());
    return read_gap(file_.text({i == 0 ? 0 : words_[i - 1].range.end, end}));
  }

  // An enum or a record has a line for each member if it has a comment, or would not fit on one.
  bool needs_lines(std::size_t opening) const {
    std::size_t width = code_points(words_[opening - 2].text) + code_points(words_[opening - 1].text) + sizeof "  {";
    for (std::size_t i = opening + 1; words_[i - 1].text != "}" || !lists_members(words_[i - 1]); ++i) {
      if (!gap_before(i).comments.empty()) return true;
      width += code_points(words_[i].text) + (has_space(words_[i - 1], words_[i], word_at(i + 1)) ? 1 : 0);
    }
    return width > kPageWidth;
  }

  const Word& word_at(std::size_t i) const { return words_[std::min(i, words_.size() - 1)]; }

  void add_word(std::size_t i) {
    const Word& word = words_[i];
    const Word& last = words_[i == 0 ? 0 : i - 1];
    const Gap gap = gap_before(i);
    const bool closes = word.text == "}" && (word.rule == "block" || (in_member_lines_ && lists_members(word)));
    const bool member = in_member_lines_ && lists_members(last) && among(last.text, {"{", ","});
    const bool empty_block = closes && last.is("{", "block") && gap.comments.empty();
    const bool starts_line = word.opens_statement || member || (closes && !empty_block);
    // Protocols stand apart from whatever is beside them.
    const bool apart =
        i > 0 && level_ == 0 && word.opens_statement && (word.rule == "protocolDeclaration" || last.rule == "block");
    // `} or {` starts a line of its own if a comment parts it from the brace.
    const bool after_block = last.is("}", "block") && !starts_line;
    const Piece::Before line = starts_line || after_block ? Piece::Line : Piece::RunOn;
    const bool commented_above = add_comments(gap, line, apart);

    Piece piece{word.text};
    if (closes) --level_;
    if (starts_line) {
      const bool blank = (apart && !commented_above) || (gap.line_ends_after > 1 && !closes && !at_start_of_block());
      piece.before = blank ? Piece::BlankLine : Piece::Line;
    } else if (!gap.comments.empty()) {
      piece.before = ends_its_line(gap.comments.back().text) ? line : Piece::Space;
    } else if (has_space(last, word, word_at(i + 1))) {
      piece.before = Piece::Space;
      piece.cost = cost_of_break(last, word, brackets_);
    }
    piece.level = level_;
    pieces_.push_back(piece);

    if (word.text == "{" && lists_members(word)) in_member_lines_ = needs_lines(i);
    const bool opens = word.text == "{" && (word.rule == "block" || (in_member_lines_ && lists_members(word)));
    opened_ = opens ? pieces_.size() : opened_;
    if (opens) ++level_;
    if (!opens && among(word.text, {"(", "[", "{"})) ++brackets_;
    if (!closes && among(word.text, {")", "]", "}"})) --brackets_;
    if (closes) in_member_lines_ = false;
  }

  bool at_start_of_block() const {
    return std::all_of(pieces_.begin() + static_cast<std::ptrdiff_t>(opened_), pieces_.end(), [&](const Piece& piece) {
      return opened_ > 0 && piece.comment && piece.before == Piece::Space;
    });
  }

  // A comment that starts a line still does, and any other stays behind what it follows. Returns whether one does.
  bool add_comments(const Gap& gap, Piece::Before line, bool apart) {
    bool own_line = false;
    for (const auto& [text, line_ends] : gap.comments) {
      Piece piece{text, Piece::Space, level_, Piece::kNoBreak, true};
      if (line_ends > 0 || pieces_.empty()) {
        const bool blank = (apart && !own_line) || (line_ends > 1 && !at_start_of_block());
        piece.before = blank && line == Piece::Line ? Piece::BlankLine : line;
        own_line = true;
      }
      pieces_.push_back(piece);
    }
    return own_line;
  }

  const SourceFile& file_;
  const std::vector<Word>& words_;
  std::vector<Piece> pieces_;
  std::size_t level_ = 0;
  std::size_t opened_ = 0;  // the piece after the last brace that opened a block
  int brackets_ = 0;
  bool in_member_lines_ = false;
};

// Where the line that starts at `first` ends. Comments do not count towards its width.
std::size_t end_of_line(const std::vector<Piece>& pieces, std::size_t first, std::size_t width) {
  constexpr std::size_t kShortest = kPageWidth / 4;
  std::optional<std::size_t> best;
  bool best_is_long = false;
  for (std::size_t i = first; i < pieces.size(); ++i) {
    const Piece& piece = pieces[i];
    if (i > first && piece.before >= Piece::RunOn) return i;
    if (i > first && piece.cost < Piece::kNoBreak && (!best || !best_is_long || piece.cost <= pieces[*best].cost)) {
      best = i;
      best_is_long = width >= kShortest;
    }
    if (piece.comment) continue;
    width +=
        code_points(piece.text.substr(0, piece.text.find('\n'))) + (i > first && piece.before == Piece::Space ? 1 : 0);
    if (width > kPageWidth && best) return *best;
  }
  return pieces.size();
}

std::string set_in_lines(const std::vector<Piece>& pieces) {
  std::string text;
  for (std::size_t first = 0; first < pieces.size();) {
    const Piece& head = pieces[first];
    const std::size_t indent = kBlockIndent * head.level + (head.before >= Piece::Line ? 0 : kRunOnIndent);
    if (head.before == Piece::BlankLine && first > 0) text += '\n';
    text.append(indent, ' ');
    const std::size_t end = end_of_line(pieces, first, indent);
    for (std::size_t i = first; i < end; ++i)
      text.append(i > first && pieces[i].before == Piece::Space ? " " : "").append(pieces[i].text);
    text += '\n';
    first = end;
  }
  return text;
}

}  // namespace

std::optional<std::string> format_scribble(const SourcePointer& file, DiagnosticLog& log) {
  const std::vector<Word> words = read_words(file, Annotated::AsOneWord, log);
  if (log.error_count() > 0 || log.has_mended()) return std::nullopt;
  const auto formatted = std::make_shared<const SourceFile>(file->path(), set_in_lines(PieceMaker(*file, words).run()));
  // The same words in the same rules are the same protocol.
  DiagnosticLog again;
  const auto part = [](const Word& word) { return std::tie(word.text, word.rule); };
  if (std::ranges::equal(words, read_words(formatted, Annotated::AsOneWord, again), {}, part, part))
    return formatted->text();
  log.error({file}, "this file cannot be formatted, since it would then be read differently");
  return std::nullopt;
}

}  // namespace pavane
