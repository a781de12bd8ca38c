#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/solvers/constrained/penalty.hpp>
#include <ravine/solvers/constrained/row_search.hpp>
#include <ravine/solvers/constrained/separable.hpp>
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
        rows_(restarts, penalty),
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
    const Arrival arrival = iterate();
    if (may_doubt && is_cold && point_->x == f_->units().origin()) return Arrival::doubtful;
    return arrival;
  }

 private:
  static constexpr int first_rescaling = 30;

  Arrival iterate() {
    f_->units().choose(*point_);
    // A start next to zero says no more of the scale than zero does.
    reach_ = std::min(std::abs(point_->value) / point_->gradient_norm, Scalar{1});
    adopt_size(std::fmax(f_->units().size(point_->x), reach_));
    const Scalar limit = horizon(size_);
    Vector<Scalar, Dim> before = point_->x;
    for (int round = 0; round < 100 && jams_ < 4 && slips_ < 12 && begin_round(); ++round) {
      const Scalar first_fall = fall();
      const Scalar first_value = point_->value;
      const Ending ending = descend(first_fall / 100, limit);
      if (f_->run().finished()) break;
      const Scalar gain = first_value - point_->value;
      const bool slipped = has_slipped(ending, gain);
      if (ending == Ending::unbounded && (!slipped || (slips_ == 0 && falls_along_rows(limit))))
        return Arrival::unbounded;
      if (slipped) {
        retry_stiffer(before);
        continue;
      }
      if (!evaluate()) break;
      if (is_near()) penalty_->adopt_size();
      if (has_arrived(ending)) return release_slack_rows();
      before = point_->x;
      if (!has_outgrown_terms(ending, gain)) {
        adapt_terms(first_fall);
      } else if (!start_over()) {
        break;
      }
    }
    return Arrival::failed;
  }

  void retry_stiffer(const Vector<Scalar, Dim>& from) {
    point_->x = from;
    stiffness_ *= ++slips_ < 4 ? Scalar{10} : 100;
    is_fresh_ = true;
  }

  /// Moves the multipliers, and stiffens the terms if those settle too slowly.
  void adapt_terms(Scalar first_fall) {
    const bool jammed = !is_near() && fall() > first_fall / 2;
    jams_ = jammed ? jams_ + 1 : 0;
    const bool is_slack = penalty_->complementarity() > std::sqrt(accuracy_) * f_->scale();
    const Scalar move = update_multipliers() / stiffness_;
    if (!jammed && move > last_move_ / 4 && (is_slack || !penalty_->violation.tolerated)) {
      stiffness_ *= 4;
      next_length_ = move;
    }
    last_move_ = move;
  }

  void adopt_size(Scalar size) {
    size_ = size;
    stiffness_ = penalty_->memory().weight / size;
    is_fresh_ = true;
  }

  /// x has outgrown its start, and with it the slopes and the stiffness that were chosen there.
  bool start_over() {
    slips_ = 0;
    penalty_->memory().forget_terms();
    f_->forget_record();
    if (!evaluate()) return false;
    adopt_size(f_->units().size(point_->x));
    return true;
  }

  bool begin_round() {
    penalty_->stiffness = stiffness_;
    f_->reset_record();
    if (!evaluate()) return false;
    const Scalar length = std::exchange(next_length_, 0);
    if (std::exchange(is_fresh_, false)) {
      method_->start(*point_, f_->units());
    } else if (length > 0) {
      method_->restart(*point_, f_->units(), length);
    } else {
      method_->anchor(*point_);
    }
    return true;
  }

  /// After a run to the horizon: whether the nearest point on the rows is about as far and as low.
  bool falls_along_rows(Scalar limit) {
    const Scalar reached = f_->best_value();
    if (rows_.from(f_->best_x()) != Arrival::solved) return false;
    penalty_->stiffness = 0;
    return evaluate() && 100 * f_->units().size(point_->x) > limit && 100 * point_->value < reached;
  }

  /// Whether the terms were too soft to hold a nonconvex f: the search has run off, or into a
  /// point from which a broken row shows no way back.
  [[nodiscard]] bool has_slipped(Ending ending, Scalar gain) const {
    // Short of the horizon: f has fallen far below its first tangent, at the cost of the rows.
    const bool is_running = has_grown() &&
                            gain > 10 * penalty_->memory().weight * safe_norm(point_->x) &&
                            gain < penalty_->complementarity();
    const bool ran_off = ending == Ending::unbounded || is_running;
    return penalty_->is_dead_end() || (ran_off && !penalty_->holds());
  }

  [[nodiscard]] bool has_grown() const { return f_->units().size(point_->x) > 100 * size_; }

  /// A round that came to rest, and owes its gain to broken rows, has grown because the terms are
  /// soft. Softer ones would send it further each time.
  [[nodiscard]] bool has_outgrown_terms(Ending ending, Scalar gain) const {
    return has_grown() && (ending != Ending::accepted || gain > penalty_->complementarity());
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

  Ending step(Scalar limit) {
    const Stride<Scalar> stride = method_->iterate(*f_, *point_, f_->best_value(), limit);
    if (stride.distance > 0) last_distance_ = stride.distance;
    if (stride.ending == Ending::stopped && !f_->run().finished()) {  // a trial was stationary
      point_->x = f_->best_x();
      evaluate();
    }
    // A logarithm or a root cuts steps short at its bound, and the next may yet be whole.
    const bool goes_on = stride.ending == Ending::cut_short && stride.distance > 0;
    return goes_on ? Ending::accepted : stride.ending;
  }

  Ending descend(Scalar enough, Scalar limit) {
    Ending ending = Ending::accepted;
    for (int k = 0; k < 300 && ending == Ending::accepted; ++k) {
      // Far from the rows, the value is so large that any slope looks small.
      const Scalar least = k == 0 && !penalty_->holds() ? 0 : accuracy_ * f_->scale() / 1000;
      if (fall() <= std::max(enough, least) || !f_->run().next_iteration()) break;
      if (++steps_in_units_ == next_rescaling_) rescale();
      ending = step(limit);
    }
    return ending;
  }

  /// Follows the curvatures of a separable problem, the more seldom the less they change.
  void rescale() {
    const auto units = units_if_separable(*f_, *penalty_, *point_, method_->scratch());
    if (units && f_->units().reshape(*units)) {
      next_length_ = last_distance_;
      next_rescaling_ = first_rescaling;
      steps_in_units_ = 0;
    } else if (units) {
      next_rescaling_ *= 2;
    }
    begin_round();
  }

  /// The multiplier of a row that does not pull only lowers the value, which would hide a better
  /// one.
  Arrival release_slack_rows() {
    for (Index j = 0; auto& term : penalty_->memory().terms) {
      if (penalty_->pulls()[j++] == 0) term.multiplier = 0;
    }
    return Arrival::solved;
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
  RowSearch<Scalar, Dim> rows_;
  Scalar accuracy_;
  Scalar reach_ = 0;
  Scalar size_ = 0;  // of x, when the stiffness was chosen
  Scalar stiffness_ = 0;
  Scalar last_distance_ = 0;
  Scalar next_length_ = 0;  // if not 0, the next round restarts the method with this step
  Scalar last_move_ = infinity<Scalar>;  // of the multipliers
  int jams_ = 0;                         // rounds in a row that hardly lowered the slope
  int slips_ = 0;
  int steps_in_units_ = 0;
  int next_rescaling_ = first_rescaling;
  bool is_fresh_ = true;  // the method knows nothing of the present function
};

}  // namespace ravine::detail
