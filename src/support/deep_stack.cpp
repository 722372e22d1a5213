#include "support/deep_stack.hpp"

#include <pthread.h>

#include <exception>
#include <memory>
#include <system_error>

namespace pavane {
namespace {

// Address space only: pages are touched as needed. std::thread cannot set it.
constexpr std::size_t kStackBytes = std::size_t{64} << 20;

pthread_t start_thread(std::function<void()> work) {
  auto owned = std::make_unique<std::function<void()>>(std::move(work));
  const auto body = [](void* argument) -> void* {
    const std::unique_ptr<std::function<void()>> task(static_cast<std::function<void()>*>(argument));
    (*task)();
    return nullptr;
  };
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kStackBytes);
  pthread_t thread{};
  const int error = pthread_create(&thread, &attributes, body, owned.get());
  pthread_attr_destroy(&attributes);
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start a thread");
  [[maybe_unused]] const auto* owned_by_thread = owned.release();
  return thread;
}

}  // namespace

void run_on_deep_stack(const std::function<void()>& work) {
  std::exception_ptr thrown;
  const pthread_t thread = start_thread([&] {
    try {
      work();
    } catch (...) {
      thrown = std::current_exception();
    }
  });
  pthread_join(thread, nullptr);
  if (thrown) std::rethrow_exception(thrown);
}

void start_on_deep_stack(std::function<void()> work) { pthread_detach(start_thread(std::move(work))); }

}  // namespace pavane
