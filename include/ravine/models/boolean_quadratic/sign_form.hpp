#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <ravine/models/boolean_quadratic/problem.hpp>
#include <utility>
#include <vector>

namespace ravine::detail {

/// A quadratic function of x in terms of the signs y_0 to y_n, where x_i = (1 + y_0 y_{i+1}) / 2.
/// It is `scale` times the sum of the constant and the entries' terms.
struct SignForm {
  struct Entry {
    Index row;  // greater than the column
    Index column;
    double value;  // of y_row * y_column
  };

  SignForm(const std::vector<boolean_quadratic::Term>& terms, double limit) : constant(-limit) {
    std::map<std::pair<Index, Index>, double> sums;
    for (const auto& [i, j, coefficient] : terms) {
      constant += coefficient / 4;
      sums[{i + 1, 0}] += coefficient / 4;
      sums[{j + 1, 0}] += coefficient / 4;
      (i == j ? constant : sums[{std::max(i, j) + 1, std::min(i, j) + 1}]) += coefficient / 4;
      magnitude += std::abs(coefficient);
    }
    double norm = 0;
    for (const auto& [place, value] : sums) norm = std::hypot(norm, value);
    // Forms of about the same size suit the solver, and a power of two divides exactly.
    scale = norm > 0 ? std::ldexp(1.0, std::ilogb(norm)) : 1;
    constant /= scale;
    magnitude = (magnitude + std::abs(limit)) / scale;
    for (const auto& [place, value] : sums) {
      if (value != 0) entries.push_back({place.first, place.second, value / scale});
    }
  }

  /// Adds a multiple of the form's symmetric matrix to a lower triangle.
  void add_to(ColumnMatrix<>& matrix, double factor) const {
    for (const auto& [row, column, value] : entries) matrix(row, column) += factor * value / 2;
  }

  /// The value, over the scale, where a lower triangle holds the products of the signs.
  [[nodiscard]] double at(const ColumnMatrix<>& products) const {
    double sum = constant;
    for (const auto& [row, column, value] : entries) sum += value * products(row, column);
    return sum;
  }

  /// No signs give less.
  [[nodiscard]] double floor() const {
    double sum = constant;
    for (const Entry& entry : entries) sum -= std::abs(entry.value);
    return sum;
  }

  std::vector<Entry> entries;
  double constant;
  double scale = 1;
  double magnitude = 0;  // of all that was summed, which bounds the rounding error
};

/// The products x_i x_j, from a lower triangle with the products of the signs.
inline ColumnMatrix<> moments_of(const ColumnMatrix<>& products) {
  const Index n = std::max<Index>(products.rows() - 1, 0);
  ColumnMatrix<> moments(n, n);
  for (Index j = 0; j < n; ++j) {
    for (Index i = j; i < n; ++i) {
      const double both = i == j ? 1 : products(i + 1, j + 1);
      moments(i, j) = moments(j, i) = (1 + products(i + 1, 0) + products(j + 1, 0) + both) / 4;
    }
  }
  return moments;
}

}  // namespace ravine::detail
