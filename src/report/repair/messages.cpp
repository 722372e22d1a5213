#include <fmt/core.h>

#include <set>

#include "report/repair/proposals.hpp"
#include "support/limits/repair.hpp"

namespace pavane::repair {
namespace {

bool receives(const ast::Message& message, const std::string& role) {
  return std::ranges::count(message.receivers, role, &ast::Name::text) > 0;
}

const ast::Message* opening_of(const ast::Block& branch) {
  return branch.statements.empty() ? nullptr : std::get_if<ast::Message>(&branch.statements[0].form);
}

class MessageFinder {
 public:
  explicit MessageFinder(Workbench& bench) : bench_(bench), outline_(bench.outline) {}

  void tell_of_choices() {
    for (const auto& [distance, choice] : bench_.nearest(outline_.choices, limits::repair::kGuardedMessages)) {
      if (!std::ranges::all_of(choice->form->branches, opening_of)) continue;
      for (const auto& [role, alias] : choice->protocol->roles) {
        if (role.text != choice->form->chooser.text) tell_of_choice(*choice->form, role.text, distance);
      }
    }
  }

  void change_messages() {
    for (const auto& [distance, message] : bench_.nearest(outline_.messages, limits::repair::kOtherVariables)) {
      const ast::Message& form = *message->form;
      const std::string& tag = form.signature.tag.text;
      const int cost = cost::kRole + distance;
      bench_.propose(cost + 1, fmt::format("give this {} a label of its own", tag),
                     {{form.signature.tag.range, unused(tag)}});
      if (form.receivers.size() == 1) {
        bench_.propose(cost, fmt::format("send {} the other way", tag),
                       {{form.sender.range, form.receivers[0].text}, {form.receivers[0].range, form.sender.text}});
      }
      if (message->protocol == nullptr) continue;
      for (const auto& [role, alias] : message->protocol->roles) {
        if (role.text == form.sender.text || receives(form, role.text)) continue;
        const ByteRange last = form.receivers.back().range;
        bench_.propose(cost - 2, fmt::format("send {} to {} too", tag, role.text),
                       {{{last.end, last.end}, ", " + role.text}});
        bench_.propose(cost + 2, fmt::format("send {} to {}", tag, role.text), {{last, role.text}});
        bench_.propose(cost + 2, fmt::format("let {} send {}", role.text, tag), {{form.sender.range, role.text}});
      }
    }
  }

  void forward_values() {
    const std::string& role = bench_.failure.role;
    const Outline::Message* needy = outline_.message_at(bench_.failure.span);
    for (const std::string& name : values_needed()) {
      for (const auto& [distance, message] : bench_.nearest(outline_.messages, limits::repair::kSites)) {
        // In a protocol that is called, the role may have another name.
        const bool is_called = message->protocol != nullptr && message->protocol->auxiliary;
        if (message != needy && (is_called || receives(*message->form, role))) add_field(*message, name, distance);
      }
      if (needy == nullptr || needy->protocol == nullptr) continue;
      const std::string& receiver = needy->form->sender.text;
      for (const auto& [sender, alias] : needy->protocol->roles) {
        if (sender.text == receiver) continue;
        const std::string added = fmt::format("{}(={}) from {} to {};", unused("tell"), name, sender.text, receiver);
        bench_.propose(cost::kOtherName, fmt::format("let {} tell {} the value of {}", sender.text, receiver, name),
                       {statement_before(needy->statement.begin, needy->statement.begin, added)});
      }
    }
  }

 private:
  std::string unused(const std::string& stem) const {
    std::string name = stem;
    for (int number = 2; outline_.file()->text().find(name) != std::string::npos; ++number)
      name = stem + std::to_string(number);
    return name;
  }

  // Where what is at `offset` has a line to itself, so has the new statement, indented like the one at `model`.
  Edit statement_before(std::uint32_t offset, std::uint32_t model, const std::string& statement) const {
    const std::string& text = outline_.file()->text();
    const auto line_start = [&](std::uint32_t at) {
      return static_cast<std::uint32_t>(at == 0 ? 0 : text.rfind('\n', at - 1) + 1);
    };
    const std::uint32_t start = line_start(offset);
    if (text.find_first_not_of(" \t", start) < offset) return {{offset, offset}, statement + " "};
    const std::uint32_t indent = line_start(model);
    return {{start, start}, text.substr(indent, text.find_first_not_of(" \t", indent) - indent) + statement + "\n"};
  }

