#pragma once

#include <algorithm>
#include <iterator>
#include <ravine/core/compiled.hpp>
#include <ravine/models/network/graph/scenario.hpp>
#include <ravine/models/network/result.hpp>
#include <vector>

namespace ravine::detail::net {

using network::Flow;

/// A routing of one case. Each demand has a main flow, and a few have detours beside it.
struct Mixture {
  Indexed<Flow> main;
  Indexed<Flow> detours;
  /// The arcs that are full or overloaded. There are at least as many as detours.
  Indexed<char> tight;
  Eigen::VectorXd loads;

  /// Makes each demand's flows add up to its volume again, and sums the loads afresh.
  void recount(const Scenario& scenario) {
    loads.setZero(tight.count());
    for (Flow& flow : main) flow.amount = scenario.volumes()[flow.demand];
    for (Flow& flow : detours) {
      flow.amount = std::clamp(flow.amount, 0.0, main[flow.demand].amount);
      main[flow.demand].amount -= flow.amount;
      scenario.add_along(flow.path, flow.amount, loads);
    }
    for (const Flow& flow : main) scenario.add_along(flow.path, flow.amount, loads);
  }

  /// The flows that carry something, by demand.
  template <Deferred = Build>
  [[nodiscard]] std::vector<Flow> flows() const {
    std::vector<Flow> all;
    all.reserve(main.size() + detours.size());
    for (const auto* list : {&main, &detours}) {
      std::copy_if(list->begin(), list->end(), std::back_inserter(all),
                   [](const Flow& flow) { return flow.amount > 0; });
    }
    std::stable_sort(all.begin(), all.end(),
                     [](const Flow& a, const Flow& b) { return a.demand < b.demand; });
    return all;
  }
};

}  // namespace ravine::detail::net
