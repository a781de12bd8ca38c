#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <ravine/core/toolchain.hpp>

namespace ravine::detail {

/// Eight bytes of text in one word. Finding where a field or a number ends takes it no branch,
/// where a loop over the bytes would mispredict one at each end.
class EightBytes {
 public:
  static constexpr std::ptrdiff_t size = 8;

  /// All eight must lie within the text.
  explicit EightBytes(const char* at) {
    if constexpr (std::endian::native == std::endian::little) {
      std::memcpy(&word_, at, sizeof word_);
    } else {
      for (std::ptrdiff_t k = size; k-- > 0;)
        word_ = word_ << 8U | static_cast<unsigned char>(at[k]);
    }
  }

  /// How many bytes come before the first of these.
  template <class... Chars>
  [[nodiscard]] std::ptrdiff_t before(Chars... wanted) const {
    const auto zeros = [](std::uint64_t word) { return (word - each(1)) & ~word; };
    return before_mark((zeros(word_ ^ each(static_cast<unsigned char>(wanted))) | ...));
  }

  /// How many digits it starts with.
  [[nodiscard]] std::ptrdiff_t digits() const {
    const std::uint64_t values = word_ ^ each('0');
    return before_mark((values + each(0x80 - 10)) | values);
  }

  /// The number that its first 1 to 8 digits spell. Neighbours merge into pairs, fours and eights.
  [[nodiscard]] std::int64_t number(std::ptrdiff_t count) const {
    std::uint64_t parts = (word_ & each(0x0F)) << static_cast<unsigned>(8 * (size - count));
    parts = (parts * (10 * 0x100 + 1) >> 8U) & 0x00FF00FF00FF00FFU;
    parts = (parts * (100 * 0x10000 + 1) >> 16U) & 0x0000FFFF0000FFFFU;
    return static_cast<std::int64_t>(parts * (10'000 * 0x100000000 + 1) >> 32U);
  }

 private:
  static constexpr std::uint64_t each(std::uint64_t byte) { return byte * 0x0101010101010101U; }

  /// A mark is a byte's top bit. Carries can make false ones, but only behind the first true one.
  static std::ptrdiff_t before_mark(std::uint64_t marks) {
    return std::countr_zero(marks & each(0x80)) / 8;
  }

  std::uint64_t word_ = 0;
};

}  // namespace ravine::detail
