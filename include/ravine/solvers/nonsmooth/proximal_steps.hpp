#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <optional>
#include <ravine/solvers/nonsmooth/mirror.hpp>
#include <ravine/solvers/nonsmooth/trials.hpp>
#include <utility>

namespace ravine::detail {

/// A proximal bundle method on the certifier's cuts, for a warm start on kinks, and for a maximum
/// of many pieces. A level step must guess how far f can fall, and there a wrong guess costs a
/// whole bundle of calls. These steps take whatever fall the cuts offer nearby. docs/self-tuning.md
/// has the rules.
template <Real Scalar, int Dim>
class ProximalSteps {
 public:
  ProximalSteps(Merit<Scalar, Dim>& f, Trials<Scalar, Dim>& trials)
      : f_(&f), trials_(&trials), mirror_(f, trials) {}

  /// Steps until the cuts offer no more than `tolerance()`, and then returns `accepted`.
  template <std::invocable Tolerance>
  Ending descend(Tolerance tolerance, Scalar horizon) {
    first_call_ = trials_->count();
    began_on_maximum_ = first_call_ > 5 && trials_->show_a_maximum();
    auto [level, nearest] = f_->certifier()->lend(f_->frame);
    slope_ = level.length(f_->certifier()->cuts().newest());
    level.soften(slope_);
    level.centre_at(centre().x, centre().value);
    first_reach_ = reach_ = 2 * f_->units().first_length(centre());
    reach_ = std::max(reach_, f_->units().travel(centre().x));
    promise_ = reach_ * slope_;
    for (bool only_cut = false; pays();) {
      const std::int64_t steps = nearest.steps();
      if (const auto ending = find_step(level, nearest, tolerance(), only_cut)) return *ending;
      cost_ += trials_->cost_of_search(nearest.steps() - steps, nearest);
      active_ = std::max(static_cast<double>(nearest.active_count()), 0.95 * active_);
      bounds_ = static_cast<double>(nearest.active_count() - nearest.dense_count());
      const Scalar* step = nearest.point().data();
      const Scalar length = norm_of(centre().x.size(), [step](Index i) { return step[i]; });
      if (!(length > 0 && length < horizon)) break;
      note_length(length);
      if (!trials_->call(level, step)) return Ending::stopped;
      if (!trials_->last().finite() || trials_->last().surrogate) break;
      mirror_.note(step);
      only_cut = learn(level, static_cast<double>(nearest.dense_count()));
      if (!is_on_maximum() && meets_only_kinks()) {
        const auto is_maximum = mirror_.shows_a_maximum(level);
        if (!is_maximum) return Ending::stopped;
        mirrored_maximum_ = *is_maximum;
      }
    }
    return Ending::exhausted;
  }

  /// What the searches may cost, in iterations with a dilation: about what those would take, and
  /// more with few variables, where the whole run takes a millisecond.
  [[nodiscard]] double budget() const { return (is_on_maximum() ? 120 : 35) * size() + 2000; }

  [[nodiscard]] bool looks_convex() const { return is_convex_; }

  /// Whether they ended early, with more kinks ahead than they could collect.
  [[nodiscard]] bool gave_up_on_a_sum() const {
    const bool is_early = 2 * static_cast<double>(trials_->count()) < size();
    return !are_few() && !is_on_maximum() && (is_early || has_left_frame());
  }

  /// Of the recent steps, in the units; 0 if there were none.
  [[nodiscard]] Scalar usual_length() const { return usual_length_; }

 private:
  [[nodiscard]] const Point<Scalar, Dim>& centre() const { return trials_->centre(); }
  [[nodiscard]] double size() const { return static_cast<double>(centre().x.size()); }
  /// With so few variables, the steps collect the cuts of any kinks sooner than a heavy ball cools.
  [[nodiscard]] bool are_few() const { return size() < 40; }
  [[nodiscard]] bool is_on_maximum() const {
    return mirrored_maximum_ || began_on_maximum_ || trials_->show_a_maximum();
  }

  /// Dilations learn faster once most of the calls no longer shape the step, or only add kinks,
  /// and wherever f is smooth.
  [[nodiscard]] bool pays() const {
    if (!is_convex_ || cost_ >= budget() || trials_->look_smooth()) return false;
    if (is_on_maximum()) return futile_ < size() + 0.4 * active_;
    const auto calls = static_cast<double>(trials_->count() - first_call_) - 4 * falls_;
    return calls < 15 + 3 * active_ && !meets_only_kinks() && !has_left_frame();
  }

  /// In a frame they keep gaining on a long way, but more slowly than a heavy ball, unless they
  /// meet bounds.
  [[nodiscard]] bool has_left_frame() const {
    return f_->frame != nullptr && bounds_ == 0 && !are_few() &&
           !f_->units().is_near_start(centre().x);
  }

