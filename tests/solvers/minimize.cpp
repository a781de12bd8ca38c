#include <ravine/ravine.hpp>

#include "solvers/subjects.hpp"
#include "support/catch.hpp"
#include "support/heap.hpp"
#include "support/nonsmooth_cases.hpp"
#include "support/rounding.hpp"

namespace front_door_tests {

using namespace support;
using namespace ravine::problems;
using ravine::Status;

/// Every run must be right, and the median run within the budget of calls.
void check_solves(const TestProblem& problem, int nudges,
                  const std::vector<double>& factors = {1}) {
  CAPTURE(problem.name, problem.start.size());
  Sample calls;
  for (const double factor : factors) {
    for_each_rounding(nudges, [&](Nudge& nudge) {
      const auto result = ravine::minimize(scaled(problem, factor), nudge(problem.start));
      CAPTURE(factor, result.message());
      CHECK(std::abs(problem.gap(result.value / factor)) <= 1e-6);
      CHECK(result.converged());
      CHECK(result.measure < 1e-4);
      calls.add(result.evaluations);
    });
  }
  CHECK(calls.median() <= static_cast<double>(call_budget(problem)));
}

TEST_CASE("minimize solves the standard problems with no options") {
  for (const auto& problem : small_problems()) check_solves(problem, 2);
  for (const auto& problem : scalable_problems(50)) check_solves(problem, on_request);
  for (const auto& problem : ravine_problems(100)) check_solves(problem, on_request);
}

TEST_CASE("minimize solves them rotated, shifted and rescaled", "[heavy]") {
  for (const auto& problem : ravine_problems(200)) check_solves(problem, 1);
  for (const auto& problem : scalable_problems(50)) {
    for (const bool turned : {false, true}) {
      CAPTURE(turned);
      check_solves(turned ? rotated(problem, 11) : problem, 1, {1e-6, 1, 1e6});
    }
  }
}

TEST_CASE("minimize leaves a start that lies on a kink") {
  FOR_ANY_ROUNDING(2);
  // At (0.8, 0.6) the subgradient given is the inner one, along which f rises at once.
  const auto f = [](const VectorXd& x, VectorXd& g) {
    const double excess = x.squaredNorm() - 1;
    g = vec({-1, 0}) + (excess > 1e-15 ? 40 : 0) * x;
    return -x[0] + 20 * std::max(0.0, excess);
  };
  CHECK(ravine::minimize(f, nudge(vec({0.8, 0.6}))).value == near(-1, 1e-8));
  CHECK(ravine::minimize(f, nudge(vec({0.8, 0.6})), {.max_dense_size = 0}).value == near(-1, 1e-6));
}

/// The sum of |Ax - b| in [-1, 1]^n, made so that a chosen point with half its bounds active is
/// optimal.
TestProblem planted_in_box(Eigen::Index n, Random& random) {
  const MatrixXd a = random.matrix(2 * n, n);
  VectorXd solution(n);
  VectorXd residual = random.vector(2 * n);
  VectorXd signs = residual.cwiseSign();
  VectorXd pull = VectorXd::Zero(n);
  for (int i = 0; i < n; ++i) {
    solution[i] = i % 2 == 0 ? random.uniform(-1, 1) : std::copysign(1, random.normal());
    if (i % 2 == 1) pull[i] = -solution[i] * random.uniform(0.1, 3);
    if (i % 2 == 0) residual[i] = 0;
    if (i % 2 == 0) signs[i] = random.uniform(-1, 1);
  }
  const VectorXd b = a * solution - residual;
  const VectorXd tilt = pull - a.transpose() * signs;
  return {"planted", VectorXd::Zero(n), residual.lpNorm<1>() + tilt.dot(solution),
          [=](const VectorXd& x, VectorXd& g) {
            const VectorXd r = a * x - b;
            g = tilt + a.transpose() * r.cwiseSign();
            return r.lpNorm<1>() + tilt.dot(x);
          }};
}

TEST_CASE("minimize finds planted nonsmooth optima in a box") {
  Random random(4);
  for (const int n : {2, 3, 5, 10, 20, 40}) {
    const auto problem = planted_in_box(n, random);
    const ravine::Box<> box{-VectorXd::Ones(n), VectorXd::Ones(n)};
    CAPTURE(n);
    Sample calls;
    for_each_rounding(1, [&](Nudge& nudge) {
      const auto result = ravine::minimize(problem, nudge(problem.start), box);
      CAPTURE(result.message());
      CHECK(result.converged());
      CHECK(std::abs(problem.gap(result.value)) < 1e-7);
      calls.add(result.evaluations);
    });
    CHECK(calls.median() < static_cast<double>(call_budget(problem)));
  }
}

TEST_CASE("an unbounded valley is recognised") {
  FOR_ANY_ROUNDING(2);
  const auto f = [](const VectorXd& x, VectorXd& g) {
    const double across = std::copysign(10, x[1] - x[0]);
    g = vec({-1 - across, across});
    return g.dot(x);
  };
  CHECK(ravine::minimize(f, nudge(vec({0, 1}))).status == Status::unbounded);
}

TEST_CASE("maximize takes a concave function as it is") {
  FOR_ANY_ROUNDING(2);
  const auto hill = [](const VectorXd& x, VectorXd& g) {
    g = -(x - vec({1, 2})).cwiseSign();
    return 7 - (x - vec({1, 2})).lpNorm<1>();
  };
  CHECK(ravine::maximize(hill, nudge(vec({-3.3, 0.1}))).value == near(7, 1e-9));
  ravine::Trace trace;
  const auto bounded =
      ravine::maximize(hill, nudge(vec({0, 0})), ravine::Box<>{vec({0, 0}), vec({5, 1})}, trace);
  CHECK(bounded.value == near(6, 1e-9));
  CHECK(trace.values.back() == near(6, 1e-9));
}

TEST_CASE("many variables take the route with linear memory") {
  FOR_ANY_ROUNDING(on_request);
  const auto problem = chained_cb3_2(2500);
  const std::size_t before = heap_use().bytes;
  const auto result = ravine::minimize(problem, nudge(problem.start));
  CHECK(heap_use().bytes - before < sizeof(double) * 2500 * 40);
  CHECK(result.method == "limited-memory BFGS");
  CHECK(problem.gap(result.value) < 1e-6);
  CHECK(ravine::minimize(rosenbrock, rosenbrock_start()).method == "r-algorithm");
}

TEST_CASE("the large route does not call a jam convergence", "[heavy]") {
  FOR_ANY_ROUNDING(on_request);
  for (const auto& problem : scalable_problems(50)) {
    const auto turned = rotated(problem, 5);
    const auto result = ravine::minimize(turned, nudge(turned.start),
                                         {.max_dense_size = 0, .stop = {.max_evaluations = 3000}});
    CAPTURE(problem.name, result.message());
    CHECK((!result.converged() || problem.gap(result.value) < 1e-4));
  }
}

TEST_CASE("a self-tuning run can be continued") {
  FOR_ANY_ROUNDING(1);
  const auto problem = chained_lq(20);
  ravine::RAlgorithm<>::State state(nudge(problem.start));
  const ravine::RAlgorithm<> brief({.stop = {.max_evaluations = 40}});
  double last = brief.minimize(problem, state).value;
  for (int part = 0; part < 15; ++part) {
    const double value = brief.minimize(problem, state).value;
    CHECK(value <= last);
    last = value;
  }
  CHECK(problem.gap(last) < 1e-6);
  CHECK(ravine::RAlgorithm<>{}.minimize(problem, state).converged());
}

}  // namespace front_door_tests
