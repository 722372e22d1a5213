#pragma once

#include <unordered_map>

#include "automaton/building/cast.hpp"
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

  // For one copy of the body of a `foreach`.
  Instance with_constant(const std::string& name, const Integer& value, Draft& draft) const;

  const ast::Protocol& protocol() const { return *protocol_; }
  const Setting& setting() const { return *setting_; }
  // Equal for the instances of one protocol that behave alike.
  const std::string& key() const { return key_; }

  std::optional<RoleId> find_role(std::string_view name) const;
  std::optional<RoleId> role(const ast::Name& name, DiagnosticLog& log) const;  // logs an error if there is none
  std::vector<RoleId> roles(const ast::Name& name, DiagnosticLog& log) const;   // likewise; `P[*]` is each member
  std::optional<RoleId> self() const { return self_; }                          // of a local protocol
  const Cast& roles() const { return *roles_; }
  BoundSignature signature(const ast::Signature& written) const;

 private:
  using Types = decltype(Setting::types);

  explicit Instance(Module::Callee callee) : module_(callee.module), protocol_(callee.protocol) {}
  static std::optional<Instance> filled_in(Instance callee, const Instance& caller, const ast::Call& call, Place place,
                                           Draft& draft, DiagnosticLog& log);
  // `cast` gives the roles that play a declared one, with these names.
  using Casting = std::function<std::vector<RoleId>(std::size_t, const std::vector<std::string>&)>;
  void bind_roles(const Casting& cast, DiagnosticLog& log);
  void bind_types(Types types, Draft& draft);
  void bind_generics(const Instance& caller, const ast::Call& call, Draft& draft, DiagnosticLog& log);

  const Module* module_;
  const ast::Protocol* protocol_;
  const Setting* setting_ = nullptr;
  std::shared_ptr<const CallSite> called_from_;
  std::shared_ptr<const Cast> roles_;
  std::unordered_map<std::string_view, BoundSignature> signatures_;
  std::string key_;
  std::optional<RoleId> self_;
};

}  // namespace pavane::building
