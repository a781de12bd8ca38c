#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/evaluator.hpp>
#include <ravine/core/function_ref.hpp>
#include <ravine/core/units.hpp>
#include <ravine/line_search/move.hpp>
#include <utility>

namespace ravine::detail {

/// What a look around an answer found.
enum class Sight {
  nothing,      ///< the answer stands
  lower,        ///< a point that is clearly better
  plateau,      ///< f has gone flat, and falls without ever turning
  wrong_entry,  ///< f depends on a variable whose entry of g is always 0
};

/// A small derivative proves little for a variable with large units, one on a plateau, or one whose
/// entry the function never fills in. Before a claim of convergence, this moves such variables and
/// asks f. One call settles the usual case.
template <Real Scalar, int Dim>
class Lookout {
 public:
  /// Evaluates a point.
  using Call = FunctionRef<void(Point<Scalar, Dim>&)>;

  Lookout(Evaluator<Scalar, Dim>& run, const Units<Scalar, Dim>& units)
      : run_(&run), units_(&units), moves_(units.origin()) {}

  /// Looks at the variables of `at` whose entries of the gradient are not NaN. A fall of `least`
  /// counts. `probe` is scratch.
  Sight look(const Point<Scalar, Dim>& at, Scalar least, Call call, Point<Scalar, Dim>& probe) {
    at_ = &at;
    probe_ = &probe;
    call_ = call;
    least_ = least;
    any_firm_ = false;
    run_->ties_win = false;  // a variable that f does not use stays where it was
    Sight sight = look_at_silent();
    if (sight == Sight::nothing) sight = look_at_faint();
    if (sight == Sight::nothing) sight = look_for_any_effect();
    if (sight == Sight::nothing && run_->is_nonconvex()) sight = look_further_out();
    run_->ties_win = true;
    return sight;
  }

 private:
  static constexpr auto nearby = static_cast<Scalar>(1e-4);

  /// How far f falls over this multiple of the moves.
  Scalar fall_after(Scalar step) {
    for (Index i = 0; i < moves_.size(); ++i) probe_->x[i] = at_->x[i] + step * moves_[i];
    if (units_->box() != nullptr) clamp(probe_->x, *units_->box());
    probe_->value = not_a_number<Scalar>;
    call_(*probe_);
    if (!probe_->finite() || probe_->surrogate) return -infinity<Scalar>;
    const Chord<Scalar> chord = chord_between(*at_, *probe_);
    run_->note_step(chord.rise, infinity<Scalar>, chord.last_fall, least_ / 1000);
    return -chord.rise;
  }

  /// Unequal steps, so that they do not cancel.
  static Scalar jitter(Index k) { return 1 + static_cast<Scalar>(k * 5 % 13) / 13; }

  Scalar fall_of_silent(Scalar step, Index first, Index count) {
    moves_.setZero();
    for (Index k = first; k < first + count; ++k) {
      const Index i = run_->silent()[k];
      moves_[i] = jitter(k) * std::max(Scalar{1}, std::abs(at_->x[i]));
    }
    return fall_after(step);
  }

  /// If f falls while these entries stay zero, the gradient is wrong, and bisection finds where.
  Sight look_at_silent() {
    // A parabola with room to fall by `least` does so over a step of its root.
    const Scalar step = std::clamp(std::sqrt(least_), std::sqrt(std::sqrt(epsilon<Scalar>)),
                                   static_cast<Scalar>(0.1));
    for (const Scalar signed_step : {step, -step}) {
      const Index count = run_->silent().count();
      if (count == 0) break;
      Scalar fall = fall_of_silent(signed_step, 0, count);
      if (!(fall > least_)) continue;
      Index first = 0;
      for (Index size = count; size > 1 && run_->silent().count() == count;) {
        const Scalar part = fall_of_silent(signed_step, first, size / 2);
        const bool in_front = part >= fall / 2;
        fall = in_front ? part : fall - part;
        first += in_front ? 0 : size / 2;
        size = in_front ? size / 2 : size - size / 2;
      }
      if (run_->silent().count() < count) return Sight::lower;  // it was a saddle
      run_->blame(run_->silent()[first]);
      return Sight::wrong_entry;
    }
    return Sight::nothing;
  }

  /// Each variable goes downhill by its own size. One whose derivative has died goes back toward
  /// the start. False if none can move.
  bool aim() {
    const Box<Scalar, Dim>* box = units_->box();
    bool any = false;
    for (Index i = 0; i < moves_.size(); ++i) {
      const Scalar x = at_->x[i];
      const Scalar g = at_->gradient[i];
      const Scalar back = units_->origin()[i] - x;
      const Scalar size = units_->extent(i, x);
      const Scalar homeward = 100 * std::abs(back) < size ? 0 : back;
      moves_[i] = g == 0 ? homeward : -std::copysign(jitter(i) * (size > 0 ? size : 1), g);
      if (std::isnan(g) || (box != nullptr && is_blocked(x, g, box->lower[i], box->upper[i])))
        moves_[i] = 0;
      any = any || moves_[i] != 0;
    }
    return any;
  }

