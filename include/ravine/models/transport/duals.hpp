#pragma once

#include <ravine/models/transport/flows/quadratic_market.hpp>

// The duals as oracles to maximise, with one price for each depot. Every value is a lower bound on
// the cost, and the supergradient is what enters each depot less what leaves it. They ignore
// max_depots, the capacities and the opening costs.
namespace ravine::transport {

/// The sum of a_i min_k (c_ik + u_k) and b_j min_k (c_kj - u_k): concave, and not smooth. On the
/// side of a surplus or a shortage each minimum is capped at 0.
class LinearDual {
 public:
  explicit LinearDual(const Problem& problem) : market_(detail::market_of(problem)) {}

  double operator()(const Eigen::VectorXd& u, Eigen::VectorXd& g) const {
    Eigen::VectorXd all;
    const double value = market_(detail::with_spare(market_, u), all);
    g = all.head(u.size());
    return value;
  }

 private:
  detail::Market<> market_;
};

/// The dual of the quadratic problem, with the suppliers' and consumers' prices solved for: concave
/// and smooth.
class QuadraticDual {
 public:
  explicit QuadraticDual(const Problem& problem) : quadratic_(problem) {}

  double operator()(const Eigen::VectorXd& u, Eigen::VectorXd& g) const {
    detail::ColumnMatrix<> flows;
    Eigen::VectorXd levels;
    const double value =
        quadratic_.respond(detail::with_spare(quadratic_.market(), u), flows, levels);
    g = flows.topRows(u.size()) * quadratic_.market().sides;
    return value;
  }

 private:
  detail::QuadraticMarket<> quadratic_;
};

}  // namespace ravine::transport
