#pragma once

#include <array>
#include <cstddef>
#include <ravine/kernel/columns.hpp>
#include <ravine/kernel/simd.hpp>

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

/// The steps that the loops share, each on one or a few packs of rows.
template <class Scalar, int Bytes>
struct Tiles {
  using S = Simd<Scalar, Bytes>;
  using P = typename S::Type;
  using Block = ColumnBlock<Scalar>;

  static RAVINE_DETAIL_INLINE void dot(const Block& block, Index row, const Scalar* g, P* sums) {
    P entry;
    P factor;
    S::load(factor, g + row);
    RAVINE_DETAIL_UNROLL
    for (std::size_t k = 0; k < block_width; ++k) {
      S::load(entry, block.column[k] + row);
      sums[k] += entry * factor;
    }
  }

  static RAVINE_DETAIL_INLINE void finish_dot(Block& block, const P* sums) {
    RAVINE_DETAIL_UNROLL
    for (std::size_t k = 0; k < block_width; ++k) block.weight[k] = S::sum(sums[k]);
  }

  template <Index Packs>
  static RAVINE_DETAIL_INLINE void add(const Block& block, Index row, Scalar* p) {
    P sums[static_cast<std::size_t>(Packs)];
    RAVINE_DETAIL_UNROLL
    for (Index t = 0; t < Packs; ++t) S::load(sums[t], p + row + t * S::lanes);
    RAVINE_DETAIL_UNROLL
    for (std::size_t k = 0; k < block_width; ++k) {
      RAVINE_DETAIL_UNROLL
      for (Index t = 0; t < Packs; ++t) {
        P entry;
        S::load(entry, block.column[k] + row + t * S::lanes);
        sums[t] += entry * block.weight[k];
      }
    }
    RAVINE_DETAIL_UNROLL
    for (Index t = 0; t < Packs; ++t) S::store(p + row + t * S::lanes, sums[t]);
  }

  static RAVINE_DETAIL_INLINE void fetch_ahead(const Block& block, Index row) {
    constexpr Index ahead = Columns<Scalar>::lookahead / static_cast<Index>(sizeof(Scalar));
    RAVINE_DETAIL_UNROLL
    for (std::size_t k = 0; k < block_width; ++k) prefetch(block.column[k] + row + ahead);
  }

  template <bool TwoPacks>
  static RAVINE_DETAIL_INLINE void update(const Block& block, Index row, const Scalar* left,
                                          Index stride, const Scalar* factors, Index rank) {
    P top[block_width];
    P bottom[block_width];
    RAVINE_DETAIL_UNROLL
    for (std::size_t k = 0; k < block_width; ++k) {
      S::load(top[k], block.column[k] + row);
      if constexpr (TwoPacks) S::load(bottom[k], block.column[k] + row + S::lanes);
    }
    for (Index r = 0; r < rank; ++r, factors += block_width, left += stride) {
      P upper;
      P lower;
      S::load(upper, left + row);
      if constexpr (TwoPacks) S::load(lower, left + row + S::lanes);
      RAVINE_DETAIL_UNROLL
      for (std::size_t k = 0; k < block_width; ++k) {
        top[k] += upper * factors[k];
        if constexpr (TwoPacks) bottom[k] += lower * factors[k];
      }
    }
    RAVINE_DETAIL_UNROLL
    for (std::size_t k = 0; k < block_width; ++k) {
      S::store(block.column[k] + row, top[k]);
      if constexpr (TwoPacks) S::store(block.column[k] + row + S::lanes, bottom[k]);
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
    for (; i + 5 * T::S::lanes <= rows; i += 5 * T::S::lanes) T::template add<5>(local, i, p);
    for (; i < rows; i += T::S::lanes) T::template add<1>(local, i, p);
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
      T::template add<1>(cached, i, p);
      T::fetch_ahead(fresh, i);
      T::dot(fresh, i, g, sums);
    }
    T::finish_dot(*next, sums);
  }
};

template <class Scalar, int Bytes>
struct UpdateAndDotLoop {
  using T = Tiles<Scalar, Bytes>;
  using S = typename T::S;
  static RAVINE_DETAIL_INLINE void run(Index rows, ColumnBlock<Scalar>* block, const Scalar* left,
                                       const Scalar* g) {
    const auto local = *block;
    typename T::P sums[block_width] = {};
    for (Index i = 0; i < rows; i += S::lanes) {
      typename T::P change;
      typename T::P factor;
      S::load(change, left + i);
      S::load(factor, g + i);
      RAVINE_DETAIL_UNROLL
      for (std::size_t k = 0; k < block_width; ++k) {
        typename T::P entry;
        S::load(entry, local.column[k] + i);
        entry += change * local.weight[k];
        S::store(local.column[k] + i, entry);
        sums[k] += entry * factor;
      }
    }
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

/// The loops, compiled for one instruction set.
template <Real Scalar>
struct BlockLoops {
  using Block = ColumnBlock<Scalar>;

  /// Sets each weight to its column's product with g.
  void (*dot)(Index rows, Block* block, const Scalar* g);
  /// Adds the weighted columns to p.
  void (*add)(Index rows, const Block* block, Scalar* p);
  /// Both, for a matrix out of cache: the arithmetic on `last` hides the wait for `next`.
  void (*add_and_dot)(Index rows, const Block* last, Scalar* p, Block* next, const Scalar* g);
  /// Adds its weight times `left` to each column, then does dot.
  void (*update_and_dot)(Index rows, Block* block, const Scalar* left, const Scalar* g);
  /// Adds factors[r * block_width + k] times left's column r to column k, for each r < rank.
  void (*update)(Index rows, const Block* block, const Scalar* left, Index stride,
                 const Scalar* factors, Index rank);

  template <class Target>
  static BlockLoops make() {
    return {&Target::template run<DotLoop, Scalar>, &Target::template run<AddLoop, Scalar>,
            &Target::template run<AddAndDotLoop, Scalar>,
            &Target::template run<UpdateAndDotLoop, Scalar>,
            &Target::template run<UpdateLoop, Scalar>};
  }
};

}  // namespace ravine::detail
// NOLINTEND(*-avoid-c-arrays)
