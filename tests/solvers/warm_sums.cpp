// Warm starts on sums of many kinks, which a heavy ball crosses before B has learnt them.

#include <ravine/ravine.hpp>

#include "support/catch.hpp"
#include "support/rounding.hpp"
#include "support/warm_cases.hpp"

namespace warm_sum_tests {

using namespace support;

constexpr int n = 40;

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

/// Each variable is held at 1, and pulled toward 1.01. On a quarter of them the pull is stronger.
template <class Vector>
typename Vector::Scalar pulled(const Vector& x, Vector& g) {
  using Scalar = typename Vector::Scalar;
  Scalar value = 0;
  for (Eigen::Index i = 0; i < n; ++i) {
    const auto hold = static_cast<Scalar>(n + i);
    const Scalar pull = hold * (i % 4 == 0 ? Scalar{1.5} : Scalar{0.25});
    const Scalar beyond = x[i] - static_cast<Scalar>(1.01L);
    g[i] = std::copysign(hold, x[i] - 1) + std::copysign(pull, beyond);
    value += hold * std::abs(x[i] - 1) + pull * std::abs(beyond);
  }
  return value;
}

/// The weaker of each pair gives way. The holds sum to 580 where they are the weaker, else to 1800.
constexpr double least_pulled = 0.01 * (580 + 0.25 * 1800);

TEST_CASE("a start on many kinks ends at the minimum, however small or large f is") {
  FOR_ANY_ROUNDING(1);
  for (const double unit : {1e-30, 1.0, 1e200}) {
    const auto f = [=](const VectorXd& x, VectorXd& g) {
      const double value = pulled(x, g);
      g *= unit;
      return unit * value;
    };
    const auto result = ravine::minimize(f, nudge(VectorXd(VectorXd::Ones(n))));
    CAPTURE(unit, result.message());
    CHECK(result.converged());
    CHECK(result.value / unit == near(least_pulled, 1e-5));
  }
}

TEST_CASE("a start on many kinks ends at the minimum in float") {
  const auto result = ravine::minimize(pulled<Eigen::VectorXf>, Eigen::VectorXf::Ones(n).eval());
  CHECK(result.converged());
  CHECK(static_cast<double>(result.value) == near(least_pulled, 0.01));
}

TEST_CASE("a start on many kinks goes on after any budget, and beside the edge of f's domain") {
  FOR_ANY_ROUNDING(1);
  for (const double wall : {1.0103, HUGE_VAL}) {
    const auto f = [=](const VectorXd& x, VectorXd& g) {
      return x.maxCoeff() > wall ? NAN : pulled(x, g);
    };
    for (const std::int64_t budget : {10, 60, 120}) {
      CAPTURE(wall, budget);
      ravine::RAlgorithm<>::State state(nudge(VectorXd(VectorXd::Ones(n))));
      const auto first =
          ravine::RAlgorithm<>({.stop = {.max_evaluations = budget}}).minimize(f, state);
      CHECK(first.evaluations == budget);
      const auto result = ravine::RAlgorithm<>{}.minimize(f, state);
      CHECK(result.value <= first.value);
      CHECK((!result.converged() || result.value == near(least_pulled, 1e-5)));
      CHECK((result.converged() || std::isfinite(wall)));
    }
  }
}

}  // namespace warm_sum_tests
