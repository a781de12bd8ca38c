#include <algorithm>
#include <ravine/ravine.hpp>

#include "constraints/programs.hpp"
#include "support/catch.hpp"
#include "support/hock_schittkowski.hpp"
#include "support/rounding.hpp"

namespace smooth_constraint_tests {

using namespace support;
using ravine::Constraints;

TEST_CASE("Hock and Schittkowski's problems take few calls", "[heavy]") {
  FOR_ANY_ROUNDING(1);
  Sample calls;
  for (const SmoothProgram& program : hock_schittkowski()) {
    const Constraints<> region{.inequalities = program.functions(false),
                               .equalities = program.functions(true),
                               .box = {{program.side(false), program.side(true)}}};
    const auto result = ravine::minimize(program.function(0), nudge(program.x0()), region);
    CAPTURE(program.number, result.message());
    CHECK(result.converged());
    CHECK(result.value == near(program.optimum, 1e-6 * (1 + std::abs(program.optimum))));
    CHECK(result.violation < 1e-6);
    calls.add(result.evaluations);
  }
  CHECK(calls.median() < 40);
  CHECK(calls.quantile(1) < 5000);
}

TEST_CASE("the answer does not owe its value to the tolerance") {
  FOR_ANY_ROUNDING(2);
  Program program = can(330e-6, nudge(vec({0.05, 0.1})));
  program.region.box = {vec({1e-3, 1e-3}), vec({1, 1})};
  std::vector<VectorXd> calls;
  const auto surface = [&](const VectorXd& x, VectorXd& g) {
    calls.push_back(x);
    return program.f(x, g);
  };
  const auto result = ravine::minimize(surface, program.start, program.region);
  CHECK(result.converged());
  CHECK(result.value / program.optimum == near(1, 3e-8));
  CHECK(std::count(calls.begin(), calls.end(), result.x) == 1);  // its certificate needs no other
}

TEST_CASE("a quadratic form on the sphere ends at its least eigenvalue", "[heavy]") {
  FOR_ANY_ROUNDING(1);
  const VectorXd d = VectorXd::LinSpaced(200, -1, 1);
  const auto sphere = weighted_squares(VectorXd::Ones(200), 1);
  const auto result = ravine::minimize(weighted_squares(d), nudge(VectorXd(VectorXd::Ones(200))),
                                       Constraints<>{.equalities = {sphere}});
  CAPTURE(result.message());
  CHECK(result.converged());
  CHECK(result.value == near(-1, 1e-6));
  CHECK(result.evaluations < 3000);
}

TEST_CASE("a point in many variables is projected on the simplex", "[heavy]") {
  FOR_ANY_ROUNDING(on_request);
  constexpr int n = 5000;
  const VectorXd point = Random(2).vector(n);
  VectorXd sorted = point;
  std::sort(sorted.begin(), sorted.end(), std::greater{});
  double level = sorted[0] - 1;
  for (int k = 2; k <= n && sorted[k - 1] > level; ++k) level = (sorted.head(k).sum() - 1) / k;
  const auto distance = [&](const VectorXd& x, VectorXd& g) {
    return (g = x - point).squaredNorm() / 2;
  };
  Constraints<> simplex{.box = {{VectorXd::Zero(n), VectorXd::Ones(n)}}};
  simplex.linear = {MatrixXd::Ones(1, n), vec({1}), vec({1})};
  const auto result = ravine::minimize(distance, nudge(VectorXd(VectorXd::Zero(n))), simplex);
  CAPTURE(result.message());
  CHECK(result.converged());
  CHECK((result.x - (point.array() - level).max(0).matrix()).norm() < 1e-6);
}

}  // namespace smooth_constraint_tests
