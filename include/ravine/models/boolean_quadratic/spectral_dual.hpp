#pragma once

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <ravine/core/indexed.hpp>
#include <ravine/models/boolean_quadratic/sign_form.hpp>

namespace ravine::detail {

/// The Lagrangian dual as an oracle. The N signs have y'y = N, so with forms c_i + y'A_i y it is
///
///   c_0 - sum u_i c_i - sum w + N * largest eigenvalue of (A_0 - sum u_i A_i + diag w),
///
/// for any w, and any u that is not negative at the inequalities. The point is (w, u).
///
/// The largest eigenvalue is multiple at the optimum, and one eigenvector then says little. So the
/// oracle returns a soft maximum of the eigenvalues, while it records the true bound. Its gradient
/// is the constraints' slack at a mixture of the eigenvectors, which is a point of the relaxation.
template <class Dense>
class SpectralDual {
 public:
  explicit SpectralDual(const boolean_quadratic::Problem& problem)
      : signs_(problem.variables + 1), objective_(problem.objective, 0), free_(signs_, 1) {
    for (const auto& constraint : problem.constraints) {
      forms_.emplace_back(constraint.terms, constraint.limit);
      free_.push_back(constraint.equality ? 1 : 0);
    }
  }

  [[nodiscard]] Index size() const { return std::ssize(free_); }
  /// Whether this entry of the point may be negative.
  [[nodiscard]] bool is_free(Index i) const { return free_[i] != 0; }
  [[nodiscard]] const Eigen::VectorXd& best_point() const { return best_point_; }

  /// The soft maximum exceeds the largest eigenvalue by at most this times log N.
  [[nodiscard]] double softness() const { return softness_; }

  /// False if it is no longer the softness that keeps the bound from the last point's value.
  bool harden(double factor) {
    const bool close = residual_ < feasible && value_ - latest_ < tolerance() / 2;
    if (close || softness_ * static_cast<double>(signs_) < tolerance() / 8) return false;
    softness_ *= factor;
    return true;
  }

  double operator()(const Eigen::VectorXd& point, Eigen::VectorXd& gradient) {
    const auto n = static_cast<double>(signs_);
    matrix_.setZero(signs_, signs_);
    matrix_.diagonal() = point.head(signs_);
    objective_.add_to(matrix_, 1);
    double linear = objective_.constant - point.head(signs_).sum();
    double magnitude = objective_.magnitude + point.head(signs_).cwiseAbs().sum();
    for (Index i = signs_; i < size(); ++i) {
      const SignForm& form = forms_[i - signs_];
      form.add_to(matrix_, -multiplier(point, i));
      linear -= multiplier(point, i) * form.constant;
      magnitude += std::abs(point[i]) * form.magnitude;
    }
    if (solver_.compute(matrix_).info() != Eigen::Success) return not_a_number<double>;
    const double largest = solver_.eigenvalues()[signs_ - 1];
    const double value = linear + n * largest;
    const double norm = std::max(largest, -solver_.eigenvalues()[0]);
    const double rounding =
        8 * epsilon<double> * (n * n * norm + static_cast<double>(size()) * magnitude);
    if (value + rounding < bound_) {
      best_point_ = point;
      value_ = value;
      bound_ = value + rounding;
    }
    const double total = mix_eigenvectors();
    gradient.head(signs_) = products_.diagonal().array() - 1;
    for (Index i = signs_; i < size(); ++i) gradient[i] = -forms_[i - signs_].at(products_);
    judge(point, gradient);
    // Adding one number to all of w changes nothing, so a solver would drift that way until
    // rounding drowns the eigenvalues. This term holds the mean at zero.
    const double mean = point.head(signs_).mean();
    gradient.head(signs_).array() += mean;
    return value + n * softness_ * std::log(total) + n * mean * mean / 2;
  }

  /// How far the last point was from the minimum of the soft dual.
  [[nodiscard]] double residual() const { return residual_; }
  /// Takes the last point's mixture for the result.
  void keep_moments() { kept_ = products_; }

  /// Whether a point of the relaxation meets the bound, or the bound is below every x's value.
  [[nodiscard]] bool is_settled() const {
    return is_infeasible() || value_ - reached_ <= tolerance();
  }

  [[nodiscard]] boolean_quadratic::Result report() const {
    boolean_quadratic::Result result;
    result.objective = value_ * objective_.scale;
    result.bound = bound_ * objective_.scale;
    result.status = is_infeasible() ? Status::infeasible : Status::converged;
    result.multipliers.setZero(size() - signs_);
    for (Index i = signs_; i < best_point_.size(); ++i) {
      result.multipliers[i - signs_] =
          multiplier(best_point_, i) * objective_.scale / forms_[i - signs_].scale;
    }
    const Dense& products = std::isfinite(reached_) ? witness_ : kept_;
    result.moments = moments_of(products.size() > 0 ? products : products_);
    return result;
  }

 private:
  static constexpr double feasible = 1e-4;  // for forms of about unit length

  [[nodiscard]] bool is_infeasible() const { return bound_ < objective_.floor() - tolerance(); }
  [[nodiscard]] double tolerance() const {
    return 2e-6 * (std::isfinite(value_) ? std::max(1.0, std::abs(value_)) : 1);
  }

  /// A solver that strays below an inequality's zero still yields a valid bound.
  [[nodiscard]] double multiplier(const Eigen::VectorXd& point, Index i) const {
    return is_free(i) ? point[i] : std::max(0.0, point[i]);
  }

  /// Weighs each eigenvector by its share in the soft maximum. Returns the sum of the weights.
  double mix_eigenvectors() {
    const auto& values = solver_.eigenvalues();
    products_.setZero(signs_, signs_);
    double total = 0;
    for (Index e = signs_ - 1; e >= 0; --e) {
      const double weight = std::exp((values[e] - values[signs_ - 1]) / softness_);
      if (weight < epsilon<double>) break;
      total += weight;
      const auto vector = solver_.eigenvectors().col(e);
      for (Index j = 0; j < signs_; ++j)
        products_.col(j).tail(signs_ - j) += weight * vector[j] * vector.tail(signs_ - j);
    }
    products_ *= static_cast<double>(signs_) / total;
    return total;
  }

  /// A mixture that is all but feasible shows how low the bound can go: to its value, less what
  /// its violations are worth at the multipliers' prices.
  void judge(const Eigen::VectorXd& point, const Eigen::VectorXd& slack) {
    double violation = 0;
    double worth = 0;
    for (Index i = 0; i < size(); ++i) {
      const double excess = is_free(i) ? -slack[i] : std::max(0.0, -slack[i]);
      violation = std::max(violation, std::abs(excess));
      worth += excess * point[i];
    }
    residual_ = std::max(violation, std::abs(point.dot(slack)) / static_cast<double>(signs_));
    latest_ = objective_.at(products_);
    const double reached = latest_ - std::abs(worth);
    if (violation > feasible || reached <= reached_) return;
    reached_ = reached;
    witness_ = products_;
  }

  Index signs_;
  SignForm objective_;
  Indexed<SignForm> forms_;
  Indexed<char> free_;
  double softness_ = 0.1;
  double residual_ = infinity<double>;
  // These four are over the objective's scale.
  double value_ = infinity<double>;
  double bound_ = infinity<double>;
  double latest_ = -infinity<double>;
  double reached_ = -infinity<double>;
  Eigen::VectorXd best_point_;
  Dense matrix_;
  Dense products_;  // the mixture's y y', as a lower triangle
  Dense kept_;
  Dense witness_;  // of reached_
  Eigen::SelfAdjointEigenSolver<Dense> solver_;
};

}  // namespace ravine::detail
