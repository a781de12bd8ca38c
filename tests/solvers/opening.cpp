// The hard cases with enough variables for the run to open with bundle steps.

#include <ravine/ravine.hpp>

#include "support/application_cases.hpp"
#include "support/catch.hpp"
#include "support/nonsmooth_cases.hpp"
#include "support/rounding.hpp"

namespace opening_tests {

using namespace support;
using namespace ravine::problems;
using ravine::Status;

constexpr int n = 24;

TEST_CASE("where few pieces meet, the calls do not grow with n", "[heavy]") {
  Random random(5);
  Sample calls;
  for_each_rounding(1, [&](Nudge& /*nudge*/) {
    // On the last, which is not convex, distant cuts would certify a point that is no minimum.
    for (const auto& problem : {chained_cb3_2(300), mxhilb(300), chained_crescent_1(300)}) {
      const auto result = ravine::minimize(problem, problem.start + random.vector(300) / 10);
      CAPTURE(problem.name, result.message());
      CHECK(result.converged());
      CHECK(problem.gap(result.value) < 1e-6);
      calls.add(result.evaluations);
    }
  });
  CHECK(calls.median() < 300);
}

TEST_CASE("a maximum of many linear pieces takes a few calls for each variable", "[heavy]") {
  Random random(2);
  Sample calls;
  for_each_rounding(2, [&](Nudge& nudge) {
    const auto problem = minimax_fit(80, random).problem;
    const auto result = ravine::minimize(problem, nudge(problem.start));
    CAPTURE(result.message());
    CHECK(result.converged());
    CHECK(problem.gap(result.value) < 1e-6);
    calls.add(result.evaluations);
  });
  CHECK(calls.median() < 8 * 80);
}

TEST_CASE("the opening keeps to budgets, and a run in short pieces gets past it") {
  FOR_ANY_ROUNDING(on_request);
  const auto problem = chained_cb3_2(n);
  for (const std::int64_t budget : {1, 2, 7, 30}) {
    const auto result =
        ravine::minimize(problem, nudge(problem.start), {.stop = {.max_evaluations = budget}});
    CHECK(result.evaluations == budget);
    CHECK(result.value == value_at(problem, result.x));
    const double distance = (result.x - VectorXd::Ones(n)).norm();
    CHECK(result.value - problem.optimum <=
          result.certificate.slack + result.certificate.slope * distance);
  }
  ravine::RAlgorithm<>::State state(nudge(problem.start));
  const ravine::RAlgorithm<> brief({.stop = {.max_iterations = 5}});
  CHECK(brief.minimize(problem, state).iterations == 5);
  CHECK(state.step() > 0);
}

TEST_CASE("the opening neither claims a plateau nor stops at its short first step") {
  FOR_ANY_ROUNDING(1);
  const VectorXd start = nudge(VectorXd(VectorXd::Constant(n, 0.1)));
  const auto fades = [](const VectorXd& x, VectorXd& g) {
    const double share = 1 / (1 + x.squaredNorm());
    g = -2 * share * share * x;
    return 1 + share;
  };
  CHECK(!ravine::minimize(fades, start).converged());
  // The first variable starts far out on the rim of a well.
  const auto well = [](const VectorXd& x, VectorXd& g) {
    const double depth = std::exp(-(x[0] - 5.5) * (x[0] - 5.5));
    g = 2 * (x.array() - 1);
    g[0] = 2 * (x[0] - 5.5) * depth;
    return (x.tail(n - 1).array() - 1).square().sum() + 1 - depth;
  };
  VectorXd on_rim = start;
  on_rim[0] = 11;
  const auto found = ravine::minimize(well, on_rim);
  CHECK((!found.converged() || found.value < 1e-6));
  const auto distance = [](const VectorXd& x, VectorXd& g) {
    const VectorXd miss = x - VectorXd::LinSpaced(n, 1, 4);
    g = miss.cwiseSign();
    return miss.lpNorm<1>();
  };
  CHECK(ravine::minimize(distance, start, {.stop = {.step_tolerance = 1e-3}}).value < 1);
}

TEST_CASE("the opening backs off from values that are not finite") {
  FOR_ANY_ROUNDING(1);
  const auto barrier = [](const VectorXd& x, VectorXd& g) {
    g = 1 - 0.01 / x.array();
    return (x.array() - 0.01 * x.array().log()).sum();
  };
  const auto result = ravine::minimize(barrier, nudge(VectorXd(VectorXd::LinSpaced(n, 0.5, 3))));
  CHECK(result.converged());
  CHECK((result.x.array() - 0.01).abs().maxCoeff() < 1e-5);
}

TEST_CASE("the opening leaves a faulty function to be named") {
  FOR_ANY_ROUNDING(1);
  const VectorXd start = nudge(VectorXd(VectorXd::LinSpaced(n, 2, 3)));
  const auto squares = [](double sign, bool forgets) {
    return [=](const VectorXd& x, VectorXd& g) {
      g = 2 * sign * (x.array() - 1);
      if (forgets) g[7] = 0;
      return (x.array() - 1).square().sum();
    };
  };
  CHECK(ravine::minimize(squares(-1, false), start).status == Status::inconsistent_gradient);
  CHECK(ravine::minimize(squares(1, true), start).wrong_entry == 7);
  const auto valley = [](const VectorXd& x, VectorXd& g) {
    g.setConstant(-1);
    g[0] += std::copysign(10, x[0] - x[1]);
    g[1] -= std::copysign(10, x[0] - x[1]);
    return g.dot(x);
  };
  CHECK(ravine::minimize(valley, start).status == Status::unbounded);
}

}  // namespace opening_tests
