#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <ravine/core/evaluator.hpp>
#include <ravine/line_search/move.hpp>
#include <ravine/solvers/nonsmooth/merit.hpp>
#include <utility>

namespace ravine::detail {

/// What one iteration of a method did.
template <Real Scalar>
struct Stride {
  Ending ending;
  Scalar distance = 0;
  /// The fall in f that the subgradient promised for the move. It measures how coarse the search
  /// still is, and unlike a difference of values it is free of rounding noise.
  Scalar promise = 0;
};

template <class M, class Scalar, int Dim>
concept RestartableMethod = requires(M& method, Merit<Scalar, Dim>& f, Point<Scalar, Dim>& point,
                                     Scalar number) {
  method.restart(point, /*radius=*/number);  // forget all that was learnt
  method.anchor(point);                      // go on from this point
  {
    method.iterate(f, point, /*record=*/number, /*horizon=*/number)
    } -> std::same_as<Stride<Scalar>>;
  { method.patience() } -> std::same_as<std::int64_t>;  // iterations to wait for a record
  { M::restart_is_evidence } -> std::convertible_to<bool>;
};

template <Real Scalar>
struct Verdict {
  Status status;
  Evidence evidence = Evidence::none;
  Scalar measure = not_a_number<Scalar>;
};

/// Notices a whole period in which the record did not improve and the steps did not shrink.
template <Real Scalar>
class StagnationWatch {
 public:
  explicit StagnationWatch(std::int64_t period) : period_(period) {}

  bool stagnates(Scalar record, Scalar promise, Scalar least_gain) {
    promised_ += promise;
    if (++count_ % period_ != 0) return false;
    const bool idle = !(record < record_ - least_gain) && !(promised_ < promised_before_ / 2);
    record_ = record;
    promised_before_ = std::exchange(promised_, 0);
    return idle;
  }

 private:
  std::int64_t period_;
  std::int64_t count_ = 0;
  Scalar record_ = infinity<Scalar>;
  Scalar promised_ = 0;
  Scalar promised_before_ = infinity<Scalar>;
};

/// Runs a method in passes. A pass ends when its steps no longer matter, which proves nothing,
/// since a degenerate metric or a collapsed step looks the same. So the next pass starts afresh
/// from the best point with long steps. Convergence is claimed when it comes back down to the same
/// value.
template <Real Scalar, int Dim, RestartableMethod<Scalar, Dim> Method>
class Restarts {
 public:
  Restarts(Method& method, Merit<Scalar, Dim>& f, Point<Scalar, Dim>& point, Scalar accuracy)
      : method_(&method), f_(&f), point_(&point), origin_(point.x), accuracy_(accuracy) {}

  /// `point` must have been evaluated, and the method anchored there.
  Verdict<Scalar> minimize() {
    Ending ending = run_pass(infinity<Scalar>);
    Scalar last_excess = 0;
    for (int failures = 0; !is_final(ending);) {
      const Scalar before = f_->best_value();
      if (!Method::restart_is_evidence && is_fine(0, before) && has_small_gradient()) {
        return {Status::converged, Evidence::small_gradient,
                projected_gradient_norm(*point_, f_->bounds())};
      }
      // A check that got stuck on its way down goes on from there, for as long as that helps. If it
      // does not, it may have left the basin, and so each new check starts closer.
      const Scalar excess = point_->value - before;
      const bool goes_on = excess > tolerance() && excess < last_excess / 2;
      last_excess = goes_on ? excess : infinity<Scalar>;
      if (!goes_on && ++failures > 4) break;
      const double share = goes_on ? 1e-6 : std::pow(0.1, 2 + failures);
      if (!restart(goes_on ? point_->x : f_->best_x(), static_cast<Scalar>(share)))
        return stopped();
      ending = run_pass(before);
      const Scalar gain = before - f_->best_value();
      const Scalar mismatch = std::max(gain, point_->value - before);
      if (Method::restart_is_evidence && ending == Ending::accepted && mismatch <= tolerance()) {
        return {Status::converged, Evidence::restart, mismatch > 0 ? mismatch / f_->scale() : 0};
      }
      if (gain > least_gain(tolerance())) failures = 0;
    }
    return ending == Ending::stopped ? stopped() : Verdict<Scalar>{status_after(ending)};
  }

