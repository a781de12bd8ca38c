#pragma once

#include <algorithm>
#include <ravine/core/compiled.hpp>
#include <ravine/solvers/nonsmooth/least_distance.hpp>
#include <span>

namespace ravine::detail::net {

/// The weights >= 0 with which some columns come closest to a target. What they leave of it is its
/// projection on the half-spaces column.y <= 0.
template <Deferred B = Build>
class ConeFit {
 public:
  explicit ConeFit(MatrixOf<B> columns)
      : columns_(std::move(columns)),
        norms_(columns_.cols()),
        nearest_(columns_.rows(), columns_.cols(), columns_.cols()) {
    for (Index j = 0; j < columns_.cols(); ++j) {
      norms_[j] = std::max(columns_.col(j).norm(), 1e-300);
      columns_.col(j) /= norms_[j];
    }
  }

  /// When the time is up, the weights so far. A second target starts from the first one's columns.
  VectorOf<B> solve(const VectorOf<B>& target, const Deadline& deadline) {
    nearest_.solve(*this, target.data(), infinity<double>, 40 * target.size(), deadline);
    return Eigen::Map<const VectorOf<B>>(nearest_.weights().data(), norms_.size())
        .cwiseQuotient(norms_);
  }

  void normal(Index j, double* out) const {
    std::copy_n(columns_.col(j).data(), columns_.rows(), out);
  }
  static double offset(Index /*j*/) { return 0; }
  [[nodiscard]] double leeway(Index /*j*/) const { return leeway_; }

  void multiply(std::span<const Index> some, const double* y, double* out) {
    const Eigen::Map<const VectorOf<B>> rest(y, columns_.rows());
    leeway_ = 1e-13 * rest.norm();
    for (const Index j : some) out[j] = columns_.col(j).dot(rest);
  }

 private:
  MatrixOf<B> columns_;
  VectorOf<B> norms_;
  Later<B, LeastDistance<double>> nearest_;
  double leeway_ = 0;
};

}  // namespace ravine::detail::net
