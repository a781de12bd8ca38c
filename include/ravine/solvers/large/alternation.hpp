#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <ravine/solvers/large/averaging.hpp>
#include <ravine/solvers/large/limited_memory.hpp>
#include <utility>

namespace ravine::detail {

/// The method for many variables. L-BFGS leads while f looks smooth or falls fast. Once kinks slow
/// it down, averaged subgradients take over, and hand back if they find f smooth or gain less.
template <Real Scalar, int Dim, bool Bounded>
class Alternation final : public Method<Scalar, Dim> {
 public:
  Alternation(const Vector<Scalar, Dim>& x0, Index memory, const Box<Scalar, Dim>* box,
              Scalar accuracy)
      : trial_(x0),
        newton_(x0.size(), memory, Averaging<Scalar, Dim>::columns, box, trial_),
        averaging_(newton_.storage(), trial_),
        accuracy_(accuracy) {}

  Alternation(const Alternation&) = delete;
  Alternation& operator=(const Alternation&) = delete;
  ~Alternation() override = default;

  void start(const Point<Scalar, Dim>& point, const Units<Scalar, Dim>& units) override {
    restart(point, units, units.first_length(point));
  }

  void restart(const Point<Scalar, Dim>& point, const Units<Scalar, Dim>& units,
               Scalar length) override {
    newton_.restart(point, units, length);
    averages_ = false;
    turn_ = {};
  }

  void anchor(const Point<Scalar, Dim>& /*point*/) override { newton_.anchor(); }

  Stride<Scalar> iterate(Merit<Scalar, Dim>& f, Point<Scalar, Dim>& point, Scalar /*record*/,
                         Scalar horizon) override {
    if (epoch_ != f.epoch()) {
      epoch_ = f.epoch();
      averaging_.cut().forget();
      spent_at_ = f.kink_slope = infinity<Scalar>;
    }
    if (turn_.call < 0) begin_turn(f);
    return averages_ ? average(f, point) : descend(f, point, horizon);
  }

  /// Each of the two knows best when it has stopped gaining.
  [[nodiscard]] std::int64_t patience() const override { return averages_ ? unlimited : 300; }

  void report(Evaluator<Scalar, Dim>& run, bool is_evidence) override {
    averaging_.cut().report(run, is_evidence);
  }

  Point<Scalar, Dim>& scratch() override { return trial_; }
  const BestCut<Scalar, Dim>& cut() { return averaging_.cut(); }

 private:
  /// The run at the last check of this turn.
  struct Check {
    std::int64_t call = -1;
    Scalar best = 0;
    Scalar gain = infinity<Scalar>;  // since the check before
    Scalar roughness = 0;            // the usual norm of g
    Scalar fall = infinity<Scalar>;  // what the certificate allows
  };

  /// The steps of L-BFGS since then.
  struct Tally {
    Scalar steps = 0;
    Scalar kinks = 0;
    Scalar logs = 0;  // of the norms of g
  };

  void begin_turn(Merit<Scalar, Dim>& f) {
    turn_ = check_ = {.call = f.calls(), .best = f.best_value()};
    tally_ = {};
  }

  static bool go_to_best(Merit<Scalar, Dim>& f, Point<Scalar, Dim>& point) {
    point.x = f.best_x();
    return f.evaluate(point);
  }

  Stride<Scalar> descend(Merit<Scalar, Dim>& f, Point<Scalar, Dim>& point, Scalar horizon) {
    const bool may_change =
        this->expects_kinks && f.best_value() < spent_at_ - accuracy_ * f.scale();
    may_be_warm_ = may_be_warm_ && may_change && f.units().is_near_start(point.x);
    const Stride<Scalar> stride = newton_.iterate(f, point, horizon, may_be_warm_);
    if (stride.distance > 0) usual_length_ += (stride.distance - usual_length_) / 16;
    const bool is_warm = may_be_warm_ && meets_kinks(stride);
    if (!may_change || !(is_warm || is_stuck(f, point, stride.ending))) return stride;
    may_be_warm_ = false;
    if (!go_to_best(f, point)) return {Ending::stopped};
    if (!point.finite() || !(point.gradient_norm > 0)) return {Ending::exhausted};
    averaging_.start(f, point, first_length(f.units(), point, is_warm), is_warm);
    averages_ = true;
    f.kink_slope = f.stationarity();
    // So the subgradients must cancel to half the digits, however large f is.
    f.least_radius = std::sqrt(accuracy_) * f.scale() / f.kink_slope;
    to_beat_ = std::isfinite(check_.gain) ? check_.gain : 0;
    begin_turn(f);
    return {Ending::accepted, stride.distance, infinity<Scalar>};
  }

