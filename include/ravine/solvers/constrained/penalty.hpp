#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/solvers/constrained/memory.hpp>
#include <ravine/solvers/constrained/rows.hpp>
#include <ravine/solvers/nonsmooth/merit.hpp>

namespace ravine::detail {

/// How a smooth method ended.
enum class Arrival {
  failed,
  solved,      ///< or nearly so
  doubtful,    ///< perhaps on a saddle, or where a broken row is flat
  unbounded,   ///< beyond the horizon, with the rows holding to rounding
  infeasible,  ///< where the pulls of broken rows cancel
};

/// Turns constraints into terms of the objective. The exact penalty is f + the sum of w_j times the
/// violation of row j: with each w_j above its multiplier, the minimisers are exactly those of the
/// constrained problem. With a `stiffness` it is the augmented Lagrangian instead.
template <Real Scalar, int Dim>
class Penalty final : public ConstraintTerms<Scalar, Dim> {
 public:
  Penalty(const Constraints<Scalar, Dim>& constraints, const Vector<Scalar, Dim>& x0,
          ConstraintMemory<Scalar>& memory)
      : constraints_(&constraints),
        memory_(&memory),
        rows_(constraints, x0),
        sum_(x0),
        pulls_(rows_.count() + std::ssize(constraints.domain)),
        broken_(rows_.count()),
        size_(1 + safe_norm(x0)) {
    if (memory.terms.count() != rows_.count()) memory = {.terms = Indexed<Term>(rows_.count())};
  }

  /// Fills in the penalised function, or only the violation while `seeks_feasibility`.
  bool evaluate(Evaluator<Scalar, Dim>& run, Point<Scalar, Dim>& point) override {
    std::fill(pulls_.begin(), pulls_.end(), Scalar{0});
    if (leaves_domain(run, point)) return !run.finished();
    sum_.value = noise_ = complementarity_ = tension_ = rounding_ = 0;
    sum_.gradient.setZero();
    this->violation = {};
    is_dead_end_ = false;
    length_ = safe_norm(point.x);
    if (record != nullptr) record->gradients.clear(point.x.size());
    rows_.evaluate(point.x, [&](Index j, Scalar value, const Row<Scalar>& gradient) {
      add(j, value, gradient, point.x);
    });
    if (this->seeks_feasibility) refuse_blur();
    has_sure_point_ =
        has_sure_point_ || (this->violation.tolerated && rounding_ <= constraints_->tolerance);
    if (!run.evaluate(point, this->violation)) return false;
    if (record != nullptr) record->objective = point;
    if (point.finite()) {
      if (point.gradient_norm > 0) objective_slope_ = point.gradient_norm;
      objective_noise_ = 16 * rounding_of_value(point.x, point.gradient);
      if (memory_->weight == 0) memory_->weight = 2 * objective_slope_;
      note_level(point.value + 1000 * objective_noise_);
    }
    const Scalar weight = stiffness ? 1 : memory_->weight;
    if (this->seeks_feasibility && point.finite()) {
      point.value = sum_.value;
      point.gradient = sum_.gradient;
    } else {
      point.value += weight * sum_.value;
      point.gradient += weight * sum_.gradient;
    }
    for (Scalar& pull : pulls_) pull *= weight;
    point.gradient_norm = safe_norm(point.gradient);
    return true;
  }

  [[nodiscard]] const Indexed<Scalar>& pulls() const override { return pulls_; }
  [[nodiscard]] const Rows<Scalar, Dim>& rows() const { return rows_; }
  [[nodiscard]] bool has_domain() const { return !constraints_->domain.empty(); }
  ConstraintMemory<Scalar>& memory() { return *memory_; }

  /// At the point last evaluated: the sum of |pull| times the row's distance from its side.
  [[nodiscard]] Scalar complementarity() const { return complementarity_; }

  /// Likewise the sum of |pull| times the norm of the row's gradient.
  [[nodiscard]] Scalar tension() const { return tension_; }

  /// Whether the point last evaluated breaks no row, as far as rounding lets that be seen.
  [[nodiscard]] bool holds() const {
    return std::find(broken_.begin(), broken_.end(), 1) == broken_.end();
  }

