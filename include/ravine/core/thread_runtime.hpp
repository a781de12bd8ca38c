#pragma once

#include <atomic>
#include <ravine/core/function_ref.hpp>

#if defined(_OPENMP)
#include <omp.h>

#include <exception>
#endif

// The linker keeps one copy of an inline function, so none may differ between a file compiled with
// OpenMP and one without. They all go through one pointer, which a file with OpenMP sets as the
// program starts. A program without such a file needs no OpenMP library.
namespace ravine::detail {

struct ThreadRuntime {
  /// The threads that a new team would get: 1 inside another team.
  int (*available)();
  /// As run_tasks.
  void (*run)(int tasks, int threads, FunctionRef<void(int, int)> work);
};

inline constinit std::atomic<const ThreadRuntime*> thread_runtime = nullptr;

#if defined(_OPENMP)

class OpenMpRuntime {
 public:
  OpenMpRuntime() { replace(nullptr, &functions_); }
  ~OpenMpRuntime() { replace(&functions_, nullptr); }  // a shared library may be unloaded
  OpenMpRuntime(const OpenMpRuntime&) = delete;
  OpenMpRuntime& operator=(const OpenMpRuntime&) = delete;

 private:
  static void replace(const ThreadRuntime* from, const ThreadRuntime* to) {
    thread_runtime.compare_exchange_strong(from, to);
  }

  static int available() { return omp_in_parallel() == 0 ? omp_get_max_threads() : 1; }

  static void run(int tasks, int threads, FunctionRef<void(int, int)> work) {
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
  }

  ThreadRuntime functions_{&available, &run};
};

// Ahead of the program's own static objects, which may already solve something.
#if defined(__GNUC__) && !defined(__APPLE__)
__attribute__((init_priority(101)))
#endif
inline const OpenMpRuntime openmp_runtime;

#endif

}  // namespace ravine::detail
