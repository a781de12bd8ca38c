#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <ravine/kernel/columns.hpp>
#include <ravine/kernel/simd.hpp>
#include <utility>

// The loops over the rows of a few columns. `rows` is always a whole number of packs. Each loop
// works on a local copy of its block, which stores through the columns cannot alias.
// NOLINTBEGIN(*-avoid-c-arrays): std::array would drop the attributes of a pack
namespace ravine::detail {

/// Six columns at a time: their six sums and six weights then fit AVX2's sixteen registers.
inline constexpr std::size_t block_width = 6;

/// A few columns with one number for each.
template <Real Scalar>
struct ColumnBlock {
  std::array<Scalar*, block_width> column;
  std::array<Scalar, block_width> weight;
};

template <class Scalar, int Bytes, class = std::make_index_sequence<block_width>>
struct Tiles;

/// The steps that the loops share, each on one or a few packs of rows. They fold over the columns
/// K, since sums stay in registers only if unrolled, and not every compiler can be told to unroll.
template <class Scalar, int Bytes, std::size_t... K>
struct Tiles<Scalar, Bytes, std::index_sequence<K...>> {
  using S = Simd<Scalar, Bytes>;
  using P = typename S::Type;
  using Block = ColumnBlock<Scalar>;

  static RAVINE_DETAIL_INLINE void dot(const Block& block, Index row, const Scalar* g, P* sums) {
    P entry;
    P factor;
    S::load(factor, g + row);
    ((S::load(entry, block.column[K] + row), sums[K] += entry * factor), ...);
  }

  static RAVINE_DETAIL_INLINE void finish_dot(Block& block, const P* sums) {
    S::template sum_each<sizeof...(K)>(sums, block.weight.data());
  }

  /// On the packs T, counted from `row`.
  template <Index... T>
  static RAVINE_DETAIL_INLINE void add(const Block& block, Index row, Scalar* p) {
    P sums[sizeof...(T)];
    (S::load(sums[T], p + row + T * S::lanes), ...);
    (add_column<T...>(block.column[K] + row, block.weight[K], sums), ...);
    (S::store(p + row + T * S::lanes, sums[T]), ...);
  }

  template <Index... T>
  static RAVINE_DETAIL_INLINE void add_column(const Scalar* column, Scalar weight, P* sums) {
    P entry;
    ((S::load(entry, column + T * S::lanes), sums[T] += entry * weight), ...);
  }

  static RAVINE_DETAIL_INLINE void fetch_ahead(const Block& block, Index row) {
    constexpr Index ahead = Columns<Scalar>::lookahead / static_cast<Index>(sizeof(Scalar));
    (prefetch(block.column[K] + row + ahead), ...);
  }

  static RAVINE_DETAIL_INLINE void update_and_dot(const Block& block, Index row, const Scalar* left,
                                                  const Scalar* g, P* sums) {
    P entry;
    P change;
    P factor;
    S::load(change, left + row);
    S::load(factor, g + row);
    ((S::load(entry, block.column[K] + row), entry += change * block.weight[K],
      S::store(block.column[K] + row, entry), sums[K] += entry * factor),
     ...);
  }

