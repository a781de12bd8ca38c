#pragma once

#include <ravine/models/transport/flows/quadratic_market.hpp>

// The members of the two duals, which as plain classes would compile them in every file.
namespace ravine::detail {

template <Deferred B = Build>
class LinearOracle {
 public:
  explicit LinearOracle(const transport::Problem& problem) : market_(market_of(problem)) {}

  double operator()(const Eigen::VectorXd& u, Eigen::VectorXd& g) const {
    VectorOf<B> all;
    const double value = market_(with_spare(market_, u), all);
    g = all.head(u.size());
    return value;
  }

 private:
  Market<B> market_;
};

template <Deferred B = Build>
class QuadraticOracle {
 public:
  explicit QuadraticOracle(const transport::Problem& problem) : quadratic_(problem) {}

  double operator()(const Eigen::VectorXd& u, Eigen::VectorXd& g) const {
    MatrixOf<B> flows;
    VectorOf<B> levels;
    const double value = quadratic_.respond(with_spare(quadratic_.market(), u), flows, levels);
    g = flows.topRows(u.size()) * quadratic_.market().sides;
    return value;
  }

 private:
  QuadraticMarket<B> quadratic_;
};

}  // namespace ravine::detail

// The duals as oracles to maximise, with one price for each depot. Every value is a lower bound on
// the cost, and the supergradient is what enters each depot less what leaves it. They ignore
// max_depots, the capacities and the opening costs.
namespace ravine::transport {

/// The sum of a_i min_k (c_ik + u_k) and b_j min_k (c_kj - u_k): concave, and not smooth. On the
/// side of a surplus or a shortage each minimum is capped at 0.
class LinearDual : public detail::LinearOracle<> {
 public:
  using LinearOracle::LinearOracle;
};

/// The dual of the quadratic problem, with the suppliers' and consumers' prices solved for: concave
/// and smooth.
class QuadraticDual : public detail::QuadraticOracle<> {
 public:
  using QuadraticOracle::QuadraticOracle;
};

}  // namespace ravine::transport
