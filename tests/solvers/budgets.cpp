// Budgets, interruptions and bad starts, for every solver.

#include <stdexcept>

#include "solvers/subjects.hpp"
#include "support/catch.hpp"
#include "support/functions.hpp"
#include "support/rounding.hpp"

namespace budgets {

using namespace support;
using ravine::Status;

TEST_CASE("an evaluation budget is never exceeded") {
  FOR_ANY_ROUNDING(on_request);
  const Subject run = GENERATE(each(all_subjects()));
  CAPTURE(run.name);
  for (int budget = 0; budget <= 40; ++budget) {
    int calls = 0;
    const auto f = [&](const VectorXd& x, VectorXd& g) {
      ++calls;
      return rosenbrock(x, g);
    };
    const auto result = run(f, nudge(rosenbrock_start()), {.stop = {.max_evaluations = budget}});
    CHECK(calls == budget);
    CHECK(result.evaluations == budget);
    CHECK(result.status == Status::evaluation_limit);
    if (budget > 0) CHECK(result.value == value_at(rosenbrock, result.x));
  }
  CHECK_REFUSED(run(rosenbrock, rosenbrock_start(), {.stop = {.max_evaluations = -1}}),
                "stop.max_evaluations must not be negative, got -1");
}

TEST_CASE("an iteration limit is met exactly") {
  const Subject run = GENERATE(each(all_subjects()));
  CAPTURE(run.name);
  for (const int limit : {0, 3}) {
    const auto result = run(rosenbrock, rosenbrock_start(), {.stop = {.max_iterations = limit}});
    CHECK(result.iterations == limit);
    CHECK(result.status == Status::iteration_limit);
    CHECK(result.value <= value_at(rosenbrock, rosenbrock_start()));
  }
}

TEST_CASE("no call follows a request to stop or an exception") {
  const Subject run = GENERATE(each(all_subjects()));
  CAPTURE(run.name);
  int calls = 0;
  int fatal_call = -1;
  const auto f = [&](const VectorXd& x, VectorXd& g) {
    if (++calls == fatal_call) throw std::runtime_error("from f");
    return rosenbrock(x, g);
  };
  int calls_at_request = 0;
  const auto result =
      run(f, rosenbrock_start(), {.observer = [&](const ravine::Progress<>& p) {
            calls_at_request = calls;
            return p.iteration == 5 ? ravine::Action::stop : ravine::Action::proceed;
          }});
  CHECK(result.status == Status::interrupted);
  CHECK(result.iterations == 5);
  CHECK(calls == calls_at_request);

  calls = 0;
  fatal_call = 5;
  CHECK_THROWS_WITH(run(f, rosenbrock_start()), "from f");
  CHECK(calls == 5);
}

TEST_CASE("a start that is not finite, optimal or empty") {
  const Subject run = GENERATE(each(all_subjects()));
  CAPTURE(run.name);
  const auto root = univariate([](double x) { return std::sqrt(x - 5); },
                               [](double x) { return 0.5 / std::sqrt(x - 5); });
  const auto undefined = run(root, vec({1}));
  CHECK(undefined.status == Status::not_finite);
  CHECK(undefined.evaluations == 1);
  CHECK(undefined.x == vec({1}));

  const auto optimal = run(rosenbrock, vec({1, 1}));
  CHECK(optimal.converged());
  CHECK(optimal.evaluations == 1);

  CHECK_REFUSED(run(rosenbrock, VectorXd()), "at least one entry");
}

}  // namespace budgets
