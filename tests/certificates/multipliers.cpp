#include <ravine/problems/rosen_suzuki.hpp>
#include <ravine/ravine.hpp>

#include "support/catch.hpp"
#include "support/functions.hpp"
#include "support/rounding.hpp"

namespace multiplier_tests {

using namespace support;
using ravine::Constraints;

TEST_CASE("Rosen-Suzuki's multipliers are 1, 0 and 2") {
  FOR_ANY_ROUNDING(2);
  const auto problem = ravine::problems::rosen_suzuki();
  const auto result =
      ravine::minimize(problem, nudge(problem.start), ravine::problems::rosen_suzuki_constraints());
  CAPTURE(result.message(), result.multipliers.inequalities.transpose());
  CHECK((result.multipliers.inequalities - vec({1, 0, 2})).norm() < 1e-3);
  CHECK(result.multipliers.equalities.size() == 0);
  CHECK(result.multipliers.bounds.size() == 0);
}

/// A convex problem made from its KKT conditions: three inequalities of which the last is loose, an
/// equality, a constraint of the domain, and a lower and an upper bound that hold.
struct Planted {
  explicit Planted(Random& random) : solution(random.vector(n)), normals(random.matrix(n, 5)) {
    for (int k = 0; k < 5; ++k) {
      const double curve = k == 3 ? 0 : 0.3;
      const auto c = [k, curve, this](const VectorXd& x, VectorXd& g) {
        g = normals.col(k) + 2 * curve * (x - solution);
        return normals.col(k).dot(x - solution) + curve * (x - solution).squaredNorm() -
               (k == 2 ? 1 : 0);
      };
      if (k < 3) region.inequalities.emplace_back(c);
      if (k == 3) region.equalities.emplace_back(c);
      if (k == 4) region.domain.emplace_back(c);
    }
    region.box = {solution.array() - 4, solution.array() + 5};
    region.box->lower[0] = solution[0];
    region.box->upper[1] = solution[1];
    bounds.head(2) = vec({-1.5, 0.7});
  }
  Planted(const Planted&) = delete;
  Planted& operator=(const Planted&) = delete;
  ~Planted() = default;

  double operator()(const VectorXd& x, VectorXd& g) const {
    const VectorXd tilt = -(normals * multipliers + bounds);
    g = tilt + (x - solution);
    return tilt.dot(x - solution) + (x - solution).squaredNorm() / 2;
  }

  static constexpr int n = 9;
  VectorXd solution;
  MatrixXd normals;
  VectorXd multipliers = vec({0.5, 2, 0, -1, 0.8});
  VectorXd bounds = VectorXd::Zero(n);
  Constraints<> region;
};

TEST_CASE("the multipliers of constraints and bounds meet the KKT conditions") {
  FOR_ANY_ROUNDING(1);
  Random random(GENERATE(1U, 2U, 3U));
  const Planted f(random);
  const VectorXd start = nudge((f.solution + random.vector(Planted::n)).eval());
  const auto negated = [&](const VectorXd& x, VectorXd& g) {
    const double value = f(x, g);
    g = -g;
    return -value;
  };
  for (const auto& result :
       {ravine::minimize(f, start, f.region), ravine::maximize(negated, start, f.region)}) {
    CAPTURE(result.message());
    CHECK(result.converged());
    const auto& found = result.multipliers;
    REQUIRE((found.inequalities.size() == 3 && found.equalities.size() == 1 &&
             found.domain.size() == 1));
    CHECK((found.inequalities - f.multipliers.head(3)).norm() < 2e-3);
    CHECK(found.inequalities.minCoeff() >= 0);
    CHECK(found.equalities[0] == near(-1, 2e-3));
    CHECK(found.domain[0] == near(0.8, 2e-3));
    CHECK((found.bounds - f.bounds).norm() < 2e-3);
  }
}

TEST_CASE("the certificate holds with constraints at every budget") {
  FOR_ANY_ROUNDING(on_request);
  Random random(4);
  const Planted f(random);
  const VectorXd start = nudge((f.solution + random.vector(Planted::n)).eval());
  for (std::int64_t calls = 1; calls < 2000; calls += 1 + calls / 2) {
    const auto result = ravine::minimize(f, start, f.region, {.stop = {.max_evaluations = calls}});
    CAPTURE(calls, result.message());
    CHECK(result.value <=
          result.certificate.slack + result.certificate.slope * (f.solution - result.x).norm());
  }
}

TEST_CASE("L-BFGS-B gives the multipliers of its bounds") {
  const auto bowl = [](const VectorXd& x, VectorXd& g) {
    return (g = x - vec({3, 0.5, -2})).squaredNorm() / 2;
  };
  const auto result = ravine::Lbfgsb<>().minimize(bowl, vec({0.2, 0.2, 0.2}),
                                                  ravine::Box<>{vec({0, 0, 0}), vec({1, 1, 1})});
  CHECK((result.multipliers.bounds - vec({2, 0, -2})).norm() < 1e-6);
  CHECK(result.certificate.slope < 1e-6);
}

}  // namespace multiplier_tests
