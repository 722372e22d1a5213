#include "lsp/mentions.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "lsp/variable_groups.hpp"
#include "syntax/parse.hpp"

namespace pavane::lsp {
namespace {

class MentionFinder {
  using enum NameKind;

 public:
  explicit MentionFinder(std::vector<Word> words) : words_(std::move(words)) {}

  std::vector<Mention> run() {
    for (at_ = 0; at_ < words_.size(); ++at_) {
      const Word& word = words_[at_];
      if (word.opens_statement || word.rule == "block") end_statement();
      if (word.opens_statement) begin_statement();
      if (word.is("{", "block")) variables_.open(word.outer == "choice", word.outer == "recursion");
      if (word.is("}", "block")) variables_.close(!beside(1).is("or", "choice"));
      if (word.text == "=" && one_of(word.rule, {"field", "definition", "parameter"})) in_value_ = true;
      if (one_of(word.rule, {"payload", "parameters"})) in_value_ = false;
      if (word.is_name) classify(word);
    }
    end_statement();
    end_declaration();
    finish();
    return std::move(found_);
  }

 private:
  const Word& beside(std::ptrdiff_t step) const {
    static const Word none;
    const std::size_t index = at_ + static_cast<std::size_t>(step);
    return index < words_.size() ? words_[index] : none;
  }

  void begin_statement() {
    statement_begin_ = words_[at_].range.begin;
    if (words_[at_].rule != "declaration" && words_[at_].outer != "declaration") return;
    end_declaration();
    declaration_begin_ = statement_begin_;
    protocol_ = {};
    in_record_ = words_[at_].rule == "recordDeclaration";
    variables_.restart();
  }

  void end_statement() {
    for (; in_statement_ < found_.size(); ++in_statement_)
      found_[in_statement_].statement = {statement_begin_, beside(-1).range.end};
    variables_.end_statement();
    in_value_ = false;
  }

  void end_declaration() {
    for (; in_declaration_ < found_.size(); ++in_declaration_)
      found_[in_declaration_].declaration = {declaration_begin_, beside(-1).range.end};
  }

  void add(std::vector<NameKind> kinds, bool declares = false) {
    const Word& word = words_[at_];
    found_.push_back({word.range, word.text, std::move(kinds), declares,
                      beside(-1).text == "." && beside(-1).rule != "quantifier" && beside(-1).rule == word.rule});
    owners_.push_back(protocol_);
  }

  void bind(VariableGroups::Binder binder) {
    variables_.bind(words_[at_].text, found_.size(), binder);
    add({Variable}, true);
  }

  void use(std::vector<NameKind> otherwise, bool earlier = false) {
    variables_.use(words_[at_].text, found_.size(),
                   earlier     ? VariableGroups::Before
                   : in_value_ ? VariableGroups::InValue
                               : VariableGroups::After);
    add(std::move(otherwise));
  }

  void classify(const Word& word) {
    const std::string_view rule = word.rule;
    const bool qualifies = beside(1).text == "." && beside(1).rule == rule;
    if (rule == "operand") return value();
    if (rule == "binding") return binding(word, qualifies);
    if (rule == "suffix") return beside(-1).text == "." ? member() : add({Field});
    if (rule == "protocolDeclaration" && !protocol_.empty()) return add({Role}, true);
    if (rule == "origin" && !qualifies) return add({Protocol});
    if (rule == "unseen") return bind(VariableGroups::Payload);
    if (rule == "protocolDeclaration") {
      protocol_ = word.text;
      return add({Protocol}, true);
    }
    if (rule == "call" && !qualifies && beside(1).text != ":") {
      called_.insert(callee_ = word.text);
      return add({Protocol});
    }
    if (rule == "aliasedRole") {
      add({Role}, word.outer == "protocolDeclaration");
      if (word.outer == "call" && !word.opens_rule) owners_.back() = callee_;
      return;
    }
    if (one_of(rule, {"parameter", "boundVariable"}) && word.opens_rule)
      return bind(rule == "parameter" ? VariableGroups::Parameter : VariableGroups::Local);
    if (one_of(rule, {"choice", "message", "parting", "parameter", "locatedParameters", "locatedArguments"}))
      return add({Role});
    if (rule == "event") return add({word.opens_rule || beside(-1).text == "." ? Label : Role});
    if (rule == "signature" && !qualifies) return beside(1).text == "(" ? add({Label}, true) : add({Type, Label});
    if (rule == "recursion" || rule == "continuation") return add({Loop}, rule == "recursion");
    if (rule == "definition" || rule == "repetition") return bind(VariableGroups::Let);
    if (rule == "field") return word.opens_rule ? bind(VariableGroups::Payload) : use({Constant}, true);
    if (rule == "argument") {
      variables_.use(word.text, found_.size(), VariableGroups::AsParameter);
      return add({Variable});
    }
    if (rule == "boundVariable" && !qualifies) return add({Type});
    if (rule == "enumDeclaration") return add({beside(-1).opens_statement ? Type : Member}, true);
    if (one_of(rule, {"typeDefinition", "recordDeclaration", "generic"}) ||
        (rule == "typeDeclaration" && beside(-1).text == "as"))
      return add({Type}, true);
    if (rule == "constantDeclaration") return add({Constant}, true);
    if (rule == "functionDeclaration") return add({Function}, true);
    if (rule == "namedProperty") return add({Property}, true);
  }

