#pragma once

#include <Eigen/Jacobi>
#include <algorithm>
#include <ravine/core/compiled.hpp>
#include <ravine/core/indexed.hpp>
#include <ravine/core/stop.hpp>
#include <ravine/core/types.hpp>

namespace ravine::detail::net {

/// The weights >= 0 with which some columns come closest to a target, by Lawson and Hanson's
/// method. Eigen's QR cannot gain and lose columns, and these are too nearly parallel for a
/// GramInverse.
template <Deferred = Build>
class ConeFit {
 public:
  ConeFit(ColumnMatrix<> columns, Eigen::VectorXd target)
      : columns_(std::move(columns)),
        target_(std::move(target)),
        weights_(Eigen::VectorXd::Zero(columns_.cols())),
        q_(columns_.rows(), columns_.rows()),
        r_(ColumnMatrix<>::Zero(columns_.rows(), columns_.rows())) {}

  /// When the time is up, the weights so far.
  Eigen::VectorXd solve(const Deadline& deadline) {
    const Eigen::VectorXd norms = columns_.colwise().norm().cwiseMax(1e-300);
    for (Index steps = 20 * target_.size(); steps > 0 && used_.count() < target_.size(); --steps) {
      Eigen::VectorXd residual = target_;
      take_out(residual);
      if (residual.norm() <= 1e-15 * target_.norm() || deadline.passed()) break;
      Index best = -1;
      double steepest = 1e-13 * residual.norm();
      for (Index j = 0; j < columns_.cols(); ++j) {
        const double slope = weights_[j] > 0 ? 0 : columns_.col(j).dot(residual) / norms[j];
        if (slope <= steepest) continue;
        steepest = slope;
        best = j;
      }
      if (best < 0) break;
      add(best);
      while (!step()) continue;
      if (weights_[best] == 0) columns_.col(best).setZero();  // rounding made it look useful
    }
    return weights_;
  }

 private:
  /// Leaves what is orthogonal to the used columns, and returns the coordinates of the rest. The
  /// second pass makes that hold relative to what is left.
  Eigen::VectorXd take_out(Eigen::VectorXd& v) const {
    Eigen::VectorXd coordinates = Eigen::VectorXd::Zero(used_.count());
    for (int i = 0; i < 2 * used_.count(); ++i) {
      const int k = i % used_.count();
      const double along = q_.col(k).dot(v);
      v -= along * q_.col(k);
      coordinates[k] += along;
    }
    return coordinates;
  }

  void add(Index j) {
    const int k = used_.count();
    Eigen::VectorXd v = columns_.col(j);
    r_.col(k).head(k) = take_out(v);
    r_(k, k) = v.norm();
    q_.col(k) = v / r_(k, k);
    used_.push_back(j);
  }

  void remove(int place) {
    weights_[used_[place]] = 0;
    used_.erase(used_.begin() + place);
    for (int k = place; k < used_.count(); ++k) r_.col(k) = r_.col(k + 1);
    r_.col(used_.count()).setZero();
    for (int k = place; k < used_.count(); ++k) {
      Eigen::JacobiRotation<double> rotation;
      rotation.makeGivens(r_(k, k), r_(k + 1, k));
      r_.applyOnTheLeft(k, k + 1, rotation.adjoint());
      q_.applyOnTheRight(k, k + 1, rotation);
    }
  }

  /// Moves toward the least-squares weights of the used columns. False if one fell to zero first.
  bool step() {
    Eigen::VectorXd aim(used_.count());
    for (int k = 0; k < aim.size(); ++k) aim[k] = q_.col(k).dot(target_);
    for (int k = used_.count() - 1; k >= 0; --k) {
      aim[k] /= r_(k, k);
      aim.head(k) -= aim[k] * r_.col(k).head(k);
    }
    double reach = 1;
    int blocker = -1;
    for (int k = 0; k < aim.size(); ++k) {
      const double now = weights_[used_[k]];
      if (aim[k] > 0) continue;
      const double share = now > 0 ? now / (now - aim[k]) : 0;
      if (share > reach) continue;
      reach = share;
      blocker = k;
    }
    for (int k = 0; k < aim.size(); ++k)
      weights_[used_[k]] += reach * (aim[k] - weights_[used_[k]]);
    if (blocker >= 0) remove(blocker);
    return blocker < 0;
  }

  ColumnMatrix<> columns_;
  Eigen::VectorXd target_;
  Eigen::VectorXd weights_;
  ColumnMatrix<> q_;  // the used columns are q_ r_
  ColumnMatrix<> r_;
  Indexed<Index> used_;
};

}  // namespace ravine::detail::net
