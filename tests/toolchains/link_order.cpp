// Compiled without OpenMP, and linked before or after a file that has it, or alone. It prints the
// threads that it got, which must depend on whether that file is there and not on where.

#include <array>
#include <iostream>
#include <ravine/core/threads.hpp>

namespace toolchains::link_order {

/// The threads offered, and one more than the last that ran a task.
std::array<int, 2> threads_seen() {
  std::array<int, 3> ran_on{};
  const int offered = ravine::detail::thread_count(0);
  ravine::detail::run_tasks(
      3, offered, [&](int task, int thread) { ran_on[static_cast<std::size_t>(task)] = thread; });
  return {offered, ran_on.back() + 1};
}

const std::array<int, 2> before_main = threads_seen();

}  // namespace toolchains::link_order

int main() {
  using namespace toolchains::link_order;
  for (const auto& [offered, used] : {before_main, threads_seen()}) {
    std::cout << offered << ' ' << used << ' ';
  }
}
