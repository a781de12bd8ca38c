// Units, first steps and oracles that are not quite right.

#include "solvers/subjects.hpp"
#include "support/application_cases.hpp"
#include "support/catch.hpp"
#include "support/rounding.hpp"

namespace start_tests {

using namespace support;

double in_large_units(const VectorXd& x, VectorXd& g) {
  const VectorXd miss = vec({x[0] - 1, x[1] / 1e8 - 1});
  g = vec({2 * miss[0], 2e-8 * miss[1]});
  return 1 + miss.squaredNorm();
}

TEST_CASE("a variable with large units does not pass for solved") {
  FOR_ANY_ROUNDING(1);
  const Subject run = GENERATE(each(tuned_subjects()));
  const auto result = run(in_large_units, nudge(vec({0, 0})));
  CAPTURE(run.name, result.message());
  CHECK((!result.converged() || result.value < 1 + 1e-6));
}

TEST_CASE("typical sizes and a first step are followed") {
  const VectorXd sizes = vec({1, 1e8});
  CHECK(ravine::minimize(in_large_units, vec({0, 0}), {.typical_size = sizes}).value ==
        near(1, 1e-9));
  CHECK(ravine::Lbfgsb<>({.typical_size = sizes}).minimize(in_large_units, vec({0, 0})).value ==
        near(1, 1e-9));
  std::vector<VectorXd> calls;
  const auto watched = [&](const VectorXd& x, VectorXd& g) {
    calls.push_back(x);
    return rosenbrock(x, g);
  };
  ravine::minimize(watched, rosenbrock_start(), {.first_step = 0.125});
  CHECK((calls.at(1) - calls.at(0)).norm() == near(0.125, 1e-12));
  CHECK_REFUSED(ravine::minimize(rosenbrock, vec({0, 0}), {.typical_size = vec({1, 0})}),
                "typical_size");
  CHECK_REFUSED(ravine::minimize(rosenbrock, vec({0, 0}), {.typical_size = vec({1})}),
                "typical_size");
  CHECK_REFUSED(ravine::minimize(rosenbrock, vec({0, 0}), {.first_step = -1}), "first_step");
}

TEST_CASE("an infinite slope against a bound is a minimum") {
  FOR_ANY_ROUNDING(1);
  const Subject run = GENERATE(each(bounded_subjects()));
  const ravine::Box<> box{vec({0, -9}), vec({10, 9})};
  const auto root = [](const VectorXd& x, VectorXd& g) {
    g = vec({0.5 / std::sqrt(x[0]), 2 * x[1] - 2});
    return std::sqrt(x[0]) + (x[1] - 1) * (x[1] - 1);
  };
  for (const VectorXd& start : {vec({1, 1}), nudge(vec({3, -2}))}) {
    const auto result = run(root, start, {.box = &box});
    CAPTURE(run.name, result.message());
    CHECK(result.converged());
    CHECK(result.x[0] == 0);
    CHECK(result.value < 1e-8);
  }
}

TEST_CASE("an inexact oracle leads to within its error of the minimum", "[heavy]") {
  FOR_ANY_ROUNDING(on_request);
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    const MatrixXd half = Random(seed).matrix(30, 30);
    const MatrixXd c = half + half.transpose();
    const auto exact = shifted_eigenvalue(c);
    const auto reference = ravine::minimize(exact, VectorXd::Zero(30));
    REQUIRE(reference.converged());
    double error = 0;
    const auto estimate = [&, lanczos = shifted_eigenvalue(c, 10)](const VectorXd& x, VectorXd& g) {
      const double value = lanczos(x, g);
      if (value < reference.value + 1) error = std::max(error, value_at(exact, x) - value);
      return value;
    };
    const auto result = ravine::minimize(estimate, nudge(VectorXd(VectorXd::Zero(30))));
    CAPTURE(seed, result.message(), reference.value);
    CHECK(result.value <= reference.value + 1e-6);
    CHECK(value_at(exact, result.x) <= reference.value + error);
  }
}

}  // namespace start_tests
