#pragma once

#include <cmath>
#include <random>
#include <ravine/models/transport/problem.hpp>

namespace support {

/// Random places on a square of side 1000, with the rounded distances as costs. `sized` depots also
/// get capacities, of a tenth to three tenths of all goods, and opening costs.
inline ravine::transport::Problem generated_transport(int m, int l, int n, bool sized = false,
                                                      unsigned seed = 1) {
  std::minstd_rand engine(seed);
  const auto places = [&](int count) {
    Eigen::MatrixXd points(2, count);
    for (double& x : points.reshaped()) x = static_cast<double>(engine() % 1000);
    return points;
  };
  const auto distances = [](const Eigen::MatrixXd& from, const Eigen::MatrixXd& to) {
    Eigen::MatrixXd costs(from.cols(), to.cols());
    for (Eigen::Index k = 0; k < costs.size(); ++k) {
      costs(k) = std::round((from.col(k % costs.rows()) - to.col(k / costs.rows())).norm());
    }
    return costs;
  };
  const Eigen::MatrixXd suppliers = places(m);
  const Eigen::MatrixXd depots = places(l);
  const Eigen::MatrixXd consumers = places(n);
  ravine::transport::Problem problem{.demand = Eigen::VectorXd(n),
                                     .inbound_cost = distances(suppliers, depots),
                                     .outbound_cost = distances(depots, consumers)};
  for (double& b : problem.demand) b = static_cast<double>(1 + engine() % 100);
  const double total = problem.demand.sum();
  problem.supply.setConstant(m, std::floor(total / m));
  problem.supply.head(static_cast<Eigen::Index>(total) % m).array() += 1;
  if (!sized) return problem;
  const auto draw = [&](double least, double range) {
    Eigen::VectorXd values(l);
    for (double& x : values)
      x = least + static_cast<double>(engine() % static_cast<unsigned>(range));
    return values;
  };
  problem.depot_capacity = draw(std::floor(total / 10), total / 5);
  problem.opening_cost = draw(50'000, 100'000);
  return problem;
}

}  // namespace support
