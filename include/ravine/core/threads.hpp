#pragma once

#include <algorithm>
#include <atomic>
#include <concepts>
#include <exception>
#include <ravine/core/require.hpp>

#if defined(_OPENMP)
#include <omp.h>
#endif

namespace ravine::detail {

inline void validate_threads(int threads) {
  require(threads >= 0 && threads <= 4096, "threads must lie between 0 and 4096", threads);
}

/// The count asked for, or for 0 what OpenMP offers here: 1 without it, and inside another team.
inline int thread_count(int asked) {
  validate_threads(asked);
#if defined(_OPENMP)
  if (asked == 0 && omp_in_parallel() == 0) return omp_get_max_threads();
#endif
  return std::max(asked, 1);
}

/// Calls `work(task, thread)` for each task, with thread < threads. What a task does must not
/// depend on its thread. Of several exceptions, the first task's passes through.
template <std::invocable<int, int> Work>
void run_tasks(int tasks, [[maybe_unused]] int threads, Work&& work) {
#if defined(_OPENMP)
  if (threads > 1 && tasks > 1) {
    std::exception_ptr error;
    int failed = tasks;
    const auto attempt = [&](int task) {
      try {
        work(task, omp_get_thread_num());
      } catch (...) {
#pragma omp critical(ravine_error)
        if (task < failed) {
          failed = task;
          error = std::current_exception();
        }
      }
    };
    // Each thread starts with the same task each time, and so finds its data still in cache.
    std::atomic<int> next = threads;
#pragma omp parallel for num_threads(threads) schedule(static, 1)
    for (int first = 0; first < threads; ++first) {
      for (int task = first; task < tasks; task = next++) attempt(task);
    }
    if (error) std::rethrow_exception(error);
    return;
  }
#endif
  for (int task = 0; task < tasks; ++task) work(task, 0);
}

}  // namespace ravine::detail
