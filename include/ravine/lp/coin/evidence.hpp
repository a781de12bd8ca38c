#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/lp/coin/program.hpp>

// Our own checks of what Clp and Cbc return, on a scaled program.
namespace ravine::detail::coin {

/// Numbers count as equal within this share of their size.
inline constexpr double accuracy = 1e-9;

struct Sum {
  double value = 0;
  double size = 0;

  void add(double term) {
    value += term;
    size += std::abs(term);
  }
};

inline Sum cost_of(const Program& p, const Numbers& x) {
  Sum cost;
  for (int j = 0; j < p.width(); ++j) cost.add(p.costs[j] * x[j]);
  return cost;
}

/// The first entries of x, moved within the variables' limits.
inline Numbers within_limits(const Program& p, const double* x) {
  Numbers point(p.width());
  for (int j = 0; j < p.width(); ++j) point[j] = std::clamp(x[j], p.lower[j], p.upper[j]);
  return point;
}

/// For a point within the limits. A row of terms near 0 may be off by `noise`.
inline bool meets_rows(const Program& p, const Numbers& x, double noise = accuracy) {
  Indexed<Sum> sums(p.height());
  p.for_each_entry([&](int i, int j, double value) { sums[i].add(value * x[j]); });
  for (int i = 0; i < p.height(); ++i) {
    const auto [sum, size] = sums[i];
    const double excess = std::max(p.row_lower[i] - sum, sum - p.row_upper[i]);
    if (!(excess <= accuracy * std::abs(sum) + 1e-12 * size + noise)) return false;
  }
  return std::isfinite(cost_of(p, x).size);
}

/// The Lagrangian bound from multipliers y, of which those up to `noise` count as 0. A reduced cost
/// that cancels to rounding is taken at x, and not at a limit that may be infinite.
inline Sum bound_from(const Program& p, Numbers y, const Numbers& x, double noise) {
  Sum bound;
  double largest = 0;
  for (int i = 0; i < p.height(); ++i) {
    const double side = y[i] > 0 ? p.row_lower[i] : p.row_upper[i];
    if (!(std::abs(y[i]) > noise) || std::isinf(side)) y[i] = 0;
    if (y[i] != 0) bound.add(y[i] * side);
    largest = std::max(largest, std::abs(y[i]));
  }
  for (int j = 0; j < p.width(); ++j) {
    Sum reduced{p.costs[j], std::abs(p.costs[j])};
    double rounding = 0;
    for (int k = p.starts[j]; k < p.starts[j + 1]; ++k) {
      reduced.add(-p.values[k] * y[p.rows[k]]);
      if (y[p.rows[k]] != 0) rounding += 4 * epsilon<double> * largest * std::abs(p.values[k]);
    }
    const double limit = reduced.value > 0 ? p.lower[j] : p.upper[j];
    const bool cancels = std::abs(reduced.value) <= accuracy * reduced.size + rounding;
    bound.add(reduced.value * (cancels ? x[j] : limit));
  }
  return bound;
}

/// The best such bound, with and without the multipliers that may be rounding errors.
inline Sum dual_bound(const Program& p, const Numbers& y, const Numbers& x) {
  double largest = 0;
  for (const double price : y) largest = std::max(largest, std::abs(price));
  Sum best{-infinity<double>, 0};
  for (const double share : {0.0, 1e-14, 1e-11}) {
    if (const Sum bound = bound_from(p, y, x, share * largest); bound.value > best.value)
      best = bound;
  }
  return best;
}

/// Takes a point within the limits if it meets the rows and is the best so far.
inline void offer(const Program& p, const Numbers& x, Outcome& outcome) {
  const double cost = cost_of(p, x).value;
  if (!(cost < outcome.objective) || !meets_rows(p, x)) return;
  outcome.x = x;
  outcome.objective = cost;
}

/// Whether the outcome has a point, and no point above this bound can be better.
inline bool is_met_by(const Program& p, const Outcome& outcome, double bound) {
  return !outcome.x.empty() &&
         outcome.objective - bound <= accuracy * (1 + 10 * cost_of(p, outcome.x).size);
}

}  // namespace ravine::detail::coin
