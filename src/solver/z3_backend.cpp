#include "solver/z3_backend.hpp"

#include <algorithm>
#include <utility>

#include "logic/linear.hpp"
#include "solver/containment.hpp"
#include "solver/watchdog.hpp"
#include "solver/z3_terms.hpp"
#include "support/limits/solver.hpp"

namespace pavane {
namespace {

constexpr const char* kCrashed = "Z3 crashed";

// Or Z3 would catch Ctrl-C itself during a query, and the program would never hear of it.
constexpr const char* kCatchesInterrupts = "ctrl_c";

z3::solver leaving_signals_alone(z3::solver solver) {
  solver.set(kCatchesInterrupts, false);
  return solver;
}

limits::solver::Allowance allowance_for(Effort effort) {
  switch (effort) {
    case Effort::Quick:
      return limits::solver::kQuick;
    case Effort::Fair:
      return limits::solver::kFair;
    case Effort::Full:
      break;
  }
  return limits::solver::kFull;
}

}  // namespace

class Z3Backend::Session {
 public:
  Session() = default;
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session() {
    watchdog_.reset();
    State* const state = state_.release();
    if (!crashed_) survives([state] { delete state; });
  }

  z3::context& context() { return state_->context; }
  z3::solver& warm() { return state_->warm; }

  void allow(const limits::solver::Allowance& allowance, const Deadline& deadline) {
    if (allowance.work != allowance_.work) context().set("rlimit", allowance.work);
    allowance_ = allowance;
    deadline_ = deadline;
  }

  // Only a search is ever interrupted. Z3 also calls its rewriter from destructors, such as those of Spacer's solvers,
  // and an interrupt that lands there throws where nothing can catch it.
  template <class Search>
  auto watched(Search search) {
    const Watchdog::Watch watch(*watchdog_, deadline_, allowance_.patience);
    return search();
  }
  bool interrupted() { return watchdog_->barked(); }

  bool survives_doing(const std::function<void()>& work) {
    crashed_ = !survives(work);
    return !crashed_;
  }

 private:
  struct State {
    z3::context context;
    z3::solver warm = leaving_signals_alone({context, z3::solver::simple()});
  };

