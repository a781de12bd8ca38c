#include <algorithm>
#include <ravine/models/quantile/data/selection.hpp>
#include <ravine/models/quantile/dense/approach.hpp>
#include <ravine/models/quantile/loss.hpp>

#include "support/catch.hpp"
#include "support/functions.hpp"

namespace quantile_part_tests {

using namespace support;

TEST_CASE("a selection agrees with sorting, however many values are tied") {
  Random random(5);
  for (int k = 0; k < 100; ++k) {
    VectorXd values(random.integer(1, 300));
    for (double& value : values) value = random.integer(0, k * k / 10);
    VectorXd sorted = values;
    std::sort(sorted.begin(), sorted.end());
    const int size = static_cast<int>(values.size());
    const int place = random.integer(0, size - 1);
    double* const first = values.data();
    CHECK(ravine::detail::rq::select_value(first, first + place, first + size) == sorted[place]);
    CHECK(values.head(place + 1).maxCoeff() == values.tail(size - place).minCoeff());
  }
}

TEST_CASE("least squares stay where they are once the gradient is only rounding") {
  namespace rq = ravine::detail::rq;
  Random random(12);
  const MatrixXd x = random.matrix(1000, 60).cwiseAbs();
  const VectorXd ones = VectorXd::Ones(1000);
  const auto loss = rq::regression(x, random.vector(1000), {});
  const rq::Frame<> frame(loss.design, ones, loss.design.column_sizes(), nullptr);
  const ravine::detail::Budget budget(ravine::Stop<>{});
  VectorXd residuals = loss.y;
  for (int round = 0; round < 4; ++round) {
    residuals -= x * rq::weighted_least_squares(loss, frame, ones, residuals, budget);
    CHECK((x.transpose() * residuals).norm() < 1e-9);
  }
}

TEST_CASE("gradient steps save calls on a round bowl, and keep to the budget") {
  namespace rq = ravine::detail::rq;
  Random random(3);
  const MatrixXd x = random.matrix(6000, 10);
  const VectorXd ones = VectorXd::Ones(6000);
  auto loss = rq::regression(x, random.vector(6000), {});
  rq::set_quantile(loss, ones, 0.5);
  const rq::Frame<> frame(loss.design, ones, loss.design.column_sizes(), nullptr);
  const auto calls = [&](bool is_smooth, const ravine::Stop<>& stop) {
    ravine::detail::Budget budget(stop);
    rq::Approach<> approach(frame, budget);
    approach.from_sample(loss);
    const auto never = [] { return false; };
    CHECK(approach.refine_until(loss, never, is_smooth));
    return budget.evaluations();
  };
  CHECK(calls(true, {}) < calls(false, {}));
  for (int limit = 29; limit < 40; ++limit) CHECK(calls(true, {.max_evaluations = limit}) <= limit);
}

}  // namespace quantile_part_tests
