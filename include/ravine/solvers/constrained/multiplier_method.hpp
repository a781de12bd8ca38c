#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/solvers/constrained/penalty.hpp>
#include <ravine/solvers/nonsmooth/restarts.hpp>

namespace ravine::detail {

/// The method of multipliers, for problems too large for SQP: it minimises the augmented Lagrangian
/// roughly, and moves each multiplier to its row's pull. It claims nothing.
template <Real Scalar, int Dim>
class MultiplierMethod {
 public:
  MultiplierMethod(Restarts<Scalar, Dim>& restarts, Penalty<Scalar, Dim>& penalty)
      : method_(&restarts.method()),
        f_(&restarts.merit()),
        penalty_(&penalty),
        point_(&restarts.point()),
        accuracy_(restarts.accuracy()) {
    method_->expects_kinks = false;
  }

  MultiplierMethod(const MultiplierMethod&) = delete;
  MultiplierMethod& operator=(const MultiplierMethod&) = delete;
  ~MultiplierMethod() { method_->expects_kinks = true; }

  /// True if the point is then a solution or nearly one. The penalty is left as that Lagrangian.
  bool solve() {
    if (!evaluate()) return false;
    f_->units().choose(*point_);
    // A start next to zero says no more of the scale than zero does.
    reach_ = std::min(std::abs(point_->value) / point_->gradient_norm, Scalar{1});
    const Scalar size = std::fmax(f_->units().size(point_->x), reach_);
    Scalar stiffness = penalty_->memory().weight / size;
    Scalar last_move = infinity<Scalar>;
    for (int round = 0, jams = 0; round < 100 && jams < 4; ++round) {
      penalty_->stiffness = stiffness;
      f_->reset_record();
      if (!evaluate()) return false;
      round == 0 ? method_->start(*point_, f_->units()) : method_->anchor(*point_);
      const Scalar first_fall = fall();
      const Ending ending = descend(first_fall / 100, horizon(size));
      if (ending == Ending::unbounded || !evaluate()) return false;
      if (has_arrived(ending)) return true;
      const bool jammed = !is_near() && fall() > first_fall / 2;
      jams = jammed ? jams + 1 : 0;
      const Scalar move = update_multipliers() / stiffness;
      if (!jammed && move > last_move / 4 && !penalty_->violation.tolerated) {
        stiffness *= 4;
        method_->restart(*point_, f_->units(), move);
      }
      last_move = move;
    }
    return false;
  }

 private:
  bool evaluate() {
    f_->evaluate(*point_);
    return !f_->run().finished() && point_->finite();
  }

  [[nodiscard]] Scalar fall() const {
    if (1000 * f_->units().size(point_->x) < reach_) return reach_ * f_->stationarity();
    return f_->units().possible_fall(*point_);
  }

  [[nodiscard]] bool is_near() const { return fall() <= std::sqrt(accuracy_) * f_->scale(); }

  [[nodiscard]] bool has_arrived(Ending ending) const {
    const Scalar tolerance = accuracy_ * f_->scale();
    return is_near() && penalty_->violation.tolerated &&
           penalty_->complementarity() <= tolerance / 10 &&
           (ending != Ending::accepted || fall() <= tolerance / 100);
  }

  Ending descend(Scalar enough, Scalar limit) {
    Ending ending = Ending::accepted;
    for (int k = 0; k < 300 && ending == Ending::accepted; ++k) {
      if (fall() <= std::max(enough, accuracy_ * f_->scale() / 1000) || !f_->run().next_iteration())
        break;
      ending = method_->iterate(*f_, *point_, f_->best_value(), limit).ending;
    }
    return ending;
  }

  /// Returns the norm of their change, as forces on x.
  Scalar update_multipliers() {
    Scalar squares = 0;
    for (Index j = 0; auto& term : penalty_->memory().terms) {
      const Scalar pull = penalty_->pulls()[j++];
      squares += square((pull - term.multiplier) * term.slope);
      term.multiplier = pull;
    }
    return std::sqrt(squares);
  }

  Method<Scalar, Dim>* method_;
  Merit<Scalar, Dim>* f_;
  Penalty<Scalar, Dim>* penalty_;
  Point<Scalar, Dim>* point_;
  Scalar accuracy_;
  Scalar reach_ = 0;
};

}  // namespace ravine::detail
