#ifndef ALLOCAST_NUMERIC_WORKERS_H_
#define ALLOCAST_NUMERIC_WORKERS_H_

#include <cstddef>
#include <functional>
#include <utility>

namespace allocast {

// Long loops report their work here. Now and then it runs a check, which throws to stop them.
class Heartbeat {
 public:
  explicit Heartbeat(std::function<void()> check) : check_(std::move(check)) {}

  // One unit of work is a few nanoseconds.
  void beat(const std::size_t work) {
    pending_ += work;
    if (pending_ < kWorkPerCheck) return;
    pending_ = 0;
    check_();
  }

 private:
  static constexpr std::size_t kWorkPerCheck = 1U << 17U;
  std::function<void()> check_;
  std::size_t pending_ = 0;
};

// Runs numbered tasks on the calling thread and on threads that live for one call, so a fork
// never inherits a pool.
struct Workers {
  using Task = std::function<void(std::size_t, Heartbeat&)>;

  std::size_t threads = 1;
  // Only ever called on the calling thread. It throws to cancel the tasks.
  std::function<void()> check_interrupt = [] {};

  // Joins every thread, then rethrows the first exception.
  void run(std::size_t n_tasks, const Task& task) const;
};

}  // namespace allocast

#endif
