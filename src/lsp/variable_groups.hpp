#pragma once

#include <cstdint>
#include <map>
#include <string_view>
#include <vector>

namespace pavane::lsp {

// Puts each use of a variable in one group with all the bindings that may reach it. It follows the blocks of the text,
// and not the automaton, so it works on a faulty file. Where it errs, a group is too large. Mentions are numbers.
class VariableGroups {
 public:
  enum Binder : std::uint8_t {
    Payload,
    Parameter,
    Let,
    Local,  // of a quantifier, a function or an alias: it ends with its statement
  };
  // Which of its statement's own bindings a use sees.
  enum Sight : std::uint8_t {
    After,        // all
    InValue,      // the fields before it
    Before,       // none
    AsParameter,  // none, and it means a loop's parameter even if that is hidden
  };

  void restart();
  void open(bool branch, bool loop);
  // Of a branch, `last` says whether its choice ends.
  void close(bool last);
  void bind(std::string_view name, std::size_t mention, Binder binder);
  void use(std::string_view name, std::size_t mention, Sight sight);
  void end_statement();

  bool is_bound(std::size_t mention) const { return mention < state_.size() && state_[mention] == State::Bound; }
  // It is a use that no binding before it reaches.
  bool is_loose(std::size_t mention) const { return mention < state_.size() && state_[mention] == State::Loose; }
  std::size_t group_of(std::size_t mention);

 private:
  enum class State : std::uint8_t { Other, Loose, Bound };
  using Bindings = std::map<std::string_view, std::vector<std::size_t>>;

  struct Block {
    bool branch = false;
    bool loop = false;
    Bindings last;          // those that may reach its end so far
    Bindings all;           // with those of the blocks in it
    Bindings from_outside;  // the uses in it that an outer binding reaches
    // Of the choice in it that is being read.
    Bindings in_branches;
    std::map<std::string_view, std::size_t> binding_branches;
    std::size_t branches = 0;
  };
  struct Pending {
    std::string_view name;
    std::size_t mention;
    int how;  // a Binder or a Sight
  };

  void note(std::size_t mention, State state);
  void unite(std::size_t a, std::size_t b) { parent_[group_of(a)] = group_of(b); }
  std::vector<std::size_t> reaching(std::string_view name) const;
  void resolve(const Pending& use);

  std::vector<Block> blocks_{1};
  Bindings parameters_;
  std::vector<Pending> binders_;  // of the statement that is being read
  std::vector<Pending> uses_;
  std::vector<std::size_t> parent_;
  std::vector<State> state_;
};

}  // namespace pavane::lsp
