#include <ravine/core/finite_differences.hpp>
#include <ravine/problems/rosen_suzuki.hpp>

#include "support/catch.hpp"
#include "support/nonsmooth_cases.hpp"

namespace standard_problems {

using namespace support;
using namespace ravine::problems;

TEST_CASE("the scalable problems have their published values at the start") {
  const std::vector<double> expected{2500,        4.499205338, 49,     980,    980,
                                     3.931825633, 98,          232.75, 292.25, 292.25};
  const auto problems = scalable_problems(50);
  REQUIRE(problems.size() == expected.size());
  for (std::size_t k = 0; k < problems.size(); ++k) {
    CHECK(value_at(problems[k], problems[k].start) == close_to(expected[k], 1e-9));
  }
}

TEST_CASE("every test problem's gradient agrees with its values") {
  auto problems = small_problems();
  for (const auto& problem : scalable_problems(7)) problems.push_back(problem);
  problems.push_back(rosen_suzuki());
  Random random(2);
  for (const auto& problem : problems) {
    for (int k = 0; k < 10; ++k) {
      const auto check = ravine::check_gradient(problem, random.vector(problem.start.size()));
      CAPTURE(problem.name, check);
      CHECK(check.ok());
    }
  }
}

TEST_CASE("the gradient check names a wrong or unwritten entry") {
  const auto slightly_off = [](const VectorXd& x, VectorXd& g) {
    const double value = rosenbrock(x, g);
    g[1] *= 1.001;
    return value;
  };
  const auto check = ravine::check_gradient(slightly_off, rosenbrock_start());
  CHECK_FALSE(check.ok());
  CHECK(check.index == 1);
  CHECK(check.estimated == close_to(-88, 1e-8));
  const auto unwritten = [](const VectorXd& x, VectorXd& g) { return (g[0] = 1) * x[0]; };
  CHECK_FALSE(ravine::check_gradient(unwritten, vec({1, 2})).ok());
  CHECK(ravine::check_gradient(rosenbrock, Eigen::Vector2d::Ones()).ok());
}

TEST_CASE("finite differences stay of the second order at a bound and in a narrow box") {
  const ravine::Box<> box{vec({1, 0, 3, -1}), vec({5, 2, 3 + 1e-6, -1})};
  const auto f = [&](const VectorXd& x) {
    REQUIRE(((x - box.lower).minCoeff() >= 0 && (box.upper - x).minCoeff() >= 0));
    return x.array().cube().sum();
  };
  VectorXd g;
  CHECK(ravine::FiniteDifferences(f, box)(vec({1, 2, 3, -1}), g) == 35);
  CHECK((g - vec({3, 12, 27, 0})).norm() < 1e-7);
}

}  // namespace standard_problems
