#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <ravine/core/evaluator.hpp>
#include <ravine/core/units.hpp>
#include <ravine/line_search/move.hpp>
#include <ravine/solvers/nonsmooth/box_extension.hpp>
#include <ravine/solvers/nonsmooth/certifier.hpp>

namespace ravine::detail {

/// Who keeps f's arguments in the box: the merit function, or a method that does not leave it.
enum class BoxKeeper { merit, method };

/// General constraints, as terms of the objective. The interface keeps their code out of a program
/// that has none.
template <Real Scalar, int Dim>
class ConstraintTerms {
 public:
  /// False if the run has finished.
  virtual bool evaluate(Evaluator<Scalar, Dim>& run, Point<Scalar, Dim>& point) = 0;
  /// The weight of each constraint's subgradient in that of the point last evaluated.
  [[nodiscard]] virtual const Indexed<Scalar>& pulls() const = 0;
  virtual ~ConstraintTerms() = default;

  /// How the point last evaluated stands.
  Violation<Scalar> violation;
  /// The function is then the violation alone.
  bool seeks_feasibility = false;
};

/// The function that a nonsmooth method sees: the user's, with the box and the constraints folded
/// in, so that the method itself is unconstrained. It keeps the record of that function.
template <Real Scalar, int Dim>
class Merit {
 public:
  Merit(Evaluator<Scalar, Dim>& run, const Task<Scalar, Dim>& task, Units<Scalar, Dim> units,
        BoxKeeper keeper = BoxKeeper::merit)
      : run_(&run), bounds_(task.box), units_(std::move(units)), best_x_(units_.origin()) {
    run.recalls_best = true;
    if (task.box != nullptr && keeper == BoxKeeper::merit) box_.emplace(*task.box);
  }

  void attach(ConstraintTerms<Scalar, Dim>& terms) { penalty_ = &terms; }

  /// From now on, each call's cut is kept for a certificate.
  void keep_cuts(const Task<Scalar, Dim>& task) {
    certifier_.emplace(*run_, task, units_, pulls().count());
  }

  /// False if the run has finished, or if this point ends the search (see `arrived`).
  bool evaluate(Point<Scalar, Dim>& point) {
    Point<Scalar, Dim>& inside = box_ ? box_->project(point.x) : point;
    const bool had_value = run_->has_value();
    if (!(penalty_ != nullptr ? penalty_->evaluate(*run_, inside) : run_->evaluate(inside)))
      return false;
    point.surrogate = inside.surrogate;
    point.sensitivity = inside.sensitivity = units_.sensitivity(inside);
    if (inside.finite()) remember(inside);
    if (inside.surrogate) inside.value += best_;
    if (std::isnan(first_) && inside.finite()) first_ = inside.value;
    stationarity_ = projected_gradient_norm(inside, bounds_);
    arrived_ = stationarity_ <= run_->stop().gradient_tolerance && inside.finite() &&
               !inside.surrogate && inside.value <= best_ + noise(inside);
    if (box_) box_->extend(point);
    if (penalty_ != nullptr && penalty_->seeks_feasibility) {
      arrived_ = arrived_ || penalty_->violation.tolerated || had_value != run_->has_value();
    }
    return !arrived_;
  }

  /// Whether the last point was the best and stationary, or the feasible point that was sought.
  [[nodiscard]] bool arrived() const { return arrived_; }
  [[nodiscard]] Scalar stationarity() const { return stationarity_; }

  [[nodiscard]] Scalar scale() const { return scale_of_values(top(), best_); }

  /// A thousandth of the gain is nearer, for a function with small values, to what 1 is for others.
  [[nodiscard]] Scalar fine_scale() const {
    return fine_scale_of_values(best_ + (top() - best_) / 1000, best_, best_x_.size());
  }

  /// The least change in value that x can bring about.
  [[nodiscard]] Scalar resolution(const Point<Scalar, Dim>& point) const {
    return epsilon<Scalar> * (fine_scale() + std::abs(point.value) + point.sensitivity);
  }

  /// The difference in value below which rounding may be the cause.
  [[nodiscard]] Scalar noise(const Point<Scalar, Dim>& point) const {
    return 16 * epsilon<Scalar> * (scale() + std::abs(point.value) + point.sensitivity);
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
    Scalar size = 1;
    for (Index i = 0; i < point.x.size(); ++i) size = std::max(size, std::abs(run_->best_x()[i]));
    for (const Scalar share : {std::sqrt(std::sqrt(epsilon<Scalar>)), std::sqrt(epsilon<Scalar>),
                               1000 * epsilon<Scalar>}) {
      copy_to(point.x, run_->best_x());
      if (!box.snap(point.x, share * size)) return;
      evaluate(point);
    }
  }

  /// Call when the constraints' terms have changed. The cuts hold whatever those were.
  void reset_record() { best_ = infinity<Scalar>; }

