#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <ravine/solvers/nonsmooth/trials.hpp>

namespace ravine::detail {

/// A level bundle method on the certifier's cuts: each call is at the point nearest to the centre
/// where they all allow f to have fallen by the `aim`. If few pieces meet at the minimum, it needs
/// some dozens of calls whatever n is. It goes on only while it gains faster than dilations would,
/// for which it keeps a credit, counted in their iterations. docs/self-tuning.md has the rules.
template <Real Scalar, int Dim>
class LevelSteps {
 public:
  LevelSteps(Merit<Scalar, Dim>& f, Trials<Scalar, Dim>& trials)
      : f_(&f),
        trials_(&trials),
        n_(static_cast<double>(centre().x.size())),
        distances_(cuts().capacity()),
        reach_(3 * f.units().first_length(centre())),
        aim_(reach_ / 3 * f.units().slope(centre())),
        credit_(50 + n_ / 2) {}

  /// Steps until the aim is below `tolerance()`, and then returns `accepted`.
  template <std::invocable Tolerance>
  Ending descend(Tolerance tolerance, Scalar horizon) {
    auto& run = f_->run();
    auto [level, nearest] = f_->certifier()->lend(f_->frame);
    level.centre_at(centre().x, centre().value);
    allow_for_bend(level, 0);
    for (bool only_cut = false; pays() && reach_ < horizon;) {
      constexpr Index most_steps = 50;
      const std::int64_t steps = nearest.steps();
      if (!only_cut) {
        level.set_fall(centre().x, aim_, 0);
        nearest.resume(level, nullptr);
      }
      const Distance outcome = nearest.proceed(level, nullptr, reach_, most_steps, run.deadline());
      credit_ -= trials_->cost_of_search(nearest.steps() - steps, nearest);
      if (outcome == Distance::beyond) {
        if (!(4 * aim_ > tolerance())) return Ending::accepted;
        lower_aim();
        only_cut = false;
        continue;
      }
      if (is_proving() && outcome == Distance::unfinished && !run.deadline().passed()) {
        only_cut = true;
        continue;
      }
      if (!trials_->call(level, nearest.point().data())) return Ending::stopped;
      only_cut = learn(level, safe_norm(nearest.point()));
    }
    return Ending::exhausted;
  }

  /// Call when all cuts but the centre's have been cleared.
  void begin_again(Scalar aim) {
    std::fill(distances_.begin(), distances_.end(), Scalar{0});
    aim_ = aim;
    reach_ = is_proving() ? f_->units().size(centre().x) : 5 * reach_;
    credit_ = is_proving() ? proof_credit_ : credit_ + n_ / 2;
    last_call_ = trials_->count() + most_calls_;
  }

  /// Other steps have found the answer. The later rounds only prove it, in about as many calls.
  void only_prove(double credit) {
    most_calls_ = 30 + 2 * trials_->count();
    proof_credit_ = credit;
  }

  [[nodiscard]] bool looks_convex() const { return bend_ == 0; }

  /// Whether long steps would hardly find another minimum: f looks smooth, or has looked convex
  /// over six digits.
  [[nodiscard]] bool has_settled() const {
    return trials_->look_smooth() ||
           (looks_convex() && aim_ < greatest_aim_ * static_cast<Scalar>(1e-6));
  }

 private:
  [[nodiscard]] const Cuts<Scalar>& cuts() const { return f_->certifier()->cuts(); }
  [[nodiscard]] const Point<Scalar, Dim>& centre() const { return trials_->centre(); }
  [[nodiscard]] bool is_proving() const { return most_calls_ > 0; }

  [[nodiscard]] bool pays() const {
    if (is_proving()) return trials_->count() < last_call_ && credit_ > 0;
    const bool meets_many_kinks = misses_ > 6 && trials_->are_never_level();
    const bool is_warm = looks_convex() && trials_->show_a_warm_start();
    return !meets_many_kinks && !is_warm && credit_ + (trials_->are_level() ? 12 * n_ : 0) > 0;
  }

  /// Each new digit earns what dilations would take for it.
  void lower_aim() {
    aim_ *= static_cast<Scalar>(0.3);
    if (!(aim_ < least_aim_)) return;
    credit_ +=
        n_ * (trials_->are_level() ? 20 : 0.4) * std::log(static_cast<double>(least_aim_ / aim_));
    least_aim_ = aim_;
  }

  /// Takes in the trial. True if nothing has changed but for its cut.
  bool learn(LevelSet<Scalar, Dim>& level, Scalar distance) {
    --credit_;
    if (!trials_->last().finite()) {
      reach_ = distance / 4;
      return false;
    }
    const auto [error, fall] = trials_->admit(level, aim_);
    const bool descends = fall > 0.06 && !trials_->last().surrogate;
    distances_[cuts().newest()] = descends ? -distance : distance;
    misses_ = descends ? 0 : misses_ + 1;
    if (descends) {
      // To the minimum of a parabola, if that lies well beyond.
      const auto growth = static_cast<Scalar>(fall > 0.6 ? 1 / std::max(2 - 2 * fall, 0.125) : 1);
      aim_ *= growth;
      reach_ = std::max(reach_, static_cast<Scalar>(1.7) * growth * distance);
      if (aim_ > greatest_aim_) greatest_aim_ = least_aim_ = aim_;
      trials_->accept(level);
      allow_for_bend(level, distance);
      return false;
    }
    if (error >= 0 && error <= 4) return true;
    reach_ = std::min(reach_, distance);  // the trial was too distant to say much of the centre
    return false;
  }

  /// A cut of a nonconvex f may pass through the centre by chance, and bar the way. So once one has
  /// passed above it, each cut counts only as far as that curvature allows over its distance.
  void allow_for_bend(LevelSet<Scalar, Dim>& level, Scalar distance) {
    const Scalar noise = f_->noise(centre());
    for (Index j = 0; j < cuts().size(); ++j) {
      const Scalar squared = square(distances_[j] += distance);
      if (squared > 0 && level.passes_above(j, noise))
        bend_ = std::max(bend_, -level.error(j) / squared);
    }
    if (bend_ > 0) f_->run().note_nonconvex();
    for (Index j = 0; j < cuts().size(); ++j) level.raise_error(j, bend_ * square(distances_[j]));
  }

  Merit<Scalar, Dim>* f_;
  Trials<Scalar, Dim>* trials_;
  double n_;
  Indexed<Scalar> distances_;  // at least that from each cut's call to the centre
  Scalar reach_;               // the longest step
  Scalar aim_;
  Scalar greatest_aim_ = aim_;
  Scalar least_aim_ = aim_;  // since the greatest
  Scalar bend_ = 0;
  double credit_;
  double proof_credit_ = 0;
  std::int64_t most_calls_ = 0;  // of a round, if it only proves
  std::int64_t last_call_ = 0;
  int misses_ = 0;  // trials in a row that did not move the centre
};

}  // namespace ravine::detail
