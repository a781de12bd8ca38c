#pragma once

#include <algorithm>
#include <cstddef>
#include <ravine/kernel/column_block.hpp>

namespace ravine::detail {

/// Products with vectors that lie `stride` apart in the caller's memory: the columns of a
/// column-major matrix, or the rows of a row-major one. They need no alignment or padding.
class StridedProducts {
 public:
  struct Vectors {
    const double* first;
    Index stride;
    Index count;
    Index length;
  };

  /// out += the sum of weights[j] times vector j.
  void combine(const Vectors& v, const double* weights, double* out) const {
    const Index packed = v.length / lanes_ * lanes_;
    for (Index j = 0; j < v.count; j += width) {
      Block block = select(v, j);
      const Index used = std::min(width, v.count - j);
      std::copy_n(weights + j, used, block.weight.begin());
      loops_.add(packed, &block, out);
      for (Index i = packed; i < v.length; ++i) {
        for (Index k = j; k < j + used; ++k) out[i] += weights[k] * v.first[k * v.stride + i];
      }
    }
  }

  /// out[j] += the product of vector j with x.
  void multiply(const Vectors& v, const double* x, double* out) const {
    const Index packed = v.length / lanes_ * lanes_;
    for (Index j = 0; j < v.count; j += width) {
      Block block = select(v, j);
      loops_.dot(packed, &block, x);
      for (Index k = j; k < std::min(j + width, v.count); ++k) {
        double sum = block.weight[static_cast<std::size_t>(k - j)];
        for (Index i = packed; i < v.length; ++i) sum += x[i] * v.first[k * v.stride + i];
        out[k] += sum;
      }
    }
  }

 private:
  using Block = ColumnBlock<double>;
  static constexpr auto width = static_cast<Index>(block_width);

  /// The last vector fills up the last block, with a weight of zero.
  static Block select(const Vectors& v, Index j) {
    Block block{};
    for (double*& column : block.column) {  // neither loop writes through these
      column = const_cast<double*>(v.first) + std::min(j++, v.count - 1) * v.stride;
    }
    return block;
  }

  ProductLoops<double> loops_ = table_for<ProductLoops<double>, double>(best_isa());
  Index lanes_ = padded_rows<double>(1, best_isa());
};

}  // namespace ravine::detail
