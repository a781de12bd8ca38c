#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <ravine/line_search/move.hpp>
#include <ravine/solvers/nonsmooth/merit.hpp>
#include <utility>

namespace ravine::detail {

/// A level bundle method on the certifier's cuts: each call is at the point nearest to the centre
/// where they all allow f to have fallen by the `aim`. If few pieces meet at the minimum, it needs
/// some dozens of calls whatever n is. It goes on only while it gains faster than dilations would,
/// for which it keeps a credit, counted in their iterations. docs/self-tuning.md has the rules.
template <Real Scalar, int Dim>
class LevelSteps {
 public:
  /// `centre` must have been evaluated, and follows the descent. `trial` is scratch.
  LevelSteps(Merit<Scalar, Dim>& f, Point<Scalar, Dim>& centre, Point<Scalar, Dim>& trial)
      : f_(&f),
        centre_(&centre),
        trial_(&trial),
        n_(static_cast<double>(centre.x.size())),
        distances_(cuts().capacity()),
        reach_(3 * f.units().first_length(centre)),
        aim_(reach_ / 3 * f.units().slope(centre)),
        credit_(50 + n_ / 2) {}

  /// Steps until the aim is below `tolerance()`, and then returns `accepted`.
  template <std::invocable Tolerance>
  Ending descend(Tolerance tolerance, Scalar horizon) {
    auto& run = f_->run();
    auto [level, nearest] = f_->certifier()->lend(f_->units().shape());
    move_centre(level, 0);
    for (bool only_cut = false; pays() && reach_ < horizon;) {
      constexpr Index most_steps = 50;
      const std::int64_t steps = nearest.steps();
      if (!only_cut) {
        level.set_fall(centre_->x, aim_, 0);
        nearest.resume(level, nullptr);
      }
      const Distance outcome = nearest.proceed(level, nullptr, reach_, most_steps, run.deadline());
      charge(nearest.steps() - steps, nearest.active_count());
      if (outcome == Distance::beyond) {
        if (!(4 * aim_ > tolerance())) return Ending::accepted;
        lower_aim();
        only_cut = false;
        continue;
      }
      const Scalar distance = safe_norm(nearest.point());
      level.place(centre_->x, 1, nearest.point().data(), trial_->x);
      if (f_->bounds() != nullptr) clamp(trial_->x, *f_->bounds());
      if (!run.next_iteration() || !f_->evaluate(*trial_)) return Ending::stopped;
      run.note_move(distance_between(trial_->x, centre_->x));  // a short one says nothing here
      only_cut = learn(level, distance);
    }
    return Ending::exhausted;
  }

  /// Call when all cuts but the centre's have been cleared.
  void begin_again(Scalar aim) {
    std::fill(distances_.begin(), distances_.end(), Scalar{0});
    aim_ = aim;
    reach_ *= 5;
    credit_ += n_ / 2;
  }

  /// Whether long steps would hardly find another minimum: f looks smooth, or has looked convex
  /// over six digits.
  [[nodiscard]] bool has_settled() const {
    return parabolas_ >= 4 || (bend_ == 0 && aim_ < greatest_aim_ * static_cast<Scalar>(1e-6));
  }

 private:
  [[nodiscard]] const Cuts<Scalar>& cuts() const { return f_->certifier()->cuts(); }

  /// On a maximum of many pieces, most trials find another piece that is as high as the centre.
  /// Dilations gain some ten times more slowly there than on a sum of kinks.
  [[nodiscard]] bool is_level() const { return level_share_ > 0.35; }

  [[nodiscard]] bool pays() const {
    const bool meets_many_kinks = misses_ > 6 && level_share_ < 0.01;
    return !meets_many_kinks && credit_ + (is_level() ? 12 * n_ : 0) > 0;
  }

  /// The measured cost of a search, over that of an iteration with a dilation. Both are per entry.
  void charge(std::int64_t steps, Index active) {
    const auto work =
        static_cast<double>(100 + (steps + 1) * (60 + 8 * active) + 2 * cuts().size());
    credit_ -= work / (100 + 2 * n_);
  }

