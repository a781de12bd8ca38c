#pragma once

#include <Eigen/SparseCore>
#include <algorithm>
#include <vector>

#include "support/functions.hpp"

namespace support {

/// A regression on covariates and sets of dummies, for a model with an intercept.
struct Panel {
  Eigen::SparseMatrix<double> x;
  VectorXd y;
};

/// Each set lacks its first level. A `balanced` panel gives the levels equally many rows, which
/// makes a median far from unique.
inline Panel random_panel(int rows, int covariates, const std::vector<int>& levels, bool balanced,
                          std::uint64_t seed = 1) {
  Random random(seed);
  std::vector<Eigen::Triplet<double>> entries;
  VectorXd y = random.vector(rows);
  int columns = 0;
  for (; columns < covariates; ++columns) {
    for (int i = 0; i < rows; ++i)
      y[i] += entries.emplace_back(i, columns, random.normal()).value();
  }
  for (int period = 1; const int count : levels) {
    const VectorXd effects = random.vector(count);
    for (int i = 0; i < rows; ++i) {
      const int level = balanced ? i / period % count : random.integer(0, count - 1);
      if (level > 0) entries.emplace_back(i, columns + level - 1, 1);
      y[i] += effects[level];
    }
    columns += count - 1;
    period *= count;
  }
  Panel panel{Eigen::SparseMatrix<double>(rows, columns), y};
  panel.x.setFromTriplets(entries.begin(), entries.end());
  return panel;
}

inline MatrixXd with_ones(const Eigen::SparseMatrix<double>& x) {
  MatrixXd all(x.rows(), x.cols() + 1);
  all << VectorXd::Ones(x.rows()), MatrixXd(x);
  return all;
}

}  // namespace support
