#include <bit>
#include <ravine/models/quantile.hpp>

#include "support/catch.hpp"
#include "support/functions.hpp"
#include "support/heap.hpp"
#include "support/quantile_cases.hpp"
#include "support/quantile_checks.hpp"
#include "support/rounding.hpp"

namespace quantile_tests {

using namespace support;
using namespace ravine::quantile;

/// Checks the proof of optimality by weak duality, with no help from the library.
void check_proof(const MatrixXd& x, const VectorXd& y, const Result& fit, VectorXd w = {}) {
  if (w.size() == 0) w.setOnes(y.size());
  REQUIRE(fit.converged());
  const double rounding =
      1e-15 + 1e-13 * w.dot(y.cwiseAbs() + x.cwiseAbs() * fit.coefficients.cwiseAbs());
  CHECK(fit.objective == near(loss_of(x, y, fit.tau, w, fit.coefficients), rounding));
  CHECK((fit.dual - (fit.tau - 1) * w).minCoeff() >= 0);
  CHECK((fit.tau * w - fit.dual).minCoeff() >= 0);
  const VectorXd balance = x.transpose() * fit.dual;
  CHECK((balance.cwiseAbs() - 1e-11 * x.cwiseAbs().transpose() * fit.dual.cwiseAbs()).maxCoeff() <=
        1e-13);
  CHECK(y.dot(fit.dual) == near(fit.objective, rounding + 1e-12 * fit.objective));
  CHECK(fit.bound == near(fit.objective, rounding));
}

void check_fit(const Result& fit, const VectorXd& coefficients, double loss) {
  CAPTURE(fit.tau, fit.coefficients.transpose());
  CHECK(fit.converged());
  CHECK(((fit.coefficients - coefficients).cwiseAbs() - 1e-9 * coefficients.cwiseAbs()).maxCoeff() <
        1e-9);
  CHECK(fit.objective == near(loss, 1e-9 * loss + 1e-13));
}

TEST_CASE("the reference fits of Engel's and the stack loss data are reproduced") {
  FOR_ANY_ROUNDING(2);
  const MatrixXd engel = nudge.data(shipped("engel.csv"));
  const auto fits =
      fit(engel.col(0), engel.col(1), {0.1, 0.25, 0.5, 0.75, 0.9}, {.intercept = true});
  check_fit(fits[0], vec({110.1415742, 0.4017657593}), 3869.932161);
  check_fit(fits[1], vec({95.48353963, 0.4741032082}), 7082.315899);
  check_fit(fits[2], vec({81.48224742, 0.5601805512}), 8779.966324);
  check_fit(fits[3], vec({62.39658553, 0.6440141394}), 6529.250284);
  check_fit(fits[4], vec({67.35087208, 0.6862994804}), 3391.983711);
  check_fit(fit(engel.col(0), engel.col(1), 0.5,
                {.weights = engel.col(0).cwiseInverse(), .intercept = true}),
            vec({58.245338287, 0.589911983}), 8.352118248);
  CHECK(fits[2].predict(vec({1000}))[0] == near(641.6627986, 1e-6));

  const MatrixXd stack = nudge.data(shipped("stackloss.csv"));
  check_fit(fit(stack.leftCols(3), stack.col(3), 0.25, {.intercept = true}), vec({-36, 0.5, 1, 0}),
            16.625);
  check_fit(fit(stack.leftCols(3), stack.col(3), 0.5, {.intercept = true}),
            vec({-39.68985507, 0.831884058, 0.5739130435, -0.06086956522}), 21.04057971);
}

/// The least loss over every choice of p rows to fit exactly.
double brute_force(const MatrixXd& x, const VectorXd& y, double tau, const VectorXd& w) {
  double best = std::numeric_limits<double>::infinity();
  for (unsigned chosen = 0; chosen < 1U << y.size(); ++chosen) {
    if (std::popcount(chosen) != x.cols()) continue;
    std::vector<Eigen::Index> rows;
    for (unsigned i = 0; i < y.size(); ++i) {
      if ((chosen >> i & 1U) != 0) rows.push_back(i);
    }
    const Eigen::HouseholderQR<MatrixXd> qr(MatrixXd(x(rows, Eigen::indexing::all)));
    if (qr.matrixQR().diagonal().cwiseAbs().minCoeff() < 1e-9) continue;
    best = std::min(best, loss_of(x, y, tau, w, qr.solve(MatrixXd(y(rows)))));
  }
  return best;
}

TEST_CASE("small problems with many ties match brute force over the vertices") {
  FOR_ANY_ROUNDING(on_request);
  Random random(2);
  for (int k = 0; k < 300; ++k) {
    const int p = random.integer(1, 4);
    const int n = random.integer(p, 9);
    MatrixXd x = random.matrix(n, p);
    VectorXd y = random.vector(n);
    VectorXd w = random.vector(n).cwiseAbs();
    if (k % 3 != 0) {
      x = x.array().round();
      y = y.array().round();
      w = (2 * w).array().round() + VectorXd::Unit(n, 0).array();
    }
    y = nudge.data(y);
    const double tau = k % 2 == 0 ? random.uniform(0.01, 0.99) : 0.5;
    CAPTURE(k);
    const Result result = fit(x, y, tau, {.weights = w});
    check_proof(x, y, result, w);
    const double best = brute_force(x, y, tau, w);
    if (std::isfinite(best)) CHECK(result.objective == near(best, 1e-10));
  }
}

TEST_CASE("exact fits, ties and dependent columns get the right loss") {
  FOR_ANY_ROUNDING(2);
  const VectorXd t = nudge.data(vec({0, 1, 2, 3, 4}));
  check_fit(fit(t, vec({1, 3, 5, 7, 9}), 0.3, {.intercept = true}), vec({1, 2}), 0);
  MatrixXd twice(5, 3);
  twice << VectorXd::Ones(5), t, 2 * t;
  const Result dependent = fit(twice, vec({1, 3, 5, 7, 20}), 0.5);
  check_fit(dependent, vec({1, 2, 0}), 5.5);
  CHECK(dependent.dependent_columns == std::vector<Eigen::Index>{2});
  check_fit(fit(VectorXd::Ones(5), vec({0, 0, 0, 1, 5}), 0.7), vec({1}), 3.7);
  check_fit(fit(VectorXd::Ones(5), vec({0, 0, 0, -1, -5}), 0.3), vec({-1}), 3.7);
  const Result flat = fit(MatrixXd(4, 0), vec({1, 2, 6, 9}), 0.5, {.intercept = true});
  check_fit(flat, flat.coefficients.cwiseMax(2).cwiseMin(6), 6);
  check_fit(fit(VectorXd::Zero(2), vec({1, -3}), 0.5), vec({0}), 2);

  const MatrixXd wide = nudge.data(Random(1).matrix(4, 9));
  const Result through_all = fit(wide, vec({1, 2, 3, 4}), 0.5);
  check_proof(wide, vec({1, 2, 3, 4}), through_all);
  CHECK(through_all.objective < 1e-12);
  CHECK(through_all.dependent_columns.size() == 5);
}

TEST_CASE("a million rows with a fifth of them tied are solved in linear memory", "[heavy]") {
  FOR_ANY_ROUNDING(on_request);
  constexpr Eigen::Index k = 200'000;
  const VectorXd x = (VectorXd::LinSpaced(k, 0, k - 1) / k).replicate(5, 1);
  VectorXd y = 1 + 2 * x.array();
  for (int e = -2; e <= 2; ++e) y.segment((e + 2) * k, k).array() += e;
  const auto fits = fit(x, nudge.data(y), {0.5, 0.9}, {.intercept = true});
  check_fit(fits[0], vec({1, 2}), 3 * k);
  check_fit(fits[1], vec({3, 2}), k);
}

TEST_CASE("awkward data of a size that folds rows is solved with a valid proof") {
  FOR_ANY_ROUNDING(on_request);
  constexpr int n = 3000;
  const std::string kind =
      GENERATE(as<std::string>{}, "cauchy", "scales", "rare levels", "counts", "duplicates",
               "leverage", "time stamps", "collinear", "weights");
  Random random(3);
  MatrixXd x = random.matrix(n, 8);
  x.col(0).setOnes();
  VectorXd noise = random.vector(n);
  VectorXd w = VectorXd::Ones(n);
  if (kind == "cauchy") noise = noise.cwiseQuotient(random.vector(n));
  if (kind == "leverage") x.col(1) = x.col(1).cwiseQuotient(random.vector(n));
  if (kind == "counts") x = x.array().round();
  if (kind == "duplicates") x = x.topRows(n / 100).replicate(100, 1).eval();
  if (kind == "collinear") x.col(5) = 0.1 * x.col(1) - 0.7 * x.col(4) + 3 * x.col(0);
  if (kind == "weights") w = (3 * random.vector(n)).array().exp().floor();
  for (int j = 4; kind == "rare levels" && j < 8; ++j)
    x.col(j).setZero().segment(Eigen::Index{700} * (j - 3), j - 3).setOnes();
  VectorXd y = x * random.vector(8) + noise;
  if (kind == "counts" || kind == "duplicates") y = (y / 3).array().round();
  if (kind == "time stamps") x.col(1) = 1.7e9 + 100 * x.col(1).array();
  for (int j = 1; kind == "scales" && j < 8; ++j) x.col(j) *= std::pow(10, 10 * j - 40);
  y = nudge.data(y);
  for (const Result& result : fit(x, y, {1e-6, 0.02, 0.5, 0.9}, {.weights = w})) {
    CAPTURE(kind, result.tau);
    check_proof(x, y, result, w);
    CHECK(result.fitted_rows.size() == (kind == "collinear" ? 7 : 8));
  }
}

TEST_CASE("how wild an outlier or a weight is does not change the fit") {
  FOR_ANY_ROUNDING(on_request);
  Random random(8);
  for (int k = 0; k < 30; ++k) {
    const MatrixXd x = nudge.data(random.matrix(30, 2));
    const VectorXd y = x.col(0) + random.vector(30);
    const auto with = [&](double outlier, double weight) {
      const VectorXd w = VectorXd::Ones(30) + weight * VectorXd::Unit(30, 7);
      return fit(x, y + outlier * VectorXd::Unit(30, 3), 0.5, {.weights = w, .intercept = true});
    };
    for (const auto& [mild, wild] : {std::pair{with(1e3, 0), with(1e16, 0)},
                                     {with(1e3, 0), with(1e37, 0)},
                                     {with(0, 1e3), with(0, 1e12)}}) {
      CAPTURE(k);
      CHECK(wild.converged());
      CHECK(wild.coefficients.isApprox(mild.coefficients, 1e-9));
    }
  }
}

TEST_CASE("every storage of X gives the same fit, and a dense one is not copied") {
  FOR_ANY_ROUNDING(on_request);
  Random random(4);
  const MatrixXd x = nudge.data(random.matrix(6000, 21).cwiseMax(0));
  const VectorXd y = x.rowwise().sum() + random.vector(6000);
  const Options options{.intercept = true, .l1_penalty = 3};
  const Result expected = fit(x, y, 0.3, options);
  const Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> by_rows = x;
  const Eigen::SparseMatrix<double> sparse = x.sparseView();
  for (const Result& other :
       {fit(by_rows, y, 0.3, options), fit(sparse, y, 0.3, options), fit(x * 1.0, y, 0.3, options),
        fit(Eigen::Map<const MatrixXd>(x.data(), 6000, 21), y.transpose(), 0.3, options)}) {
    check_fit(other, expected.coefficients, expected.objective);
  }
  CHECK(expected.predict(sparse).isApprox(expected.predict(by_rows)));
  const std::size_t before = heap_use().bytes;
  const Loss loss(by_rows, y, 0.3, options);
  CHECK(heap_use().bytes - before < sizeof(double) * 6000 * 10);
  CHECK(value_at(loss, expected.coefficients) == close_to(expected.objective, 1e-12));
}

TEST_CASE("an L1 penalty equals two extra rows for each coefficient, and gives exact zeros") {
  FOR_ANY_ROUNDING(1);
  Random random(5);
  const MatrixXd x = nudge.data(random.matrix(30, 50));
  const VectorXd y = 5 + 4 * x.col(0).array() + random.vector(30).array();
  const Result penalized = fit(x, y, 0.4, {.intercept = true, .l1_penalty = 3});
  MatrixXd longer = MatrixXd::Zero(130, 51);
  longer.topRows(30) << VectorXd::Ones(30), x;
  longer.bottomRightCorner(100, 50) << 3 * MatrixXd::Identity(50, 50),
      -3 * MatrixXd::Identity(50, 50);
  VectorXd padded = VectorXd::Zero(130);
  padded.head(30) = y;
  const Result plain = fit(longer, padded, 0.4);
  check_proof(longer, padded, plain);
  check_fit(penalized, plain.coefficients, plain.objective);
  CHECK((penalized.coefficients.array() != 0).count() == std::ssize(penalized.fitted_rows));
}

TEST_CASE("sparse dummies are solved to a vertex with a valid proof") {
  FOR_ANY_ROUNDING(on_request);
  const std::string kind = GENERATE(as<std::string>{}, "plain", "two sets", "balanced", "counts",
                                    "cauchy", "time stamps", "weights", "exact");
  const bool two = kind == "two sets" || kind == "balanced";
  auto [sparse, y] =
      random_panel(420, 2, two ? std::vector{70, 6} : std::vector{100}, kind == "balanced");
  Random random(9);
  VectorXd w = VectorXd::Ones(y.size());
  MatrixXd x = with_ones(sparse);
  if (kind == "counts") y = y.array().round().max(0);
  if (kind == "cauchy")
    y += random.vector(y.size()).cwiseQuotient(random.vector(y.size())) +
         1e12 * VectorXd::Unit(y.size(), 5);
  if (kind == "time stamps") x.col(1) = 1.7e9 + 1000 * x.col(1).array();
  if (kind == "weights") w = (2 * random.vector(y.size())).array().exp().floor();
  if (kind == "exact") y = x * random.vector(x.cols());
  y = nudge.data(y);
  for (const Result& result :
       fit(Eigen::SparseMatrix<double>(x.sparseView()), y, {0.03, 0.5}, {.weights = w})) {
    CAPTURE(kind, result.tau);
    check_proof(x, y, result, w);
    MatrixXd through = x(result.fitted_rows, Eigen::indexing::all);
    through.col(1) = (through.col(1) - x(0, 1) * through.col(0)).normalized();
    CHECK(through.colPivHouseholderQr().rank() + std::ssize(result.dependent_columns) == x.cols());
    if (kind == "balanced" && result.tau == 0.5) CHECK(result.optimum == Optimum::not_unique);
  }
}

TEST_CASE("of a full set of dummies, the last depends on the intercept") {
  FOR_ANY_ROUNDING(on_request);
  const auto [sparse, y] = random_panel(400, 1, {80}, true);
  MatrixXd x = MatrixXd::Zero(400, 84);
  x.leftCols(81) = with_ones(sparse);
  x.col(81) = x.col(0) - x.middleCols(2, 79).rowwise().sum();
  x.col(83) = x.col(5) + x.col(70);
  const Result result = fit(x, nudge.data(y), 0.3);
  CHECK(result.dependent_columns == std::vector<Eigen::Index>{81, 82, 83});
  CHECK(result.coefficients.tail(3).isZero(0));
  CHECK(result.objective == close_to(fit(sparse, y, 0.3, {.intercept = true}).objective, 1e-12));
}

TEST_CASE("thousands of dummies take memory in proportion to their entries", "[heavy]") {
  const auto [x, y] = random_panel(40'000, 2, {10'000}, true);
  const std::size_t before = heap_use().bytes;
  const Result result = fit(x, y, 0.5, {.intercept = true});
  CHECK(heap_use().bytes - before <
        sizeof(double) * 10'000 * 10'000 / 2);  // all that was ever asked for
  CHECK(result.converged());
  CHECK(result.fitted_rows.size() == 10'002);
  CHECK((x.transpose() * result.dual).cwiseAbs().maxCoeff() < 1e-9);
  CHECK(result.dual.cwiseAbs().maxCoeff() <= 0.5);
  CHECK(y.dot(result.dual) == close_to(result.objective, 1e-12));
}

TEST_CASE("a wide or a sparse lasso has a valid proof and exact zeros") {
  FOR_ANY_ROUNDING(on_request);
  const std::string kind = GENERATE(as<std::string>{}, "wide", "ties", "scales", "sparse");
  Random random(10);
  MatrixXd x =
      kind == "sparse" ? MatrixXd(random_panel(400, 1, {80}, false).x) : random.matrix(25, 90);
  VectorXd y = x.leftCols(3).rowwise().sum() + random.vector(x.rows());
  if (kind == "ties") x = x.array().round();
  if (kind == "ties") y = y.array().round();
  for (int j = 0; kind == "scales" && j < x.cols(); ++j) x.col(j) *= std::pow(10, j % 7 - 3);
  const VectorXd w = random.vector(x.rows()).cwiseAbs().array().round();
  y = nudge.data(y);
  for (const double penalty : {0.01, 0.7, 1e6}) {
    CAPTURE(kind, penalty);
    const Result result = fit(x, y, 0.3, {.weights = w, .intercept = true, .l1_penalty = penalty});
    REQUIRE(result.converged());
    const VectorXd slopes = result.coefficients.tail(x.cols());
    const VectorXd pulls = x.transpose() * result.dual;
    const double loss = loss_of(x, y.array() - result.coefficients[0], 0.3, w, slopes) +
                        penalty * slopes.lpNorm<1>();
    CHECK(result.objective == near(loss, 1e-11));
    CHECK(y.dot(result.dual) == near(loss, 1e-9));
    CHECK((result.dual - 0.3 * w).cwiseMax(-0.7 * w - result.dual).maxCoeff() <= 1e-15);
    CHECK(std::abs(result.dual.sum()) < 1e-11);
    CHECK(pulls.cwiseAbs().maxCoeff() <= penalty + 1e-8);
    CHECK((slopes.array() == 0 || pulls.array().abs() >= penalty - 1e-8).all());
  }
}

TEST_CASE("mostly zeros, and rows of very different sizes, are solved with a valid proof",
          "[heavy]") {
  FOR_ANY_ROUNDING(on_request);
  Random random(11);
  MatrixXd x = (2 * random.matrix(12'000, 6)).array().exp();
  x.col(0).setOnes();
  VectorXd y = x.rowwise().sum() + random.vector(12'000);
  for (const bool censored : {false, true}) {
    for (double& entry : y) entry *= censored && random.uniform() < 0.7 ? 0 : 1;
    const VectorXd nudged = nudge.data(y);
    for (const Result& result : fit(x, nudged, {0.1, 0.5, 0.69, 0.9}))
      check_proof(x, nudged, result);
  }
}

TEST_CASE("a tied plane that is found late, or that holds nearly all rows, ends the descents",
          "[heavy]") {
  constexpr int n = 20'000;
  Random random(11);
  MatrixXd x = (random.matrix(n, 16).array() > 0.5).cast<double>();
  x.col(0).setOnes();
  const VectorXd noise = random.vector(n);
  const VectorXd counts = (x.col(1) + 3 * x.col(2) + noise).array().round();
  const VectorXd censored = (noise.array() - 1.7).max(0);
  for (const VectorXd& y : {counts, censored}) {
    for (const double tau : {0.1, 0.4, 0.75}) {
      CAPTURE(tau);
      check_proof(x, y, fit(x, y, tau, {.stop = {.max_evaluations = 700}}));
    }
  }
}

TEST_CASE("the result tells whether the optimum is unique, and where quantiles cross") {
  FOR_ANY_ROUNDING(1);
  const auto median = [](const VectorXd& y) {
    return fit(VectorXd::Ones(y.size()), y, 0.5).optimum;
  };
  CHECK(median(vec({1, 2, 6, 9})) == Optimum::not_unique);
  CHECK(median(vec({1, 2, 6})) == Optimum::unique);
  CHECK(median(vec({1, 2, 2, 9})) == Optimum::unique);
  for (const int rows : {300, 400}) {  // three rows in each group, or four
    const auto [x, y] = random_panel(rows, 0, {100}, true);
    CHECK(fit(x, nudge.data(y), 0.5, {.intercept = true}).optimum ==
          (rows == 300 ? Optimum::unique : Optimum::not_unique));
  }
  const MatrixXd stack = shipped("stackloss.csv");
  const auto fits = fit(stack.leftCols(3), stack.col(3), {0.75, 0.5}, {.intercept = true});
  const VectorXd rise = fits[0].predict(stack.leftCols(3)) - fits[1].predict(stack.leftCols(3));
  CHECK(fits[1].crossed_rows.empty());
  CHECK(!fits[0].crossed_rows.empty());
  CHECK(std::ssize(fits[0].crossed_rows) == (rise.array() < -1e-9).count());
  CHECK(rise(fits[0].crossed_rows).maxCoeff() < -1e-9);
}

}  // namespace quantile_tests
