#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <ravine/core/require.hpp>
#include <ravine/models/lagrangian/dual/entry.hpp>

namespace ravine::detail::relax {

/// One answer of the subproblem, or a weighted sum of them. The cost is that of a minimum.
template <Deferred = Build>
struct Answer {
  void move_toward(const Answer& other, double share) {
    y += share * (other.y - y);
    rows += share * (other.rows - rows);
    cost += share * (other.cost - cost);
  }

  Vector<> y;
  Vector<> rows;
  double cost = 0;
};

/// The dual function, as an oracle to maximise. It keeps the bound and a mean of the answers.
template <Deferred B = Build>
class DualFunction {
 public:
  DualFunction(const lagrangian::Problem& problem, SubproblemRef subproblem,
               const lagrangian::Options& options, lagrangian::Result& result)
      : subproblem_(subproblem),
        options_(&options),
        result_(&result),
        sizes_(Vector<>::Zero(result.prices.size())),
        sign_(problem.maximize ? -1 : 1) {}

  /// Solves the subproblem. False if its answer is not finite.
  bool answer(const Vector<>& prices) {
    const Index length = latest_.y.size();
    latest_.rows.setZero(prices.size());
    latest_.cost = sign_ * subproblem_(prices, latest_.y, latest_.rows);
    require_size(latest_.rows.size(), prices.size(), "the subproblem's a");
    if (result_->evaluations++ > 0) require_size(latest_.y.size(), length, "the subproblem's y");
    return std::isfinite(latest_.cost + latest_.rows.sum() + latest_.y.sum());
  }

  double operator()(const Vector<>& prices, Vector<>& g) {
    if (!answer(prices)) return not_a_number<double>;
    g = latest_.rows;
    sizes_ = sizes_.cwiseMax(g.cwiseAbs());
    largest_cost_ = std::max(largest_cost_, std::abs(latest_.cost));
    const double value = latest_.cost + prices.dot(g);
    // A row that cancels to nearly nothing carries the rounding error of its terms.
    const double proven =
        value - 4 * epsilon<double> * (std::abs(latest_.cost) + prices.cwiseAbs().dot(sizes_));
    const bool is_best = proven > bound_;
    if (is_best) {
      bound_ = proven;
      result_->prices = prices;
    }
    update_mean();
    if (options_->heuristic) consult({prices, latest_.y, mean_.y, sign_ * bound_, is_best});
    return value;
  }

  [[nodiscard]] const Answer<B>& latest() const { return latest_; }
  [[nodiscard]] const Answer<B>& mean() const { return mean_; }
  [[nodiscard]] bool has_answer() const { return count_ > 0; }
  /// The largest size that each row has had.
  [[nodiscard]] const Vector<>& sizes() const { return sizes_; }
  [[nodiscard]] double bound() const { return bound_; }

  /// The prices have drowned the cost, and the rows alone are still positive at the best y.
  [[nodiscard]] bool proves_infeasible() const {
    return bound_ > std::max(largest_cost_, 1.0) / epsilon<double>;
  }

  [[nodiscard]] bool is_cut_off() const {
    const auto reaches = [this](const std::optional<double>& cost, double accuracy) {
      return cost &&
             bound_ >= sign_ * *cost - accuracy * std::min(std::abs(*cost), std::abs(bound_));
    };
    return reaches(options_->stop.target_value, 0) ||
           reaches(options_->cutoff, options_->accuracy) ||
           reaches(result_->incumbent, options_->accuracy);
  }

 private:
  /// A mean of means, over about the last third of the calls. Its weights fade at both ends, so the
  /// swings of the rows cancel far better than in a plain one.
  void update_mean() {
    if (count_++ == 0) mean_ = inner_mean_ = latest_;
    const double share = 12 / (12 + static_cast<double>(count_));
    inner_mean_.move_toward(latest_, share);
    mean_.move_toward(inner_mean_, share);
  }

  void consult(const lagrangian::Trial& trial) {
    const std::optional<double> cost = options_->heuristic(trial);
    auto& best = result_->incumbent;
    if (cost && std::isfinite(*cost) && (!best || sign_ * *cost < sign_ * *best)) best = cost;
  }

  SubproblemRef subproblem_;
  const lagrangian::Options* options_;
  lagrangian::Result* result_;
  Answer<B> latest_;
  Answer<B> inner_mean_;
  Answer<B> mean_;
  Vector<> sizes_;
  double sign_;
  double bound_ = -infinity<double>;
  double largest_cost_ = 0;
  std::int64_t count_ = 0;
};

}  // namespace ravine::detail::relax
