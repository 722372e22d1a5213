#include "automaton/building/local_steps.hpp"

#include "syntax/parse.hpp"

namespace pavane::building {
namespace {

LocalHeading heading_of(const ast::Module& module, std::size_t index, const LoadOptions& options) {
  const ast::Protocol& local = module.locals[index];
  const std::string& name = local.name.text;
  LocalHeading heading{index, name, std::string(module.file->text(local.self->range)),
                       span_of(module.file, local.name.range)};
  if (local.projects) {
    const std::string& path = local.projects->text;
    const std::size_t dot = path.rfind('.');
    heading.global_names = {path.substr(dot + 1)};
    if (dot == std::string::npos) return heading;
    std::string qualifier = path.substr(0, dot);
    for (const ast::Import& import : module.imports) {
      if (import.alias && import.alias->text == qualifier) qualifier = import.path.text;
    }
    if (auto file = find_module(module, qualifier, options.import_directories, options.read, heading.global_files))
      heading.global_files = {std::move(*file)};
    return heading;
  }
  if (const std::string suffix = "_" + local.self->text; name.size() > suffix.size() && name.ends_with(suffix))
    heading.global_names.push_back(name.substr(0, name.size() - suffix.size()));
  heading.global_names.push_back(name);
  return heading;
}

// `W[2]` as if it had been read, and any other name as it is.
ast::Name role_named(const std::string& role) {
  const std::size_t bracket = role.find('[');
  if (bracket == std::string::npos) return {role};
  return {role.substr(0, bracket),
          {},
          std::make_shared<const ast::Expression>(ast::Expression{
              .kind = ast::Expression::Integer, .text = role.substr(bracket + 1, role.size() - bracket - 2)})};
}

}  // namespace

std::vector<LocalHeading> local_headings(const ast::Module& module, const LoadOptions& options) {
  std::vector<LocalHeading> headings;
  for (std::size_t index = 0; index < module.locals.size(); ++index) {
    if (!module.locals[index].stands_alone()) continue;
    LocalHeading heading = heading_of(module, index, options);
    if (!options.protocol || *options.protocol == heading.name ||
        std::ranges::count(heading.global_names, *options.protocol) > 0)
      headings.push_back(std::move(heading));
  }
  return headings;
}

std::deque<Module> bare_local_module(const SourcePointer& file, const std::string& role, const Automaton& global,
                                     DiagnosticLog& log) {
  ast::Protocol header{.name = {global.name()}, .self = role_named(role)};
  for (const std::string& each : global.roles()) {
    // The last member of a family declares all of it.
    ast::Name name = role_named(each);
    if (!header.roles.empty() && header.roles.back().name.text == name.text) header.roles.pop_back();
    header.roles.push_back({std::move(name)});
  }
  std::deque<Module> modules;
  if (auto tree = parse_bare_local(file, std::move(header), log)) modules.emplace_back(std::move(*tree), log);
  return modules;
}

void label_connections(Draft& draft, const Automaton& global) {
  const auto has_no_label = [](const Transition& each) {
    return each.interaction && each.interaction->connects && each.interaction->tag.empty() &&
           each.interaction->payload.empty();
  };
  if (std::ranges::any_of(global.transitions(), has_no_label)) return;
  for (Edge& edge : draft.edges) {
    auto* send = std::get_if<Send>(&edge.action);
    if (send != nullptr && send->message->connects && send->tag.empty() && send->payload.empty()) send->tag = "connect";
  }
}

}  // namespace pavane::building
