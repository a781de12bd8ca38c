#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/stationarity.hpp>
#include <ravine/solvers/nonsmooth/merit.hpp>

namespace ravine::detail {

template <Real Scalar>
struct Verdict {
  Status status;
  Evidence evidence = Evidence::none;
  Scalar measure = not_a_number<Scalar>;
};

/// Decides whether a self-tuning method may claim convergence: on a certificate where the cuts are
/// kept, and otherwise on a small gradient. `stalled` means that there is no evidence yet.
template <Real Scalar, int Dim>
class Judge {
 public:
  Judge(Merit<Scalar, Dim>& f, const Vector<Scalar, Dim>& origin, Scalar accuracy)
      : f_(&f), probe_(origin), origin_(origin), base_(origin), accuracy_(accuracy) {}

  /// Values closer than this count as the same.
  [[nodiscard]] Scalar tolerance(const Point<Scalar, Dim>& point) const {
    return accuracy_ * f_->scale() + 4 * f_->noise(point);
  }

  /// Whether a step that promised this much is too fine to matter. Short steps above the best value
  /// are a collapse, from which the method may yet recover.
  [[nodiscard]] bool is_fine(const Point<Scalar, Dim>& point, Scalar promise) const {
    return promise <= polish_of(accuracy_) * f_->scale() + f_->noise(point) / 16 &&
           point.value <= f_->best_value() + tolerance(point);
  }

  /// Whether it is worth asking for a verdict once the steps are fine.
  [[nodiscard]] bool may_end(const Point<Scalar, Dim>& point) const {
    return f_->certifier() != nullptr || has_small_gradient(point);
  }

  /// The gain that counts as progress. A method that cannot certify a kink could otherwise crawl
  /// along one for ever.
  [[nodiscard]] Scalar least_gain(Scalar otherwise) const {
    return f_->certifier() != nullptr ? otherwise
                                      : std::max(otherwise, 10 * accuracy_ * f_->scale());
  }

  /// During a pass: whether there is a certificate. With few variables more digits cost few calls,
  /// and so it waits for up to five.
  bool is_certain() {
    const Scalar size = std::min(static_cast<Scalar>(origin_.size()) / 50, Scalar{1});
    const Scalar share = size * size * size;
    const Scalar wanted = share * accuracy_ * f_->fine_scale();
    return certain_ = f_->certifier() != nullptr && f_->best_is_feasible() &&
                      f_->certifier()->is_ripe(wanted) && proves(wanted);
  }

  /// After a pass that ended at this point.
  Verdict<Scalar> conclude(const Point<Scalar, Dim>& point) {
    const bool certain = std::exchange(certain_, false);
    if (f_->certifier() == nullptr) {
      if (!is_fine(point, 0) || !has_small_gradient(point)) return {Status::stalled};
      return confirm({Status::converged, Evidence::small_gradient,
                      projected_gradient_norm(point, f_->bounds())});
    }
    // Only now that the steps can gain no more does rounding excuse anything.
    const Scalar noise = f_->certifier()->noise_near(f_->best_value());
    const Scalar wanted = (accuracy_ + 16 * epsilon<Scalar>)*f_->scale();
    if (!certain && !proves(wanted + 2 * noise) &&
        !(noise > wanted / 4 && proves(wanted + 10 * noise)))
      return {Status::stalled};
    const Scalar fall = f_->certifier()->fall();
    return confirm({Status::converged, Evidence::certificate, fall > 0 ? fall / f_->scale() : 0});
  }

  /// After a call that ended the search.
  Verdict<Scalar> stopped() {
    if (!f_->arrived()) return {Status::stalled};  // the evaluator's own status stands
    return confirm({Status::converged, Evidence::small_gradient, f_->stationarity()});
  }

 private:
  [[nodiscard]] bool has_small_gradient(const Point<Scalar, Dim>& point) const {
    return possible_fall(point, origin_, f_->bounds()) <= std::sqrt(accuracy_) * f_->scale();
  }

  bool proves(Scalar tolerance) {
    const auto call = [this](const Vector<Scalar, Dim>& y) {
      probe_.x = y;
      f_->evaluate(probe_);
      return !f_->run().finished();
    };
    return f_->certifier()->proves(f_->best_x(), f_->best_value(), tolerance,
                                   typename Certifier<Scalar, Dim>::Call(call));
  }

  /// Subgradients cannot speak for an entry that has always been zero, so f is asked. If it falls
  /// while the entries stay zero, the gradient is wrong.
  Verdict<Scalar> confirm(const Verdict<Scalar>& verdict) {
    const Index count = f_->silent().count();
    if (count == 0 || f_->calls() <= 1 || !f_->is_objective()) return verdict;
    base_ = f_->best_x();
    const Scalar before = f_->best_value();
    const Scalar least = std::max(accuracy_, std::sqrt(epsilon<Scalar>)) * f_->scale();
    // A parabola with room to fall by `least` does so over a step of its root.
    const Scalar step = std::clamp(std::sqrt(least), std::sqrt(std::sqrt(epsilon<Scalar>)),
                                   static_cast<Scalar>(0.1));
    for (const Scalar signed_step : {step, -step}) {
      Scalar fall = before - value_after(signed_step, 0, count);
      if (f_->run().finished()) return {Status::stalled};
      if (!(fall > least + 4 * f_->noise(probe_))) continue;
      Index first = 0;
      for (Index size = count; size > 1 && f_->silent().count() == count;) {
        const Scalar part = before - value_after(signed_step, first, size / 2);
        const bool in_front = part >= fall / 2;
        fall = in_front ? part : fall - part;
        first += in_front ? 0 : size / 2;
        size = in_front ? size / 2 : size - size / 2;
      }
      if (f_->silent().count() < count)
        return {Status::stalled};  // a saddle, which it has now left
      f_->run().blame(f_->silent()[first]);
      return {Status::inconsistent_gradient};
    }
    return verdict;
  }

  /// f after some of the silent variables have moved, by unequal steps so that they do not cancel.
  Scalar value_after(Scalar step, Index first, Index count) {
    probe_.x = base_;
    for (Index k = first; k < first + count && k < f_->silent().count(); ++k) {
      const Index i = f_->silent()[k];
      probe_.x[i] += step * (1 + static_cast<Scalar>(k * 5 % 13) / 13) *
                     std::max(Scalar{1}, std::abs(base_[i]));
    }
    if (f_->bounds() != nullptr) clamp(probe_.x, *f_->bounds());
    f_->run().ties_win = false;  // a variable that f does not use stays where it was
    f_->evaluate(probe_);
    f_->run().ties_win = true;
    return probe_.value;
  }

  Merit<Scalar, Dim>* f_;
  Point<Scalar, Dim> probe_;
  Vector<Scalar, Dim> origin_;
  Vector<Scalar, Dim> base_;
  Scalar accuracy_;
  bool certain_ = false;
};

}  // namespace ravine::detail
