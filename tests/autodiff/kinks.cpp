#include <algorithm>

#include "autodiff/checks.hpp"

namespace autodiff_kinks {

using namespace autodiff_checks;
using ravine::differentiate;
using std::max;
using std::min;

const VectorXd zero = VectorXd::Zero(3);
const VectorXd ones = VectorXd::Ones(3);

TEST_CASE("the subgradient inequality holds at kinks") {
  const MatrixXd a = random_matrix(5, 3, 1);
  CHECK_CONVEX(zero, abs(x[0]) + fabs(x[1] - x[2]) + x[0]);
  CHECK_CONVEX(ones, max(x[0], x[1]) - min(x[2], 1.0) + fmax(1, x[1]));
  CHECK_CONVEX(ones, std::max(x[0], 2 * x[1] - 1) + max(x[2], x[2]));
  CHECK_CONVEX(ones, x.maxCoeff() - x.minCoeff() + x.template lpNorm<Eigen::Infinity>());
  CHECK_CONVEX(zero, (a * x).cwiseMax(0.0).sum() + (a * x).template lpNorm<1>());
  CHECK_CONVEX(zero, (a * x).norm() + x.template lpNorm<3>() + x.stableNorm() + x.sum());
  CHECK_CONVEX(zero, hypot(x[0], x[1]) + sqrt(x[1] * x[1] + pow(x[2], 2)));
  CHECK_CONVEX(zero, pow(abs(x[0]), 1.5) + pow(x.norm(), 3) + x.norm() * x.norm());
}

TEST_CASE("kinks that cancel leave the true derivative") {
  const auto softplus = OF_X(max(x[0], 0) + log1p(exp(-abs(x[0]))));
  CHECK(gradient(differentiate(softplus), zero)[0] == 0.5);
  CHECK(gradient(differentiate(OF_X(max(x[0], 0) + min(x[0], 0))), zero)[0] == 1);
  CHECK(gradient(differentiate(OF_X(x.head(2).maxCoeff() + x.head(2).minCoeff())), zero) ==
        Eigen::Vector3d(1, 1, 0));
}

TEST_CASE("the flat side of a hinge acts as a constant") {
  const auto at_ones = [](auto f) { return gradient(differentiate(f), ones); };
  CHECK(at_ones(OF_X(max(x[0], 2) + 3 * max(0, x[1]) + min(0, x[2]))) == Eigen::Vector3d(0, 3, 0));
  CHECK(at_ones(OF_X(sqrt(max(-x[0], 0)) + pow(max(0, -x[1]), 0.5))) == zero);
  CHECK(at_ones(OF_X((-x).cwiseMax(0.0).norm() + sqrt(min(x[0], 0) + min(x[1], 0)))) == zero);
  CHECK(at_ones(OF_X(pow(-x[0], max(x[1], 2)))) == Eigen::Vector3d(2, 0, 0));
  CHECK(at_ones(OF_X(1 / (max(x[0], 2) * exp(1000 * x[1])) + x[2])) == Eigen::Vector3d(0, 0, 1));
  CHECK_CONVEX(ones, max(x[0] - 1, max(-x[1], 0.0)) + max(max(-x[1], 0.0), x[2] - 1));
}

TEST_CASE("powers of zero have their limits as derivatives") {
  const auto f =
      OF_X(pow(x[0], 0) + pow(x[1], 1) + pow(x[2], 2.5) + pow(0, x[0] + 2) + pow(x[0], x[1] + 2));
  CHECK(gradient(differentiate(f), zero) == Eigen::Vector3d(0, 1, 0));
}

TEST_CASE("an unused infinite partial derivative does no harm") {
  const auto f = [](const auto& x) {
    [[maybe_unused]] const auto unused = log(x[0]) * sqrt(x[1] - 1) + x[2] / x[0];
    return max(sqrt(x[0]) + x[1], x[2] + 1) + 0 * sqrt(x[1]) + x[0] * cbrt(x[0]) +
           1 / (1 + 2 * exp(1000 + x[0]));
  };
  CHECK(gradient(differentiate(f), zero) == Eigen::Vector3d(0, 0, 1));
  CHECK(gradient(differentiate(OF_X(sqrt(x[0]) + x[1])), zero) == Eigen::Vector3d(INFINITY, 1, 0));
}

}  // namespace autodiff_kinks
