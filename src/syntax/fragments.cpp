#include "syntax/fragments.hpp"

#include <algorithm>

#include "syntax/decode.hpp"
#include "syntax/parse.hpp"
#include "syntax/typing.hpp"

namespace pavane {
namespace {

class FragmentReader {
 public:
  FragmentReader(const std::string& text, FragmentScope scope)
      : scope_(std::move(scope)),
        setting_{decode_source("<input>", text, log_), scope_.declarations ? &scope_.declarations->shown : nullptr},
        typing_(setting_,
                {[this](const std::string& name) { return find(name); },
                 [this](const ast::Name& name, const Setting& /*setting*/) { return missing(name); },
                 {},
                 [this](const std::string& name) { return is_family(name); }},
                log_) {}

  // `check` is given this reader and the tree that `parse` makes. Its result counts only if nothing was logged.
  template <typename Value, typename Parse, typename Check>
  Fragment<Value> read(Parse parse, Check check) {
    std::optional<Value> value;
    if (log_.error_count() == 0) {
      if (const auto tree = parse(Excerpt(setting_.file), log_)) value = std::invoke(check, *this, *tree);
    }
    if (log_.error_count() > 0 || log_.has_mended()) value.reset();
    return {std::move(value), log_.sorted(setting_.file)};
  }

  Term term(const ast::Expression& expression, const Sort* hint = nullptr) {
    return typing_.term(expression, hint).value_or(Term());
  }
  Term assertion(const ast::Expression& expression) { return typing_.assertion(expression).value_or(Term()); }

  Declaration declaration(const std::vector<ast::Binding>& bindings) {
    std::vector<Variable> variables = declare_variables(bindings, setting_, log_);
    std::vector<Term> refinements(bindings.size());
    for (std::size_t i = 0; i < bindings.size(); ++i) {
      if (bindings[i].value) refinements[i] = given(bindings[i], variables[i]);
      scope_.variables.push_back(variables[i]);
    }
    for (std::size_t i = 0; i < bindings.size(); ++i)
      refinements[i] = conjoin({refinements[i], typing_.refinement(bindings[i], variables[i]).value_or(Term())});
    return {std::move(variables), conjoin(refinements)};
  }

  WrittenLabel label(const ast::EdgeLabel& tree) {
    const auto* message = std::get_if<ast::Message>(&tree.steps.front().form);
    if (message == nullptr) {
      log_.error(setting_.span(tree.steps.front().range), "expected an interaction",
                 "a label reads 'A -> B: m(x: int{x > 0})'");
      return {};
    }
    const ast::Name& receiver = message->receivers.front();
    if (receiver.text == message->sender.text)
      log_.error(setting_.span(receiver.range), in_quotes(receiver.text) + " cannot send to itself");
    auto [payload, formula] = declaration(message->signature.payload);
    for (const ast::Expression& written : message->assertions) formula = conjoin({formula, assertion(written)});
    return {message->sender.text, receiver.text, message->signature.tag.text, std::move(payload), formula};
  }

 private:
  // That a field has its value, from which it may take its sort.
  Term given(const ast::Binding& binding, Variable& variable) {
    const auto value =
        binding.sort.text.empty() ? typing_.term(*binding.value) : typing_.value_for(*binding.value, variable, "field");
    if (!value) return {};
    variable.sort = value->sort();
    if (mentions(*value, variable.name)) {
      log_.error(setting_.span(binding.value->range), "here a field cannot have the name of a variable in its value",
                 "give the field another name");
    }
    return equal(Term::variable(variable), *value);
  }

  std::optional<Term> find(const std::string& name) const {
    const auto& variables = scope_.variables;
    const auto found =
        std::find_if(variables.rbegin(), variables.rend(), [&](const Variable& v) { return v.name == name; });
    return found == variables.rend() ? std::nullopt : std::optional(Term::variable(*found));
  }

  bool is_family(const std::string& name) const {
    return std::ranges::any_of(scope_.variables, [&](const Variable& v) { return v.name.starts_with(name + '['); });
  }

  std::optional<Term> missing(const ast::Name& name) {
    const auto& variables = scope_.variables;
    if (scope_.otherwise) return Term::variable({name.text, *scope_.otherwise});
    std::vector<std::string> names;
    names.reserve(variables.size());
    for (const Variable& variable : variables) names.push_back(variable.name);
    log_.error(setting_.span(name.range), "unknown variable " + in_quotes(name.text),
               suggest_variable(name.text, setting_.values_among(names)));
    return std::nullopt;
  }

  DiagnosticLog log_;
  FragmentScope scope_;
  Setting setting_;
  Typing typing_;
};

}  // namespace

Fragment<Term> read_term(const std::string& text, const FragmentScope& scope, const Sort* hint) {
  return FragmentReader(text, scope)
      .read<Term>(parse_expression,
                  [&](FragmentReader& reader, const ast::Expression& tree) { return reader.term(tree, hint); });
}

Fragment<Term> read_assertion(const std::string& text, const FragmentScope& scope) {
  return FragmentReader(text, scope).read<Term>(parse_expression, &FragmentReader::assertion);
}

Fragment<Declaration> read_declaration(const std::string& text, const FragmentScope& scope) {
  return FragmentReader(text, scope).read<Declaration>(parse_bindings, &FragmentReader::declaration);
}

Fragment<WrittenLabel> read_label(const std::string& text, const FragmentScope& scope) {
  return FragmentReader(text, scope).read<WrittenLabel>(parse_edge_label, &FragmentReader::label);
}

}  // namespace pavane
