#include <algorithm>
#include <set>

#include "logic/term.hpp"

namespace pavane {
namespace {

Substitution parameters_of(const Term& call) {
  Substitution values;
  const auto function = call.function();
  for (std::size_t i = 0; i < call.arguments().size(); ++i) values[function->parameters[i].name] = call[i];
  return values;
}

void collect_functions(const Term& term, std::set<std::string>& seen,
                       std::vector<std::shared_ptr<const Function>>& found) {
  if (term.is_basic()) return;
  has_subterm(term, [&](const Term& part) {
    if (part.op() != Op::Call || !seen.insert(part.function()->name).second) return false;
    collect_functions(part.function()->body.value_or(part.function()->guarantee), seen, found);
    found.push_back(part.function());
    return false;
  });
}

}  // namespace

Term inlined(const Term& call) { return substitute(call.function()->body.value(), parameters_of(call)); }

Term guarantee_of(const Term& call) {
  Substitution values = parameters_of(call);
  values[call.function()->result_variable().name] = call;
  return substitute(call.function()->guarantee, values);
}

std::vector<std::shared_ptr<const Function>> functions_called(const Term& term) {
  std::set<std::string> seen;
  std::vector<std::shared_ptr<const Function>> found;
  collect_functions(term, seen, found);
  return found;
}

std::string to_string(const Call& call) {
  std::string arguments;
  for (const Value& argument : call.arguments) arguments += (arguments.empty() ? "" : ", ") + to_string(argument);
  return call.function->name + "(" + arguments + ") = " + to_string(call.result);
}

struct CallTable::Contents {
  std::vector<Call> calls;
  std::vector<Term> assumptions;
};

CallTable::Contents& CallTable::own_contents() {
  if (contents_.use_count() != 1)
    contents_ = contents_ ? std::make_shared<Contents>(*contents_) : std::make_shared<Contents>();
  return *contents_;
}

const std::vector<Call>& CallTable::calls() const {
  static const std::vector<Call> none;
  return contents_ ? contents_->calls : none;
}

const std::vector<Term>& CallTable::assumptions() const {
  static const std::vector<Term> none;
  return contents_ ? contents_->assumptions : none;
}

const Value* CallTable::find(const Function& function, const std::vector<Value>& arguments) const {
  for (const Call& call : calls()) {
    if (call.arguments == arguments && call.function->name == function.name) return &call.result;
  }
  return nullptr;
}

bool CallTable::add(Call call) {
  if (const Value* known = find(*call.function, call.arguments)) return *known == call.result;
  const auto collides = [&](const Call& other) {
    return other.result == call.result && other.function->name == call.function->name;
  };
  if (call.function->injective && std::ranges::any_of(calls(), collides)) return false;
  own_contents().calls.push_back(std::move(call));
  return true;
}

void CallTable::assume(const Term& formula) {
  if (std::ranges::find(assumptions(), formula) == assumptions().end()) own_contents().assumptions.push_back(formula);
}

bool CallTable::merge(const CallTable& other) {
  if (empty()) contents_ = other.contents_;
  if (other.empty() || contents_ == other.contents_) return true;
  if (!std::ranges::all_of(other.calls(), [&](const Call& call) { return add(call); })) return false;
  for (const Term& assumption : other.assumptions()) assume(assumption);
  // The usual case is a table that extends this one. Sharing it makes the next merge free.
  if (calls().size() == other.calls().size() && assumptions().size() == other.assumptions().size())
    contents_ = other.contents_;
  return true;
}

Term CallTable::formula() const {
  std::vector<Term> parts = assumptions();
  for (const auto& [function, values, result] : calls()) {
    std::vector<Term> arguments;
    for (std::size_t i = 0; i < values.size(); ++i)
      arguments.push_back(Term::constant(values[i], function->parameters[i].sort));
    parts.push_back(equal(Term::call(function, std::move(arguments)), Term::constant(result, function->result)));
  }
  return conjoin(parts);
}

bool CallTable::operator==(const CallTable& other) const {
  const auto shared = [&](const Call& call) {
    const Value* result = other.find(*call.function, call.arguments);
    return result != nullptr && *result == call.result;
  };
  return contents_ == other.contents_ || (calls().size() == other.calls().size() &&
                                          assumptions() == other.assumptions() && std::ranges::all_of(calls(), shared));
}

}  // namespace pavane
