// A client of the installed library: it checks a file's protocols, and projects them on each role.
#include <iostream>
#include <pavane/pavane.hpp>

namespace api = pavane::api;

void describe(const api::Protocol& protocol) {
  const api::Report report = api::check(protocol);
  std::cout << protocol.name() << (report.verdict == api::Verdict::Verified ? " is verified\n" : " is not verified\n");
  for (const api::Obligation& obligation : report.obligations) {
    if (obligation.verdict != api::Obligation::Verdict::Fails) continue;
    std::cout << obligation.kind << " fails on line " << obligation.location.line << "\n";
    for (const api::Trace& trace : obligation.traces) {
      for (const api::Step& step : trace.steps) {
        for (const api::Binding& binding : step.values)
          std::cout << "  " << binding.name << " = " << binding.value << "\n";
      }
    }
  }
  for (const std::string& role : protocol.roles()) {
    const api::LocalMachine machine = api::project(protocol, role);
    std::cout << role << ": " << machine.states.size() << " states, " << machine.transitions.size() << " transitions\n";
  }
}

int main(int count, char** arguments) try {
  if (count != 2) return 2;
  const api::Loaded loaded = api::load_file(arguments[1]);
  for (const api::Diagnostic& diagnostic : loaded.diagnostics) {
    std::cout << "line " << diagnostic.location.line << ": " << diagnostic.message << "\n";
  }
  for (const api::Protocol& protocol : loaded.protocols) describe(protocol);
  return loaded.ok ? 0 : 2;
} catch (const std::exception& error) {
  std::cerr << error.what() << "\n";
  return 3;
}
