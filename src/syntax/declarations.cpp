// Declarations stand in any order, so each is worked out when it is first used.
#include "syntax/declarations.hpp"

#include <fmt/format.h>

#include <algorithm>

#include <unordered_set>

#include "logic/evaluate.hpp"
#include "logic/simplify.hpp"
#include "support/limits/input.hpp"
#include "support/spelling.hpp"
#include "syntax/decode.hpp"
#include "syntax/parse.hpp"
#include "syntax/typing.hpp"

namespace pavane {
namespace {

// An alias that names a built-in sort is that sort. Otherwise the host language's type says, if it is a familiar one.
Sort external_sort(const ast::Declaration& type) {
  constexpr std::array<std::string_view, 18> kHostIntegers{"short", "byte",  "bigint", "biginteger", "int8",   "int16",
                                                           "int32", "int64", "uint8",  "uint16",     "uint32", "uint64",
                                                           "i32",   "i64",   "u32",    "u64",        "isize",  "usize"};
  constexpr std::array<std::string_view, 7> kHostReals{"decimal", "bigdecimal", "single", "float32",
                                                       "float64", "f32",        "f64"};
  Sort own = Sort::named(type.name.text);
  if (own.kind != Sort::Opaque) return own;
  const std::string& external = type.meaning.sort.text;
  const std::string host = lower_case(external.substr(external.rfind('.') + 1));
  if (std::ranges::find(kHostIntegers, host) != kHostIntegers.end()) return Sort::Int;
  if (std::ranges::find(kHostReals, host) != kHostReals.end()) return Sort::Real;
  const Sort familiar = Sort::named(host);
  return familiar.kind == Sort::Opaque ? own : familiar;
}

Declared::Kind kind_of(const ast::Declaration& declaration) {
  if (declaration.kind == ast::Declaration::Constant) return Declared::OfConstant;
  return declaration.kind == ast::Declaration::Function ? Declared::OfFunction : Declared::OfType;
}

std::string_view noun_for(Declared::Kind kind) {
  return kind == Declared::OfType ? "type" : kind == Declared::OfConstant ? "constant" : "function";
}

}  // namespace

// The name of every field, parameter and `let` in some modules.
class VariableNames {
 public:
  void add(const ast::Module& module) {
    for (const ast::Declaration& declaration : module.declarations) {
      if (declaration.kind == ast::Declaration::Enum) continue;
      for (const ast::Binding& part : declaration.parts) add(part);
    }
    for (const ast::Protocol& protocol : module.protocols) add(protocol.state, protocol.body);
    for (const ast::Protocol& protocol : module.locals) add(protocol.state, protocol.body);
  }

  std::unordered_set<std::string_view> found;

 private:
  void add(const ast::Binding& binding) {
    if (binding.variable) found.insert(binding.variable->text);
  }
  void add(const ast::Signature& signature) {
    for (const ast::Binding& binding : signature.payload) add(binding);
  }
  void add(const ast::LoopState& state, const ast::Block& block) {
    for (const ast::Parameter& parameter : state.parameters) add(parameter.binding);
    for (const ast::Statement& statement : block.statements) {
      if (const auto* message = std::get_if<ast::Message>(&statement.form)) add(message->signature);
      if (const auto* let = std::get_if<ast::Let>(&statement.form)) add(let->binding);
      if (const auto* loop = std::get_if<ast::Recursion>(&statement.form)) add(loop->state, loop->body);
      if (const auto* choice = std::get_if<ast::Choice>(&statement.form)) {
        for (const ast::Block& branch : choice->branches) add({}, branch);
      }
      if (const auto* parallel = std::get_if<ast::Parallel>(&statement.form)) {
        for (const ast::Block& arm : parallel->arms) add({}, arm);
      }
      if (const auto* repetition = std::get_if<ast::Repetition>(&statement.form)) add({}, repetition->body);
      if (const auto* call = std::get_if<ast::Call>(&statement.form)) {
        for (const ast::Signature& generic : call->generics) add(generic);
      }
    }
  }
};

class DeclarationResolver {
 public:
  DeclarationResolver(std::deque<Module>& modules, const Overrides& overrides, std::set<std::string>& used,
                      DiagnosticLog& log)
      : modules_(modules), overrides_(overrides), used_(used), log_(log) {}

