#pragma once

#include <cmath>
#include <functional>
#include <random>
#include <ravine/autodiff.hpp>
#include <type_traits>

#include "support/catch.hpp"

namespace autodiff_checks {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using Oracle = std::function<double(const VectorXd&, VectorXd&)>;
using Plain = std::function<double(const VectorXd&)>;

template <class X>
using ScalarOf = typename std::remove_cvref_t<X>::Scalar;

inline MatrixXd random_matrix(Index rows, Index cols, unsigned seed) {
  std::mt19937 engine(seed);
  MatrixXd m(rows, cols);
  for (double& entry : m.reshaped()) entry = static_cast<double>(engine()) / 0x1p31 - 1;
  return m;
}

inline VectorXd gradient(const Oracle& f, const VectorXd& x) {
  VectorXd g = VectorXd::Constant(x.size(), NAN);
  f(x, g);
  return g;
}

inline void check_differences(const Oracle& oracle, const Plain& f, const VectorXd& x) {
  VectorXd g = VectorXd::Constant(x.size(), NAN);
  CHECK(oracle(x, g) == support::near(f(x), 1e-12 * (1 + std::abs(f(x)))));
  for (Index i = 0; i < x.size(); ++i) {
    const VectorXd step = 1e-6 * VectorXd::Unit(x.size(), i);
    CHECK(g[i] == support::near((f(x + step) - f(x - step)) / 2e-6, 1e-6 * (1 + std::abs(f(x)))));
  }
}

/// Compares with central differences of the same lambda on plain doubles.
template <class F>
void check_smooth(const F& f, const VectorXd& x) {
  check_differences(ravine::differentiate(f), f, x);
}

/// f(y) >= f(x) + g . (y - x), near x and far from it.
inline void check_inequality(const Oracle& oracle, const Plain& f, const VectorXd& x) {
  const VectorXd g = gradient(oracle, x);
  REQUIRE(g.allFinite());
  for (unsigned seed = 0; seed < 60; ++seed) {
    const VectorXd step = std::pow(0.01, seed % 3) * random_matrix(x.size(), 1, seed);
    CHECK(f(x + step) >= f(x) + g.dot(step) - 1e-13);
  }
}

template <class F>
void check_convex(const F& f, const VectorXd& x) {
  check_inequality(ravine::differentiate(f), f, x);
}

}  // namespace autodiff_checks

/// A lambda of x, with one expression as its body.
#define OF_X(...) [&](const auto& x) { return __VA_ARGS__; }
#define CHECK_SMOOTH(at, ...)                             \
  {                                                       \
    INFO(#__VA_ARGS__);                                   \
    autodiff_checks::check_smooth(OF_X(__VA_ARGS__), at); \
  }
#define CHECK_CONVEX(at, ...)                             \
  {                                                       \
    INFO(#__VA_ARGS__);                                   \
    autodiff_checks::check_convex(OF_X(__VA_ARGS__), at); \
  }
