#pragma once

#include <Eigen/Core>

namespace support {

/// The products of the textbook r-algorithm, by Eigen.
struct EigenProducts {
  template <class B, class V>
  static void times(const B& b, const V& x, V& y) {
    y.noalias() = b * x;
  }
  template <class B, class V>
  static void transpose_times(const B& b, const V& x, V& y) {
    y.noalias() = b.transpose() * x;
  }
  template <class B, class V>
  static void add_outer(B& b, const V& left, const V& right) {
    b.noalias() += left * right.transpose();
  }
};

/// The r-algorithm's linear algebra as it is usually written, crossing B five times an iteration.
/// It is the tests' reference and the benchmarks' peer, and shares no code with the library.
template <class B, class Products = EigenProducts>
class FivePass {
 public:
  using Scalar = typename B::Scalar;
  using Vector = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;

  explicit FivePass(B& b) : b_(&b), y_(b.rows()), eta_(b.rows()), d_(b.rows()) {}

  const Vector& direction(const Vector& g) {
    Products::transpose_times(*b_, g, y_);
    y_ *= 1 / y_.norm();
    Products::times(*b_, y_, d_);
    return d_;
  }

  /// Returns the number of entries that were set to zero.
  Eigen::Index dilate(const Vector& g1, const Vector& g2, Scalar alpha, Scalar sparsity) {
    y_ = g2 - g1;
    Products::transpose_times(*b_, y_, eta_);
    Eigen::Index zeroed = 0;
    if (sparsity > 0) {
      const Scalar threshold = sparsity * eta_.cwiseAbs().maxCoeff();
      for (Scalar& entry : eta_) {
        if (std::abs(entry) >= threshold) continue;
        entry = 0;
        ++zeroed;
      }
    }
    eta_ *= 1 / eta_.norm();
    Products::times(*b_, eta_, y_);
    y_ *= 1 / alpha - 1;
    Products::add_outer(*b_, y_, eta_);
    return zeroed;
  }

 private:
  B* b_;
  Vector y_;
  Vector eta_;
  Vector d_;
};

}  // namespace support