  std::shared_ptr<const Declarations> run(std::shared_ptr<const Declarations> inherited) {
    result_->inherited = std::move(inherited);
    for (Module& module : modules_) module.set_names(result_->by_module.emplace_back());
    for (std::size_t i = 0; i < modules_.size(); ++i) {
      link(modules_[i], result_->by_module[i]);
      for (const ast::Declaration& declaration : modules_[i].tree().declarations)
        declare(declaration, modules_[i], result_->by_module[i]);
    }
    result_->shown.imports_.push_back(&result_->by_module.front());
    result_->shown.imports_.insert(result_->shown.imports_.end(), result_->by_module.front().imports_.begin(),
                                   result_->by_module.front().imports_.end());
    result_->shown.qualifiers_ = result_->by_module.front().qualifiers_;
    for (Task& task : tasks_) resolve(task, task.declared->span);
    for (Declared& declared : result_->all) declared.resolve = nullptr;
    return result_;
  }

 private:
  struct Task {
    const ast::Declaration* tree;
    Setting setting;
    Declared* declared;
    bool begun = false;
  };

  void link(const Module& module, Namespace& names) {
    names.everything_ = &result_->shown;
    if (result_->inherited) names.inherited_ = &result_->inherited->by_module.front();
    for (const auto& [qualifier, imported] : module.imports()) {
      names.qualifiers_.emplace(qualifier, &imported->names());
      if (std::ranges::count(names.imports_, &imported->names()) == 0) names.imports_.push_back(&imported->names());
    }
    for (std::string_view own = module.tree().name ? std::string_view(module.tree().name->text) : ""; !own.empty();) {
      names.qualifiers_.emplace(own, &names);
      own.remove_prefix(std::min(own.find('.'), own.size() - 1) + 1);
    }
  }

  void declare(const ast::Declaration& tree, const Module& module, Namespace& names) {
    const std::string& name = tree.name.text;
    const Declared::Kind kind = kind_of(tree);
    const bool external = tree.kind == ast::Declaration::External;
    const Span span = span_of(module.tree().file, tree.name.range);
    if (const Declared* earlier = names.own(kind, name)) {
      if (external && earlier->external && earlier->type.sort == external_sort(tree)) return;
      return log_.error(span, fmt::format("the {} {} is declared twice", noun_for(kind), in_quotes(name)),
                        "rename one of them");
    }
    const Sort built_in = Sort::named(name);
    if (kind == Declared::OfFunction
            ? is_built_in_function(name)
            : kind == Declared::OfType && !external && built_in.kind != Sort::Opaque && built_in.name() == name)
      return log_.error(span, fmt::format("the {} {} is built in", noun_for(kind), in_quotes(name)),
                        "choose another name");
    Declared& declared = result_->all.emplace_back(Declared{kind, name, span, external});
    names.own_.at(kind).emplace(name, &declared);
    if (!external) {
      const std::string prefix =
          module.tree().name ? module.tree().name->text.substr(module.tree().name->text.rfind('.') + 1) : "";
      while (!result_->shown.own_.at(kind).emplace(declared.name, &declared).second)
        declared.name.insert(0, prefix + "_");
    }
    if (external) {
      declared.type.sort = external_sort(tree);
      declared.ready = true;
    } else if (tree.kind == ast::Declaration::Enum) {
      declare_enum(tree, declared, names);
    } else {
      Task& task = tasks_.emplace_back(Task{&tree, {module.tree().file, &names}, &declared});
      declared.resolve = [this, &task](const Span& use) { resolve(task, use); };
    }
  }

