// A certificate is a promise, at every status. It is checked against known minimisers.

#include <ravine/ravine.hpp>

#include "support/application_cases.hpp"
#include "support/catch.hpp"
#include "support/nonsmooth_cases.hpp"
#include "support/rounding.hpp"

namespace validity_tests {

using namespace support;
using ravine::Evidence;

/// What the certificate allows f to fall on the way to y.
double allowed(const ravine::Result<>& result, const VectorXd& y) {
  return result.certificate.slack + result.certificate.slope * (y - result.x).norm();
}

template <class F>
ravine::Result<> solve(const Application& made, const F& f, const VectorXd& start,
                       const ravine::MinimizeOptions<>& options = {}) {
  return made.box ? ravine::minimize(f, start, *made.box, options)
                  : ravine::minimize(f, start, options);
}

TEST_CASE("problems from applications end on a certificate that holds and is tight") {
  FOR_ANY_ROUNDING(1);
  for (const Application& made : applications(12, 1)) {
    for (const double factor : {1e-6, 1.0, 1e6}) {
      const auto result = solve(made, scaled(made.problem, factor), nudge(made.problem.start));
      CAPTURE(made.problem.name, factor, result.message());
      CHECK(result.converged());
      CHECK(result.value - factor * made.problem.optimum <= allowed(result, made.minimiser));
      CHECK(allowed(result, made.minimiser) <=
            1e-7 * factor * (1 + std::abs(made.problem.optimum)));
    }
  }
}

TEST_CASE("the certificate costs few calls beyond the accuracy itself", "[heavy]") {
  Sample shares;
  for_each_rounding(1, [&](Nudge& nudge) {
    for (const Application& made : applications(80, 2)) {
      double calls = 0;
      double reached = 0;
      const auto counted = [&](const VectorXd& x, VectorXd& g) {
        const double value = made.problem(x, g);
        ++calls;
        if (reached == 0 && made.problem.gap(value) < 3e-8) reached = calls;
        return value;
      };
      const auto result = solve(made, counted, nudge(made.problem.start));
      CAPTURE(made.problem.name, result.message());
      CHECK(result.evidence == Evidence::certificate);
      CHECK(result.value - made.problem.optimum <= allowed(result, made.minimiser));
      REQUIRE(reached > 0);
      shares.add(calls / reached);
    }
  });
  CHECK(shares.median() < 1.4);
}

TEST_CASE("the certificate holds at every budget, on both routes") {
  FOR_ANY_ROUNDING(on_request);
  Random random(3);
  const Eigen::Index dense = GENERATE(0, 100);
  for (const Application& made : applications(8, 3)) {
    for (std::int64_t calls = 1; calls < 300; calls += 1 + calls / 3) {
      const auto result = solve(made, made.problem, nudge(made.problem.start),
                                {.max_dense_size = dense, .stop = {.max_evaluations = calls}});
      CAPTURE(made.problem.name, dense, calls, result.message());
      CHECK(std::isfinite(allowed(result, made.minimiser)));
      CHECK(result.value - made.problem.optimum <= allowed(result, made.minimiser));
      VectorXd y = result.x + random.vector(8);
      if (const auto& box = made.box) y = y.cwiseMax(box->lower);
      CHECK(result.value - value_at(made.problem, y) <= allowed(result, y));
    }
  }
}

TEST_CASE("a run that is cut short combines its cuts", "[heavy]") {
  Sample gains;
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    for (const Application& made : applications(40, seed)) {
      const auto result = solve(made, made.problem, made.problem.start,
                                {.stop = {.target_value = made.problem.optimum + 1e-7}});
      VectorXd g(40);
      made.problem(result.x, g);
      gains.add(allowed(result, result.x + VectorXd::Unit(40, 0)) / g.norm());
    }
  }
  CHECK(gains.median() < 0.01);
}

