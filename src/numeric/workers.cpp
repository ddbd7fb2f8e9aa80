#include "numeric/workers.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <future>
#include <system_error>
#include <vector>

namespace allocast {
namespace {

constexpr std::chrono::milliseconds kInterruptPeriod(50);

// A task may start a run of its own, so the signal says which run was cancelled.
struct Cancelled {
  const std::atomic<bool>* run;
};

}  // namespace

void Workers::run(const std::size_t n_tasks, const Task& task) const {
  std::atomic<std::size_t> next_task{0};
  std::atomic<bool> cancelled{false};

  const auto work = [&](const std::function<void()>& also_check) {
    Heartbeat heartbeat([&] {
      if (cancelled) throw Cancelled{&cancelled};
      also_check();
    });
    try {
      for (std::size_t i = next_task++; i < n_tasks && !cancelled; i = next_task++) {
        task(i, heartbeat);
      }
    } catch (const Cancelled& signal) {
      if (signal.run == &cancelled)
        return;  // The thread that failed holds the exception to report.
      cancelled = true;
      throw;
    } catch (...) {
      cancelled = true;
      throw;
    }
  };

  // A future from std::async joins its thread when destroyed, also while an exception unwinds.
  std::vector<std::future<void>> helpers;
  helpers.reserve(std::min(threads, n_tasks));
  try {
    while (helpers.size() + 1 < std::min(threads, n_tasks)) {
      helpers.push_back(std::async(std::launch::async, work, [] {}));
    }
  } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch)
    // The system has no more threads; those that started share the tasks.
  }

  try {
    auto last_check = std::chrono::steady_clock::now();
    work([&] {
      const auto now = std::chrono::steady_clock::now();
      if (now - last_check < kInterruptPeriod) return;
      last_check = now;
      check_interrupt();
    });
    for (std::future<void>& helper : helpers) {
      while (helper.wait_for(kInterruptPeriod) != std::future_status::ready) check_interrupt();
      helper.get();
    }
  } catch (...) {
    cancelled = true;
    throw;
  }
}

}  // namespace allocast
