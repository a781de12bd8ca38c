// Budgets, interruptions and bad starts, for every solver.

#include <stdexcept>

#include "solvers/subjects.hpp"
#include "support/catch.hpp"
#include "support/functions.hpp"

namespace budgets {

using namespace support;
using ravine::Status;

TEMPLATE_LIST_TEST_CASE("an evaluation budget is never exceeded", "", AllSubjects) {
  for (int budget = 0; budget <= 40; ++budget) {
    int calls = 0;
    const auto f = [&](const VectorXd& x, VectorXd& g) {
      ++calls;
      return rosenbrock(x, g);
    };
    const auto result = run<TestType>(f, rosenbrock_start(), {.max_evaluations = budget});
    CHECK(calls == budget);
    CHECK(result.evaluations == budget);
    CHECK(result.status == Status::evaluation_limit);
    if (budget > 0) CHECK(result.value == value_at(rosenbrock, result.x));
  }
  CHECK_REFUSED(run<TestType>(rosenbrock, rosenbrock_start(), {.max_evaluations = -1}),
                "stop.max_evaluations must not be negative, got -1");
}

TEMPLATE_LIST_TEST_CASE("an iteration limit is met exactly", "", AllSubjects) {
  for (const int limit : {0, 3}) {
    const auto result = run<TestType>(rosenbrock, rosenbrock_start(), {.max_iterations = limit});
    CHECK(result.iterations == limit);
    CHECK(result.status == Status::iteration_limit);
    CHECK(result.value <= value_at(rosenbrock, rosenbrock_start()));
  }
}

TEMPLATE_LIST_TEST_CASE("no call follows a request to stop or an exception", "", AllSubjects) {
  int calls = 0;
  int fatal_call = -1;
  const auto f = [&](const VectorXd& x, VectorXd& g) {
    if (++calls == fatal_call) throw std::runtime_error("from f");
    return rosenbrock(x, g);
  };
  int calls_at_request = 0;
  const auto result = run<TestType>(f, rosenbrock_start(), {}, [&](const ravine::Progress<>& p) {
    calls_at_request = calls;
    return p.iteration == 5 ? ravine::Action::stop : ravine::Action::proceed;
  });
  CHECK(result.status == Status::interrupted);
  CHECK(result.iterations == 5);
  CHECK(calls == calls_at_request);

  calls = 0;
  fatal_call = 5;
  CHECK_THROWS_WITH(run<TestType>(f, rosenbrock_start()), "from f");
  CHECK(calls == 5);
}

TEMPLATE_LIST_TEST_CASE("a start that is not finite, optimal or empty", "", AllSubjects) {
  const auto root = univariate([](double x) { return std::sqrt(x - 5); },
                               [](double x) { return 0.5 / std::sqrt(x - 5); });
  const auto undefined = run<TestType>(root, vec({1}));
  CHECK(undefined.status == Status::not_finite);
  CHECK(undefined.evaluations == 1);
  CHECK(undefined.x == vec({1}));

  const auto optimal = run<TestType>(rosenbrock, vec({1, 1}));
  CHECK(optimal.converged());
  CHECK(optimal.evaluations == 1);

  CHECK_REFUSED(run<TestType>(rosenbrock, VectorXd()), "at least one entry");
}

}  // namespace budgets
