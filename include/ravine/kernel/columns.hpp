#pragma once

#include <algorithm>
#include <cstddef>
#include <new>
#include <ravine/core/types.hpp>
#include <ravine/kernel/simd.hpp>
#include <vector>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace ravine::detail {

/// Aligns to cache lines, and large blocks to huge pages: a sweep otherwise misses the TLB every
/// 4 KB of every column.
template <class T>
struct SweepAllocator {
  using value_type = T;

  SweepAllocator() = default;
  template <class U>
  explicit SweepAllocator(const SweepAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) {
    void* block = ::operator new(count * sizeof(T), alignment(count));
#if defined(MADV_HUGEPAGE)
    if (is_large(count)) madvise(block, count * sizeof(T), MADV_HUGEPAGE);  // only advice
#endif
    return static_cast<T*>(block);
  }

  void deallocate(T* block, std::size_t count) { ::operator delete(block, alignment(count)); }

  /// Leaves new numbers unset, and so their pages untouched.
  void construct(T* /*place*/) {}

  bool operator==(const SweepAllocator&) const = default;

 private:
  static constexpr std::size_t huge_page = std::size_t{2} << 20;
  static bool is_large(std::size_t count) { return count * sizeof(T) >= 2 * huge_page; }
  static std::align_val_t alignment(std::size_t count) {
    return std::align_val_t{is_large(count) ? huge_page : 64};
  }
};

enum class Contents { zeros, unset };

/// Columns laid out for the kernels: aligned, and padded with zeros to whole packs.
template <Real Scalar>
class Columns {
 public:
  using Column = Eigen::Map<Vector<Scalar>, Eigen::Aligned16>;
  using ConstColumn = Eigen::Map<const Vector<Scalar>, Eigen::Aligned16>;

  /// Kernels may prefetch this many bytes past the end of a column.
  static constexpr Index lookahead = 512;

  Columns() = default;

  Columns(Index rows, Index count, Isa isa, Contents contents = Contents::zeros)
      : rows_(rows), padded_(padded_rows<Scalar>(rows, isa)) {
    constexpr auto size = static_cast<Index>(sizeof(Scalar));
    // Columns a multiple of 1 KB apart would compete for the same few cache sets.
    stride_ = padded_ * size % 1024 == 0 ? padded_ + 64 / size : padded_;
    values_.resize(static_cast<std::size_t>(stride_ * count + lookahead / size));
    if (contents == Contents::zeros) std::fill(values_.begin(), values_.end(), Scalar{0});
  }

  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index padded() const { return padded_; }
  [[nodiscard]] Index stride() const { return stride_; }

  Scalar* data(Index column) { return values_.data() + column * stride_; }
  [[nodiscard]] const Scalar* data(Index column) const { return values_.data() + column * stride_; }

  Column operator[](Index column) { return Column(data(column), rows_); }
  ConstColumn operator[](Index column) const { return ConstColumn(data(column), rows_); }

 private:
  Index rows_ = 0;
  Index padded_ = 0;
  Index stride_ = 0;
  std::vector<Scalar, SweepAllocator<Scalar>> values_;
};

}  // namespace ravine::detail
