#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <ravine/core/types.hpp>
#include <string_view>
#include <type_traits>
#include <utility>

// A kernel is written once, over packs of any width, and inlined into one entry point for each
// instruction set. That is what lets a program built with plain -O2 use AVX2 or AVX-512.

#if defined(__GNUC__)
#define RAVINE_DETAIL_INLINE __attribute__((always_inline)) inline
#define RAVINE_DETAIL_UNROLL _Pragma("GCC unroll 16")
#else
#include <ravine/kernel/eigen_pack.hpp>
#define RAVINE_DETAIL_INLINE EIGEN_STRONG_INLINE
#define RAVINE_DETAIL_UNROLL
#endif

namespace ravine::detail {

enum class Isa { portable, avx2, avx512 };

constexpr std::string_view to_string(Isa isa) {
  if (isa == Isa::avx512) return "AVX-512";
  return isa == Isa::avx2 ? "AVX2" : "portable";
}

/// The widest instruction set that the processor and the operating system support.
inline Isa supported_isa() {
#if defined(__GNUC__) && defined(__x86_64__)
  __builtin_cpu_init();  // for a call from a static initialiser
  if (__builtin_cpu_supports("avx512f")) return Isa::avx512;
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return Isa::avx2;
#endif
  return Isa::portable;
}

/// Only tests lower this, to run the narrower kernels too. It is one variable for all threads.
inline std::atomic<Isa> isa_cap = Isa::avx512;

inline Isa best_isa() { return std::min(supported_isa(), isa_cap.load(std::memory_order_relaxed)); }

#if defined(__GNUC__)
/// As many scalars as fit in `Bytes`, or a single long double. Packs never cross a call by value,
/// since that would depend on the instruction set of the caller.
template <Real Scalar, int Bytes>
struct Pack {
  using Type = Scalar;
  using Memory = Scalar;
  static constexpr Index lanes = 1;
};

template <Real Scalar, int Bytes>
requires(!std::is_same_v<Scalar, long double>) struct Pack<Scalar, Bytes> {
  // NOLINTBEGIN(modernize-use-using): GCC drops these attributes from a dependent alias
  typedef Scalar Type __attribute__((vector_size(Bytes)));
  typedef Scalar Memory __attribute__((vector_size(Bytes), aligned(sizeof(Scalar)), may_alias));
  // NOLINTEND(modernize-use-using)
  static constexpr Index lanes = Bytes / static_cast<Index>(sizeof(Scalar));
};

template <Real Scalar, int Bytes>
struct Simd {
  using Type = typename Pack<Scalar, Bytes>::Type;
  static constexpr Index lanes = Pack<Scalar, Bytes>::lanes;

  static RAVINE_DETAIL_INLINE void load(Type& pack, const Scalar* from) {
    pack = *reinterpret_cast<const typename Pack<Scalar, Bytes>::Memory*>(from);
  }

  /// For a pack with several uses, where GCC would read the memory again for each.
  static RAVINE_DETAIL_INLINE void load_once(Type& pack, const Scalar* from) {
    pack = *reinterpret_cast<const volatile typename Pack<Scalar, Bytes>::Memory*>(from);
  }

  static RAVINE_DETAIL_INLINE void store(Scalar* to, const Type& pack) {
    *reinterpret_cast<typename Pack<Scalar, Bytes>::Memory*>(to) = pack;
  }

  static RAVINE_DETAIL_INLINE Scalar first(const Type& pack) {
    Scalar value = 0;
    __builtin_memcpy(&value, &pack, sizeof value);
    return value;
  }

  static RAVINE_DETAIL_INLINE Scalar sum(const Type& pack) {
    Scalar total = 0;
    sum_each<1>(&pack, &total);
    return total;
  }

  /// Writes the sum of each pack's lanes. The packs share their shuffles, as in a transposition.
  template <Index Count>
  static RAVINE_DETAIL_INLINE void sum_each(const Type* packs, Scalar* sums) {
    constexpr Index some = std::min(Count, lanes);
    Type all;
    merge<lanes, 0, some>(packs, all);
    __builtin_memcpy(sums, &all, some * sizeof(Scalar));
    if constexpr (Count > some) sum_each<Count - some>(packs + some, sums + some);
  }

  /// `sums` gets `later` plus the terms in the lanes after its own. `later`, which is the same in
  /// all lanes, then gains every term.
  static RAVINE_DETAIL_INLINE void sum_after(const Type& terms, Type& later, Type& sums) {
    Type total = terms;
    sums = later;
    join_runs<1>(total, sums, std::make_integer_sequence<Index, lanes>());
    later += total;
  }

 private:
  /// `total` has the sum of each run of `Half` lanes. In each pair of runs, the first one's `sums`
  /// gain the second's.
  template <Index Half, Index... I>
  static RAVINE_DETAIL_INLINE void join_runs(
      Type& total, Type& sums, [[maybe_unused]] std::integer_sequence<Index, I...> all) {
    if constexpr (Half < lanes) {
      const Type other{total[I ^ Half]...};
      sums += other * Type{Scalar{(I & Half) == 0}...};
      total += other;
      join_runs<2 * Half>(total, sums, all);
    }
  }

