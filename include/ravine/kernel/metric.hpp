#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <ravine/core/result.hpp>
#include <ravine/core/types.hpp>
#include <ravine/kernel/columns.hpp>
#include <ravine/kernel/transformation.hpp>

namespace ravine::detail {

/// The space transformation B of the B-form methods, with the image g~ = B'g of the current
/// subgradient and the direction d = B g~ / |g~|.
///
/// An iteration crosses B once. That sweep gives u = B'g2 and p = Bu for the new subgradient g2;
/// the update of B, the next g~ and the next d are all combinations of u, p and the old g~ and d.
template <Real Scalar>
class Metric {
 public:
  using ConstColumn = typename Columns<Scalar>::ConstColumn;

  Metric() = default;
  explicit Metric(Index n, Isa isa = best_isa()) : b_(n, isa), own_(n, 2, isa) {}

  void assign(const ColumnMatrix<Scalar>& b) { b_.matrix() = b; }

  /// Takes a lower triangular B. `column(j)` points to a column, from the diagonal down.
  template <std::invocable<Index> Column>
  void assign_lower(Column column) {
    reset();
    auto b = b_.matrix();
    for (Index j = 0; j < b.cols(); ++j) std::copy_n(column(j), b.rows() - j, &b(j, j));
  }

  [[nodiscard]] ColumnMatrix<Scalar> copy() const { return b_.copy(); }

  [[nodiscard]] ConstColumn direction() const { return own_[direction_slot]; }
  [[nodiscard]] Scalar direction_norm() const { return direction_norm_; }
  /// |g~|, which is also d.g: the rate at which f falls along -d.
  [[nodiscard]] Scalar slope() const { return slope_; }
  /// False once B has no usable direction left for this subgradient.
  [[nodiscard]] bool usable() const {
    return slope_ > 0 && direction_norm_ > 0 && std::isfinite(slope_ * direction_norm_);
  }

  /// Makes g the current subgradient and leaves B as it is.
  template <DenseExpression G>
  void anchor(const G& g, Scalar norm) {
    slope_ = 0;
    observe(g, norm);
    adopt();
  }

  /// The sweep for the next subgradient. One of the updates below must follow.
  template <DenseExpression G>
  void observe(const G& g, Scalar norm) {
    // Subgradients of any size are brought near 1, by a power of two so that nothing is rounded.
    const Scalar larger = std::max({norm, slope_, std::numeric_limits<Scalar>::min()});
    if (!(larger * unit_ > Scalar{0x1p-8} && larger * unit_ < Scalar{0x1p8})) {
      unit_ = std::ldexp(Scalar{1}, -std::ilogb(larger));
    }
    b_.input() = unit_ * g;
    b_.sweep();
  }

  /// After observe(): |u|, and |u - g~|, as multiples of |g~|.
  [[nodiscard]] Scalar observed_ratio() const { return safe_norm(b_.image()) / (slope_ * unit_); }
  [[nodiscard]] Scalar difference_ratio() const {
    const Scalar old = slope_ * unit_;
    return safe_norm(b_.image() - (old / image_norm_) * own_[image_slot]) / old;
  }

  /// Shor's dilation by alpha along eta = u - g~, less its entries under sparsity * max |eta_i|.
  void dilate(Scalar alpha, Scalar sparsity, DilationCounters& counters) {
    const Index n = b_.size();
    const Index kept = sparsity > 0 ? dilate_sparse(alpha, sparsity) : n;
    if (sparsity == 0) transform(1 - 1 / alpha, 0, alpha);
    counters.zeroed_components += n - kept;
    counters.multiplications += 2 * n * kept + kept;
  }

  /// B <- B (I - xi e') with e = (u - g~) / |u - g~| and xi = along_e e + along_old g~ / |g~|.
  /// `strength` is about the factor by which that shrinks a direction.
  void transform(Scalar along_e, Scalar along_old, Scalar strength) {
    const auto u = b_.image();
    const auto p = b_.product();
    auto image = own_[image_slot];
    auto d = own_[direction_slot];
    auto eta = b_.right();
    const Scalar old = slope_ * unit_;  // |g~| in the units of u, so that B g~ = old * d
    eta = u - (old / image_norm_) * image;
    const Scalar length = safe_norm(eta);
    if (!(length > 0)) return adopt();
    eta *= 1 / length;
    const Scalar e_u = eta.dot(u);
    const Scalar xi_u =
        along_e * e_u + (along_old == 0 ? 0 : along_old * image.dot(u) / image_norm_);
    const Scalar e_image = e_u - xi_u;

    // B e = (p - old d) / length, and the new B g~ is p - xi_u B e - e_image B xi.
    const Scalar xi_p = along_e / length;
    const Scalar xi_d = along_old - xi_p * old;
    const Scalar next_p = 1 - xi_u / length - e_image * xi_p;
    const Scalar next_d = xi_u / length * old - e_image * xi_d;
    b_.left() = -xi_p * p - xi_d * d;
    image = u - xi_u * eta;
    b_.hold(strength);
    const Scalar old_direction_norm = direction_norm_;
    set_image_norm();
    d = (next_p / image_norm_) * p + (next_d / image_norm_) * d;
    direction_norm_ = safe_norm(d);

    // d is a recurrence. Its relative error is carried along, and a sweep renews it in time.
    const Scalar carried = std::abs(next_d) * old_direction_norm / (image_norm_ * direction_norm_);
    drift_ = carried * (drift_ + 2) + 1;
    if (!(drift_ < max_drift)) renew();
  }

