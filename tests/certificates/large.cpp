// The route for many variables, and the certificate from its running mean.

#include <ravine/ravine.hpp>

#include "support/application_cases.hpp"
#include "support/catch.hpp"
#include "support/heap.hpp"
#include "support/rounding.hpp"

namespace large_route_tests {

using namespace support;

std::vector<Application> kinked_cases(int n) {
  Random random(6);
  return {covering_dual(n, random), lasso(n, random), hinge_loss(n, random),
          total_variation(n, random), total_variation_2d(n, random)};
}

/// Solves with x in units of `length` and f in units of `size`, and checks the certificate.
ravine::Result<> solve(const Application& made, ravine::MinimizeOptions<> options, Nudge& nudge,
                       double length = 1, double size = 1) {
  const auto f = [&](const VectorXd& x, VectorXd& g) {
    const double value = made.problem(x / length, g);
    g *= size / length;
    return size * value;
  };
  options.max_dense_size = 0;
  const VectorXd x0 = length * nudge(made.problem.start);
  auto result =
      made.box ? ravine::minimize(f, x0, *made.box, options) : ravine::minimize(f, x0, options);
  const double distance = (result.x - length * made.minimiser).norm();
  CHECK(result.value - size * made.problem.optimum <=
        result.certificate.slack + result.certificate.slope * distance);
  return result;
}

TEST_CASE("many kinks do not stop the large route, in any units", "[heavy]") {
  FOR_ANY_ROUNDING(on_request);
  const auto [length, size] = GENERATE(std::pair{1.0, 1.0}, std::pair{1e4, 1e-5});
  for (const Application& made : kinked_cases(900)) {
    CAPTURE(made.problem.name, length);
    const auto result = solve(made, {.stop = {.max_evaluations = 3000}}, nudge, length, size);
    CHECK(made.problem.gap(result.value / size) < 2e-5);
  }
}

TEST_CASE("the running mean earns a certificate", "[heavy]") {
  FOR_ANY_ROUNDING(on_request);
  int converged = 0;
  for (const Application& made : kinked_cases(900)) {
    const auto result = solve(made, {.accuracy = 1e-3}, nudge);
    CAPTURE(made.problem.name, result.message());
    CHECK(made.problem.gap(result.value) < 1e-3);
    CHECK((!result.converged() || result.evidence == ravine::Evidence::certificate));
    converged += result.converged() ? 1 : 0;
  }
  CHECK(converged >= 3);
}

TEST_CASE("the large route's certificate holds at every budget") {
  FOR_ANY_ROUNDING(on_request);
  for (const Application& made : kinked_cases(36)) {
    for (const std::int64_t budget : {3, 210, 420})
      solve(made, {.stop = {.max_evaluations = budget}}, nudge);
  }
}

TEST_CASE("averaging allocates nothing in its loop, and under 40 vectors in all", "[heavy]") {
  const auto kinks = [](const VectorXd& x, VectorXd& g) {
    g = x.array() - 1;
    double value = g.squaredNorm() / 2;
    for (Eigen::Index i = 1; i < x.size(); ++i) {
      const double jump = x[i] - x[i - 1] - std::sin(static_cast<double>(i));
      value += std::abs(jump);
      g[i] += std::copysign(1, jump);
      g[i - 1] -= std::copysign(1, jump);
    }
    return value;
  };
  constexpr int n = 5000;
  const ravine::Box<> box{VectorXd::Zero(n), VectorXd::Constant(n, 1.5)};
  const ravine::MinimizeOptions<> options{.max_dense_size = 0, .stop = {.max_evaluations = 700}};
  std::vector<std::size_t> bytes;
  bytes.reserve(1000);
  const auto watch = [&](const ravine::Progress<>& /*now*/) { bytes.push_back(heap_use().bytes); };
  const bool bounded = GENERATE(false, true);
  const std::size_t before = heap_use().bytes;
  const auto result = bounded ? ravine::minimize(kinks, VectorXd::Zero(n), box, options, watch)
                              : ravine::minimize(kinks, VectorXd::Zero(n), options, watch);
  CHECK(result.method == "averaged subgradients");
  CHECK(bytes.at(bytes.size() - 2) == bytes.front());
  // Two copies of the start are gone by then.
  CHECK(heap_use().bytes - before - 2 * sizeof(double) * n < sizeof(double) * 40 * n);
}

}  // namespace large_route_tests
