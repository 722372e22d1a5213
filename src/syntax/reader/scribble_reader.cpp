// Reads the rules of ScribbleParser.g4.
#include <fmt/core.h>

#include "support/spelling.hpp"
#include "syntax/parse.hpp"
#include "syntax/reader/allow_comments.hpp"
#include "syntax/reader/declaration_reader.hpp"
#include "syntax/reader/property_reader.hpp"

namespace pavane {
namespace reader {
namespace {

ast::GenericKind generic_kind(const antlr4::Token* keyword) {
  return keyword->getType() == Grammar::SIG ? ast::GenericKind::Signature : ast::GenericKind::Type;
}

ast::LoopState read_state(const ExpressionReader& read, const Grammar::StateAnnotationContext& rule) {
  ast::LoopState state;
  for (const auto* located : rule.groups) read.parameters(located->group, read.optional_name(located->location), state);
  if (rule.invariant != nullptr) state.invariant = read.expression(rule.invariant);
  read.measure(rule.falling, state);
  return state;
}

std::vector<ast::ArgumentGroup> read_arguments(const ExpressionReader& read,
                                               const Grammar::ArgumentAnnotationContext& rule) {
  std::vector<ast::ArgumentGroup> groups;
  groups.reserve(rule.groups.size());
  for (const auto* located : rule.groups) {
    groups.push_back({read.optional_name(located->location), read.arguments(located->group)});
  }
  return groups;
}

ast::Expression read_assertion(const ExpressionReader& read, const Grammar::WholeExpressionContext& rule) {
  return read.expression(rule.value);
}

class ScribbleReader {
 public:
  explicit ScribbleReader(const ExpressionReader& read)
      : read_(read), tokens_(read.tokens), allow_(tokens_, Grammar::DIRECTIVE, read.log) {}

  ast::Module module(const Grammar::ScribbleFileContext& rule) {
    ast::Module read{tokens_.excerpt().file()};
    for (const Lexeme& hidden : tokens_.hidden()) {
      if (hidden.getType() == Grammar::PRAGMAS) add_pragmas(hidden, read.pragmas);
    }
    for (const auto* item : rule.items) declare(*item, read);
    read.allowed = allow_.finish();
    return read;
  }

  ast::Module bare_local(const Grammar::BareBodyContext& rule, ast::Protocol header) {
    self_ = header.self;
    header.body = block(rule.statements, {0, static_cast<std::uint32_t>(tokens_.excerpt().text().size())});
    return {.file = tokens_.excerpt().file(), .locals = {std::move(header)}, .allowed = allow_.finish()};
  }

 private:
  void error(ByteRange range, std::string message, std::string hint) const {
    read_.log.error(tokens_.span(range), std::move(message), std::move(hint));
  }

  void expect_local(ByteRange range, std::string_view form, std::string hint) const {
    if (!self_) error(range, fmt::format("{} belongs in a local protocol", form), std::move(hint));
  }

  void declare(const Grammar::DeclarationContext& rule, ast::Module& module) {
    const auto set_once = [&](std::optional<ast::Name>& name, const antlr4::ParserRuleContext* written,
                              const char* message) {
      if (name) read_.log.error(tokens_.span(tokens_.range(written)), message);
      name = tokens_.name(written);
    };
    if (rule.moduleName != nullptr) {
      set_once(module.name, rule.moduleName, "a file holds only one module");
    } else if (rule.networkName != nullptr) {
      set_once(module.network, rule.networkName, "a file states only one network");
    } else if (rule.imported != nullptr) {
      module.imports.push_back({tokens_.name(rule.imported), read_.optional_name(rule.alias)});
    } else if (rule.asProtocol != nullptr && tokens_.excerpt().text().size() != module.file->text().size()) {
      read_.log.error(tokens_.span(tokens_.range(rule.start)), "an attribute cannot declare a protocol");
    } else if (rule.asProtocol != nullptr) {
      ast::Protocol read = protocol(*rule.asProtocol);
      (read.self ? module.locals : module.protocols).push_back(std::move(read));
    } else {
      module.declarations.push_back(read_declaration(read_, rule));
    }
  }

