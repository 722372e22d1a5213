// Two labels are equivalent if they have the same roles, tag and payload sorts, and their assertions are logically
// equivalent after an injective renaming. The renaming is never searched for: it follows from where names are bound,
// since a free choice would equate `z = x` with `z = y`.
#include "projection/label_equivalence.hpp"

#include <algorithm>

#include "logic/simplify.hpp"

namespace pavane {
namespace {

std::string payload_sorts(const Label& label) {
  std::string text;
  for (const Variable& variable : label.payload) text += (text.empty() ? "" : ", ") + variable.sort.name();
  return "(" + text + ")";
}

// Empty if the labels are alike.
std::string difference_of_shape(const Label& left, const Label& right) {
  const auto differ = [](const std::string& what, const std::string& one, const std::string& other) {
    return "the " + what + " differ: " + one + " and " + other;
  };
  if (left.sender != right.sender) return differ("senders", left.sender, right.sender);
  if (left.receiver != right.receiver) return differ("receivers", left.receiver, right.receiver);
  if (left.tag != right.tag) return differ("tags", left.tag, right.tag);
  if (payload_sorts(left) != payload_sorts(right)) {
    return differ("payload sorts", payload_sorts(left), payload_sorts(right));
  }
  return {};
}

std::string position_name(std::size_t position) { return "?" + std::to_string(position + 1); }

// The assertion with its payload named by position, and `others` renamed.
Term with_shared_names(const Label& label, std::map<std::string, std::string> others) {
  for (std::size_t i = 0; i < label.payload.size(); ++i) others[label.payload[i].name] = position_name(i);
  return substitute(label.assertion, [&](const Variable& variable) -> std::optional<Term> {
    const auto found = others.find(variable.name);
    if (found == others.end()) return std::nullopt;
    return Term::variable({found->second, variable.sort});
  });
}

// A left name that is matched no longer means what the right label means by it.
std::map<std::string, std::string> right_to_left(const Renaming& matched) {
  std::map<std::string, std::string> names;
  for (const auto& [left, right] : matched) names[left] = left + "'";
  for (const auto& [left, right] : matched) names[right] = left;
  return names;
}

std::optional<std::string> name_with_two_sorts(const Term& left, const Term& right) {
  const std::vector<Variable> others = free_variables(right);
  for (const Variable& variable : free_variables(left)) {
    const auto other = std::ranges::find(others, variable.name, &Variable::name);
    if (other != others.end() && other->sort != variable.sort) return variable.name;
  }
  return std::nullopt;
}

Separation separation_from(Valuation model, const Label& left, const Term& left_assertion, const Oracle& oracle) {
  Separation separation;
  separation.left_accepts = holds(left_assertion, model, oracle).value_or(false);
  for (std::size_t i = 0; i < left.payload.size(); ++i) {
    const auto value = model.extract(position_name(i));
    separation.payload.push_back({left.payload[i].name, value ? value.mapped() : default_value(left.payload[i].sort)});
  }
  separation.context = std::move(model);
  return separation;
}

}  // namespace

Label label_of(const Interaction& interaction, const std::vector<std::string>& roles) {
  return {roles[interaction.sender], roles[interaction.receiver], interaction.tag, interaction.payload,
          interaction.assertion};
}

LabelComparison LabelEquivalence::compare(const Label& left, const Label& right, const Renaming& matched) {
  using Outcome = LabelComparison::Outcome;
  LabelComparison result{.outcome = Outcome::NotEquivalent, .reason = difference_of_shape(left, right)};
  if (!result.reason.empty()) return result;

  for (std::size_t i = 0; i < left.payload.size(); ++i) {
    result.renaming.emplace_back(left.payload[i].name, right.payload[i].name);
  }
  result.renaming.insert(result.renaming.end(), matched.begin(), matched.end());
  std::erase_if(result.renaming, [](const auto& names) { return names.first == names.second; });

  const Term one = with_shared_names(left, {});
  const Term other = with_shared_names(right, right_to_left(matched));
  if (const auto name = name_with_two_sorts(one, other)) {
    result.reason = *name + " has a different sort in each label";
    return result;
  }
  const Answer answer = difference(one, other);
  result.outcome = answer.unsat() ? Outcome::Equivalent : answer.sat() ? Outcome::NotEquivalent : Outcome::Unknown;
  result.reason = answer.sat() ? "the assertions differ" : answer.reason;
  if (answer.sat() && answer.model) result.separation = separation_from(*answer.model, left, one, solver_.oracle());
  return result;
}

Answer LabelEquivalence::difference(const Term& left, const Term& right) {
  if (left == right) return {.status = Satisfiability::Unsat};
  const Term question = disjoin({conjoin({left, negate(right)}), conjoin({negate(left), right})});
  if (const auto known = differences_.find(question); known != differences_.end()) return known->second;
  Answer answer = simplify(left) == simplify(right) ? Answer{.status = Satisfiability::Unsat} : solver_.check(question);
  if (answer.sat() && answer.model) {
    for (const Term& side : {left, right}) {
      for (const Variable& variable : free_variables(side)) {
        answer.model->try_emplace(variable.name, default_value(variable.sort));
      }
    }
  }
  // An Unknown may be due to a deadline that will not apply next time.
  if (answer.status != Satisfiability::Unknown) differences_.emplace(question, answer);
  return answer;
}

}  // namespace pavane
