#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/solvers/constrained/penalty.hpp>
#include <ravine/solvers/constrained/subproblem.hpp>
#include <utility>

namespace ravine::detail {

/// Sequential quadratic programming with damped BFGS updates and an l1 line search. It claims
/// nothing. It evaluates the Lagrangian, whose cuts let the judge certify its answer, and it gives
/// up when the line searches look like kinks.
template <Real Scalar, int Dim>
class Sqp {
 public:
  Sqp(Merit<Scalar, Dim>& f, Penalty<Scalar, Dim>& penalty, Point<Scalar, Dim>& point,
      Scalar accuracy)
      : f_(&f),
        penalty_(&penalty),
        memory_(&penalty.memory()),
        point_(&point),
        lagrangian_(point),
        here_{point, Vector<Scalar>(penalty.rows().count())},
        trial_(here_),
        subproblem_(penalty.rows(), f.bounds(), point.x.size()),
        step_(point.x),
        z_(point.x.size()),
        y_(point.x.size()),
        accuracy_(accuracy) {}

  Sqp(const Sqp&) = delete;
  Sqp& operator=(const Sqp&) = delete;

  ~Sqp() {
    penalty_->record = nullptr;
    penalty_->stiffness.reset();
  }

  /// Its matrices hold n numbers for each variable and each row.
  static bool fits(Index n, Index rows) {
    return static_cast<double>(n) * static_cast<double>(n + rows) <= 1e7;
  }

  /// Moves the point. Only with `may_doubt` does it report a possible saddle.
  Arrival solve(bool may_doubt) {
    auto& run = f_->run();
    penalty_->record = &trial_;
    f_->evaluate(*point_);
    if (run.finished() || !point_->finite()) return Arrival::failed;
    std::swap(here_, trial_);
    f_->units().choose(here_.objective);
    first_ = here_.objective.value;
    if (penalty_->is_dead_end()) return Arrival::doubtful;
    const Scalar size = f_->units().size(point_->x);
    if (memory_->factor.size() == 0) reset();
    may_be_saddle_ = !memory_->has_curvature;
    penalty_->stiffness = 0;
    const Index n = point_->x.size();
    while (!memory_->has_given_up() && subproblem_.steps() < 50'000 + 50 * n &&
           run.next_iteration()) {
      if (!(aim() && search())) {
        if (run.finished() || is_near() || !memory_->has_curvature) break;
        memory_->trouble += 30;
        reset();
        continue;
      }
      update();
      std::swap(here_, trial_);
      point_->x = here_.objective.x;
      if (run.stops_after_move(safe_norm(step_)) || has_arrived()) break;
      const Scalar reached = f_->units().size(point_->x);
      if (size < epsilon<Scalar> * reached && !penalty_->holds()) return Arrival::failed;
      if (reached > horizon(size)) return Arrival::unbounded;
    }
    if (may_doubt && may_be_saddle_ && !subproblem_.is_vertex() && !memory_->has_given_up())
      return Arrival::doubtful;
    return is_near() ? Arrival::solved : Arrival::failed;
  }

 private:
  [[nodiscard]] bool is_near() const { return fall_ <= std::sqrt(accuracy_) * scale(); }
  [[nodiscard]] Scalar scale() const { return scale_of_values(first_, here_.objective.value); }

  void reset() {
    const Units<Scalar, Dim>& units = f_->units();
    const Scalar slope = safe_norm(here_.objective.gradient.cwiseProduct(units.shape()));
    const Scalar length = units.first_length(here_.objective, static_cast<Scalar>(0.05));
    const Scalar root = std::sqrt(length / slope);
    memory_->factor.setZero(step_.size(), step_.size());
    memory_->factor.diagonal() = (std::isnormal(root) ? root : 1) * units.shape();
    memory_->has_curvature = false;
  }

  /// Solves for a step, and makes its multipliers those of the Lagrangian.
  bool aim() {
    reach_ = 2 * std::max(safe_norm(point_->x), safe_norm(point_->x - f_->units().origin()));
    reach_ = std::max(reach_, Scalar{1});
    subproblem_.linearize(here_, memory_->factor, reach_);
    if (!subproblem_.solve(f_->run().deadline())) return false;
    for (Index j = 0; auto& term : memory_->terms) {
      term.multiplier = subproblem_.multiplier(j++);
      const Scalar least = static_cast<Scalar>(1.2) * std::abs(term.multiplier);
      term.caution = std::max(least, (term.caution + least) / 2);  // Powell's rule
    }
    z_ = subproblem_.point();
    transform(z_, step_);
    return std::isfinite(safe_norm(step_));
  }

