#include "automaton/building/instance.hpp"

#include <fmt/format.h>

#include <numeric>
#include <unordered_set>

namespace pavane::building {
namespace {

std::string key_of(const Type& type) { return type.sort.name() + '{' + to_string(type.refinement) + '}'; }

bool mentions_type(const ast::Binding& binding, std::string_view name);

bool mentions_type(const ast::Expression& expression, std::string_view name) {
  return (expression.bound && mentions_type(*expression.bound, name)) ||
         std::ranges::any_of(expression.operands,
                             [&](const ast::Expression& part) { return mentions_type(part, name); });
}

bool mentions_type(const std::vector<ast::Binding>& bindings, std::string_view name) {
  return std::ranges::any_of(bindings, [&](const ast::Binding& each) { return mentions_type(each, name); });
}

bool mentions_type(const ast::Binding& binding, std::string_view name) {
  return binding.sort.text == name || mentions_type(binding.arguments, name) ||
         (binding.refinement && mentions_type(binding.refinement->formula, name)) ||
         (binding.value && mentions_type(*binding.value, name));
}

}  // namespace

Instance::Instance(const Module& module, const ast::Protocol& protocol, Draft& draft, DiagnosticLog& log)
    : Instance({&module, &protocol}) {
  for (const ast::Name& role : protocol.roles) draft.parts.roles.push_back(role.text);
  std::vector<RoleId> roles(protocol.roles.size());
  std::iota(roles.begin(), roles.end(), 0);
  bind_types({}, draft);
  bind_roles(roles, log);
}

std::optional<Instance> Instance::called(const Instance& caller, const ast::Call& call, Place place, Draft& draft,
                                         DiagnosticLog& log) {
  const std::size_t errors_before = log.error_count();
  const auto fail = [&](const ast::Name& at, std::string message, std::string hint) {
    log.error(caller.setting().span(at.range), std::move(message), std::move(hint));
  };
  std::vector<RoleId> roles;
  std::unordered_set<RoleId> given;
  for (const ast::Name& name : call.roles) {
    const auto role = caller.role(name, log);
    if (role && !given.insert(*role).second)
      fail(name, in_quotes(name.text) + " is given twice", "one role cannot play two parts of a protocol");
    roles.push_back(role.value_or(0));
  }
  Instance callee(caller.module_->find_protocol(call.callee.text));
  if (callee.protocol_ == nullptr) {
    fail(call.callee, "unknown protocol " + in_quotes(call.callee.text),
         log.full() ? "" : suggest_among(call.callee.text, caller.module_->protocol_names(), "protocols"));
    return std::nullopt;
  }
  const auto check_count = [&](std::size_t wanted, std::size_t found, std::string_view noun) {
    if (wanted != found)
      fail(call.callee,
           fmt::format("{} takes {}, but is given {}", in_quotes(call.callee.text), count_of(wanted, noun), found), "");
  };
  check_count(callee.protocol_->roles.size(), roles.size(), "role");
  check_count(callee.protocol_->generics.size(), call.generics.size(), "<...> argument");
  if (log.error_count() > errors_before) return std::nullopt;
  callee.called_from_ = std::make_shared<const CallSite>(CallSite{callee.protocol_->name.text, place.span()});
  callee.bind_generics(caller, call, draft, log);
  callee.bind_roles(roles, log);
  if (log.error_count() > errors_before) return std::nullopt;
  return callee;
}

void Instance::bind_roles(const std::vector<RoleId>& roles, DiagnosticLog& log) {
  for (std::size_t i = 0; i < roles.size(); ++i) {
    const ast::Name& name = protocol_->roles[i];
    if (!roles_.emplace(name.text, roles[i]).second) {
      log.error(setting_->span(name.range), fmt::format("the role {} is declared twice", in_quotes(name.text)),
                "rename one of them");
    }
    key_ += std::to_string(roles[i]) + ',';
  }
}

void Instance::bind_types(Types types, Draft& draft) {
  setting_ =
      &draft.settings.emplace_back(Setting{module_->tree().file, &module_->names(), called_from_, std::move(types)});
}

void Instance::bind_generics(const Instance& caller, const ast::Call& call, Draft& draft, DiagnosticLog& log) {
  Types types;
  for (std::size_t i = 0; i < call.generics.size(); ++i) {
    const ast::Generic& generic = protocol_->generics[i];
    const ast::Signature& given = call.generics[i];
    if (generic.kind == ast::GenericKind::Signature) {
      const BoundSignature bound = signatures_[generic.name.text] = caller.signature(given);
      key_ += fmt::format("{}(", fmt::ptr(bound.signature));
      for (const auto& [name, type] : bound.setting->types) {
        if (mentions_type(bound.signature->payload, name)) key_ += key_of(type) + ',';
      }
    } else if (given.has_parentheses || caller.signatures_.contains(given.tag.text)) {
      log.error(caller.setting().span(given.range),
                in_quotes(generic.name.text) + " stands for a type, but is given a message",
                "give a type, such as int");
    } else {
      const Type* declared = caller.setting().find_type(given.tag, log);
      Type& type = types[generic.name.text] =
          declared != nullptr ? *declared : Type{sort_of({.sort = given.tag}, caller.setting(), log)};
      key_ += key_of(type);
    }
    key_ += ';';
  }
  bind_types(std::move(types), draft);
}

std::optional<RoleId> Instance::find_role(std::string_view name) const {
  const auto found = roles_.find(name);
  return found == roles_.end() ? std::nullopt : std::optional(found->second);
}

std::optional<RoleId> Instance::role(const ast::Name& name, DiagnosticLog& log) const {
  const auto found = find_role(name.text);
  if (!found && !log.full() && name.text != ast::kHole) {
    std::vector<std::string> declared;
    for (const ast::Name& role : protocol_->roles) declared.push_back(role.text);
    log.error(setting_->span(name.range),
              fmt::format("{} is not a role of {}", in_quotes(name.text), in_quotes(protocol_->name.text)),
              suggest_among(name.text, declared, "roles"));
  }
  if (!found && log.full()) throw Refused{};
  return found;
}

BoundSignature Instance::signature(const ast::Signature& written) const {
  if (written.has_parentheses) return {&written, setting_, written.tag.text};
  const auto found = signatures_.find(written.tag.text);
  return found == signatures_.end() ? BoundSignature{&written, setting_, module_->tag_named(written.tag.text)}
                                    : found->second;
}

}  // namespace pavane::building
