// The least-distance solver's answers are checked by the conditions that prove them.

#include <ravine/solvers/nonsmooth/least_distance.hpp>

#include "support/catch.hpp"
#include "support/functions.hpp"
#include "support/rounding.hpp"

namespace least_distance_tests {

using namespace support;
using Eigen::Index;
using ravine::detail::Distance;

struct Polyhedron {
  MatrixXd normals;
  VectorXd offsets;

  [[nodiscard]] std::optional<ravine::detail::UnitVector<double>> axis(Index j) const {
    Index row = 0;
    if (normals.col(j).cwiseAbs().maxCoeff(&row) < normals.col(j).lpNorm<1>()) return std::nullopt;
    return ravine::detail::UnitVector<double>{row, normals(row, j)};
  }
  void normal(Index j, double* out) const {
    Eigen::Map<VectorXd>(out, normals.rows()) = normals.col(j);
  }
  [[nodiscard]] double offset(Index j) const { return offsets[j]; }
  static double leeway(Index /*j*/) { return 1e-12; }
  void multiply(std::span<const Index> some, const double* y, double* out) const {
    for (const Index j : some)
      out[j] = normals.col(j).dot(Eigen::Map<const VectorXd>(y, normals.rows()));
  }
};

TEST_CASE("the nearest point of a polyhedron meets the KKT conditions, or Farkas's lemma holds") {
  FOR_ANY_ROUNDING(1);
  Random random(1);
  const ravine::detail::Deadline never(std::numeric_limits<double>::infinity());
  int empty = 0;
  for (int round = 0; round < 120; ++round) {
    const int n = random.integer(1, 20);
    const int count = random.integer(1, 4 * n);
    Polyhedron set{nudge.data(random.matrix(n, count)), {}};
    for (int j = 0; j < count * (round % 3) / 3; ++j)  // bounds, some of them on both sides
      set.normals.col(j) = random.normal() * VectorXd::Unit(n, random.integer(0, n - 1));
    if (round % 4 == 0) set.normals.col(count - 1) = set.normals.col(0);
    set.normals.colwise().normalize();
    ravine::detail::LeastDistance<double> nearest(n, count, count);
    for (int again = 0; again < 4; ++again) {  // each from the active set of the last
      set.offsets = random.vector(count).array() + 0.5;
      const VectorXd from = random.vector(n);
      const Distance outcome = nearest.solve(set, from.data(), 1e6, 10000, never);
      const Eigen::Map<const VectorXd> weights(nearest.weights().data(), count);
      CAPTURE(round, again);
      CHECK(weights.minCoeff() >= 0);
      if (outcome == Distance::beyond) {
        ++empty;
        CHECK(weights.dot(set.offsets) < -1e5 * (set.normals * weights).norm());
        continue;
      }
      REQUIRE(outcome == Distance::found);
      const VectorXd room = set.offsets - set.normals.transpose() * nearest.point();
      CHECK(room.minCoeff() > -1e-9);
      CHECK(std::abs(weights.dot(room)) < 1e-9 * (1 + weights.sum()));
      CHECK((from - nearest.point() - set.normals * weights).norm() < 1e-9 * (1 + weights.sum()));
    }
  }
  CHECK((empty > 30 && empty < 300));
}

TEST_CASE("a bound that met a nearly parallel cut far away leaves no error behind") {
  FOR_ANY_ROUNDING(1);
  Random random(2);
  const ravine::detail::Deadline never(std::numeric_limits<double>::infinity());
  constexpr int n = 6;
  for (int round = 0; round < 40; ++round) {
    Polyhedron set{nudge.data(random.matrix(n, 5)), VectorXd::Constant(5, -1)};
    set.normals.colwise().normalize();
    set.normals.col(0) = VectorXd::Unit(n, 0);
    set.normals.col(1) = 1e-13 * random.vector(n) - set.normals.col(0);
    ravine::detail::LeastDistance<double> nearest(n, 5, 5);
    set.offsets[0] = 1e3;
    REQUIRE(nearest.solve(set, nullptr, 1e6, 1000, never) == Distance::found);
    set.offsets[0] = 0;
    REQUIRE(nearest.solve(set, nullptr, 1e6, 1000, never) == Distance::beyond);
    set.offsets[0] = 1e3;
    REQUIRE(nearest.solve(set, nullptr, 1e6, 1000, never) == Distance::found);
    const VectorXd room = set.offsets - set.normals.transpose() * nearest.point();
    for (int j = 0; j < 5; ++j) CHECK((nearest.is_active(j) ? std::abs(room[j]) : -room[j]) < 1e-9);
  }
}

}  // namespace least_distance_tests
