// Run under mpirun with 1, 2 and 4 ranks, and without MPI as one process. No check here may end a
// test early, or the other ranks would wait.

#include <ravine/models/lagrangian.hpp>
#include <ravine/models/network.hpp>
#include <ravine/models/quantile.hpp>
#include <ravine/parallel/solve.hpp>

#include "support/catch.hpp"
#include "support/network_cases.hpp"
#include "support/rounding.hpp"

#if defined(TEST_WITH_MPI)
#include "support/mpi_world.hpp"
#endif

namespace rank_tests {

using namespace ravine;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using support::close_to;
using support::contains;

parallel::Ranks world() {
#if defined(TEST_WITH_MPI)
  return support::mpi_world();
#else
  return {};
#endif
}

/// On rank 0, the sum of every rank's vector.
VectorXd total_of(const VectorXd& own) {
  VectorXd sum = own;
  parallel::solve(
      world(), [&](const VectorXd&, VectorXd& g) { return (g = own, 0.0); },
      [&](const auto& total) { return (total(own, sum), Result<>{}); });
  return sum;
}

void check_same_everywhere(const VectorXd& own) {
  const VectorXd sum = total_of(own);  // exact for 1, 2 and 4 equal terms, to the last bit or two
  if (world().rank() == 0) CHECK(sum.isApprox(world().size() * own, 4e-16));
}

TEST_CASE("a relaxation's blocks spread over threads and ranks", "[ranks]") {
  // Item k costs k, and 10.5 items are needed in all: the cheapest ten and half of the next.
  const int rank = world().rank();
  const int count = 24 / world().size();
  const auto item = [&](std::int64_t i, const VectorXd& prices, Eigen::Ref<VectorXd> y,
                        VectorXd& a) {
    const auto cost = static_cast<double>(rank * count + static_cast<int>(i));
    y[0] = cost < prices[0] ? 1 : 0;
    a[0] -= y[0];
    return cost * y[0];
  };
  const lagrangian::Blocks share(std::vector<Eigen::Index>(static_cast<std::size_t>(count), 1),
                                 item, VectorXd::Constant(1, rank == 0 ? 10.5 : 0), 2);
  const auto result = lagrangian::solve(world(), {.inequalities = 1}, share);
  CHECK(result.converged());
  CHECK(result.bound == close_to(50, 1e-7));
  VectorXd expected = VectorXd::Zero(24);
  expected.head(11).setOnes()[10] = 0.5;
  CHECK((result.primal.size() == 24 && (result.primal - expected).norm() < 1e-5));
}

struct Rows {
  MatrixXd x;
  VectorXd y;
  VectorXd weights;
};

/// The rows are sorted by their error, and one rank alone sees a level of the dummy.
Rows regression(Eigen::Index n) {
  support::Random random(5);
  Rows rows{random.matrix(n, 5), random.vector(n), random.vector(n).cwiseAbs()};
  std::sort(rows.y.begin(), rows.y.end());
  rows.x.col(3).setZero().tail(2).setOnes();
  rows.x.col(4) = 2 * rows.x.col(0);
  rows.y += rows.x * support::vec({1, -20, 0, 3, 0});
  return rows;
}

/// The shares grow with the rank, and of more than two the first has none.
Rows own_share(const Rows& all) {
  const auto start = [&](Eigen::Index rank) {
    const Eigen::Index size = world().size();
    return size == 1 ? all.y.size() * rank
                     : all.y.size() * rank * (rank - (size > 2 ? 1 : 0)) /
                           (size * (size - (size > 2 ? 1 : 0)));
  };
  const Eigen::Index first = start(world().rank());
  const Eigen::Index count = start(world().rank() + 1) - first;
  return {all.x.middleRows(first, count), all.y.segment(first, count),
          all.weights.segment(first, count)};
}

TEST_CASE("any solver takes a sum over the ranks", "[ranks]") {
  FOR_ANY_ROUNDING(1);
  // Each rank holds |x - r| + |x + r| + 2 x^2 in each variable, which is least at 0.
  const double r = world().rank() + 1;
  const auto share = [r](const VectorXd& x, VectorXd& g) {
    g = (x.array() - r).sign() + (x.array() + r).sign() + 4 * x.array();
    return ((x.array() - r).abs() + (x.array() + r).abs() + 2 * x.array().square()).sum();
  };
  const VectorXd start = nudge(support::vec({9, -7, 3}));
  const auto run = [&] {
    return parallel::solve(
        world(), share, [&](const auto& total) { return RAlgorithm<>().minimize(total, start); });
  };
  const auto result = run();
  CHECK(result.converged());
  CHECK(result.method == "r-algorithm");
  CHECK(result.value == close_to(3.0 * world().size() * (world().size() + 1), 1e-8));
  CHECK(run().x == result.x);
  check_same_everywhere(result.x);
}

TEST_CASE("all ranks stop together under a time limit", "[ranks]") {
  // The ranks' clocks and rounding differ, as on unlike machines.
  const auto share = [](const VectorXd& x, VectorXd& g) {
    g = x.cwiseSign() * (1 + 1e-15 * world().rank());
    return g.dot(x);
  };
  const double limit = world().rank() == 0 ? 1e-3 : 1e3;
  const auto result = parallel::solve(world(), share, [&](const auto& total) {
    return RAlgorithm<>({.stop = {.time_limit = limit}})
        .minimize(total, VectorXd::LinSpaced(300, 1, 2));
  });
  CHECK(result.status == Status::time_limit);
  check_same_everywhere(support::vec({result.value, static_cast<double>(result.evaluations)}));
  const auto design =
      network::solve(support::net6('b'), {.stop = {.time_limit = limit / 1e3}, .ranks = world()});
  CHECK(design.status == Status::time_limit);
  check_same_everywhere(design.capacity);
}

TEST_CASE("an error on one rank ends all with its message", "[ranks]") {
  const int culprit = GENERATE(0, 1, 3) % world().size();
  const bool guilty = world().rank() == culprit;
  const std::string prefix = guilty ? "" : detail::concat("rank ", culprit, ": ");
  int calls = 0;
  const auto share = [&](const VectorXd& x, VectorXd& g) {
    g = x;
    return guilty && ++calls == 3 ? throw std::runtime_error("disk on fire") : x.squaredNorm() / 2;
  };
  const auto run = [](const auto& total) {
    return RAlgorithm<>().minimize(total, support::vec({1, 2}));
  };
  CHECK_THROWS_WITH(parallel::solve(world(), share, run), prefix + "disk on fire");
  CHECK_THROWS_WITH(
      parallel::together(world(), [&] { return guilty ? throw std::runtime_error("no file") : 0; }),
      prefix + "no file");

  Rows rows = regression(20);
  if (guilty) rows.x(7, 1) = std::nan("");
  CHECK_THROWS_WITH(quantile::fit(world(), rows.x, rows.y, 0.5),
                    contains(prefix + "X must be finite"));
  network::Problem problem = support::net6('b');
  problem.demands[0].volume = guilty ? -1 : 10;
  CHECK_THROWS_WITH(network::solve(problem, {.ranks = world()}),
                    contains(prefix + "the volume of demand 0"));
  if (world().size() == 1) return;
  problem.demands[0].volume = guilty ? 11 : 10;
  CHECK_THROWS_WITH(network::solve(problem, {.ranks = world()}), contains("the same problem"));
  CHECK_THROWS_WITH(quantile::fit(world(), rows.x, rows.y, guilty ? 0.4 : 0.5),
                    contains("the same tau"));
}

TEST_CASE("rows spread over ranks give the serial fit", "[ranks]") {
  FOR_ANY_ROUNDING(support::on_request);
  const auto [n, tau, penalty] =
      GENERATE(std::tuple{30, 0.5, 0.0}, std::tuple{8000, 0.9, 0.0}, std::tuple{3000, 0.2, 200.0});
  Rows all = regression(n);
  all.y = nudge.data(all.y);
  const Rows own = own_share(all);
  const auto serial = quantile::fit(
      all.x, all.y, tau, {.weights = all.weights, .intercept = true, .l1_penalty = penalty});
  const quantile::Options options{.weights = own.weights, .intercept = true, .l1_penalty = penalty};
  const auto spread = quantile::fit(world(), own.x, own.y, tau, options);
  CHECK(spread.converged());
  CHECK(spread.objective == close_to(serial.objective, 1e-11));
  CHECK(spread.bound == close_to(serial.objective, 1e-11));
  CHECK(spread.dependent_columns == serial.dependent_columns);
  CHECK((spread.coefficients.array() == 0).count() == (serial.coefficients.array() == 0).count());
  CHECK(quantile::fit(world(), own.x, own.y, tau, options).coefficients == spread.coefficients);
  check_same_everywhere(spread.coefficients);

  // The duals prove the bound.
  CHECK((spread.dual.array() <= tau * own.weights.array() &&
         spread.dual.array() >= (tau - 1) * own.weights.array())
            .all());
  const VectorXd sums = total_of(
      support::vec({spread.dual.dot(own.y), spread.dual.sum(), spread.dual.dot(own.x.col(1))}));
  if (world().rank() != 0) return;
  CHECK(sums[0] == close_to(serial.objective, 1e-9));
  CHECK(sums[1] == support::near(0, 1e-8));
  CHECK(sums[2] == support::near(0, penalty + 1e-8));
}

TEST_CASE("a tiny column that some ranks lack excuses no wrong fit", "[ranks]") {
  FOR_ANY_ROUNDING(support::on_request);
  Rows all = regression(4000);
  all.y.head(1900).array() += 100;  // so that few rows lie near the median
  all.x.col(2).head(3000).setZero();
  all.x.col(2) *= 1e-18;
  all.y = nudge.data(all.y);
  const Rows own = own_share(all);
  const auto result = quantile::fit(world(), own.x, own.y, 0.5, {.intercept = true});
  CHECK(result.converged());
  CHECK(result.objective ==
        close_to(quantile::fit(all.x, all.y, 0.5, {.intercept = true}).objective, 1e-11));
}

TEST_CASE("tied rows spread over ranks", "[ranks]") {
  FOR_ANY_ROUNDING(support::on_request);
  constexpr int count = 400;  // values of x, with five rows each
  Rows all{MatrixXd(5 * count, 1), VectorXd(5 * count), VectorXd::Ones(Eigen::Index{5} * count)};
  for (int i = 0; i < 5 * count; ++i) {
    all.x(i, 0) = static_cast<double>(i % count) / count;
    all.y[i] = 1 + 2 * all.x(i, 0) + std::floor(i / double{count}) - 2;
  }
  all.y = nudge.data(all.y);
  const Rows own = own_share(all);
  const auto result = quantile::fit(world(), own.x, own.y, 0.5, {.intercept = true});
  CHECK(result.converged());
  CHECK(result.objective == close_to(3 * count, 1e-12));
  CHECK(result.coefficients.isApprox(support::vec({1, 2}), 1e-10));
}

TEST_CASE("failures spread over ranks", "[ranks]") {
  FOR_ANY_ROUNDING(support::on_request);
  network::Problem problem = support::net6('f');
  for (auto& arc : problem.arcs) arc.cost = nudge.datum(arc.cost);
  const network::Options options{.threads = 1, .ranks = world()};
  const auto result = network::solve(problem, options);
  CHECK(result.converged());
  CHECK(result.objective == close_to(2260.0 / 3, 1e-6));
  CHECK(network::solve(problem, options).capacity == result.capacity);
  check_same_everywhere(result.capacity);
  for (int c = 0; const auto& flows : result.routing)
    CHECK(flows.empty() == (c++ % world().size() != world().rank()));

  problem.failures = network::single_link_failures(problem);
  CHECK_THAT(network::solve(problem, options).message(), contains("when link 3 - 6 fails"));
}

}  // namespace rank_tests
