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

// For each of the callee's roles, the argument that plays it: the one that says so with `as`, or else the next.
std::vector<std::size_t> order_of_arguments(const std::vector<ast::Role>& arguments, const ast::Protocol& callee,
                                            const Setting& setting, DiagnosticLog& log) {
  constexpr std::size_t kOpen = SIZE_MAX;
  std::vector<std::size_t> order(callee.roles.size(), kOpen);
  std::vector<std::size_t> unplaced;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const std::optional<ast::Name>& part = arguments[i].alias;
    const auto declared = std::ranges::find_if(callee.roles, [&](const ast::Role& role) {
      return part && (role.name.text == part->text || (role.alias && role.alias->text == part->text));
    });
    const auto position = static_cast<std::size_t>(declared - callee.roles.begin());
    if (position < order.size() && order[position] == kOpen) {
      order[position] = i;
      continue;
    }
    unplaced.push_back(i);
    if (part) {
      log.error(setting.span(part->range),
                position < order.size()
                    ? in_quotes(part->text) + " is played twice"
                    : fmt::format("{} is not a role of {}", in_quotes(part->text), in_quotes(callee.name.text)));
    }
  }
  for (const std::size_t argument : unplaced) *std::ranges::find(order, kOpen) = argument;
  return order;
}

// As opposed to a label that nothing declares.
bool names_a_type(const ast::Name& name, const Module& module, const Setting& setting, DiagnosticLog& log) {
  if (module.declares_signature(name.text)) return false;
  return setting.find_type(name, log) != nullptr || Sort::named(name.text).kind != Sort::Opaque;
}

}  // namespace

Instance::Instance(const Module& module, const ast::Protocol& protocol, Draft& draft, DiagnosticLog& log)
    : Instance({&module, &protocol}) {
  bind_types({}, draft);
  bind_roles(
      [&](std::size_t /*position*/, const std::vector<std::string>& names) {
        std::vector<RoleId> roles(names.size());
        std::iota(roles.begin(), roles.end(), static_cast<RoleId>(draft.parts.roles.size()));
        draft.parts.roles.insert(draft.parts.roles.end(), names.begin(), names.end());
        return roles;
      },
      log);
}

Instance Instance::with_constant(const std::string& name, const Integer& value, Draft& draft) const {
  Instance copy = *this;
  Setting& setting = draft.settings.emplace_back(*setting_);
  setting.constants[name] = Term::integer(value);
  copy.setting_ = &setting;
  return copy;
}

std::optional<Instance> Instance::called(const Instance& caller, const ast::Call& call, Place place, Draft& draft,
                                         DiagnosticLog& log) {
  const std::string& name = call.callee.text;
  const bool local = caller.protocol_->self.has_value();
  const Module::Callee global = caller.module_->find_protocol(name);
  const std::vector<Module::Callee> locals = caller.module_->find_locals(name);
  if (local ? locals.empty() : global.protocol == nullptr) {
    for (const ast::Role& role : call.roles) caller.roles(role.name, log);
    const Span span = caller.setting().span(call.callee.range);
    if (global.protocol != nullptr) {
      log.error(span, fmt::format("a local protocol cannot call the global protocol {}", in_quotes(name)),
                fmt::format("write this role's part of it as 'aux local protocol {} at ROLE(...)'", name));
    } else if (!locals.empty()) {
      log.error(span, fmt::format("a global protocol cannot call the local protocol {}", in_quotes(name)));
    } else {
      log.error(span, "unknown protocol " + in_quotes(name),
                log.full() ? "" : suggest_among(name, caller.module_->protocol_names(local), "protocols"));
    }
    return std::nullopt;
  }
  if (!local) return filled_in(Instance(global), caller, call, place, draft, log);
  // Of the local protocols with this name, it calls the one whose role the caller's own plays.
  for (const Module::Callee& each : locals) {
    DiagnosticLog unheard;
    const auto callee = filled_in(Instance(each), caller, call, place, draft, unheard);
    if (callee && callee->self_ == caller.self_) return filled_in(Instance(each), caller, call, place, draft, log);
  }
  if (filled_in(Instance(locals[0]), caller, call, place, draft, log) && caller.self_) {
    log.error(caller.setting().span(call.callee.range),
              fmt::format("there is no local protocol {} for the part that {} plays here", in_quotes(name),
                          in_quotes(draft.parts.roles[*caller.self_])),
              fmt::format("there is one for {}; is the order of the roles right?",
                          in_quotes(locals[0].protocol->self->text)));
  }
  return std::nullopt;
}

