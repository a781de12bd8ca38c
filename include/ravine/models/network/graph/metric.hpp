#pragma once

#include <ravine/models/network/graph/scenario.hpp>

namespace ravine::detail::net {

/// Arc lengths u >= 0, and the sum of volume times distance under them. Any routing has
/// u . loads >= need, so capacities with u . capacity < need cannot carry the demands.
struct Metric {
  Eigen::VectorXd lengths;
  double need = 0;
};

inline Metric measured(Scenario& scenario, const Eigen::VectorXd& lengths) {
  return {lengths, scenario.measure(lengths, [](int /*demand*/, double /*distance*/) {})};
}

}  // namespace ravine::detail::net
