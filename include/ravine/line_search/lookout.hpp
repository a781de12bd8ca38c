#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/line_search/surroundings.hpp>
#include <ravine/line_search/tail.hpp>

namespace ravine::detail {

/// A small derivative proves little for a variable with large units, one on a plateau, or one whose
/// entry the function never fills in. Before a claim of convergence, this moves such variables and
/// asks f. One call settles the usual case.
template <Real Scalar, int Dim>
class Lookout {
 public:
  using Call = typename Surroundings<Scalar, Dim>::Call;

  Lookout(Evaluator<Scalar, Dim>& run, const Units<Scalar, Dim>& units)
      : around_{&run, &units, units.origin()} {}

  /// Looks at the variables of an answer whose entries of the gradient are not NaN.
  Sight look(const Point<Scalar, Dim>& answer, Scalar least_fall, Call call,
             Point<Scalar, Dim>& scratch) {
    around_.at = &answer;
    around_.probe = &scratch;
    around_.call = call;
    around_.least = least_fall;
    is_exponential_ = false;
    any_firm_ = false;
    Sight sight = look_at_silent();
    if (sight == Sight::nothing) sight = look_at_faint();
    if (sight == Sight::nothing) sight = look_for_any_effect();
    if (sight == Sight::nothing && run().is_nonconvex()) sight = look_further_out();
    return sight;
  }

 private:
  static constexpr auto nearby = static_cast<Scalar>(1e-4);

  [[nodiscard]] Evaluator<Scalar, Dim>& run() const { return *around_.run; }
  [[nodiscard]] const Units<Scalar, Dim>& units() const { return *around_.units; }
  [[nodiscard]] const Point<Scalar, Dim>& at() const { return *around_.at; }
  [[nodiscard]] const Point<Scalar, Dim>& probe() const { return *around_.probe; }
  [[nodiscard]] Scalar least() const { return around_.least; }
  Vector<Scalar, Dim>& moves() { return around_.moves; }
  [[nodiscard]] const Vector<Scalar, Dim>& moves() const { return around_.moves; }

  /// Unequal steps, so that they do not cancel.
  static Scalar jitter(Index k) { return 1 + static_cast<Scalar>(k * 5 % 13) / 13; }

  Scalar fall_of_silent(Scalar step, Index first, Index count) {
    moves().setZero();
    for (Index k = first; k < first + count; ++k) {
      const Index i = run().silent()[k];
      moves()[i] = jitter(k) * std::max(Scalar{1}, std::abs(at().x[i]));
    }
    return around_.fall_after(step);
  }

  /// If f falls while these entries stay zero, the gradient is wrong, and bisection finds where.
  Sight look_at_silent() {
    // A parabola with room to fall by least() does so over a step of its root.
    const Scalar step = std::clamp(std::sqrt(least()), std::sqrt(std::sqrt(epsilon<Scalar>)),
                                   static_cast<Scalar>(0.1));
    for (const Scalar signed_step : {step, -step}) {
      const Index count = run().silent().count();
      if (count == 0) break;
      Scalar fall = fall_of_silent(signed_step, 0, count);
      if (!(fall > least())) continue;
      Index first = 0;
      for (Index size = count; size > 1 && run().silent().count() == count;) {
        const Scalar part = fall_of_silent(signed_step, first, size / 2);
        const bool in_front = part >= fall / 2;
        fall = in_front ? part : fall - part;
        first += in_front ? 0 : size / 2;
        size = in_front ? size / 2 : size - size / 2;
      }
      if (run().silent().count() < count) return Sight::lower;  // it was a saddle
      run().blame(run().silent()[first]);
      return Sight::wrong_entry;
    }
    return are_silent_on_plateau() ? Sight::lower : Sight::nothing;
  }

  /// An exponential may have underflowed from the start, as for a narrow peak far from the data.
  /// Moves that are long and about equal make it wide enough to be felt.
  bool are_silent_on_plateau() {
    if (run().silent().empty() || run().is_convex() || !(std::abs(at().value) > least()))
      return false;
    const Scalar length = 1000 * std::max(Scalar{1}, largest_entry(at().x));
    moves().setZero();
    for (const Index i : run().silent()) moves()[i] = jitter(i) * length;
    return Tail(around_).hides_lower_point();
  }

