// What a caller sees of a fit apart from its optimum: budgets, printing, the loss, and errors.

#include <ravine/models/quantile.hpp>
#include <sstream>

#include "support/catch.hpp"
#include "support/quantile_cases.hpp"
#include "support/quantile_checks.hpp"
#include "support/rounding.hpp"

namespace quantile_call_tests {

using namespace support;
using namespace ravine::quantile;

TEST_CASE("every method stops at its budget with a true loss and bound") {
  const auto [dummies, y] = random_panel(400, 1, {80}, false);
  Random random(14);
  const std::vector<std::tuple<MatrixXd, double>> shapes{
      {dummies, 0}, {random.matrix(400, 3), 0}, {random.matrix(400, 200), 9}};
  for (const auto& [x, penalty] : shapes) {
    const double least = fit(x, y, 0.5, {.l1_penalty = penalty}).objective;
    for (const ravine::Stop<>& stop :
         {ravine::Stop<>{.time_limit = 0}, ravine::Stop<>{.max_iterations = 3}}) {
      const Result cut =
          fit(x, y, 0.5, {.l1_penalty = penalty, .errors = Errors::bootstrap, .stop = stop});
      CHECK(cut.status == (stop.max_iterations == 3 ? ravine::Status::iteration_limit
                                                    : ravine::Status::time_limit));
      CHECK(cut.objective == close_to(loss_of(x, y, 0.5, VectorXd::Ones(400), cut.coefficients) +
                                          penalty * cut.coefficients.lpNorm<1>(),
                                      1e-12));
      CHECK(cut.bound <= least);
      CHECK(cut.standard_errors.array().isNaN().all());
    }
  }
}

TEST_CASE("a fit prints as one line") {
  const Eigen::MatrixXd ones = Eigen::MatrixXd::Ones(3, 1);
  const Eigen::VectorXd y = Eigen::Vector3d(1, 2, 6);
  std::ostringstream out;
  out << ravine::quantile::fit(ones, y, 0.5);
  CHECK(out.str() == "converged: tau 0.5, loss 2.5, proven bound 2.5");
}

TEST_CASE("the loss is an oracle for any solver") {
  FOR_ANY_ROUNDING(2);
  const MatrixXd stack = nudge.data(shipped("stackloss.csv"));
  const Loss loss(MatrixXd(stack.leftCols(3)), stack.col(3), 0.5, {.intercept = true});
  CHECK(ravine::RAlgorithm<>{}.minimize(loss, VectorXd::Zero(loss.size())).value ==
        near(21.04057971, 1e-7));
}

TEST_CASE("a fit cut short returns a true loss and a true bound") {
  FOR_ANY_ROUNDING(on_request);
  Random random(6);
  const MatrixXd x = random.matrix(2000, 6);
  const VectorXd y = nudge.data(random.vector(2000));
  const Result whole = fit(x, y, 0.5);
  for (const int limit : {0, 1, 20, 35}) {
    const Result cut = fit(x, y, 0.5, {.stop = {.max_iterations = limit}});
    CHECK((cut.status == ravine::Status::iteration_limit ||
           cut.objective == Approx(whole.objective)));
    CHECK(cut.objective ==
          close_to(loss_of(x, y, 0.5, VectorXd::Ones(2000), cut.coefficients), 1e-12));
    CHECK(cut.bound <= whole.objective * (1 + 1e-12));
  }
}

TEST_CASE("bad regression data is refused with its cause") {
  const VectorXd x = vec({1, 2, 3});
  for (const double tau : {0.0, 1.0, std::nan("")})
    CHECK_THROWS_WITH(fit(x, x, tau), contains("tau must lie"));
  CHECK_REFUSED(fit(x, vec({1, 2}), 0.5), "y must have 3 entries, got 2");
  CHECK_REFUSED(fit(vec({1, std::nan(""), 3}), x, 0.5),
                "X must be finite, got nan at row 1, column 0");
  CHECK_REFUSED(fit(x, x / 0.0, 0.5), "y must be finite");
  CHECK_REFUSED(fit(x, x, 0.5, {.weights = vec({1, -1, 1})}), "negative, got -1 at index 1");
  CHECK_REFUSED(fit(x, x, 0.5, {.weights = vec({0, 0, 0})}), "at least one weight");
  CHECK_REFUSED(fit(x, x, 0.5, {.l1_penalty = 1, .errors = Errors::nid}), "bootstrap");
  CHECK_REFUSED(fit(x, x, 0.5).predict(MatrixXd::Ones(1, 2)), "X must have 1 columns, got 2");
}

}  // namespace quantile_call_tests
