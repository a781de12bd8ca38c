#pragma once

#include <algorithm>
#include <optional>
#include <ravine/models/lagrangian/dual/function.hpp>
#include <ravine/solvers/nonsmooth/merit.hpp>

namespace ravine::detail::relax {

/// The weights with which a certificate combines the cuts also combine the answers behind them into
/// a primal solution. So each cut carries its answer in the place of constraints' pulls. If y is
/// too long to keep for every cut, it carries the prices, and the subproblem is solved again there.
template <Deferred B = Build>
class Recovery final : public ConstraintTerms<double, Eigen::Dynamic> {
 public:
  /// The function must have been called.
  Recovery(DualFunction<B>& function, bool keeps_cuts)
      : function_(&function),
        rows_(function.latest().rows.size()),
        length_(function.latest().y.size()),
        replays_(keeps_cuts && length_ > 2 * rows_ && (2 * rows_ + 20) * length_ > most_numbers),
        load_(replays_ ? rows_ : length_ + rows_ + 1) {}

  bool evaluate(Evaluator<double, Eigen::Dynamic>& run,
                Point<double, Eigen::Dynamic>& point) override {
    const bool goes_on = run.evaluate(point);
    Eigen::Map<Vector<>> load(load_.data(), load_.count());
    if (replays_) {
      load = point.x;
    } else {
      load << function_->latest().y, function_->latest().rows, function_->latest().cost;
    }
    return goes_on;
  }

  [[nodiscard]] const Indexed<double>& pulls() const override { return load_; }
  [[nodiscard]] bool replays() const { return replays_; }

  /// From a mean of loads, unless they are prices.
  [[nodiscard]] Answer<B> unpack(const double* load) const {
    const Eigen::Map<const Vector<>> all(load, load_.count());
    return {all.head(length_), all.segment(length_, rows_), all[length_ + rows_]};
  }

  /// Nothing if there is no certificate, or the replay would take more calls or time than is left.
  std::optional<Answer<B>> from(Certifier<double, Eigen::Dynamic>& certifier, std::int64_t calls,
                                const Deadline& deadline) {
    const auto parts = certifier.parts();
    if (parts.empty() || (replays_ && std::ssize(parts) > calls)) return std::nullopt;
    Answer<B> sum{Vector<>::Zero(length_), Vector<>::Zero(rows_)};
    double total = 0;
    for (const auto& [share, load] : parts) {
      if (replays_ &&
          (deadline.passed() || !function_->answer(Eigen::Map<const Vector<>>(load, rows_))))
        return std::nullopt;
      total += share;
      if (replays_) sum.move_toward(function_->latest(), share / total);
      if (!replays_) sum.move_toward(unpack(load), share / total);
    }
    return sum;
  }

 private:
  static constexpr Index most_numbers = Index{1} << 20;  // 8 MB

  DualFunction<B>* function_;
  Index rows_;
  Index length_;
  bool replays_;
  Indexed<double> load_;
};

}  // namespace ravine::detail::relax
