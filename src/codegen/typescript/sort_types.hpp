#pragma once

#include <map>
#include <set>
#include <string>

#include "codegen/typescript/names.hpp"
#include "logic/sort.hpp"

namespace pavane::codegen {

// What stands for a real: a number where it is read, a `Real` where it is sent, a `Rational` where it is exact.
enum class Use : std::uint8_t { Read, Sent, Exact };

bool has_real(const Sort& sort);

// The TypeScript types of sorts in one module, and the declarations of its enums and records.
class SortTypes {
 public:
  // `names` are those that the module declares, and `imports` those that it takes from runtime/types.ts.
  SortTypes(UniqueNames& names, std::set<std::string>& imports);

  std::string of(const Sort& sort, Use use);
  const std::string& declarations() const { return declarations_; }

 private:
  std::string with_real(const Sort& sort, const std::string& real);
  const std::string& declared(const Sort& sort);

  UniqueNames& names_;
  std::set<std::string>& imports_;
  std::map<Sort, std::string> declared_;
  std::string declarations_;
};

}  // namespace pavane::codegen
