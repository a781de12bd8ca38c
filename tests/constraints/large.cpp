// The route for many variables under constraints, on problems small enough to be quick.

#include <ravine/ravine.hpp>

#include "constraints/programs.hpp"
#include "support/catch.hpp"
#include "support/rounding.hpp"

namespace large_constrained_tests {

using namespace support;
using ravine::Status;

constexpr int n = 200;

ravine::Result<> solve(const Region::Function& f, const VectorXd& start, const Region& region) {
  return ravine::minimize(f, start, region, {.max_dense_size = 0});
}

void check_solved(const Program& program) {
  const auto result = solve(program.f, program.start, program.region);
  CAPTURE(program.name, program.optimum, result.message());
  CHECK(result.converged());
  CHECK(result.value / program.optimum == near(1, 1e-5));
  CHECK(result.evaluations < 5000);
}

TEST_CASE("shares that differ by many orders are found") {
  FOR_ANY_ROUNDING(1);
  check_solved(entropy(n, nudge.datum(-20)));
  const VectorXd worth = nudge.data(Random(1).vector(n)).array().exp();
  const auto less_utility = [&](const VectorXd& x, VectorXd& g) {
    g = -worth.array() / x.array().sqrt() / 2;
    return -worth.dot(x.cwiseSqrt());
  };
  for (const double budget : {1.0, 1e4}) {
    // The optimum is Cauchy and Schwarz's bound.
    check_solved({"roots", less_utility,
                  Region{.inequalities = {affine(VectorXd::Ones(n), budget)}, .box = orthant(n)},
                  VectorXd::Constant(n, budget / n / 2), -std::sqrt(budget) * worth.norm()});
  }
}

TEST_CASE("an answer far larger than its start is reached") {
  FOR_ANY_ROUNDING(1);
  Random random(2);
  const VectorXd far = 1e6 * nudge.data(random.vector(n));
  const auto distance = [&](const VectorXd& x, VectorXd& g) {
    g = 2 * (x - far);
    return (x - far).squaredNorm();
  };
  // Each pair of variables must be in order. One that is not meets in the middle.
  MatrixXd rises = MatrixXd::Zero(n / 2, n);
  for (Eigen::Index j = 0; j < n / 2; ++j) rises.row(j).segment(2 * j, 2) << -1, 1;
  const Region ordered{.linear = {rises, VectorXd::Zero(n / 2), orthant(n / 2).upper}};
  check_solved({"ordered pairs", distance, ordered, VectorXd::Zero(n),
                (rises * far).cwiseMin(0).squaredNorm() / 2});
}

TEST_CASE("planes are found unbounded or in conflict among many variables too") {
  FOR_ANY_ROUNDING(1);
  Random random(3);
  const VectorXd zero = VectorXd::Zero(n);
  for (const double side : {1e-6, 1.0, 1e6}) {
    const VectorXd a = nudge.data(random.vector(n));
    const auto slope = affine(random.vector(n));
    const Region apart{.equalities = {affine(a, side), affine(a, 1.1 * side)}};
    CAPTURE(side);
    CHECK(solve(slope, zero, {.equalities = {affine(a, side)}}).status == Status::unbounded);
    CHECK(solve(slope, zero, {.equalities = {affine(a, side)}, .box = orthant(n)}).status ==
          Status::unbounded);
    CHECK(solve(slope, zero, apart).status == Status::infeasible);
    CHECK(solve(weighted_squares(a.cwiseAbs()), zero, apart).status == Status::infeasible);
  }
}

TEST_CASE("a vertex is not called unbounded, though the variables' units differ a millionfold") {
  FOR_ANY_ROUNDING(on_request);
  Random random(4);
  constexpr int few = 5;
  for (int k = 0; k < 20; ++k) {
    MatrixXd rows(few, few);
    for (auto column : rows.colwise())
      column = nudge.data(random.vector(few)) * std::pow(10, random.uniform(-3, 3));
    // f is minus the sum of the rows, each of which is at most 1.
    const Region cone{.linear = {rows, -orthant(few).upper, VectorXd::Ones(few)}};
    const auto result = ravine::minimize(affine(-rows.colwise().sum()), VectorXd::Zero(few), cone,
                                         {.max_dense_size = 0, .stop = {.max_evaluations = 9000}});
    CAPTURE(k, result.message());
    CHECK(result.status != Status::unbounded);
    CHECK((!result.converged() || result.value == near(-few, 1e-4)));
  }
}

TEST_CASE("a row that has gone slack hides no better point") {
  FOR_ANY_ROUNDING(on_request);
  for (const double side : {1e-3, 1.0, 1e2, 1e5}) {
    const auto shortfall = [=](const VectorXd& x, VectorXd& g) {
      g = -x.reverse() / (side * side);
      return 1 - x.prod() / (side * side);
    };
    const auto result = solve(affine(VectorXd::Ones(2) / side), nudge(vec({1, 1})),
                              {.inequalities = {shortfall}, .box = orthant(2)});
    CAPTURE(side, result.message());
    // A square has the least perimeter.
    CHECK((!result.converged() || result.value == near(2, 1e-5)));
  }
}

}  // namespace large_constrained_tests