  // A pragma may have a value, after a colon; none that Pavane heeds does.
  void add_pragmas(const Lexeme& token, std::vector<ast::Name>& pragmas) const {
    constexpr std::string_view kBetween = "(*#), \t\n";
    const std::string text = ascii_shadow(tokens_.text(&token));
    for (std::size_t at = text.find_first_not_of(kBetween); at != std::string::npos;) {
      std::size_t end = text.find_first_of(":(*#), \t\n", at);
      const std::size_t begin = token.getStartIndex() + at;
      if (end > at) {
        pragmas.push_back({std::string(tokens_.text(&token).substr(at, end - at)),
                           tokens_.excerpt().locate(begin, begin + end - at)});
      } else {
        end = text.find_first_of(",#", at);
      }
      at = text.find_first_not_of(kBetween, end);
    }
  }

  // After an error, or if there is no annotation, the result is empty.
  template <typename Rule, typename Read>
  auto annotation(const antlr4::Token* token, Rule* (Grammar::*rule)(), Read read) const {
    using Tree = std::invoke_result_t<Read, const ExpressionReader&, const Rule&>;
    if (token == nullptr || read_.log.full()) return Tree{};
    ByteRange inside = tokens_.range(token);
    inside.begin += static_cast<std::uint32_t>(tokens_.text(token).find_first_of("\"'")) + 1;
    --inside.end;
    const Excerpt text = Excerpt::of_annotation(tokens_.excerpt().file(), inside);
    return read_excerpt(text, Language::Annotation, rule, read_.log, read).value_or(Tree{});
  }

  ast::Protocol protocol(const Grammar::ProtocolDeclarationContext& rule) {
    allow_.offer(rule);
    ast::Protocol read{tokens_.name(rule.title)};
    read.auxiliary = std::ranges::count(rule.modifiers, Grammar::AUX, &antlr4::Token::getType) > 0;
    read.is_explicit = std::ranges::count(rule.modifiers, Grammar::EXPLICIT, &antlr4::Token::getType) > 0;
    for (const auto* generic : rule.generics)
      read.generics.push_back({generic_kind(generic->kind), tokens_.name(generic->title)});
    read.roles = roles(rule.roles);
    read_local_header(rule, read);
    read.state = annotation(rule.state, &Grammar::stateAnnotation, read_state);
    read.body = block(*rule.body);
    read.header_size = read.body.range.begin - read.name.range.begin;
    return read;
  }

  // `P at A(role B)`, `P_A(self A, role B)`, or only by its name, `P_A(role A, role B)`.
  void read_local_header(const Grammar::ProtocolDeclarationContext& rule, ast::Protocol& read) {
    std::vector<ast::Name> selves;
    if (rule.player != nullptr) selves.push_back(read_.indexed(rule.player));
    for (std::size_t i = 0; i < rule.parts.size(); ++i) {
      if (rule.parts[i]->getType() == Grammar::SELF) selves.push_back(read.roles[i].name);
    }
    for (const auto* origin : rule.origins) {
      if (read.projects) error(tokens_.range(origin), "a local protocol projects only one global protocol", "");
      read.projects = tokens_.name(origin->projected);
    }
    self_.reset();
    if (rule.level == nullptr || rule.level->getType() != Grammar::LOCAL) {
      const char* const hint = "write 'local protocol', or leave this out";
      if (!selves.empty()) expect_local(selves[0].range, "a role of its own, by 'at' or 'self',", hint);
      if (read.projects) expect_local(tokens_.range(rule.origins[0]), "'projects'", hint);
      return;
    }
    for (const ast::Role& role : read.roles) {
      if (selves.empty() && read.name.text.ends_with("_" + role.name.text)) selves.push_back(role.name);
    }
    if (selves.empty()) {
      error(read.name.range, "a local protocol has to say whose it is",
            fmt::format("write 'local protocol {} at ROLE(...)', or 'self ROLE' among its roles", read.name.text));
      selves.push_back({std::string(ast::kHole), read.name.range});
    }
    for (const ast::Name& other : selves) {
      if (other.text != selves[0].text)
        error(other.range, fmt::format("this is already the local protocol of {}", in_quotes(selves[0].text)),
              "the others are declared by 'role'");
    }
    read.self = self_ = selves[0];
    read.self_is_unlisted = std::ranges::none_of(read.roles, [&](const ast::Role& role) {
      return role.name.text == self_->text || (role.alias && role.alias->text == self_->text);
    });
    if (read.self_is_unlisted) read.roles.insert(read.roles.begin(), {*self_});
  }