  /// Starts the method afresh at x, with steps of this share of the problem's size.
  bool restart(const Vector<Scalar, Dim>& x, Scalar share) {
    point_->x = x;
    if (!f_->evaluate(*point_)) return false;
    const Scalar size = std::max(safe_norm(point_->x), safe_norm(point_->x - origin_));
    method_->restart(*point_, share * (size > 0 ? size : 1));
    return true;
  }

  [[nodiscard]] Verdict<Scalar> stopped() const {
    if (!f_->arrived()) return {Status::stalled};  // the evaluator's own status stands
    return {Status::converged, Evidence::small_gradient, f_->stationarity()};
  }

 private:
  /// Values closer than this count as the same.
  [[nodiscard]] Scalar tolerance() const {
    return accuracy_ * f_->scale() + 4 * f_->noise(*point_);
  }

  /// Whether a step that promised this much is too fine to matter. A pass that only confirms the
  /// value `known` can end at the accuracy asked for; one that finds a new value goes on to polish
  /// it.
  [[nodiscard]] bool is_fine(Scalar promise, Scalar known) const {
    // Short steps above the best value are a collapse, from which the method may yet recover.
    const Scalar same = tolerance();
    if (promise > same / 10 || point_->value > f_->best_value() + same) return false;
    if (Method::restart_is_evidence && std::abs(point_->value - known) <= same / 2) return true;
    return promise <= polish_of(accuracy_) * f_->scale() + f_->noise(*point_) / 16;
  }

  /// The gain that counts as progress. A method that cannot verify a kink could otherwise crawl
  /// along one for ever.
  [[nodiscard]] Scalar least_gain(Scalar otherwise) const {
    return Method::restart_is_evidence ? otherwise
                                       : std::max(otherwise, 10 * accuracy_ * f_->scale());
  }

  /// The evidence of a method whose restarts prove nothing.
  [[nodiscard]] bool has_small_gradient() const {
    return possible_fall(*point_, origin_, f_->bounds()) <= std::sqrt(accuracy_) * f_->scale();
  }

  [[nodiscard]] bool may_end() const { return Method::restart_is_evidence || has_small_gradient(); }

  /// Iterates until the steps no longer matter, and then returns `accepted`.
  Ending run_pass(Scalar known) {
    constexpr int streak = 10;  // single short steps occur at any stage
    auto& run = f_->run();
    const Scalar limit = horizon(safe_norm(origin_));
    Scalar record = std::isfinite(known) ? infinity<Scalar> : point_->value;
    StagnationWatch<Scalar> watch(method_->patience());
    int short_steps = 0;
    int since_blocked = streak;
    while (run.next_iteration() && refresh()) {
      const auto [ending, distance, promise] = method_->iterate(*f_, *point_, record, limit);
      if (is_final(ending) || ending == Ending::exhausted) return ending;
      if (run.stops_after_move(distance)) break;
      if (!point_->surrogate) record = std::min(record, point_->value);
      if (record == point_->value && safe_norm(point_->x) > limit) return Ending::unbounded;
      short_steps = is_fine(promise, known) ? short_steps + 1 : 0;
      since_blocked = ending == Ending::cut_short ? 0 : std::min(streak, since_blocked + 1);
      if (short_steps >= streak && since_blocked < streak) return Ending::cut_short;
      if (short_steps >= streak && may_end()) return Ending::accepted;
      if (watch.stagnates(record, promise, least_gain(f_->noise(*point_))))
        return Ending::exhausted;
    }
    return Ending::stopped;
  }

  /// Lets the box adapt its weights.
  bool refresh() {
    if (!f_->retune()) return true;
    if (!f_->evaluate(*point_)) return false;
    method_->anchor(*point_);
    return true;
  }

  Method* method_;
  Merit<Scalar, Dim>* f_;
  Point<Scalar, Dim>* point_;
  Vector<Scalar, Dim> origin_;
  Scalar accuracy_;
};

}  // namespace ravine::detail
