#pragma once

#include <ravine/core/constraints.hpp>
#include <ravine/problems/test_problem.hpp>

// Rosen and Suzuki's constrained problem. Its minimum is -44, at (0, 1, 2, -1).
namespace ravine {
namespace detail {

/// The sum of squares_i x_i^2 + linear_i x_i, less a limit.
inline auto separable_quadratic(const Eigen::Vector4d& squares, const Eigen::Vector4d& linear,
                                double limit) {
  return [=](const Eigen::VectorXd& x, Eigen::VectorXd& g) {
    g = 2 * squares.cwiseProduct(x) + linear;
    return (squares.cwiseProduct(x) + linear).dot(x) - limit;
  };
}

}  // namespace detail

namespace problems {

inline TestProblem rosen_suzuki() {
  return {"Rosen-Suzuki", Eigen::Vector4d::Zero(), -44,
          ravine::detail::separable_quadratic({1, 1, 2, 1}, {-5, -5, -21, 7}, 0)};
}

inline Constraints<> rosen_suzuki_constraints() {
  using ravine::detail::separable_quadratic;
  return {.inequalities = {separable_quadratic({1, 1, 1, 1}, {1, -1, 1, -1}, 8),
                           separable_quadratic({1, 2, 1, 2}, {-1, 0, 0, -1}, 10),
                           separable_quadratic({1, 1, 1, 0}, {2, -1, 0, -1}, 5)}};
}

}  // namespace problems
}  // namespace ravine
