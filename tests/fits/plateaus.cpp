// Fits from a start of ones, which data in ordinary units put on or beside a plateau.

#include "solvers/subjects.hpp"
#include "support/catch.hpp"
#include "support/curve_fits.hpp"
#include "support/rounding.hpp"

namespace plateau_tests {

using namespace support;

/// What is left if the model feels only its constant.
double spread_of_data(const CurveFit& fit) {
  const auto count = static_cast<double>(fit.rows.size());
  double sum = 0;
  double squares = 0;
  for (const auto& row : fit.rows) {
    sum += row[0];
    squares += row[0] * row[0];
  }
  return squares - sum * sum / count;
}

/// No claim may leave more than this share of the spread.
void check_claim(const Subject& run, const CurveFit& fit, const VectorXd& start, double share) {
  const auto result = run(fit, start, {.stop = {.max_evaluations = 20'000}});
  CAPTURE(run.name, fit.name, fit.rows.back()[1], result.x, result.message());
  CHECK((!result.converged() || result.value < share * spread_of_data(fit)));
}

TEST_CASE("a rate that has died beside a live constant is no minimum") {
  FOR_ANY_ROUNDING(1);
  const Subject run = GENERATE(each(fitters()));
  for (const double end : {300, 500, 700, 900}) {
    const VectorXd truth = nudge.data(vec({2, 4 / end, 0.5}));
    const VectorXd ones = VectorXd::Ones(3);
    check_claim(run, exact_fit("decay", CURVE(b[1] * exp(-b[2] * t) + b[3]), truth, end), ones,
                1e-6);
    check_claim(run, exact_fit("step", CURVE(b[1] / (1.0 + exp(-b[2] * t)) + b[3]), truth, end),
                ones, 1e-6);
  }
}

TEST_CASE("a first search that overshoots to where f is exactly flat does not end there") {
  FOR_ANY_ROUNDING(1);
  const Subject run = GENERATE(each(fitters()));
  for (const double end : {8, 10, 12, 15, 20, 25}) {
    const CurveFit fit =
        exact_fit("growth", CURVE(b[1] * exp(b[2] * t)), nudge.data(vec({0.01, 2 / end})), end);
    check_claim(run, fit, VectorXd::Ones(2), 1e-3);
  }
}

TEST_CASE("a peak that has underflowed from the start is no minimum") {
  FOR_ANY_ROUNDING(1);
  const Subject run = GENERATE(each(fitters()));
  const CurveFit::Model peak = CURVE(b[1] * exp(-(t - b[2]) * (t - b[2]) / (b[3] * b[3])) + b[4]);
  for (const double end : {700, 2000}) {
    const VectorXd truth = nudge.data(vec({5, 0.6 * end, 0.15 * end, 1}));
    check_claim(run, exact_fit("peak", peak, truth, end), VectorXd::Ones(4), 0.999);
  }
}

TEST_CASE("a valley along which a factor goes to zero is no minimum", "[heavy]") {
  FOR_ANY_ROUNDING(1);
  const Subject run = GENERATE(each(fitters()));
  for (const double end : {0.01, 0.03, 0.1}) {
    const CurveFit fit = exact_fit("Gompertz", CURVE(b[1] * exp(-b[2] * exp(-b[3] * t))),
                                   nudge.data(vec({80, 5, 5 / end})), end);
    check_claim(run, fit, VectorXd::Ones(3), 1e-6);
  }
}

TEST_CASE("equal rates are told apart after they have fallen far below their start") {
  FOR_ANY_ROUNDING(1);
  const Subject run = GENERATE(each(fitters()));
  for (const double end : {600, 800, 1000}) {
    const CurveFit fit =
        exact_fit("two decays", CURVE(b[1] * exp(-b[2] * t) + b[3] * exp(-b[4] * t)),
                  nudge.data(vec({1.5, 1.5 / end, 1, 10 / end})), end);
    check_claim(run, fit, VectorXd::Ones(4), 1e-3);
  }
}

TEST_CASE("a convex f has converged where it fades away, or never feels a variable") {
  FOR_ANY_ROUNDING(1);
  const Subject run = GENERATE(each(fitters()));
  const double centre = nudge.datum(3);
  for (const double rate : {1e-3, 1.0, 1e3}) {
    // The second variable has a tail, the third a floor that it starts on, and the fourth no part.
    const auto f = [=](const VectorXd& x, VectorXd& g) {
      const double tail = std::exp(-rate * x[1]);
      const double excess = std::max(x[2] - 5, 0.0);
      g = vec({2 * (x[0] - centre), -rate * tail, 2 * excess, 0});
      return 1 + (x[0] - centre) * (x[0] - centre) + tail + excess * excess;
    };
    const auto result = run(f, vec({1, 1 / rate, 1, 1}));
    CAPTURE(run.name, rate, result.x, result.message());
    CHECK(result.converged());
    CHECK(result.value == near(1, 1e-6));
  }
}

TEST_CASE("the checks before a claim carry no variable off along a tail, nor move an unused one") {
  FOR_ANY_ROUNDING(1);
  const Subject run = GENERATE(each(fitters()));
  const double rate = nudge.datum(0.2);
  const auto fading = [=](const VectorXd& x, VectorXd& g) {
    g = vec({rate * std::exp(rate * x[0])});
    return 17 + g[0] / rate;
  };
  const auto faded = run(fading, vec({4}));
  CAPTURE(run.name, faded.x, faded.message());
  CHECK(faded.converged());
  CHECK(faded.x[0] > -1e5);

  for (const double constant : {0, 1}) {
    const auto two_of_three = [=](const VectorXd& x, VectorXd& g) {
      g = vec({2 * x[0] / (1 + x[0] * x[0]), 4 * x[1] / (1 + x[1] * x[1]), 0});
      return constant + std::log1p(x[0] * x[0]) + 2 * std::log1p(x[1] * x[1]);
    };
    const auto result = run(two_of_three, vec({nudge.datum(2), -0.7, 0.11}));
    CAPTURE(constant, result.x, result.message());
    CHECK(result.converged());
    CHECK(result.x[2] == 0.11);
  }
}

TEST_CASE("a minimum at zero is no plateau, though f feels no move as small as x") {
  FOR_ANY_ROUNDING(1);
  const Subject run = GENERATE(each(fitters()));
  const bool is_boxed = GENERATE(false, true);
  if (is_boxed && run.name == "Bfgs") return;
  const ravine::Box<> box{VectorXd::Zero(3), VectorXd::Constant(3, 9)};
  const MatrixXd coupling = nudge.data(MatrixXd::Identity(3, 3).array() + 0.3);
  for (const double power : {2, 4}) {
    for (const bool is_well : {false, true}) {
      const auto f = [&](const VectorXd& x, VectorXd& g) {
        const Eigen::ArrayXd z = coupling * x;
        const double sum = z.pow(power).sum();
        g = (is_well ? std::exp(-sum) : 1) * power * coupling * z.pow(power - 1).matrix();
        return is_well ? 2 - std::exp(-sum) : 1 + sum;
      };
      for (const VectorXd& start : {vec({0.5, 0, 0}), vec({0.5, 1e-15, 1e-12}),
                                    vec({1e-9, 2e-9, 3e-9}), vec({3e-18, 1e-18, 0})}) {
        const auto result = is_boxed ? run(f, start, {.box = &box}) : run(f, start);
        CAPTURE(run.name, is_boxed, power, is_well, start, result.x, result.message());
        CHECK(result.converged());
        CHECK(result.value == near(1, 1e-6));
      }
    }
  }
}

}  // namespace plateau_tests
