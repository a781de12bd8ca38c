#include <ravine/models/quantile.hpp>

#include "support/catch.hpp"
#include "support/functions.hpp"
#include "support/quantile_cases.hpp"
#include "support/quantile_checks.hpp"
#include "support/rounding.hpp"

namespace quantile_error_tests {

using namespace support;
using namespace ravine::quantile;

TEST_CASE("the standard errors agree with quantreg's") {
  FOR_ANY_ROUNDING(1);
  const MatrixXd engel = nudge.data(shipped("engel.csv"));
  const auto by = [&](Errors errors, std::uint64_t seed = 1) {
    return fit(engel.col(0), engel.col(1), 0.5,
               {.intercept = true, .errors = errors, .replicates = 5, .seed = seed});
  };
  const auto ratios = [](const Result& result, const VectorXd& expected) {
    return (result.standard_errors.cwiseQuotient(expected).array() - 1).abs().maxCoeff();
  };
  CHECK(ratios(by(Errors::nid), vec({19.25066, 0.02827721})) < 1e-6);
  const Result kernel = by(Errors::kernel);
  CHECK(ratios(kernel, vec({30.215316, 0.03731704})) < 1e-6);
  CHECK(kernel.upper[0] == near(81.48224742 + 1.959963985 * 30.215316, 1e-5));
  CHECK(kernel.lower[0] == near(81.48224742 - 1.959963985 * 30.215316, 1e-5));
  CHECK(by(Errors::bootstrap).standard_errors == by(Errors::bootstrap).standard_errors);
  CHECK(by(Errors::bootstrap).standard_errors != by(Errors::bootstrap, 2).standard_errors);
}

TEST_CASE("the bootstrap finds the standard error of a normal median", "[heavy]") {
  const VectorXd y = Random(1).vector(4000);
  const auto result = fit(VectorXd::Ones(4000), y, 0.5, {.errors = Errors::bootstrap});
  CHECK(result.standard_errors[0] == close_to(std::sqrt(std::numbers::pi / 2 / 4000), 0.35));
}

TEST_CASE("covariances and errors by clusters agree with quantreg's") {
  const MatrixXd engel = shipped("engel.csv");
  const auto by = [&](Errors errors, const Eigen::VectorXi& clusters = {}) {
    return fit(engel.col(0), engel.col(1), 0.5,
               {.intercept = true, .errors = errors, .clusters = clusters});
  };
  const Result nid = by(Errors::nid);
  CHECK(nid.covariance(0, 1) == close_to(-0.5231554292, 1e-6));
  CHECK(nid.covariance(1, 1) == close_to(0.02827721 * 0.02827721, 1e-6));
  CHECK(nid.p_values[0] == close_to(std::erfc(81.48224742 / 19.25066 / std::sqrt(2)), 1e-4));
  CHECK(by(Errors::kernel).covariance(1, 0) == close_to(-1.084629386, 1e-6));
  // From quantreg's Hinv for se = "ker" and its dual, summed by cluster in R.
  const Eigen::VectorXi twenty =
      Eigen::VectorXi::NullaryExpr(235, [](Eigen::Index i) { return static_cast<int>(i % 20); });
  CHECK(by(Errors::kernel, twenty).standard_errors[1] == close_to(0.04004908586, 1e-6));
  // From 4000 replicates of boot.rq with bsmethod = "wxy".
  CHECK(by(Errors::bootstrap).standard_errors[1] == close_to(0.03495, 0.2));
  CHECK_REFUSED(by(Errors::nid, Eigen::VectorXi::Zero(235)), "at least 2 clusters");
  CHECK_REFUSED(by(Errors::nid, twenty.head(9)), "clusters must have 235 entries");
}

TEST_CASE("intervals by clusters cover the truth, where plain ones do not", "[heavy]") {
  constexpr int trials = 200;
  const Errors errors = GENERATE(Errors::nid, Errors::kernel, Errors::bootstrap);
  Random random(12);
  Eigen::VectorXi clusters(600);
  VectorXd x(600);
  VectorXd y(600);
  int covered = 0;
  int plainly = 0;
  for (int trial = 0; trial < trials; ++trial) {
    const MatrixXd shared = random.matrix(60, 2);
    for (int i = 0; i < 600; ++i) {
      clusters[i] = i % 60;
      x[i] = shared(i % 60, 0) + random.normal() / 2;
      y[i] = x[i] + shared(i % 60, 1) + random.normal();
    }
    const auto covers = [&](const Options& options) {
      const Result result = fit(x, y, 0.5, options);
      return result.lower[1] <= 1 && result.upper[1] >= 1 ? 1 : 0;
    };
    covered +=
        covers({.intercept = true, .errors = errors, .replicates = 30, .clusters = clusters});
    plainly += covers({.intercept = true, .errors = Errors::nid});
  }
  CAPTURE(errors);
  CHECK(covered >= 0.89 * trials);  // 3 deviations below 0.94
  CHECK(covered <= 0.995 * trials);
  CHECK(plainly <= 0.85 * trials);
}

TEST_CASE("a level with one row leaves the other errors as they are without it") {
  FOR_ANY_ROUNDING(on_request);
  const int levels = GENERATE(4, 70);  // for the dense method, and for the sparse one
  const auto [sparse, y] = random_panel(21 * levels, 1, {levels}, true);
  const Options options{.intercept = true, .errors = Errors::nid};
  const Result plain = fit(sparse, y, 0.4, options);
  MatrixXd x = MatrixXd::Zero(y.size() + 1, sparse.cols() + 1);
  x.topLeftCorner(y.size(), sparse.cols()) = sparse;
  x.bottomRows(1).setOnes().middleCols(1, levels - 1).setZero();
  VectorXd longer(y.size() + 1);
  longer << nudge.data(y), 3;
  const Result result = fit(x, longer, 0.4, options);
  REQUIRE(result.missing_errors.size() == 1);
  CHECK(result.missing_errors[0].coefficient == x.cols());
  CHECK(result.missing_errors[0].reason == "it rests on a single row");
  CHECK(std::isnan(result.p_values[x.cols()]));
  CHECK(result.standard_errors.head(x.cols()).isApprox(plain.standard_errors,
                                                       1e-2));  // n moves the bandwidth
}

TEST_CASE("the sparse sandwich is that of the formula") {
  const auto [sparse, y] = random_panel(1500, 2, {70}, true);
  const Eigen::VectorXi clusters =
      Eigen::VectorXi::NullaryExpr(1500, [](Eigen::Index i) { return static_cast<int>(i % 31); });
  const MatrixXd x = with_ones(sparse);
  const MatrixXd plain = fit(x, y, 0.4, {.errors = Errors::kernel}).covariance;
  const Result result = fit(x, y, 0.4, {.errors = Errors::kernel, .clusters = clusters});
  // Another basis of the same columns is dense, and so goes to the other method.
  const MatrixXd basis = MatrixXd::Identity(72, 72) + 0.01 * Random(1).matrix(72, 72);
  const MatrixXd mixed = x * basis;
  CHECK(plain.isApprox(
      basis * fit(mixed, y, 0.4, {.errors = Errors::kernel}).covariance * basis.transpose(), 1e-6));
  CHECK(result.covariance.isApprox(
      basis * fit(mixed, y, 0.4, {.errors = Errors::kernel, .clusters = clusters}).covariance *
          basis.transpose(),
      1e-6));
}

TEST_CASE("a tiny sample gets no bootstrap error, and not one of zero") {
  for (const Result& result :
       {fit(vec({1, 2}), vec({3, 5}), 0.5, {.intercept = true, .errors = Errors::bootstrap}),
        fit(VectorXd::Ones(4), vec({1, 2, 4, 8}), 0.999, {.errors = Errors::bootstrap})}) {
    CHECK(result.standard_errors.array().isNaN().all());
    CHECK(std::ssize(result.missing_errors) == result.coefficients.size());
  }
}

TEST_CASE("replicates that share their rows are exact refits", "[heavy]") {
  namespace rq = ravine::detail::rq;
  Random random(13);
  const MatrixXd x = random.matrix(8000, 4);
  const VectorXd y = x.col(0) + random.vector(8000);
  ravine::detail::Budget budget({});
  const rq::QuantileFitter<> fitter(rq::regression(x, y, {}), {}, budget);
  const auto draw = [&] {
    return VectorXd(VectorXd::NullaryExpr(8000, [&] { return -std::log(1 - random.uniform()); }));
  };
  const rq::Frame<> frame(fitter.design(), fitter.weights(), fitter.column_sizes(), nullptr);
  const auto loss = fitter.loss_at(0.3, fitter.weights());
  const auto refitter =
      rq::Refitter<>::prepare(loss, frame, fit(x, y, 0.3).coefficients,
                              fit(x, y, 0.3, {.weights = draw()}).coefficients, budget);
  int shared = 0;
  for (int k = 0; k < 20 && refitter; ++k) {
    const VectorXd w = draw();
    const auto beta = refitter->fit(w, budget);
    shared += beta ? 1 : 0;
    if (beta) CHECK(beta->isApprox(fit(x, y, 0.3, {.weights = w}).coefficients, 1e-10));
  }
  CHECK(shared >= 10);
}

}  // namespace quantile_error_tests
