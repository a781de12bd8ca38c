#pragma once

#include <algorithm>
#include <cstddef>
#include <ravine/kernel/factor_step.hpp>
#include <ravine/kernel/simd.hpp>
#include <utility>

// The loops of the triangular factor. Sizes and rows are always whole numbers of packs.
// NOLINTBEGIN(*-avoid-c-arrays): std::array would drop the attributes of a pack
namespace ravine::detail {

/// The columns of a panel. Each needs three registers, of which only AVX-512 has more than sixteen.
constexpr Index panel_width(int bytes) { return bytes == 64 ? 8 : 4; }

/// How far past its place a sweep may prefetch, in bytes.
inline constexpr Index panel_lookahead = 8192;

/// What one call of the sweep works on: some rows of some panels, from the last panel to the first.
template <Real Scalar>
struct PanelSweep {
  Scalar* entries;  ///< where the last of the panels starts
  Index size;
  Index first_column;
  Index end_column;
  Index first_row;
  Index end_row;
  /// The update that is owed: column j gains take[j] w, and w gains give[j] times the old column.
  const Scalar* take;
  const Scalar* give;
  Scalar* w;
  const Scalar* g;
  const Scalar* q;
  Scalar* y;    ///< L'g
  Scalar* p;    ///< gains L diag(q) y
  Index ahead;  ///< the entries by which to prefetch, or 0
  bool update_and_dot;
  bool add;
};

template <class Scalar, int Bytes, class = std::make_index_sequence<panel_width(Bytes)>>
struct TrianglePanel;

/// A panel is a few columns, stored one pack of rows after another from the diagonal down. The
/// steps fold over the columns K, so that their numbers stay in registers.
template <class Scalar, int Bytes, std::size_t... K>
struct TrianglePanel<Scalar, Bytes, std::index_sequence<K...>> {
  using S = Simd<Scalar, Bytes>;
  using P = typename S::Type;
  static constexpr Index width = sizeof...(K);
  static constexpr Index tile = panel_width(Bytes) * S::lanes;
  static constexpr std::size_t last = width - 1;

  /// Updates a pack of one column, and adds it to a sum, times a pack or a number.
  template <class Factor>
  static RAVINE_DETAIL_INLINE void step(Scalar* at, Scalar take, Scalar give, P& w,
                                        const Factor& factor, P& sum) {
    P old;
    S::load_once(old, at);
    P entry = old;
    entry += w * take;
    w += old * give;
    S::store(at, entry);
    sum += entry * factor;
  }

  static RAVINE_DETAIL_INLINE void fetch(const Scalar* at) {
    constexpr Index line = 64 / static_cast<Index>(sizeof(Scalar));
    RAVINE_DETAIL_UNROLL
    for (Index i = 0; i < tile; i += line) prefetch(at + i);
  }

  /// From `last_row` on it also adds the panel before, whose sums are ready. That arithmetic hides
  /// the wait for this one.
  static RAVINE_DETAIL_INLINE void update_and_dot(const PanelSweep<Scalar>& s, Index column,
                                                  Index row, Scalar* at, Index last_row,
                                                  const Scalar* last_at) {
    const Index last_column = last_row < s.end_row ? column + width : column;
    const Scalar weight[] = {s.q[last_column + Index{K}] * s.y[last_column + Index{K}]...};
    const Scalar take[] = {s.take[column + Index{K}]...};
    const Scalar give[] = {s.give[column + Index{K}]...};
    P sums[width] = {};
    for (; row < s.end_row; row += S::lanes, at += tile) {
      P w;
      P g;
      S::load_once(w, s.w + row);
      S::load(g, s.g + row);
      if (s.ahead > 0) fetch(at + s.ahead);
      (step(at + (last - K) * S::lanes, take[last - K], give[last - K], w, g, sums[last - K]), ...);
      S::store(s.w + row, w);
      if (row < last_row) continue;
      add_tiles<0>(last_at, weight, s.p + row);
      last_at += tile;
    }
    S::template sum_each<width>(sums, s.y + column);
  }

  static RAVINE_DETAIL_INLINE void dot(const Scalar* at, const Scalar* from, const Scalar* end,
                                       Scalar* y) {
    P sums[width] = {};
    for (; from < end; from += S::lanes, at += tile) {
      P g;
      P entry;
      S::load_once(g, from);
      ((S::load(entry, at + K * S::lanes), sums[K] += entry * g), ...);
    }
    S::template sum_each<width>(sums, y);
  }

  template <bool Add>
  static RAVINE_DETAIL_INLINE void update(const PanelSweep<Scalar>& s, Index column, Index row,
                                          Scalar* at, const Scalar* weights) {
    const Scalar weight[] = {weights[K]...};
    const Scalar take[] = {s.take[column + Index{K}]...};
    const Scalar give[] = {s.give[column + Index{K}]...};
    do {  // a panel has a row, and without a test for that its numbers are loaded as whole packs
      P w;
      P p;
      S::load_once(w, s.w + row);
      S::load(p, s.p + row);
      (step(at + (last - K) * S::lanes, take[last - K], give[last - K], w, weight[last - K], p),
       ...);
      S::store(s.w + row, w);
      if constexpr (Add) S::store(s.p + row, p);  // or else the compiler drops that sum
      at += tile;
      row += S::lanes;
    } while (row < s.size);
  }

