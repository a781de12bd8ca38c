// The time of one r-algorithm iteration, beside the five-pass method and one bare pass over B.

#include "kernel/iteration.hpp"

#include <string>

namespace {

void iteration(benchmark::State& state, int n, int iterations) {
  namespace native = bench::native;
  std::vector<bench::Race::Contestant> contestants{
      {"plain", [=] { return bench::time_iteration(n, iterations, 0); }},
      {"eigen", [=] { return native::five_pass_eigen(n, iterations); }},
      {"native", [=] { return native::ravine(n, iterations); }},
      {"sparse", [=] { return bench::time_iteration(n, iterations, 0.5); }},
      {"bare", [=] { return native::bare_pass(n, iterations); }}};
  std::string label(to_string(ravine::detail::best_isa()));
#if !defined(BENCH_WITHOUT_OPENBLAS)
  contestants.push_back({"openblas", [=] { return native::five_pass_openblas(n, iterations); }});
  label += ravine::detail::concat("; OpenBLAS ", native::openblas_kernel());
#else
  label += bench::skipped("OpenBLAS");
#endif
  const bench::Race race(state, contestants);
  if (race.has("openblas")) state.counters["openblas/ravine"] = race.ratio("openblas", "plain");
  state.counters["eigen/ravine"] = race.ratio("eigen", "plain");
  state.counters["O2/native"] = race.ratio("plain", "native");
  state.counters["ravine/bare"] = race.ratio("plain", "bare");
  state.counters["sparse/dense"] = race.ratio("sparse", "plain");
  state.SetLabel(label);
}

const bool iteration_registered = [] {
  struct Size {
    int n;
    int iterations;
    int rounds;
  };
  for (const Size size : {Size{100, 2000, 31}, {200, 2000, 15}, {1000, 120, 11}, {4000, 30, 3}}) {
    bench::add("iteration/" + std::to_string(size.n), size.rounds, benchmark::kMicrosecond,
               [size](benchmark::State& state) { iteration(state, size.n, size.iterations); });
  }
  return true;
}();

}  // namespace