  template <bool TwoPacks>
  static RAVINE_DETAIL_INLINE void update(const Block& block, Index row, const Scalar* left,
                                          Index stride, const Scalar* factors, Index rank) {
    P top[block_width];
    P bottom[block_width];
    (S::load(top[K], block.column[K] + row), ...);
    if constexpr (TwoPacks) (S::load(bottom[K], block.column[K] + row + S::lanes), ...);
    for (Index r = 0; r < rank; ++r, factors += block_width, left += stride) {
      P upper;
      S::load(upper, left + row);
      if constexpr (TwoPacks) {
        P lower;
        S::load(lower, left + row + S::lanes);
        ((top[K] += upper * factors[K], bottom[K] += lower * factors[K]), ...);
      } else {
        ((top[K] += upper * factors[K]), ...);
      }
    }
    if constexpr (TwoPacks) {
      ((S::store(block.column[K] + row, top[K]),
        S::store(block.column[K] + row + S::lanes, bottom[K])),
       ...);
    } else {
      (S::store(block.column[K] + row, top[K]), ...);
    }
  }
};

template <class Scalar, int Bytes>
struct DotLoop {
  using T = Tiles<Scalar, Bytes>;
  static RAVINE_DETAIL_INLINE void run(Index rows, ColumnBlock<Scalar>* block, const Scalar* g) {
    const auto local = *block;
    typename T::P sums[block_width] = {};
    for (Index i = 0; i < rows; i += T::S::lanes) T::dot(local, i, g, sums);
    T::finish_dot(*block, sums);
  }
};

template <class Scalar, int Bytes>
struct AddLoop {
  using T = Tiles<Scalar, Bytes>;
  static RAVINE_DETAIL_INLINE void run(Index rows, const ColumnBlock<Scalar>* block, Scalar* p) {
    const auto local = *block;
    Index i = 0;
    // Each pack is a chain of six dependent additions; five chains keep the pipeline full.
    for (; i + 5 * T::S::lanes <= rows; i += 5 * T::S::lanes)
      T::template add<0, 1, 2, 3, 4>(local, i, p);
    for (; i < rows; i += T::S::lanes) T::template add<0>(local, i, p);
  }
};

template <class Scalar, int Bytes>
struct AddAndDotLoop {
  using T = Tiles<Scalar, Bytes>;
  static RAVINE_DETAIL_INLINE void run(Index rows, const ColumnBlock<Scalar>* last, Scalar* p,
                                       ColumnBlock<Scalar>* next, const Scalar* g) {
    const auto cached = *last;
    const auto fresh = *next;
    typename T::P sums[block_width] = {};
    for (Index i = 0; i < rows; i += T::S::lanes) {
      T::template add<0>(cached, i, p);
      T::fetch_ahead(fresh, i);
      T::dot(fresh, i, g, sums);
    }
    T::finish_dot(*next, sums);
  }
};

template <class Scalar, int Bytes>
struct UpdateAndDotLoop {
  using T = Tiles<Scalar, Bytes>;
  static RAVINE_DETAIL_INLINE void run(Index rows, ColumnBlock<Scalar>* block, const Scalar* left,
                                       const Scalar* g) {
    const auto local = *block;
    typename T::P sums[block_width] = {};
    for (Index i = 0; i < rows; i += T::S::lanes) T::update_and_dot(local, i, left, g, sums);
    T::finish_dot(*block, sums);
  }
};

template <class Scalar, int Bytes>
struct UpdateLoop {
  using T = Tiles<Scalar, Bytes>;
  static RAVINE_DETAIL_INLINE void run(Index rows, const ColumnBlock<Scalar>* block,
                                       const Scalar* left, Index stride, const Scalar* factors,
                                       Index rank) {
    const auto local = *block;
    Index i = 0;
    for (; i + 2 * T::S::lanes <= rows; i += 2 * T::S::lanes) {
      T::fetch_ahead(local, i);
      T::template update<true>(local, i, left, stride, factors, rank);
    }
    if (i < rows) T::template update<false>(local, i, left, stride, factors, rank);
  }
};

/// The two products with a few columns, compiled for one instruction set.
template <Real Scalar>
struct ProductLoops {
  /// Sets each weight to its column's product with g.
  void (*dot)(Index rows, ColumnBlock<Scalar>* block, const Scalar* g);
  /// Adds the weighted columns to p.
  void (*add)(Index rows, const ColumnBlock<Scalar>* block, Scalar* p);

  /// Does dot on column(0) to column(count - 1), and calls visit(block, first) after each block.
  /// The last column fills up the last block.
  template <std::invocable<Index> Column, std::invocable<ColumnBlock<Scalar>&, Index> Visit>
  void dot_by_blocks(Index rows, Index count, Column column, const Scalar* g, Visit visit) const {
    ColumnBlock<Scalar> block;
    for (Index first = 0; first < count; first += static_cast<Index>(block_width)) {
      for (Index j = first; Scalar * &start : block.column)
        start = column(std::min(j++, count - 1));
      dot(rows, &block, g);
      visit(block, first);
    }
  }

  template <class Target>
  static ProductLoops make() {
    return {&Target::template run<DotLoop, Scalar>, &Target::template run<AddLoop, Scalar>};
  }
};

/// Those, and the loops that change the columns.
template <Real Scalar>
struct BlockLoops : ProductLoops<Scalar> {
  using Block = ColumnBlock<Scalar>;

  /// Both, for a matrix out of cache: the arithmetic on `last` hides the wait for `next`.
  void (*add_and_dot)(Index rows, const Block* last, Scalar* p, Block* next, const Scalar* g);
  /// Adds its weight times `left` to each column, then does dot.
  void (*update_and_dot)(Index rows, Block* block, const Scalar* left, const Scalar* g);
  /// Adds factors[r * block_width + k] times left's column r to column k, for each r < rank.
  void (*update)(Index rows, const Block* block, const Scalar* left, Index stride,
                 const Scalar* factors, Index rank);

  template <class Target>
  static BlockLoops make() {
    return {
        ProductLoops<Scalar>::template make<Target>(), &Target::template run<AddAndDotLoop, Scalar>,
        &Target::template run<UpdateAndDotLoop, Scalar>, &Target::template run<UpdateLoop, Scalar>};
  }
};

}  // namespace ravine::detail
// NOLINTEND(*-avoid-c-arrays)
