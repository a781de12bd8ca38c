#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <limits>
#include <ravine/core/result.hpp>
#include <ravine/core/types.hpp>
#include <ravine/kernel/columns.hpp>
#include <ravine/kernel/lower_triangular.hpp>
#include <ravine/kernel/triangle.hpp>

namespace ravine::detail {

/// Metric's calls for Shor's dilation without sparsity, whose iterates depend only on BB'.
///
/// It keeps BB' = L diag(q) L', which takes half of Metric's memory and no square root an entry.
/// z = L'g stands for the image of the current subgradient, and d = BB'g / |B'g| is the direction.
template <Real Scalar>
class TriangularMetric {
 public:
  using ConstColumn = typename Columns<Scalar>::ConstColumn;

  /// At a few variables, most of AVX-512's packs and panels would be padding.
  explicit TriangularMetric(Index n, Isa isa = best_isa())
      : TriangularMetric(
            n, table_for<TriangleLoops<Scalar>, Scalar>(n <= 16 ? std::min(isa, Isa::avx2) : isa)) {
  }

  TriangularMetric(Index n, const TriangleLoops<Scalar>& loops) : l_(n, loops) {}

  /// Takes any square B, and keeps a triangular one with the same BB'.
  void assign(ColumnMatrix<Scalar> b) {
    make_lower_triangular(b);
    assign_lower([&b](Index j) { return &b(j, j); });
  }

  /// Takes a lower triangular B. `column(j)` points to a column, from the diagonal down.
  template <std::invocable<Index> Column>
  void assign_lower(Column column) {
    l_.assign_lower(column);
    ask_for_rescaling();
  }

  /// B, which is lower triangular.
  [[nodiscard]] ColumnMatrix<Scalar> copy() const { return l_.copy(); }

  [[nodiscard]] ConstColumn direction() const { return ConstColumn(l_[L::d], l_.size()); }
  [[nodiscard]] Scalar direction_norm() const { return direction_norm_; }
  /// |B'g|, which is also d.g: the rate at which f falls along -d.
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

  /// The sweep for the next subgradient. dilate() or adopt() must follow.
  template <DenseExpression G>
  void observe(const G& g, Scalar norm) {
    // Subgradients of any size are brought near 1, by a power of two so that nothing is rounded.
    const Scalar larger = std::max({norm, slope_, std::numeric_limits<Scalar>::min()});
    if (!(larger * unit_ > Scalar{0x1p-8} && larger * unit_ < Scalar{0x1p8})) {
      unit_ = std::ldexp(Scalar{1}, -std::ilogb(larger));
    }
    set_entries(vector(L::g), [&g, unit = unit_](Index i) { return unit * g[i]; });
    l_.sweep();
  }

  /// Shor's dilation by alpha along the difference of the last two images. The sparsity must be 0.
  void dilate(Scalar alpha, Scalar /*sparsity*/, DilationCounters& counters) {
    const Index n = l_.size();
    counters.multiplications += 2 * n * n + n;     // the thesis's count
    alpha = std::min(alpha, 1 / epsilon<Scalar>);  // beyond that, rounding decides what is left
    const Scalar old = slope_ * unit_;             // |B'g| in the units of y
    const Scalar old_z = old / z_norm_;
    const bool quick = l_.is_in_cache() && alpha * (drift_ + 2) < max_drift / 16;
    auto step = l_.factor(old_z, scale_, alpha, quick);
    if (!step.in_range()) {
      const Scalar length = weighted_norm(old_z, L::y);
      if (!std::isnormal(length)) return adopt();
      scale_ = std::ldexp(Scalar{1}, -std::ilogb(length));
      step = l_.factor(old_z, scale_, alpha, quick);
      if (!step.in_range()) return adopt();
    }
    least_q_ /= square(alpha);
    const Scalar old_direction_norm = direction_norm_;
    set_direction(is_in_range(step.z_square) ? std::sqrt(step.z_square) : weighted_norm(0, L::z),
                  step.of_p, step.of_old * old);

    // d is a recurrence. Its relative error is carried along, and a sweep renews it in time. A
    // quick step does not damp it, and in the new metric it may be alpha times as long.
    const Scalar growth = std::max(old_direction_norm / direction_norm_, quick ? alpha : 0);
    drift_ = std::abs(step.of_old) * (old / z_norm_) * growth * (drift_ + 2) + 1;
    if (!(drift_ < max_drift)) {
      l_.sweep();
      adopt();
    }
  }

