#include <ravine/problems/small.hpp>
#include <ravine/ravine.hpp>

#include "support/catch.hpp"
#include "support/functions.hpp"
#include "support/rounding.hpp"

namespace simple_methods {

using namespace support;
using ravine::Ellipsoid;
using ravine::StepRule;
using ravine::Subgradient;

TEST_CASE("each subgradient rule takes the steps of its formula") {
  const auto slope_two =
      univariate([](double x) { return 2 * x; }, [](double /*x*/) { return 2.0; });
  const auto after_three = [&](StepRule rule) {
    const Subgradient<> solver(
        {.rule = rule, .step = 6, .halve_every = 2, .stop = {.max_iterations = 3}});
    return -solver.minimize(slope_two, vec({0})).x[0];
  };
  CHECK(after_three(StepRule::diminishing) ==
        Approx(12 * (1 + 1 / std::sqrt(2) + 1 / std::sqrt(3))));
  CHECK(after_three(StepRule::square_summable) == Approx(12 + 6 + 4));
  CHECK(after_three(StepRule::square_summable_length) == Approx(6 + 3 + 2));
  CHECK(after_three(StepRule::constant_length) == 18);
  CHECK(after_three(StepRule::constant) == 36);
  CHECK(after_three(StepRule::halving) == 12 + 12 + 6);
  CHECK_REFUSED(after_three(StepRule::polyak), "needs the optimum");

  const auto bounded =
      Subgradient<>{}.minimize(slope_two, vec({0}), ravine::Box<>{vec({-2}), vec({2})});
  CHECK(bounded.converged());
  CHECK(bounded.x[0] == -2);
}

TEST_CASE("Polyak's step reaches the optimum, and deflection gets there sooner in a ravine") {
  const auto f = [](const VectorXd& x, VectorXd& g) {
    g = x.cwiseSign().cwiseProduct(vec({1, 10}));
    return g.dot(x);
  };
  const auto iterations = [&](double deflection) {
    Sample counts;
    for_each_rounding(2, [&](Nudge& nudge) {
      const auto result = Subgradient<>({.rule = StepRule::polyak,
                                         .optimum = 0,
                                         .deflection = deflection,
                                         .stop = {.target_value = 1e-8}})
                              .minimize(f, nudge(vec({1, 1})));
      CHECK(result.status == ravine::Status::target_reached);
      counts.add(result.iterations);
    });
    return counts.median();
  };
  CHECK(iterations(1.5) < iterations(0));
}

TEST_CASE("the ellipsoid method's gap is a true bound wherever it stops") {
  FOR_ANY_ROUNDING(1);
  using namespace ravine::problems;
  for (const auto& problem : {cb2(), dem(), ql(), mifflin_1(), wolfe(), maxquad()}) {
    CAPTURE(problem.name);
    for (const int limit : {0, 5, 50}) {
      const auto cut = Ellipsoid<>({.radius = 10, .stop = {.max_iterations = limit}})
                           .minimize(problem, nudge(problem.start));
      CHECK(cut.value - problem.optimum <= cut.measure + 1e-12);
    }
    const auto result = Ellipsoid<>({.radius = 10}).minimize(problem, nudge(problem.start));
    CHECK(result.converged());
    CHECK(result.value - problem.optimum <= result.measure + 1e-12);
    CHECK(result.measure < 1e-6);
  }
}

TEST_CASE("the ellipsoid method claims nothing when its ball misses the minimum") {
  FOR_ANY_ROUNDING(2);
  const auto f = univariate([](double x) { return std::abs(x - 3.3); },
                            [](double x) { return x < 3.3 ? -1.0 : 1.0; });
  CHECK(Ellipsoid<>({.radius = 5}).minimize(f, nudge(vec({0}))).x[0] == near(3.3, 1e-7));
  CHECK_FALSE(Ellipsoid<>({.radius = 1}).minimize(f, nudge(vec({0}))).converged());
  CHECK_REFUSED(Ellipsoid<>({.radius = 0}), "radius must be positive");
}

TEST_CASE("the nonsmooth DFPR solves CB2 with either step, and det B falls by alpha") {
  FOR_ANY_ROUNDING(60);  // a ruined B is rare
  using Solver = ravine::NonsmoothDfpr<>;
  using namespace ravine::problems;
  const auto problem = cb2();
  CHECK(problem.gap(Solver{}.minimize(problem, nudge(problem.start)).value) < 1e-6);
  CHECK(problem.gap(
            Solver({.optimum = problem.optimum}).minimize(problem, nudge(problem.start)).value) <
        1e-6);
  Solver::State state(cb2().start);
  Solver({.dilation = 3, .stop = {.max_iterations = 3}}).minimize(cb2(), state);
  const MatrixXd b = state.transformation();
  CHECK(b(0, 0) * b(1, 1) - b(0, 1) * b(1, 0) == close_to(1.0 / 27, 1e-9));
}

}  // namespace simple_methods
