#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/point.hpp>
#include <ravine/line_search/move.hpp>
#include <utility>

namespace ravine::detail {

/// The adaptive step without parameters. Like the thesis's, it walks along the direction until the
/// slope turns and stays there, past the minimum, where the subgradient says most about the kinks.
/// Every rule compares values with values or steps with steps, so no scale of f or x enters.
/// docs/self-tuning.md gives the reason for each.
template <Real Scalar, int Dim>
class TunedStep {
 public:
  explicit TunedStep(const Vector<Scalar, Dim>& x0)
      : trial_(x0), per_iteration_(1 / static_cast<Scalar>(std::max<Index>(x0.size(), 3))) {}

  void restart() {
    level_ = infinity<Scalar>;
    usual_promise_ = gained_ = promised_ = 0;
    parabolas_ = 0;
    single_share_ = Scalar{0.5};
  }

  /// The next walk starts from a step that is too short on purpose, and sets the length.
  void feel_the_way() { feeling_ = true; }

  Point<Scalar, Dim>& scratch() { return trial_; }

  /// The share of the recent walks that took one call.
  [[nodiscard]] Scalar single_share() const { return single_share_; }

  /// Moves `point` along -direction, where f falls at the rate `slope`, and adapts `length`.
  /// `record` is the value to beat, and a step beyond `limit` means that f is unbounded.
  template <Objective<Scalar, Dim> F, DenseExpression Direction>
  Move<Scalar> descend(F& f, Point<Scalar, Dim>& point, const Direction& direction, Scalar slope,
                       Scalar record, Scalar limit, Scalar& length) {
    level_ = std::isfinite(level_) ? level_ + (point.value - level_) * per_iteration_ : point.value;
    Walk walk{.step = first_step(length, slope), .slope = slope, .noise = f.noise(point)};
    walk.ceiling = 2 * level_ - std::min(record, level_);
    if (f.run().has_doubts()) walk.lenience = std::min(record, level_) + f.run().gain() / 20;
    const Scalar first_length = length;
    for (; walk.trials < max_trials && walk.retreats < max_retreats; ++walk.trials) {
      set_entries(trial_.x,
                  [&, step = walk.step](Index i) { return point.x[i] - step * direction[i]; });
      if (!f.evaluate(trial_)) return {Ending::stopped, walk.travelled};
      const Scalar next_slope = dot(direction, trial_.gradient);
      if (!point.surrogate && !trial_.surrogate) {
        f.run().note_step(trial_.value - point.value, walk.step * walk.slope,
                          walk.step * next_slope, walk.noise);
      }
      const Scalar factor = shortening(walk, point, next_slope);
      if (walk.inconsistent) {
        length = first_length;
        return {after_contradiction(f.run()), walk.travelled};
      }
      if (factor < 1) {
        ++walk.retreats;
        walk.step *= factor;
        length *= factor;
        continue;
      }
      if (walk.steps == 0) walk.bend = bend_of(walk, trial_.value - point.value, next_slope);
      std::swap(point, trial_);
      walk.travelled += walk.step;
      ++walk.steps;
      if (next_slope <= 0 || walk.blocked) {
        adapt(length, walk, walk.travelled * slope, record - point.value);
        return {.ending = next_slope <= 0 ? Ending::accepted : Ending::cut_short,
                .step = walk.travelled,
                .crossed_kink = walk.slope - next_slope > 50 * walk.bend * walk.step};
      }
      if (walk.travelled > limit) return {Ending::unbounded, walk.travelled};
      walk.slope = next_slope;
      walk.step *= growth(walk);
    }
    return {walk.blocked ? Ending::cut_short : Ending::exhausted, walk.travelled};
  }

 private:
  static constexpr int max_trials = 400;    // enough to double from rounding error to the horizon
  static constexpr int max_retreats = 100;  // fifty digits
  static constexpr auto retreat = static_cast<Scalar>(0.3);

  struct Walk {
    Scalar step;
    Scalar slope;
    Scalar noise;
    Scalar ceiling = 0;  // as far above the recent values as those are above the record
    Scalar lenience = -infinity<Scalar>;  // below this value, only an inexact oracle's slopes count
    Scalar travelled = 0;
    Scalar bend = 0;  // the curvature over the first step, if f is a parabola there
    int steps = 0;
    int trials = 0;
    int retreats = 0;
    bool blocked = false;
    bool inconsistent = false;
    GradientWatch<Scalar> watch = {};
  };

  /// A subgradient in a direction that B has not met yet asks for a leap that would undo the work
  /// so far. So no step may promise much more than the last few did.
  Scalar first_step(Scalar& length, Scalar slope) const {
    const Scalar most = 4 * usual_promise_ / slope;
    if (!(most > 0 && most < length)) return length;
    length = std::sqrt(length) * std::sqrt(most);
    return most;
  }

  /// An oracle that has led to a gain may be only inexact, and a restart may get further.
  static Ending after_contradiction(Evaluator<Scalar, Dim>& run) {
    if (run.begins_to_doubt()) return Ending::cut_short;
    return run.has_doubts() ? Ending::exhausted : Ending::inconsistent;
  }

