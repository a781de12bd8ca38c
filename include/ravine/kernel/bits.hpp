#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <vector>

// Sets of small numbers as bits. Under plain -O2 an x86-64 compiler may not use the instruction
// that counts bits, so it is written out here, and the processor is asked whether it has it.
namespace ravine::detail {

#if defined(__GNUC__) && defined(__x86_64__) && !defined(__POPCNT__)

inline bool can_count_bits() { return __builtin_cpu_supports("popcnt"); }

/// Only if can_count_bits().
inline int count_bits(std::uint64_t word) {
  __asm__("popcnt %0, %0" : "+r"(word) : : "cc");
  return static_cast<int>(word);
}

/// Of a word that is not 0. Newer processors read this as the faster tzcnt.
inline int lowest_bit(std::uint64_t word) {
  __asm__("rep bsf %0, %0" : "+r"(word) : : "cc");
  return static_cast<int>(word);
}

#else

inline bool can_count_bits() { return true; }
inline int count_bits(std::uint64_t word) { return std::popcount(word); }
inline int lowest_bit(std::uint64_t word) { return std::countr_zero(word); }

#endif

#if defined(__GNUC__)
#define RAVINE_DETAIL_EACH_WORD _Pragma("GCC unroll 4")
#else
#define RAVINE_DETAIL_EACH_WORD
#endif

/// A set of numbers below 64 * Words, which needs can_count_bits(). With Words = 0 it has any size,
/// and runs on any processor. Sets that meet in an operation have the same size.
template <std::size_t Words>
class BitSet {
 public:
  BitSet() = default;

  /// Empty, with room for the numbers below `size`.
  explicit BitSet([[maybe_unused]] int size) {
    if constexpr (Words == 0) words_.resize(word_of(size + 63));
  }

  /// The members of another set that are below `size`.
  template <std::size_t Other>
  BitSet(const BitSet<Other>& other, int size) : BitSet(size) {
    for (std::size_t i = 0; i < word_of(size); ++i) words_[i] = other.word(i);
    if (size % 64 != 0) words_[word_of(size)] = other.word(word_of(size)) & (bit_of(size) - 1);
  }

  [[nodiscard]] std::uint64_t word(std::size_t i) const { return words_[i]; }
  [[nodiscard]] bool has(int v) const { return (words_[word_of(v)] & bit_of(v)) != 0; }
  void add(int v) { words_[word_of(v)] |= bit_of(v); }
  void remove(int v) { words_[word_of(v)] &= ~bit_of(v); }

  void operator&=(const BitSet& other) {
    each_word([&](std::size_t i) { words_[i] &= other.words_[i]; });
  }
  void operator|=(const BitSet& other) {
    each_word([&](std::size_t i) { words_[i] |= other.words_[i]; });
  }
  void operator-=(const BitSet& other) {
    each_word([&](std::size_t i) { words_[i] &= ~other.words_[i]; });
  }
  void keep_below(int v) {
    words_[word_of(v)] &= bit_of(v) - 1;
    for (std::size_t i = word_of(v) + 1; i < words_.size(); ++i) words_[i] = 0;
  }
  void clear() {
    each_word([&](std::size_t i) { words_[i] = 0; });
  }

  [[nodiscard]] int count() const { return count_in(*this); }

  /// The size of the intersection.
  [[nodiscard]] int count_in(const BitSet& other) const {
    return sum([&](std::size_t i) { return words_[i] & other.words_[i]; });
  }

  /// The least member, or -1.
  [[nodiscard]] int first() const { return first_in(*this); }
  [[nodiscard]] int first_in(const BitSet& other) const {
    const std::size_t size = words_.size();
    RAVINE_DETAIL_EACH_WORD
    for (std::size_t i = 0; i < size; ++i) {
      const std::uint64_t common = words_[i] & other.words_[i];
      if (common != 0) return static_cast<int>(64 * i) + lowest_bit(common);
    }
    return -1;
  }

  /// In increasing order. The function may remove the member that it is given.
  template <class F>
  void for_each(F&& visit) const {
    for (std::size_t i = 0; i < words_.size(); ++i) {
      for (std::uint64_t rest = words_[i]; rest != 0; rest &= rest - 1) {
        visit(static_cast<int>(64 * i) + lowest_bit(rest));
      }
    }
  }

  [[nodiscard]] std::vector<int> to_vector() const {
    std::vector<int> members;
    members.reserve(static_cast<std::size_t>(count()));
    for_each([&](int v) { members.push_back(v); });
    return members;
  }

 private:
  static std::size_t word_of(int v) { return static_cast<unsigned>(v) / 64; }
  static std::uint64_t bit_of(int v) { return std::uint64_t{1} << (static_cast<unsigned>(v) % 64); }

  template <class F>
  void each_word(F visit) const {
    const std::size_t size = words_.size();
    RAVINE_DETAIL_EACH_WORD
    for (std::size_t i = 0; i < size; ++i) visit(i);
  }

  template <class F>
  [[nodiscard]] int sum(F word_at) const {
    int total = 0;
    if (Words > 0 || can_count_bits()) {
      each_word([&](std::size_t i) { total += count_bits(word_at(i)); });
    } else {
      for (std::size_t i = 0; i < words_.size(); ++i) total += std::popcount(word_at(i));
    }
    return total;
  }

  std::conditional_t<Words == 0, std::vector<std::uint64_t>, std::array<std::uint64_t, Words>>
      words_{};
};

}  // namespace ravine::detail
