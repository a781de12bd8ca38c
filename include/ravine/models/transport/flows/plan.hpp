#pragma once

#include <ravine/core/types.hpp>
#include <utility>
#include <vector>

namespace ravine::detail {

/// At depot k a supplier pays depots[k] + rents[k] for a unit, and a consumer gets depots[k].
struct Prices {
  Eigen::VectorXd depots;
  Eigen::VectorXd rents;  // the multipliers of the capacities

  Prices() = default;
  explicit Prices(Eigen::VectorXd u)
      : depots(std::move(u)), rents(Eigen::VectorXd::Zero(depots.size())) {}

  [[nodiscard]] Prices at(const std::vector<Index>& some) const {
    Prices part(depots(some));
    part.rents = rents(some);
    return part;
  }
};

/// Flows of a market, in which every client has sent its whole amount.
struct Plan {
  ColumnMatrix<> flows;  // depots x clients
  Prices prices;
  double cost = infinity<double>;
  bool optimal = false;
  double dearest = 0;  // the largest size of a cost that it pays
};

/// Clients whose amounts cannot be matched, even with these depots full.
struct Bottleneck {
  std::vector<Index> clients;
  std::vector<Index> depots;
};

}  // namespace ravine::detail