  // A new message in one branch, before its statement with this index, or at its end.
  Edit notice(const ast::Block& branch, std::size_t index, const std::string& message) const {
    const std::uint32_t at =
        index < branch.statements.size() ? branch.statements[index].range.begin : branch.range.end - 1;
    return statement_before(at, branch.statements[0].range.begin, message);
  }

  void tell_of_choice(const ast::Choice& choice, const std::string& role, int distance) {
    for (const bool by_chooser : {true, false}) {
      std::vector<Edit> in_all;
      std::set<std::string> labels;
      for (const ast::Block& branch : choice.branches) {
        const ast::Message& opening = *opening_of(branch);
        std::string label = opening.signature.tag.text;
        while (!labels.insert(label).second) label += "_";
        if (receives(opening, role)) continue;
        const std::string& sender = by_chooser ? opening.sender.text : opening.receivers[0].text;
        const std::string message = fmt::format("{}() from {} to {};", label, sender, role);
        in_all.push_back(notice(branch, 1, message));
        const std::string title = fmt::format("let {} tell {} of the branch {}", sender, role, label);
        bench_.propose(cost::kMessage + distance, title, {in_all.back()});
        const bool jumps = !std::holds_alternative<ast::Message>(branch.statements.back().form);
        if (const std::size_t last = branch.statements.size() - (jumps ? 1 : 0); last > 1)
          bench_.propose(cost::kMessage + distance + 1, title, {notice(branch, last, message)});
      }
      if (in_all.size() > 1)
        bench_.propose(cost::kMessage + distance + 2,
                       fmt::format("tell {} which branch {} takes", role, choice.chooser.text), in_all);
    }
  }

  // The variables that the assertion at the finding reads, or that the parameter there is computed from.
  std::vector<std::string> values_needed() const {
    std::vector<std::string> names;
    const auto add = [&](const Term& term, const std::vector<Variable>& except) {
      for (const Variable& variable : free_variables(term)) {
        if (std::ranges::count(except, variable) == 0 && std::ranges::count(names, variable.name) == 0)
          names.push_back(variable.name);
      }
    };
    const auto is_there = [&](const Span& span) {
      return span.line == bench_.failure.span.line && span.column == bench_.failure.span.column;
    };
    for (const Transition& transition : bench_.automaton.transitions()) {
      if (const auto& message = transition.interaction; message && is_there(message->span))
        add(message->assertion, message->payload);
      for (const Iteration& iteration : transition.iterations) {
        for (std::size_t i = 0; i < iteration.arguments.size(); ++i) {
          if (is_there(bench_.automaton.loops()[iteration.loop].parameters[i].span)) add(iteration.arguments[i], {});
        }
      }
    }
    names.resize(std::min(names.size(), limits::repair::kOtherVariables));
    return names;
  }

  void add_field(const Outline::Message& message, const std::string& name, int distance) {
    const ast::Signature& signature = message.form->signature;
    const std::uint32_t at = signature.range.end - (signature.has_parentheses ? 1 : 0);
    const std::string title = fmt::format("forward {} in {}", name, signature.tag.text);
    int cost = cost::kField + distance;
    for (const std::string& field : {"=" + name, unused(name) + " = " + name}) {
      const std::string added = !signature.has_parentheses  ? "(" + field + ")"
                                : signature.payload.empty() ? field
                                                            : ", " + field;
      bench_.propose(cost++, title, {{{at, at}, added}});
    }
  }

  Workbench& bench_;
  const Outline& outline_;
};

}  // namespace

void propose_messages(Workbench& bench) {
  MessageFinder finder(bench);
  if (bench.failure.kind == Kind::HistorySensitive) finder.forward_values();
  finder.tell_of_choices();
  finder.change_messages();
}

}  // namespace pavane::repair