  std::unique_ptr<State> state_ = std::make_unique<State>();
  limits::solver::Allowance allowance_{};
  Deadline deadline_;
  std::optional<Watchdog> watchdog_{std::in_place, [this] { Z3_interrupt(context()); }};
  bool crashed_ = false;
};

namespace {

using Session = Z3Backend::Session;

constexpr const char* kOutOfZ3Work = "Z3 reached its work limit";

std::string explain(const std::string& reason) {
  if (reason.find("resource") != std::string::npos || reason.find("cancel") != std::string::npos) return kOutOfZ3Work;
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

GroundAnswer decide(Session& session, z3::solver& solver, const Term& formula, const std::vector<Term>& wanted,
                    Strings strings) {
  Z3Terms terms(solver.ctx(), strings);
  assert_formula(solver, terms, formula);
  switch (session.watched([&] { return solver.check(); })) {
    case z3::unsat:
      return {Satisfiability::Unsat};
    case z3::sat:
      return {Satisfiability::Sat,
              wanted.empty() ? std::vector<Value>() : terms.read_values(solver.get_model(), wanted)};
    case z3::unknown:
      break;
  }
  return {Satisfiability::Unknown, std::nullopt, explain(solver.reason_unknown())};
}

z3::apply_result apply_tactic(Session& session, const z3::tactic& tactic, const z3::expr& formula) {
  z3::goal goal(session.context());
  goal.add(formula);
  return session.watched([&] { return tactic(goal); });
}

class Spacer {
 public:
  Spacer(Z3Backend::Session& session, const HornProblem& problem)
      : session_(session),
        context_(session.context()),
        problem_(problem),
        terms_(context_),
        engine_(context_),
        bad_(context_.function("?bad", 0, nullptr, context_.bool_sort())) {
    z3::params settings(context_);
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
    if (session_.watched([&] { return engine_.query(query); }) != z3::unsat) return {};
    HornAnswer answer(relations_.size());
    for (std::size_t r = 0; r < relations_.size(); ++r) {
      std::vector<Term> parameters;
      for (const Variable& parameter : problem_.relations[r]) {
        if (is_kept(parameter.sort)) parameters.push_back(Term::variable(parameter));
      }
      read_lemmas(engine_.get_cover_delta(-1, relations_[r]), parameters, answer[r]);
    }
    return answer;
  }

 private:
  // What is not basic is forgotten, which only allows more.
  static bool is_kept(const Sort& sort) { return sort.kind != Sort::Enum && !sort.is_compound(); }

  void declare(const std::vector<Variable>& parameters) {
    z3::sort_vector domain(context_);
    for (const Variable& parameter : parameters) {
      if (is_kept(parameter.sort)) domain.push_back(terms_.translate(Term::variable(parameter)).get_sort());
    }
    relations_.push_back(
        context_.function(("?at" + std::to_string(relations_.size())).c_str(), domain, context_.bool_sort()));
    engine_.register_relation(relations_.back());
  }

  z3::expr atom(const HornAtom& atom, std::vector<Term>& mentioned) {
    z3::expr_vector arguments(context_);
    for (const Term& argument : atom.arguments) {
      if (!is_kept(argument.sort())) continue;
      const Term any = Term::variable({"?any" + std::to_string(mentioned.size()), argument.sort()});
      const Term& kept = argument.is_basic() ? argument : any;
      arguments.push_back(terms_.translate(kept));
      mentioned.push_back(Term::make(Op::Equal, {kept, kept}));
    }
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

  Z3Backend::Session& session_;
  z3::context& context_;
  const HornProblem& problem_;
  Z3Terms terms_;
  z3::fixedpoint engine_;
  z3::func_decl bad_;
  std::vector<z3::func_decl> relations_;
};

}  // namespace

Z3Backend::Z3Backend(const Deadline& deadline, const Effort& effort, SolverStatistics& statistics)
    : deadline_(deadline), effort_(effort), statistics_(statistics) {}
Z3Backend::~Z3Backend() = default;

// Work that goes aside may outlive this call, so it owns all that it uses.
template <class Result>
std::optional<Result> Z3Backend::attempt(Where where, std::function<Result(Session&)> work) {
  struct Outcome {
    std::optional<Result> result;
    std::string trouble;
  };
  trouble_ = deadline_.reason();
  if (deadline_.passed()) return std::nullopt;
  if (!session_) {
    session_ = std::make_shared<Session>();
    ++statistics_.z3_contexts;
  }
  const limits::solver::Allowance allowance = allowance_for(effort_);
  session_->allow(allowance, deadline_);
  const auto outcome = std::make_shared<Outcome>();
  auto run = [session = session_, outcome, work = std::move(work)] {
    try {
      if (!session->survives_doing([&] { outcome->result = work(*session); })) outcome->trouble = kCrashed;
    } catch (const z3::exception& error) {
      outcome->trouble = explain(error.msg());
    } catch (const std::exception& error) {
      outcome->trouble = std::string("an internal error: ") + error.what();
    }
  };
  if (where == Where::Here) run();
  const bool finished =
      where == Where::Here || finishes(std::move(run), deadline_, Deadline::Clock::now() + allowance.patience);
  const bool in_time = finished && !session_->interrupted();
  if (in_time && outcome->result) return std::move(outcome->result);
  trouble_ = deadline_.passed() ? deadline_.reason() : in_time ? outcome->trouble : "Z3 took too long over one query";
  if (!in_time || trouble_ == kCrashed) ++statistics_.interrupted;
  // What an interrupted or failed context says next is not to be trusted. Work aside leaves the warm solver alone.
  if (where == Where::Here || trouble_ != kOutOfZ3Work) session_.reset();
  if (effort_ != Effort::Full) ++statistics_.postponed;
  return std::nullopt;
}

void Z3Backend::own_context() {
  if (std::exchange(disowned_, false)) session_.reset();
}

Answer Z3Backend::check(const Term& formula, const std::vector<Variable>& wanted) {
  std::vector<Term> terms;
  terms.reserve(wanted.size());
  std::ranges::transform(wanted, std::back_inserter(terms), &Term::variable);
  GroundAnswer found = check_ground(formula, terms, Strings::AsIdentities);
  Answer answer{found.status, std::nullopt, std::move(found.reason)};
  if (!found.values) return answer;
  answer.model.emplace();
  for (std::size_t i = 0; i < wanted.size(); ++i) (*answer.model)[wanted[i].name] = std::move((*found.values)[i]);
  return answer;
}

GroundAnswer Z3Backend::check_ground(const Term& formula, const std::vector<Term>& wanted, Strings strings) {
  const bool used = session_ != nullptr;
  GroundAnswer answer = check_in_context(formula, wanted, strings);
  if (answer.status == Satisfiability::Unsat || !std::exchange(disowned_, false) || !used) return answer;
  session_.reset();
  return check_in_context(formula, wanted, strings);
}

GroundAnswer Z3Backend::check_in_context(const Term& formula, const std::vector<Term>& wanted, Strings strings) {
  std::optional<GroundAnswer> answer;
  if (strings == Strings::AsText || formula.has_quantifier() || has_subterm(formula, is_nonlinear)) {
    answer = attempt<GroundAnswer>(Where::Aside, [formula, wanted, strings](Session& session) {
      z3::solver full = strings == Strings::AsText ? z3::solver(session.context(), z3::solver::simple())
                                                   : z3::solver(session.context());
      full = leaving_signals_alone(full);
      return decide(session, full, formula, wanted, strings);
    });
  } else {
    answer = attempt<GroundAnswer>(Where::Here, [&](Session& session) {
      const Scope scope(session.warm());
      return decide(session, session.warm(), formula, wanted, strings);
    });
  }
  if (!answer) return {Satisfiability::Unknown, std::nullopt, trouble_};
  if (answer->reason == kOutOfZ3Work && effort_ != Effort::Full) ++statistics_.postponed;
  return std::move(*answer);
}

std::optional<std::vector<std::size_t>> Z3Backend::core(const std::vector<Term>& parts, const Term& background) {
  using Core = std::optional<std::vector<std::size_t>>;
  own_context();
  const bool linear = !has_subterm(conjoin({conjoin(parts), background}),
                                   [](const Term& term) { return term.is_quantifier() || is_nonlinear(term); });
  const auto found = attempt<Core>(linear ? Where::Here : Where::Aside, [parts, background](Session& session) -> Core {
    const Scope scope(session.warm());
    Z3Terms terms(session.context());
    z3::expr_vector switches(session.context());
    std::unordered_map<unsigned, std::size_t> index_of;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      switches.push_back(session.context().bool_const(("?part" + std::to_string(i)).c_str()));
      index_of[switches.back().id()] = i;
      session.warm().add(z3::implies(switches.back(), terms.translate(parts[i])));
    }
    assert_formula(session.warm(), terms, background);
    if (session.watched([&] { return session.warm().check(switches); }) != z3::unsat) return std::nullopt;
    std::vector<std::size_t> indices;
    for (const z3::expr& used : session.warm().unsat_core()) indices.push_back(index_of.at(used.id()));
    std::ranges::sort(indices);
    return indices;
  });
  if (!found) session_.reset();
  return found.value_or(std::nullopt);
}

std::optional<Term> Z3Backend::eliminate_quantifiers(const Term& formula) {
  own_context();
  const auto result = attempt<std::optional<Term>>(Where::Aside, [formula](Session& session) {
    Z3Terms terms(session.context());
    const z3::apply_result cases = apply_tactic(session, z3::tactic(session.context(), "qe"), terms.translate(formula));
    return cases.size() == 1 ? terms.read(cases[0].as_expr()) : std::nullopt;
  });
  return result.value_or(std::nullopt);
}

bool Z3Backend::refutes_quantified(const Term& formula) {
  const auto refuted = attempt<bool>(Where::Aside, [formula](Session& session) {
    Z3Terms terms(session.context());
    const z3::tactic tactic = z3::tactic(session.context(), "simplify") & z3::tactic(session.context(), "qsat");
    const z3::apply_result cases = apply_tactic(session, tactic, terms.translate(formula));
    return cases.size() == 1 && cases[0].is_decided_unsat();
  });
  return refuted.value_or(false);
}

HornAnswer Z3Backend::solve(const HornProblem& problem) {
  own_context();
  const auto solve = [problem](Session& session) { return Spacer(session, problem).solve(); };
  return attempt<HornAnswer>(Where::Aside, solve).value_or(HornAnswer{});
}

}  // namespace pavane