  void declare_enum(const ast::Declaration& tree, Declared& declared, Namespace& names) {
    std::vector<std::string> members;
    std::unordered_set<std::string_view> seen;
    for (const ast::Binding& member : tree.parts) {
      if (seen.insert(member.variable->text).second) {
        members.push_back(member.variable->text);
      } else {
        log_.error(span_of(declared.span.file, member.variable->range),
                   in_quotes(member.variable->text) + " is declared twice in this list", "remove one of them");
      }
    }
    const Sort sort = declared.type.sort = Sort::enumeration(declared.name, members);
    for (std::size_t i = 0; i < members.size(); ++i)
      names.members_.emplace(members[i], Term::constant(EnumValue{sort, i}, sort));
    declared.ready = true;
  }

  void resolve(Task& task, const Span& use) {
    if (task.begun) return report_cycle(task, use);
    if (log_.full()) return;
    task.begun = true;
    if (open_.size() >= limits::kNesting) {
      return log_.error(
          use, fmt::format("declarations depend on one another too deeply: the limit is {} levels", limits::kNesting));
    }
    open_.push_back(&task);
    const ast::Declaration::Kind kind = task.tree->kind;
    task.declared->ready = kind == ast::Declaration::Type       ? resolve_type(task)
                           : kind == ast::Declaration::Record   ? resolve_record(task)
                           : kind == ast::Declaration::Constant ? resolve_constant(task)
                                                                : resolve_function(task);
    open_.pop_back();
  }

  // A task that is begun and no longer open has failed, and has said why.
  void report_cycle(const Task& task, const Span& use) {
    const auto start = std::ranges::find(open_, &task);
    if (start == open_.end()) return;
    constexpr std::ptrdiff_t kMostNamed = 8;
    std::string way;
    for (auto step = start; step != open_.end(); ++step) {
      if (step - start <= kMostNamed) way += (step - start < kMostNamed ? (*step)->tree->name.text : "...") + " -> ";
    }
    const Declared::Kind kind = task.declared->kind;
    log_.error(use,
               fmt::format("the {} {} is defined in terms of itself: {}{}", noun_for(kind),
                           in_quotes(task.tree->name.text), way, task.tree->name.text),
               kind == Declared::OfFunction
                   ? "a function cannot be recursive: use a loop's parameter, or leave out its body"
               : kind == Declared::OfType ? "a type cannot contain itself: refer to other values by an id"
                                          : "");
  }

  bool resolve_type(const Task& task) {
    const Variable value{Type::kValue, sort_of(task.tree->meaning, task.setting, log_)};
    Typing typing(task.setting, {}, log_);
    const auto refinement = is_faulty(value.sort) ? std::nullopt : typing.refinement(task.tree->meaning, value, true);
    if (refinement) task.declared->type = {value.sort, *refinement, typing.take_indexings()};
    return refinement.has_value();
  }

  // Nothing unless each has a name of its own and a sort.
  std::optional<std::vector<Variable>> named_parts(const Task& task, std::string_view noun) {
    const std::size_t errors_before = log_.error_count();
    for (const ast::Binding& part : task.tree->parts) {
      if (!part.variable)
        log_.error(task.setting.span(part.sort.range), fmt::format("a {} has a name and a type", noun),
                   "write 'name: int'");
    }
    std::vector<Variable> parts = declare_variables(task.tree->parts, task.setting, log_);
    if (log_.error_count() > errors_before || std::ranges::any_of(parts, is_faulty, &Variable::sort))
      return std::nullopt;
    return parts;
  }

