#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/units.hpp>
#include <ravine/kernel/transformation.hpp>
#include <ravine/line_search/move.hpp>
#include <ravine/line_search/ray.hpp>

namespace ravine::detail {

/// DFP is slow to enlarge an H that starts too small, so it starts from the thesis's H = I wherever
/// the digits allow. `scale` is the multiple of the gradient that suits the first step.
template <Real Scalar>
Scalar dfp_start(Scalar scale) {
  const Scalar root = std::sqrt(epsilon<Scalar>);
  return std::clamp(Scalar{1}, scale, scale / (root * std::sqrt(root)));
}

enum class DenseUpdate { bfgs, dfp };

/// An estimate H of the inverse Hessian, kept in the lower triangle of a matrix. It is empty until
/// the first run.
template <Real Scalar, int Dim, DenseUpdate Update>
class DenseModel {
 public:
  DenseModel(ColumnMatrix<Scalar>& h, Index n) : h_(&h), blank_(h.size() == 0) {
    require_dense_matrix<Scalar>(n);
    if (blank_) h.setIdentity(n, n);
    for (auto* vector : {&d_, &s_, &y_, &hy_}) vector->resize(n);
  }

  [[nodiscard]] bool is_blank() const { return blank_; }

  void reset(Scalar scale, const Units<Scalar, Dim>& units) {
    const Scalar start = Update == DenseUpdate::dfp ? dfp_start(scale) : scale;
    h_->setZero();
    h_->diagonal() = start * units.shape().cwiseAbs2();
    first_step_ = scale / start;
    blank_ = true;
  }

  Ray<Scalar, Dim> ray(const Point<Scalar, Dim>& point) {
    y_ = point.gradient;
    d_.noalias() = h() * y_;
    auto ray = ray_from(point, d_);
    if (blank_) ray.first_step = first_step_;
    return ray;
  }

  void update(const Point<Scalar, Dim>& from, const Point<Scalar, Dim>& to,
              const Ray<Scalar, Dim>& /*ray*/, const Move<Scalar>& /*move*/) {
    s_ = to.x - from.x;
    y_ = to.gradient - from.gradient;
    const Scalar sy = s_.dot(y_);
    if (!(sy > 0)) return;
    if (blank_ && Update == DenseUpdate::bfgs) {
      hy_ = h_->diagonal().cwiseSqrt().cwiseProduct(y_);
      const Scalar norm = safe_norm(hy_);
      h_->diagonal() *= sy / norm / norm;  // Shanno and Phua's scaling
    }
    blank_ = false;
    hy_.noalias() = h() * y_;
    const Scalar yhy = y_.dot(hy_);
    if (!(yhy > 0)) return;
    // Both updates have the form H += a b' + b a', which crosses H once.
    if constexpr (Update == DenseUpdate::bfgs) {
      hy_ = ((1 + yhy / sy) / 2 * s_ - hy_) / sy;
    } else {  // s s' / sy - Hy (Hy)' / yHy, as a difference of squares
      y_ = s_ / std::sqrt(2 * sy);
      s_ = y_ + hy_ / std::sqrt(2 * yhy);
      hy_ = 2 * y_ - s_;
    }
    for (Index j = 0, n = s_.size(); j < n; ++j) {  // Eigen's rankUpdate would allocate
      h_->col(j).tail(n - j) += hy_[j] * s_.tail(n - j) + s_[j] * hy_.tail(n - j);
    }
  }

 private:
  auto h() { return h_->template selfadjointView<Eigen::Lower>(); }

  ColumnMatrix<Scalar>* h_;
  Vector<Scalar> d_;
  Vector<Scalar> s_;
  Vector<Scalar> y_;
  Vector<Scalar> hy_;
  Scalar first_step_ = 1;
  bool blank_;
};

}  // namespace ravine::detail
