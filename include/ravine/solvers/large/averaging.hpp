#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <ravine/kernel/history.hpp>
#include <ravine/solvers/large/mean_cut.hpp>
#include <ravine/solvers/nonsmooth/restarts.hpp>

namespace ravine::detail {

/// Steps along a running mean of the subgradients, in a space that is dilated along each axis. The
/// steps come in rounds. After each, f is called at the round's mean point, and the step is set by
/// how the round's drift compares with its jitter. docs/self-tuning.md has the method.
template <Real Scalar, int Dim>
class Averaging {
 public:
  static constexpr Index columns = 8;

  /// It works in the first columns of `storage`, which others may use between its turns.
  Averaging(History<Scalar>& storage, Point<Scalar, Dim>& trial)
      : mean_(storage.column(0)),
        squares_(storage.column(1)),
        gains_(storage.column(2)),
        steps_(storage.column(3)),
        centre_(storage.column(4)),
        drift_(storage.column(5)),
        last_drift_(storage.column(6)),
        cut_(storage.column(7)),
        trial_(&trial) {}

  /// Begins at a point, with a step of about this length. Near a warm start g is nearly all jitter,
  /// so the mean remembers longer.
  void start(Merit<Scalar, Dim>& f, const Point<Scalar, Dim>& point, Scalar length, bool is_warm) {
    periods_ = is_warm ? Scalar{0.75} : Scalar{1.5};
    mean_.setZero();
    squares_.setZero();
    last_drift_.setZero();
    std::copy_n(f.units().shape().data(), gains_.size(), gains_.data());
    unit_ = 1 / point.gradient_norm;
    step_ = length / safe_norm(gains_);
    age_ = seen_ = retreats_ = 0;
    has_cooled_ = false;
    most_growth_ = 2;
    begin_round(f, point);
  }

  /// One call, and another at the end of a round. The jitter need not fall below `enough`.
  Stride<Scalar> iterate(Merit<Scalar, Dim>& f, Point<Scalar, Dim>& point, Scalar enough) {
    aim(f, point);
    if (!f.evaluate(*trial_)) return {Ending::stopped};
    const Scalar distance = distance_between(trial_->x, point.x);
    if (!trial_->finite()) {
      if (++retreats_ > 200) return {Ending::exhausted};
      step_ /= 4;
      mean_.setZero();
      place_steps(f);
      return {Ending::cut_short, distance};
    }
    std::swap(point, *trial_);
    gather(f, point);
    if (done_ == length_ && !end_round(f, point, enough)) return {Ending::stopped};
    return {Ending::accepted, distance, infinity<Scalar>};
  }

  [[nodiscard]] std::int64_t age() const { return age_; }
  [[nodiscard]] bool is_between_rounds() const { return done_ == 0; }
  /// The recent size of the subgradient's part that does not cancel against a bound.
  [[nodiscard]] Scalar roughness() const { return roughness_; }
  /// The length of a typical step.
  [[nodiscard]] Scalar length() const { return step_ * safe_norm(gains_) * share_; }
  BestCut<Scalar, Dim>& cut() { return cut_.best(); }

 private:
  using Column = typename Columns<Scalar>::Column;

  void aim(Merit<Scalar, Dim>& f, const Point<Scalar, Dim>& point) {
    const auto g = [&point, unit = unit_](Index i) { return unit * point.gradient[i]; };
    seen_ = std::min<std::int64_t>(seen_ + 1, 100);
    const Scalar share = share_;
    const Scalar slow = 1 / static_cast<Scalar>(seen_);
    set_entries(mean_, [&](Index i) { return mean_[i] + share * (g(i) - mean_[i]); });
    set_entries(squares_,
                [&](Index i) { return squares_[i] + slow * (square(g(i)) - squares_[i]); });
    if (seen_ < 32 || done_ % 8 == 0) place_steps(f);
    // The newest subgradient counts twice, as in Nesterov's method, which damps the jitter.
    set_entries(trial_->x,
                [&](Index i) { return point.x[i] - steps_[i] * (mean_[i] + share * g(i)); });
    if (f.bounds() != nullptr) clamp(trial_->x, *f.bounds());
  }

  /// The floor keeps a variable whose entries of g are tiny from taking whole steps.
  void place_steps(Merit<Scalar, Dim>& f) {
    const auto& shape = f.units().shape();
    const Index n = shape.size();
    const auto scaled = [&](Index i) { return squares_[i] * square(shape[i]); };
    const Scalar floor =
        sum_of(n, scaled) / static_cast<Scalar>(1000 * n) + std::numeric_limits<Scalar>::min();
    for (Index i = 0; i < n; ++i)
      steps_[i] = step_ * gains_[i] * shape[i] / std::sqrt(scaled(i) + floor);
  }

