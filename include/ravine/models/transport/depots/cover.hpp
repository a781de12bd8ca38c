#pragma once

#include <algorithm>
#include <ravine/core/indexed.hpp>
#include <ravine/core/types.hpp>
#include <vector>

namespace ravine::detail {

/// The cheapest set of items whose sizes reach a need: a knapsack problem, by branch and bound.
class Cover {
 public:
  struct Item {
    double cost;  // positive
    double size;
    Index name;
  };

  /// False if all items are too few, or if the search would take long.
  bool solve(const std::vector<Item>& items, double need) {
    items_.assign(items.begin(), items.end());
    std::erase_if(items_, [](const Item& item) { return !(item.size > 0); });
    for (Item& item : items_) item.size = std::min(item.size, need);
    std::sort(items_.begin(), items_.end(),
              [](const Item& a, const Item& b) { return a.cost / a.size < b.cost / b.size; });
    least_ = infinity<double>;
    steps_ = 0;
    taken_.clear();
    descend(0, 0, need);
    return least_ < infinity<double> && steps_ < most_steps;
  }

  [[nodiscard]] const std::vector<Index>& best() const { return best_; }

 private:
  static constexpr int most_steps = 20'000;

  /// With the last item taken in part.
  double bound(int first, double cost, double need) {
    for (int i = first; i < items_.count(); ++i, ++steps_) {
      if (items_[i].size >= need) return cost + items_[i].cost * (need / items_[i].size);
      cost += items_[i].cost;
      need -= items_[i].size;
    }
    return infinity<double>;
  }

  void descend(int first, double cost, double need) {
    for (int i = first; ++steps_ < most_steps && bound(i, cost, need) < least_; ++i) {
      taken_.push_back(items_[i].name);
      if (items_[i].size < need) {
        descend(i + 1, cost + items_[i].cost, need - items_[i].size);
      } else if (cost + items_[i].cost < least_) {
        least_ = cost + items_[i].cost;
        best_ = taken_;
      }
      taken_.pop_back();
    }
  }

  Indexed<Item> items_;
  std::vector<Index> taken_;
  std::vector<Index> best_;
  double least_ = 0;
  int steps_ = 0;
};

}  // namespace ravine::detail
