#pragma once

#include <algorithm>
#include <cstddef>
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
  static constexpr Index tile = width * S::lanes;

  static RAVINE_DETAIL_INLINE void step(Scalar* at, Scalar take, Scalar give, P& w, const P& g,
                                        P& sum) {
    P old;
    S::load_once(old, at);
    P entry = old;
    entry += w * take;
    w += old * give;
    S::store(at, entry);
    sum += entry * g;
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
      constexpr std::size_t last = width - 1;
      (step(at + (last - K) * S::lanes, take[last - K], give[last - K], w, g, sums[last - K]), ...);
      S::store(s.w + row, w);
      if (row < last_row) continue;
      add_tiles<0>(last_at, weight, s.p + row);
      last_at += tile;
    }
    ((s.y[column + Index{K}] = S::sum(sums[K])), ...);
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

/// The O(n) part of a dilation along delta = (y - old_z z) scale, in the metric diag(q).
template <Real Scalar>
struct FactorStep {
  Index size;
  const Scalar* y;
  const Scalar* p;
  Scalar* z;
  Scalar* d;
  Scalar* q;
  Scalar* take;
  Scalar* give;
  Scalar* squares;   ///< work: the sums of q delta^2 over the later entries
  Scalar* products;  ///< work: the same of q delta y
  Scalar old_z;
  Scalar old_d;  ///< the old subgradient's p is old_d d
  Scalar scale;
  Scalar alpha;
  // What the step found. It changes z, d and q only if `length` is in range.
  Scalar length = 0;    ///< the sum of q delta^2
  Scalar share = 0;     ///< of the old p in the new
  Scalar z_square = 0;  ///< the sum of q z^2
  Scalar d_square = 0;

  /// Within this range, neither the sums nor their quotients overflow or lose digits.
  [[nodiscard]] RAVINE_DETAIL_INLINE bool in_range() const {
    constexpr auto least = square(epsilon<Scalar>);
    return length > least && length < 1 / least;
  }
};

/// Factors diag(q) - (1 - 1 / alpha^2) v v' / length, where v = q delta, as M diag(new q) M'. Below
/// its unit diagonal M has the entries give[i] take[j]. Going from the end, no sum cancels.
template <class Scalar, int Bytes>
struct FactorLoop {
  using S = Simd<Scalar, Bytes>;
  using P = typename S::Type;

  static RAVINE_DETAIL_INLINE void run(FactorStep<Scalar>* step) {
    const auto s = *step;
    P y;
    P z;
    P q;
    for (Index i = 0; i < s.size; i += S::lanes) {
      S::load(y, s.y + i);
      S::load(z, s.z + i);
      S::load(q, s.q + i);
      P difference = y;
      difference += z * -s.old_z;
      const P delta = difference * s.scale;
      const P v = q * delta;
      S::store(s.take + i, delta);
      S::store(s.give + i, v);
      S::store(s.squares + i, v * delta);
      S::store(s.products + i, v * y);
    }
    Scalar length = 0;
    Scalar product = 0;
    for (Index i = s.size - 2; i >= 0; i -= 2) {  // pairs halve the chain of additions
      sum_pair(s.squares + i, length);
      sum_pair(s.products + i, product);
    }
    step->length = length;
    if (!step->in_range()) return;

    const Scalar excess = (s.alpha - 1) * (s.alpha + 1);
    const Scalar rest = length / excess;
    const Scalar share = product * s.scale / (length + rest);
    const Scalar per_length = 1 / length;
    const P ones = P{} + Scalar{1};
    P z_square = {};
    P d_square = {};
    for (Index i = 0; i < s.size; i += S::lanes) {
      P delta;
      P v;
      P later;
      S::load(delta, s.take + i);
      S::load(v, s.give + i);
      S::load(later, s.squares + i);
      later = later + rest;
      P from_here = later;
      from_here += v * delta;
      // One division serves for both quotients. Scaled by the length, their product stays in range.
      from_here = from_here * per_length;
      later = later * per_length;
      const P inverse = ones / (later * from_here);
      const P per_later = from_here * inverse;
      const P per_from_here = later * inverse;
      delta = delta * -per_length;
      const P take = delta * per_later;
      S::store(s.take + i, take);
      S::load(q, s.q + i);
      later = later * per_from_here;
      q = q * later;
      S::store(s.q + i, q);
      S::load(z, s.y + i);
      S::load(later, s.products + i);
      z += take * later;
      S::store(s.z + i, z);
      v = q * z;
      z_square += v * z;

      S::load(v, s.p + i);
      P d = v * (1 - share);
      S::load(v, s.d + i);
      d += v * (share * s.old_d);
      S::store(s.d + i, d);
      d_square += d * d;
    }
    step->share = share;
    step->z_square = S::sum(z_square);
    step->d_square = S::sum(d_square);
  }

  /// Replaces two terms by the sums of those after them.
  static RAVINE_DETAIL_INLINE void sum_pair(Scalar* terms, Scalar& sum) {
    const Scalar both = terms[0] + terms[1];
    terms[0] = sum + terms[1];
    terms[1] = sum;
    sum += both;
  }
};

/// The loops, compiled for one instruction set, and the layout that they expect.
template <Real Scalar>
struct TriangleLoops {
  void (*sweep)(const PanelSweep<Scalar>* sweep);
  void (*factor)(FactorStep<Scalar>* step);
  Index lanes;
  Index width;

  template <class Target>
  static TriangleLoops make() {
    return {&Target::template run<PanelLoop, Scalar>, &Target::template run<FactorLoop, Scalar>,
            Simd<Scalar, Target::bytes>::lanes, panel_width(Target::bytes)};
  }
};

}  // namespace ravine::detail
// NOLINTEND(*-avoid-c-arrays)
