#pragma once

#include <algorithm>
#include <optional>
#include <ravine/models/network/survey.hpp>

namespace ravine::detail::net {

/// The best safe network and the best bound so far, which become the result.
class Record {
 public:
  Record(const Problem& problem, const network::Options& options, Survey& survey, Budget& budget)
      : problem_(&problem), options_(&options), survey_(&survey), budget_(&budget) {}

  network::Result result;

  /// Takes the network that carries the present routings, if it is the best, and returns it.
  std::optional<Eigen::VectorXd> offer(const Cost& cost, const Eigen::VectorXd& floor) {
    auto y = survey_->cover(floor, cost.limits().upper);
    if (!y) return y;
    Eigen::VectorXd slope;
    double value = cost(*y, slope);
    double size = 0;
    for (Index a = 0; const auto& arc : problem_->arcs) {
      const double added = (*y)[a];
      if (added > 0 && problem_->boolean) value += arc.setup_cost;
      if (added > arc.lower) size += std::abs(slope[a]) * (added + arc.existing);
      ++a;
    }
    if (!(value < result.objective) && result.capacity.size() > 0) return y;
    // Nothing else tells the scale of an oracle whose least value and slope are both 0.
    if (!cost.separable() && std::isfinite(result.objective)) fall_ += result.objective - value;
    result.objective = std::isnan(value) ? infinity<double> : value;
    result.capacity = *y;
    noise_ = 1e-12 * (size + fall_);
    survey_->keep_routings();
    return y;
  }

  void prove(double bound) { result.bound = std::fmax(result.bound, bound); }

  /// The gap that is small enough.
  [[nodiscard]] double tolerance() const {
    return options_->gap * std::abs(result.objective) + noise_;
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

  Survey& survey() { return *survey_; }
  [[nodiscard]] const Budget& budget() const { return *budget_; }

 private:
  const Problem* problem_;
  const network::Options* options_;
  Survey* survey_;
  Budget* budget_;
  Deadline clock_{infinity<double>};
  double noise_ = 0;
  double fall_ = 0;
};

}  // namespace ravine::detail::net