  template <class Z>
  void transform(const Z& z, Vector<Scalar, Dim>& step) const {
    for (Index i = 0; i < step.size(); ++i) step[i] = memory_->factor.col(i).dot(z);
  }

  template <std::invocable<Index> Value>
  [[nodiscard]] Scalar violation(Value value) const {
    Scalar sum = 0;
    for (Index j = 0; j < penalty_->rows().count(); ++j) {
      sum += memory_->terms[j].caution * std::max(Scalar{0}, penalty_->rows()[j].excess(value(j)));
    }
    return sum;
  }

  [[nodiscard]] Scalar merit(const Linearization<Scalar, Dim>& at) const {
    return at.objective.value + violation([&](Index j) { return at.values[j]; });
  }

  /// The merit after a share of the last solution's step; NaN where it has none.
  Scalar merit_after(const Vector<Scalar, Dim>& step, Scalar share) {
    auto& x = lagrangian_.x;
    x = point_->x + share * step;
    if (const Box<Scalar, Dim>* box = f_->bounds()) {
      clamp(x, *box);
      for (Index i = 0; share == 1 && i < x.size(); ++i) {
        const Scalar multiplier = subproblem_.multiplier(penalty_->rows().count() + i);
        if (multiplier != 0) x[i] = multiplier > 0 ? box->upper[i] : box->lower[i];
      }
    }
    f_->evaluate(lagrangian_);
    const bool is_usable = lagrangian_.finite() && !penalty_->is_dead_end();
    if (!is_usable || f_->run().finished()) return not_a_number<Scalar>;
    // A concave f can outrun any weight, so only so much of its fall below the tangent counts.
    const Scalar tangent = here_.objective.value + here_.objective.gradient.dot(x - point_->x);
    const Scalar windfall = tangent - trial_.objective.value;
    return merit(trial_) + std::max(Scalar{0}, windfall - 10 * share * promise_);
  }

  /// A whole step along a curved constraint leaves it, and the merit may rise though the step is
  /// good. A second solve with the rows' true values bends it back.
  Scalar merit_after_correction() {
    for (Index j = 0; j < penalty_->rows().count(); ++j)
      subproblem_.shift(j, trial_.values[j] - here_.gradients[j].dot(step_.data()));
    if (!subproblem_.solve(f_->run().deadline())) return not_a_number<Scalar>;
    y_ = subproblem_.point() - z_;
    if (!(y_.norm() > 0 && y_.norm() < z_.norm())) return not_a_number<Scalar>;
    y_ += z_;
    transform(y_, lagrangian_.gradient);
    return merit_after(lagrangian_.gradient, 1);
  }

  bool search() {
    const Scalar start = merit(here_);
    const Scalar promise =
        start - here_.objective.value - here_.objective.gradient.dot(step_) -
        violation([&](Index j) { return here_.values[j] + here_.gradients[j].dot(step_.data()); });
    Scalar noise =
        std::abs(start) * epsilon<Scalar> + rounding_of_value(point_->x, here_.objective.gradient);
    for (Index j = 0; j < penalty_->rows().count(); ++j) {
      noise += memory_->terms[j].caution * epsilon<Scalar> *
               here_.gradients[j].magnitude(point_->x.data());
    }
    noise = 16 * (noise + epsilon<Scalar> * scale());
    promise_ = std::max(promise, noise);
    idle_ = promise <= noise ? idle_ + 1 : 0;
    if (idle_ > 5 + step_.size() / 3) return false;  // many variables converge only linearly
    Scalar share = std::min(Scalar{1}, 5 * reach_ / safe_norm(step_));
    Scalar last_bend = 0;
    for (int trials = 0, rises = 0; trials < 12 && !f_->run().finished(); ++trials) {
      const Scalar ceiling = start + noise - share * promise / 1000;
      const Scalar value = merit_after(step_, share);
      const bool bent = value > ceiling && share == 1 &&
                        trial_.objective.value + (start - here_.objective.value) < value &&
                        merit_after_correction() <= ceiling;
      const Scalar bend = (value - start + share * promise) / square(share);
      if (value <= ceiling || bent) {
        if (bent) z_ = y_;
        z_ *= share;
        step_ = lagrangian_.x - point_->x;
        note_trouble(rises, std::abs(bend - last_bend) < last_bend / 3,
                     (start - merit(trial_)) / noise);
        return true;
      }
      // The edge of f's domain is no kink. It is often a bound, which half the step stays clear of.
      if (std::isnan(value)) {
        share /= trials < 2 ? 2 : 10;
        continue;
      }
      ++rises;
      last_bend = bend;
      const Scalar parabola = share * promise / (2 * (value - start + share * promise));
      share *= parabola > static_cast<Scalar>(0.1) ? std::min(parabola, Scalar{0.5})
                                                   : static_cast<Scalar>(0.1);
    }
    return false;
  }

