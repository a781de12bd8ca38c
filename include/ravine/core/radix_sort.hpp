#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <numeric>
#include <ravine/core/toolchain.hpp>
#include <span>
#include <utility>
#include <vector>

namespace ravine::detail {

/// Sorts by keys in [0, 2^bits), in time linear in the items.
template <class T, std::invocable<const T&> Key>
void radix_sort(std::span<T> items, std::vector<T>& scratch, int bits, Key key) {
  if (items.size() < 256) {
    std::sort(items.begin(), items.end(), [&](const T& a, const T& b) { return key(a) < key(b); });
    return;
  }
  scratch.resize(std::max(scratch.size(), items.size()));
  std::span<T> from = items;
  std::span<T> to(scratch.data(), items.size());
  constexpr int step = 10;
  for (int shift = 0; shift < bits; shift += step) {
    const auto digit = [&](const T& item) {
      return static_cast<std::size_t>(key(item) >> shift) % (1U << step);
    };
    std::array<std::size_t, (1U << step) + 1> starts{};
    for (const T& item : from) ++starts[digit(item) + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (const T& item : from) to[starts[digit(item)]++] = item;
    std::swap(from, to);
  }
  if (from.data() != items.data()) std::copy(from.begin(), from.end(), items.begin());
}

}  // namespace ravine::detail