  [[nodiscard]] bool meets_only_kinks() const {
    return !are_few() && futile_ >= 1.3 + 0.15 * active_ + 0.25 * bounds_;
  }

  /// Leaves the step as the nearest point, unless the steps are over.
  std::optional<Ending> find_step(LevelSet<Scalar, Dim>& level, LeastDistance<Scalar>& nearest,
                                  Scalar tolerance, bool only_cut) {
    const Index n = centre().x.size();
    for (int round = 0; round < 60; ++round) {
      if (!std::exchange(only_cut, true)) {
        level.set_fall(centre().x, reach_ * slope_, 0);
        nearest.resume(level, nullptr);
      }
      level.set_leeway(promise_ / (is_on_maximum() ? 10 : 25));
      if (nearest.proceed(level, nullptr, infinity<Scalar>, 100 + 10 * n, f_->run().deadline()) !=
          Distance::found)
        break;
      const Scalar before = std::exchange(promise_, slope_ * (reach_ - nearest.point()[n]));
      if (3 * promise_ < 2 * before && 4 * before > tolerance) {  // the leeway was too wide for it
        promise_ = std::max(promise_, before / 10);
        continue;
      }
      // The promise is a difference. Once that is lost in rounding, a new cut changes no step.
      if (!(promise_ > 16 * epsilon<Scalar> * reach_ * slope_)) return Ending::accepted;
      if (promise_ > tolerance) return std::nullopt;
      if (reach_ > 100'000 * first_reach_) return Ending::accepted;
      promise_ = tolerance / 4;
      reach_ *= 10;
      only_cut = false;
    }
    return Ending::exhausted;
  }

  void note_length(Scalar length) {
    if (!(usual_length_ > 0)) usual_length_ = length;
    usual_length_ *= std::pow(length / usual_length_, static_cast<Scalar>(0.1));
  }

  /// Takes in a trial that so many cuts shaped. True if nothing has changed but for its own cut.
  bool learn(LevelSet<Scalar, Dim>& level, double cuts) {
    const auto [error, fall] = trials_->admit(level, promise_);
    futile_ = error < 0.07 && fall < -0.5 ? futile_ + 1 : 0;
    due_ += 0.6 / (cuts + 10);
    if (fall > 0.02) {
      reach_ = std::max(reach_ * static_cast<Scalar>(growth(error, fall, cuts)), first_reach_ / 8);
      due_ = 0;
      falls_ += std::min(fall, 1.0);
      trials_->accept(level);
      const Scalar noise = f_->noise(centre());
      for (Index j = 0; j < f_->certifier()->cuts().size(); ++j)
        is_convex_ = is_convex_ && !level.passes_above(j, noise);
      if (!is_convex_) f_->run().note_nonconvex();
      return false;
    }
    if (!(fall < -0.35 && error > 0.4 && 8 * reach_ > first_reach_)) return true;
    reach_ *= static_cast<Scalar>(0.82);
    return false;
  }

  /// The factor on the reach after a trial that fell.
  [[nodiscard]] double growth(double error, double fall, double cuts) const {
    const double kept_promise = 2.7 * std::clamp(fall - 0.5, 0.0, 0.5);
    // Small falls that outrun the calls are a drift toward a minimum beyond the steps' reach.
    const double drift = 0.19 * std::min(fall, 0.5) * std::sqrt(cuts + 1) - due_;
    // A cut that could have come from the centre asks for longer steps, if the reach limits them.
    const bool is_held = 1000 * usual_length_ * (usual_length_ / reach_) * slope_ > promise_;
    // On a maximum, too long a reach makes each search turn the whole bundle over.
    if (began_on_maximum_) return std::exp(kept_promise) * (error < 0.06 && is_held ? 1.3 : 1);
    return std::exp(kept_promise + drift) * (error < 0.125 && is_held ? 1.4 : 1);
  }

  Merit<Scalar, Dim>* f_;
  Trials<Scalar, Dim>* trials_;
  Mirror<Scalar, Dim> mirror_;
  Scalar slope_ = 0;  // of a typical cut
  Scalar reach_ = 0;  // about the length of the step if there were only that cut
  Scalar first_reach_ = 0;
  Scalar promise_ = 0;  // the fall that the cuts allow at the step
  Scalar usual_length_ = 0;
  double active_ = 0;  // the most half-spaces that shaped a recent step
  double bounds_ = 0;  // that shaped the last one
  std::int64_t first_call_ = 0;
  double cost_ = 0;
  double falls_ = 0;  // the sum of the shares of their promises that the steps have kept
  double due_ = 0;    // what log(reach) loses at the next fall, for the calls since the last one
  int futile_ = 0;    // trials in a row that rose along yet another kink through the centre
  bool began_on_maximum_ = false;
  bool mirrored_maximum_ = false;
  bool is_convex_ = true;
};

}  // namespace ravine::detail