  /// Keeps B, and makes the observed subgradient the current one.
  void adopt() {
    l_.keep();
    Scalar z_square = 0;
    for (Index j = 0; j < l_.size(); ++j) {
      const Scalar z = l_[L::z][j] = l_[L::y][j];
      z_square += l_[L::q][j] * z * z;
    }
    set_direction(is_in_range(z_square) ? std::sqrt(z_square) : weighted_norm(0, L::z), 1, 0);
    drift_ = 0;
  }

  /// B shrinks all the time, through q. Now and then this brings both q and L back near 1, long
  /// before any entry becomes subnormal. It returns the factor on B, by which the caller divides
  /// its step.
  Scalar renormalize() {
    if (least_q_ >= epsilon<Scalar>) return 1;
    least_q_ = *std::min_element(l_[L::q], l_[L::q] + l_.size());
    // The margin keeps the next search for the least q some iterations away.
    if (square(least_q_) >= epsilon<Scalar> && !rescale_due_) return 1;
    const Scalar factor = l_.rescale();
    least_q_ = Scalar{0.25};
    rescale_due_ = false;
    set_entries(vector(L::d), [d = l_[L::d], factor](Index i) { return factor * d[i]; });
    slope_ *= factor;
    direction_norm_ *= factor;
    return factor;
  }

  /// B = scale * I.
  void reset(Scalar scale = 1) {
    l_.set_identity(scale);
    least_q_ = 1;
  }

  /// B = diag(diagonal).
  void reset(const Vector<Scalar>& diagonal) {
    l_.set_diagonal(diagonal.data());
    ask_for_rescaling();
  }

 private:
  using L = Triangle<Scalar>;

  /// In units of rounding error: a quarter of the digits.
  static constexpr Scalar max_drift = 1 << (std::numeric_limits<Scalar>::digits / 4);

  /// q says nothing about the size of a B from outside.
  void ask_for_rescaling() {
    least_q_ = 0;
    rescale_due_ = true;
  }

  typename Columns<Scalar>::Column vector(typename L::Slot slot) { return {l_[slot], l_.size()}; }

  /// The norm of a vector less a multiple of z in the metric diag(q), whatever its size.
  Scalar weighted_norm(Scalar multiple, typename L::Slot slot) {
    for (Index j = 0; j < l_.size(); ++j) {
      l_[L::work][j] = std::sqrt(l_[L::q][j]) * (l_[slot][j] - multiple * l_[L::z][j]);
    }
    return safe_norm(vector(L::work));
  }

  /// BB'g is of_p p plus of_d times the old d.
  void set_direction(Scalar z_norm, Scalar of_p, Scalar of_d) {
    z_norm_ = z_norm;
    slope_ = z_norm / unit_;
    const Scalar squares = l_.blend(of_p / z_norm, of_d / z_norm);
    direction_norm_ = is_in_range(squares) ? std::sqrt(squares) : safe_norm(vector(L::d));
  }

  L l_;
  Scalar unit_ = 1;   // the factor on the subgradient in the last sweep
  Scalar scale_ = 1;  // the factor that keeps the difference of two images in range
  Scalar z_norm_ = 0;
  Scalar slope_ = 0;
  Scalar direction_norm_ = 0;
  Scalar least_q_ = 1;  // a lower bound
  Scalar drift_ = 0;
  bool rescale_due_ = false;
};

}  // namespace ravine::detail
