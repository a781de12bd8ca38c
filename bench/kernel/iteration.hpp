#pragma once

#include <cmath>
#include <ravine/problems/ravines.hpp>
#include <ravine/solvers/r_algorithm.hpp>

#include "support/race.hpp"

namespace bench {

/// SABS with the spread of weights that SABS(1.1, 100) has, at any size.
inline ravine::problems::Sabs<> spread_sabs(int n) { return {std::pow(1.1, 100.0 / n), n}; }

using Options = ravine::RAlgorithm<>::Options;

/// Seconds an iteration of the classic method, oracle included, over the first `iterations`.
template <class Solver = ravine::RAlgorithm<>>
double time_iteration(int n, int iterations, double sparsity) {
  auto options = Options::classic();
  options.sparsity = sparsity;
  options.step.initial = std::sqrt(n);
  const auto f = spread_sabs(n);
  typename Solver::State state(f.start());
  options.stop.max_iterations = 0;
  Solver{options}.minimize(f, state);  // allocates B
  options.stop.max_iterations = iterations;
  ravine::Result<> result;
  const double total = seconds([&] { result = Solver{options}.minimize(f, state); });
  return total / static_cast<double>(result.iterations);
}

// Built with -O3 -march=native, in a library of their own. Each returns seconds an iteration.
namespace native {
[[gnu::visibility("default")]] double ravine(int n, int iterations);
[[gnu::visibility("default")]] double five_pass_eigen(int n, int iterations);
[[gnu::visibility("default")]] double five_pass_openblas(int n, int iterations);
[[gnu::visibility("default")]] double bare_pass(int n, int iterations);
[[gnu::visibility("default")]] const char* openblas_kernel();
}  // namespace native

}  // namespace bench
