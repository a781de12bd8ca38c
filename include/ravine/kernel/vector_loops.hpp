#pragma once

#include <ravine/kernel/simd.hpp>

// Loops over one or two vectors of any length and alignment.
namespace ravine::detail {

template <class Scalar, int Bytes>
struct PairDotLoop {
  using S = Simd<Scalar, Bytes>;
  static RAVINE_DETAIL_INLINE void run(Index size, const Scalar* a, const Scalar* b, Scalar* out) {
    typename S::Type even = {};
    typename S::Type odd = {};
    typename S::Type x;
    typename S::Type y;
    Index i = 0;
    for (; i + 2 * S::lanes <= size; i += 2 * S::lanes) {
      S::load(x, a + i);
      S::load(y, b + i);
      even += x * y;
      S::load(x, a + i + S::lanes);
      S::load(y, b + i + S::lanes);
      odd += x * y;
    }
    Scalar rest = 0;
    for (; i < size; ++i) rest += a[i] * b[i];
    *out = S::sum(even) + S::sum(odd) + rest;
  }
};

template <class Scalar, int Bytes>
struct PairAddLoop {
  using S = Simd<Scalar, Bytes>;
  static RAVINE_DETAIL_INLINE void run(Index size, Scalar factor, const Scalar* a, Scalar* b) {
    Index i = 0;
    for (; i + S::lanes <= size; i += S::lanes) {
      typename S::Type x;
      typename S::Type y;
      S::load(x, a + i);
      S::load(y, b + i);
      y += x * factor;
      S::store(b + i, y);
    }
    for (; i < size; ++i) b[i] += a[i] * factor;
  }
};

template <class Scalar, int Bytes>
struct RotateLoop {
  using S = Simd<Scalar, Bytes>;
  static RAVINE_DETAIL_INLINE void run(Index size, Scalar cosine, Scalar sine, Scalar* a,
                                       Scalar* b) {
    Index i = 0;
    for (; i + S::lanes <= size; i += S::lanes) {
      typename S::Type x;
      typename S::Type y;
      typename S::Type first = {};
      typename S::Type second = {};
      S::load(x, a + i);
      S::load(y, b + i);
      first += x * cosine;
      first += y * sine;
      second += y * cosine;
      second += x * -sine;
      S::store(a + i, first);
      S::store(b + i, second);
    }
    for (; i < size; ++i) {
      const Scalar x = a[i];
      a[i] = x * cosine + b[i] * sine;
      b[i] = b[i] * cosine - x * sine;
    }
  }
};

/// The loops, compiled for one instruction set.
template <Real Scalar>
struct VectorLoops {
  void (*dot)(Index size, const Scalar* a, const Scalar* b, Scalar* out);
  /// b gains a multiple of a.
  void (*add)(Index size, Scalar factor, const Scalar* a, Scalar* b);
  /// (a, b) becomes (cosine a + sine b, cosine b - sine a).
  void (*rotate)(Index size, Scalar cosine, Scalar sine, Scalar* a, Scalar* b);

  template <class Target>
  static VectorLoops make() {
    return {&Target::template run<PairDotLoop, Scalar>, &Target::template run<PairAddLoop, Scalar>,
            &Target::template run<RotateLoop, Scalar>};
  }
};

}  // namespace ravine::detail
