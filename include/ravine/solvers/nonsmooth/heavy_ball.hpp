#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/kernel/shor_metric.hpp>
#include <ravine/line_search/move.hpp>
#include <ravine/solvers/nonsmooth/merit.hpp>
#include <utility>

namespace ravine::detail {

/// Steps with momentum and a length that cools, for a warm start on a sum of many kinks. The
/// momentum averages the kinks out, so the first digits take a number of calls that hardly grows
/// with n. Dilations must learn each kink first. docs/self-tuning.md has the rules.
template <Real Scalar, int Dim>
class HeavyBall {
 public:
  /// The point must have been evaluated, and follows the steps. `trial` is scratch.
  HeavyBall(Merit<Scalar, Dim>& f, Point<Scalar, Dim>& point, Point<Scalar, Dim>& trial)
      : f_(&f), point_(&point), trial_(&trial) {}

  /// Uses the metric as scratch. Returns the fall that the last step promised, or 0.
  template <ShorMetric<Scalar> AnyMetric>
  Scalar roll(AnyMetric& metric) {
    const Units<Scalar, Dim>& units = f_->units();
    Scalar length = std::max(2 * units.cautious_length(*point_) / 5, units.travel(point_->x) / 12);
    const Scalar limit = units.size(units.origin());
    Scalar promise = 0;
    DilationCounters uncounted;
    if (!impose(f_->frame, metric)) metric.reset();
    for (age_ = 1; age_ < 100 + size() && f_->run().next_iteration(); ++age_) {
      scale_gradient();
      if (age_ == 1) {
        metric.anchor(scaled_, safe_norm(scaled_));
      } else {
        length /= dilate_toward<Scalar>(metric, scaled_, safe_norm(scaled_), 2.5, 0, uncounted);
        length *= cooling(length * metric.slope(), metric.slope() / metric.direction_norm());
      }
      // So long a step shows that the minimum is not near after all.
      const bool is_near = length * metric.direction_norm() < limit;
      if (!metric.usable() || !is_near || !step(metric.direction().data(), length)) return 0;
      promise = length * metric.slope() / unit_;
    }
    return promise;
  }

 private:
  [[nodiscard]] Index size() const { return point_->x.size(); }
  [[nodiscard]] Scalar age() const { return static_cast<Scalar>(age_); }

  /// A variable whose derivative has been small lies on few kinks, and gets a longer step.
  /// In a frame that would spoil the conditioning.
  void scale_gradient() {
    if (f_->frame != nullptr) {
      gains_.setOnes();
      return set_entries(scaled_, [this](Index i) { return unit_ * point_->gradient[i]; });
    }
    const auto& shape = f_->units().shape();
    const auto g = [&](Index i) { return unit_ * point_->gradient[i] * shape[i]; };
    const Scalar share = 1 / std::min(age(), Scalar{80});
    set_entries(squares_,
                [&](Index i) { return squares_[i] + share * (square(g(i)) - squares_[i]); });
    const Scalar mean =
        sum_of(size(), [&](Index i) { return squares_[i]; }) / static_cast<Scalar>(size());
    const Scalar floor = static_cast<Scalar>(0.003) + 1 / (2 * age());
    for (Index i = 0; i < size(); ++i) {
      const Scalar gain = 1 / std::cbrt(squares_[i] / mean + floor);
      scaled_[i] = g(i) * gain;
      gains_[i] = shape[i] * gain;
    }
  }

  /// The factor on the length. A subgradient that points along the recent moves shows jitter across
  /// the kinks, and a fall in f shows a drift along them. `slope` is the size of a subgradient.
  [[nodiscard]] Scalar cooling(Scalar promise, Scalar slope) const {
    const Scalar way = norm_of(size(), [this](Index i) { return recent_[i] / gains_[i]; });
    const Scalar jitter = unit_ * dot(point_->gradient, recent_) / (slope * way);
    const auto rate = static_cast<double>(unit_ * fall_ / promise / 18 - (1 + jitter) / 33);
    return static_cast<Scalar>(std::exp(std::fmin(std::fmax(rate, -0.2), 0.1)));
  }

  /// False if the run is over, or the step has left f's domain.
  bool step(const Scalar* direction, Scalar length) {
    const Scalar friction = 1 / std::min((9 + 2 * age()) / 5, Scalar{50});
    const Scalar memory = std::max(1 - 10 * friction, Scalar{0});
    for (Index i = 0; i < size(); ++i) {
      const Scalar push = -length * gains_[i] * direction[i];
      velocity_[i] = (1 - friction) * velocity_[i] + push;
      const Scalar move = velocity_[i] + 6 * push;  // which damps the jitter, as Nesterov's does
      recent_[i] = memory * recent_[i] + move;
      trial_->x[i] = point_->x[i] + move;
    }
    if (!f_->evaluate(*trial_) || !trial_->finite() || trial_->surrogate) return false;
    f_->run().note_move(distance_between(trial_->x, point_->x));
    note_chord(*f_, *point_, *trial_);
    fall_ = point_->value - trial_->value;
    std::swap(*point_, *trial_);
    return true;
  }

  Merit<Scalar, Dim>* f_;
  Point<Scalar, Dim>* point_;
  Point<Scalar, Dim>* trial_;
  Vector<Scalar> velocity_ = Vector<Scalar>::Zero(size());
  Vector<Scalar> recent_ = velocity_;        // a fading sum of the moves
  Vector<Scalar> squares_ = velocity_;       // a running mean of those of g
  Vector<Scalar> gains_ = velocity_;         // each variable's unit
  Vector<Scalar> scaled_ = velocity_;        // g in those units
  Scalar unit_ = 1 / point_->gradient_norm;  // of g, whose squares must not overflow
  Scalar fall_ = 0;                          // in the last step
  Index age_ = 0;
};

}  // namespace ravine::detail
