#pragma once

#include <algorithm>
#include <optional>
#include <ravine/core/compiled.hpp>
#include <ravine/models/network/benders/survey.hpp>

namespace ravine::detail::net {

/// The best safe network and the best bound so far, which become the result.
template <Deferred B = Build>
class Record {
 public:
  Record(const Problem& problem, const network::Options& options, Survey<>& survey, Budget& budget)
      : problem_(&problem), options_(&options), survey_(&survey), budget_(&budget) {}

  network::Result result;

  /// Takes the network that carries the present routings, if it is the best, and returns it.
  std::optional<VectorOf<B>> offer(const Cost<B>& cost, const VectorOf<B>& floor) {
    auto y = survey_->cover(floor, cost.limits().upper);
    if (!y) return y;
    VectorOf<B> slope;
    double value = cost(*y, slope);
    double size = 0;
    for (Index a = 0; const auto& arc : cost.links().all) {
      const double added = (*y)[a];
      if (added > 0 && problem_->boolean) value += arc.setup_cost;
      if (added > arc.lower) size += std::abs(slope[a]) * (added + arc.existing);
      ++a;
    }
    if (!(value < result.objective) && result.capacity.size() > 0) return y;
    result.objective = std::isnan(value) ? infinity<double> : value;
    result.capacity = *y;
    noise_ = std::max(1e-12 * size, cost.separable() ? 0 : noise_at_zero(cost, *y, value, slope));
    survey_->keep_routings();
    return y;
  }

  void prove(double bound) { result.bound = std::fmax(result.bound, bound); }

  /// The gap that is small enough.
  [[nodiscard]] double tolerance() const {
    return options_->gap * std::abs(result.objective) + noise_;
  }

  /// The time that a bound may take. After the limit it gets a little more, since it is worth much.
  [[nodiscard]] Deadline time_for_bound() const {
    return Deadline(
        std::max(budget_->remaining().time_limit.count(), 0.02 + clock_.elapsed() / 10));
  }

  [[nodiscard]] bool is_met_by(double bound) const {
    return std::isfinite(result.objective) && result.objective - bound <= tolerance();
  }

  /// Counts an iteration and shows it to the observer. Returns the reason to stop, if there is one.
  std::optional<Status> advance() {
    budget_->spend(1, 0);
    const network::Progress progress{budget_->iterations(), clock_.elapsed(), result.objective,
                                     std::min(result.bound, result.objective)};
    if (options_->observer && options_->observer(progress) == Action::stop)
      return Status::interrupted;
    return budget_->spent();
  }

  Survey<>& survey() { return *survey_; }
  [[nodiscard]] const Budget& budget() const { return *budget_; }

 private:
  /// Nothing tells the scale of an oracle where its value and slope are both 0, except how it
  /// bends. The noise is its rise over 1e-8 of y, or if it is quadratic there over 1e-6, which is
  /// 1e-12 of its scale. It is 0 unless the value is as small as that.
  static double noise_at_zero(const Cost<B>& cost, const VectorOf<B>& y, double value,
                              const VectorOf<B>& slope) {
    const auto rise = [&](double share) {
      const VectorOf<B> nearby =
          (y.array() + share * y.maxCoeff()).matrix().cwiseMin(cost.limits().upper);
      VectorOf<B> ignored;
      return cost(nearby, ignored) - value - slope.dot(nearby - y);
    };
    const double narrow = rise(1e-8);
    const double wide = rise(1e-6);
    const double bend = std::abs(wide - 1e4 * narrow) <= wide / 2 ? wide : narrow;
    return std::abs(value) <= bend && std::isfinite(bend) ? bend : 0;
  }

  const Problem* problem_;
  const network::Options* options_;
  Survey<>* survey_;
  Budget* budget_;
  Deadline clock_{infinity<double>};
  double noise_ = 0;
};

}  // namespace ravine::detail::net
