// Constraints given as a matrix, or as one function with many values.

#include <Eigen/SparseCore>
#include <limits>
#include <ravine/ravine.hpp>

#include "support/catch.hpp"
#include "support/planted_program.hpp"
#include "support/rounding.hpp"

namespace row_tests {

using namespace support;
using ravine::Constraints;

constexpr double inf = std::numeric_limits<double>::infinity();

void check_program(int rows, int n, bool is_dense, Nudge& nudge) {
  Random random(5);
  const PlantedProgram program = planted_program(rows, n, random);
  Constraints<> region;
  region.linear = {program.matrix, program.lower, program.upper};
  if (is_dense) region.linear.matrix = MatrixXd(program.matrix);
  const auto result = ravine::minimize(program, nudge(VectorXd(VectorXd::Zero(n))), region);
  CAPTURE(rows, is_dense, result.message());
  CHECK(result.converged());
  CHECK(result.value == close_to(program.cost.dot(program.solution), 1e-7));
  CHECK(result.violation < 1e-7);
  CHECK((program.cost + program.matrix.transpose() * result.multipliers.linear).norm() < 1e-6);
}

TEST_CASE("a linear program is solved from a dense or sparse matrix") {
  FOR_ANY_ROUNDING(1);
  for (const bool is_dense : {false, true}) check_program(40, 8, is_dense, nudge);
}

TEST_CASE("two thousand sparse rows are no burden", "[heavy]") {
  FOR_ANY_ROUNDING(on_request);
  check_program(2000, 200, false, nudge);
}

TEST_CASE("a nonsmooth function is minimised under linear rows") {
  FOR_ANY_ROUNDING(2);
  // The sum of |x| with x + 2y + 4z >= 8 and z <= 1 is least at (0, 2, 1).
  const auto f = [](const VectorXd& x, VectorXd& g) { return (g = x.cwiseSign()).dot(x); };
  Constraints<> region;
  region.linear = {MatrixXd{{1, 2, 4}, {0, 0, 1}}, vec({8, -inf}), vec({inf, 1})};
  const auto result = ravine::minimize(f, nudge(vec({5, -3, 2})), region);
  CAPTURE(result.message());
  CHECK(result.converged());
  CHECK(result.value == near(3, 1e-6));
  CHECK((result.multipliers.linear - vec({-0.5, 1})).norm() < 1e-5);
}

TEST_CASE("one function gives several rows, with a dense or sparse Jacobian") {
  FOR_ANY_ROUNDING(2);
  // x + y is least at (-0.6, -0.8) on the ring 0.5 <= x^2 + y^2 <= 1 with x^3 >= -0.216.
  const auto f = [](const VectorXd& x, VectorXd& g) { return (g = vec({1, 1})).dot(x); };
  const auto dense = [](const VectorXd& x, VectorXd& values, MatrixXd& jacobian) {
    values = vec({x.squaredNorm(), x[0] * x[0] * x[0]});
    jacobian.row(0) = 2 * x;
    jacobian(1, 0) = 3 * x[0] * x[0];
  };
  const auto sparse = [&](const VectorXd& x, VectorXd& values,
                          Eigen::SparseMatrix<double>& jacobian) {
    MatrixXd full = MatrixXd::Zero(2, 2);
    dense(x, values, full);
    jacobian = full.sparseView();
  };
  Constraints<> region;
  region.nonlinear = {dense, vec({0.5, -0.216}), vec({1, inf})};
  if (GENERATE(false, true)) region.nonlinear.function = sparse;
  const auto result = ravine::minimize(f, nudge(vec({-2, -1})), region);
  CAPTURE(result.message());
  CHECK(result.converged());
  CHECK(result.value == near(-1.4, 1e-7));
  CHECK((result.multipliers.nonlinear - vec({0.625, -0.25 / 1.08})).norm() < 1e-5);
}

TEST_CASE("mistakes in the rows are named") {
  const auto solve = [](const ravine::LinearConstraints<>& rows) {
    return ravine::minimize(rosenbrock, vec({0, 0}), Constraints<>{.linear = rows});
  };
  const MatrixXd row = MatrixXd::Ones(1, 2);
  CHECK_REFUSED(solve({MatrixXd::Ones(1, 3), vec({0}), vec({1})}), "must have 2 columns, got 3");
  CHECK_REFUSED(solve({row, vec({0, 0}), vec({1})}), "linear.lower");
  CHECK_REFUSED(solve({row, vec({2}), vec({1})}), "[2, 1] in row 0");
  CHECK_REFUSED(solve({inf * row, vec({0}), vec({1})}), "must be finite");
  CHECK(solve({MatrixXd::Ones(2, 2), vec({0, 3}), vec({1, 4})}).status ==
        ravine::Status::infeasible);
}

}  // namespace row_tests
