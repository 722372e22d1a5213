#pragma once

#include <atomic>
#include <cstddef>
#include <string_view>
#include <vector>

namespace pavane {

// A way to conclude that something holds. Each is a constant at namespace scope, next to the code that uses it and
// under the argument for it. Any one can be switched off, which may cost time or give `unknown` but never changes a
// verdict otherwise; the differential tests rely on that, and on the counts.
class Rule {
 public:
  explicit Rule(std::string_view name) noexcept;
  Rule(const Rule&) = delete;
  Rule& operator=(const Rule&) = delete;

  // Whether it is on and `test` passes, which counts as one use. The test is not run while it is off.
  template <class Test>
  bool applies(Test test) const {
    if (!is_on() || !test()) return false;
    count_use();
    return true;
  }
  // For a rule whose test is spread out: ask before the work, and count when it has settled something.
  bool is_on() const { return on_.load(std::memory_order_relaxed); }
  void count_use() const { uses_.fetch_add(1, std::memory_order_relaxed); }

  std::string_view name() const { return name_; }
  std::size_t uses() const { return uses_.load(); }
  // For the whole process.
  void set_on(bool on) const { on_.store(on); }

  static std::vector<const Rule*> all();  // by name

 private:
  std::string_view name_;
  const Rule* declared_before_;
  mutable std::atomic<bool> on_ = true;
  mutable std::atomic<std::size_t> uses_ = 0;
};

}  // namespace pavane