  // The refinement of a field may mention any field.
  bool resolve_record(const Task& task) {
    const auto fields = named_parts(task, "field");
    if (!fields) return false;
    Type& type = task.declared->type;
    type.sort = Sort::record(task.declared->name, *fields);
    if (!check_size(type.sort, task.declared->span, log_)) return false;
    Typing typing(task.setting, {}, log_);
    Substitution values;
    for (std::size_t i = 0; i < fields->size(); ++i) {
      typing.define((*fields)[i].name, Term::variable((*fields)[i]));
      values.emplace((*fields)[i].name, Term::field(Term::variable({Type::kValue, type.sort}), i));
    }
    Conjunction all;
    for (std::size_t i = 0; i < fields->size(); ++i) {
      const bool it_is_free = !values.contains("it");
      all.add(typing.refinement(task.tree->parts[i], (*fields)[i], it_is_free), typing);
    }
    type.refinement = substitute(all.term(), values);
    for (const Indexing& indexing : all.indexings) type.indexings.push_back(substitute(indexing, values));
    return !all.failed;
  }

  bool resolve_constant(const Task& task) {
    const ast::Binding& meaning = task.tree->meaning;
    Typing typing(task.setting, {}, log_);
    Variable variable{task.tree->name.text, sort_of(meaning, task.setting, log_)};
    auto term = meaning.sort.text.empty() ? typing.term(*meaning.value)
                                          : typing.value_for(*meaning.value, variable, "constant");
    if (!term) return false;
    variable.sort = term->sort();
    const Span span = task.setting.span(meaning.value->range);
    if (!indices_are_there(typing.take_indexings())) return false;
    const auto given = overrides_.find(variable.name);
    if (given != overrides_.end()) term = overriding(task, variable, given->second);
    if (!term) return false;
    if (term->has_uninterpreted_call() && meaning.sort.text.empty()) {
      task.declared->value = *term;
      return true;
    }
    auto value = evaluate(*term, {});
    if (!value || !is_small(*value)) {
      log_.error(span, fmt::format("the constant {} cannot be worked out", in_quotes(variable.name)),
                 term->has_uninterpreted_call()     ? "it calls a function that has no body, so leave out its type"
                 : term->has_quantifier() && !value ? "let its quantifier range over a collection"
                                                    : fmt::format("the limit is {} elements or characters, or {} bits",
                                                                  limits::kExpandedNodes, limits::kConstantBits));
      return false;
    }
    typing.define(variable.name, Term::variable(variable));
    const auto refinement = typing.refinement(meaning, variable, true);
    if (!refinement) return false;
    if (holds(*refinement, {{variable.name, *value}}) != true) {
      log_.error(span,
                 fmt::format("{} is {}{}, which its type does not allow", in_quotes(variable.name), to_string(*value),
                             given == overrides_.end() ? "" : " by -D"),
                 "it needs " + to_string(*refinement));
      return false;
    }
    const Term plain = Term::constant(std::move(*value), variable.sort);
    // Where a variable has the same name, the name would read as the variable.
    task.declared->value =
        is_variable_name(task.declared->name) ? plain : Term::named_constant(task.declared->name, plain);
    return true;
  }

  static bool is_small(const Value& value) {
    if (const auto* text = std::get_if<std::string>(&value)) return text->size() <= limits::kExpandedNodes;
    if (const auto* compound = std::get_if<CompoundValue>(&value)) return compound->weight() <= limits::kExpandedNodes;
    if (!std::holds_alternative<Integer>(value) && !std::holds_alternative<Rational>(value)) return true;
    const Rational number = as_rational(value);
    return mpz_sizeinbase(number.get_num_mpz_t(), 2) + mpz_sizeinbase(number.get_den_mpz_t(), 2) <=
           2 * limits::kConstantBits;
  }

  bool indices_are_there(const std::vector<Indexing>& indexings) {
    return std::ranges::all_of(indexings, [&](const Indexing& indexing) {
      const Term absent = exists(indexing.bound, conjoin({indexing.guard, negate(indexing.defined())}));
      if (holds(simplify(absent), {}) == false) return true;
      log_.error(indexing.span, fmt::format("the index of {} is not there", in_quotes(indexing.text)));
      return false;
    });
  }

