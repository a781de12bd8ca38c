#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <ravine/core/budget.hpp>
#include <ravine/core/compiled.hpp>
#include <ravine/core/memory_limit.hpp>
#include <ravine/models/boolean_quadratic/spectral_dual.hpp>
#include <ravine/solvers/lbfgsb.hpp>
#include <ravine/solvers/r_algorithm.hpp>

namespace ravine {
namespace detail {

/// Minimises the dual while its softness falls.
template <Deferred = Build>
class DualDescent {
 public:
  DualDescent(const boolean_quadratic::Problem& problem, Budget& budget)
      : dual_(problem), budget_(&budget), point_(Eigen::VectorXd::Zero(dual_.size())) {}

  boolean_quadratic::Result run() {
    // The r-algorithm takes about as many iterations as there are multipliers to learn its metric,
    // and each costs their square. L-BFGS-B starts at once, but slows down as the dual hardens.
    if (dual_.size() > 100) approach();
    if (dual_.size() <= 3000 && !is_over()) finish();
    boolean_quadratic::Result result = dual_.report();
    if (!dual_.is_settled()) result.status = budget_->spent().value_or(Status::stalled);
    result.iterations = budget_->iterations();
    result.evaluations = budget_->evaluations();
    return result;
  }

 private:
  static constexpr double hardening = 0.3;

  [[nodiscard]] bool is_over() const { return dual_.is_settled() || budget_->spent(); }

  [[nodiscard]] Stop<> allowance(std::int64_t iterations) const {
    Stop<> stop = budget_->remaining();
    stop.max_iterations = std::min(stop.max_iterations, iterations);
    return stop;
  }

  void approach() {
    Box<> box{Eigen::VectorXd::Zero(dual_.size()),
              Eigen::VectorXd::Constant(dual_.size(), infinity<double>)};
    for (Index i = 0; i < dual_.size(); ++i) {
      if (dual_.is_free(i)) box.lower[i] = -infinity<double>;
    }
    const auto watch = [&](const Progress<>& /*progress*/) {
      const bool close = dual_.residual() < std::max(dual_.softness() / 30, 2e-5);
      if (close) dual_.keep_moments();
      return close || dual_.is_settled() ? Action::stop : Action::proceed;
    };
    Eigen::VectorXd start = point_;
    for (int stage = 0; !is_over(); ++stage) {
      const auto run =
          Lbfgsb<>({.memory = 30, .stop = allowance(std::max<Index>(300, dual_.size() / 2))})
              .minimize(dual_, start, box, watch);
      budget_->spend(run.iterations, run.evaluations);
      // The minimiser moves nearly in proportion to the softness.
      start = run.x + (stage > 1 ? hardening : 0) * (run.x - point_);
      point_ = run.x;
      const bool slow = run.status == Status::iteration_limit && dual_.size() <= 500;
      if (slow || !dual_.harden(hardening)) return;
    }
  }

  /// The dual without bounds: an inequality's multiplier is the absolute value of its variable.
  double fold(const Eigen::VectorXd& z, Eigen::VectorXd& gradient) {
    for (Index i = 0; i < z.size(); ++i) point_[i] = dual_.is_free(i) ? z[i] : std::abs(z[i]);
    const double value = dual_(point_, gradient);
    for (Index i = 0; i < z.size(); ++i) {
      if (dual_.is_free(i) || z[i] > 0) continue;
      gradient[i] = z[i] < 0 ? -gradient[i] : std::min(0.0, gradient[i]);
    }
    return value;
  }

  /// The dual hardens during a run. That does no harm, as the method with fixed parameters steers
  /// by slopes alone.
  void finish() {
    const auto folded = [&](const Eigen::VectorXd& z, Eigen::VectorXd& g) { return fold(z, g); };
    const auto watch = [&](const Progress<>& /*progress*/) {
      if (dual_.residual() < std::sqrt(dual_.softness()) && dual_.harden(hardening))
        dual_.keep_moments();
      return dual_.is_settled() ? Action::stop : Action::proceed;
    };
    for (int attempt = 0; attempt < 3 && !is_over(); ++attempt) {
      const auto run =
          RAlgorithm<>({.dilation = 3,
                        .self_tuning = false,
                        .step = {.initial = std::sqrt(dual_.softness()), .shrink = 0.9},
                        .stop = allowance(1000 + 40 * dual_.size())})
              .minimize(folded, Eigen::VectorXd(point_), watch);
      budget_->spend(run.iterations, run.evaluations);
      // A run can also end at the exact minimum of a dual that is still soft.
      if (run.converged() && dual_.harden(hardening)) --attempt;
      if (dual_.best_point().size() > 0) point_ = dual_.best_point();
    }
  }

  SpectralDual<ColumnMatrix<>> dual_;
  Budget* budget_;
  Eigen::VectorXd point_;
};

/// The bound that needs no evaluation: each term at its best.
template <Deferred = Build>
boolean_quadratic::Result bound_by_terms(const boolean_quadratic::Problem& problem) {
  boolean_quadratic::Result result;
  result.objective = 0;
  for (const auto& term : problem.objective) result.objective += std::max(0.0, term.coefficient);
  result.bound =
      result.objective * (1 + static_cast<double>(problem.objective.size()) * epsilon<double>);
  result.status = Status::time_limit;
  result.multipliers.setZero(std::ssize(problem.constraints));
  result.moments.setZero(problem.variables, problem.variables);
  return result;
}

template <Deferred = Build>
boolean_quadratic::Result descend_dual(const boolean_quadratic::Problem& problem, Budget& budget) {
  // An evaluation cannot be interrupted, so a long one starts only if it can end in time.
  const double seconds = 2e-9 * std::pow(problem.variables, 3);
  if (seconds > std::max(0.1, budget.remaining().time_limit.count()))
    return bound_by_terms(problem);
  return DualDescent<>(problem, budget).run();
}

RAVINE_DETAIL_COMPILED(boolean_quadratic::Result descend_dual(const boolean_quadratic::Problem&,
                                                              Budget&));

/// An evaluation cannot be interrupted, and at this size it takes about a minute.
inline void require_dual_size(int variables) {
  constexpr int most = 3000;
  if (variables <= most) return;
  throw std::length_error(concat("a dual bound is limited to ", most, " variables, got ", variables,
                                 "; bound a part of the problem, or its linear model"));
}

}  // namespace detail

namespace boolean_quadratic {

/// Shor's bound: the Lagrangian dual of the constraints and of x_i^2 = x_i, which equals the
/// semidefinite relaxation. The limit is 3000 variables.
template <std::same_as<double> Scalar = double>
Result dual_bound(const Problem& problem, const Options& options = {}) {
  detail::validate(problem);
  detail::require_dual_size(problem.variables);
  detail::Budget budget(options.stop);
  return detail::descend_dual(problem, budget);
}

}  // namespace boolean_quadratic
}  // namespace ravine
