// parallel_work KIND SIZE: one solve over the threads and ranks that it is started with.

#include <iostream>
#include <ravine/models/network.hpp>
#include <ravine/models/quantile.hpp>
#include <ravine/parallel/solve.hpp>
#include <ravine/parallel/sum.hpp>

#include "kernel/iteration.hpp"
#include "support/network_cases.hpp"

#if !defined(BENCH_WITHOUT_MPI)
#include "support/mpi_world.hpp"
#endif

namespace parallel_work {

using namespace ravine;
using Eigen::VectorXd;

struct Outcome {
  double seconds;
  double value;
  std::int64_t calls;
};

const parallel::Ranks& world() {
#if !defined(BENCH_WITHOUT_MPI)
  return support::mpi_world();
#else
  static const parallel::Ranks alone;
  return alone;
#endif
}

/// The time from when all ranks are ready.
template <std::invocable Solve>
double timed(Solve solve) {
#if !defined(BENCH_WITHOUT_MPI)
  MPI_Barrier(MPI_COMM_WORLD);
#endif
  return bench::seconds(solve);
}

/// Least absolute deviations of a cosine series with 20 terms. Its data are computed, not loaded.
Outcome series(std::int64_t points) {
  const parallel::Ranks& ranks = world();
  const auto term = [&](std::int64_t k, const VectorXd& x, VectorXd& g) {
    const double t =
        3.0 * static_cast<double>(k * ranks.size() + ranks.rank()) / static_cast<double>(points);
    const Eigen::Matrix<double, 20, 1> waves =
        (t * Eigen::Array<double, 20, 1>::LinSpaced(0, 19)).cos();
    const double residual = waves.dot(x) - std::abs(t - 1);
    g += std::copysign(1.0, residual) * waves;
    return std::abs(residual);
  };
  const auto run = [](const auto& total) {
    return RAlgorithm<>({.stop = {.max_evaluations = 200}}).minimize(total, VectorXd::Zero(20));
  };
  Result<> result;
  const double time = timed(
      [&] { result = parallel::solve(ranks, parallel::Sum(points / ranks.size(), term), run); });
  return {time, result.value, result.evaluations};
}

/// 100 columns, with the same rows for any count of ranks.
Outcome regression(Eigen::Index rows) {
  const parallel::Ranks& ranks = world();
  Eigen::MatrixXd x(rows / ranks.size(), 100);
  VectorXd y(x.rows());
  for (Eigen::Index first = 0; first < x.rows(); first += 1000) {
    support::Random random(static_cast<std::uint64_t>(ranks.rank() * x.rows() + first));
    for (Eigen::Index j = 0; j < 100; ++j)
      x.col(j).segment(first, 1000) = VectorXd::NullaryExpr(1000, [&] { return random.uniform(); });
    y.segment(first, 1000) = x.middleRows(first, 1000).rowwise().sum() + random.vector(1000);
  }
  quantile::Result result;
  const double time = timed([&] { result = quantile::fit(ranks, x, y, 0.5); });
  return {time, result.converged() ? result.objective : std::nan(""), 0};
}

Outcome design(int failures) {
  const network::Problem problem = support::meshed_ring(16, 32, failures, 1);
  network::Result result;
  const double time =
      timed([&] { result = network::solve(problem, {.gap = 1e-4, .ranks = world()}); });
  return {time, result.converged() ? result.objective : std::nan(""), result.iterations};
}

Outcome run(const std::string& kind, int size) {
  if (kind == "series") return series(size);
  if (kind == "quantile") return regression(size);
  if (kind == "network") return design(size);
  return {bench::time_iteration(size, 30 + 500'000'000 / size / size, 0), 0, 0};
}

}  // namespace parallel_work

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const auto& ranks = parallel_work::world();
  const auto [seconds, value, calls] = parallel_work::run(argv[1], std::stoi(argv[2]));
  if (ranks.rank() > 0) return 0;
  std::cout.precision(12);
  std::cout << "seconds " << seconds << " value " << value << " calls " << calls << " bytes "
            << ranks.bytes_exchanged() << '\n';
}