  // A string needs no quotes, which a shell would take away.
  std::optional<Term> overriding(const Task& task, const Variable& variable, const std::string& text) {
    used_.insert(variable.name);
    DiagnosticLog log;
    const Setting setting{decode_source("-D", text, log), task.setting.names};
    if (variable.sort.kind == Sort::String && !text.starts_with('"') && !text.starts_with('\'') &&
        log.error_count() == 0)
      return Term::constant(setting.file->text(), Sort::String);
    Typing typing(setting, {}, log);
    const auto tree = parse_expression(Excerpt(setting.file), log);
    const auto term = tree ? typing.value_for(*tree, variable, "constant") : std::nullopt;
    if (term && log.error_count() == 0 && !log.has_mended())
      return indices_are_there(typing.take_indexings()) ? term : std::nullopt;
    const std::vector<Diagnostic> found = log.sorted(setting.file);
    log_.error(task.declared->span,
               fmt::format("-D {}={}: {}", variable.name, in_quotes(text),
                           found.empty() ? "it has no value" : found[0].message),
               found.empty() ? "" : found[0].hint);
    return std::nullopt;
  }

  bool is_variable_name(const std::string& name) {
    if (!variable_names_) {
      variable_names_.emplace();
      for (const Module& module : modules_) variable_names_->add(module.tree());
    }
    return variable_names_->found.contains(name);
  }

  bool resolve_function(const Task& task) {
    const ast::Declaration& tree = *task.tree;
    const ast::Binding& result = tree.meaning;
    const auto parameters = named_parts(task, "parameter");
    if (!parameters) return false;
    auto function = std::make_shared<DeclaredFunction>();
    function->name = task.declared->name;
    function->parameters = *parameters;
    function->result = sort_of(result, task.setting, log_);
    function->injective = tree.injective;
    if (tree.injective && result.value) {
      log_.error(task.declared->span, "a function that has a body cannot be declared injective",
                 "its body says whether it is: remove 'injective', or the body");
      return false;
    }
    for (const ast::Binding& parameter : tree.parts) warn_if_refined(parameter, task.setting, "a parameter");
    if (result.value) warn_if_refined(result, task.setting, "the result of a function that has a body");
    Typing typing(task.setting, {}, log_);
    for (const Variable& parameter : *parameters) typing.define(parameter.name, Term::variable(parameter));
    const auto term = result.value ? typing.value_for(*result.value, {tree.name.text, function->result}, "result of")
                                   : typing.refinement(result, function->result_variable(), true);
    if (!term || is_faulty(function->result)) return false;
    function->expansion = expansion_of(*term, *parameters);
    function->indexings = typing.take_indexings();
    if (result.value) {
      function->body = *term;
    } else {
      function->guarantee = *term;
      // The guarantee is over a call's own result, and holds of it.
      std::vector<Term> arguments;
      for (const Variable& parameter : *parameters) arguments.push_back(Term::variable(parameter));
      const auto open = std::make_shared<const DeclaredFunction>(*function);
      for (Indexing& indexing : function->indexings)
        indexing = substitute(indexing, {{function->result_variable().name, Term::call(open, arguments)}});
    }
    task.declared->function = std::move(function);
    return true;
  }

  void warn_if_refined(const ast::Binding& binding, const Setting& setting, std::string_view what) {
    if (!binding.refinement) return;
    log_.warn(setting.span(binding.refinement->formula.range), fmt::format("a refinement on {} is ignored", what),
              "state it where the function is called");
  }

  std::deque<Module>& modules_;
  const Overrides& overrides_;
  std::set<std::string>& used_;
  DiagnosticLog& log_;
  std::shared_ptr<Declarations> result_ = std::make_shared<Declarations>();
  std::deque<Task> tasks_;
  std::vector<const Task*> open_;
  std::optional<VariableNames> variable_names_;
};

std::shared_ptr<const Declarations> resolve_declarations(std::deque<Module>& modules, const Overrides& overrides,
                                                         std::set<std::string>& used, DiagnosticLog& log,
                                                         std::shared_ptr<const Declarations> inherited) {
  return DeclarationResolver(modules, overrides, used, log).run(std::move(inherited));
}

}  // namespace pavane
