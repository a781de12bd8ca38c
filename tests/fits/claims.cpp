// Points where the gradient is small beside x, or zero, and which are no minima.

#include <algorithm>

#include "solvers/subjects.hpp"
#include "support/catch.hpp"
#include "support/rounding.hpp"

namespace claim_tests {

using namespace support;

TEST_CASE("a kink at a start of zero does not pass for a minimum, in any units", "[heavy]") {
  FOR_ANY_ROUNDING(1);
  const Subject run = GENERATE(each(tuned_subjects()));
  constexpr int n = 11;
  for (const double unit : {1e-6, 1.0, 1e6, 1e10}) {
    // Their signs differ, so f rises along its first subgradient.
    VectorXd y = unit * nudge.data(vec({3, -1, 4, 2, -2, 5, 6, -1, 3, 7, 4}));
    const auto fused = [=](const VectorXd& x, VectorXd& g) {
      const VectorXd jumps = x.tail(n - 1) - x.head(n - 1);
      g = (x - y).cwiseSign();
      g.tail(n - 1) += n * jumps.cwiseSign();
      g.head(n - 1) -= n * jumps.cwiseSign();
      return (x - y).lpNorm<1>() + n * jumps.lpNorm<1>();
    };
    // No jump is worth its price, so the best x is the median throughout.
    std::sort(y.begin(), y.end());
    const double least = (y.array() - y[n / 2]).abs().sum();
    const auto result = run(fused, VectorXd::Zero(n), {.stop = {.max_evaluations = 20'000}});
    CAPTURE(run.name, unit, result.message());
    CHECK((!result.converged() || result.value < 1.001 * least));
    if (run.name == "large route" && unit < 1e10) CHECK(result.value < 1.01 * least);
  }
}

TEST_CASE("two exponentials that start alike are told apart") {
  FOR_ANY_ROUNDING(1);
  const Subject run = GENERATE(each(tuned_subjects()));
  const Eigen::ArrayXd t = Eigen::ArrayXd::LinSpaced(30, 0, 8);
  Random random(2);
  for (int k = 0; k < 3; ++k) {
    const Eigen::ArrayXd y =
        nudge.datum(random.uniform(1, 3)) * (-random.uniform(0.2, 0.4) * t).exp() +
        random.uniform(1, 3) * (-random.uniform(1.5, 3) * t).exp();
    const auto squares = [&](const VectorXd& x, VectorXd& g) {
      const Eigen::ArrayXd first = (-x[1] * t).exp();
      const Eigen::ArrayXd second = (-x[3] * t).exp();
      const Eigen::ArrayXd miss = x[0] * first + x[2] * second - y;
      g = 2 * vec({(miss * first).sum(), -x[0] * (miss * first * t).sum(), (miss * second).sum(),
                   -x[2] * (miss * second * t).sum()});
      return miss.square().sum();
    };
    const auto result = run(squares, VectorXd::Ones(4));
    CAPTURE(run.name, result.message());
    CHECK(result.converged() == (result.value < 1e-8));
    // DFP can fail to mend the metric that a saddle leaves.
    if (!run.name.starts_with("Dfp ")) CHECK(result.converged());
  }
}

TEST_CASE("twins that belong together stay so") {
  FOR_ANY_ROUNDING(1);
  const Subject run = GENERATE(each(tuned_subjects()));
  const double centre = nudge.datum(3);
  const auto bowl = [&](const VectorXd& x, VectorXd& g) {
    g = (x.array() - centre).sinh();
    return (x.array() - centre).cosh().sum();
  };
  const auto result = run(bowl, VectorXd::Ones(7));
  CAPTURE(run.name, result.message());
  CHECK(result.converged());
  CHECK(result.value == near(7, 1e-6));
}

}  // namespace claim_tests
