#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <ravine/kernel/shor_metric.hpp>
#include <ravine/line_search/tuned_step.hpp>
#include <ravine/solvers/nonsmooth/cut_shape.hpp>
#include <ravine/solvers/nonsmooth/heavy_ball.hpp>
#include <ravine/solvers/nonsmooth/restarts.hpp>

namespace ravine::detail {

/// The iteration of the self-tuning r-algorithm.
template <Real Scalar, int Dim, ShorMetric<Scalar> AnyMetric>
class TunedDilation final : public Method<Scalar, Dim> {
 public:
  /// `length` is the step in the transformed space; 0 to have it chosen.
  TunedDilation(AnyMetric& metric, Scalar& length, const Vector<Scalar, Dim>& x0, Scalar dilation,
                Scalar max_dilation, Scalar sparsity)
      : metric_(&metric),
        length_(&length),
        step_(x0),
        dilation_(dilation),
        extra_dilation_(std::max(max_dilation - dilation, Scalar{0}) * share_of_extra(x0.size())),
        sparsity_(sparsity) {}

  void start(const Point<Scalar, Dim>& point, const Units<Scalar, Dim>& units) override {
    if (*length_ > 0) return anchor(point);
    if (!impose(frame_, *metric_) && !units.is_uniform() && !keeps_metric)
      metric_->reset(units.shape());
    anchor(point);
    if (!metric_->usable()) return;
    *length_ = units.first_length(point) / units.length(metric_->direction().data());
    step_.feel_the_way();
  }

  /// On many kinks, one line search takes what the other variables offer. A heavy ball then
  /// gains sooner than B learns.
  void study(Merit<Scalar, Dim>& f, Point<Scalar, Dim>& point, Lead<Scalar> lead) override {
    study_cuts(f, point, lead.length);
    if (!lead.has_many_kinks || !take_steps(f, point, 1)) return;
    const Scalar promise = HeavyBall(f, point, scratch()).roll(*metric_);
    step_.restart();
    if (!f.units().is_near_start(point.x)) f.frame = frame_ = nullptr;  // other kinks meet there
    study_cuts(f, point, lead.length);
    // The ball ends with steps that are too short for B to learn from; the usual ones are too long.
    if (promise > 0 && metric_->usable())
      *length_ = std::sqrt(*length_) * std::sqrt(300 * promise / metric_->slope());
  }

  /// The B of a similar problem points along the valley in which that one's kinks met. If f is
  /// still smooth there, a few iterations make most of the gain. The point gets the best x, and
  /// must be evaluated again.
  void follow_valley(Merit<Scalar, Dim>& f, Point<Scalar, Dim>& point) {
    if (!lies_in_valley(f, point)) return;
    step_.feel_the_way();
    take_steps(f, point, 10);
    copy_to(point.x, f.best_x());
    step_.restart();
    // The next B must not study these long steps. A run that is over needs them for its
    // certificate.
    if (!f.run().finished() && f.run().has_calls_left(1)) f.certifier()->clear();
  }

  /// Call before B is dropped for a similar problem. If B has learnt enough, it renews the frame,
  /// in which the run then begins. That takes as long as about 2n iterations.
  void inherit(Merit<Scalar, Dim>& f, const Point<Scalar, Dim>& point, Frame<Scalar>& frame) {
    if (dilations > point.x.size() && f.run().has_calls_left(point.x.size())) {
      f.units().choose(point);
      const Scalar* units = f.units().shape().data();
      const Scalar margin = static_cast<Scalar>(1e-6) * f.units().size(point.x);
      const auto is_held = [&, box = f.bounds()](Index i) {
        const Scalar x = point.x[i];
        return box != nullptr &&
               std::min(x - box->lower[i], box->upper[i] - x) <= margin * units[i];
      };
      frame.learn(metric_->copy(), units, is_held, f.run().deadline());
    }
    if (!frame.is_empty()) f.frame = frame_ = &frame;
  }

  void restart(const Point<Scalar, Dim>& point, const Units<Scalar, Dim>& units,
               Scalar length) override {
    if (units.is_uniform()) {
      metric_->reset();
    } else {
      metric_->reset(units.shape());
    }
    step_.restart();
    dilations = 0;
    *length_ = length;
    anchor(point);
  }

  void anchor(const Point<Scalar, Dim>& point) override {
    metric_->anchor(point.gradient, point.gradient_norm);
  }