  /// A move s that changes the gradient by y shows a curvature of at least y_i^2 / s.y in each
  /// variable. This stops those that it leaves no room to fall, and returns how many.
  Index dismiss(Index& left) {
    const auto change = [this](Index i) { return probe_->gradient[i] - at_->gradient[i]; };
    Scalar curvature = 0;
    for (Index i = 0; i < moves_.size(); ++i) {
      if (moves_[i] != 0) curvature += (probe_->x[i] - at_->x[i]) * change(i);
    }
    Index dismissed = left = 0;
    for (Index i = 0; i < moves_.size(); ++i) {
      if (moves_[i] == 0) continue;
      const bool turned = moves_[i] * probe_->gradient[i] > 0;
      const bool firm = curvature > 0 && square(at_->gradient[i] / change(i)) * curvature <= least_;
      // On a plateau the curvature is as faint as the slope.
      const bool felt = std::abs(change(i) * moves_[i]) > nearby * least_;
      const bool stops = (turned || firm) && felt;
      if (stops) moves_[i] = 0;
      ++(stops ? dismissed : left);
    }
    return dismissed;
  }

  Sight look_at_faint() {
    if (!aim()) return Sight::nothing;
    Index left = 1;
    for (int round = 0; round < 6 && left > 0; ++round) {
      const Scalar fall = fall_after(nearby);
      if (std::isinf(fall)) return Sight::nothing;  // the edge of f's domain
      if (fall > least_ || dismiss(left) == 0) break;
      any_firm_ = true;
    }
    if (left == 0) return Sight::nothing;
    bool slopes = false;
    for (Index i = 0; i < moves_.size(); ++i) slopes |= moves_[i] != 0 && at_->gradient[i] != 0;
    const bool died = has_died();
    const bool is_flat = are_all_zero();
    const Sight ahead = search(slopes);
    if (ahead == Sight::lower || (ahead == Sight::nothing && !died && !is_flat)) return ahead;
    for (Index i = 0; i < moves_.size(); ++i) {
      if (moves_[i] != 0) moves_[i] = units_->origin()[i] - at_->x[i];
    }
    if (slopes && search(false) == Sight::lower) return Sight::lower;
    return died ? Sight::plateau : judge_tail();
  }

  /// A convex f may fade away too, and then the answer stands. Such an f rises ever faster toward
  /// the start and beyond, where a model's levels off again.
  Sight judge_tail() {
    Scalar rise = 0;
    for (int k = 0; k < 6 && !run_->is_nonconvex() && !run_->is_convex(); ++k) {
      const Scalar step = std::ldexp(Scalar{1}, k);
      const Scalar before = std::exchange(rise, -fall_after(step));
      if (rise < -least_) return Sight::lower;
      if (std::isinf(rise) || !is_on_line(step)) break;
      if (rise < static_cast<Scalar>(1.9) * before - 2 * least_) run_->note_nonconvex();
    }
    return run_->is_nonconvex() ? Sight::plateau : Sight::nothing;
  }

  /// Whether the box has left the last probe alone.
  [[nodiscard]] bool is_on_line(Scalar step) const {
    bool all = true;
    for (Index i = 0; i < moves_.size(); ++i)
      all = all && probe_->x[i] == at_->x[i] + step * moves_[i];
    return all;
  }

  /// A plateau, if f is not zero and feels no variable but those that have vanished. So it is when
  /// a fitted peak lies beside the data, or has shrunk to no height.
  Sight look_for_any_effect() {
    if (run_->is_convex() || !(std::abs(at_->value) > least_)) return Sight::nothing;
    bool any_vanished = false;
    Scalar effect = 0;
    for (Index i = 0; i < moves_.size(); ++i) {
      const Scalar g = run_->best_gradient()[i];
      const bool has_vanished = growth(i) < 10 * nearby;
      const Scalar size = units_->extent(i, at_->x[i]);
      moves_[i] = has_vanished ? 0 : -std::copysign(size > 0 ? size : 1, g);
      any_vanished = any_vanished || has_vanished;
      effect += std::abs(g * moves_[i]);
    }
    // Not by the tolerance alone, which a large constant in f would raise.
    const Scalar faint = std::min(least_, 100 * std::sqrt(epsilon<Scalar>) * run_->gain() +
                                              1000 * epsilon<Scalar> * std::abs(at_->value));
    if ((any_firm_ && !any_vanished) || !(effect > 0 && effect < 100 * faint))
      return Sight::nothing;
    for (const Scalar step : {Scalar{0.25}, Scalar{-0.25}}) {
      const Scalar fall = fall_after(step);
      if (fall > least_) return Sight::lower;
      // A convex f may have a floor, where a tail would still slope.
      const bool is_floor = probe_->gradient_norm == 0 && !run_->is_nonconvex() && effect > tiny();
      if (std::abs(fall) < faint && is_on_line(step) && !is_floor) return Sight::plateau;
    }
    return Sight::nothing;
  }