  /// Near a warm start, L-BFGS has nothing to gain once most of its steps cross kinks.
  bool meets_kinks(const Stride<Scalar>& stride) {
    if (stride.ending == Ending::accepted)
      kink_share_ += ((newton_.met_kink() ? 1 : 0) - kink_share_) / 10;
    return stride.crossed_kink || 2 * kink_share_ > 1;
  }

  /// Of averaging. One step of L-BFGS is about what the mean moves in the time that it remembers.
  /// But from a warm start those steps are as short as the kinks make them.
  [[nodiscard]] Scalar first_length(const Units<Scalar, Dim>& units,
                                    const Point<Scalar, Dim>& point, bool is_warm) const {
    if (is_warm) return std::max(4 * units.cautious_length(point), units.travel(point.x));
    return 30 * (usual_length_ > 0 ? usual_length_ : units.first_length(point));
  }

  bool is_stuck(Merit<Scalar, Dim>& f, const Point<Scalar, Dim>& point, Ending ending) {
    if (ending == Ending::inconsistent) return f.run().begins_to_doubt();
    if (ending != Ending::exhausted) return ending == Ending::accepted && is_slow(f);
    return 100 * f.stationarity() > f.kink_slope ||
           f.units().possible_fall(point) > std::sqrt(accuracy_) * f.scale();
  }

  /// Near a smooth minimum the gradient falls with the gains. At kinks it stays.
  bool is_slow(Merit<Scalar, Dim>& f) {
    ++tally_.steps;
    tally_.kinks += newton_.met_kink() ? Scalar{1} : 0;
    tally_.logs += std::log(f.stationarity());
    if (f.calls() - check_.call < std::max<std::int64_t>(50, (check_.call - turn_.call) / 4))
      return false;
    const auto [steps, kinks, logs] = std::exchange(tally_, {});
    const Check last = check_;
    check_ = {f.calls(), f.best_value(), last.best - f.best_value(), std::exp(logs / steps)};
    return f.calls() >= next_turn_ && 3 * kinks > steps && last.roughness > 0 &&
           10 * check_.roughness > 7 * last.roughness &&
           (20 * check_.gain > last.gain || check_.gain < accuracy_ * f.scale());
  }

  Stride<Scalar> average(Merit<Scalar, Dim>& f, Point<Scalar, Dim>& point) {
    const Scalar tolerance = accuracy_ * f.scale();
    Stride<Scalar> stride = averaging_.iterate(f, point, tolerance / 10);
    if (stride.ending == Ending::exhausted) spent_at_ = f.best_value();
    if (stride.ending != Ending::accepted || !averaging_.is_between_rounds()) return stride;
    stride.fall = averaging_.cut().fall();
    const Scalar gain = turn_.best - f.best_value();
    if (gain > std::sqrt(std::max(accuracy_, epsilon<Scalar>)) * f.scale())
      f.run().rename("averaged subgradients");
    if (turn_.roughness == 0) turn_.roughness = averaging_.roughness();
    bool hands_back = 5 * averaging_.roughness() < turn_.roughness;
    // It checks each time that the turn has doubled. The first stretch may go to finding the step.
    if (f.calls() - check_.call >= std::max<std::int64_t>(500, check_.call - turn_.call)) {
      const Check last = check_;
      check_ = {f.calls(), f.best_value(), last.best - f.best_value(), 0, stride.fall};
      const bool nears_proof = 2 * stride.fall < last.fall && stride.fall < 100 * tolerance;
      const bool is_due = std::isfinite(last.gain) && !nears_proof;
      if (is_due && check_.gain <= tolerance) {
        spent_at_ = f.best_value();
        return {Ending::exhausted};
      }
      hands_back = hands_back || (is_due && gain < to_beat_);
    }
    if (!hands_back) return stride;
    if (gain <= tolerance) spent_at_ = f.best_value();  // or the two could take turns for ever
    if (!go_to_best(f, point)) return {Ending::stopped};
    restart(point, f.units(), averaging_.length());
    next_turn_ = 2 * f.calls();
    return stride;
  }

  Point<Scalar, Dim> trial_;
  LimitedMemory<Scalar, Dim, Bounded> newton_;
  Averaging<Scalar, Dim> averaging_;
  Scalar accuracy_;
  Check turn_;  // at its beginning
  Check check_;
  Tally tally_;
  Scalar usual_length_ = 0;             // of the steps of L-BFGS
  Scalar to_beat_ = 0;                  // what it gained between its last two checks
  Scalar spent_at_ = infinity<Scalar>;  // the value at which averaging stopped gaining
  std::int64_t next_turn_ = 0;          // the call before which L-BFGS is not disturbed
  Scalar kink_share_ = 0;               // of its recent steps
  int epoch_ = 0;
  bool may_be_warm_ = true;  // x is still near the start, and nothing has been averaged
  bool averages_ = false;
};

}  // namespace ravine::detail
