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

constexpr double degree = std::numbers::pi / 180;

TEST_CASE("headings are equal modulo a full turn, unless the turn is asked for") {
  FOR_ANY_ROUNDING(on_request);
  const auto with = [&](double start, double end, double inner, bool exact = false) {
    return fit(nudged({.start = {0, 0, start * degree},
                       .end = {400, 20, end * degree},
                       .inner_x = 130,
                       .inner_angle = inner * degree,
                       .exact_turn = exact},
                      nudge));
  };
  const Result plain = with(-5, 5, 6);
  for (const Result& other : {with(355, 5, 6), with(-5, 725, -354), with(355, 365, 366, true)}) {
    REQUIRE(other.converged());
    CHECK((other.curve.point(200) - plain.curve.point(200)).norm() < 1e-4);
    CHECK(other.residuals.norm() < 1e-6);
  }
  // Three quarters of a circle, and a curl that turns left once more than its ends show.
  CHECK(fit({.end = {-1, 1, -90 * degree}, .max_length_ratio = 4, .start_curvature = 1})
            .curve.length == near(270 * degree, 1e-9));
  const Curve curl = fit({.end = {1, 0, 360 * degree},
                          .max_length_ratio = 8,
                          .start_curvature = 0,
                          .end_curvature = 0,
                          .exact_turn = true})
                         .curve;
  CHECK(curl.angle(curl.length) == near(360 * degree, 1e-9));
  CHECK((simpson_point(curl, curl.length) - Eigen::Vector2d(1, 0)).norm() < 1e-8);
}

TEST_CASE("the gentlest curve can be chosen, or a least radius set") {
  FOR_ANY_ROUNDING(1);
  Problem arc = nudged({.end = {250, 66.98729810778, 30 * degree},
                        .inner_x = 129.40952255126,
                        .inner_angle = 15 * degree},
                       nudge);
  CHECK(fit(arc).curve.least_radius() == near(166, 1));
  CHECK(fit(arc, {.choice = Choice::gentlest}).curve.least_radius() == near(500, 0.01));
  arc.min_radius = 300;
  CHECK(fit(arc).curve.least_radius() == near(500, 0.01));
  arc.min_radius = 600;
  const Result too_tight = fit(arc);
  CHECK(too_tight.fault == Fault::radius);
  CHECK(too_tight.solutions.empty());
  CHECK_THAT(too_tight.message(), contains("at least 600; the gentlest has"));
}

TEST_CASE("known curves are recovered from the curvatures at their ends") {
  Random random(4);
  for (int k = 0; k < 45; ++k) {
    Curve known = random_s_curve(random);
    if (k % 3 == 0) known.cubic = random.uniform(-3, 3) / std::pow(known.length, 4);
    Problem problem = problem_from(known);
    if (k % 3 != 1) problem.start_curvature = known.curvature(0);
    if (k % 3 != 2) problem.end_curvature = known.curvature(known.length);
    const Result result = fit(problem);
    CAPTURE(k);
    const auto is_known = [&](const Curve& curve) {
      return (curve.point(known.inner_length) - simpson_point(known, known.inner_length)).norm() <
             1e-7 * known.length;
    };
    CHECK(std::count_if(result.solutions.begin(), result.solutions.end(), is_known) == 1);
    double tightest = 0;
    for (int i = 0; i <= 1000; ++i)
      tightest = std::max(tightest, std::abs(known.curvature(known.length * i / 1000)));
    CHECK(known.least_radius() == close_to(1 / tightest, 1e-4));
  }
  // Between two straights the offset is 10 t^3 - 15 t^4 + 6 t^5, whose curvature peaks at 10 /
  // root 3.
  const Result shift = fit({.end = {2000, 4.5, 0}, .start_curvature = 0, .end_curvature = 0});
  CHECK(shift.curve.least_radius() == close_to(2000 * 2000 / 4.5 * std::sqrt(3) / 10, 1e-4));
}

TEST_CASE("the ends alone give a clothoid") {
  Problem bend{.start = {10, 0, 0}, .end = {260, 250, 90 * degree}};
  CHECK_THAT(fit(bend).message(), contains("set clothoid"));
  bend.clothoid = true;
  CHECK(fit(bend).curve.length == close_to(250 * 90 * degree, 1e-12));  // a quarter of a circle
  bend.max_length_ratio = 1.1;
  CHECK(fit(bend).fault == Fault::length);
  bend.end_curvature = 0;
  CHECK_REFUSED(fit(bend), "clothoid");

  // A flat one is a cubic parabola, whose curvature at the ends is 6 h / L^2.
  const Result shift = fit({.end = {2000, 4.5, 0}, .clothoid = true});
  CHECK(shift.curve.a == 0);
  CHECK(shift.curve.least_radius() == close_to(2000 * 2000 / 4.5 / 6, 1e-4));
}

TEST_CASE("the message names the condition at fault, in the input's units") {
  const Result lane = fit({.end = {120, 3.5, 0}, .inner_x = 60, .inner_angle = 3 * degree});
  CHECK(lane.fault == Fault::inner_point);
  // A clothoid's heading there is 1.5 times the chord's, which is 1.671 degrees.
  CHECK_THAT(lane.message(Angles::degrees), contains("inner point is at fault") &&
                                                contains("3 degrees at x = 60") &&
                                                contains("2.506 degrees"));
  Problem tight = thesis_curve;
  tight.max_length_ratio = 1.01;
  CHECK_THAT(fit(tight).message(), contains("the shortest needs 1.05562"));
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
