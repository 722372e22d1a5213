#include "codegen/typescript/sort_types.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "codegen/typescript/literals.hpp"

namespace pavane::codegen {
namespace {

// What a role's modules declare, import or export, and the global types that they use.
constexpr std::array kTakenTypeNames{"Start",          "AnyState",     "AnyMessage",     "Functions",      "Can",
                                     "Empty",          "End",          "Message",        "Rational",       "Real",
                                     "Received",       "State",        "Conversation",   "Cancellation",   "Refusal",
                                     "CancelledError", "RefusedError", "ContractError",  "StateUsedError", "ClientRole",
                                     "JoinRequest",    "ServeOptions", "ConnectOptions", "HookOptions",    "Limits",
                                     "Outcome",        "Server",       "Shown",          "Views",          "Promise",
                                     "Omit",           "ReadonlySet",  "ReadonlyMap",    "RealAs"};

}  // namespace

bool has_real(const Sort& sort) {
  if (sort.kind == Sort::Record) return std::ranges::any_of(sort.fields(), has_real, &Variable::sort);
  if (!sort.is_collection()) return sort.kind == Sort::Real;
  return has_real(sort.element()) || (sort.kind == Sort::Map && has_real(sort.mapped()));
}

SortTypes::SortTypes(UniqueNames& names, std::set<std::string>& imports) : names_(names), imports_(imports) {
  for (const char* name : kTakenTypeNames) names_.take(name);
}

std::string SortTypes::of(const Sort& sort, Use use) {
  if (use == Use::Read || !has_real(sort)) return with_real(sort, "number");
  return with_real(sort, *imports_.insert(use == Use::Sent ? "Real" : "Rational").first);
}

std::string SortTypes::with_real(const Sort& sort, const std::string& real) {
  switch (sort.kind) {
    case Sort::Unit:
      return "null";
    case Sort::Bool:
      return "boolean";
    case Sort::Int:
      return "number";
    case Sort::Real:
      return real;
    case Sort::String:
    case Sort::Opaque:
      return "string";
    case Sort::List: {
      const std::string element = with_real(sort.element(), real);
      return "readonly " + (sort.element().kind == Sort::List ? "(" + element + ")" : element) + "[]";
    }
    case Sort::Set:
      return "ReadonlySet<" + with_real(sort.element(), real) + ">";
    case Sort::Map: {
      const std::string key = with_real(sort.element(), real);
      return "ReadonlyMap<" + key + ", " + with_real(sort.mapped(), real) + ">";
    }
    case Sort::Enum:
    case Sort::Record:
      break;
  }
  return declared(sort) + (real != "number" && has_real(sort) ? "<" + real + ">" : "");
}

const std::string& SortTypes::declared(const Sort& sort) {
  if (const auto known = declared_.find(sort); known != declared_.end()) return known->second;
  std::string name = pascal_case(sort.name(), "Sort");
  name = names_.take(std::isdigit(static_cast<unsigned char>(name.front())) != 0 ? "Sort" + name : name);
  std::vector<std::string> parts;
  if (sort.kind == Sort::Enum) {
    std::ranges::transform(sort.members(), std::back_inserter(parts), string_literal);
    declarations_ += fmt::format("\nexport type {} = {};\n", name, fmt::join(parts, " | "));
  } else if (sort.fields().empty()) {
    declarations_ += fmt::format("\nexport type {} = {};\n", name, *imports_.insert("Empty").first);
  } else {
    for (const Variable& field : sort.fields())
      parts.push_back(fmt::format("  readonly {}: {};\n", property_name(field.name), with_real(field.sort, "RealAs")));
    declarations_ += fmt::format("\nexport interface {}{} {{\n{}}}\n", name, has_real(sort) ? "<RealAs = number>" : "",
                                 fmt::join(parts, ""));
  }
  return declared_.emplace(sort, std::move(name)).first->second;
}

}  // namespace pavane::codegen
