#pragma once

#include <cmath>
#include <ravine/problems/ravines.hpp>
#include <ravine/problems/scalable.hpp>
#include <ravine/problems/small.hpp>

#include "support/functions.hpp"

namespace support {

using ravine::problems::TestProblem;

inline MatrixXd random_rotation(Eigen::Index n, Random& random) {
  MatrixXd q = random.matrix(n, n);
  for (Eigen::Index j = 0; j < n; ++j) {
    for (Eigen::Index k = 0; k < 2 * j; ++k) q.col(j) -= q.col(k % j).dot(q.col(j)) * q.col(k % j);
    q.col(j).normalize();
  }
  return q;
}

/// The same problem after a random rotation and shift of x.
inline TestProblem rotated(const TestProblem& problem, std::uint64_t seed) {
  Random random(seed);
  const MatrixXd q = random_rotation(problem.start.size(), random);
  const VectorXd shift = 3 * random.vector(problem.start.size());
  return {problem.name, q.transpose() * problem.start + shift, problem.optimum,
          [=](const VectorXd& x, VectorXd& g) {
            VectorXd inner;
            const double value = problem(q * (x - shift), inner);
            g = q.transpose() * inner;
            return value;
          }};
}

/// The oracle of `factor` times f.
inline auto scaled(const TestProblem& problem, double factor) {
  return [&problem, factor](const VectorXd& x, VectorXd& g) {
    const double value = problem(x, g);
    g *= factor;
    return factor * value;
  };
}

inline std::vector<TestProblem> ravine_problems(int n) {
  return {{"SABS", VectorXd::Zero(n), 0, ravine::problems::Sabs(1.1, n)},
          {"SQUAD", VectorXd::Zero(n), 0, ravine::problems::Squad(1.1, n)}};
}

inline std::int64_t call_budget(const TestProblem& problem) {
  return 100 * problem.start.size() + 5000;
}

}  // namespace support