  /// The gain counts from the best value on. Returns what it was, which add_gain() can put back.
  Scalar forget_gain() { return std::exchange(first_, best_) - best_; }
  void add_gain(Scalar gain) { first_ += gain; }

  /// Call when the function has changed.
  void forget_record() {
    reset_record();
    ++epoch_;
    first_ = not_a_number<Scalar>;
    if (certifier_) certifier_->clear();
    is_objective_ = run_->has_value() && !(penalty_ != nullptr && penalty_->seeks_feasibility);
  }

  [[nodiscard]] bool has_fallen_to(Scalar value) const { return value < first_; }
  [[nodiscard]] Scalar best_value() const { return best_; }
  [[nodiscard]] Scalar best_noise() const { return best_noise_; }
  [[nodiscard]] const Vector<Scalar, Dim>& best_x() const { return best_x_; }
  [[nodiscard]] const Box<Scalar, Dim>* bounds() const { return bounds_; }
  Evaluator<Scalar, Dim>& run() { return *run_; }
  Units<Scalar, Dim>& units() { return units_; }
  Certifier<Scalar, Dim>* certifier() { return certifier_ ? &*certifier_ : nullptr; }
  [[nodiscard]] std::int64_t calls() const { return calls_; }
  /// Counts the changes of the function.
  [[nodiscard]] int epoch() const { return epoch_; }
  [[nodiscard]] const Indexed<Scalar>& pulls() const {
    return penalty_ != nullptr ? penalty_->pulls() : no_pulls_;
  }
  [[nodiscard]] Scalar radius(const Vector<Scalar, Dim>& x) const {
    return units_.radius(x, is_convex());
  }
  [[nodiscard]] bool has_terms() const { return penalty_ != nullptr; }
  [[nodiscard]] bool is_convex() const { return run_->is_convex(); }
  /// Whether the best point breaks no constraint.
  [[nodiscard]] bool best_is_feasible() const { return best_is_feasible_; }
  /// False while the function is only a violation.
  [[nodiscard]] bool is_objective() const { return is_objective_; }

  /// The norm of g where a method has met kinks. One like it is no sign of a smooth minimum.
  Scalar kink_slope = infinity<Scalar>;

  /// For a mean cut. Where f is far larger than x, any slope would pass within the size of x.
  Scalar least_radius = 0;

  /// What the runs on similar problems have learnt, if anything. Never with general constraints.
  const Frame<Scalar>* frame = nullptr;

 private:
  /// The first value, which gives the gain. A start at a minimum of 0 leaves only the rises.
  [[nodiscard]] Scalar top() const { return first_ == 0 && best_ == 0 ? highest_ : first_; }

  void remember(const Point<Scalar, Dim>& point) {
    const bool is_best = !point.surrogate && point.value < best_;
    const Scalar rounding = 8 * epsilon<Scalar> * (std::abs(point.value) + point.sensitivity);
    if (is_best) {
      best_ = point.value;
      copy_to(best_x_, point.x);
      best_noise_ = 2 * rounding;
      best_is_feasible_ = penalty_ == nullptr || penalty_->violation.tolerated;
    }
    highest_ = std::max(highest_, point.value);
    ++calls_;
    if (penalty_ != nullptr) run_->hear(point.gradient);
    if (!certifier_) return;
    Scalar* pulls = certifier_->add(point, rounding, best_x_, best_);
    if (penalty_ != nullptr) std::copy(penalty_->pulls().begin(), penalty_->pulls().end(), pulls);
  }

  Evaluator<Scalar, Dim>* run_;
  const Box<Scalar, Dim>* bounds_;
  std::optional<BoxExtension<Scalar, Dim>> box_;
  ConstraintTerms<Scalar, Dim>* penalty_ = nullptr;
  Units<Scalar, Dim> units_;
  Vector<Scalar, Dim> best_x_;
  std::optional<Certifier<Scalar, Dim>> certifier_;
  Indexed<Scalar> no_pulls_;
  std::int64_t calls_ = 0;
  int epoch_ = 0;
  Scalar best_ = infinity<Scalar>;
  Scalar best_noise_ = 0;
  Scalar highest_ = 0;
  Scalar first_ = not_a_number<Scalar>;
  Scalar stationarity_ = not_a_number<Scalar>;
  bool arrived_ = false;
  bool best_is_feasible_ = false;
  bool is_objective_ = true;
};

/// Shows a step to the run, which learns from it whether f is convex.
template <Real Scalar, int Dim>
Chord<Scalar> note_chord(Merit<Scalar, Dim>& f, const Point<Scalar, Dim>& from,
                         const Point<Scalar, Dim>& to) {
  const Chord<Scalar> chord = chord_between(from, to);
  f.run().note_step(chord.rise, chord.first_fall, chord.last_fall, f.noise(from));
  return chord;
}

}  // namespace ravine::detail