std::optional<Instance> Instance::filled_in(Instance callee, const Instance& caller, const ast::Call& call, Place place,
                                            Draft& draft, DiagnosticLog& log) {
  const std::size_t errors_before = log.error_count();
  std::vector<ast::Role> arguments = call.roles;
  if (callee.protocol_->self_is_unlisted && arguments.size() + 1 == callee.protocol_->roles.size())
    arguments.insert(arguments.begin(), ast::Role{{"self", call.callee.range}});
  const auto fail = [&](const ast::Name& at, std::string message, std::string hint) {
    log.error(caller.setting().span(at.range), std::move(message), std::move(hint));
  };
  std::vector<std::vector<RoleId>> roles;
  std::unordered_set<RoleId> given;
  for (const auto& [name, part] : arguments) {
    if (!std::ranges::all_of(roles.emplace_back(caller.roles(name, log)),
                             [&](RoleId role) { return given.insert(role).second; }))
      fail(name, in_quotes(caller.setting().written(name.range)) + " is given twice",
           "one role cannot play two parts of a protocol");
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
  const std::vector<std::size_t> order = order_of_arguments(arguments, *callee.protocol_, caller.setting(), log);
  callee.bind_roles(
      [&](std::size_t position, const std::vector<std::string>& names) {
        std::vector<RoleId> players = roles[order[position]];
        if (players.size() != names.size()) {
          fail(arguments[order[position]].name,
               fmt::format("{} takes {} here, but is given {}", in_quotes(call.callee.text),
                           count_of(names.size(), "role"), players.size()),
               "a family is given whole, as 'P[*]'");
        }
        players.resize(names.size());
        return players;
      },
      log);
  if (log.error_count() > errors_before) return std::nullopt;
  return callee;
}

void Instance::bind_roles(const Casting& cast, DiagnosticLog& log) {
  Cast roles;
  std::unordered_set<std::string> declared;
  for (std::size_t i = 0; i < protocol_->roles.size(); ++i) {
    const auto& [name, alias] = protocol_->roles[i];
    const std::vector<std::string> names = declared_names(name, *setting_, log);
    const std::vector<RoleId> players = cast(i, names);
    for (const ast::Name* each : {&name, alias && alias->text != name.text ? &*alias : nullptr}) {
      if (each == nullptr) continue;
      if (!declared.insert(each->text).second) {
        log.error(setting_->span(each->range), fmt::format("the role {} is declared twice", in_quotes(each->text)),
                  "rename one of them");
      }
      for (std::size_t member = 0; member < names.size(); ++member)
        roles.emplace(each->text + names[member].substr(name.text.size()), players[member]);
    }
    for (const RoleId role : players) key_ += std::to_string(role) + ',';
  }
  if (const auto& self = protocol_->self) {
    const auto named = roles.find(spelt(*self, *setting_, log));
    if (named != roles.end()) self_ = named->second;
    if (!self_) roles_named(*self, roles, *setting_, "of " + in_quotes(protocol_->name.text), log);
    roles.emplace("self", self_.value_or(0));
  }
  roles_ = std::make_shared<const Cast>(std::move(roles));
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
      if (!given.has_parentheses && !caller.signatures_.contains(given.tag.text) &&
          names_a_type(given.tag, *caller.module_, caller.setting(), log)) {
        log.error(caller.setting().span(given.range),
                  in_quotes(generic.name.text) + " stands for a message, but is given a type",
                  fmt::format("give a message, such as 'm({})'", given.tag.text));
      }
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
  const auto found = roles_->find(std::string(name));
  return found == roles_->end() ? std::nullopt : std::optional(found->second);
}

std::vector<RoleId> Instance::roles(const ast::Name& name, DiagnosticLog& log) const {
  std::vector<RoleId> found = roles_named(name, *roles_, *setting_, "of " + in_quotes(protocol_->name.text), log);
  if (found.empty() && log.full()) throw Refused{};
  return found;
}

std::optional<RoleId> Instance::role(const ast::Name& name, DiagnosticLog& log) const {
  if (name.every && spelt(name, *setting_, log) == ast::kHole) return std::nullopt;
  const std::vector<RoleId> found = roles(name, log);
  return found.empty() ? std::nullopt : std::optional(found[0]);
}

BoundSignature Instance::signature(const ast::Signature& written) const {
  if (written.has_parentheses) return {&written, setting_, written.tag.text};
  const auto found = signatures_.find(written.tag.text);
  return found == signatures_.end() ? BoundSignature{&written, setting_, module_->tag_named(written.tag.text)}
                                    : found->second;
}

}  // namespace pavane::building
