#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <random>

namespace support {

using Eigen::MatrixXd;
using Eigen::VectorXd;

inline double rosenbrock(const VectorXd& x, VectorXd& g) {
  const double a = 1 - x[0];
  const double b = x[1] - x[0] * x[0];
  g[0] = -2 * a - 400 * x[0] * b;
  g[1] = 200 * b;
  return a * a + 100 * b * b;
}

inline VectorXd vec(std::initializer_list<double> values) {
  return Eigen::Map<const VectorXd>(values.begin(), static_cast<Eigen::Index>(values.size()));
}

inline VectorXd rosenbrock_start() { return vec({-1.2, 1}); }

template <class F>
double value_at(F&& f, const VectorXd& x) {
  VectorXd g(x.size());
  return f(x, g);
}

/// An oracle in one variable from its value and its derivative.
template <class Value, class Slope>
auto univariate(Value value, Slope slope) {
  return [=](const VectorXd& x, VectorXd& g) -> double {
    g[0] = slope(x[0]);
    return value(x[0]);
  };
}

/// Seeded numbers that are the same with every standard library.
class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}

  double uniform(double low = 0, double high = 1) {
    return low + (high - low) * static_cast<double>(engine_() >> 11U) * 0x1p-53;
  }
  /// From low to high, both included.
  int integer(int low, int high) {
    return low + static_cast<int>(engine_() % static_cast<std::uint64_t>(high - low + 1));
  }
  double normal() {
    const double radius = std::sqrt(-2 * std::log(1 - uniform()));
    return radius * std::cos(6.283185307179586 * uniform());
  }
  MatrixXd matrix(Eigen::Index rows, Eigen::Index columns) {
    MatrixXd a(rows, columns);
    for (Eigen::Index i = 0; i < a.size(); ++i) a(i) = normal();
    return a;
  }
  VectorXd vector(Eigen::Index size) { return matrix(size, 1); }

 private:
  std::mt19937_64 engine_;
};

}  // namespace support
