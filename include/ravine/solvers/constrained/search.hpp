#pragma once

#include <algorithm>
#include <limits>
#include <optional>
#include <ravine/solvers/constrained/penalty.hpp>
#include <ravine/solvers/constrained/smooth_stage.hpp>
#include <ravine/solvers/nonsmooth/restarts.hpp>

namespace ravine::detail {

/// Solves a problem with general constraints. It first tries a method for smooth problems. If that
/// earns no verdict, it minimises the exact penalty again and again, raising the weights until the
/// answer is feasible.
template <Real Scalar, int Dim>
class ConstrainedSearch {
 public:
  ConstrainedSearch(Restarts<Scalar, Dim>& restarts, Penalty<Scalar, Dim>& penalty)
      : restarts_(&restarts),
        f_(&restarts.merit()),
        penalty_(&penalty),
        point_(&restarts.point()) {}

  /// With `dense`, SQP is the smooth method, and otherwise the method of multipliers.
  template <bool Dense>
  Verdict<Scalar> solve() {
    auto& memory = penalty_->memory();
    if (!memory.is_smooth && (!memory.was_cut_short || restarts_->method().wants_opening()))
      memory.forgive();
    std::optional<Verdict<Scalar>> verdict;
    if (memory.is_smooth && !penalty_->has_domain() && penalty_->rows().count() > 0)
      verdict = SmoothStage<Scalar, Dim, Dense>(*restarts_, *penalty_).solve();
    if (!verdict) verdict = raise_weights_until_feasible();
    if (is_drowned(*verdict) ||
        (verdict->status == Status::unbounded && !penalty_->falls_far_out()))
      verdict = {Status::stalled};
    if (verdict->status == Status::unbounded || verdict->status == Status::stalled)
      verdict = doubt_feasibility(*verdict);
    if (memory.is_smooth || verdict->status == Status::infeasible)
      memory.retries = memory.pause = 0;
    memory.was_cut_short = f_->run().finished();
    return *verdict;
  }

 private:
  /// Whether a certificate rests on the rounding of the rows, as it can far along a curved one.
  [[nodiscard]] bool is_drowned(const Verdict<Scalar>& verdict) const {
    return verdict.status == Status::converged && verdict.evidence == Evidence::certificate &&
           f_->scale() >= 1 &&
           square(verdict.measure) > std::max(restarts_->accuracy(), epsilon<Scalar>);
  }

  /// What a search for the least violation shows if it has found no feasible point. After a start
  /// far from the rows, its tolerance can exceed the violation that is left.
  [[nodiscard]] Verdict<Scalar> without_feasible_point(const Verdict<Scalar>& verdict) const {
    if (verdict.status != Status::converged) return verdict;
    const bool is_certificate = verdict.evidence == Evidence::certificate;
    const Scalar fall = verdict.measure * (is_certificate ? f_->scale() : f_->radius(f_->best_x()));
    if (2 * fall >= f_->best_value()) return {Status::stalled};
    return {Status::infeasible, verdict.evidence, verdict.measure};
  }

  /// Seeks a feasible point near the start, since far out rounding excuses a conflict of the rows.
  Verdict<Scalar> doubt_feasibility(const Verdict<Scalar>& before) {
    auto& run = f_->run();
    penalty_->stiffness.reset();
    if (run.finished() || penalty_->has_sure_point()) return before;
    RowSearch rows(*restarts_, *penalty_);
    if (before.status == Status::stalled) {
      if (rows.finds_conflict()) return {Status::infeasible};
      if (run.has_feasible_point() || f_->certifier() == nullptr) return before;
    } else {
      const Arrival arrival = rows.from(f_->units().origin());
      if (arrival == Arrival::solved) return before;
      if (arrival == Arrival::infeasible) return {Status::infeasible};
    }
    // The rows may have kinks.
    penalty_->seeks_feasibility = true;
    f_->forget_record();
    const Verdict<Scalar> verdict =
        restarts_->search_from(f_->units().origin(), static_cast<Scalar>(0.1));
    penalty_->seeks_feasibility = false;
    return penalty_->violation.tolerated ? before : without_feasible_point(verdict);
  }

  /// Minimises a changed function from the user's best point.
  Verdict<Scalar> search_again() {
    f_->forget_record();
    return_to_best(f_->run(), *point_);
    return restarts_->search_from(point_->x, static_cast<Scalar>(0.1));
  }

  /// Minimises the violation alone. `converged` means that a feasible point has been seen.
  Verdict<Scalar> seek_feasibility() {
    auto& run = f_->run();
    penalty_->seeks_feasibility = true;
    const bool had_value = run.has_value();
    Verdict<Scalar> verdict = search_again();
    if (!had_value && run.has_value()) verdict = search_again();  // it has only entered the domain
    penalty_->seeks_feasibility = false;
    if (run.has_feasible_point()) {
      penalty_->adopt_size();
      return {Status::converged};
    }
    return without_feasible_point(verdict);
  }

  /// Whether the weights suit the last search's answer. If they do not, this changes them.
  bool settle_weights(Verdict<Scalar>& verdict) {
    if (f_->run().finished()) return true;  // the state keeps the method's own point
    point_->x = f_->best_x();
    f_->evaluate(*point_);
    if (penalty_->raise_weights()) {
      raised_ = true;
      return false;
    }
    // Weights can be so high that their rounding drowns f.
    const Scalar ratio =
        penalty_->noise_ratio(std::max(restarts_->accuracy(), epsilon<Scalar>) * f_->scale());
    if (ratio > 1 && !raised_ && verdict.status != Status::unbounded) {
      penalty_->memory().weight /= 100 * ratio;
      return false;
    }
    if (ratio > 100 && verdict.status == Status::converged) verdict = {Status::stalled};
    return true;
  }

  Verdict<Scalar> raise_weights_until_feasible() {
    auto& run = f_->run();
    f_->evaluate(*point_);
    const bool starts_in_domain = run.has_value();
    // A multiplier more than 1 / epsilon times f's slope would leave nothing of f in the sum.
    for (int round = 0; round < std::numeric_limits<Scalar>::digits10 && !run.finished(); ++round) {
      // One weight that is too small is common. After two, it pays to ask if any point is feasible.
      if (!run.has_value() || (round == 2 && !run.has_feasible_point())) {
        const auto found = seek_feasibility();
        if (found.status != Status::converged) return found;
      }
      Verdict<Scalar> verdict =
          round == 0 && starts_in_domain ? restarts_->search() : search_again();
      if (!std::isfinite(f_->best_value())) return verdict;
      if (!settle_weights(verdict)) continue;
      // Its answer may be feasible only to rounding, far beyond the best point that is so for sure.
      if (verdict.status == Status::converged && !penalty_->violation.tolerated)
        return {Status::stalled};
      if (run.has_feasible_point()) return verdict;
      // The search ended too far out to tell whether it is feasible.
      const auto found = seek_feasibility();
      if (found.status != Status::converged) return found;
      if (verdict.status == Status::unbounded) return verdict;
    }
    return {Status::stalled};
  }

  Restarts<Scalar, Dim>* restarts_;
  Merit<Scalar, Dim>* f_;
  Penalty<Scalar, Dim>* penalty_;
  Point<Scalar, Dim>* point_;
  bool raised_ = false;
};

}  // namespace ravine::detail
