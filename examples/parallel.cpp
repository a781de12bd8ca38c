// mpirun -n 4 parallel: each rank holds its own points, and no rank ever sees them all. It finds
// the point nearest to them in sum, and then their median line.

#include <iostream>
#include <random>
#include <ravine/models/quantile.hpp>
#include <ravine/parallel/mpi.hpp>
#include <ravine/parallel/solve.hpp>
#include <ravine/parallel/sum.hpp>

namespace parallel_example {

using namespace ravine;

/// Stands in for reading this rank's file: points around y = 2 + 3x, in threes: below, on and above
/// it.
Eigen::MatrixX2d load(int rank) {
  std::mt19937 engine(static_cast<unsigned>(rank));
  std::uniform_real_distribution<double> uniform(-1, 1);
  Eigen::MatrixX2d points(3000, 2);
  for (Eigen::Index i = 0; i < points.rows(); i += 3) {
    const double x = uniform(engine);
    const double error = uniform(engine);
    points.middleRows(i, 3) << x, 2 + 3 * x - error, x, 2 + 3 * x, x, 2 + 3 * x + error;
  }
  return points;
}

void run(const parallel::Ranks& ranks) {
  Eigen::MatrixX2d points;
  parallel::together(ranks, [&] { points = load(ranks.rank()); });  // if one rank fails, all do

  // This rank's share of the function, over its threads. A term adds its subgradient to g.
  const parallel::Sum share(points.rows(),
                            [&](std::int64_t i, const Eigen::VectorXd& x, Eigen::VectorXd& g) {
                              const Eigen::Vector2d offset = x - points.row(i).transpose();
                              g += offset.normalized();
                              return offset.norm();
                            });
  const Result<> centre = parallel::solve(ranks, share, [](const auto& total) {
    return RAlgorithm<>().minimize(total, Eigen::Vector2d::Zero());
  });
  const quantile::Result line =
      quantile::fit(ranks, points.col(0), points.col(1), 0.5, {.intercept = true});

  if (ranks.rank() > 0) return;  // all have the same results
  std::cout << centre << "\ncentre: " << centre.x.transpose() << '\n'
            << "median line: y = " << line.coefficients[0] << " + " << line.coefficients[1]
            << " x, " << line.status << '\n';
}

}  // namespace parallel_example

int main(int argc, char** argv) {
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  int status = 0;
  try {
    parallel_example::run(ravine::parallel::mpi_ranks(MPI_COMM_WORLD));
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    status = 1;
  }
  MPI_Finalize();
  return status;
}
