#include "syntax/names.hpp"

#include <fmt/format.h>

namespace pavane {
namespace {

std::string listed_variables(const std::vector<Variable>& variables) {
  std::vector<std::string> parts;
  parts.reserve(variables.size());
  for (const auto& [name, sort] : variables) parts.push_back(name + ": " + sort.name());
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::string braced(const Term& refinement) { return refinement.is_true() ? "" : "{" + to_string(refinement) + "}"; }

std::string function_line(const Function& function) {
  std::string line = fmt::format("{}function {}({}): {}", function.injective ? "injective " : "", function.name,
                                 listed_variables(function.parameters), function.result.name());
  const Substitution as_it{{function.result_variable().name, Term::variable({"it", function.result})}};
  line += braced(substitute(function.guarantee, as_it));
  return line + (function.body ? " = " + to_string(*function.body) : "") + ";";
}

// The refinement, in terms of the fields, stands on the last of them.
std::string record_line(const Type& type, bool refined) {
  const Term whole = Term::variable({Type::kValue, type.sort});
  const Term by_fields = !refined ? Term() : rewrite(type.refinement, [&](const Term& part) {
    return part.op() == Op::Field && part[0] == whole ? Term::variable(type.sort.fields()[part.field_index()]) : part;
  });
  return fmt::format("record {} {{ {}{} }}", type.sort.name(), listed_variables(type.sort.fields()), braced(by_fields));
}

}  // namespace

const Declared* Namespace::own(Declared::Kind kind, std::string_view name) const {
  const auto found = own_.at(kind).find(name);
  return found == own_.at(kind).end() ? nullptr : found->second;
}

const Declared* Namespace::find(Declared::Kind kind, std::string_view name, const std::function<Span()>& use,
                                DiagnosticLog& log) const {
  const Declared* found = own(kind, name);
  if (const std::size_t dot = name.rfind('.'); dot != std::string_view::npos) {
    const auto module = qualifiers_.find(name.substr(0, dot));
    if (module != qualifiers_.end()) found = module->second->own(kind, name.substr(dot + 1));
  } else if (found == nullptr) {
    for (const Namespace* imported : imports_) {
      const Declared* candidate = imported->own(kind, name);
      if (candidate == nullptr || candidate->external || candidate == found) continue;
      if (found != nullptr) {
        log.mended(use(),
                   fmt::format("{} is declared in both {} and {}", in_quotes(name), in_quotes(found->span.file->path()),
                               in_quotes(candidate->span.file->path())),
                   "put its module's name and a dot before it");
      }
      found = candidate;
    }
  }
  if (found == nullptr && inherited_ != nullptr) return inherited_->find(kind, name, use, log);
  if (found != nullptr && !found->ready && found->resolve) found->resolve(use());
  return found;
}

std::vector<Term> Namespace::members(std::string_view name) const {
  std::vector<Term> found;
  const auto add = [&](const Namespace& names) {
    for (auto [entry, end] = names.members_.equal_range(name); entry != end; ++entry) {
      if (std::ranges::find(found, entry->second) == found.end()) found.push_back(entry->second);
    }
  };
  add(*this);
  for (const Namespace* imported : imports_) add(*imported);
  return found.empty() && inherited_ != nullptr ? inherited_->members(name) : found;
}

Sort Namespace::undeclared_sort(std::string_view name) const {
  const std::size_t dot = name.rfind('.');
  const bool in_module = dot != std::string_view::npos && qualifiers_.contains(name.substr(0, dot));
  if (!in_module && inherited_ != nullptr) return inherited_->undeclared_sort(name);
  return Sort::named(in_module ? name.substr(dot + 1) : name);
}

const Type* Namespace::record(const Sort& sort) const {
  const Declared* found = (everything_ == nullptr ? this : everything_)->own(Declared::OfType, sort.name());
  if (found != nullptr && found->ready && found->type.sort == sort) return &found->type;
  return inherited_ != nullptr ? inherited_->record(sort) : nullptr;
}

std::vector<std::string> Namespace::all(Declared::Kind kind) const {
  std::vector<std::string> names = inherited_ != nullptr ? inherited_->all(kind) : std::vector<std::string>();
  const auto add = [&](const Namespace& module) {
    for (const auto& [name, declared] : module.own_.at(kind)) {
      if (!declared->external) names.push_back(name);
    }
    if (kind != Declared::OfConstant) return;
    for (const auto& member : module.members_) names.push_back(member.first);
  };
  add(*this);
  for (const Namespace* imported : imports_) add(*imported);
  return names;
}

std::vector<std::string> Declarations::lines(bool with_refinements) const {
  std::vector<std::string> lines;
  for (const Declared& declared : all) {
    const Sort& sort = declared.type.sort;
    const Term& value = declared.value;
    if (declared.kind == Declared::OfFunction) {
      lines.push_back(function_line(*declared.function));
    } else if (declared.kind == Declared::OfConstant) {
      lines.push_back(value.is_constant() ? fmt::format("const {}: {} = {};", declared.name, value.sort().name(),
                                                        to_string(value.value()))
                                          : fmt::format("const {} = {};", declared.name, to_string(value)));
    } else if (sort.kind == Sort::Enum && sort.name() == declared.name) {
      lines.push_back(fmt::format("enum {} {{ {} }}", declared.name, fmt::join(sort.members(), ", ")));
    } else if (sort.kind == Sort::Record && sort.name() == declared.name) {
      lines.push_back(record_line(declared.type, with_refinements));
    } else if (with_refinements && sort.name() != declared.name) {
      const Substitution as_it{{Type::kValue, Term::variable({"it", sort})}};
      lines.push_back(fmt::format("type {} = {}{};", declared.name, sort.name(),
                                  braced(substitute(declared.type.refinement, as_it))));
    }
  }
  return lines;
}

}  // namespace pavane
