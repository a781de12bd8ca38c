#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ravine/core/constraints.hpp>
#include <ravine/core/evaluator.hpp>
#include <vector>

namespace ravine::detail {

/// Turns constraints into terms of the objective: f + sum of w_i * (violation of constraint i).
/// With each w_i above its Lagrange multiplier the minimisers are exactly those of the constrained
/// problem.
template <Real Scalar, int Dim>
class Penalty {
 public:
  Penalty(const Constraints<Scalar, Dim>& constraints, const Vector<Scalar, Dim>& x0)
      : constraints_(&constraints), probe_(x0), sum_(x0), size_(1 + safe_norm(x0)) {
    require_non_negative(constraints.tolerance, "constraints.tolerance");
    for (const auto& c : constraints.inequalities) terms_.push_back({&c, false});
    for (const auto& c : constraints.equalities) terms_.push_back({&c, true});
    const auto missing = [](const auto& c) { return !c; };
    if (std::any_of(constraints.domain.begin(), constraints.domain.end(), missing) ||
        std::any_of(terms_.begin(), terms_.end(), [](const Term& t) { return !*t.function; })) {
      refuse("every constraint must hold a function, got an empty one");
    }
  }

  /// Fills in the penalised function, or only the violation while `seeks_feasibility`.
  bool evaluate(Evaluator<Scalar, Dim>& run, Point<Scalar, Dim>& point) {
    if (leaves_domain(run, point)) return !run.finished();
    sum_.value = 0;
    sum_.gradient.setZero();
    violation_ = {};
    noise_ = 0;
    for (Term& term : terms_) add(term, point.x);
    if (!run.evaluate(point, violation_)) return false;
    if (point.finite()) {
      if (point.gradient_norm > 0) objective_slope_ = point.gradient_norm;
      objective_noise_ = 16 * rounding_of_value(point.x, point.gradient);
      if (weight_ == 0) weight_ = 2 * objective_slope_;
    }
    if (seeks_feasibility && point.finite()) {
      point.value = sum_.value;
      point.gradient = sum_.gradient;
    } else {
      point.value += weight_ * sum_.value;
      point.gradient += weight_ * sum_.gradient;
    }
    point.gradient_norm = safe_norm(point.gradient);
    return true;
  }

  /// How the point last evaluated stands.
  [[nodiscard]] const Violation<Scalar>& violation() const { return violation_; }

  /// Raises the weights of the constraints that the point last evaluated breaks. False if none
  /// does.
  bool raise_weights() {
    bool raised = false;
    for (Term& term : terms_) {
      term.factor *= term.broken ? 10 : 1;
      raised = raised || term.broken;
    }
    return raised;
  }

  /// At the point last evaluated: the penalty's rounding error over that of f plus `allowed`.
  [[nodiscard]] Scalar noise_ratio(Scalar allowed) const {
    return weight_ * noise_ / (allowed + objective_noise_);
  }

  [[nodiscard]] Index count() const {
    return std::ssize(terms_) + std::ssize(constraints_->domain);
  }

  /// The weight of each constraint's subgradient in that of the point last evaluated.
  void write_pulls(Scalar* pulls) const {
    std::fill_n(pulls, count(), Scalar{0});
    if (outside_ >= 0) {
      pulls[std::ssize(terms_) + outside_] = outside_pull_;
    } else {
      for (const Term& term : terms_) *pulls++ = weight_ * term.pull;
    }
  }

  void lower_weights(Scalar factor) { weight_ /= factor; }

  bool seeks_feasibility = false;

 private:
  using Function = typename Constraints<Scalar, Dim>::Function;

  struct Term {
    const Function* function;
    bool equality;
    Scalar slope = 0;  // from the first point: it makes the term about a distance
    Scalar factor = 1;
    bool broken = false;
    Scalar pull = 0;
  };

  void call(const Function& function, const Vector<Scalar, Dim>& x) {
    probe_.gradient.setConstant(not_a_number<Scalar>);
    probe_.value = function(x, probe_.gradient);
    require_size(probe_.gradient.size(), x.size(), "a constraint's subgradient g");
    probe_.gradient_norm = safe_norm(probe_.gradient);
  }

  void add(Term& term, const Vector<Scalar, Dim>& x) {
    call(*term.function, x);
    if (!probe_.finite()) {
      violation_ = {infinity<Scalar>, false};
      sum_.value = not_a_number<Scalar>;
      return;
    }
    // Where c is flat, as at the centre of a ball, its value tells its slope at the boundary
    // better.
    if (term.slope == 0)
      term.slope = std::max(probe_.gradient_norm, std::abs(probe_.value) / size_);
    const Scalar weight = term.factor / (term.slope > 0 ? term.slope : 1);
    const Scalar amount = term.equality ? std::abs(probe_.value) : probe_.value;
    const Scalar length = safe_norm(x);
    const Scalar rounding = 16 * rounding_of_value(x, probe_.gradient);
    const Scalar size = std::max(term.slope, probe_.gradient_norm) * (1 + length);
    const Scalar allowed = constraints_->tolerance * std::min(size, Scalar{1}) + rounding;
    term.broken = amount > allowed;
    if (amount >= -allowed) noise_ += weight * rounding;
    // Far out, rounding can hide any violation, and so the point shows nothing about feasibility.
    const bool hidden = amount >= -rounding && length * std::sqrt(epsilon<Scalar>) > 100 * size_;
    violation_ = {std::max({violation_.amount, amount, hidden ? rounding : 0}),
                  violation_.tolerated && !term.broken && !hidden};
    term.pull = amount <= 0 ? 0 : std::copysign(weight, probe_.value);
    if (amount <= 0) return;
    sum_.value += weight * amount;
    sum_.gradient += term.pull * probe_.gradient;
  }

  /// Outside f's domain the thesis follows the most violated constraint. The value given there only
  /// has to be worse than the best one, and the gradient is scaled to the size of f's.
  bool leaves_domain(Evaluator<Scalar, Dim>& run, Point<Scalar, Dim>& point) {
    Scalar worst = 0;
    outside_ = -1;
    outside_pull_ = 1;
    for (const Function& function : constraints_->domain) {
      call(function, point.x);
      if (probe_.value <= worst || std::isnan(worst)) continue;
      worst = probe_.value;
      outside_ = &function - constraints_->domain.data();
      point.gradient = probe_.gradient;
      point.gradient_norm = probe_.gradient_norm;
    }
    point.surrogate = worst != 0 && run.has_value();
    if (worst == 0) return false;
    violation_ = {worst, false};
    run.note_outside(point.x, worst);
    point.value = worst;
    if (point.surrogate && point.gradient_norm > 0) {
      const Scalar slope = seeks_feasibility ? 1 : objective_slope_;
      outside_pull_ = slope / point.gradient_norm;
      point.value *= outside_pull_;
      point.gradient *= outside_pull_;
      point.gradient_norm = slope;
    }
    return true;
  }

  const Constraints<Scalar, Dim>* constraints_;
  std::vector<Term> terms_;
  Point<Scalar, Dim> probe_;
  Point<Scalar, Dim> sum_;
  Violation<Scalar> violation_;
  Scalar size_;  // of the start
  Scalar noise_ = 0;
  Scalar objective_noise_ = 0;
  Scalar objective_slope_ = 1;
  Scalar weight_ = 0;
  Index outside_ = -1;  // the constraint of the domain that the last point broke most
  Scalar outside_pull_ = 0;
};

}  // namespace ravine::detail
