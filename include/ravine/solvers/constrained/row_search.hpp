#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/solvers/constrained/penalty.hpp>
#include <ravine/solvers/nonsmooth/restarts.hpp>
#include <utility>

namespace ravine::detail {

/// Seeks a feasible point by minimising the squared distances from the rows. Unlike their sum, that
/// is smooth where rows conflict, so one gradient shows it before x can drift along them.
template <Real Scalar, int Dim>
class RowSearch {
 public:
  RowSearch(Restarts<Scalar, Dim>& restarts, Penalty<Scalar, Dim>& penalty)
      : method_(&restarts.method()),
        f_(&restarts.merit()),
        penalty_(&penalty),
        point_(&restarts.point()),
        share_(std::max(restarts.accuracy(), std::sqrt(epsilon<Scalar>))) {}

  /// Moves the point, and leaves the rows' terms as they were.
  Arrival from(const Vector<Scalar, Dim>& start) {
    if (f_->run().finished() || penalty_->has_domain()) return Arrival::failed;
    point_->x = start;
    const ConstraintMemory<Scalar> memory = penalty_->memory();
    const auto stiffness = std::exchange(penalty_->stiffness, 1);
    const bool expected_kinks = std::exchange(method_->expects_kinks, false);
    penalty_->memory().forget_terms();
    penalty_->seeks_feasibility = true;
    f_->forget_record();
    const Arrival arrival = descend();
    penalty_->seeks_feasibility = false;
    f_->forget_record();
    penalty_->memory() = memory;
    penalty_->stiffness = stiffness;
    method_->expects_kinks = expected_kinks;
    return arrival;
  }

  /// A curved row can trap the search, so it gets a second start if no point has been feasible.
  bool finds_conflict() {
    const auto& run = f_->run();
    return (run.has_feasible_point() || from(run.best_x()) == Arrival::infeasible) &&
           from(f_->units().origin()) == Arrival::infeasible;
  }

 private:
  Arrival descend() {
    f_->evaluate(*point_);
    Ending ending = point_->finite() ? Ending::accepted : Ending::exhausted;
    for (int k = 0; !f_->run().finished() && !penalty_->is_dead_end(); ++k) {
      if (penalty_->violation.tolerated) return Arrival::solved;
      if (pulls_cancel()) return Arrival::infeasible;
      if (ending != Ending::accepted || k == 1000 || !f_->run().next_iteration()) break;
      if (k == 0) method_->restart(*point_, f_->units(), mean_distance());
      ending = method_->iterate(*f_, *point_, f_->best_value(), infinity<Scalar>).ending;
    }
    return Arrival::failed;
  }

  [[nodiscard]] Scalar mean_distance() const {
    return penalty_->complementarity() / penalty_->tension();
  }

  /// At the last call: whether the broken rows pull against each other or against the box, so
  /// evenly that no move of the size of x could mend them.
  [[nodiscard]] bool pulls_cancel() const {
    const Scalar rest = f_->stationarity() / penalty_->tension();
    return rest < share_ && 20 * rest * f_->units().size(point_->x) < mean_distance();
  }

  Method<Scalar, Dim>* method_;
  Merit<Scalar, Dim>* f_;
  Penalty<Scalar, Dim>* penalty_;
  Point<Scalar, Dim>* point_;
  Scalar share_;
};

}  // namespace ravine::detail
