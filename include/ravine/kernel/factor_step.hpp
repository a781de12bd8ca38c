#pragma once

#include <ravine/kernel/simd.hpp>

// The loops of a dilation that do not cross the triangular factor. Sizes are whole numbers of
// packs.
namespace ravine::detail {

/// The O(n) part of a dilation along delta = (y - old_z z) scale, in the metric diag(q).
template <Real Scalar>
struct FactorStep {
  Index size;
  const Scalar* y;
  Scalar* z;
  Scalar* q;
  Scalar* take;
  Scalar* give;
  Scalar* squares;   ///< work: the sums of q delta^2 over the later entries
  Scalar* products;  ///< work: the same of q delta y; in the end, the new q z
  Scalar old_z;
  Scalar scale;
  Scalar alpha;
  // What the step found. It changes z and q only if `length` is in range.
  Scalar length = 0;  ///< the sum of q delta^2
  Scalar of_p = 0;    ///< the new BB'g is of_p p plus of_old times the old subgradient's
  Scalar of_old = 0;
  Scalar z_square = 0;  ///< the sum of q z^2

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
    P squares = {};
    P products = {};
    for (Index i = s.size - S::lanes; i >= 0; i -= S::lanes) {
      S::load(y, s.y + i);
      S::load(z, s.z + i);
      S::load(q, s.q + i);
      P difference = y;
      difference += z * -s.old_z;
      const P delta = difference * s.scale;
      const P v = q * delta;
      S::store(s.take + i, delta);
      S::store(s.give + i, v);
      P sums;
      S::sum_after(v * delta, squares, sums);
      S::store(s.squares + i, sums);
      S::sum_after(v * y, products, sums);
      S::store(s.products + i, sums);
    }
    const Scalar length = S::first(squares);
    step->length = length;
    if (!step->in_range()) return;

    const Scalar excess = (s.alpha - 1) * (s.alpha + 1);
    const Scalar rest = length / excess;
    const Scalar share = S::first(products) * s.scale / (length + rest);
    const Scalar per_length = 1 / length;
    const P ones = P{} + Scalar{1};
    P z_square = {};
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
      S::store(s.products + i, v);
    }
    step->of_p = 1 - share;
    step->of_old = share;
    step->z_square = S::sum(z_square);
  }
};

/// d becomes of_p p + of_d d. If of_d is 0, the old d need not be finite.
template <class Scalar, int Bytes>
struct BlendLoop {
  using S = Simd<Scalar, Bytes>;
  using P = typename S::Type;

  static RAVINE_DETAIL_INLINE void run(Index size, Scalar of_p, const Scalar* p, Scalar of_d,
                                       Scalar* d, Scalar* squares) {
    P sum = {};
    for (Index i = 0; i < size; i += S::lanes) {
      P term;
      S::load(term, p + i);
      P blend = term * of_p;
      S::load(term, d + i);
      if (of_d != 0) blend += term * of_d;
      S::store(d + i, blend);
      sum += blend * blend;
    }
    *squares = S::sum(sum);
  }
};

}  // namespace ravine::detail
