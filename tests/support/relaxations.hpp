#pragma once

#include <Eigen/SparseCore>
#include <ravine/lp/linear_program.hpp>
#include <ravine/models/lagrangian/problem.hpp>
#include <string>
#include <vector>

#include "support/functions.hpp"

// Linear programs whose rows are relaxed, with a subproblem that can be solved by inspection.
namespace support {

/// Minimise cost.y with matrix y - sides <= 0 or = 0. y is in [0, 1], and comes in groups.
struct Relaxation {
  enum class Group {
    free,      ///< no more rules
    one_of,    ///< its entries sum to 1
    facility,  ///< none exceeds the first
  };

  double operator()(const VectorXd& prices, VectorXd& y, VectorXd& a) const {
    const VectorXd reduced = cost + matrix.transpose() * prices;
    y = (reduced.array() < 0).cast<double>();
    for (Eigen::Index first = 0; group != Group::free && first < y.size(); first += width) {
      auto part = y.segment(first, width);
      Eigen::Index best = 0;
      if (group == Group::one_of) reduced.segment(first, width).minCoeff(&best);
      if (group == Group::one_of) part.setZero();
      part[best] = 1;
      if (group == Group::facility && part.dot(reduced.segment(first, width)) >= 0) part.setZero();
    }
    a = -sides;
    for (Eigen::Index j = 0; j < y.size(); ++j) {
      if (y[j] != 0) a += matrix.col(j);
    }
    return cost.dot(y);
  }

  /// The whole problem, for an independent solver.
  [[nodiscard]] ravine::lp::LinearProgram program() const {
    ravine::lp::LinearProgram whole;
    for (Eigen::Index i = 0; i < sides.size(); ++i) {
      whole.constraints.push_back(
          {.lower = i < rows.inequalities ? -ravine::lp::infinity : sides[i], .upper = sides[i]});
    }
    for (int j = 0; j < cost.size(); ++j) {
      whole.add({.cost = cost[j], .upper = 1});
      for (Eigen::SparseMatrix<double>::InnerIterator it(matrix, j); it; ++it)
        whole.constraints[static_cast<std::size_t>(it.row())].terms.push_back({j, it.value()});
      if (group == Group::one_of && j % width == 0)
        whole.constraints.push_back({.lower = 1, .upper = 1});
      if (group == Group::one_of) whole.constraints.back().terms.push_back({j, 1});
      if (group == Group::facility && j % width > 0)
        whole.constraints.push_back({.terms = {{j, 1}, {j - j % width, -1}}, .upper = 0});
    }
    return whole;
  }

  std::string name;
  ravine::lagrangian::Problem rows;
  Eigen::SparseMatrix<double> matrix;
  VectorXd sides;
  VectorXd cost;
  Group group = Group::free;
  int width = 1;
};

inline Relaxation with_room(const std::string& name, ravine::lagrangian::Problem rows, int columns,
                            int entries) {
  const Eigen::Index count = rows.inequalities + rows.equalities;
  Relaxation made{name, rows, {count, columns}, VectorXd(count), VectorXd(columns)};
  made.matrix.reserve(Eigen::VectorXi::Constant(columns, entries));
  return made;
}

inline Relaxation set_covering(int rows, Random& random) {
  Relaxation made = with_room("covering", {.inequalities = rows}, 5 * rows, 6);
  made.sides.setConstant(-1);
  for (int j = 0; j < 5 * rows; ++j) {
    made.cost[j] = random.integer(1, 100);
    for (int k = 0; k < 6; ++k)
      made.matrix.coeffRef(k == 0 ? j % rows : random.integer(0, rows - 1), j) = -1;
  }
  made.matrix.makeCompressed();
  return made;
}

/// Changes the costs and sides of a covering so that chosen prices and a chosen y satisfy the
/// optimality conditions. Returns the optimum, which that proves.
inline double plant_optimum(Relaxation& made, Random& random) {
  VectorXd prices(made.sides.size());
  for (double& price : prices) price = random.uniform() < 0.7 ? random.uniform(0.2, 5) : 0;
  made.cost = -(made.matrix.transpose() * prices);
  VectorXd y = VectorXd::Zero(made.cost.size());
  for (Eigen::Index j = 0; j < y.size(); ++j) {
    (random.uniform() < 0.15 ? y[j] : made.cost[j]) += random.uniform(0.01, 1);
    if (y[j] == 0) made.cost[j] += random.uniform(0, 3) * random.uniform(0, 3);
  }
  made.sides = made.matrix * y;
  for (Eigen::Index i = 0; i < prices.size(); ++i)
    made.sides[i] += prices[i] > 0 ? 0 : random.uniform(0, 0.3);
  return made.cost.dot(y);
}

/// Each job goes to one of five agents that can do it, and the agents' capacities are relaxed.
inline Relaxation generalised_assignment(int agents, Random& random) {
  Relaxation made = with_room("assignment", {.inequalities = agents}, 25 * agents, 1);
  made.group = Relaxation::Group::one_of;
  made.width = 5;
  made.sides.setZero();
  for (int j = 0; j < 25 * agents; ++j) {
    const int agent = j % 5 == 0 ? j / 5 % agents : random.integer(0, agents - 1);
    const double load = random.integer(5, 25);
    made.matrix.coeffRef(agent, j) = load / 25;
    made.cost[j] = 50 - load + random.integer(0, 20);
    if (j % 5 == 0) made.sides[agent] += load / 25;  // so that the first choices fit
  }
  made.matrix.makeCompressed();
  return made;
}

/// Each site can serve 20 customers, and that each customer is served once is relaxed.
inline Relaxation facility_location(int customers, Random& random) {
  const int sites = customers / 2;
  Relaxation made = with_room("location", {.equalities = customers}, 21 * sites, 1);
  made.group = Relaxation::Group::facility;
  made.width = 21;
  made.sides.setOnes();
  for (int j = 0; j < 21 * sites; ++j) {
    made.cost[j] = j % 21 == 0 ? random.integer(100, 300) : random.integer(1, 100);
    if (j % 21 == 0) continue;
    made.matrix.coeffRef(
        j % 21 <= 3 ? (j / 21 * 2 + j % 21) % customers : random.integer(0, customers - 1), j) = 1;
  }
  made.matrix.makeCompressed();
  return made;
}

inline std::vector<Relaxation> relaxations(int rows, std::uint64_t seed) {
  Random random(seed);
  return {set_covering(rows, random), generalised_assignment(rows, random),
          facility_location(rows, random)};
}

}  // namespace support
