#include <ravine/models/network.hpp>
#include <ravine/models/quantile.hpp>
#include <ravine/parallel/sum.hpp>
#include <ravine/problems/ravines.hpp>
#include <ravine/solvers/r_algorithm.hpp>

#include "support/catch.hpp"
#include "support/functions.hpp"
#include "support/network_cases.hpp"
#include "support/rounding.hpp"

namespace thread_tests {

using namespace ravine;
using Eigen::VectorXd;

/// |x_0 - i| + |x_1 + 2i|, whose sum over 0 to 2m is least at (m, -2m).
double distance(std::int64_t i, const VectorXd& x, VectorXd& g) {
  const VectorXd offset = x - static_cast<double>(i) * support::vec({1, -2});
  g += offset.cwiseSign();
  return offset.lpNorm<1>();
}

TEST_CASE("a sum has each term once, for any count of threads") {
  const int threads = GENERATE(0, 1, 2, 3, 7);
  const int count = GENERATE(0, 1, 5, 101);
  VectorXd g = support::vec({9, 9});
  CHECK(parallel::Sum(count, distance, threads)(support::vec({-1, 1}), g) ==
        2 * count + 1.5 * count * (count - 1));
  CHECK(g == support::vec({-1.0 * count, 1.0 * count}));
}

TEST_CASE("a solver takes a sum, and repeats its result") {
  FOR_ANY_ROUNDING(1);
  const parallel::Sum sum(101, distance, GENERATE(2, 3));
  const VectorXd start = nudge(support::vec({0.3, 0.7}));
  const auto result = RAlgorithm<>().minimize(sum, start);
  CHECK(result.converged());
  CHECK(result.value == support::close_to(3 * 50 * 51, 1e-8));
  CHECK(RAlgorithm<>().minimize(sum, start).x == result.x);
}

TEST_CASE("the first term that throws is the one heard") {
  const auto term = [](std::int64_t i, const Eigen::Vector2f& /*x*/, Eigen::Vector2f& /*g*/) {
    return i < 40 ? 0.0F : throw std::runtime_error(std::to_string(i));
  };
  Eigen::Vector2f g;
  CHECK_THROWS_WITH(parallel::Sum(100, term, 4)(Eigen::Vector2f(0, 0), g), "40");
  CHECK_REFUSED(parallel::Sum(-1, term), "count of terms");
}

TEST_CASE("quantiles and their replicates are the same on any count of threads") {
  support::Random random(1);
  const Eigen::MatrixXd x = random.matrix(1500, 2);
  const VectorXd y = random.vector(1500);
  for (const auto errors : {quantile::Errors::nid, quantile::Errors::bootstrap}) {
    const auto on = [&](int threads) {
      return quantile::fit(x, y, {0.2, 0.5, 0.7},
                           {.errors = errors, .replicates = 12, .threads = threads});
    };
    const auto alone = on(1);
    const auto shared = on(3);
    for (std::size_t k = 0; k < 3; ++k) CHECK(alone[k].covariance == shared[k].covariance);
  }
}

TEST_CASE("failures spread over threads") {
  FOR_ANY_ROUNDING(support::on_request);
  const network::Options options{.threads = GENERATE(2, 3)};
  network::Problem problem = support::net6('f');
  for (auto& arc : problem.arcs) arc.cost = nudge.datum(arc.cost);
  const auto result = network::solve(problem, options);
  CHECK(result.converged());
  CHECK(result.objective == support::close_to(2260.0 / 3, 1e-6));
  CHECK(network::check(problem, result).empty());
  CHECK(network::solve(problem, options).capacity == result.capacity);
}

#if defined(_OPENMP)
TEST_CASE("the sweep over threads agrees with one thread's") {
  FOR_ANY_ROUNDING(support::on_request);
  auto options = RAlgorithm<>::Options::classic();
  options.sparsity = GENERATE(0.0, 0.5);
  options.stop.max_iterations = 8;
  const problems::Squad f(1.005, 1003);
  const VectorXd start = nudge(f.start());
  const auto transformation = [&](int threads) {
    const int before = omp_get_max_threads();
    omp_set_num_threads(threads);
    RAlgorithm<>::State state(start);
    RAlgorithm<>(options).minimize(f, state);
    omp_set_num_threads(before);
    return state.transformation();
  };
  const Eigen::MatrixXd serial = transformation(1);
  for (const int threads : {2, 3}) {
    const Eigen::MatrixXd spread = transformation(threads);
    CHECK(spread != serial);  // the sums are in another order, which shows that it was spread
    CHECK((spread - serial).norm() < 1e-8);
    CHECK(transformation(threads) == spread);
  }
}
#endif

}  // namespace thread_tests
