#pragma once

#include <algorithm>
#include <concepts>
#include <ravine/core/budget.hpp>
#include <ravine/core/threads.hpp>

namespace ravine::detail::rq {

/// Calls `work(task, budget)` for each task, on several threads. A limit on iterations or calls is
/// spent in the tasks' order, and so on one.
template <std::invocable<int, Budget&> Work>
void share_budget(int tasks, int threads, Budget& budget, const Work& work) {
  const Stop<> left = budget.remaining();
  const bool is_counted = left.max_iterations != unlimited || left.max_evaluations != unlimited;
  if (is_counted) {
    for (int task = 0; task < tasks; ++task) work(task, budget);
    return;
  }
  run_tasks(tasks, std::min(tasks, thread_count(threads)), [&](int task, int) {
    Budget own = budget;  // with the same deadline
    work(task, own);
  });
}

}  // namespace ravine::detail::rq
