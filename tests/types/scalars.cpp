// Scalar types and sizes other than dynamic double. Each compiles a solver anew, so they stand
// apart.

#include <ravine/problems/ravines.hpp>
#include <ravine/ravine.hpp>

#include "support/catch.hpp"
#include "support/rounding.hpp"

namespace scalars {

using namespace ravine;

template <class Scalar, int Dim>
Scalar raised_rosenbrock(const Vector<Scalar, Dim>& x, Vector<Scalar, Dim>& g) {
  const Scalar a = 1 - x[0];
  const Scalar b = x[1] - x[0] * x[0];
  g[0] = -2 * a - 400 * x[0] * b;
  g[1] = 200 * b;
  return 1 + a * a + 100 * b * b;
}

template <class Scalar, int Dim>
void check_near_ones(const Result<Scalar, Dim>& result, double tolerance) {
  CAPTURE(result.message());
  CHECK(result.converged());
  CHECK(static_cast<double>((result.x.array() - 1).abs().maxCoeff()) < tolerance);
}

TEST_CASE("rounding in float does not pass for a minimum along a parabola") {
  FOR_ANY_ROUNDING(1);
  const auto f = [](const Eigen::VectorXf& x, Eigen::VectorXf& g) {
    g << -1, 0;
    return -x[0];
  };
  const auto above = [](const Eigen::VectorXf& x, Eigen::VectorXf& g) {
    g << 2 * x[0], -1;
    return x[0] * x[0] - x[1];
  };
  const Eigen::Vector2f x0 = nudge(Eigen::Vector2f(1, 2));
  CHECK(!minimize(f, x0, Constraints<float>{.inequalities = {above}},
                  {.stop = {.max_evaluations = 6000}})
             .converged());
}

TEST_CASE("default options suit float") {
  FOR_ANY_ROUNDING(2);
  const auto f = raised_rosenbrock<float, Eigen::Dynamic>;
  const Eigen::Vector2f x0 = nudge(Eigen::Vector2f(-1.2F, 1));
  check_near_ones(minimize(f, x0), 1e-2);
  check_near_ones(Lbfgsb<float>{}.minimize(f, x0), 1e-2);
  check_near_ones(Bfgs<float>{}.minimize(f, x0), 1e-2);
  check_near_ones(Dfp<float>{}.minimize(f, x0), 1e-2);
  check_near_ones(Dfpr<float>{}.minimize(f, x0), 1e-2);
  const problems::Sabs<float> sabs(2, 4);
  CHECK(Bundle<float>{}.minimize(sabs, nudge(sabs.start())).value < 1e-3F);
  CHECK(minimize(sabs, nudge(sabs.start()), {.max_dense_size = 0}).value < 1e-2F);
  CHECK(RAlgorithm<float>{RAlgorithm<float>::Options::classic()}
            .minimize(sabs, nudge(sabs.start()))
            .value < 1e-3F);
}

TEST_CASE("a warm start on many kinks works in float") {
  FOR_ANY_ROUNDING(1);
  // Three variables are off their kinks, and the others on them.
  const problems::Sabs<float> sabs(1.02F, 48);
  Eigen::VectorXf x0 = Eigen::VectorXf::Ones(48);
  x0.head(3) *= 1.05F;
  check_near_ones(minimize(sabs, nudge(x0)), 1e-3);
}

TEST_CASE("long double with a fixed size gives more digits") {
  FOR_ANY_ROUNDING(2);
  const auto f = raised_rosenbrock<long double, 2>;
  const Vector<long double, 2> x0 = nudge(Vector<long double, 2>(-1.2L, 1));
  const Box<long double> box{-2 * x0.cwiseAbs(), 2 * x0.cwiseAbs()};
  check_near_ones(minimize(f, x0, box), 1e-7);
  check_near_ones(Lbfgsb<long double, 2>{}.minimize(f, x0, box), 1e-7);
  using Fixed = RAlgorithm<long double, 2>;
  CHECK(Fixed{Fixed::Options::classic()}.minimize(problems::Sabs<long double>(2, 2), x0).value <
        1e-4L);
  CHECK_REFUSED(Fixed{}.minimize(f, Eigen::VectorXd::Zero(3)), "x0 must have 2 entries, got 3");
}

}  // namespace scalars
