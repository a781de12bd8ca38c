#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <numbers>
#include <ravine/problems/test_problem.hpp>
#include <vector>

#include "support/functions.hpp"

// Sums of squares from More, Garbow and Hillstrom's "Testing unconstrained optimization software"
// (1981), with their standard starts and minima. Gradients come from a complex step, which is exact
// to rounding, so only the residuals are written out.
namespace support {
namespace mgh {

using C = std::complex<double>;
using X = std::vector<C>;
/// Residual i, counted from 1.
using Residual = C (*)(const X& x, double i);

inline std::size_t at(double i) { return static_cast<std::size_t>(i) - 1; }
inline C sq(C z) { return z * z; }
inline double size(const X& x) { return static_cast<double>(x.size()); }

inline ravine::problems::TestProblem problem(const char* name, const VectorXd& start,
                                             double minimum, int count, Residual residual) {
  return {name, start, minimum, [=](const VectorXd& x, VectorXd& g) {
            X z(x.begin(), x.end());
            double value = 0;
            for (Eigen::Index j = 0; j < x.size(); ++j) {
              z[static_cast<std::size_t>(j)].imag(1e-100);
              C sum;
              for (int i = 1; i <= count; ++i) sum += sq(residual(z, i));
              z[static_cast<std::size_t>(j)].imag(0);
              value = sum.real();
              g[j] = sum.imag() * 1e100;
            }
            return value;
          }};
}

inline C rosenbrock(const X& x, double i) {
  return at(i) % 2 == 0 ? 10. * (x[at(i) + 1] - sq(x[at(i)])) : 1. - x[at(i) - 1];
}
inline C freudenstein_roth(const X& x, double i) {
  return i == 1 ? x[0] - 13. + ((5. - x[1]) * x[1] - 2.) * x[1]
                : x[0] - 29. + ((x[1] + 1.) * x[1] - 14.) * x[1];
}
inline C powell_badly_scaled(const X& x, double i) {
  return i == 1 ? 1e4 * x[0] * x[1] - 1. : exp(-x[0]) + exp(-x[1]) - 1.0001;
}
inline C brown_badly_scaled(const X& x, double i) {
  return std::array{x[0] - 1e6, x[1] - 2e-6, x[0] * x[1] - 2.}[at(i)];
}
inline C beale(const X& x, double i) {
  return std::array{1.5, 2.25, 2.625}[at(i)] -
         x[0] * (1. - std::array{x[1], sq(x[1]), sq(x[1]) * x[1]}[at(i)]);
}
inline C jennrich_sampson(const X& x, double i) {
  return 2 + 2 * i - exp(i * x[0]) - exp(i * x[1]);
}
inline C helical_valley(const X& x, double i) {
  const C turn = atan(x[1] / x[0]) / (2 * std::numbers::pi) + (x[0].real() < 0 ? 0.5 : 0);
  return std::array{10. * (x[2] - 10. * turn), 10. * (sqrt(sq(x[0]) + sq(x[1])) - 1.), x[2]}[at(i)];
}
inline C bard(const X& x, double i) {
  constexpr std::array y{.14, .18, .22, .25, .29,  .32,  .35, .39,
                         .37, .58, .73, .96, 1.34, 2.10, 4.39};
  return y[at(i)] - x[0] - i / ((16 - i) * x[1] + std::min(i, 16 - i) * x[2]);
}
inline C gaussian(const X& x, double i) {
  constexpr std::array y{.0009, .0044, .0175, .0540, .1295, .2420, .3521, .3989};
  return x[0] * exp(-x[1] * sq((8 - i) / 2 - x[2]) / 2.) - y[at(std::min(i, 16 - i))];
}
inline C box_3d(const X& x, double i) {
  return exp(-i / 10 * x[0]) - exp(-i / 10 * x[1]) - x[2] * (std::exp(-i / 10) - std::exp(-i));
}
inline C powell_singular(const X& x, double i) {
  const C* v = &x[at(i) / 4 * 4];
  return std::array{v[0] + 10. * v[1], std::sqrt(5) * (v[2] - v[3]), sq(v[1] - 2. * v[2]),
                    std::sqrt(10) * sq(v[0] - v[3])}[at(i) % 4];
}
inline C wood(const X& x, double i) {
  return std::array{10. * (x[1] - sq(x[0])),
                    1. - x[0],
                    std::sqrt(90) * (x[3] - sq(x[2])),
                    1. - x[2],
                    std::sqrt(10) * (x[1] + x[3] - 2.),
                    (x[1] - x[3]) / std::sqrt(10)}[at(i)];
}
inline C kowalik_osborne(const X& x, double i) {
  constexpr std::array y{.1957, .1947, .1735, .1600, .0844, .0627,
                         .0456, .0342, .0323, .0235, .0246};
  const double u = std::array{4., 2., 1., .5, .25, .167, .125, .1, .0833, .0714, .0625}[at(i)];
  return y[at(i)] - x[0] * (u * u + u * x[1]) / (u * u + u * x[2] + x[3]);
}
inline C brown_dennis(const X& x, double i) {
  const double t = i / 5;
  return sq(x[0] + t * x[1] - std::exp(t)) + sq(x[2] + x[3] * std::sin(t) - std::cos(t));
}
inline C biggs_exp6(const X& x, double i) {
  const double t = i / 10;
  return x[2] * exp(-t * x[0]) - x[3] * exp(-t * x[1]) + x[5] * exp(-t * x[4]) -
         (std::exp(-t) - 5 * std::exp(-10 * t) + 3 * std::exp(-4 * t));
}
inline C watson(const X& x, double i) {
  if (i >= 30) return i == 30 ? x[0] : x[1] - sq(x[0]) - 1.;
  C value;
  C slope;
  for (std::size_t j = x.size(); j-- > 0;) {
    slope = slope * (i / 29) + value;
    value = value * (i / 29) + x[j];
  }
  return slope - sq(value) - 1.;
}
inline C penalty_1(const X& x, double i) {
  if (i <= size(x)) return std::sqrt(1e-5) * (x[at(i)] - 1.);
  C sum = -0.25;
  for (const C& z : x) sum += sq(z);
  return sum;
}
inline C variably_dimensioned(const X& x, double i) {
  if (i <= size(x)) return x[at(i)] - 1.;
  C sum;
  for (std::size_t j = 0; j < x.size(); ++j) sum += static_cast<double>(j + 1) * (x[j] - 1.);
  return i == size(x) + 1 ? sum : sq(sum);
}
inline C broyden_tridiagonal(const X& x, double i) {
  const C before = i > 1 ? x[at(i) - 1] : 0;
  const C after = i < size(x) ? x[at(i) + 1] : 0;
  return (3. - 2. * x[at(i)]) * x[at(i)] - before - 2. * after + 1.;
}

}  // namespace mgh

/// For Freudenstein-Roth and Biggs EXP6 the minimum given is the local one to which the start
/// leads.
inline std::vector<ravine::problems::TestProblem> more_garbow_hillstrom() {
  using mgh::problem;
  return {problem("Rosenbrock", vec({-1.2, 1}), 0, 2, mgh::rosenbrock),
          problem("Freudenstein-Roth", vec({0.5, -2}), 48.9842, 2, mgh::freudenstein_roth),
          problem("Powell badly scaled", vec({0, 1}), 0, 2, mgh::powell_badly_scaled),
          problem("Brown badly scaled", vec({1, 1}), 0, 3, mgh::brown_badly_scaled),
          problem("Beale", vec({1, 1}), 0, 3, mgh::beale),
          problem("Jennrich-Sampson", vec({0.3, 0.4}), 124.362, 10, mgh::jennrich_sampson),
          problem("helical valley", vec({-1, 0, 0}), 0, 3, mgh::helical_valley),
          problem("Bard", vec({1, 1, 1}), 8.21487e-3, 15, mgh::bard),
          problem("Gaussian", vec({0.4, 1, 0}), 1.12793e-8, 15, mgh::gaussian),
          problem("Box 3D", vec({0, 10, 20}), 0, 10, mgh::box_3d),
          problem("Powell singular", vec({3, -1, 0, 1}), 0, 4, mgh::powell_singular),
          problem("Wood", vec({-3, -1, -3, -1}), 0, 6, mgh::wood),
          problem("Kowalik-Osborne", vec({0.25, 0.39, 0.415, 0.39}), 3.07505e-4, 11,
                  mgh::kowalik_osborne),
          problem("Brown-Dennis", vec({25, 5, -5, -1}), 85822.2, 20, mgh::brown_dennis),
          problem("Biggs EXP6", vec({1, 2, 1, 1, 1, 1}), 5.65565e-3, 13, mgh::biggs_exp6),
          problem("Watson", VectorXd::Zero(6), 2.28767e-3, 31, mgh::watson),
          problem("extended Rosenbrock", vec({-1.2, 1}).replicate(5, 1), 0, 10, mgh::rosenbrock),
          problem("penalty I", VectorXd::LinSpaced(10, 1, 10), 7.08765e-5, 11, mgh::penalty_1),
          problem("variably dimensioned", VectorXd::LinSpaced(10, 0.9, 0), 0, 12,
                  mgh::variably_dimensioned),
          problem("Broyden tridiagonal", -VectorXd::Ones(10), 0, 10, mgh::broyden_tridiagonal)};
}

}  // namespace support
