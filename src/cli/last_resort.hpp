#pragma once

#include <cstdlib>
#include <future>
#include <string>
#include <thread>

#include "cli/command.hpp"
#include "cli/log.hpp"
#include "support/deadline.hpp"

namespace pavane {

// While it lasts, the process ends with this error soon after the deadline, even if Z3 does not stop. It is for work
// that has written nothing yet.
class LastResort {
 public:
  LastResort(const Deadline& deadline, std::string error)
      : watcher_([deadline, error = std::move(error), over = over_.get_future()] {
          constexpr std::chrono::milliseconds kPatience{300};
          for (bool late = false; over.wait_for(kPatience) != std::future_status::ready; late = deadline.passed()) {
            if (!late) continue;
            log_error(error + deadline.reason());
            std::_Exit(static_cast<int>(ExitStatus::Unknown));
          }
        }) {}
  LastResort(const LastResort&) = delete;
  LastResort& operator=(const LastResort&) = delete;
  ~LastResort() { over_.set_value(); }  // NOLINT(bugprone-exception-escape): it is set only here

 private:
  std::promise<void> over_;
  std::jthread watcher_;
};

}  // namespace pavane
