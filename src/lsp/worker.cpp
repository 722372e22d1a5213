#include "lsp/worker.hpp"

#include "support/deep_stack.hpp"

namespace pavane::lsp {

Worker::Worker() {
  start_on_deep_stack([shared = shared_] { work(*shared); });
}

Worker::~Worker() {
  std::unique_lock lock(shared_->mutex);
  shared_->closing = true;
  for (const Entry& entry : shared_->entries) entry.deadline.cancel();
  shared_->changed.notify_all();
  shared_->changed.wait(lock, [&] { return shared_->entries.empty(); });
}

void Worker::submit(std::string key, double seconds, Job job) {
  const std::scoped_lock lock(shared_->mutex);
  shared_->entries.push_back({std::move(key), seconds, std::move(job)});
  shared_->changed.notify_all();
}

void Worker::cancel(const std::string& key) {
  const std::scoped_lock lock(shared_->mutex);
  for (const Entry& entry : shared_->entries) {
    if (entry.key == key) entry.deadline.cancel();
  }
}

void Worker::work(Shared& shared) {
  std::unique_lock lock(shared.mutex);
  for (;;) {
    shared.changed.wait(lock, [&] { return shared.closing || !shared.entries.empty(); });
    if (shared.entries.empty()) return;
    Entry& entry = shared.entries.front();
    if (entry.seconds > 0 && !entry.deadline.cancelled()) entry.deadline = Deadline::after(entry.seconds);
    lock.unlock();
    entry.job(entry.deadline);
    lock.lock();
    shared.entries.pop_front();
    shared.changed.notify_all();
  }
}

}  // namespace pavane::lsp
