#include <ravine/core/finite_differences.hpp>
#include <ravine/models/s_curve.hpp>

#include "support/catch.hpp"
#include "support/random_curves.hpp"
#include "support/rounding.hpp"

namespace s_curve_tests {

using namespace support;
using namespace ravine::s_curve;
using ravine::Status;

const VectorXd s_shaped = vec({7.9278484, -11.4060295, 3.0754600, 1.0556157, 0.7539890});
const VectorXd doubly_bent = vec({-7.03683, 16.4885665, -6.1989961, 2.4249164, 1.1507521});

double distance(const Curve& curve, const VectorXd& expected) {
  return (SquaredLoss::variables(curve) - expected).cwiseAbs().maxCoeff();
}

Problem nudged(Problem problem, Nudge& nudge) {
  problem.end.x = nudge.datum(problem.end.x);
  problem.inner_x = nudge.datum(problem.inner_x);
  return problem;
}

TEST_CASE("every method finds both of the thesis's curves", "[heavy]") {
  FOR_ANY_ROUNDING(1);
  const Method method = GENERATE(Method::lbfgsb, Method::r_algorithm, Method::bfgs);
  CAPTURE(method);
  const auto within_two = fit(nudged(thesis_curve, nudge), {.method = method});
  CHECK(within_two.converged());
  CHECK(distance(within_two.curve, s_shaped) < 1e-6);
  CHECK(within_two.objective < 1e-18);

  Problem longer = nudged(thesis_curve, nudge);
  longer.max_length_ratio = 2.5;
  const auto all = fit(longer, {.method = method});
  CHECK(distance(all.curve, s_shaped) < 1e-6);
  CHECK(std::count_if(all.solutions.begin(), all.solutions.end(),
                      [](const Curve& curve) { return distance(curve, doubly_bent) < 1e-6; }) == 1);
}

TEST_CASE("a curve of constant curvature is a circle") {
  const Curve circle{.c = 0.5, .start = {1, 2, 0}};
  for (const double s : {0.3, 5.0, 200.0, -4.0}) {
    CHECK((circle.point(s) - Eigen::Vector2d(1 + 2 * std::sin(s / 2), 4 - 2 * std::cos(s / 2)))
              .norm() < 1e-12);
  }
  const Curve bent{.a = 30, .b = -22, .c = 1};
  CHECK((bent.point(1) - simpson_point(bent, 1)).norm() < 1e-11);
  CHECK(bent.curvature(2) == 77);
  CHECK(bent.curvature_slope(2) == 98);
  CHECK(bent.angle(2) == 38);
}

TEST_CASE("the three formulations have the right derivatives") {
  Random random(3);
  for (int k = 0; k < 5; ++k) {
    const VectorXd v = doubly_bent + random.vector(5) / 5;
    CHECK(ravine::check_gradient(AbsoluteLoss(thesis_curve), v).ok());
    CHECK(ravine::check_gradient(ShareLoss(thesis_curve), v).ok());
    CHECK(ravine::check_gradient(SquaredLoss(thesis_curve), v).ok());
  }
}

TEST_CASE("fit solves problems made from random curves at any scale", "[heavy]") {
  CHECK(solved_random_curves(1000) >= 990);
}

TEST_CASE("a straight line is found") {
  FOR_ANY_ROUNDING(1);
  const auto result =
      fit(nudged({.start = {0, 0, 0}, .end = {10, 0, 0}, .inner_x = 4, .inner_angle = 0}, nudge));
  CHECK(result.converged());
  CHECK(result.curve.length == near(10, 1e-7));
  CHECK(result.curve.inner_length == near(4, 1e-7));
}

TEST_CASE("an impossible problem gives a status and residuals, and no curve") {
  FOR_ANY_ROUNDING(on_request);
  Problem far = thesis_curve;
  far.inner_x = 5;
  Problem tight = thesis_curve;
  tight.max_length_ratio = 1.001;
  for (const auto& [problem, status] :
       {std::pair{far, Status::infeasible}, {tight, Status::stalled}}) {
    const auto result = fit(nudged(problem, nudge));
    CHECK(result.status == status);
    CHECK(std::isnan(result.curve.length));
    CHECK(result.solutions.empty());
    CHECK(result.residuals.norm() > 1e-4);
  }
  const auto cut = fit(thesis_curve, {.stop = {.max_evaluations = 7}});
  CHECK(cut.status == Status::evaluation_limit);
  CHECK(cut.evaluations == 7);
  CHECK_REFUSED(fit({}), "distance from start to end");
  tight.max_length_ratio = 0.5;
  CHECK_REFUSED(fit(tight), "max_length_ratio");
}

}  // namespace s_curve_tests