  void begin_round(Merit<Scalar, Dim>& f, const Point<Scalar, Dim>& centre) {
    std::copy_n(centre.x.data(), centre_.size(), centre_.data());
    centre_value_ = centre.surrogate ? f.best_value() : centre.value;
    noise_ = f.noise(centre);
    length_ = std::max<std::int64_t>(40, age_ / 10);
    // A long memory lessens the jitter, but it cancels in the mean cut only over many periods.
    constexpr auto most = static_cast<Scalar>(0.03);
    share_ = has_cooled_ ? most : std::min(most, periods_ / static_cast<Scalar>(length_));
    drift_.setZero();
    cut_.begin(f);
    done_ = 0;
    rise_ = weights_ = roughness_sum_ = 0;
  }

  /// The weights fade at both ends of a round, so that its jitter cancels to a higher order.
  void gather(Merit<Scalar, Dim>& f, const Point<Scalar, Dim>& point) {
    const Scalar time = (static_cast<Scalar>(done_++) + Scalar{0.5}) / static_cast<Scalar>(length_);
    const Scalar weight = square(time * (1 - time));
    const Scalar rise = point.value - (point.surrogate ? f.best_value() : centre_value_);
    const auto move = [&](Index i) { return point.x[i] - centre_[i]; };
    const Scalar error =
        sum_of(centre_.size(), [&](Index i) { return point.gradient[i] * move(i); }) - rise;
    cut_.add(f, point, weight, point.surrogate ? error : std::abs(error));
    set_entries(drift_, [&](Index i) { return drift_[i] + weight * move(i); });
    rise_ += weight * (point.surrogate ? error : rise);
    roughness_sum_ += weight * f.stationarity();
    weights_ += weight;
    ++age_;
  }

  bool end_round(Merit<Scalar, Dim>& f, const Point<Scalar, Dim>& point, Scalar enough) {
    for (Index i = 0; i < drift_.size(); ++i) trial_->x[i] = centre_[i] + (drift_[i] /= weights_);
    roughness_ = roughness_sum_ / weights_;
    if (f.bounds() != nullptr) clamp(trial_->x, *f.bounds());
    const bool goes_on = f.evaluate(*trial_);
    cut_.end(f, centre_, centre_value_ - noise_);
    if (!goes_on) return false;
    // What the jitter costs, and what the drift has gained at the mean slope.
    const Scalar jitter = std::abs(centre_value_ + rise_ / weights_ - trial_->value) + noise_;
    const Scalar gain = -dot(cut_.gradient(), drift_);
    // A drift goes on for many rounds, so it is worth far more jitter than it gains in one.
    const Scalar factor = gain > 0 && jitter > 0 ? std::sqrt(100 * gain / jitter) : 0;
    const Scalar change = std::clamp(factor, jitter < enough ? 1 : Scalar{0.5}, most_growth_);
    step_ *= change;
    most_growth_ = change == most_growth_ && gain > jitter ? std::min(2 * change, Scalar{1024}) : 2;
    has_cooled_ = has_cooled_ || jitter < enough;
    if (!has_cooled_) reshape(f);
    begin_round(f, trial_->finite() ? *trial_ : point);
    return true;
  }

  /// A variable that keeps its course from one round to the next gets a longer step than the rest.
  void reshape(Merit<Scalar, Dim>& f) {
    const auto more = static_cast<Scalar>(1.12);
    const auto& shape = f.units().shape();
    Scalar sum = 0;
    for (Index i = 0; i < gains_.size(); ++i) {
      const bool moves = drift_[i] != 0 && last_drift_[i] != 0;
      const Scalar change = (drift_[i] > 0) == (last_drift_[i] > 0) ? more : 1 / more;
      gains_[i] = std::max(gains_[i] * (moves ? change : 1), shape[i] / 30);
      sum += gains_[i] / shape[i];
    }
    for (Index i = 0; i < gains_.size(); ++i) {
      gains_[i] *= static_cast<Scalar>(gains_.size()) / sum;
      last_drift_[i] = drift_[i];
    }
  }

  Column mean_;     // of g, in units of the first one's norm
  Column squares_;  // likewise of its squares
  Column gains_;    // each variable's share of the step
  Column steps_;
  Column centre_;  // the last round's mean point
  Column drift_;   // of this round's mean point from it
  Column last_drift_;
  MeanCut<Scalar, Dim> cut_;
  Point<Scalar, Dim>* trial_;
  Scalar unit_ = 1;
  Scalar step_ = 0;
  Scalar most_growth_ = 2;  // it rises while nothing but drift is seen, as on an unbounded f
  Scalar share_ = 0;        // of the newest subgradient in the mean
  Scalar periods_ = 0;      // of the mean's memory in a round, at most
  Scalar centre_value_ = 0;
  Scalar noise_ = 0;
  Scalar rise_ = 0;  // the weighted sum of the values, less the centre's
  Scalar weights_ = 0;
  Scalar roughness_ = 0;
  Scalar roughness_sum_ = 0;
  std::int64_t age_ = 0;
  std::int64_t seen_ = 0;
  std::int64_t length_ = 0;  // of this round
  std::int64_t done_ = 0;
  std::int64_t retreats_ = 0;
  bool has_cooled_ = false;  // the jitter has been small enough
};

}  // namespace ravine::detail
