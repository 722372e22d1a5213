#include "syntax/reader/declaration_reader.hpp"

namespace pavane::reader {

ast::Declaration read_declaration(const ExpressionReader& read, const Grammar::DeclarationContext& rule) {
  using ast::Declaration;
  const Tokens& tokens = read.tokens;
  if (const auto* type = rule.asExternalType) {
    const std::string_view quoted = tokens.text(type->external);
    const ast::Name host{std::string(quoted.substr(1, quoted.size() - 2)), tokens.range(type->external)};
    return {Declaration::External,
            tokens.name(type->alias),
            {.sort = host},
            {},
            false,
            type->kind->getType() == Grammar::SIG};
  }
  if (const auto* type = rule.asType) return {Declaration::Type, tokens.name(type->title), read.binding(type->meaning)};
  if (const auto* constant = rule.asConstant) {
    const ast::Name name = tokens.name(constant->title);
    return {Declaration::Constant, name, read.definition(name, constant->declared, constant->value)};
  }
  if (const auto* record = rule.asRecord)
    return {Declaration::Record, tokens.name(record->title), {}, read.bindings(record->fields)};
  if (const auto* enumeration = rule.asEnum) {
    Declaration declared{Declaration::Enum, tokens.name(enumeration->title)};
    for (const auto* member : enumeration->members) declared.parts.push_back({tokens.name(member)});
    return declared;
  }
  const auto* function = rule.asFunction;
  Declaration declared{Declaration::Function, tokens.name(function->title), read.binding(function->result),
                       read.bindings(function->inputs), function->injective != nullptr};
  if (function->value != nullptr)
    declared.meaning.value = std::make_shared<const ast::Expression>(read.expression(function->value));
  return declared;
}

}  // namespace pavane::reader
