#pragma once

#include <cmath>
#include <ravine/kernel/columns.hpp>
#include <ravine/solvers/nonsmooth/best_cut.hpp>

namespace ravine::detail {

/// A weighted mean of the cuts of successive calls, which is a cut itself. Around a minimum the
/// subgradients cancel in it, and so it is a certificate that needs no cut to be kept.
template <Real Scalar, int Dim>
class MeanCut {
 public:
  using Column = typename Columns<Scalar>::Column;

  /// `sum` is storage that is needed only from begin() to end().
  explicit MeanCut(const Column& sum) : sum_(sum), best_(sum.size()) {}

  [[nodiscard]] const Column& gradient() const { return sum_; }
  BestCut<Scalar, Dim>& best() { return best_; }

  void begin(const Merit<Scalar, Dim>& f) {
    sum_.setZero();
    pulls_.assign(f.pulls().size(), 0);
    total_ = error_ = size_ = count_ = 0;
  }

  /// Adds the cut of the point last evaluated, which passes `error` below the value at the centre.
  void add(const Merit<Scalar, Dim>& f, const Point<Scalar, Dim>& point, Scalar weight,
           Scalar error) {
    set_entries(sum_, [&](Index i) { return sum_[i] + weight * point.gradient[i]; });
    for (Index k = 0; k < pulls_.count(); ++k) pulls_[k] += weight * f.pulls()[k];
    total_ += point.surrogate ? 0 : weight;
    error_ += weight * error;
    size_ += weight * point.gradient_norm;
    ++count_;
  }

  /// Keeps the mean if it proves more at the best point than any before. `value` is that at the
  /// centre, less its rounding error.
  void end(Merit<Scalar, Dim>& f, const Column& centre, Scalar value) {
    if (!(total_ > 0)) return;
    Scalar rise = 0;
    for (Index i = 0; i < sum_.size(); ++i)
      rise += (sum_[i] /= total_) * (f.best_x()[i] - centre[i]);
    for (Scalar& pull : pulls_) pull /= total_;
    const Scalar height = value - error_ / total_ + rise;
    const Scalar rounding = 4 * epsilon<Scalar> * std::sqrt(count_) * size_ / total_;
    best_.offer(f, {f.best_x(), height, sum_.data(), rounding, nullptr, pulls_.data()});
  }

 private:
  Column sum_;
  BestCut<Scalar, Dim> best_;
  Indexed<Scalar> pulls_;
  Scalar total_ = 0;  // of the weights of the objective's cuts
  Scalar error_ = 0;
  Scalar size_ = 0;  // the same sum of |g|
  Scalar count_ = 0;
};

}  // namespace ravine::detail