  /// After a search with so many failed trials, and this gain in units of rounding. Two trials on
  /// one parabola show a curve and no kink, as on a long step along a sphere.
  void note_trouble(int rises, bool is_parabola, Scalar gain) {
    int change = is_parabola && gain > 1000 ? -2 : std::min(8 * rises - 5, 10);
    // Or steps to and fro across a kink could go on for ever.
    if (gain < 8) change = std::max(change, idle_ == 0 && gain <= 0 ? 1 : 0);
    memory_->trouble = std::max(0, memory_->trouble + change);
  }

  /// BFGS in product form. In the transformed space the Hessian is I, and the step z.
  void update() {
    auto& change = lagrangian_.x;  // of the Lagrangian's gradient
    change = trial_.objective.gradient - here_.objective.gradient;
    for (Index j = 0; j < penalty_->rows().count(); ++j) {
      const Scalar multiplier = memory_->terms[j].multiplier;
      if (multiplier == 0) continue;
      trial_.gradients[j].add_to(change.data(), multiplier);
      here_.gradients[j].add_to(change.data(), -multiplier);
    }
    auto& factor = memory_->factor;
    y_.setZero();
    for (Index i = 0; i < y_.size(); ++i) y_ += change[i] * factor.col(i);
    const Scalar length = safe_norm(z_);
    if (!std::isnormal(length)) return;
    if (idle_ == 0) may_be_saddle_ = z_.dot(y_) < 0;
    z_ /= length;
    y_ /= length;
    if (!memory_->has_curvature) {
      // Until f has shown some curvature, all steps grow alike, so a linear program ends soon.
      const Scalar growth = 1 / std::clamp(y_.norm(), static_cast<Scalar>(0.1), Scalar{100});
      factor *= std::sqrt(growth);
      if (y_.norm() < static_cast<Scalar>(0.1)) return;
      y_ *= growth;
      memory_->has_curvature = true;
    }
    constexpr auto least = static_cast<Scalar>(0.2);  // Powell's damping
    if (const Scalar curvature = z_.dot(y_); curvature < least)
      y_ = z_ + (1 - least) / (1 - curvature) * (y_ - z_);
    const Scalar curvature = z_.dot(y_);
    y_ = y_ / curvature - z_ / std::sqrt(curvature);
    for (Index i = 0; i < y_.size(); ++i) factor.col(i) -= factor.col(i).dot(z_) * y_;
  }

  /// Whether the Lagrangian's own cut would do as a certificate.
  bool has_arrived() {
    lagrangian_.x = point_->x;
    const Scalar radius = std::max({Scalar{1}, safe_norm(point_->x), reach_ / 2});
    fall_ = projected_gradient_norm(lagrangian_, f_->bounds()) * radius +
            penalty_->complementarity() + 2 * (merit(here_) - here_.objective.value);
    if (fall_ < least_fall_ / 2) {
      least_fall_ = fall_;
      idle_ = 0;
    }
    if (is_near()) penalty_->adopt_size();
    return fall_ <= accuracy_ * scale() / 10 && penalty_->violation.tolerated;
  }

  Merit<Scalar, Dim>* f_;
  Penalty<Scalar, Dim>* penalty_;
  ConstraintMemory<Scalar>* memory_;
  Point<Scalar, Dim>* point_;
  Point<Scalar, Dim> lagrangian_;
  Linearization<Scalar, Dim> here_;
  Linearization<Scalar, Dim> trial_;
  Subproblem<Scalar, Dim> subproblem_;
  Vector<Scalar, Dim> step_;
  Vector<Scalar> z_;
  Vector<Scalar> y_;
  Scalar accuracy_;
  Scalar first_ = 0;
  Scalar reach_ = 0;
  Scalar promise_ = 0;              // of the present step, or the rounding if that is more
  Scalar fall_ = infinity<Scalar>;  // what the last point's cut allows
  Scalar least_fall_ = infinity<Scalar>;
  bool may_be_saddle_ = false;  // it has not moved, or its last step curved down
  int idle_ = 0;                // steps in a row that promised no more than rounding
};

}  // namespace ravine::detail
