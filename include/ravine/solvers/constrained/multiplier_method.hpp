#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/solvers/constrained/penalty.hpp>
#include <ravine/solvers/nonsmooth/restarts.hpp>
#include <utility>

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

  /// Moves the point, and leaves the penalty as the last Lagrangian. Only with `may_doubt` does it
  /// report a possible saddle, which is a cold start that it has not left.
  Arrival solve(bool may_doubt) {
    const bool is_cold = penalty_->memory().weight == 0;
    if (!evaluate()) return Arrival::failed;
    if (penalty_->is_dead_end()) return Arrival::doubtful;
    const bool is_near = iterate();
    if (may_doubt && is_cold && point_->x == f_->units().origin()) return Arrival::doubtful;
    return is_near ? Arrival::solved : Arrival::failed;
  }

 private:
  bool iterate() {
    f_->units().choose(*point_);
    // A start next to zero says no more of the scale than zero does.
    reach_ = std::min(std::abs(point_->value) / point_->gradient_norm, Scalar{1});
    const Scalar size = std::fmax(f_->units().size(point_->x), reach_);
    Scalar stiffness = penalty_->memory().weight / size;
    Scalar last_move = infinity<Scalar>;
    Vector<Scalar, Dim> before = point_->x;
    bool is_fresh = true;
    for (int round = 0, jams = 0, slips = 0; round < 100 && jams < 4 && slips < 12; ++round) {
      penalty_->stiffness = stiffness;
      f_->reset_record();
      if (!evaluate()) return false;
      std::exchange(is_fresh, false) ? method_->start(*point_, f_->units())
                                     : method_->anchor(*point_);
      const Scalar first_fall = fall();
      const Ending ending = descend(first_fall / 100, horizon(size));
      if (f_->run().finished()) return false;
      if (has_slipped(ending)) {
        point_->x = before;
        stiffness *= 10;
        is_fresh = true;
        ++slips;
        continue;
      }
      if (ending == Ending::unbounded || !evaluate()) return false;
      if (has_arrived(ending)) return true;
      before = point_->x;
      const bool jammed = !is_near() && fall() > first_fall / 2;
      jams = jammed ? jams + 1 : 0;
      const bool is_slack = penalty_->complementarity() > std::sqrt(accuracy_) * f_->scale();
      const Scalar move = update_multipliers() / stiffness;
      if (!jammed && move > last_move / 4 && (is_slack || !penalty_->violation.tolerated)) {
        stiffness *= 4;
        method_->restart(*point_, f_->units(), move);
      }
      last_move = move;
    }
    return false;
  }

  /// Whether the terms were too soft to hold a nonconvex f: the search has run off, or into a
  /// point from which a broken row shows no way back.
  [[nodiscard]] bool has_slipped(Ending ending) const {
    return penalty_->is_dead_end() || (ending == Ending::unbounded && !penalty_->holds());
  }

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
      // Far from the rows, the value is so large that any slope looks small.
      const Scalar least = k == 0 && !penalty_->holds() ? 0 : accuracy_ * f_->scale() / 1000;
      if (fall() <= std::max(enough, least) || !f_->run().next_iteration()) break;
      const Stride<Scalar> stride = method_->iterate(*f_, *point_, f_->best_value(), limit);
      // A logarithm or a root cuts steps short at its bound, and the next may yet be whole.
      const bool goes_on = stride.ending == Ending::cut_short && stride.distance > 0;
      ending = goes_on ? Ending::accepted : stride.ending;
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
