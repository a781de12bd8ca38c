#include <ravine/problems/small.hpp>
#include <ravine/ravine.hpp>

#include "support/application_cases.hpp"
#include "support/catch.hpp"
#include "support/nonsmooth_cases.hpp"
#include "support/rounding.hpp"

namespace bundle_tests {

using namespace support;
using ravine::Bundle;

ravine::Result<> solve(const Application& made, const Bundle<>::Options& options, Nudge& nudge,
                       double size = 1) {
  const Bundle<> solver(options);
  const auto f = scaled(made.problem, size);
  const VectorXd x0 = nudge(made.problem.start);
  auto result = made.box ? solver.minimize(f, x0, *made.box) : solver.minimize(f, x0);
  CHECK(result.value - size * made.problem.optimum <=
        result.certificate.slack + result.certificate.slope * (result.x - made.minimiser).norm() +
            1e-13 * std::abs(result.value));
  return result;
}

TEST_CASE("the bundle method certifies convex problems at any scale", "[heavy]") {
  FOR_ANY_ROUNDING(1);
  const double size = GENERATE(1e-8, 1.0, 1e8);
  for (const Application& made : applications(20, 4)) {
    const auto result = solve(made, {}, nudge, size);
    CAPTURE(made.problem.name, size, result.message());
    CHECK(result.converged());
    CHECK(made.problem.gap(result.value / size) < 1e-6);
  }
}

TEST_CASE("the bundle method needs few calls on polyhedral functions") {
  FOR_ANY_ROUNDING(on_request);
  Random random(9);
  for (const auto& problem : {ravine::problems::goffin(), minimax_fit(30, random).problem}) {
    const auto result = Bundle<>{}.minimize(problem, nudge(problem.start));
    CAPTURE(problem.name, result.message());
    CHECK(result.converged());
    CHECK(problem.gap(result.value) < 1e-6);
    CHECK(result.evaluations <= 120);
  }
}

TEST_CASE("a small bundle or budget leaves a valid certificate") {
  FOR_ANY_ROUNDING(on_request);
  for (const Application& made : applications(20, 5)) {
    CAPTURE(made.problem.name);
    for (const std::int64_t budget : {1, 5, 20})
      solve(made, {.stop = {.max_evaluations = budget}}, nudge);
    const double first = value_at(made.problem, made.problem.start) - made.problem.optimum;
    const auto result = solve(made, {.max_cuts = 6, .stop = {.max_evaluations = 300}}, nudge);
    CHECK(result.value - made.problem.optimum < first / 10);
  }
  CHECK_REFUSED(Bundle<>({.max_cuts = 1}), "max_cuts");
}

TEST_CASE("an inexact oracle leads the bundle method to within its error") {
  FOR_ANY_ROUNDING(1);
  Random random(2);
  const Application made = minimax_fit(10, random);
  // The plane is true, but lowered by up to 0.01, as for a subproblem that is solved to a gap.
  const auto inexact = [&](const VectorXd& x, VectorXd& g) {
    return made.problem(x, g) - random.uniform(0, 0.01);
  };
  const auto result = Bundle<>{}.minimize(inexact, nudge(made.problem.start));
  CAPTURE(result.message());
  CHECK((result.converged() || result.status == ravine::Status::stalled));
  CHECK(value_at(made.problem, result.x) <= made.problem.optimum + 0.0101);
  CHECK(Bundle<>({.accuracy = 0.01}).minimize(inexact, made.problem.start).converged());
}

TEST_CASE("the bundle method recognises an unbounded valley") {
  FOR_ANY_ROUNDING(1);
  const auto valley = [](const VectorXd& x, VectorXd& g) {
    const double across = std::copysign(10, x[1] - x[0]);
    return (g = vec({-1 - across, across})).dot(x);
  };
  CHECK(Bundle<>{}.minimize(valley, nudge(vec({0, 1}))).status == ravine::Status::unbounded);
}

}  // namespace bundle_tests
