#pragma once

// From a table's columns and factors to the sparse matrix of a regression.

#include <Eigen/SparseCore>
#include <ravine/core/compiled.hpp>
#include <ravine/io/csv/table.hpp>
#include <string>
#include <vector>

namespace ravine::io {

struct DesignMatrix {
  Eigen::SparseMatrix<double> x;
  /// One for each column. A dummy is called "factor=level".
  std::vector<std::string> names;
};

/// The named columns in their order, where a factor becomes a dummy for each of its levels but the
/// first. That one is the baseline, for a model with an intercept.
template <detail::Deferred = detail::Build>
DesignMatrix design_matrix(const Table& table, const std::vector<std::string>& terms) {
  DesignMatrix design;
  std::vector<Eigen::Triplet<double>> entries;
  const auto rows = static_cast<int>(table.values.rows());
  for (const std::string& term : terms) {
    const auto next = static_cast<int>(design.names.size());
    if (table.has_factor(term)) {
      const Factor& factor = table.factor(term);
      for (std::size_t level = 1; level < factor.levels.size(); ++level)
        design.names.push_back(factor.name + '=' + factor.levels[level]);
      for (int i = 0; i < rows; ++i) {
        if (factor.codes[i] > 0) entries.emplace_back(i, next + factor.codes[i] - 1, 1);
      }
      continue;
    }
    const Eigen::VectorXd column = table.column(term);
    design.names.push_back(table.names[detail::columns_named(table.names, term).front()]);
    for (int i = 0; i < rows; ++i) {
      if (column[i] != 0) entries.emplace_back(i, next, column[i]);
    }
  }
  design.x.resize(rows, std::ssize(design.names));
  design.x.setFromTriplets(entries.begin(), entries.end());
  return design;
}

}  // namespace ravine::io
