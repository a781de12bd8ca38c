#include "support/relaxations.hpp"

#include <ravine/models/lagrangian.hpp>

#include "support/catch.hpp"
#include "support/heap.hpp"
#include "support/rounding.hpp"

#if defined(RAVINE_WITH_COIN)
#include <ravine/lp/coin.hpp>
#endif

namespace lagrangian_tests {

using namespace support;
using namespace ravine::lagrangian;
using ravine::Status;

/// The result's own figures must be those of its primal solution.
void check_consistent(const Relaxation& problem, const Result& result) {
  VectorXd rows = problem.matrix * result.primal - problem.sides;
  if (problem.rows.inequalities > 0) rows = rows.cwiseMax(0);
  CHECK(result.violation == near(rows.cwiseAbs().maxCoeff(), 1e-10));
  CHECK(result.objective == close_to(problem.cost.dot(result.primal), 1e-10));
  CHECK(result.primal.minCoeff() >= -1e-12);
  CHECK(result.primal.maxCoeff() <= 1 + 1e-12);
}

void check_solved(const Relaxation& problem, const Result& result, double optimum) {
  CAPTURE(problem.name, result.message());
  CHECK(result.converged());
  CHECK(result.bound <= optimum + 1e-9 * std::abs(optimum));
  CHECK(result.bound == close_to(optimum, 1e-7));
  CHECK(result.objective == close_to(optimum, 1e-6));
  CHECK(result.violation < 1e-6);
  check_consistent(problem, result);
}

struct Planted {
  explicit Planted(int rows, std::uint64_t seed = 1)
      : random(seed),
        problem(set_covering(rows, random)),
        optimum(plant_optimum(problem, random)) {}

