#include "automaton/building/resolve_property.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "automaton/building/cast.hpp"

namespace pavane::building {
namespace {

Property::Pattern pattern_of(const ast::Property& tree) {
  using enum Property::Pattern;
  switch (tree.keyword) {
    case ast::Property::Never:
      return tree.second.alternatives.empty() ? Never : NeverAfter;
    case ast::Property::Possible:
      return Possible;
    case ast::Property::Needs:
      return Needs;
    case ast::Property::Leads:
      return tree.if_it_ends ? LeadsToIfItEnds : LeadsTo;
    case ast::Property::Ends:
      break;
  }
  return Ends;
}

class PropertyResolver {
 public:
  PropertyResolver(const PropertyScope& scope, DiagnosticLog& log)
      : scope_(scope), setting_(scope.setting), log_(log) {}

  std::optional<Property> run(const ast::Property& tree) {
    property_ = {
        .name = tree.name.text,
        .pattern = pattern_of(tree),
        .text = written(tree.range),
        .span = setting_.span({tree.name.text.empty() ? tree.range.begin : tree.name.range.begin, tree.range.end})};
    for (const ast::Expression& binder : tree.bound) bind(binder);
    if (failed_) return std::nullopt;
    property_.first = events(tree.first);
    property_.second = events(tree.second);
    return failed_ ? std::nullopt : std::optional(std::move(property_));
  }

 private:
  std::string written(ByteRange range) const { return setting_.written(range); }

  void fail(ByteRange range, std::string message, std::string hint = {}) {
    log_.error(setting_.span(range), std::move(message), std::move(hint));
    failed_ = true;
  }

  Typing typing(VariableScope variables) const {
    Typing made(setting_, std::move(variables), log_);
    for (const Variable& bound : property_.bound)
      made.define(bound.name.substr(0, bound.name.size() - 1), Term::variable(bound));
    return made;
  }

  void bind(const ast::Expression& binder) {
    Typing before = typing({});
    const auto bound = before.bound_by(binder);
    failed_ = failed_ || !bound;
    if (!bound) return;
    const Variable primed{bound->first.name + "'", bound->first.sort};
    if (std::ranges::count(property_.bound, primed.name, &Variable::name) > 0)
      return fail(binder.bound->variable->range, in_quotes(bound->first.name) + " is declared twice",
                  "rename one of them");
    const Substitution renamed{{bound->first.name, Term::variable(primed)}};
    property_.bound.push_back(primed);
    for (const Indexing& indexing : before.take_indexings()) {
      Indexing& kept = in_domain_.emplace_back(substitute(indexing, renamed));
      kept.guard = conjoin({property_.domain, kept.guard});
    }
    property_.domain = conjoin({property_.domain, substitute(bound->second, renamed)});
  }

  // None if any role will do.
  std::vector<RoleId> roles(const std::optional<ast::Name>& name) {
    if (!name) return {};
    std::vector<RoleId> named = roles_named(*name, scope_.roles, setting_, "here", log_);
    failed_ = failed_ || named.empty();
    return named;
  }

  static bool admits(const std::vector<RoleId>& roles, RoleId role) {
    return roles.empty() || std::ranges::find(roles, role) != roles.end();
  }

  EventSet events(const ast::Events& tree) {
    if (tree.alternatives.empty()) return {};
    std::map<std::uint32_t, std::vector<Term>> conditions;
    for (const ast::Event& event : tree.alternatives) {
      const std::vector<RoleId> senders = roles(event.sender);
      const std::vector<RoleId> receivers = roles(event.receiver);
      bool matched = false;
      for (const PropertyScope::Message& message : scope_.messages) {
        if (message.tag != event.tag.text || !admits(senders, message.sender) || !admits(receivers, message.receiver) ||
            log_.full())
          continue;
        matched = true;
        const auto where = event.condition ? condition(*event.condition, message.id) : Term();
        failed_ = failed_ || !where;
        if (!where) break;
        conditions[message.id].push_back(*where);
      }
      if (!matched) report_no_match(event);
    }
    EventSet set{.text = written(tree.range), .span = setting_.span(tree.range)};
    for (const auto& [id, alternatives] : conditions) set.matches.push_back({id, disjoin(alternatives)});
    return set;
  }

  std::optional<Term> condition(const ast::Expression& expression, std::uint32_t message) {
    Typing after = typing(scope_.variables_after(message));
    auto where = after.assertion(expression);
    std::vector<Indexing> indexings = after.take_indexings();
    for (Indexing& indexing : indexings) indexing.guard = conjoin({property_.domain, indexing.guard});
    std::ranges::move(std::exchange(in_domain_, {}), std::back_inserter(indexings));
    for (Indexing& indexing : indexings) {
      indexing.bound.insert(indexing.bound.end(), property_.bound.begin(), property_.bound.end());
      if (scope_.evaluates) scope_.evaluates(message, std::move(indexing));
    }
    return where;
  }

  void report_no_match(const ast::Event& event) {
    std::set<std::string> tags;
    const PropertyScope::Message* like = nullptr;
    for (const PropertyScope::Message& message : scope_.messages) {
      tags.emplace(message.tag);
      if (like == nullptr && message.tag == event.tag.text) like = &message;
    }
    if (like == nullptr) {
      // The reader may have cut its message out.
      if (tags.contains(std::string(ast::kHole))) return void(failed_ = true);
      return fail(event.tag.range, "no message is labelled " + in_quotes(event.tag.text),
                  suggest_among(event.tag.text, {tags.begin(), tags.end()}, "labels"));
    }
    const auto name_of = [&](RoleId id) {
      const auto found = std::ranges::find(scope_.roles, id, [](const auto& entry) { return entry.second; });
      return found == scope_.roles.end() ? "another role" : found->first;
    };
    fail(event.tag.range,
         fmt::format("no {} is sent{}{}", in_quotes(event.tag.text),
                     event.sender ? " from " + written(event.sender->range) : "",
                     event.receiver ? " to " + written(event.receiver->range) : ""),
         fmt::format("there is one from {} to {}", name_of(like->sender), name_of(like->receiver)));
  }

  const PropertyScope& scope_;
  const Setting& setting_;
  DiagnosticLog& log_;
  Property property_;
  std::vector<Indexing> in_domain_;
  bool failed_ = false;
};

}  // namespace

std::optional<Property> resolve_property(const ast::Property& tree, const PropertyScope& scope, DiagnosticLog& log) {
  return PropertyResolver(scope, log).run(tree);
}

}  // namespace pavane::building