  Stride<Scalar> iterate(Merit<Scalar, Dim>& f, Point<Scalar, Dim>& point, Scalar record,
                         Scalar horizon) override {
    if (!metric_->usable()) return {Ending::exhausted};
    const Scalar slope = metric_->slope();
    const Scalar unit = metric_->direction_norm();
    const auto move =
        step_.descend(f, point, metric_->direction(), slope, record, horizon / unit, *length_);
    if (move.moved()) {
      ++dilations;
      *length_ /= dilate_toward(*metric_, point.gradient, point.gradient_norm, dilation(),
                                sparsity_, f.run().dilation_counters());
    }
    return {.ending = move.ending,
            .distance = move.step * unit,
            .promise = move.step * slope,
            .crossed_kink = move.crossed_kink};
  }

  [[nodiscard]] bool wants_opening() const override { return *length_ == 0 && !keeps_metric; }

  /// n dilations shrink the steps by a factor of alpha, so they should more than halve in this
  /// many.
  [[nodiscard]] std::int64_t patience() const override {
    return 3 * metric_->direction().size() + 100;
  }

  Point<Scalar, Dim>& scratch() override { return step_.scratch(); }

  /// Whether the metric came from the caller, so that the units must not replace it.
  bool keeps_metric = false;
  /// Those after line searches, since B was last dropped.
  std::int64_t dilations = 0;

 private:
  /// Iterates near the point. False if that came to an end before the count.
  bool take_steps(Merit<Scalar, Dim>& f, Point<Scalar, Dim>& point, int count) {
    const Scalar limit = f.units().size(point.x);
    for (; count > 0 && f.run().next_iteration(); --count) {
      const Stride<Scalar> stride = iterate(f, point, f.best_value(), limit);
      f.run().note_move(stride.distance);
      if (stride.ending != Ending::accepted) break;
    }
    return count == 0;
  }

  /// Dilates as if the last n cuts had been its own subgradients. Their steps had about this
  /// length.
  void study_cuts(Merit<Scalar, Dim>& f, const Point<Scalar, Dim>& point, Scalar length) {
    const Cuts<Scalar>& cuts = f.certifier()->cuts();
    const Units<Scalar, Dim>& units = f.units();
    if (!impose(frame_, *metric_)) metric_->reset(shape_from_cuts(f, point.x, length));
    Point<Scalar, Dim>& cut = scratch();
    DilationCounters uncounted;
    const Index oldest = std::min(cuts.size(), point.x.size()) - 1;
    for (Index age = oldest; age >= 0 && !f.run().deadline().passed(); --age) {
      std::copy_n(cuts.gradient(cuts.earlier(age)), cut.gradient.size(), cut.gradient.data());
      cut.gradient_norm = safe_norm(cut.gradient);
      if (age == oldest) {
        anchor(cut);
        continue;
      }
      dilate_toward(*metric_, cut.gradient, cut.gradient_norm, dilation_ + extra_dilation_ * 2 / 3,
                    sparsity_, uncounted);
    }
    anchor(point);
    if (!metric_->usable()) return metric_->reset(units.shape());
    // Proximal steps are as short as the cuts make them. Their travel says more of the way ahead.
    *length_ = std::max(units.first_length(point), units.travel(point.x) / 16) /
               units.length(metric_->direction().data());
    step_.feel_the_way();
  }

  /// Whether B has learnt something, and f is roughly a parabola over a short step along its
  /// direction. It may change the step length.
  bool lies_in_valley(Merit<Scalar, Dim>& f, const Point<Scalar, Dim>& point) {
    if (!point.finite() || point.surrogate) return false;
    anchor(point);
    const auto direction = metric_->direction();
    const Scalar cosine = metric_->slope() / point.gradient_norm / metric_->direction_norm();
    if (!metric_->usable() || cosine > static_cast<Scalar>(0.99)) return false;
    *length_ = f.units().first_length(point) / f.units().length(direction.data());
    const Scalar step = *length_ / 4;
    Point<Scalar, Dim>& probe = scratch();
    set_entries(probe.x, [&](Index i) { return point.x[i] - step * direction[i]; });
    return f.evaluate(probe) && probe.finite() &&
           chord_between(point, probe).is_parabola(Scalar{0.25});
  }

  /// With few variables a strong dilation saves little, and leads a curve fit to a worse minimum.
  static Scalar share_of_extra(Index n) {
    return std::clamp(static_cast<Scalar>(n - 8) / 12, Scalar{0}, Scalar{1});
  }

  /// While nearly every walk takes one call, the steps are too long for the kinks, and a stronger
  /// dilation shortens them sooner. Longer walks show that B already shrinks too fast.
  [[nodiscard]] Scalar dilation() const {
    const Scalar share = step_.single_share();
    return dilation_ + extra_dilation_ * share * square(square(share));
  }

  AnyMetric* metric_;
  Scalar* length_;
  const Frame<Scalar>* frame_ = nullptr;
  TunedStep<Scalar, Dim> step_;
  Scalar dilation_;
  Scalar extra_dilation_;
  Scalar sparsity_;
};

}  // namespace ravine::detail
