#pragma once

#include <concepts>
#include <ravine/core/function_ref.hpp>
#include <ravine/core/require.hpp>
#include <ravine/core/thread_runtime.hpp>

namespace ravine::detail {

inline void validate_threads(int threads) {
  require(threads >= 0 && threads <= 4096, "threads must lie between 0 and 4096", threads);
}

/// The count asked for, or for 0 what OpenMP offers here: 1 without it, and inside another team.
inline int thread_count(int asked) {
  validate_threads(asked);
  if (asked > 0) return asked;
  const ThreadRuntime* runtime = thread_runtime;
  return runtime == nullptr ? 1 : runtime->available();
}

/// Calls `work(task, thread)` for each task, with thread < threads. What a task does must not
/// depend on its thread. Of several exceptions, the first task's passes through.
template <std::invocable<int, int> Work>
void run_tasks(int tasks, int threads, const Work& work) {
  const ThreadRuntime* runtime = thread_runtime;
  if (runtime != nullptr && threads > 1 && tasks > 1) {
    runtime->run(tasks, threads, FunctionRef<void(int, int)>(work));
  } else {
    for (int task = 0; task < tasks; ++task) work(task, 0);
  }
}

}  // namespace ravine::detail
