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
      : method_(&method), f_(&f), point_(&point), restarts_(method, f, point, accuracy) {}

  void solve() {
    auto& run = f_->run();
    const Verdict<Scalar> verdict = f_->penalty() == nullptr ? first_search() : constrained();
    if (verdict.status != Status::unbounded && run.has_calls_left(2)) f_->land_on_bounds(*point_);
    run.finish(verdict.status, verdict.evidence, verdict.measure);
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

  Verdict<Scalar> constrained() {
    auto& run = f_->run();
    auto& penalty = *f_->penalty();
    f_->evaluate(*point_);
    // A multiplier more than 1 / epsilon times f's slope would leave nothing of f in the sum.
    for (int round = 0; round < std::numeric_limits<Scalar>::digits10 && !run.finished(); ++round) {
      // One weight that is too small is common. After two, it pays to ask if any point is feasible.
      if (!run.has_value() || (round == 2 && !run.has_feasible_point())) {
        const auto found = seek_feasibility();
        if (found.status != Status::converged) return found;
      }
      const Verdict<Scalar> verdict =
          round == 0 && run.evaluations() == 1 ? first_search() : search_again();
      if (verdict.status == Status::not_finite) return verdict;
      point_->x = f_->best_x();
      f_->evaluate(*point_);
      if (penalty.violation().tolerated) return verdict;
      penalty.raise_weights();
    }
    return {Status::stalled};
  }

  Method* method_;
  Merit<Scalar, Dim>* f_;
  Point<Scalar, Dim>* point_;
  Restarts<Scalar, Dim, Method> restarts_;
};

}  // namespace ravine::detail