TEST_CASE("maximize mirrors the certificate, and the other solvers give one too") {
  FOR_ANY_ROUNDING(1);
  const VectorXd top = vec({1, 2, -3});
  const auto hill = [&](const VectorXd& x, VectorXd& g) {
    g = -(x - top).cwiseSign() - 2 * (x - top);
    return 7 - (x - top).lpNorm<1>() - (x - top).squaredNorm();
  };
  const VectorXd start = nudge(vec({0.3, 0.1, 0.2}));
  for (const std::int64_t calls : {1, 5, 30, 1000}) {
    const ravine::Stop<> stop{.max_evaluations = calls};
    for (const auto& result : {ravine::maximize(hill, start, {.stop = stop}),
                               ravine::Lbfgsb<>({.stop = stop}).maximize(hill, start),
                               ravine::Subgradient<>({.stop = stop}).maximize(hill, start)}) {
      CHECK(7 - result.value <= allowed(result, top));
      CHECK(allowed(result, top) < 100);
    }
  }
  const auto nothing = ravine::maximize(hill, start, {.stop = {.max_evaluations = 0}});
  CHECK(std::isinf(nothing.certificate.slack));
}

TEST_CASE("a convex f in a finite box gets a proven gap") {
  FOR_ANY_ROUNDING(on_request);
  const ravine::Box<> box{VectorXd::Constant(8, -40), VectorXd::Constant(8, 60)};
  for (const Application& made : applications(8, 5)) {
    REQUIRE(made.minimiser.cwiseAbs().maxCoeff() < 40);
    const ravine::Box<> own{made.box ? made.box->lower : box.lower, box.upper};
    for (const std::int64_t calls : {1, 20, 60, 5000}) {
      const auto result = ravine::minimize(made.problem, nudge(made.problem.start), own,
                                           {.stop = {.max_evaluations = calls}, .convex = true});
      CAPTURE(made.problem.name, calls, result.message());
      CHECK(result.evidence == Evidence::proven_gap);
      CHECK(result.value - made.problem.optimum <= result.measure);
      if (calls == 5000) CHECK((result.converged() && result.measure < 1e-6));
    }
    CHECK(ravine::minimize(made.problem, made.problem.start, own).evidence != Evidence::proven_gap);
  }
}

TEST_CASE("an entry of g that is always zero earns no certificate") {
  FOR_ANY_ROUNDING(1);
  const Eigen::Index dense = GENERATE(0, 100);
  const double target = GENERATE(1.0, -0.01);
  // Entries 2 and 5 are zero by right.
  const auto forgetful = [&](const VectorXd& x, VectorXd& g) {
    g = 2 * (x.array() - target);
    g[2] = g[5] = 0;
    const double value = g.squaredNorm() / 4;
    g[7] = 0;
    return value;
  };
  const auto result =
      ravine::minimize(forgetful, nudge(VectorXd::Zero(10).eval()), {.max_dense_size = dense});
  CAPTURE(dense, target);
  CHECK(result.status == ravine::Status::inconsistent_gradient);
  CHECK(result.wrong_entry == 7);
  CHECK_THAT(result.message(), contains("g[7]"));

  const auto saddle = [](const VectorXd& x, VectorXd& g) {
    g = vec({2 * (x[0] - 1), 4 * x[1] * (x[1] * x[1] - 1)});
    return std::pow(x[0] - 1, 2) + std::pow(x[1] * x[1] - 1, 2);
  };
  const auto left = ravine::minimize(saddle, vec({3, 0}), {.max_dense_size = dense});
  CHECK(left.converged());
  CHECK(left.value < 1e-6);
}

TEST_CASE("on Nesterov's function a certificate shows stationarity") {
  // Its stationary points are those at which every term of the sum is zero and x_i = 0 or x_1 = 1.
  const auto f = [](const VectorXd& x, VectorXd& g) {
    g.setZero();
    g[0] = std::copysign(0.25, x[0] - 1);
    double value = std::abs(x[0] - 1) / 4;
    for (Eigen::Index i = 0; i + 1 < x.size(); ++i) {
      const double term = x[i + 1] - 2 * std::abs(x[i]) + 1;
      value += std::abs(term);
      g[i + 1] += std::copysign(1, term);
      g[i] -= 2 * std::copysign(1, term) * std::copysign(1, x[i]);
    }
    return value;
  };
  Random random(6);
  int converged = 0;
  for (int run = 0; run < 20; ++run) {
    const auto result = ravine::minimize(f, random.vector(3));
    if (!result.converged()) continue;
    ++converged;
    const VectorXd& x = result.x;
    CAPTURE(x.transpose());
    CHECK(result.value - std::abs(x[0] - 1) / 4 < 1e-6);
    CHECK(std::min({std::abs(x[0] - 1), std::abs(x[0]), std::abs(x[1])}) < 1e-5);
  }
  CHECK(converged >= 15);
}

}  // namespace validity_tests
