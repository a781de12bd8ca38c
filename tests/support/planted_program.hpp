#pragma once

#include <Eigen/SparseCore>
#include <limits>

#include "support/functions.hpp"

namespace support {

/// Minimise cost.x with lower <= matrix x <= upper. As an oracle it is the objective.
struct PlantedProgram {
  double operator()(const VectorXd& x, VectorXd& g) const { return (g = cost).dot(x); }

  Eigen::SparseMatrix<double> matrix;
  VectorXd lower;
  VectorXd upper;
  VectorXd cost;
  VectorXd solution;
};

/// The first n rows hold at the solution with multipliers of the right signs, which proves it.
inline PlantedProgram planted_program(int rows, int n, Random& random) {
  PlantedProgram made{{rows, n}, VectorXd(rows), VectorXd(rows), {}, random.vector(n)};
  made.matrix.reserve(Eigen::VectorXi::Constant(n, 12 * rows / n));
  for (int j = 0; j < rows; ++j) {
    for (int k = 0; k < 5; ++k)
      made.matrix.coeffRef(j, k == 0 ? j % n : random.integer(0, n - 1)) = random.normal();
  }
  made.matrix.makeCompressed();
  const VectorXd values = made.matrix * made.solution;
  VectorXd multipliers = VectorXd::Zero(rows);
  for (int j = 0; j < rows; ++j) {
    if (j < n) multipliers[j] = random.uniform(0.1, 2);
    made.upper[j] = values[j] + (j < n ? 0 : random.uniform(0.01, 2));
    made.lower[j] = j % 3 == 0 ? values[j] - 1 : -std::numeric_limits<double>::infinity();
  }
  made.cost = -(made.matrix.transpose() * multipliers);
  return made;
}

}  // namespace support