  static RAVINE_DETAIL_INLINE void add(const PanelSweep<Scalar>& s, Index column, Index row,
                                       const Scalar* at) {
    const Scalar weight[] = {s.q[column + Index{K}] * s.y[column + Index{K}]...};
    for (; row + S::lanes < s.end_row; row += 2 * S::lanes, at += 2 * tile) {
      add_tiles<0, 1>(at, weight, s.p + row);
    }
    if (row < s.end_row) add_tiles<0>(at, weight, s.p + row);
  }

  template <Index... T>
  static RAVINE_DETAIL_INLINE void add_tiles(const Scalar* at, const Scalar* weight, Scalar* p) {
    P sums[sizeof...(T)];
    (S::load(sums[T], p + T * S::lanes), ...);
    (add_column<T...>(at + K * S::lanes, weight[K], sums), ...);
    (S::store(p + T * S::lanes, sums[T]), ...);
  }

  template <Index... T>
  static RAVINE_DETAIL_INLINE void add_column(const Scalar* at, Scalar weight, P* sums) {
    P entry;
    ((S::load(entry, at + T * tile), sums[T] += entry * weight), ...);
  }
};

/// The later half of a panel's columns.
template <class Scalar, int Bytes>
using HalfPanel = TrianglePanel<Scalar, Bytes, std::make_index_sequence<panel_width(Bytes) / 2>>;

template <class Scalar, int Bytes>
struct PanelLoop {
  using T = TrianglePanel<Scalar, Bytes>;
  static RAVINE_DETAIL_INLINE void run(const PanelSweep<Scalar>* sweep) {
    const auto s = *sweep;  // a copy, which the stores cannot alias
    Scalar* start = s.entries;
    const Scalar* last_at = nullptr;
    Index last_row = s.end_row;
    for (Index column = s.end_column - T::width; column >= s.first_column; column -= T::width) {
      const Index top = column & -T::S::lanes;
      const Index row = std::max(top, s.first_row);
      Scalar* at = start + (row - top) * T::width;
      start += (s.size - top) * T::width;
      if (s.update_and_dot) T::update_and_dot(s, column, row, at, last_row, last_at);
      if (!s.add) continue;
      if (!s.update_and_dot || column == s.first_column) T::add(s, column, row, at);
      last_at = at;
      last_row = row;
    }
  }
};

/// y = L'g, from the column `first` on, which starts a panel or its half. It ends where the update
/// begins, so that each finds some of the other's entries in cache.
template <class Scalar, int Bytes>
struct PanelDotLoop {
  using T = TrianglePanel<Scalar, Bytes>;
  using Half = HalfPanel<Scalar, Bytes>;
  static RAVINE_DETAIL_INLINE void run(const Scalar* end, Index first, Index size, const Scalar* g,
                                       Scalar* y) {
    for (Index column = first & -T::width; column < size; column += T::width) {
      const Index top = column & -T::S::lanes;
      end -= (size - top) * T::width;
      if (column < first) {
        Half::dot(end + Half::width * T::S::lanes, g + top, g + size, y + first);
      } else {
        T::dot(end, g + top, g + size, y + column);
      }
    }
  }
};

/// Applies the update to the same columns. If the sweep asks, it adds them to p with these weights.
template <class Scalar, int Bytes>
struct PanelUpdateLoop {
  using T = TrianglePanel<Scalar, Bytes>;
  using Half = HalfPanel<Scalar, Bytes>;
  static RAVINE_DETAIL_INLINE void run(const PanelSweep<Scalar>* sweep, const Scalar* weights) {
    const auto s = *sweep;
    const Index first = s.first_column;
    Scalar* at = s.entries;
    Index column = s.size - T::width;
    for (; column >= first; column -= T::width) {
      const Index top = column & -T::S::lanes;
      update<T>(s, column, top, at, weights);
      at += (s.size - top) * T::width;
    }
    if (column + Half::width == first)
      update<Half>(s, first, column & -T::S::lanes, at + Half::width * T::S::lanes, weights);
  }

  template <class Panel>
  static RAVINE_DETAIL_INLINE void update(const PanelSweep<Scalar>& s, Index column, Index row,
                                          Scalar* at, const Scalar* weights) {
    if (s.add) return Panel::template update<true>(s, column, row, at, weights + column);
    Panel::template update<false>(s, column, row, at, weights + column);
  }
};

/// The loops, compiled for one instruction set, and the layout that they expect.
template <Real Scalar>
struct TriangleLoops {
  void (*sweep)(const PanelSweep<Scalar>* sweep);
  void (*dot)(const Scalar* end, Index first, Index size, const Scalar* g, Scalar* y);
  void (*update)(const PanelSweep<Scalar>* sweep, const Scalar* weights);
  void (*factor)(FactorStep<Scalar>* step);
  void (*blend)(Index size, Scalar of_p, const Scalar* p, Scalar of_d, Scalar* d, Scalar* squares);
  Index lanes;
  Index width;

  template <class Target>
  static TriangleLoops make() {
    return {&Target::template run<PanelLoop, Scalar>,
            &Target::template run<PanelDotLoop, Scalar>,
            &Target::template run<PanelUpdateLoop, Scalar>,
            &Target::template run<FactorLoop, Scalar>,
            &Target::template run<BlendLoop, Scalar>,
            Simd<Scalar, Target::bytes>::lanes,
            panel_width(Target::bytes)};
  }
};

}  // namespace ravine::detail
// NOLINTEND(*-avoid-c-arrays)
