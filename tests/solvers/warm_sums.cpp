// Warm starts on sums of many kinks, which momentum crosses before B could learn them.

#include <ravine/ravine.hpp>

#include "support/catch.hpp"
#include "support/restarts.hpp"
#include "support/rounding.hpp"

namespace warm_sum_tests {

using namespace support;

constexpr int n = 60;

TEST_CASE("a regression is solved sooner from the old coefficients", "[heavy]") {
  FOR_ANY_ROUNDING(on_request);
  Sample shares;
  Random random(11);
  for (const auto make :
       {quantile_path, changed_rows, quantile_path, changed_rows, quantile_path}) {
    const Restart made(make(200, random), nudge(VectorXd(VectorXd::Zero(200))));
    const double optimum = made.cold.result.value;
    CHECK(made.from_x.result.converged());
    CHECK(made.from_x.result.value == near(optimum, 1e-7 * optimum));
    shares.add(made.share(made.from_x));
  }
  CHECK(shares.median() < 0.3);
}

TEST_CASE("the route for many variables leaves a start on kinks at once", "[heavy]") {
  FOR_ANY_ROUNDING(on_request);
  Sample shares;
  Random random(12);
  for (int round = 0; round < 3; ++round) {
    const Application made = lasso(1000, random);
    const Restart restart(shifted(made, random), nudge(made.problem.start), {.calls = 1500});
    CHECK(made.problem.gap(restart.from_x.result.value) < 1e-5);
    shares.add(restart.share(restart.from_x));
  }
  CHECK(shares.median() < 0.6);
}

/// A lasso with a planted optimum, and a start that keeps its zeros and misses the rest by 1%.
struct NearLasso {
  Random random{2};
  Application made = lasso(n, random);
  VectorXd start = made.minimiser + made.minimiser.cwiseProduct(random.vector(n)) / 100;
};

TEST_CASE("a start on many kinks ends at the minimum, however small or large f is") {
  FOR_ANY_ROUNDING(1);
  const NearLasso warm;
  for (const double unit : {1e-30, 1.0, 1e200}) {
    const auto f = [&](const VectorXd& x, VectorXd& g) {
      const double value = warm.made.problem(x, g);
      g *= unit;
      return unit * value;
    };
    const auto result = ravine::minimize(f, nudge(warm.start));
    CAPTURE(unit, result.message());
    CHECK(result.converged());
    CHECK(warm.made.problem.gap(result.value / unit) < 1e-6);
  }
}

TEST_CASE("a start on many kinks ends at the minimum in a box, with any first step") {
  FOR_ANY_ROUNDING(1);
  const NearLasso warm;
  // The minimiser is on some bounds, so that the steps leave the box.
  ravine::Box<> box{VectorXd::Constant(n, -10), VectorXd::Constant(n, 10)};
  box.lower.head(3) = warm.made.minimiser.head(3);
  for (const double step : {1e-6, 0.003, 0.1, 10.0}) {
    const auto result =
        ravine::minimize(warm.made.problem, nudge(warm.start), box, {.first_step = step});
    CAPTURE(step, result.message());
    CHECK(result.converged());
    CHECK(warm.made.problem.gap(result.value) < 1e-6);
  }
}

TEST_CASE("a given first step holds at a point outside the box too") {
  const ravine::Box<> box{vec({0, 0}), vec({1, 1})};
  const ravine::detail::Units<double, Eigen::Dynamic> units(vec({0.5, 0.5}), &box, {}, 0.25);
  ravine::detail::Point<double, Eigen::Dynamic> point(vec({-0.1, 0.5}));
  point.gradient = vec({-3, 4});
  point.gradient_norm = 5;
  CHECK(units.first_length(point) == near(0.25, 1e-12));
  // A derivative that presses on a bound does not drown the others.
  point.gradient[0] = point.gradient_norm = 1e200;
  CHECK(units.slope(point) == near(4, 1e-12));
}

TEST_CASE("a start on many kinks goes on after any budget, and beside the edge of f's domain") {
  FOR_ANY_ROUNDING(1);
  const NearLasso warm;
  const double distance = (warm.start - warm.made.minimiser).norm();
  for (const double radius : {1.01 * distance, HUGE_VAL}) {
    const auto f = [&](const VectorXd& x, VectorXd& g) {
      return (x - warm.made.minimiser).norm() > radius ? NAN : warm.made.problem(x, g);
    };
    for (const std::int64_t budget : {10, 60, 120}) {
      CAPTURE(radius, budget);
      ravine::RAlgorithm<>::State state(nudge(warm.start));
      const auto first =
          ravine::RAlgorithm<>({.stop = {.max_evaluations = budget}}).minimize(f, state);
      CHECK(first.evaluations == budget);
      const auto result = ravine::RAlgorithm<>{}.minimize(f, state);
      CHECK(result.value <= first.value);
      CHECK(result.converged());
      CHECK(warm.made.problem.gap(result.value) < 1e-6);
    }
  }
}

}  // namespace warm_sum_tests
