#pragma once

#include <algorithm>
#include <cstdint>
#include <ravine/solvers/nonsmooth/merit.hpp>
#include <ravine/solvers/nonsmooth/restarts.hpp>

namespace ravine::detail {

/// Takes a self-tuning method from the first call to the verdict. With constraints it minimises the
/// penalised function again and again, raising the weights until the answer is feasible.
template <Real Scalar, int Dim, RestartableMethod<Scalar, Dim> Method>
class Driver {
 public:
  Driver(Method& method, Merit<Scalar, Dim>& f, Point<Scalar, Dim>& point, Scalar accuracy)
      : method_(&method),
        f_(&f),
        point_(&point),
        restarts_(method, f, point, accuracy),
        accuracy_(accuracy) {}

  void solve() {
    auto& run = f_->run();
    const Verdict<Scalar> verdict = f_->penalty() == nullptr ? first_search() : constrained();
    if (verdict.status != Status::unbounded && run.has_calls_left(3)) f_->land_on_bounds(*point_);
    run.finish(verdict.status, verdict.evidence, verdict.measure);
    if (f_->certifier() == nullptr || !f_->is_objective()) return;
    const bool is_evidence = verdict.evidence == Evidence::certificate;
    // A step costs several iterations, so this adds a small share to the run's time.
    if (!is_evidence)
      f_->certifier()->settle(f_->best_x(), f_->best_value(), 5 + run.iterations() / 10);
    f_->certifier()->report(is_evidence);
  }

 private:
  Verdict<Scalar> first_search() {
    if (!f_->evaluate(*point_)) return restarts_.stopped();
    if (!point_->finite()) return {Status::not_finite};
    method_->anchor(*point_);
    return restarts_.minimize();
  }

  /// Minimises a changed function from the user's best point.
  Verdict<Scalar> search_again() {
    f_->forget_record();
    point_->x = f_->run().best_x();
    if (!f_->evaluate(*point_)) return restarts_.stopped();
    if (!point_->finite()) return {Status::not_finite};
    return restarts_.restart(point_->x, static_cast<Scalar>(0.1)) ? restarts_.minimize()
                                                                  : restarts_.stopped();
  }

  /// Minimises the violation alone. `converged` means that a feasible point has been seen.
  Verdict<Scalar> seek_feasibility() {
    auto& run = f_->run();
    f_->penalty()->seeks_feasibility = true;
    const bool had_value = run.has_value();
    Verdict<Scalar> verdict = search_again();
    if (!had_value && run.has_value()) verdict = search_again();  // it has only entered the domain
    f_->penalty()->seeks_feasibility = false;
    if (run.has_feasible_point()) return {Status::converged};
    if (verdict.status == Status::converged) verdict.status = Status::infeasible;
    return verdict;
  }

  /// Whether the weights suit the last search's answer. If they do not, this changes them.
  bool settle_weights(Verdict<Scalar>& verdict) {
    auto& penalty = *f_->penalty();
    point_->x = f_->best_x();
    f_->evaluate(*point_);
    if (penalty.raise_weights()) {
      raised_ = true;
      return false;
    }
    // With weights so high that their rounding drowns f, any two passes would agree.
    const Scalar ratio = penalty.noise_ratio(std::max(accuracy_, epsilon<Scalar>) * f_->scale());
    if (ratio > 1 && !raised_ && verdict.status != Status::unbounded) {
      penalty.lower_weights(100 * ratio);
      return false;
    }
    if (ratio > 100 && verdict.status == Status::converged) verdict = {Status::stalled};
    return true;
  }

  Verdict<Scalar> constrained() {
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
      Verdict<Scalar> verdict = round == 0 && starts_in_domain ? first_search() : search_again();
      if (!std::isfinite(f_->best_value())) return verdict;
      if (!settle_weights(verdict)) continue;
      // Its answer may be feasible only to rounding, far beyond the best point that is so for sure.
      if (verdict.status == Status::converged && !f_->penalty()->violation().tolerated)
        return {Status::stalled};
      if (run.has_feasible_point()) return verdict;
      // The search ended too far out to tell whether it is feasible.
      const auto found = seek_feasibility();
      if (found.status != Status::converged) return found;
      if (verdict.status == Status::unbounded) return verdict;
    }
    return {Status::stalled};
  }

  Method* method_;
  Merit<Scalar, Dim>* f_;
  Point<Scalar, Dim>* point_;
  Restarts<Scalar, Dim, Method> restarts_;
  Scalar accuracy_;
  bool raised_ = false;
};

}  // namespace ravine::detail