  /// Each variable goes downhill by its own size. One whose derivative has died goes back toward
  /// the start. False if none can move.
  bool aim() {
    const Box<Scalar, Dim>* box = units().box();
    bool any = false;
    for (Index i = 0; i < moves().size(); ++i) {
      const Scalar x = at().x[i];
      const Scalar g = at().gradient[i];
      const Scalar back = units().origin()[i] - x;
      const Scalar size = units().extent(i, x);
      const Scalar homeward = 100 * std::abs(back) < size ? 0 : back;
      moves()[i] = g == 0 ? homeward : -std::copysign(jitter(i) * (size > 0 ? size : 1), g);
      if (std::isnan(g) || (box != nullptr && is_blocked(x, g, box->lower[i], box->upper[i])))
        moves()[i] = 0;
      any = any || moves()[i] != 0;
    }
    return any;
  }

  /// A move s that changes the gradient by y shows a curvature of at least y_i^2 / s.y in each
  /// variable. This stops those that it leaves no room to fall, and returns how many.
  Index dismiss(Index& left) {
    const auto change = [this](Index i) { return probe().gradient[i] - at().gradient[i]; };
    Scalar curvature = 0;
    for (Index i = 0; i < moves().size(); ++i) {
      if (moves()[i] != 0) curvature += (probe().x[i] - at().x[i]) * change(i);
    }
    Index dismissed = left = 0;
    for (Index i = 0; i < moves().size(); ++i) {
      if (moves()[i] == 0) continue;
      const bool turned = moves()[i] * probe().gradient[i] > 0;
      const bool firm =
          curvature > 0 && square(at().gradient[i] / change(i)) * curvature <= least();
      // On a plateau the curvature is as faint as the slope.
      const bool felt = std::abs(change(i) * moves()[i]) > nearby * least();
      const bool stops = (turned || firm) && felt;
      if (stops) moves()[i] = 0;
      ++(stops ? dismissed : left);
    }
    return dismissed;
  }

  Sight look_at_faint() {
    if (!aim()) return Sight::nothing;
    Index left = 1;
    for (int round = 0; round < 6 && left > 0; ++round) {
      const Scalar fall = around_.fall_after(nearby);
      if (std::isinf(fall)) return Sight::nothing;  // the edge of f's domain
      if (fall > least() || dismiss(left) == 0) break;
      any_firm_ = true;
    }
    if (left == 0) return Sight::nothing;
    bool slopes = false;
    for (Index i = 0; i < moves().size(); ++i) slopes |= moves()[i] != 0 && at().gradient[i] != 0;
    const bool died = has_died();
    const bool is_flat = are_all_zero();
    if (const Sight sight = Tail(around_).look_for_bowl(); sight != Sight::plateau) return sight;
    const Sight ahead = search(slopes);
    if (ahead == Sight::lower || (ahead == Sight::nothing && !died && !is_flat)) return ahead;
    aim_back();
    if (slopes && search(false) == Sight::lower) return Sight::lower;
    return Tail(around_).judge(died || is_exponential_);
  }

  /// Toward the start, or uphill for a variable that has hardly left it.
  void aim_back() {
    for (Index i = 0; i < moves().size(); ++i) {
      if (moves()[i] == 0) continue;
      const Scalar back = units().origin()[i] - at().x[i];
      moves()[i] = 100 * std::abs(back) < std::abs(moves()[i]) ? -moves()[i] / 100 : back;
    }
  }

  /// A plateau, if f is not zero and feels no variable but those that have vanished. So it is when
  /// a fitted peak lies beside the data, or has shrunk to no height.
  Sight look_for_any_effect() {
    if (run().is_convex() || !(std::abs(at().value) > least())) return Sight::nothing;
    bool any_vanished = false;
    Scalar effect = 0;
    for (Index i = 0; i < moves().size(); ++i) {
      const Scalar g = run().best_gradient()[i];
      const bool has_vanished = growth(i) < 10 * nearby;
      const Scalar size = units().extent(i, at().x[i]);
      moves()[i] = has_vanished ? 0 : -std::copysign(size > 0 ? size : 1, g);
      any_vanished = any_vanished || has_vanished;
      effect += std::abs(g * moves()[i]);
    }
    for (const Index i : run().silent()) moves()[i] = 0;
    // Not by the tolerance alone, which a large constant in f would raise.
    const Scalar faint = std::min(least(), 100 * std::sqrt(epsilon<Scalar>) * run().gain() +
                                               1000 * epsilon<Scalar> * std::abs(at().value));
    if ((any_firm_ && !any_vanished) || !(effect > 0 && effect < 100 * faint))
      return Sight::nothing;
    for (const Scalar step : {Scalar{0.25}, Scalar{-0.25}}) {
      const Scalar fall = around_.fall_after(step);
      if (fall > least()) return Sight::lower;
      // A convex f may have a floor, where a tail would still slope.
      const bool is_floor = probe().gradient_norm == 0 && !run().is_nonconvex() && effect > tiny();
      if (std::abs(fall) < faint && around_.is_on_line(step) && !is_floor) return judge_unfelt();
    }
    return Sight::nothing;
  }