  /// After transform(): recomputes g~ and d from the subgradient, which is still the sweep's input.
  void renew() {
    b_.sweep();
    adopt();
  }

  /// Keeps B, and makes the observed subgradient the current one.
  void adopt() {
    own_[image_slot] = b_.image();
    set_image_norm();
    own_[direction_slot] = b_.product() * (1 / image_norm_);
    direction_norm_ = safe_norm(own_[direction_slot]);
    drift_ = 0;
  }

  /// B shrinks all the time. Now and then this brings its largest entry back to [1, 2), long before
  /// any becomes subnormal. It returns the factor, by which the caller divides its step.
  Scalar renormalize() {
    constexpr auto slack = Scalar{0x1p-10};
    if (direction_norm_ >= slack * checked_norm_) return 1;
    auto b = b_.matrix();
    const Scalar largest = b.cwiseAbs().maxCoeff();
    const Scalar factor = std::isnormal(largest) ? std::ldexp(Scalar{1}, -std::ilogb(largest)) : 1;
    if (factor != 1) b *= factor;
    own_[direction_slot] *= factor;
    slope_ *= factor;
    direction_norm_ *= factor;
    checked_norm_ = direction_norm_;
    return factor;
  }

  /// B = scale * I.
  void reset(Scalar scale = 1) {
    b_.set_identity(scale);
    checked_norm_ = 1;
  }

  /// B = diag(diagonal).
  void reset(const Vector<Scalar>& diagonal) {
    reset();
    b_.matrix().diagonal() = diagonal;
  }

 private:
  static constexpr Index image_slot = 0;  // g~ times any positive number
  static constexpr Index direction_slot = 1;
  /// In units of rounding error: a quarter of the digits.
  static constexpr Scalar max_drift = 1 << (std::numeric_limits<Scalar>::digits / 4);

  void set_image_norm() {
    image_norm_ = safe_norm(own_[image_slot]);
    slope_ = image_norm_ / unit_;
  }

  Index dilate_sparse(Scalar alpha, Scalar sparsity) {
    const auto u = b_.image();
    const auto p = b_.product();
    auto image = own_[image_slot];
    auto d = own_[direction_slot];
    const Index n = b_.size();
    const Scalar old = slope_ * unit_;
    b_.settle();
    auto eta = b_.right();
    auto v = b_.left();
    eta = u - (old / image_norm_) * image;
    const Scalar largest = eta.cwiseAbs().maxCoeff();
    if (!(largest > 0)) {
      adopt();
      return n;
    }
    const Index kept = b_.sparsify_right(sparsity * largest);

    // v = B eta, from the kept columns, or from the dense product less the others if they are
    // fewer.
    const bool direct = 2 * kept <= n || drift_ >= max_drift;
    if (direct) {
      v.setZero();
    } else {
      v = old * d - p;
    }
    b_.add_sparse_product(direct);
    const Scalar length = safe_norm(eta);
    const Scalar w = 1 / alpha - 1;
    eta *= 1 / length;
    v *= (direct ? w : -w) / length;
    const Scalar s = eta.dot(u);
    image = u + (w * s) * eta;
    const Scalar inherited = std::abs(w * (2 + w) * s) * old * direction_norm_ / length;
    set_image_norm();
    d = (1 / image_norm_) * p + ((2 + w) * s / image_norm_) * v;
    b_.hold_sparse();
    direction_norm_ = safe_norm(d);
    drift_ = direct ? 0 : inherited / (image_norm_ * direction_norm_) * (drift_ + 2) + 1;
    return kept;
  }

  Transformation<Scalar> b_;
  Columns<Scalar> own_;
  Scalar unit_ = 1;  // the factor on the subgradient in the last sweep
  Scalar image_norm_ = 0;
  Scalar slope_ = 0;
  Scalar direction_norm_ = 0;
  Scalar checked_norm_ = 1;
  Scalar drift_ = 0;
};

}  // namespace ravine::detail