  Random random;
  Relaxation problem;
  double optimum;
};

TEST_CASE("the bound and the primal solution are those of Clp", "[heavy]") {
#if defined(RAVINE_WITH_COIN)
  FOR_ANY_ROUNDING(1);
  for (const int rows : {10, 120}) {
    for (Relaxation& problem : relaxations(rows, 3)) {
      problem.cost = nudge.data(problem.cost);
      check_solved(problem, solve(problem.rows, problem),
                   ravine::lp::solve(problem.program()).objective);
    }
  }
#else
  SKIP_UNLESS(false, "needs Clp");
#endif
}

TEST_CASE("a planted optimum is found in any units, and as a maximum") {
  FOR_ANY_ROUNDING(on_request);
  auto [random, problem, optimum] = Planted(20);
  const double unit = GENERATE(1e-7, 1.0, 1e8);
  problem.cost = nudge.data(unit * problem.cost);
  check_solved(problem, solve(problem.rows, problem), unit * optimum);
  const auto profit = [&costs = problem](const VectorXd& prices, VectorXd& y, VectorXd& a) {
    return -costs(prices, y, a);
  };
  const Result most = solve({.inequalities = 20, .maximize = true}, profit);
  CHECK(most.converged());
  CHECK(most.bound == close_to(-unit * optimum, 1e-7));
  CHECK(most.objective == close_to(-unit * optimum, 1e-6));
}

TEST_CASE("at every budget the bound holds and the calls are not exceeded") {
  const Planted made(20);
  for (const std::int64_t budget : {1, 2, 7, 40, 61, 100, 150}) {
    std::int64_t calls = 0;
    const auto counted = [&](const VectorXd& prices, VectorXd& y, VectorXd& a) {
      return ++calls, made.problem(prices, y, a);
    };
    const Result result = solve(made.problem.rows, counted, {.stop = {.max_evaluations = budget}});
    CAPTURE(budget, result.message());
    CHECK(calls <= budget);
    CHECK(result.evaluations == calls);
    CHECK(result.bound <= made.optimum);
    check_consistent(made.problem, result);
  }
  CHECK(solve(made.problem.rows, made.problem, {.stop = {.max_evaluations = 0}}).primal.size() ==
        0);
}

TEST_CASE("a cutoff, a heuristic and earlier prices end a run early") {
  const Planted made(20);
  const Relaxation& problem = made.problem;
  const Result whole = solve(problem.rows, problem);
  const double cutoff = 0.99 * made.optimum;
  const Result pruned = solve(problem.rows, problem, {.cutoff = cutoff});
  CHECK(pruned.status == Status::target_reached);
  CHECK(pruned.bound >= cutoff * (1 - 1e-7));
  CHECK(pruned.evaluations < whole.evaluations);
  CHECK(solve(problem.rows, problem, {.prices = whole.prices, .cutoff = cutoff}).evaluations == 1);

  const auto heuristic = [&](const Trial& trial) -> std::optional<double> {
    CHECK(trial.mean.size() == trial.y.size());
    if (trial.bound < 0.9 * made.optimum) return std::nullopt;
    return trial.is_best ? cutoff : 2 * cutoff;
  };
  const Result helped = solve(problem.rows, problem, {.heuristic = heuristic});
  CHECK(helped.status == Status::target_reached);
  CHECK(helped.incumbent == cutoff);
}

TEST_CASE("a start at the best prices still yields a primal solution", "[heavy]") {
  FOR_ANY_ROUNDING(on_request);
  for (std::uint64_t seed = 9; seed < 14; ++seed) {
    for (const Relaxation& problem : relaxations(8, seed)) {
      const Result cold = solve(problem.rows, problem);
      const Result warm = solve(problem.rows, problem, {.prices = nudge.data(cold.prices)});
      CAPTURE(problem.name, seed, warm.message());
      CHECK(warm.converged());
      check_consistent(problem, warm);
    }
  }
  const auto costless = [](const VectorXd& prices, VectorXd& y, VectorXd& a) {
    y = vec({prices[0] < 0 ? 1.0 : 0.0});
    a[0] = y[0] - 0.3;
    return 0.0;
  };
  CHECK(solve({.equalities = 1}, costless).primal[0] == near(0.3, 1e-6));
}

TEST_CASE("an infeasible problem comes with prices that show it") {
  FOR_ANY_ROUNDING(1);
  // Each row can be met, but the three together ask for more than there is.
  const MatrixXd matrix{{-1, 0, -1}, {0, -1, -1}, {1, 1, 2}};
  const Relaxation problem{
      "", {.inequalities = 3}, matrix.sparseView(), vec({-1, -1, 1.99}), nudge(vec({1, 2, 4}))};
  for (const Eigen::Index dense : {0, 3}) {
    const Result result = solve(problem.rows, problem, {.max_dense_size = dense});
    CAPTURE(dense, result.message());
    CHECK(result.status == Status::infeasible);
    CHECK(std::isinf(result.bound));
    CHECK((matrix.transpose() * result.prices).cwiseMin(0).sum() >
          result.prices.dot(problem.sides));
  }
}

TEST_CASE("a long y is not kept for each call", "[heavy]") {
  const Planted made(30);
  constexpr int length = 100'000;
  VectorXd own(made.problem.cost.size());
  const auto padded = [&](const VectorXd& prices, VectorXd& y, VectorXd& a) {
    const double cost = made.problem(prices, own, a);
    y.setZero(length).head(own.size()) = own;
    return cost;
  };
  const std::size_t before = heap_use().bytes;
  Result result = solve(made.problem.rows, padded);
  CHECK(heap_use().bytes - before < 20 * sizeof(double) * length);
  result.primal.conservativeResize(own.size());
  check_solved(made.problem, result, made.optimum);
}

TEST_CASE("many rows get a near bound and a nearly feasible mean", "[heavy]") {
  const Planted made(2500);
  const Result result = solve(made.problem.rows, made.problem, {.stop = {.max_evaluations = 5000}});
  CAPTURE(result.message());
  CHECK(result.bound <= made.optimum);
  CHECK(result.bound == close_to(made.optimum, 1e-4));
  CHECK(result.violation < 0.02);
  check_consistent(made.problem, result);
}

TEST_CASE("mistakes in a relaxation are named") {
  const Planted made(5);
  CHECK_REFUSED(solve({}, made.problem), "at least one row");
  CHECK_REFUSED(solve({.inequalities = -1}, made.problem), "inequalities");
  CHECK_REFUSED(solve(made.problem.rows, made.problem, {.prices = vec({1})}), "prices must have 5");
  const auto growing = [](const VectorXd& /*prices*/, VectorXd& y, VectorXd& a) {
    y.setOnes(y.size() + 1);
    return a[0] = 1;
  };
  CHECK_REFUSED(solve({.equalities = 1}, growing), "the subproblem's y");
  const auto failing = [](const VectorXd& /*prices*/, VectorXd& /*y*/, VectorXd& /*a*/) {
    return std::nan("");
  };
  CHECK(solve({.equalities = 1}, failing).status == Status::not_finite);
}

}  // namespace lagrangian_tests
