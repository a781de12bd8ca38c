// Starts and right-hand sides that give a method for constraints little to go on.

#include <ravine/ravine.hpp>

#include "constraints/programs.hpp"
#include "support/catch.hpp"
#include "support/rounding.hpp"

namespace constrained_start_tests {

using namespace support;
using ravine::Status;

void check_solved(const Program& program, std::int64_t calls,
                  const ravine::MinimizeOptions<>& options = {}) {
  const auto result = ravine::minimize(program.f, program.start, program.region, options);
  CAPTURE(program.name, program.optimum, result.message());
  CHECK(result.converged());
  CHECK(result.value / program.optimum == near(1, 1e-5));
  CHECK(result.evaluations < calls);
}

TEST_CASE("a start on a saddle, or where a broken row is flat, is left") {
  FOR_ANY_ROUNDING(1);
  Random random(1);
  for (int k = 0; k < 5; ++k) {
    for (const Program& program : flat_starts(random, nudge.datum(std::pow(4, k - 1)))) {
      check_solved(program, 2000);
      if (program.name.starts_with("form")) check_solved(program, 5000, {.max_dense_size = 0});
    }
  }
}

TEST_CASE("equal entries do not hold SQP on a saddle, nor does a concave f carry it off") {
  FOR_ANY_ROUNDING(1);
  const auto less_kurtosis = [](const VectorXd& x, VectorXd& g) {
    g = -4 * x.array().cube();
    return g.dot(x) / 4;
  };
  for (const int n : {3, 8, 20}) {
    const VectorXd ones = VectorXd::Ones(n);
    const double square = nudge.datum(2);
    // Every local minimum lies on an axis.
    check_solved({"kurtosis", less_kurtosis, Region{.equalities = {weighted_squares(ones, square)}},
                  ones, -square * square},
                 2000);
  }
}

TEST_CASE("a right-hand side of any size is met") {
  FOR_ANY_ROUNDING(1);
  Random random(2);
  for (const double side : {1e-8, 1e-3, 1e6, 1e12}) {
    CAPTURE(side);
    check_solved(far_plane(random, nudge.datum(side)), 1000);
  }
  check_solved(far_plane(random, nudge.datum(1e-12)), 10'000);  // SQP may leave this to the penalty
  for (const double volume : {1e-9, 1e-6, 1e9}) {
    CAPTURE(volume);
    check_solved(can(volume, nudge.data(std::cbrt(volume) * vec({3, 1}))), 1000);
    const Program distant = can(volume, nudge(vec({1, 1})));
    CHECK(ravine::minimize(distant.f, distant.start, distant.region).violation < 1e-6 * volume);
  }
}

TEST_CASE("a logarithm at its bound does not end the run") {
  FOR_ANY_ROUNDING(1);
  Random random(3);
  for (const double tilt : {-12, -5, 1, 8}) {
    const Program program = entropy(random.integer(3, 30), nudge.datum(tilt));
    check_solved(program, 500);
    check_solved(program, 20'000, {.max_dense_size = 0});
  }
}

TEST_CASE("a slope along a plane is unbounded, unless another plane is in conflict with it") {
  FOR_ANY_ROUNDING(1);
  Random random(4);
  for (int n = 2; n <= 8; ++n) {
    const VectorXd a = nudge.data(random.vector(n));
    const auto f = affine(random.vector(n));
    const auto status = [&](const Region& region) {
      return ravine::minimize(f, VectorXd(VectorXd::Zero(n)), region).status;
    };
    CAPTURE(n);
    CHECK(status({.equalities = {affine(a, 1)}}) == Status::unbounded);
    CHECK(status({.equalities = {affine(a, 1e9)}}) == Status::unbounded);
    CHECK(status({.equalities = {affine(a, 1), affine(a, 1.001)}}) == Status::infeasible);
    CHECK(status({.equalities = {affine(a, 1), affine(a, 1.00001)}}) != Status::converged);
    // Along such planes a search can drift until rounding covers the gap.
    CHECK(status({.inequalities = {affine(a, 1), affine(-a, -1.001)}}) != Status::unbounded);
  }
}

TEST_CASE("a ball that a plane misses is soon found infeasible") {
  FOR_ANY_ROUNDING(1);
  for (const double size : {1e-3, 1.0, 1e3, 1e6}) {
    const auto f = [](const VectorXd& x, VectorXd& g) {
      g = vec({2 * x[0], 1});
      return x[0] * x[0] + x[1];
    };
    const Region apart{.inequalities = {weighted_squares(vec({1, 1}), size * size),
                                        affine(vec({-1, -1}), -3 * size)}};
    const auto result = ravine::minimize(f, nudge(vec({1, 2})), apart);
    CAPTURE(size, result.message());
    CHECK(result.status == Status::infeasible);
    CHECK(result.evaluations < 4000);
  }
}

TEST_CASE("a row that nearly overflows at the start earns no false verdict") {
  FOR_ANY_ROUNDING(on_request);
  Random random(6);
  constexpr int n = 8;
  const auto exponentials = [](const VectorXd& x, VectorXd& g) {
    g = x.array().exp();
    return g.sum() - n;
  };
  for (const double spread : {30, 30, 30, 100, 100, 100, 200, 200, 200}) {
    const auto result = ravine::minimize(
        affine(-VectorXd::Ones(n)), spread * nudge.data(random.vector(n)),
        Region{.inequalities = {exponentials}}, {.stop = {.max_evaluations = 20'000}});
    CAPTURE(spread, result.message());
    CHECK(result.status != Status::unbounded);
    CHECK(result.status != Status::infeasible);
    CHECK((!result.converged() || result.x.norm() < 0.01));  // by Jensen's inequality
  }
}

TEST_CASE("a sweep returns to SQP after a problem without a solution") {
  FOR_ANY_ROUNDING(1);
  const VectorXd c = nudge.data(Random(5).vector(6));
  ravine::RAlgorithm<>::State state(VectorXd::Ones(6));
  for (const double squared_radius : {1.0, -1.0, 1.2, 1.3, 1.4}) {
    const Region ball{.inequalities = {weighted_squares(VectorXd::Ones(6), squared_radius)}};
    const auto result = ravine::RAlgorithm<>{}.minimize(affine(c), state, ball);
    CAPTURE(squared_radius, result.message());
    CHECK(result.status == (squared_radius < 0 ? Status::infeasible : Status::converged));
    if (squared_radius < 0) continue;
    CHECK(result.value == near(-c.norm() * std::sqrt(squared_radius), 1e-6));
    CHECK(result.method == "SQP");
  }
}

}  // namespace constrained_start_tests
