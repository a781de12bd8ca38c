#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <ravine/core/types.hpp>
#include <span>
#include <utility>

namespace ravine::detail {

/// A client's amount, and the depot price at which it neither gains nor loses by that depot.
struct Bid {
  double price;
  double amount;
  Index client;
};

/// A place among bids: after those before `at`, and after `part` of that one's amount.
struct Split {
  std::size_t at;
  double part;
};

/// Moves the lowest bids, up to a total of `amount`, to the front: a weighted quickselect. There
/// must be a bid. If the split falls in the client `guess`, one pass is enough.
inline Split split_bids(std::span<Bid> bids, double amount, Index guess) {
  std::size_t first = 0;
  std::size_t last = bids.size() - 1;
  std::size_t pivot = 0;
  while (pivot < last && bids[pivot].client != guess) ++pivot;
  for (; first < last; pivot = (first + last) / 2) {
    std::swap(bids[pivot], bids[last]);
    const double price = bids[last].price;
    double below = 0;
    pivot = first;
    // Without a branch, which could not be predicted. Ties go to each side in turn, so that many
    // of them do not take quadratic time.
    const std::array limits{price, std::nextafter(price, infinity<double>)};
    for (std::size_t i = first; i < last; ++i) {
      const bool lower = bids[i].price < limits[i % 2];
      below += static_cast<double>(lower) * bids[i].amount;
      std::swap(bids[i], bids[pivot]);
      pivot += static_cast<std::size_t>(lower);
    }
    std::swap(bids[pivot], bids[last]);
    if (amount < below && pivot > first) {
      last = pivot - 1;
    } else if (amount > below + bids[pivot].amount && pivot < last) {
      amount -= below + bids[pivot].amount;
      first = pivot + 1;
    } else {
      amount -= below;
      first = last = pivot;
    }
  }
  return {first, std::clamp(amount, 0.0, bids[first].amount)};
}

}  // namespace ravine::detail