  void binding(const Word& word, bool qualifies) {
    const bool named = beside(1).is(":", "binding") || beside(1).rule == "subscript" ||
                       (word.opens_rule && beside(1).is("=", "field"));
    if (!named) return qualifies ? void() : add({Type});
    if (word.opens_rule && word.outer == "recordDeclaration") return add({Field}, true);
    bind(word.opens_rule && word.outer == "field" ? VariableGroups::Payload : VariableGroups::Local);
  }

  void value() {
    const auto is_argument_of = [&](std::string_view function) {
      return beside(-1).is("(", "suffix") && beside(-2).text == function;
    };
    if (beside(1).is("(", "suffix")) return add({Function});
    if (beside(1).is("{", "suffix")) return add({Type});
    if (is_argument_of("count") && beside(1).text == "in") return bind(VariableGroups::Local);
    std::vector<NameKind> kinds{Constant, Member, Type};
    if (in_record_) kinds.insert(kinds.begin(), Field);
    use(std::move(kinds), is_argument_of("old"));
  }

  // Whether it is a field is settled when it is known what stands before the dot.
  void member() {
    members_.push_back(found_.size());
    add(beside(1).is("(", "suffix") ? std::vector{Function} : std::vector{Member, Constant, Type, Field});
  }

  void finish() {
    // A called protocol shares its variables with its callers.
    std::set<std::string_view> shared;
    std::set<std::string_view> declared;
    std::set<std::string_view> bound;
    for (std::size_t i = 0; i < found_.size(); ++i) {
      const Mention& mention = found_[i];
      if (mention.declares && !owners_[i].empty() && mention.kinds[0] == Variable) bound.insert(mention.name);
      if (mention.declares && one_of_values(mention.kinds[0])) declared.insert(mention.name);
    }
    for (std::size_t i = 0; i < found_.size(); ++i) {
      const bool loose = variables_.is_loose(i) && !owners_[i].empty() && bound.contains(found_[i].name) &&
                         !declared.contains(found_[i].name);
      if (loose || variables_.is_bound(i)) found_[i].kinds = {Variable};
      if (loose || (found_[i].kinds[0] == Variable && called_.contains(owners_[i]))) shared.insert(found_[i].name);
    }
    std::map<std::string_view, std::size_t> numbers;
    for (std::size_t i = 0; i < found_.size(); ++i) {
      Mention& mention = found_[i];
      if (mention.kinds[0] == Variable) {
        mention.group = shared.contains(mention.name) && !owners_[i].empty() ? SIZE_MAX : variables_.group_of(i);
      } else if (mention.kinds[0] == Role || mention.kinds[0] == Loop || mention.kinds[0] == Property) {
        mention.group = numbers.try_emplace(owners_[i], numbers.size()).first->second;
      }
    }
    for (const std::size_t i : members_) {
      const Mention& owner = found_[i == 0 ? 0 : i - 1];
      const bool follows_value =
          owner.range.end + 1 != found_[i].range.begin || owner.kinds[0] == Variable || owner.kinds[0] == Field;
      if (follows_value) found_[i].kinds = {Field};
    }
  }

  static bool one_of_values(NameKind kind) { return kind == Constant || kind == Member; }

  std::vector<Word> words_;
  std::size_t at_ = 0;
  std::vector<Mention> found_;
  std::vector<std::string_view> owners_;  // by mention: its protocol
  std::vector<std::size_t> members_;      // the mentions that follow a dot
  VariableGroups variables_;
  std::set<std::string_view> called_;
  std::string_view protocol_;
  std::string_view callee_;
  std::uint32_t statement_begin_ = 0;
  std::uint32_t declaration_begin_ = 0;
  std::size_t in_statement_ = 0;  // its first mention
  std::size_t in_declaration_ = 0;
  bool in_value_ = false;
  bool in_record_ = false;
};

}  // namespace

bool is_exported(NameKind kind) {
  using enum NameKind;
  return kind != Variable && kind != Role && kind != Loop && kind != Label && kind != Property;
}

std::vector<Mention> find_mentions(const SourcePointer& file) {
  DiagnosticLog unheard;
  return is_dot(*file) ? std::vector<Mention>() : MentionFinder(read_words(file, Annotated::WordByWord, unheard)).run();
}

}  // namespace pavane::lsp
