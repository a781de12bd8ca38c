// Curve fits in the data's own units, where a long first step lands on a plateau.

#include "solvers/subjects.hpp"
#include "support/catch.hpp"
#include "support/curve_fits.hpp"
#include "support/files.hpp"
#include "support/rounding.hpp"

namespace curve_tests {

using namespace support;

TEST_CASE("NIST's certified fits are reached from both starts", "[heavy]") {
  SKIP_UNLESS(!data_folder().empty(), "RAVINE_DATA_DIR is not set");
  const auto fits = nist_fits(data_folder() / "nist");
  REQUIRE(fits.size() == 27);
  for (const Subject& run : fitters()) {
    CAPTURE(run.name);
    Sample solved;
    for_each_rounding(1, [&](Nudge& nudge) {
      int count = 0;
      for (const CurveFit& fit : fits) {
        for (const VectorXd& start : fit.starts) {
          const auto result = run(fit, nudge.data(start));
          count += result.converged() && fit.is_solved(result.value) ? 1 : 0;
        }
      }
      solved.add(count);
    });
    CHECK(solved.median() >= (run.name == "minimize" ? 50 : 48));
  }
}

TEST_CASE("fits to exact data are solved in any units") {
  FOR_ANY_ROUNDING(on_request);
  const Subject run = GENERATE(each(fitters()));
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    for (const CurveFit& fit : seeded_fits(seed)) {
      const auto result = run(fit, nudge.data(fit.starts[0]));
      CAPTURE(run.name, seed, fit.name, result.message());
      CHECK(result.converged());
      CHECK(result.value < 1e-10 * value_at(fit, fit.starts[0]));
    }
  }
}

double sum_of_squared_data(const CurveFit& fit) {
  double sum = 0;
  for (const auto& row : fit.rows) sum += row[0] * row[0];
  return sum;
}

TEST_CASE("fits in SI units are solved, however far above the least sum they start") {
  FOR_ANY_ROUNDING(on_request);
  const Subject run = GENERATE(each(fitters()));
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    for (const CurveFit& fit : physical_fits(seed)) {
      const auto result = run(fit, nudge.data(fit.starts[0]));
      CAPTURE(run.name, seed, fit.name, result.message());
      CHECK(result.converged());
      CHECK(result.value < 1e-9 * sum_of_squared_data(fit));
    }
  }
}

TEST_CASE("a fit that starts at its answer has converged") {
  FOR_ANY_ROUNDING(on_request);
  const Subject run = GENERATE(each(fitters()));
  Random random(5);
  for (CurveFit& fit : physical_fits(0)) {
    for (auto& row : fit.rows) row[0] *= 1 + random.uniform(-0.01, 0.01);
    const auto first = run(fit, nudge.data(fit.starts[0]));
    const auto again = run(fit, first.x);
    CAPTURE(run.name, fit.name, first.message(), again.message());
    CHECK(first.converged());
    CHECK(again.converged());
    CHECK(again.value > (1 - 1e-6) * first.value);
  }
}

TEST_CASE("a peak that has left the data is no minimum") {
  FOR_ANY_ROUNDING(on_request);
  const Subject run = GENERATE(each(fitters()));
  const CurveFit fit = exact_fit("peak", nist_models().at("Eckerle4"), vec({2, 0.5, 3}), 10);
  for (const double centre : {6, 7, 8, 9, 10, 11, 12}) {
    const auto result = run(fit, nudge(vec({1, 0.7, centre})));
    CAPTURE(run.name, centre, result.value, result.x, result.message());
    CHECK((!result.converged() || result.value < 0.9 * sum_of_squared_data(fit)));
  }
}

TEST_CASE("the first step does not land where an exponential has died") {
  FOR_ANY_ROUNDING(1);
  const Subject run = GENERATE(each(fitters()));
  CurveFit rise{.name = "rise", .model = nist_models().at("Misra1a")};
  for (int t = 80; t <= 780; t += 50)
    rise.rows.push_back({240 * -std::expm1(-0.00055 * t), 1.0 * t, 0});
  CurveFit power{.name = "power", .model = nist_models().at("DanWood")};
  for (int t = 130; t <= 170; t += 8)
    power.rows.push_back({0.77 * std::pow(t / 100.0, 3.86), t / 100.0, 0});
  for (const auto& result :
       {run(rise, nudge.data(vec({500, 1e-4}))), run(power, nudge(vec({1, 5})))}) {
    CAPTURE(run.name, result.message());
    CHECK(result.converged());
    CHECK(result.value < 1e-9);
  }
}

}  // namespace curve_tests