  /// Whether the point last evaluated breaks a row that is flat there, and so shows no way back.
  [[nodiscard]] bool is_dead_end() const { return is_dead_end_; }

  /// Whether some point was feasible with no allowance for rounding beyond the tolerance.
  [[nodiscard]] bool has_sure_point() const { return has_sure_point_; }

  /// Whether the lowest point that breaks no row lies so far out that nothing of the start is left.
  [[nodiscard]] bool falls_far_out() const { return falls_far_out_; }

  /// Call where a method comes to rest. The problem has that size, however small its start was.
  void adopt_size() { size_ = std::max(size_, length_); }

  /// Raises the weights of the rows that the point last evaluated breaks. False if none does.
  bool raise_weights() {
    for (Index j = 0; j < rows_.count(); ++j)
      memory_->terms[j].factor *= broken_[j] != 0 ? Scalar{10} : 1;
    return !holds();
  }

  /// Weights far above the multipliers make a curved constraint a steep, winding valley.
  void fit_weights_to_multipliers() {
    memory_->weight = std::min(memory_->weight, 2 * objective_slope_);
    for (Term& term : memory_->terms) {
      term.factor = std::max(static_cast<Scalar>(0.1),
                             2 * std::abs(term.multiplier) * slope_of(term) / memory_->weight);
    }
  }

  /// At the point last evaluated: the penalty's rounding error over that of f plus `allowed`.
  [[nodiscard]] Scalar noise_ratio(Scalar allowed) const {
    return memory_->weight * noise_ / (allowed + objective_noise_);
  }

  /// If set, each row adds its multiplier times its distance from its side, and half of this times
  /// the square of that distance in x.
  std::optional<Scalar> stiffness;
  /// If set, each call is copied there.
  Linearization<Scalar, Dim>* record = nullptr;

 private:
  using Term = typename ConstraintMemory<Scalar>::Term;

  static Scalar slope_of(const Term& term) { return term.slope > 0 ? term.slope : 1; }

  void add(Index j, Scalar value, const Row<Scalar>& gradient, const Vector<Scalar, Dim>& x) {
    if (record != nullptr) {
      record->values[j] = value;
      record->gradients.push_back(gradient);
    }
    const Scalar norm = gradient.norm();
    const Scalar rounding = 16 * epsilon<Scalar> * gradient.magnitude(x.data());
    if (!std::isfinite(value) || !std::isfinite(norm) || !std::isfinite(rounding)) {
      this->violation = {infinity<Scalar>, false};
      sum_.value = not_a_number<Scalar>;
      return;
    }
    Term& term = memory_->terms[j];
    const Scalar amount = rows_[j].excess(value);
    if (std::isinf(amount)) return;  // a row without sides
    // Where c is flat, as at the centre of a ball, its value tells its slope at the boundary
    // better.
    if (term.slope == 0) term.slope = std::max(norm, std::abs(amount) / std::max(size_, length_));
    const Scalar weight = term.factor / slope_of(term);
    const Scalar side = value > rows_[j].upper ? rows_[j].upper : rows_[j].lower;
    const bool is_cone = amount > 0 && std::abs(value - side - gradient.dot(x.data())) <= rounding;
    const Scalar allowed = tolerance(norm, is_cone) + rounding;
    broken_[j] = amount > allowed ? 1 : 0;
    if (amount >= -allowed) noise_ += weight * rounding;
    // Far out, rounding can hide any violation, and so the point shows nothing about feasibility.
    const bool hidden = !this->seeks_feasibility && amount >= -rounding &&
                        length_ * std::sqrt(epsilon<Scalar>) > 100 * size_;
    is_dead_end_ = is_dead_end_ || (amount > allowed && norm == 0);
    if (amount >= -rounding) rounding_ = std::max(rounding_, rounding);
    this->violation = {std::max({this->violation.amount, amount, hidden ? rounding : 0}),
                       this->violation.tolerated && amount <= allowed && !hidden,
                       this->violation.worth +
                           2 * std::abs(term.multiplier) * std::max(amount - rounding, Scalar{0})};
    if (stiffness) {
      augment(j, value, term, *stiffness / square(slope_of(term)));
      tension_ += std::abs(pulls_[j]) * norm;
    } else if (amount > 0) {
      pulls_[j] = value > rows_[j].upper ? weight : -weight;
      sum_.value += weight * amount;
    }
    if (pulls_[j] != 0) gradient.add_to(sum_.gradient.data(), pulls_[j]);
  }

