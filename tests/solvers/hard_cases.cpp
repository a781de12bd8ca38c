// Small inputs on which optimisation libraries have been known to fail.

#include <cmath>

#include "solvers/subjects.hpp"
#include "support/catch.hpp"
#include "support/rounding.hpp"

namespace hard_cases {

using namespace support;
using ravine::Box;
using ravine::Status;

constexpr double inf = std::numeric_limits<double>::infinity();

const auto barrier = univariate([](double x) { return x > 0 ? x - 0.01 * std::log(x) : inf; },
                                [](double x) { return 1 - 0.01 / x; });

void check_solved(const ravine::Result<>& result, const VectorXd& x, double tolerance = 1e-6) {
  CAPTURE(result.message(), result.x.transpose());
  CHECK(result.converged());
  CHECK((result.x - x).cwiseAbs().maxCoeff() <= tolerance);
}

TEST_CASE("overflow, undefined regions and concave starts are survived") {
  FOR_ANY_ROUNDING(2);
  const Subject run = GENERATE(each(tuned_subjects()));
  CAPTURE(run.name);
  check_solved(run(rosenbrock, nudge(rosenbrock_start())), vec({1, 1}));
  check_solved(run(barrier, nudge(vec({0.5}))), vec({0.01}));
  for (const double start : {0.0, -800.0}) {
    check_solved(run(univariate([](double x) { return std::exp(x) - 1000 * x; },
                                [](double x) { return std::exp(x) - 1000; }),
                     nudge(vec({start}))),
                 vec({std::log(1000)}));
  }
  check_solved(run(univariate([](double x) { return (x * x - 1) * (x * x - 1); },
                              [](double x) { return 4 * x * (x * x - 1); }),
                   nudge(vec({0.1}))),
               vec({1}));
}

TEST_CASE("the scale of f does not change the answer") {
  FOR_ANY_ROUNDING(2);
  const Subject run = GENERATE(each(tuned_subjects()));
  const double c = GENERATE(1e-30, 1e-8, 1e8, 1e30);
  CAPTURE(run.name, c);
  const auto f = [c](const VectorXd& x, VectorXd& g) {
    g = 2 * c * vec({x[0], 4 * x[1]});
    return g.dot(x) / 2;
  };
  check_solved(run(f, nudge(vec({1, 1}))), vec({0, 0}));
}

void check_flipped(const Subject& run, const VectorXd& start) {
  const auto flipped = run(
      univariate([](double x) { return (x - 2) * (x - 2); }, [](double x) { return -2 * (x - 2); }),
      start);
  CHECK(flipped.status == Status::inconsistent_gradient);
  CHECK_THAT(flipped.message(), contains("gradient"));
}

TEST_CASE("a wrong gradient, an unbounded function and a wall are not called solved") {
  FOR_ANY_ROUNDING(2);
  const Subject run = GENERATE(each(tuned_subjects()));
  CAPTURE(run.name);
  check_flipped(run, vec({0}));
  check_flipped(run, nudge(vec({0})));
  check_flipped(run, nudge(vec({5})));
  const auto shifted =
      univariate([](double x) { return (x - 2) * (x - 2); }, [](double x) { return 2 * (x - 3); });
  // Only a restart looks around a point at which the gradient given is zero.
  if (run.name == "minimize") CHECK_FALSE(run(shifted, nudge(vec({0.3}))).converged());

  const auto line = run(univariate([](double x) { return x; }, [](double /*x*/) { return 1.0; }),
                        nudge(vec({0})));
  CHECK(line.status == Status::unbounded);
  CHECK(line.evaluations < 200);  // steps along a line grow by a rule, whatever the rounding

  const auto walled = [](const VectorXd& x, VectorXd& g) {
    g = 2 * x;
    return x[0] >= 1 ? x.squaredNorm() : std::nan("");
  };
  const auto stuck = run(walled, nudge(vec({3, 3})));
  CHECK((!stuck.converged() || stuck.value < 1 + 1e-4));
  CHECK(stuck.value == value_at(walled, stuck.x));
}

TEST_CASE("with every tolerance 0 the result is finite and near the minimum") {
  const auto f = [](const VectorXd& x, VectorXd& g) {
    g = 4 * x.array().cube();
    return g.dot(x) / 4;
  };
  using namespace ravine;
  for (const Subject& run :
       {front_door("minimize", {.accuracy = 0}), subject<Lbfgsb<>>("Lbfgsb", {.accuracy = 0}),
        front_door("large", {.accuracy = 0, .max_dense_size = 0}),
        subject<Bfgs<>>("Bfgs", {.accuracy = 0}), subject<Dfp<>>("Dfp", {.accuracy = 0}),
        subject<Dfpr<>>("Dfpr", {.accuracy = 0})}) {
    CAPTURE(run.name);
    Sample calls;
    for_each_rounding(3, [&](Nudge& nudge) {
      const auto result = run(f, nudge(vec({1, 2})));
      CHECK(result.x.norm() < 1e-3);
      calls.add(result.evaluations);
    });
    CHECK(calls.median() < 20000);
  }
}

TEST_CASE("a line search of one trial gives a status and a point no worse than the start") {
  FOR_ANY_ROUNDING(2);
  using namespace ravine;
  const LineSearch<> one{.max_trials = 1};
  for (const Subject& run : {subject<Lbfgsb<>>("Lbfgsb", {.line_search = one}),
                             subject<Bfgs<>>("Bfgs", {.line_search = one}),
                             subject<Dfp<>>("Dfp", {.line_search = one})}) {
    const VectorXd start = nudge(rosenbrock_start());
    const auto result = run(rosenbrock, start);
    CHECK(result.value <= value_at(rosenbrock, start));
    CHECK((!result.converged() || result.value < 1e-8));
  }
}

/// Solves in a box, and checks that f is never called outside it.
ravine::Result<> within(const Subject& run, const Function& f, const VectorXd& x0,
                        const Box<>& box) {
  int outside = 0;
  const auto watched = [&](const VectorXd& x, VectorXd& g) {
    outside += (x - box.lower).minCoeff() < 0 || (box.upper - x).minCoeff() < 0 ? 1 : 0;
    return f(x, g);
  };
  auto result = run(watched, x0, {.box = &box});
  CHECK(outside == 0);
  return result;
}

TEST_CASE("an active bound is met exactly") {
  FOR_ANY_ROUNDING(1);
  const Subject run = GENERATE(each(bounded_subjects()));
  CAPTURE(run.name);
  const auto rising = univariate([](double x) { return 3 * x; }, [](double /*x*/) { return 3.0; });
  for (int k = 1; k <= 99; ++k) {
    check_solved(within(run, rising, nudge(vec({1.7})), {vec({k / 100.0}), vec({5})}),
                 vec({k / 100.0}), 0);
  }
  const auto plane = [](const VectorXd& x, VectorXd& g) { return (g = vec({2, -3, 0})).dot(x); };
  check_solved(within(run, plane, vec({1, 1, 1}), {vec({0, 0, 0}), vec({4, 4, 4})}), vec({0, 4, 1}),
               0);

  const auto bowl = [](const VectorXd& x, VectorXd& g) {
    g = 100 * (x - vec({3, 4, 5}));
    return g.squaredNorm() / 200;
  };
  const auto corner = within(run, bowl, nudge(vec({0, 0, 0})), {vec({0, 0, 0}), vec({1, 1, 1})});
  check_solved(corner, vec({1, 1, 1}), 0);
  CHECK(corner.value == 1450);
  const auto open =
      within(run, bowl, nudge(vec({-9, 9, 9})), {vec({0, -inf, -inf}), vec({inf, 2, inf})});
  check_solved(open, vec({3, 2, 5}));
  CHECK(open.x[1] == 2);
}

TEST_CASE("fixed variables, barriers and differences respect the box") {
  FOR_ANY_ROUNDING(2);
  const Subject run = GENERATE(each(bounded_subjects()));
  CAPTURE(run.name);
  const auto coupled = [](const VectorXd& x, VectorXd& g) {
    g = vec({2 * (x[0] - x[1]), 4 * x[1] - 2 * x[0]});
    return g.dot(x) / 2;
  };
  check_solved(within(run, coupled, nudge(vec({0, 0})), {vec({-inf, 3}), vec({inf, 3})}),
               vec({3, 3}));
  check_solved(within(run, coupled, vec({0, 0}), {vec({1, 3}), vec({1, 3})}), vec({1, 3}), 0);
  check_solved(within(run, barrier, nudge(vec({0.5})), {vec({0}), vec({10})}), vec({0.01}));

  const Box<> box{vec({0}), vec({2})};
  double largest = 0;
  const auto root = [&](const VectorXd& x) {
    largest = std::max(largest, x[0]);
    return std::pow(2 - x[0], 1.5);
  };
  for (const double start : {2.0, 2 - 1e-14, 0.5}) {
    check_solved(within(run, ravine::FiniteDifferences(root, box), nudge(vec({start})), box),
                 vec({2}), 0);
  }
  CHECK(largest == 2);
  CHECK_REFUSED(within(run, coupled, vec({0, 0}), {vec({0, 2}), vec({1, 1})}), "[2, 1] at index 1");
  CHECK_REFUSED(within(run, coupled, vec({0, 0}), box), "box.lower must have 2 entries, got 1");
}

}  // namespace hard_cases
