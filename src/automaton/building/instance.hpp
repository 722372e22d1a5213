#pragma once

#include <unordered_map>

#include "automaton/building/draft.hpp"
#include "syntax/modules.hpp"

namespace pavane::building {

// A signature, and what the names in it mean.
struct BoundSignature {
  const ast::Signature* signature = nullptr;
  const Setting* setting = nullptr;
  std::string_view tag;
};

// A protocol with its roles and parameters filled in: one copy that `do` makes of it.
class Instance {
 public:
  // The protocol by itself. Its roles become the draft's.
  Instance(const Module& module, const ast::Protocol& protocol, Draft& draft, DiagnosticLog& log);
  // As `call` in `caller` fills it in, or nothing after an error.
  static std::optional<Instance> called(const Instance& caller, const ast::Call& call, Place place, Draft& draft,
                                        DiagnosticLog& log);

  const ast::Protocol& protocol() const { return *protocol_; }
  const Setting& setting() const { return *setting_; }
  // Equal for the instances of one protocol that behave alike.
  const std::string& key() const { return key_; }

  std::optional<RoleId> find_role(std::string_view name) const;
  std::optional<RoleId> role(const ast::Name& name, DiagnosticLog& log) const;  // logs an error if there is none
  std::map<std::string, RoleId> roles() const { return {roles_.begin(), roles_.end()}; }
  BoundSignature signature(const ast::Signature& written) const;

 private:
  using Types = decltype(Setting::types);

  explicit Instance(Module::Callee callee) : module_(callee.module), protocol_(callee.protocol) {}
  void bind_roles(const std::vector<RoleId>& roles, DiagnosticLog& log);
  void bind_types(Types types, Draft& draft);
  void bind_generics(const Instance& caller, const ast::Call& call, Draft& draft, DiagnosticLog& log);

  const Module* module_;
  const ast::Protocol* protocol_;
  const Setting* setting_ = nullptr;
  std::shared_ptr<const CallSite> called_from_;
  std::unordered_map<std::string_view, RoleId> roles_;
  std::unordered_map<std::string_view, BoundSignature> signatures_;
  std::string key_;
};

}  // namespace pavane::building