  /// The start counts whether it is feasible or not.
  void note_level(Scalar level) {
    if (!std::isnan(least_level_) && !(level < least_level_ && holds())) return;
    least_level_ = level;
    falls_far_out_ = epsilon<Scalar> * length_ > size_;
  }

  /// A search for a feasible point can drift along rows that conflict, until their rounding covers
  /// the gap. That is no progress.
  void refuse_blur() {
    auto& [amount, tolerated, worth] = this->violation;
    if (!tolerated && amount > 100 * rounding_)
      least_clear_violation_ = std::min(least_clear_violation_, amount);
    if (10 * rounding_ > least_clear_violation_ && tolerated) {
      tolerated = false;
      amount = std::max(amount, rounding_);
    }
  }

  /// A row's violation must be small beside its terms too, or a small right-hand side would be
  /// swallowed. A cone has none, and so no scale but 1.
  [[nodiscard]] Scalar tolerance(Scalar slope, bool is_cone) const {
    const Scalar least = is_cone ? 1 : std::sqrt(epsilon<Scalar>);
    return constraints_->tolerance * std::min(slope * (least + length_), Scalar{1});
  }

  void augment(Index j, Scalar value, const Term& term, Scalar rate) {
    const Scalar shifted = term.multiplier == 0 ? value : value + term.multiplier / rate;
    const Scalar side = std::clamp(shifted, rows_[j].lower, rows_[j].upper);
    const Scalar distance = value - side;
    pulls_[j] = side == shifted && rate > 0 ? 0 : term.multiplier + rate * distance;
    sum_.value += (term.multiplier + rate * distance / 2) * distance;
    complementarity_ += std::abs(pulls_[j] * distance);
  }

  /// Outside f's domain the thesis follows the most violated constraint. The value given there only
  /// has to be worse than the best one, and the gradient is scaled to the size of f's.
  bool leaves_domain(Evaluator<Scalar, Dim>& run, Point<Scalar, Dim>& point) {
    Scalar worst = 0;
    Index place = 0;
    for (Index k = 0; k < std::ssize(constraints_->domain); ++k) {
      const Scalar value = rows_.call(item(constraints_->domain, k), point.x);
      if (value <= worst || std::isnan(worst)) continue;
      worst = value;
      place = rows_.count() + k;
      point.gradient = rows_.gradient();
      point.gradient_norm = safe_norm(point.gradient);
    }
    point.surrogate = worst != 0 && run.has_value();
    if (worst == 0) return false;
    this->violation = {worst, false};
    run.note_outside(point.x, worst);
    point.value = worst;
    pulls_[place] = 1;
    if (point.surrogate && point.gradient_norm > 0) {
      const Scalar slope = this->seeks_feasibility ? 1 : objective_slope_;
      pulls_[place] = slope / point.gradient_norm;
      point.value *= pulls_[place];
      point.gradient *= pulls_[place];
      point.gradient_norm = slope;
    }
    return true;
  }

  const Constraints<Scalar, Dim>* constraints_;
  ConstraintMemory<Scalar>* memory_;
  Rows<Scalar, Dim> rows_;
  Point<Scalar, Dim> sum_;
  Indexed<Scalar> pulls_;
  Indexed<char> broken_;
  Scalar size_;        // of the start, or of a later resting place
  Scalar length_ = 0;  // of the point last evaluated
  Scalar noise_ = 0;
  Scalar complementarity_ = 0;
  Scalar tension_ = 0;
  Scalar rounding_ = 0;  // the most among the rows that are broken or nearly so
  Scalar least_clear_violation_ = infinity<Scalar>;  // in a search for a feasible point
  Scalar objective_noise_ = 0;
  Scalar objective_slope_ = 1;
  Scalar least_level_ = not_a_number<Scalar>;  // of f with its rounding, where the rows hold
  bool falls_far_out_ = false;
  bool is_dead_end_ = false;
  bool has_sure_point_ = false;
};

}  // namespace ravine::detail
