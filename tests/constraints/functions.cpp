#include "support/functions.hpp"

#include <ravine/problems/rosen_suzuki.hpp>
#include <ravine/ravine.hpp>

#include "support/catch.hpp"
#include "support/rounding.hpp"

namespace constraints_tests {

using namespace support;
using ravine::Constraints;
using ravine::Status;

/// a.x - b
Constraints<>::Function linear(const VectorXd& a, double b) {
  return [=](const VectorXd& x, VectorXd& g) { return (g = a).dot(x) - b; };
}

/// factor (|x|^2 - 1)
Constraints<>::Function unit_ball(double factor = 1) {
  return [=](const VectorXd& x, VectorXd& g) {
    g = 2 * factor * x;
    return factor * (x.squaredNorm() - 1);
  };
}

TEST_CASE("Rosen-Suzuki is solved from its constraints") {
  FOR_ANY_ROUNDING(2);
  const auto problem = ravine::problems::rosen_suzuki();
  const auto result =
      ravine::minimize(problem, nudge(problem.start), ravine::problems::rosen_suzuki_constraints());
  CAPTURE(result.message());
  CHECK(result.converged());
  CHECK(result.value == near(-44, 1e-6));
  CHECK(result.value == value_at(problem, result.x));
  CHECK(result.violation < 1e-7);
  CHECK((result.x - vec({0, 1, 2, -1})).norm() < 1e-3);
}

TEST_CASE("the penalty finds its own weight at any scale") {
  FOR_ANY_ROUNDING(2);
  const double factor = GENERATE(1e-10, 1.0, 1e10);
  const double slope = GENERATE(1e-6, 1.0, 1e6);
  const auto result = ravine::minimize(linear(slope * vec({3, 4}), 0), nudge(vec({2, 0.5})),
                                       Constraints<>{.equalities = {unit_ball(factor)}});
  CAPTURE(factor, slope, result.message());
  CHECK(result.converged());
  CHECK(result.value == close_to(-5 * slope, 1e-6));
}

TEST_CASE("a multiplier far above the first weight is reached") {
  FOR_ANY_ROUNDING(2);
  // A thin wedge, |y| <= x / 1000: its tip holds f = x with multipliers of 500.
  const Constraints<> wedge{
      .inequalities = {linear(vec({-1e-3, 1}), 0), linear(vec({-1e-3, -1}), 0)}};
  const auto result = ravine::minimize(linear(vec({1, 0}), 0), nudge(vec({5, 3})), wedge);
  CAPTURE(result.message());
  CHECK(result.converged());
  CHECK(result.value == near(0, 1e-4));
}

TEST_CASE("constraints and a box work together, on both routes") {
  FOR_ANY_ROUNDING(2);
  const Constraints<> region{.inequalities = {unit_ball()},
                             .box = {{vec({-0.6, -5}), vec({5, 5})}}};
  const Eigen::Index dense = GENERATE(0, 10);
  const auto result = ravine::minimize(linear(vec({2, 1}), 0), nudge(vec({9, 9})), region,
                                       {.max_dense_size = dense});
  CHECK(result.value == near(-2, 1e-6));
  CHECK(result.violation < 1e-7);
}

TEST_CASE("infeasible and unbounded problems say so") {
  FOR_ANY_ROUNDING(2);
  const auto f = linear(vec({1, 1}), 0);
  const auto apart =
      ravine::minimize(f, nudge(vec({0, 0})),
                       Constraints<>{.inequalities = {unit_ball(), linear(vec({-1, 0}), -3)}});
  CHECK(apart.status == Status::infeasible);
  CHECK(apart.violation >= (7 - std::sqrt(17)) / 2 - 1e-9);  // the least possible: x^2 - 1 = 3 - x
  CHECK_THAT(apart.message(), contains("violation"));

  const auto open = ravine::minimize(f, nudge(vec({0, 0})),
                                     Constraints<>{.inequalities = {linear(vec({0, -1}), 0)}});
  CHECK(open.status == Status::unbounded);
  CHECK_REFUSED(ravine::minimize(f, nudge(vec({0, 0})), Constraints<>{.equalities = {nullptr}}),
                "empty");
}

TEST_CASE("a start at which a constraint is flat or f is steep leaves no wrong weight") {
  FOR_ANY_ROUNDING(2);
  for (const double offset : {0.0, 1e-12, 1e-8, 1e-5}) {
    const auto result = ravine::minimize(linear(vec({1, 1}), 0), nudge(vec({offset, 0})),
                                         Constraints<>{.equalities = {unit_ball()}});
    CAPTURE(offset, result.message());
    CHECK(result.converged());
    CHECK(result.value == near(-std::sqrt(2), 1e-6));
  }
  const auto steep = [](const VectorXd& x, VectorXd& g) { return (g = x.array().exp()).sum(); };
  const auto result = ravine::minimize(steep, nudge(vec({30, 1})),
                                       Constraints<>{.equalities = {linear(vec({1, 1}), 2)}});
  CHECK(result.converged());
  CHECK(result.value == near(2 * std::exp(1), 1e-6));
}

TEST_CASE("running off under a weak penalty decides nothing") {
  FOR_ANY_ROUNDING(2);
  const auto plunge =
      univariate([](double x) { return -std::exp(x); }, [](double x) { return -std::exp(x); });
  const auto stopped = ravine::minimize(plunge, nudge(vec({0})),
                                        Constraints<>{.inequalities = {linear(vec({1}), 5)}});
  CHECK(stopped.x[0] == near(5, 1e-6));
  const Constraints<> disjoint{
      .inequalities = {linear(vec({1, -1}), -1), linear(vec({-1, 1}), -1)}};
  CHECK(ravine::minimize(linear(vec({-1, -1}), 0), nudge(vec({0, 0})), disjoint).status ==
        Status::infeasible);
}

TEST_CASE("f is never called outside its domain") {
  FOR_ANY_ROUNDING(2);
  int outside = 0;
  const auto f = [&](const VectorXd& x, VectorXd& g) {
    outside += x.squaredNorm() > 1 ? 1 : 0;
    g = (x - vec({2, 0.1})).cwiseSign().cwiseProduct(vec({1, 3}));
    return g.dot(x - vec({2, 0.1}));
  };
  for (const VectorXd& start : {vec({0, 0}), vec({-30, 40})}) {
    const auto result = ravine::minimize(f, nudge(start), Constraints<>{.domain = {unit_ball()}});
    CAPTURE(result.message());
    CHECK(result.converged());
    CHECK(result.value == near(2 - std::sqrt(0.99), 1e-7));
  }
  const auto nowhere = ravine::minimize(
      f, nudge(vec({5, 5})), Constraints<>{.domain = {unit_ball(), linear(vec({-1, 0}), -3)}});
  CHECK(nowhere.status == Status::infeasible);
  CHECK(nowhere.evaluations == 0);
  CHECK(outside == 0);
}

}  // namespace constraints_tests
