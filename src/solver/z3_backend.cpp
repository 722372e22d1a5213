#include "solver/z3_backend.hpp"

#include <algorithm>
#include <utility>

#include "logic/linear.hpp"
#include "solver/watchdog.hpp"
#include "solver/z3_terms.hpp"

namespace pavane {
namespace {

// Z3's repeatable measure of work for one query, about a second or two. The clock is only a backstop.
constexpr int kWorkLimit = 4'000'000;
constexpr std::chrono::milliseconds kPatience(4000);

z3::config& limited(z3::config&& config) {
  config.set("rlimit", kWorkLimit);
  return config;
}

// Or Z3 would catch Ctrl-C itself during a query, and the program would never hear of it.
constexpr const char* kCatchesInterrupts = "ctrl_c";

z3::solver leaving_signals_alone(z3::solver solver) {
  solver.set(kCatchesInterrupts, false);
  return solver;
}

bool needs_full_solver(const Term& formula) { return formula.has_quantifier() || has_subterm(formula, is_nonlinear); }

std::string explain(const std::string& reason) {
  if (reason.find("resource") != std::string::npos || reason.find("cancel") != std::string::npos)
    return "Z3 reached its work limit";
  if (reason.find("quantifier") != std::string::npos) return "Z3 could not decide a quantifier";
  if (reason.find("arith") != std::string::npos) return "Z3 could not decide non-linear arithmetic";
  return "Z3 gave up: " + reason;
}

class Scope {
 public:
  explicit Scope(z3::solver& solver) : solver_(solver) { solver_.push(); }
  Scope(const Scope&) = delete;
  Scope& operator=(const Scope&) = delete;
  ~Scope() { Z3_solver_pop(solver_.ctx(), solver_, 1); }

 private:
  z3::solver& solver_;
};

void assert_formula(z3::solver& solver, Z3Terms& terms, const Term& formula) {
  solver.add(terms.translate(formula));
  for (const z3::expr& axiom : terms.axioms()) solver.add(axiom);
}

Answer decide(z3::solver& solver, const Term& formula, const std::vector<Variable>& wanted) {
  Z3Terms terms(solver.ctx());
  assert_formula(solver, terms, formula);
  switch (solver.check()) {
    case z3::unsat:
      return {Satisfiability::Unsat};
    case z3::sat:
      return {Satisfiability::Sat, wanted.empty() ? Valuation() : terms.read_model(solver.get_model(), wanted)};
    default:
      return {Satisfiability::Unknown, std::nullopt, explain(solver.reason_unknown())};
  }
}

class Spacer {
 public:
  Spacer(z3::context& context, const HornProblem& problem)
      : context_(context),
        problem_(problem),
        terms_(context),
        engine_(context),
        bad_(context.function("?bad", 0, nullptr, context.bool_sort())) {
    z3::params settings(context);
    settings.set("engine", "spacer");
    settings.set(kCatchesInterrupts, false);
    // Slicing gives wrong answers (Z3 issue 7466), and inlining would hide the relations whose lemmas we want.
    for (const char* transformation :
         {"xform.slice", "xform.inline_linear", "xform.inline_eager", "xform.subsumption_checker"})
      settings.set(transformation, false);
    engine_.set(settings);
    engine_.register_relation(bad_);
    for (const auto& parameters : problem.relations) declare(parameters);
    for (const HornClause& clause : problem.clauses) add(clause);
  }

  HornAnswer solve() {
    z3::expr query = bad_();
    if (engine_.query(query) != z3::unsat) return {};
    HornAnswer answer(relations_.size());
    for (std::size_t r = 0; r < relations_.size(); ++r) {
      std::vector<Term> parameters;
      for (const Variable& parameter : problem_.relations[r]) parameters.push_back(Term::variable(parameter));
      read_lemmas(engine_.get_cover_delta(-1, relations_[r]), parameters, answer[r]);
    }
    return answer;
  }

 private:
  void declare(const std::vector<Variable>& parameters) {
    z3::sort_vector domain(context_);
    for (const Variable& parameter : parameters)
      domain.push_back(terms_.translate(Term::variable(parameter)).get_sort());
    relations_.push_back(
        context_.function(("?at" + std::to_string(relations_.size())).c_str(), domain, context_.bool_sort()));
    engine_.register_relation(relations_.back());
  }

  z3::expr atom(const HornAtom& atom, std::vector<Term>& mentioned) {
    z3::expr_vector arguments(context_);
    for (const Term& argument : atom.arguments) arguments.push_back(terms_.translate(argument));
    for (const Term& argument : atom.arguments) mentioned.push_back(Term::make(Op::Equal, {argument, argument}));
    return relations_[atom.relation](arguments);
  }

  void add(const HornClause& clause) {
    std::vector<Term> mentioned{clause.body};
    z3::expr body = terms_.translate(clause.body);
    if (clause.premise) body = atom(*clause.premise, mentioned) && body;
    z3::expr rule = z3::implies(body, clause.conclusion ? atom(*clause.conclusion, mentioned) : bad_());
    z3::expr_vector bound(context_);
    for (const Variable& variable : free_variables(conjoin(mentioned))) {
      if (variable.sort.kind != Sort::Unit) bound.push_back(terms_.translate(Term::variable(variable)));
    }
    if (!bound.empty()) rule = z3::forall(bound, rule);
    engine_.add_rule(rule, context_.str_symbol(""));
  }