  /// Each new digit earns what dilations would take for it.
  void lower_aim() {
    aim_ *= static_cast<Scalar>(0.3);
    if (!(aim_ < least_aim_)) return;
    credit_ += n_ * (is_level() ? 20 : 0.4) * std::log(static_cast<double>(least_aim_ / aim_));
    least_aim_ = aim_;
  }

  /// Takes in the trial. True if nothing has changed but for its cut.
  bool learn(LevelSet<Scalar, Dim>& level, Scalar distance) {
    --credit_;
    if (!trial_->finite()) {
      reach_ = distance / 4;
      return false;
    }
    // Both in aims: how far the new cut passes below the centre, and how far f has fallen.
    const auto error =
        static_cast<double>(level.admit(cuts().newest(), centre_->x, centre_->value) / aim_);
    const auto fall = static_cast<double>((centre_->value - trial_->value) / aim_);
    if (fall < 0.5) level_share_ += ((fall > -0.1 && error < 0.25 ? 1 : 0) - level_share_) / 8;
    if (!trial_->surrogate) note_line(fall < 0.6);
    const bool descends = fall > 0.06 && !trial_->surrogate;
    distances_[cuts().newest()] = descends ? -distance : distance;
    misses_ = descends ? 0 : misses_ + 1;
    if (descends) {
      // To the minimum of a parabola, if that lies well beyond.
      const auto growth = static_cast<Scalar>(fall > 0.6 ? 1 / std::max(2 - 2 * fall, 0.125) : 1);
      aim_ *= growth;
      reach_ = std::max(reach_, static_cast<Scalar>(1.7) * growth * distance);
      if (aim_ > greatest_aim_) greatest_aim_ = least_aim_ = aim_;
      std::swap(*centre_, *trial_);
      move_centre(level, distance);
      return false;
    }
    if (error >= 0 && error <= 4) return true;
    reach_ = std::min(reach_, distance);  // the trial was too distant to say much of the centre
    return false;
  }

  /// Compares f with its tangents at the centre and the trial. They miss a parabola equally, but
  /// only a line that comes near its minimum tells much.
  void note_line(bool is_long) {
    Scalar first = 0;  // how far each tangent falls
    Scalar last = 0;
    for (Index i = 0; i < trial_->x.size(); ++i) {
      first += centre_->gradient[i] * (centre_->x[i] - trial_->x[i]);
      last += trial_->gradient[i] * (centre_->x[i] - trial_->x[i]);
    }
    const Scalar rise = trial_->value - centre_->value;
    f_->run().note_step(rise, first, last, f_->noise(*centre_));
    const bool is_parabola = 50 * std::abs(2 * rise + first + last) < first - last;
    if (is_long) parabolas_ = is_parabola ? parabolas_ + 1 : 0;
  }

  /// A cut of a nonconvex f may pass through the centre by chance, and bar the way. So once one has
  /// passed above it, each cut counts only as far as that curvature allows over its distance.
  void move_centre(LevelSet<Scalar, Dim>& level, Scalar distance) {
    level.centre_at(centre_->x, centre_->value);
    for (Index j = 0; j < cuts().size(); ++j) {
      const Scalar squared = square(distances_[j] += distance);
      if (squared > 0 && -level.error(j) > std::max(100 * cuts()[j].noise, bend_ * squared))
        bend_ = -level.error(j) / squared;
    }
    if (bend_ > 0) f_->run().note_nonconvex();
    for (Index j = 0; j < cuts().size(); ++j) level.raise_error(j, bend_ * square(distances_[j]));
  }

  Merit<Scalar, Dim>* f_;
  Point<Scalar, Dim>* centre_;
  Point<Scalar, Dim>* trial_;
  double n_;
  Indexed<Scalar> distances_;  // at least that from each cut's call to the centre
  Scalar reach_;               // the longest step
  Scalar aim_;
  Scalar greatest_aim_ = aim_;
  Scalar least_aim_ = aim_;  // since the greatest
  Scalar bend_ = 0;
  double credit_;
  double level_share_ = 0;  // of the recent trials that gained little
  int parabolas_ = 0;       // in a row, of the trials that went near a line's minimum or beyond
  int misses_ = 0;          // trials in a row that did not move the centre
};

}  // namespace ravine::detail
