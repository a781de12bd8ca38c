#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <ravine/lp/coin/program.hpp>
#include <ravine/lp/solution.hpp>
#include <utility>

namespace ravine::detail::coin {

/// The power of two that brings the smallest of these sizes into [1, 1024], unless that lifts three
/// quarters of them above `most`.
inline double factor_for(Numbers sizes, double most) {
  if (sizes.empty()) return 1;
  const auto quartile = sizes.begin() + sizes.count() / 4;
  std::nth_element(sizes.begin(), quartile, sizes.end());
  const double least = *std::min_element(sizes.begin(), quartile + 1);
  const double factor = std::min(std::clamp(1.0, 1 / least, 1024 / least), most / *quartile);
  return std::exp2(std::clamp(std::ceil(std::log2(factor)), -900.0, 900.0));
}

/// Changes a program's units, since the tolerances of Clp and Cbc are absolute. All factors are
/// powers of two, so nothing is rounded. Integer variables keep their units.
class Scaling {
 public:
  explicit Scaling(Program& p) : rows_(p.height(), 1), columns_(p.width(), 1) {
    balance_entries(p);
    scale_integer_rows(p);
    scale_volumes(p);
    scale_costs(p);
    int k = 0;
    p.for_each_entry(
        [&](int i, int j, double value) { p.values[k++] = value * rows_[i] * columns_[j]; });
    for (int j = 0; j < p.width(); ++j) {
      p.costs[j] *= columns_[j] * costs_;
      p.lower[j] /= columns_[j];
      p.upper[j] /= columns_[j];
    }
    for (int i = 0; i < p.height(); ++i) {
      p.row_lower[i] *= rows_[i];
      p.row_upper[i] *= rows_[i];
    }
  }

  /// In the caller's units. `sign` is -1 for a maximum.
  [[nodiscard]] lp::Solution undo(const Outcome& outcome, double sign) const {
    lp::Solution solution;
    solution.status = outcome.status;
    solution.bound = sign * std::min(outcome.bound, outcome.objective) / costs_;
    if (outcome.x.empty()) return solution;
    solution.objective = sign * outcome.objective / costs_;
    solution.x.resize(outcome.x.count());
    for (int j = 0; j < outcome.x.count(); ++j) solution.x[j] = outcome.x[j] * columns_[j];
    solution.duals.resize(solution.converged() ? outcome.duals.count() : 0);
    for (int i = 0; i < solution.duals.size(); ++i)
      solution.duals[i] = sign * outcome.duals[i] * rows_[i] / costs_;
    return solution;
  }

 private:
  /// Gives the continuous entries of each row and column a geometric mean near 1.
  void balance_entries(const Program& p) {
    for (int pass = 0; pass < 8; ++pass) {
      const bool by_rows = pass % 2 == 0;
      Numbers& factors = by_rows ? rows_ : columns_;
      Numbers exponents(factors.count());
      Numbers counts(factors.count());
      p.for_each_entry([&](int i, int j, double value) {
        if (p.integer[j] != 0) return;
        exponents[by_rows ? i : j] += std::ilogb(value * rows_[i] * columns_[j]);
        ++counts[by_rows ? i : j];
      });
      for (int k = 0; k < factors.count(); ++k) {
        const double mean = std::round(exponents[k] / std::max(counts[k], 1.0));
        if (std::abs(mean) > 2) factors[k] *= std::exp2(-std::clamp(mean, -200.0, 200.0));
      }
    }
  }

  /// A row of integers alone goes by its smallest entry, whose unit step must not look like noise.
  void scale_integer_rows(const Program& p) {
    Indexed<Numbers> sizes(p.height());
    Indexed<char> mixed(p.height());
    p.for_each_entry([&](int i, int j, double value) {
      if (p.integer[j] != 0) sizes[i].push_back(std::abs(value));
      if (p.integer[j] == 0) mixed[i] = 1;
    });
    for (int i = 0; i < p.height(); ++i) {
      if (mixed[i] == 0) rows_[i] = factor_for(std::move(sizes[i]), 1e6);
    }
  }

  /// For each row, and then each column, one of those that continuous entries join it to.
  static Indexed<int> blocks_of(const Program& p) {
    Indexed<int> parent(p.height() + p.width());
    std::iota(parent.begin(), parent.end(), 0);
    const auto root = [&](int k) {
      while (parent[k] != k) k = parent[k] = parent[parent[k]];
      return k;
    };
    p.for_each_entry([&](int i, int j, double /*value*/) {
      if (p.integer[j] == 0) parent[root(p.height() + j)] = root(i);
    });
    for (int k = 0; k < parent.count(); ++k) parent[k] = root(k);
    return parent;
  }

  /// Balanced entries leave one unit free in each block. The rows' sides set it. Limits and the
  /// integers' entries are often far from what is reached, so they count only without any side.
  void scale_volumes(const Program& p) {
    const Indexed<int> block = blocks_of(p);
    Indexed<Numbers> sides(block.count());
    Indexed<Numbers> limits(block.count());
    Numbers factors(block.count());  // 0 for a block without continuous variables
    const auto note = [](Numbers& sizes, double value, double factor) {
      if (value != 0 && std::abs(value) < 1e20) sizes.push_back(std::abs(value * factor));
    };
    for (int i = 0; i < p.height(); ++i) {
      for (const double side : {p.row_lower[i], p.row_upper[i]})
        note(sides[block[i]], side, rows_[i]);
    }
    for (int j = 0; j < p.width(); ++j) {
      if (p.integer[j] != 0) continue;
      const int b = block[p.height() + j];
      factors[b] = 1;
      note((p.lower[j] > 0 ? sides : limits)[b], p.lower[j], 1 / columns_[j]);
      note((p.upper[j] < 0 ? sides : limits)[b], p.upper[j], 1 / columns_[j]);
    }
    p.for_each_entry([&](int i, int j, double value) {
      if (p.integer[j] != 0) note(limits[block[i]], value, rows_[i]);
    });
    for (int b = 0; b < block.count(); ++b)
      factors[b] = factors[b] == 0 ? 1 : factor_for((sides[b].empty() ? limits : sides)[b], 1e5);
    for (int i = 0; i < p.height(); ++i) rows_[i] *= factors[block[i]];
    for (int j = 0; j < p.width(); ++j) columns_[j] /= factors[block[p.height() + j]];
  }

  void scale_costs(const Program& p) {
    Numbers sizes;
    for (int j = 0; j < p.width(); ++j) {
      if (p.costs[j] != 0) sizes.push_back(std::abs(p.costs[j] * columns_[j]));
    }
    if (sizes.empty()) return;
    const double room = 1e24 / *std::max_element(sizes.begin(), sizes.end());
    costs_ = std::min(factor_for(sizes, 1e7), std::exp2(std::floor(std::log2(room))));
  }

  Numbers rows_;     // multiply the rows
  Numbers columns_;  // the variables' new units
  double costs_ = 1;
};

}  // namespace ravine::detail::coin
