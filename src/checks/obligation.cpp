#include "checks/obligation.hpp"

#include <algorithm>

namespace pavane {

std::string_view to_string(Kind kind) { return std::ranges::find(kKinds, kind, &KindInfo::kind)->name; }

std::string_view to_string(Verdict verdict) {
  return verdict == Verdict::Holds ? "holds" : verdict == Verdict::Fails ? "fails" : "unknown";
}

std::string_view to_string(ProtocolVerdict verdict) {
  return verdict == ProtocolVerdict::Verified   ? "verified"
         : verdict == ProtocolVerdict::Violated ? "violated"
                                                : "unknown";
}

std::string_view to_string(Severity severity) { return severity == Severity::Error ? "error" : "warning"; }

std::optional<Kind> kind_named(std::string_view name) {
  for (const KindInfo& info : kKinds) {
    if (info.name == name) return info.kind;
  }
  return std::nullopt;
}

ProtocolVerdict ProtocolReport::verdict() const {
  auto worst = ProtocolVerdict::Verified;
  for (const Obligation& obligation : obligations) {
    if (obligation.severity != Severity::Error) continue;
    if (obligation.verdict == Verdict::Fails) return ProtocolVerdict::Violated;
    if (obligation.verdict == Verdict::Unknown) worst = ProtocolVerdict::Unknown;
  }
  return worst;
}

}  // namespace pavane
