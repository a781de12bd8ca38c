#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <ravine/core/evaluator.hpp>
#include <ravine/line_search/move.hpp>
#include <ravine/solvers/nonsmooth/judge.hpp>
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
};

/// Notices a whole period in which the record did not improve and the steps did not shrink.
template <Real Scalar>
class StagnationWatch {
 public:
  explicit StagnationWatch(std::int64_t period) : period_(period) {}

  template <std::invocable Gain>
  bool stagnates(Scalar record, Scalar promise, Gain least_gain) {
    promised_ += promise;
    if (++count_ % period_ != 0) return false;
    const bool idle = !(record < record_ - least_gain()) && !(promised_ < promised_before_ / 2);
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

/// Runs a method in passes until the judge finds evidence. A pass also ends when its steps no
/// longer matter, which proves nothing, since a degenerate metric or a collapsed step looks the
/// same. The next pass then starts afresh from the best point with long steps.
template <Real Scalar, int Dim, RestartableMethod<Scalar, Dim> Method>
class Restarts {
 public:
  Restarts(Method& method, Merit<Scalar, Dim>& f, Point<Scalar, Dim>& point, Scalar accuracy)
      : method_(&method), f_(&f), point_(&point), origin_(point.x), judge_(f, point.x, accuracy) {}

  /// `point` must have been evaluated, and the method anchored there.
  Verdict<Scalar> minimize() {
    Scalar last_excess = 0;
    Scalar before = infinity<Scalar>;
    for (int failures = 0;;) {
      const Ending ending = run_pass(before);
      if (is_final(ending) && ending != Ending::stopped) return {status_after(ending)};
      const Verdict<Scalar> verdict =
          ending == Ending::stopped ? stopped() : judge_.conclude(*point_);
      if (verdict.status != Status::stalled || f_->run().finished()) return verdict;
      const Scalar same = judge_.tolerance(*point_);
      if (before - f_->best_value() > judge_.least_gain(same)) failures = 0;
      before = f_->best_value();
      // A pass that got stuck on its way down goes on from there, for as long as that helps. If it
      // does not, it may have left the basin, and so each new one starts closer.
      const Scalar excess = point_->value - before;
      const bool goes_on = excess > same && excess < last_excess / 2;
      last_excess = goes_on ? excess : infinity<Scalar>;
      if (!goes_on && ++failures > 4) return {status_after(ending)};
      const double share = goes_on ? 1e-6 : std::pow(0.1, 2 + failures);
      if (!restart(goes_on ? point_->x : f_->best_x(), static_cast<Scalar>(share)))
        return stopped();
    }
  }

  /// Starts the method afresh at x, with steps of this share of the problem's size.
  bool restart(const Vector<Scalar, Dim>& x, Scalar share) {
    point_->x = x;
    if (!f_->evaluate(*point_)) return false;
    const Scalar size = std::max(safe_norm(point_->x), safe_norm(point_->x - origin_));
    method_->restart(*point_, share * (size > 0 ? size : 1));
    return true;
  }

  Verdict<Scalar> stopped() { return judge_.stopped(); }

 private:
  /// Iterates until there is a certificate or the steps no longer matter, and then returns
  /// `accepted`.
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
      if (judge_.is_certain()) return Ending::accepted;
      short_steps = judge_.is_fine(*point_, promise) ? short_steps + 1 : 0;
      since_blocked = ending == Ending::cut_short ? 0 : std::min(streak, since_blocked + 1);
      if (short_steps >= streak && since_blocked < streak) return Ending::cut_short;
      if (short_steps >= streak && judge_.may_end(*point_)) return Ending::accepted;
      if (watch.stagnates(record, promise, [&] { return judge_.least_gain(f_->noise(*point_)); }))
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
  Judge<Scalar, Dim> judge_;
};

}  // namespace ravine::detail
