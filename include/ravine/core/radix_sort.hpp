#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <ravine/core/look_ahead.hpp>
#include <span>
#include <utility>
#include <vector>

namespace ravine::detail {

/// The most bits of a key that one pass sorts by.
inline constexpr int radix_bits = 11;

/// Sorts by keys in [0, 2^bits), in time linear in the items. Their lowest `ignored` bits need not
/// come out in order, but stay so if they are.
template <class T, std::invocable<const T&> Key>
void radix_sort(std::span<T> items, std::vector<T>& scratch, int ignored, int bits, Key key) {
  if (items.size() < 256) {
    std::sort(items.begin(), items.end(), [&](const T& a, const T& b) { return key(a) < key(b); });
    return;
  }
  scratch.resize(std::max(scratch.size(), items.size()));
  std::span<T> from = items;
  std::span<T> to(scratch.data(), items.size());
  // Each pass counts the digits for the next.
  const int passes = std::max(1, (bits - ignored + radix_bits - 1) / radix_bits);
  const int step = (bits - ignored + passes - 1) / passes;
  const std::size_t digits = std::size_t{1} << step;
  const auto shifted = [&](const T& item, int shift) {
    return static_cast<std::uint64_t>(key(item)) >> (ignored + shift);
  };
  std::array<std::size_t, 1U << radix_bits> counts{};
  std::array<T*, 1U << radix_bits> places{};
  for (const T& item : from) {
    look_ahead(&item);
    ++counts[shifted(item, 0) & (digits - 1)];
  }
  for (int pass = 0; pass < passes; ++pass) {
    T* place = to.data();
    for (std::size_t d = 0; d < digits; ++d) {
      places[d] = place;
      place += std::exchange(counts[d], 0);
    }
    if (pass + 1 < passes) {
      for (T item : from) {
        const std::uint64_t rest = shifted(item, pass * step);
        *places[rest & (digits - 1)]++ = item;
        ++counts[rest >> step & (digits - 1)];
      }
    } else {
      for (T item : from) *places[shifted(item, pass * step)]++ = item;
    }
    std::swap(from, to);
  }
  if (from.data() != items.data()) std::copy(from.begin(), from.end(), items.begin());
}

}  // namespace ravine::detail
