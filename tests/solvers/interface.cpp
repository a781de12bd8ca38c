// What every solver shares, tried through the classic r-algorithm.

#include <chrono>
#include <memory>
#include <ravine/ravine.hpp>
#include <sstream>

#include "support/catch.hpp"
#include "support/functions.hpp"

namespace solver_interface {

using namespace support;
using ravine::Status;
using Solver = ravine::RAlgorithm<>;

Solver with(const ravine::Stop<>& stop) {
  auto options = Solver::Options::classic();
  options.stop = stop;
  return Solver{options};
}

const Solver brief = with({.max_iterations = 25});

TEST_CASE("any callable and any vector expression serve") {
  const auto expected = brief.minimize(rosenbrock, rosenbrock_start()).x;
  const auto same = [&](auto&& f, const auto& x0) { return brief.minimize(f, x0).x == expected; };
  CHECK(same(&rosenbrock, Eigen::RowVector2d(-1.2, 1)));
  CHECK(same([](const auto& x, auto& g) { return rosenbrock(x, g); }, Eigen::Array2d(-1.2, 1)));
  CHECK(same(std::function(rosenbrock), vec({0, -2.4, 2}).tail(2) / 2));

  struct Counting {
    std::unique_ptr<int> uncopyable;
    int calls = 0;
    double operator()(const Eigen::Ref<const VectorXd>& x, Eigen::Ref<VectorXd> g) {
      ++calls;
      g = 2 * x;
      return x.squaredNorm();
    }
  } counting;
  const auto result = brief.minimize(counting, Eigen::Vector2i(1, 2));
  CHECK(result.evaluations == counting.calls);
}

TEST_CASE("a bad start or a resized subgradient is refused") {
  CHECK_REFUSED(brief.minimize(rosenbrock, vec({0, std::nan("")})), "x0 must be finite");
  CHECK_REFUSED(brief.minimize(rosenbrock, MatrixXd::Zero(2, 2)), "must be a vector");
  const auto resizing = [](const VectorXd& /*x*/, VectorXd& g) { return (g = vec({1})).sum(); };
  CHECK_REFUSED(brief.minimize(resizing, vec({0, 0})), "g must have 2 entries, got 1");
}

TEST_CASE("a subgradient that is never written does not pass for zero") {
  const auto result =
      brief.minimize([](const VectorXd& x, VectorXd& /*g*/) { return x[0]; }, vec({1}));
  CHECK(result.status == Status::not_finite);
  CHECK_THAT(result.message(), contains("unwritten"));
}

TEST_CASE("a time limit or a target ends the run with its best point") {
  const auto late = with({.time_limit = std::chrono::seconds(0)}).minimize(rosenbrock, vec({0, 0}));
  CHECK(late.status == Status::time_limit);
  CHECK(late.value == 1);
  const auto early = with({.target_value = 0.5}).minimize(rosenbrock, rosenbrock_start());
  CHECK(early.status == Status::target_reached);
  CHECK(early.value <= 0.5);
}

TEST_CASE("maximize reports the function's own values") {
  const auto hill = univariate([](double x) { return 7 - std::abs(x - 2.3); },
                               [](double x) { return x < 2.3 ? 1.0 : -1.0; });
  ravine::Trace trace;
  const auto result = with({.target_value = 6.999}).maximize(hill, vec({0}), trace);
  CHECK(result.status == Status::target_reached);
  CHECK(result.value == near(7, 1e-3));
  CHECK(std::is_sorted(trace.values.begin(), trace.values.end()));
}

TEST_CASE("the ready-made observers see every iteration") {
  ravine::Trace trace;
  const auto result = brief.minimize(rosenbrock, rosenbrock_start(), trace);
  REQUIRE(trace.values.size() == 25);
  CHECK(trace.values.back() == result.value);
  CHECK(trace.evaluations.back() == static_cast<double>(result.evaluations));

  std::ostringstream out;
  brief.minimize(rosenbrock, rosenbrock_start(), ravine::ProgressPrinter(out, 10));
  const std::string table = out.str();
  CHECK(std::count(table.begin(), table.end(), '\n') == 4);  // the header, then 1, 10 and 20
  CHECK_THAT(table, contains("best value") && contains("\n        20 "));
}

TEST_CASE("a result prints as one line that says why the run stopped") {
  std::ostringstream out;
  out << with({.max_iterations = 0}).minimize(rosenbrock, vec({0, 0}));
  CHECK(out.str() ==
        "r-algorithm: iteration limit reached, f = 1 after 0 iterations and 1 evaluation");
}

}  // namespace solver_interface
