#include "syntax/reader/property_reader.hpp"

#include "syntax/parse.hpp"

namespace pavane {
namespace reader {
namespace {

ast::Events read_events(const ExpressionReader& read, const Grammar::EventsContext* rule) {
  if (rule == nullptr) return {};
  const auto role = [&](const Grammar::IndexedTagContext* name) {
    return name == nullptr ? std::nullopt : std::optional(read.indexed(name));
  };
  ast::Events events{.range = read.tokens.range(rule)};
  for (const auto* item : rule->items) {
    events.alternatives.push_back(
        {read.tokens.name(item->start, item->parts.back()->stop), role(item->sender), role(item->receiver)});
    if (item->condition != nullptr) events.alternatives.back().condition = read.expression(item->condition);
  }
  return events;
}

ast::Property::Keyword keyword_of(const antlr4::Token* token) {
  switch (token->getType()) {
    case Grammar::NEVER:
      return ast::Property::Never;
    case Grammar::POSSIBLE:
      return ast::Property::Possible;
    case Grammar::NEEDS:
      return ast::Property::Needs;
    case Grammar::LEADS:
      return ast::Property::Leads;
    default:
      return ast::Property::Ends;
  }
}

ast::Property read_pattern(const ExpressionReader& read, const Grammar::PatternContext& rule) {
  ast::Property property{.keyword = keyword_of(rule.kind),
                         .first = read_events(read, rule.first),
                         .second = read_events(read, rule.second),
                         .if_it_ends = rule.finite != nullptr,
                         .range = read.tokens.range(&rule)};
  for (const auto* quantifier : rule.quantifiers) {
    if (quantifier->start->getType() == Grammar::EXISTS) {
      read.log.mended(read.tokens.span(read.tokens.range(quantifier->start)), "a property cannot start with 'exists'",
                      "put the quantifier after 'where', or write 'possible'");
    }
    std::ranges::move(read.binders(*quantifier), std::back_inserter(property.bound));
  }
  return property;
}

std::vector<ast::Property> read_property_list(const ExpressionReader& read, const Grammar::PropertyListContext& rule) {
  std::vector<ast::Property> all;
  all.reserve(rule.items.size());
  for (const auto* item : rule.items) all.push_back(read_property(read, *item));
  return all;
}

}  // namespace

ast::Property read_property(const ExpressionReader& read, const Grammar::NamedPropertyContext& rule) {
  ast::Property property = read_pattern(read, *rule.said);
  property.name = read.tokens.name(rule.title);
  return property;
}

}  // namespace reader

std::optional<std::vector<ast::Property>> parse_properties(const Excerpt& text, DiagnosticLog& log) {
  return read_excerpt(text, reader::Language::Expression, &reader::Grammar::propertyList, log,
                      reader::read_property_list);
}

std::optional<ast::Property> parse_pattern(const Excerpt& text, DiagnosticLog& log) {
  return read_excerpt(text, reader::Language::Expression, &reader::Grammar::wholePattern, log,
                      [](const auto& read, const auto& rule) { return reader::read_pattern(read, *rule.said); });
}

}  // namespace pavane
