#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/box.hpp>
#include <ravine/core/constraints.hpp>
#include <ravine/models/s_curve/problem.hpp>

// The thesis's three ways to turn the five equations into a minimisation. Each is an oracle.
namespace ravine {
namespace detail {

/// `ByShare`: the fifth variable is s_p / S, and otherwise s_p.
template <bool ByShare, bool Squared>
class CurveLoss {
 public:
  explicit CurveLoss(const s_curve::Problem& problem) : problem_(with_exact_turn(problem)) {
    validate(problem);
    if (!problem.has_inner_point())
      refuse("this loss needs an inner point, got ",
             problem.clothoid ? "a clothoid" : "a curvature at an end");
  }

  [[nodiscard]] const s_curve::Problem& problem() const { return problem_; }

  [[nodiscard]] s_curve::Curve curve(const Eigen::VectorXd& v) const {
    require_size(v.size(), 5, "x");
    return {v[0], v[1], v[2], v[3], ByShare ? v[4] * v[3] : v[4], problem_.start};
  }

  [[nodiscard]] static Eigen::VectorXd variables(const s_curve::Curve& c) {
    return Vector<double, 5>(c.a, c.b, c.c, c.length, c.inner_length / (ByShare ? c.length : 1));
  }

  double operator()(const Eigen::VectorXd& v, Eigen::VectorXd& g) const {
    ColumnMatrix<double, 5> jacobian;
    const s_curve::Residuals r = curve_residuals(problem_, curve(v), jacobian);
    const s_curve::Residuals weights = Squared ? (2 * r).eval() : r.cwiseSign().eval();
    g.resize(5);
    for (Index j = 0; j < 5; ++j) g[j] = jacobian.col(j).dot(weights);
    if constexpr (ByShare) {
      g[3] += v[4] * g[4];
      g[4] *= v[3];
    }
    return Squared ? r.squaredNorm() : r.lpNorm<1>();
  }

 protected:
  /// S between the chord and its limit, and the fifth variable between the two given values.
  [[nodiscard]] Box<> length_box(double least, double most) const {
    constexpr double open = infinity<double>;
    const double chord = problem_.chord();
    return {Vector<double, 5>(-open, -open, -open, chord, std::min(least, most)),
            Vector<double, 5>(open, open, open, problem_.max_length_ratio * chord, most)};
  }

  [[nodiscard]] double inner_distance() const {
    return std::abs(problem_.inner_x - problem_.start.x);
  }
  [[nodiscard]] double max_length() const { return problem_.max_length_ratio * problem_.chord(); }

 private:
  s_curve::Problem problem_;
};

}  // namespace detail

namespace s_curve {

/// Formulation 1: the sum of absolute residuals in (a, b, c, S, s_p), for RAlgorithm.
class AbsoluteLoss : public detail::CurveLoss<false, false> {
 public:
  using CurveLoss::CurveLoss;

  /// chord <= S <= q chord and |x_p - x_1| <= s_p <= S. The loss is not called outside them.
  [[nodiscard]] Constraints<> constraints() const {
    const auto inner_before_end = [](const Eigen::VectorXd& v, Eigen::VectorXd& g) {
      g = Vector<double, 5>(0, 0, 0, -1, 1);
      return v[4] - v[3];
    };
    return {.domain = {inner_before_end}, .box = length_box(inner_distance(), max_length())};
  }
};

/// Formulation 2: the sum of squares in (a, b, c, S, s_p / S), for Lbfgsb.
class ShareLoss : public detail::CurveLoss<true, true> {
 public:
  using CurveLoss::CurveLoss;

  [[nodiscard]] Box<> box() const { return length_box(inner_distance() / max_length(), 1); }
};

/// Formulation 3: the sum of squares in (a, b, c, S, s_p), for Lbfgsb near a guess or for Bfgs.
class SquaredLoss : public detail::CurveLoss<false, true> {
 public:
  using CurveLoss::CurveLoss;

  /// a, b and c within `coefficients` of the guess's, and both lengths within `lengths`.
  [[nodiscard]] static Box<> box_around(const Curve& guess, double coefficients, double lengths) {
    const Eigen::VectorXd half =
        Vector<double, 5>(coefficients, coefficients, coefficients, lengths, lengths);
    return {variables(guess) - half, variables(guess) + half};
  }
};

}  // namespace s_curve
}  // namespace ravine