  static Scalar bend_of(const Walk& walk, Scalar rise, Scalar next_slope) {
    const Scalar steep = std::max(walk.slope, next_slope);
    const Scalar gentle = std::min(walk.slope, next_slope);
    const bool fits =
        Chord<Scalar>{rise / walk.step, steep, gentle}.is_parabola(static_cast<Scalar>(0.05));
    return fits ? (steep - gentle) / walk.step : 0;
  }

  [[nodiscard]] Scalar growth(const Walk& walk) const {
    if (feeling_) return 3;
    return walk.steps >= 2 ? 2 : 1;
  }

  /// The factor on the step with which to try again, or 1 to accept the trial.
  Scalar shortening(Walk& walk, const Point<Scalar, Dim>& from, Scalar next_slope) {
    if (!trial_.finite()) {
      walk.blocked = true;
      return retreat;
    }
    if (from.surrogate || trial_.surrogate) return 1;
    const Scalar rise = trial_.value - from.value;
    if (next_slope > 0) {
      if (rise <= walk.noise || trial_.value <= walk.lenience) return 1;
      walk.inconsistent = walk.watch.rose(rise, walk.step);  // or it has stepped over a hill
      return retreat;
    }
    const Scalar mean_rise = rise / walk.step;
    const Scalar turn = walk.slope - next_slope;
    if (walk.trials == 0) {
      const bool fits =
          Chord<Scalar>{mean_rise, walk.slope, next_slope}.is_parabola(static_cast<Scalar>(0.003));
      parabolas_ = fits ? parabolas_ + 1 : 0;
      // f is smooth here, so the minimum along the line is known. Go just past it.
      if (parabolas_ >= 2 && -2 * next_slope > walk.slope) {
        return static_cast<Scalar>(1.1) * walk.slope / turn;
      }
    }
    const bool overshot =
        rise > 3 * walk.step * walk.slope + walk.noise && trial_.value > walk.ceiling;
    // Where the tangents at the two ends meet, as a share of the step.
    const Scalar meeting = (-mean_rise - next_slope) / turn;
    const bool kink_at_start = 100 * meeting < 1;  // then every step overshoots
    return overshot && !(kink_at_start && walk.retreats > 0) ? retreat : 1;
  }

  /// The factor on the step after a walk of one. At a good length, n iterations gain as much as a
  /// few of them promise, and the step shrinks slowly enough for the n dilations that B needs to
  /// learn the function. A larger gain is a drift toward a minimum that lies beyond their reach.
  [[nodiscard]] Scalar change_after_single_step() const {
    const Scalar drift = (promised_ > 0 ? gained_ / promised_ / per_iteration_ : 0) - Scalar{4.5};
    const Scalar rate =
        (drift > 0 ? std::min(3 * drift, Scalar{12}) : drift / 2) - static_cast<Scalar>(1.7);
    return std::clamp(1 + rate * per_iteration_, static_cast<Scalar>(0.9),
                      static_cast<Scalar>(1.1));
  }

  /// After a longer walk, the step grows only if that beat the record by some `gain`, or was very
  /// long.
  void adapt(Scalar& length, const Walk& walk, Scalar promise, Scalar gain) {
    const Scalar share = 1 / (4 + 1 / (8 * per_iteration_));
    gained_ +=
        share * ((std::isfinite(gain) ? std::max(gain - walk.noise, Scalar{0}) : 0) - gained_);
    promised_ += share * (promise - promised_);
    constexpr auto memory = static_cast<Scalar>(0.7);
    usual_promise_ =
        usual_promise_ > 0 ? memory * usual_promise_ + (1 - memory) * promise : promise;
    single_share_ += ((walk.trials == 0 ? 1 : 0) - single_share_) / 16;
    const bool is_bold = --bold_iterations_ > 0;
    if (std::exchange(feeling_, false)) {
      length = std::max(walk.travelled, length);
      // A walk that turns at once began on a kink, as after a warm start. It says nothing of how
      // far the minimum is, so for a while the step grows readily.
      bold_iterations_ = walk.steps <= 2 ? 2 * trial_.x.size() : 0;
    } else if (walk.steps == 1) {
      length *= change_after_single_step();
    } else if (gain > 0 || walk.steps > 5) {
      length *= std::pow(walk.travelled / length, static_cast<Scalar>(is_bold ? 0.6 : 0.2));
    } else if (is_bold) {
      length *= std::pow(walk.travelled / length, static_cast<Scalar>(0.1));
    }
  }

  Point<Scalar, Dim> trial_;
  Scalar per_iteration_;
  Scalar level_ = infinity<Scalar>;  // the mean value over the last n iterations or so
  Scalar usual_promise_ = 0;
  Scalar gained_ = 0;  // on the record, in a mean over the last n / 8 iterations or so
  Scalar promised_ = 0;
  Scalar single_share_ = Scalar{0.5};
  Index bold_iterations_ = 0;
  bool feeling_ = false;
  int parabolas_ = 0;  // lines in a row
};

}  // namespace ravine::detail