  /// Each run of `Width` lanes gets that run's sums for the packs from `First` on, one in a lane.
  template <Index Width, Index First, Index Count>
  static RAVINE_DETAIL_INLINE void merge(const Type* packs, Type& merged) {
    if constexpr (Width == 1) {
      merged = packs[First];
    } else {
      Type low;
      merge<Width / 2, First, Count>(packs, low);
      constexpr auto all = std::make_integer_sequence<Index, lanes>();
      if constexpr (First + Width / 2 < Count) {
        Type high;
        merge<Width / 2, First + Width / 2, Count>(packs, high);
        add_halves<Width / 2>(low, high, merged, all);
      } else {
        add_halves<Width / 2>(low, low, merged, all);
      }
    }
  }

  template <Index Half, Index... I>
  static RAVINE_DETAIL_INLINE void add_halves(const Type& low, const Type& high, Type& sum,
                                              std::integer_sequence<Index, I...> /*lanes*/) {
    sum = Type{((I & Half) == 0 ? low[I] : high[I ^ Half])...} +
          Type{((I & Half) == 0 ? low[I ^ Half] : high[I])...};
  }
};
#else
template <Real Scalar, int Bytes>
struct Simd {
  using Type = EigenPack<Scalar>;
  static constexpr Index lanes = Type::lanes;

  static RAVINE_DETAIL_INLINE void load(Type& pack, const Scalar* from) { pack.load(from); }
  static RAVINE_DETAIL_INLINE void load_once(Type& pack, const Scalar* from) { pack.load(from); }
  static RAVINE_DETAIL_INLINE void store(Scalar* to, const Type& pack) { pack.store(to); }
  static RAVINE_DETAIL_INLINE Scalar first(const Type& pack) {
    return Eigen::internal::pfirst(pack.packet);
  }
  static RAVINE_DETAIL_INLINE Scalar sum(const Type& pack) { return pack.sum(); }

  template <Index Count>
  static RAVINE_DETAIL_INLINE void sum_each(const Type* packs, Scalar* sums) {
    for (Index k = 0; k < Count; ++k) sums[k] = packs[k].sum();
  }

  static RAVINE_DETAIL_INLINE void sum_after(const Type& terms, Type& later, Type& sums) {
    std::array<Scalar, lanes> values;
    terms.store(values.data());
    Scalar total = first(later);
    for (std::size_t k = lanes; k-- > 0;) total += std::exchange(values[k], Scalar{total});
    sums.load(values.data());
    later = Type{} + total;
  }
};
#endif

template <Real Scalar>
RAVINE_DETAIL_INLINE void prefetch(const Scalar* address) {
#if defined(__GNUC__)
  __builtin_prefetch(address);
#else
  Eigen::internal::prefetch(address);
#endif
}

/// A target compiles a loop, `Loop<Scalar, Bytes>::run`, into a function for one instruction set.
template <int Bytes = 16>
struct PortableTarget {
  static constexpr int bytes = Bytes;
  template <template <class, int> class Loop, class Scalar, class... Arguments>
  static void run(Arguments... arguments) {
    Loop<Scalar, Bytes>::run(arguments...);
  }
};

#if defined(__GNUC__) && defined(__x86_64__)
struct Avx2Target {
  static constexpr int bytes = 32;
  template <template <class, int> class Loop, class Scalar, class... Arguments>
  __attribute__((target("avx2,fma"))) static void run(Arguments... arguments) {
    Loop<Scalar, bytes>::run(arguments...);
  }
};

struct Avx512Target {
  static constexpr int bytes = 64;
  template <template <class, int> class Loop, class Scalar, class... Arguments>
  __attribute__((target("avx512f,fma"))) static void run(Arguments... arguments) {
    Loop<Scalar, bytes>::run(arguments...);
  }
};
#endif

/// A table of functions, `Table::make<Target>()`, for an instruction set.
template <class Table, Real Scalar>
Table table_for([[maybe_unused]] Isa isa) {
#if defined(__GNUC__) && defined(__x86_64__)
  if constexpr (Simd<Scalar, 32>::lanes > 1) {
    if (isa == Isa::avx512) return Table::template make<Avx512Target>();
    if (isa == Isa::avx2) return Table::template make<Avx2Target>();
  }
#endif
  return Table::template make<PortableTarget<>>();
}

/// The rows of a column are padded with zeros to a whole number of the instruction set's packs.
template <Real Scalar>
constexpr Index padded_rows(Index rows, Isa isa) {
  // Even without packs, each column must start on 16 bytes, as Eigen's maps of it are promised.
  const Index lanes =
      std::max(isa == Isa::avx512 ? Simd<Scalar, 64>::lanes : Simd<Scalar, 32>::lanes,
               static_cast<Index>(16 / sizeof(Scalar)));
  return (rows + lanes - 1) / lanes * lanes;
}

}  // namespace ravine::detail
