// The libFuzzer target that scripts/fuzz runs. A broken promise is an uncaught exception, which it reports as a crash.
#include "reader_promises.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  const std::string text(data, size);
  pavane::promises::check(pavane::load_text("input", text));
  constexpr std::size_t kLongestTypedLine = 200;
  if (size <= kLongestTypedLine) {
    const pavane::FragmentScope scope{{{"s", pavane::Sort::String}, {"b", pavane::Sort::Bool}}, pavane::Sort::Int};
    pavane::read_term(text, scope);
    pavane::read_declaration(text, scope);
    pavane::read_label(text, scope);
  }
  return 0;
}