  // The end of a message that a local protocol leaves out. It is placed at the word that stands for it.
  ast::Name own_end(ByteRange range) const {
    ast::Name name = self_.value_or(ast::Name());
    name.range = range;
    return name;
  }

  std::vector<ast::Role> roles(const std::vector<Grammar::AliasedRoleContext*>& rules) const {
    std::vector<ast::Role> all;
    all.reserve(rules.size());
    for (const auto* rule : rules) all.push_back({read_.indexed(rule->title), read_.optional_name(rule->alias)});
    return all;
  }

  ast::Block block(const Grammar::BlockContext& rule) {
    allow_.offer(rule);
    return block(rule.statements, tokens_.range(&rule));
  }

  ast::Block block(const std::vector<Grammar::StatementContext*>& rules, ByteRange range) {
    ast::Block read{{}, range};
    read.statements.reserve(rules.size());
    for (const auto* rule : rules) {
      if (rule->asEnding == nullptr) {
        statement(*rule, read.statements.emplace_back());
        continue;
      }
      read.ending = tokens_.range(rule);
      expect_local(*read.ending, "'end'", "leave it out: a branch that has no 'continue' leaves the loop");
    }
    return read;
  }

  void statement(const Grammar::StatementContext& rule, ast::Statement& read) {
    allow_.offer(rule);
    const antlr4::Token* last = rule.stop;
    if (const auto* choice = rule.asChoice) {
      last = choice->chooser->stop;
      auto& branches = read.form.emplace<ast::Choice>(ast::Choice{read_.indexed(choice->chooser)}).branches;
      for (const auto* branch : choice->branches) branches.push_back(block(*branch));
    } else if (const auto* recursion = rule.asRecursion) {
      last = tokens_.get(recursion->body->start->getTokenIndex() - 1);
      read.form = ast::Recursion{tokens_.name(recursion->loop), loop_state(*recursion), block(*recursion->body)};
    } else if (const auto* parallel = rule.asParallel) {
      last = rule.start;
      auto& arms = read.form.emplace<ast::Parallel>().arms;
      for (const auto* arm : parallel->arms) arms.push_back(block(*arm));
    } else if (const auto* repetition = rule.asRepetition) {
      last = repetition->range->stop;
      read.form = ast::Repetition{repetition->kind->getType() == Grammar::PAR, tokens_.name(repetition->variable),
                                  read_.expression(repetition->range), block(*repetition->body)};
    } else if (const auto* parting = rule.asParting) {
      const bool has_both = parting->roles.size() == 2;
      read.form = ast::Disconnect{has_both ? read_.indexed(parting->roles[0]) : own_end(tokens_.range(rule.start)),
                                  read_.indexed(parting->roles.back())};
    } else if (const auto* unseen = rule.asUnseen) {
      const ByteRange range = tokens_.range(unseen);
      expect_local(range, "'(silent)'", "write the message that carries the value");
      read.form =
          ast::Message{.signature = {{}, true, {read_.binding(unseen->sort, tokens_.name(unseen->variable))}, range},
                       .unseen = true};
    } else if (rule.asContinue != nullptr) {
      read.form = continuation(*rule.asContinue);
    } else if (rule.asCall != nullptr) {
      read.form = call(*rule.asCall);
    } else if (rule.asDefinition != nullptr) {
      read.form = read_.let(*rule.asDefinition);
    } else if (rule.asClaim != nullptr) {
      read.form = ast::Assert{read_.expression(rule.asClaim->condition)};
    } else if (rule.asProperty != nullptr) {
      read.form = std::make_shared<const ast::Property>(read_property(read_, *rule.asProperty));
    } else {
      read.form = message(*rule.asMessage);
    }
    read.own_size = tokens_.range(rule.start, last).size();
    while (last->getType() == Grammar::ANNOTATION || last->getType() == Grammar::SEMICOLON)
      last = tokens_.get(last->getTokenIndex() - 1);
    read.range = tokens_.range(rule.start, last);
  }

