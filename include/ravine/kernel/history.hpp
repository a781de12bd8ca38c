#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <ravine/core/memory_limit.hpp>
#include <ravine/kernel/column_block.hpp>
#include <ravine/kernel/columns.hpp>

namespace ravine::detail {

/// The tall matrix W of a limited-memory method: a few columns of length n, and some work vectors
/// beside them. Each of its two products crosses W once.
template <Real Scalar>
class History {
 public:
  using Column = typename Columns<Scalar>::Column;

  History() = default;

  History(Index n, Index capacity, Index work_vectors, Isa isa = best_isa())
      : capacity_(capacity), loops_(table_for<ProductLoops<Scalar>, Scalar>(isa)) {
    const Index count = capacity + work_vectors;
    require_memory(static_cast<double>(n) * static_cast<double>(count) * sizeof(Scalar),
                   "the method's history", "ask for a smaller memory");
    columns_ = Columns<Scalar>(n, count, isa);
  }

  [[nodiscard]] Index rows() const { return columns_.rows(); }
  Column column(Index j) { return columns_[j]; }

  Column work(Index k) { return columns_[capacity_ + k]; }

  void copy_row(Index i, Index used, Vector<Scalar>& out) const {
    for (Index j = 0; j < used; ++j) out[j] = columns_.data(j)[i];
  }

  /// For each k < vectors, column k of `out` gets the products of work(k) with the first `used`
  /// columns of W.
  void multiply_transposed(Index used, Index vectors, ColumnMatrix<Scalar>& out) {
    for (Index k = 0; k < vectors; ++k) std::fill_n(out.data() + k * out.rows(), used, Scalar{0});
    for_each_tile(used, false, [&](Index first, Index row, Index rows, Block& block) {
      for (Index k = 0; k < vectors; ++k) {
        loops_.dot(rows, &block, work(k).data() + row);
        for (Index j = first; j < std::min(used, first + width); ++j) {
          out(j, k) += block.weight[static_cast<std::size_t>(j - first)];
        }
      }
    });
  }

  /// Adds the first `used` columns of W, with these weights, to work(k).
  void add_combination(Index used, const Vector<Scalar>& weights, Index k) {
    // Backwards, so that each pass starts on the rows that the one before left in cache.
    for_each_tile(used, true, [&](Index first, Index row, Index rows, Block& block) {
      for (Index j = 0; j < width; ++j) {
        block.weight[static_cast<std::size_t>(j)] = first + j < used ? weights[first + j] : 0;
      }
      loops_.add(rows, &block, work(k).data() + row);
    });
  }

 private:
  using Block = ColumnBlock<Scalar>;
  static constexpr auto width = static_cast<Index>(block_width);
  /// Rows at a time: few enough that the work vectors, and a block between uses, stay in cache.
  static constexpr Index chunk = 5120;

  template <std::invocable<Index, Index, Index, Block&> Visit>
  void for_each_tile(Index used, bool backwards, Visit visit) {
    Block block{};
    const Index chunks = (columns_.padded() + chunk - 1) / chunk;
    for (Index k = 0; k < chunks; ++k) {
      const Index row = chunk * (backwards ? chunks - 1 - k : k);
      for (Index first = 0; first < used; first += width) {
        for (Index j = 0; j < width; ++j) {  // the last column also fills the last block
          block.column[static_cast<std::size_t>(j)] =
              columns_.data(std::min(first + j, used - 1)) + row;
        }
        visit(first, row, std::min(chunk, columns_.padded() - row), block);
      }
    }
  }

  Index capacity_ = 0;
  ProductLoops<Scalar> loops_ = {};
  Columns<Scalar> columns_;
};

}  // namespace ravine::detail