  /// For downhill moves that f does not feel.
  Sight judge_unfelt() {
    if (const Sight sight = Tail(around_).look_for_bowl(); sight != Sight::plateau) return sight;
    moves() *= -1;
    return Tail(around_).judge(true);
  }

  /// A valley may level off toward infinity. Then doubling the variables that have run off changes
  /// nothing, whereas f rises around a minimum.
  Sight look_further_out() {
    Scalar most = 0;
    for (Index i = 0; i < moves().size(); ++i) most = std::max(most, growth(i));
    if (most < 50) return Sight::nothing;
    // Which of them run together is unknown, so several groups are tried.
    for (const Scalar factor : {most / 30, std::sqrt(most), std::min(most / 2, Scalar{100})}) {
      if (is_level_beyond(factor, false) || is_level_beyond(factor, true))
        return Tail(around_).look_for_bowl();
    }
    return Sight::nothing;
  }

  [[nodiscard]] Scalar growth(Index i) const {
    return units().origin()[i] != 0 ? std::abs(at().x[i] / units().origin()[i]) : 1;
  }

  /// Doubles the variables that have grown by this factor, and perhaps halves those that vanish.
  bool is_level_beyond(Scalar least_growth, bool halves) {
    bool any_halved = false;
    for (Index i = 0; i < moves().size(); ++i) {
      const bool vanishes = halves && 100 * growth(i) < 1;
      moves()[i] = vanishes ? -at().x[i] / 2 : 0;
      if (growth(i) > least_growth) moves()[i] = at().x[i];
      any_halved = any_halved || vanishes;
    }
    if (halves != any_halved) return false;
    const Scalar rise = -around_.fall_after(1);
    return around_.is_on_line(1) &&
           (rise <= least() || (halves && is_level_nearby(rise, least_growth)));
  }

  /// A sum of variables that have run off may have to stay as it is. Then the floor lies a short
  /// way down their slope from the last probe.
  bool is_level_nearby(Scalar rise, Scalar least_growth) {
    const auto slope = [&](Index i) { return growth(i) > least_growth ? probe().gradient[i] : 0; };
    const Scalar norm = rare_norm_of(moves().size(), slope);
    const Scalar way = 2 * rise / norm;
    if (!(100 * way < largest_entry(moves()))) return false;
    for (Index i = 0; i < moves().size(); ++i) moves()[i] -= way * slope(i) / norm;
    return around_.fall_after(1) >= -least() - nearby * rise && around_.is_on_line(1);
  }

  [[nodiscard]] Scalar tiny() const {
    return square(epsilon<Scalar>) * epsilon<Scalar> * std::abs(at().value);
  }

  [[nodiscard]] Scalar both_slopes(Index i) const {
    return std::abs(at().gradient[i]) + std::abs(probe().gradient[i]);
  }

  /// Whether a derivative is, here and at the probe, so far below rounding that it must be that of
  /// an exponential.
  [[nodiscard]] bool has_died() const {
    for (Index i = 0; i < moves().size(); ++i) {
      const Scalar effect = std::abs(both_slopes(i) * moves()[i]);
      if (effect > 0 && effect < tiny()) return true;
    }
    return false;
  }

  /// The same if that has underflowed, unless f has reached 0.
  [[nodiscard]] bool are_all_zero() const {
    bool all = tiny() > 0;
    for (Index i = 0; i < moves().size(); ++i) all = all && both_slopes(i) == 0;
    return all;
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
    for (int bisections = 0; bisections < 24 && !run().finished();) {
      const Scalar fall = around_.fall_after(step);
      const auto [rate, held] = around_.rate_after(step);
      // Only an exponential has slopes this small. On a flat piece they are 0, or rounding errors.
      is_exponential_ =
          is_exponential_ || (rate != 0 && std::abs(rate) < epsilon<Scalar> * least());
      // Or f sets in so gently that a few bisections meet its foot, as they never do a hinge's.
      const bool is_gentle =
          !slopes && bisections < 10 && rate != 0 && std::abs(rate) * step < least();
      faded = faded || is_exponential_ || is_gentle;
      (fall < best - least() || rate * step > least() ? high : low) = step;
      best = std::max(best, fall);
      if (std::isfinite(high)) {
        if (best > least() || (low == 0 && bisections > 1)) break;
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
    if (best > least()) return Sight::lower;
    return faded ? Sight::plateau : Sight::nothing;
  }

  Surroundings<Scalar, Dim> around_;
  bool is_exponential_ = false;  // a slope has been seen that only an exponential has
  bool any_firm_ = false;        // f has been seen to curve in some variable
};

}  // namespace ravine::detail