  ast::LoopState loop_state(const Grammar::RecursionContext& rule) const {
    ast::LoopState state = annotation(rule.state, &Grammar::stateAnnotation, read_state);
    for (const auto* group : rule.groups) read_.parameters(group, std::nullopt, state, self_.has_value());
    read_.measure(rule.falling, state);
    return state;
  }

  ast::Continue continuation(const Grammar::ContinuationContext& rule) const {
    ast::Continue read{tokens_.name(rule.loop), read_.arguments(rule.groups)};
    std::ranges::move(annotation(rule.state, &Grammar::argumentAnnotation, read_arguments),
                      std::back_inserter(read.arguments));
    return read;
  }

  ast::Call call(const Grammar::CallContext& rule) const {
    ast::Call read{tokens_.name(rule.callee),
                   {},
                   roles(rule.roles),
                   annotation(rule.state, &Grammar::argumentAnnotation, read_arguments)};
    for (const auto* generic : rule.generics) read.generics.push_back(read_.signature(generic));
    return read;
  }

  ast::Message message(const Grammar::MessageContext& rule) const {
    const ByteRange keyword = tokens_.range(rule.kind);
    const std::size_t kind = rule.kind->getType();
    ast::Message read{
        rule.label != nullptr ? read_.signature(rule.label) : ast::Signature{{"connect", keyword}, true, {}, keyword},
        rule.sender != nullptr ? read_.indexed(rule.sender) : own_end(keyword),
        read_.indexed(rule.receivers),
        {},
        kind != Grammar::FROM && kind != Grammar::TO};
    if (read.receivers.empty()) {
      read.receivers.push_back(own_end(keyword));
      if (kind == Grammar::CONNECT) std::swap(read.sender, read.receivers[0]);
    }
    for (const auto* token : rule.assertions)
      read.assertions.push_back(annotation(token, &Grammar::wholeExpression, read_assertion));
    return read;
  }

  const ExpressionReader& read_;
  const Tokens& tokens_;
  AllowComments allow_;
  std::optional<ast::Name> self_;  // in a local protocol
};

}  // namespace
}  // namespace reader

bool has_protocol_extension(const std::filesystem::path& path) {
  constexpr std::array<std::string_view, 6> kExtensions{".scr", ".nuscr", ".spr", ".scribble", ".dot", ".gv"};
  return std::ranges::count(kExtensions, lower_case(path.extension().string())) > 0;
}

bool is_bare_local(const SourcePointer& file) {
  const Excerpt text(file);
  DiagnosticLog unheard;
  reader::ScribbleParsing parsing(text, reader::Language::Scribble, unheard);
  bool bare = false;
  parsing.observe([&](antlr4::Parser& /*parser*/) {
    // A label may be the keyword of a declaration, and a misspelt keyword is no label.
    const reader::Tokens& tokens = parsing.tokens();
    const auto is = [&](std::size_t index, std::initializer_list<std::string_view> words) {
      return std::ranges::count(words, tokens.text(index)) > 0;
    };
    bare = is(0, {"(", "rec", "choice", "par", "foreach", "let", "end"}) ||
           is(1, {"(", ".", "from", "to", "accept", "request"});
    throw reader::ParseAbandoned{};
  });
  parsing.run(&reader::Grammar::bareBody);
  return bare;
}

std::optional<ast::Module> parse_bare_local(const SourcePointer& file, ast::Protocol header, DiagnosticLog& log) {
  return read_excerpt(Excerpt(file), reader::Language::Scribble, &reader::Grammar::bareBody, log,
                      [&](const auto& read, const auto& rule) {
                        return reader::ScribbleReader(read).bare_local(rule, std::move(header));
                      });
}

std::optional<ast::Module> parse_scribble(const Excerpt& text, DiagnosticLog& log) {
  return read_excerpt(text, reader::Language::Scribble, &reader::Grammar::scribbleFile, log,
                      [](const auto& read, const auto& rule) { return reader::ScribbleReader(read).module(rule); });
}

}  // namespace pavane
