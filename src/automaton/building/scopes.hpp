// Which variables are bound on every path to each node, and with what sort.
//
// A scope is a persistent binary trie over the variables' numbers. Binding copies one path of it and a join looks only
// at what its scopes do not share, so the dataflow is near-linear however many variables there are.
#pragma once

#include <array>
#include <map>
#include <unordered_map>
#include <unordered_set>

#include "automaton/building/draft.hpp"

namespace pavane::building {

// The variables that taking an edge binds.
std::vector<Variable> bound_by(const Draft& draft, const Edge& edge);
// Those of its variables, constants and members of enums. A name that is made up must hide none of them.
std::unordered_set<std::string> names_in_use(const Draft& draft);

class Scopes {
 public:
  using Scope = std::uint32_t;

  struct Found {
    const Sort* sort = nullptr;  // null unless it is bound on every path, with this sort
    bool confused = false;       // it is bound on every path, with several
  };

  explicit Scopes(const Draft& draft);
  // Works them out. `prepare` is called once for each edge that can be reached, before its variables are looked at,
  // and may settle their sorts. It is given the scope of some paths to the edge, which includes that of all.
  void propagate(const Draft& draft, const std::function<void(EdgeId, Scope)>& prepare);

  // The nodes that can be reached.
  const std::vector<NodeId>& order() const { return order_; }
  Scope at(NodeId node) const { return at_[node]; }
  Scope after(EdgeId edge) const { return after_[edge]; }
  bool is_reached(EdgeId edge) const { return after_[edge] != kUnreached; }
  Found find(Scope scope, const std::string& name) const;
  bool is_ever_bound(const std::string& name) const { return numbers_.contains(name); }
  bool is_family(const std::string& name) const { return families_.contains(name); }
  std::vector<std::string> names_in(Scope scope) const;

 private:
  // At the trie's last level, a Scope is one of these or else kFirstSort plus a sort's number.
  static constexpr Scope kEmpty = 0;
  static constexpr Scope kConfused = 1;
  static constexpr Scope kFirstSort = 2;
  static constexpr Scope kUnreached = UINT32_MAX;

  struct Binding {
    std::uint32_t variable;
    Scope sort;
  };

  std::vector<Binding> numbered(const std::vector<Variable>& variables);
  Scope bind(Scope scope, Binding binding, int level);
  Scope join(Scope a, Scope b, int level);
  Scope fork(std::array<Scope, 2> halves);

  std::vector<NodeId> order_;
  std::unordered_map<std::string, std::uint32_t> numbers_;
  std::deque<Sort> sorts_;
  std::unordered_set<std::string> families_;
  std::map<Sort, Scope> sort_numbers_;
  int levels_ = 0;
  std::vector<std::array<Scope, 2>> forks_{{kEmpty, kEmpty}};
  std::vector<Scope> at_;
  std::vector<Scope> after_;
};

}  // namespace pavane::building
