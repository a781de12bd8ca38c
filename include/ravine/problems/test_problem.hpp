#pragma once

#include <functional>
#include <ravine/core/require.hpp>
#include <ravine/core/types.hpp>
#include <string>
#include <utility>

namespace ravine::problems {

/// A standard test function. It is an oracle itself: `minimize(p, p.start)`.
struct TestProblem {
  std::string name;
  Eigen::VectorXd start;
  /// The least value; NaN where it is not known.
  double optimum;
  /// Returns f and adds a subgradient to g.
  std::function<double(const Eigen::VectorXd&, Eigen::VectorXd&)> accumulate;

  double operator()(const Eigen::VectorXd& x, Eigen::VectorXd& g) const {
    ravine::detail::require_size(x.size(), start.size(), "x");
    g.setZero(x.size());
    return accumulate(x, g);
  }

  /// (value - optimum) / (1 + |optimum|).
  [[nodiscard]] double gap(double value) const {
    return (value - optimum) / (1 + std::abs(optimum));
  }
};

}  // namespace ravine::problems