  void read_lemmas(const z3::expr& cover, const std::vector<Term>& parameters, std::vector<Term>& lemmas) {
    if (cover.is_and()) {
      for (unsigned i = 0; i < cover.num_args(); ++i) read_lemmas(cover.arg(i), parameters, lemmas);
    } else if (auto lemma = terms_.read(cover, parameters)) {
      lemmas.push_back(std::move(*lemma));
    }
  }

  z3::context& context_;
  const HornProblem& problem_;
  Z3Terms terms_;
  z3::fixedpoint engine_;
  z3::func_decl bad_;
  std::vector<z3::func_decl> relations_;
};

}  // namespace

struct Z3Backend::Session {
  z3::context context{limited(z3::config())};
  z3::solver warm = leaving_signals_alone({context, z3::solver::simple()});
  Watchdog watchdog{[this] { Z3_interrupt(context); }};
};

Z3Backend::Z3Backend(const Deadline& deadline, SolverStatistics& statistics)
    : deadline_(deadline), statistics_(statistics) {}
Z3Backend::~Z3Backend() = default;

template <class Work>
auto Z3Backend::attempt(Work work) -> std::optional<decltype(work(std::declval<Session&>()))> {
  std::optional<decltype(work(*session_))> result;
  if (!deadline_.passed()) {
    try {
      if (!session_) {
        session_ = std::make_unique<Session>();
        ++statistics_.z3_contexts;
      }
      const Watchdog::Watch watch(session_->watchdog, deadline_, kPatience);
      result = work(*session_);
    } catch (const z3::exception& error) {
      trouble_ = explain(error.msg());
    }
    if (session_ && session_->watchdog.barked()) {
      result.reset();
      trouble_ = "Z3 took too long over one query";
    }
    // What an interrupted or failed context says next is not to be trusted.
    if (!result) session_.reset();
  }
  if (!result && deadline_.passed()) trouble_ = deadline_.reason();
  return result;
}

void Z3Backend::own_context() {
  if (std::exchange(disowned_, false)) session_.reset();
}

Answer Z3Backend::check(const Term& formula, const std::vector<Variable>& wanted) {
  const bool used = session_ != nullptr;
  Answer answer = check_in_context(formula, wanted);
  if (answer.unsat() || !std::exchange(disowned_, false) || !used) return answer;
  session_.reset();
  return check_in_context(formula, wanted);
}

Answer Z3Backend::check_in_context(const Term& formula, const std::vector<Variable>& wanted) {
  const auto answer = attempt([&](Session& session) {
    if (needs_full_solver(formula)) {
      z3::solver full = leaving_signals_alone(session.context);
      return decide(full, formula, wanted);
    }
    const Scope scope(session.warm);
    return decide(session.warm, formula, wanted);
  });
  return answer.value_or(Answer{Satisfiability::Unknown, std::nullopt, trouble_});
}

std::optional<std::vector<std::size_t>> Z3Backend::core(const std::vector<Term>& parts, const Term& background) {
  own_context();
  const auto found = attempt([&](Session& session) -> std::optional<std::vector<std::size_t>> {
    const Scope scope(session.warm);
    Z3Terms terms(session.context);
    z3::expr_vector switches(session.context);
    std::unordered_map<unsigned, std::size_t> index_of;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      switches.push_back(session.context.bool_const(("?part" + std::to_string(i)).c_str()));
      index_of[switches.back().id()] = i;
      session.warm.add(z3::implies(switches.back(), terms.translate(parts[i])));
    }
    assert_formula(session.warm, terms, background);
    if (session.warm.check(switches) != z3::unsat) return std::nullopt;
    std::vector<std::size_t> indices;
    for (const z3::expr& used : session.warm.unsat_core()) indices.push_back(index_of.at(used.id()));
    std::ranges::sort(indices);
    return indices;
  });
  return found.value_or(std::nullopt);
}

std::optional<Term> Z3Backend::eliminate_quantifiers(const Term& formula) {
  own_context();
  const auto result = attempt([&](Session& session) -> std::optional<Term> {
    Z3Terms terms(session.context);
    z3::goal goal(session.context);
    goal.add(terms.translate(formula));
    const z3::apply_result cases = z3::tactic(session.context, "qe")(goal);
    return cases.size() == 1 ? terms.read(cases[0].as_expr()) : std::nullopt;
  });
  return result.value_or(std::nullopt);
}

bool Z3Backend::refutes_quantified(const Term& formula) {
  const auto refuted = attempt([&](Session& session) {
    Z3Terms terms(session.context);
    z3::goal goal(session.context);
    goal.add(terms.translate(formula));
    const z3::apply_result cases =
        (z3::tactic(session.context, "simplify") & z3::tactic(session.context, "qsat"))(goal);
    return cases.size() == 1 && cases[0].is_decided_unsat();
  });
  return refuted.value_or(false);
}

HornAnswer Z3Backend::solve(const HornProblem& problem) {
  own_context();
  return attempt([&](Session& session) { return Spacer(session.context, problem).solve(); }).value_or(HornAnswer{});
}

}  // namespace pavane
