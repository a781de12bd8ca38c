#pragma once

#include <cstddef>
#include <cstdint>
#include <ravine/core/types.hpp>

namespace ravine::detail::autodiff {

/// The number of a variable on the tape. Constants share the number 0.
using Id = std::uint32_t;

/// A dense product C = L R, kept whole: a scalar tape would lose Eigen's vectorised loops. The
/// values of L, R and C lie one after another, and each matrix has consecutive ids.
template <Real T>
struct ProductRecord {
  using Columns = Eigen::Map<ColumnMatrix<T>>;
  using ConstColumns = Eigen::Map<const ColumnMatrix<T>>;

  Index rows = 0;
  Index depth = 0;
  Index cols = 0;
  /// L is constant, and its transpose is what is stored.
  bool transposed = false;
  /// The first id of each matrix, or 0 for one of constants.
  Id left = 0;
  Id right = 0;
  Id result = 0;
  std::size_t first_number = 0;

  [[nodiscard]] Index right_offset() const { return rows * depth; }
  [[nodiscard]] Index result_offset() const { return right_offset() + depth * cols; }

  void multiply(T* numbers) const {
    T* values = numbers + first_number;
    Columns(values + result_offset(), rows, cols).setZero();
    for (Index j = 0; j < cols; ++j) {
      add_product(stored(values), transposed, values + right_offset() + j * depth,
                  values + result_offset() + j * rows);
    }
  }

  /// Passes the adjoints of C on to those of L and R. False if they are all zero.
  bool pull_back(const T* numbers, T* adjoints) const {
    const T* values = numbers + first_number;
    bool used = false;
    for (Index j = 0; j < cols; ++j) {
      const Eigen::Map<const Vector<T>> seed(adjoints + result + j * rows, rows);
      const Index nonzeros = (seed.array() != 0).count();
      if (nonzeros == 0) continue;
      used = true;
      if (left != 0) {
        Columns target(adjoints + left, rows, depth);
        const T* column = values + right_offset() + j * depth;
        for (Index k = 0; k < depth; ++k) target.col(k) += column[k] * seed;
      }
      if (right == 0) continue;
      T* target = adjoints + right + j * depth;
      // A maximum, or one row of a Jacobian, needs only a few rows of L.
      if (nonzeros * 16 <= rows) {
        add_rows(values, seed.data(), target);
      } else {
        add_product(stored(values), !transposed, seed.data(), target);
      }
    }
    return used;
  }

 private:
  ConstColumns stored(const T* values) const {
    return transposed ? ConstColumns(values, depth, rows) : ConstColumns(values, rows, depth);
  }

  void add_rows(const T* values, const T* seed, T* target) const {
    const Index down = transposed ? depth : 1;
    const Index across = transposed ? 1 : rows;
    for (Index i = 0; i < rows; ++i) {
      if (seed[i] == 0) continue;
      for (Index k = 0; k < depth; ++k) target[k] += seed[i] * values[i * down + k * across];
    }
  }

  static void add_product(const ConstColumns& a, bool transpose, const T* x, T* y) {
    using In = Eigen::Map<const Vector<T>>;
    using Out = Eigen::Map<Vector<T>>;
    if (transpose) {
      Out(y, a.cols()).noalias() += a.transpose() * In(x, a.rows());
    } else {
      Out(y, a.rows()).noalias() += a * In(x, a.cols());
    }
  }
};

}  // namespace ravine::detail::autodiff