  /// A valley may level off toward infinity. Then doubling the variables that have run off changes
  /// nothing, whereas f rises around a minimum.
  Sight look_further_out() {
    Scalar most = 0;
    for (Index i = 0; i < moves_.size(); ++i) most = std::max(most, growth(i));
    if (most < 50) return Sight::nothing;
    // Which of them run together is unknown, so several groups are tried.
    for (const Scalar least : {most / 30, std::sqrt(most), std::min(most / 2, Scalar{100})}) {
      if (is_level_beyond(least, false) || is_level_beyond(least, true)) return Sight::plateau;
    }
    return Sight::nothing;
  }

  [[nodiscard]] Scalar growth(Index i) const {
    return units_->origin()[i] != 0 ? std::abs(at_->x[i] / units_->origin()[i]) : 1;
  }

  /// Doubles the variables that have grown by this factor, and perhaps halves those that vanish.
  bool is_level_beyond(Scalar least_growth, bool halves) {
    bool any_halved = false;
    for (Index i = 0; i < moves_.size(); ++i) {
      const bool vanishes = halves && 100 * growth(i) < 1;
      moves_[i] = vanishes ? -at_->x[i] / 2 : 0;
      if (growth(i) > least_growth) moves_[i] = at_->x[i];
      any_halved = any_halved || vanishes;
    }
    return halves == any_halved && fall_after(1) >= -least_ && is_on_line(1);
  }

  [[nodiscard]] Scalar tiny() const {
    return square(epsilon<Scalar>) * epsilon<Scalar> * std::abs(at_->value);
  }

  [[nodiscard]] Scalar both_slopes(Index i) const {
    return std::abs(at_->gradient[i]) + std::abs(probe_->gradient[i]);
  }

  /// Whether a derivative is, here and at the probe, so far below rounding that it must be that of
  /// an exponential.
  [[nodiscard]] bool has_died() const {
    for (Index i = 0; i < moves_.size(); ++i) {
      const Scalar effect = std::abs(both_slopes(i) * moves_[i]);
      if (effect > 0 && effect < tiny()) return true;
    }
    return false;
  }

  /// The same if that has underflowed, unless f has reached 0.
  [[nodiscard]] bool are_all_zero() const {
    bool all = tiny() > 0;
    for (Index i = 0; i < moves_.size(); ++i) all = all && both_slopes(i) == 0;
    return all;
  }

  /// The slope along the moves at the last probe, and whether the box has stopped all of them.
  [[nodiscard]] std::pair<Scalar, bool> rate_after(Scalar step) const {
    Scalar rate = 0;
    bool held = true;
    for (Index i = 0; i < moves_.size(); ++i) {
      if (moves_[i] == 0 || probe_->x[i] != at_->x[i] + step * moves_[i]) continue;
      rate += moves_[i] * probe_->gradient[i];
      held = false;
    }
    return {rate, held};
  }

  /// Goes along the remaining moves until f clearly turns, and then bisects: behind a plateau, the
  /// valley lies just short of the wall.
  Sight search(bool slopes) {
    const Scalar furthest = slopes ? infinity<Scalar> : 1;
    bool faded = false;
    Scalar low = 0;
    Scalar high = infinity<Scalar>;
    Scalar best = 0;
    Scalar step = 8 * nearby;
    for (int bisections = 0; bisections < 24 && !run_->finished();) {
      const Scalar fall = fall_after(step);
      const auto [rate, held] = rate_after(step);
      // Only an exponential has slopes this small. On a flat piece they are 0, or rounding errors.
      faded = faded || (rate != 0 && std::abs(rate) < epsilon<Scalar> * least_);
      (fall < best - least_ || rate * step > least_ ? high : low) = step;
      best = std::max(best, fall);
      if (std::isfinite(high)) {
        if (best > least_ || (low == 0 && bisections > 1)) break;
        step = (low + high) / 2;
        ++bisections;
      } else if (held || step >= furthest) {
        break;
      } else if (step * epsilon<Scalar> > 1) {
        faded = true;
        break;
      } else {
        step = std::min(8 * step, furthest);
      }
    }
    if (best > least_) return Sight::lower;
    return faded ? Sight::plateau : Sight::nothing;
  }

  Evaluator<Scalar, Dim>* run_;
  const Units<Scalar, Dim>* units_;
  Vector<Scalar, Dim> moves_;
  const Point<Scalar, Dim>* at_ = nullptr;
  Point<Scalar, Dim>* probe_ = nullptr;
  Call call_ = {};
  Scalar least_ = 0;
  bool any_firm_ = false;  // f has been seen to curve in some variable
};

}  // namespace ravine::detail
