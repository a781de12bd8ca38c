#pragma once

#include <array>
#include <cstddef>
#include <ravine/core/indexed.hpp>
#include <ravine/models/network/problem.hpp>
#include <vector>

namespace ravine::detail::net {

/// What a unit moved from one path to another does to the loads. The arcs come in fours, so that
/// the loops over them do not branch. Vectors need `spare` entries at their end to fill the fours.
class Diversion {
 public:
  static constexpr int spare = 8;

  /// `row` says on whose load each arc counts. `counts` is zero before and after.
  void set(const Path& from, const Path& to, const Indexed<int>& row, Indexed<int>& counts) {
    const int n = row.count();
    const Fours blank{{n, n + 1, n + 2, n + 3}, {n + 4, n + 5, n + 6, n + 7}};
    first_ = blank;
    more_.clear();
    const auto fours = [&](std::size_t place) -> Fours& {
      if (place / 4 > more_.size()) more_.push_back(blank);
      return place < 4 ? first_ : more_[place / 4 - 1];
    };
    for (const int a : from) ++counts[row[a]];
    for (const int a : to) --counts[row[a]];
    for (std::size_t place = 0; const int a : from) {
      for (; counts[row[a]] > 0; --counts[row[a]], ++place) fours(place).left[place % 4] = row[a];
    }
    for (std::size_t place = 0; const int a : to) {
      for (; counts[row[a]] < 0; ++counts[row[a]], ++place) fours(place).taken[place % 4] = row[a];
    }
  }

  /// How much shorter the second path is. The spare lengths must be zero.
  [[nodiscard]] double saving(const double* lengths) const {
    double sum = first_.saving(lengths);
    for (const Fours& fours : more_) sum += fours.saving(lengths);
    return sum;
  }

  void apply(double amount, Eigen::VectorXd& loads) const {
    first_.apply(amount, loads.data());
    for (const Fours& fours : more_) fours.apply(amount, loads.data());
  }

 private:
  struct Fours {
    std::array<int, 4> left;
    std::array<int, 4> taken;

    [[nodiscard]] double saving(const double* v) const {
      return ((v[left[0]] + v[left[1]]) + (v[left[2]] + v[left[3]])) -
             ((v[taken[0]] + v[taken[1]]) + (v[taken[2]] + v[taken[3]]));
    }

    void apply(double amount, double* v) const {
      v[left[0]] -= amount, v[left[1]] -= amount, v[left[2]] -= amount, v[left[3]] -= amount;
      v[taken[0]] += amount, v[taken[1]] += amount, v[taken[2]] += amount, v[taken[3]] += amount;
    }
  };

  Fours first_{};
  std::vector<Fours> more_;
};

}  // namespace ravine::detail::net
