#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <ravine/core/evaluator.hpp>
#include <ravine/solvers/nonsmooth/box_extension.hpp>
#include <ravine/solvers/nonsmooth/penalty.hpp>

namespace ravine::detail {

/// Who keeps f's arguments in the box: the merit function, or a method that does not leave it.
enum class BoxKeeper { merit, method };

/// The function that a nonsmooth method sees: the user's, with the box and the constraints folded
/// in, so that the method itself is unconstrained. It keeps the record of that function.
template <Real Scalar, int Dim>
class Merit {
 public:
  Merit(Evaluator<Scalar, Dim>& run, const Task<Scalar, Dim>& task, const Vector<Scalar, Dim>& x0,
        BoxKeeper keeper = BoxKeeper::merit)
      : run_(&run), bounds_(task.box), best_x_(x0), least_size_(x0.cwiseAbs().cwiseMin(Scalar{1})) {
    if (task.box != nullptr && keeper == BoxKeeper::merit) box_.emplace(*task.box);
    if (task.constraints != nullptr) penalty_.emplace(*task.constraints, x0);
  }

  /// False if the run has finished, or if this point ends the search (see `arrived`).
  bool evaluate(Point<Scalar, Dim>& point) {
    Point<Scalar, Dim>& inside = box_ ? box_->project(point.x) : point;
    const bool had_value = run_->has_value();
    if (!(penalty_ ? penalty_->evaluate(*run_, inside) : run_->evaluate(inside))) return false;
    point.surrogate = inside.surrogate;
    if (inside.surrogate) {
      inside.value += best_;
    } else if (inside.finite() && inside.value < best_) {
      best_ = inside.value;
      best_x_ = inside.x;
    }
    if (std::isnan(first_) && inside.finite()) first_ = inside.value;
    stationarity_ = projected_gradient_norm(inside, bounds_);
    arrived_ = stationarity_ <= run_->stop().gradient_tolerance && inside.finite() &&
               !inside.surrogate && inside.value <= best_ + noise(inside);
    if (box_) box_->extend(point);
    if (penalty_ && penalty_->seeks_feasibility) {
      arrived_ = arrived_ || penalty_->violation().tolerated || had_value != run_->has_value();
    }
    return !arrived_;
  }

  /// Whether the last point was the best and stationary, or the feasible point that was sought.
  [[nodiscard]] bool arrived() const { return arrived_; }
  [[nodiscard]] Scalar stationarity() const { return stationarity_; }

  [[nodiscard]] Scalar scale() const { return scale_of_values(first_, best_); }

  /// The difference in value below which rounding may be the cause.
  [[nodiscard]] Scalar noise(const Point<Scalar, Dim>& point) const {
    // Near zero x has digits to spare, but f may well add it to numbers of the size of the start.
    const Scalar through_x =
        point.x.cwiseAbs().cwiseMax(least_size_).dot(point.gradient.cwiseAbs());
    return 16 * epsilon<Scalar> * (scale() + std::abs(point.value) + through_x);
  }

  /// Adapts the box's weights when that is due. If true, the current point needs evaluating again.
  bool retune() {
    if (!box_ || !box_->wants_retuning()) return false;
    box_->retune();
    return true;
  }

  /// Tries the best point with the variables that are almost on a bound put exactly on it.
  void land_on_bounds(Point<Scalar, Dim>& point) {
    if (!box_) return;
    const BoxExtension<Scalar, Dim>& box = *box_;
    const Scalar size = std::max(Scalar{1}, run_->best_x().cwiseAbs().maxCoeff());
    for (const Scalar share : {std::sqrt(epsilon<Scalar>), 1000 * epsilon<Scalar>}) {
      point.x = run_->best_x();
      if (!box.snap(point.x, share * size)) return;
      evaluate(point);
    }
  }

  /// Call when the function has changed.
  void forget_record() {
    best_ = infinity<Scalar>;
    first_ = not_a_number<Scalar>;
  }

  [[nodiscard]] Scalar best_value() const { return best_; }
  [[nodiscard]] const Vector<Scalar, Dim>& best_x() const { return best_x_; }
  [[nodiscard]] const Box<Scalar, Dim>* bounds() const { return bounds_; }
  Evaluator<Scalar, Dim>& run() { return *run_; }
  Penalty<Scalar, Dim>* penalty() { return penalty_ ? &*penalty_ : nullptr; }

 private:
  Evaluator<Scalar, Dim>* run_;
  const Box<Scalar, Dim>* bounds_;
  std::optional<BoxExtension<Scalar, Dim>> box_;
  std::optional<Penalty<Scalar, Dim>> penalty_;
  Vector<Scalar, Dim> best_x_;
  Vector<Scalar, Dim> least_size_;
  Scalar best_ = infinity<Scalar>;
  Scalar first_ = not_a_number<Scalar>;
  Scalar stationarity_ = not_a_number<Scalar>;
  bool arrived_ = false;
};

}  // namespace ravine::detail
