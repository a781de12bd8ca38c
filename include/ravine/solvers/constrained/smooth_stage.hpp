#pragma once

#include <cmath>
#include <optional>
#include <ravine/line_search/twins.hpp>
#include <ravine/solvers/constrained/multiplier_method.hpp>
#include <ravine/solvers/constrained/penalty.hpp>
#include <ravine/solvers/constrained/shake.hpp>
#include <ravine/solvers/constrained/sqp.hpp>
#include <ravine/solvers/nonsmooth/restarts.hpp>

namespace ravine::detail {

/// Goes to the user's best point, unless f has no slope there, as a root has none at 0.
template <Real Scalar, int Dim>
void return_to_best(const Evaluator<Scalar, Dim>& run, Point<Scalar, Dim>& point) {
  if (std::isfinite(safe_norm(run.best_gradient()))) point.x = run.best_x();
}

/// Solves a constrained problem as a smooth one, and has the judge look at the answer. With
/// `Dense` the method is SQP, and otherwise the method of multipliers.
template <Real Scalar, int Dim, bool Dense>
class SmoothStage {
 public:
  SmoothStage(Restarts<Scalar, Dim>& restarts, Penalty<Scalar, Dim>& penalty)
      : restarts_(&restarts),
        f_(&restarts.merit()),
        penalty_(&penalty),
        point_(&restarts.point()) {}

  /// Without a verdict, it leaves the point and the weights ready for the exact penalty.
  std::optional<Verdict<Scalar>> solve() {
    auto& run = f_->run();
    Arrival arrival = Arrival::failed;
    for (int round = 0; round < 3; ++round) {
      arrival = arrive(round == 0 && !f_->is_convex());
      if (run.finished()) return Verdict<Scalar>{Status::stalled};
      if (arrival == Arrival::unbounded) return Verdict<Scalar>{Status::unbounded};
      if (arrival != Arrival::solved) break;
      if constexpr (Dense) penalty_->fit_weights_to_multipliers();
      const Verdict<Scalar> verdict = restarts_->judge_point();
      if (run.finished()) return Verdict<Scalar>{Status::stalled};
      // A verdict must be about the point that is returned, and the judge may have found a lower.
      const Scalar lower = point_->value - std::sqrt(restarts_->accuracy()) * f_->scale();
      const bool is_beaten = run.has_feasible_point() && run.best_value() < lower;
      if (verdict.status != Status::stalled && f_->best_is_feasible() && !is_beaten) {
        if (Dense) run.rename("SQP");
        return verdict;
      }
      if (!is_beaten && !(f_->best_value() < lower)) break;
      point_->x = is_beaten ? run.best_x() : f_->best_x();
      penalty_->memory().factor.resize(0, 0);
    }
    if (finds_conflict()) return Verdict<Scalar>{Status::infeasible};
    hand_over(arrival == Arrival::solved);
    return std::nullopt;
  }

 private:
  Arrival run_method(bool may_doubt) {
    if constexpr (Dense) {
      if (!Sqp<Scalar, Dim>::fits(point_->x.size(), penalty_->rows().count()))
        return Arrival::failed;
      return Sqp<Scalar, Dim>(*f_, *penalty_, *point_, restarts_->accuracy()).solve(may_doubt);
    } else {
      return MultiplierMethod<Scalar, Dim>(*restarts_, *penalty_).solve(may_doubt);
    }
  }

  /// With many variables the exact penalty could not certify one.
  bool finds_conflict() {
    return !Dense && !f_->run().has_feasible_point() &&
           RowSearch(*restarts_, *penalty_).finds_conflict();
  }

  /// Asks the Lagrangian, since a penalty's curvature would hide the saddle.
  bool is_symmetric_saddle() {
    const auto stiffness = std::exchange(penalty_->stiffness, 0);
    Twins twins(f_->units());
    const bool found = twins.find(*point_) && f_->evaluate(*point_) &&
                       twins.hide_lower_point(*f_, restarts_->method().scratch());
    penalty_->stiffness = stiffness;
    return found;
  }

  /// A doubtful answer gets one more try from nearby.
  Arrival arrive(bool may_doubt) {
    Arrival arrival = run_method(may_doubt);
    if (may_doubt && arrival == Arrival::solved && is_symmetric_saddle())
      arrival = Arrival::doubtful;
    if (arrival != Arrival::doubtful || f_->run().finished()) return arrival;
    shake(*f_, *penalty_, *point_);
    // The slopes and weights of a flat point say nothing of the problem.
    penalty_->memory().forget_terms();
    return run_method(false);
  }

  void hand_over(bool is_near) {
    penalty_->memory().is_smooth = false;
    penalty_->stiffness.reset();
    if (is_near) {
      penalty_->fit_weights_to_multipliers();
    } else if (penalty_->memory().retries > 0) {
      point_->x = f_->units().origin();  // the answer to a similar problem
    } else if (f_->run().has_value()) {
      return_to_best(f_->run(), *point_);
    }
    f_->reset_record();
  }

  Restarts<Scalar, Dim>* restarts_;
  Merit<Scalar, Dim>* f_;
  Penalty<Scalar, Dim>* penalty_;
  Point<Scalar, Dim>* point_;
};

}  // namespace ravine::detail
