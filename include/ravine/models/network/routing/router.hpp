#pragma once

#include <algorithm>
#include <optional>
#include <ravine/core/compiled.hpp>
#include <ravine/core/stop.hpp>
#include <ravine/models/network/graph/scenario.hpp>
#include <ravine/models/network/routing/mixer.hpp>
#include <utility>
#include <vector>

namespace ravine::detail::net {

/// Routes one case within given capacities, or proves that it cannot be done. The overloads of the
/// best mixture are the arc lengths, and the shortest paths under them join the mixture. When none
/// is shorter, those lengths are the proof.
template <Deferred = Build>
class Router {
 public:
  explicit Router(const Problem& problem) : scenario_(problem) {}

  Scenario& scenario() { return scenario_; }

  /// Sends every demand along its shortest path. False if one has none.
  bool start(Mixture& mixture, const Eigen::VectorXd& lengths) {
    mixture = {.main = Indexed<Flow>(scenario_.volumes().size()),
               .detours = {},
               .tight = Indexed<char>(lengths.size()),
               .loads = {}};
    for (int k = 0; k < mixture.main.count(); ++k) mixture.main[k].demand = k;
    const double total = scenario_.measure(lengths, [&](int k, double distance) {
      if (std::isfinite(distance)) mixture.main[k].path = scenario_.path();
    });
    mixture.recount(scenario_.volumes());
    return std::isfinite(total);
  }

  /// The proof, if there is one. The mixture is a routing of all demands in any event.
  std::optional<Metric> route(Mixture& mixture, const Eigen::VectorXd& capacity,
                              const Eigen::VectorXd& weights, double noise,
                              const Deadline& deadline) {
    mixer_.open(mixture, capacity, weights, noise);
    std::optional<Metric> proof;
    double before = infinity<double>;
    for (mixer_.settle(); !mixer_.fits(); take_offers()) {
      Metric metric = find_offers(mixture);
      const double lack = metric.need - metric.lengths.dot(capacity);
      const double overload = mixer_.overload();
      const bool stuck = offers_.empty() || deadline.passed() || !(overload < before);
      before = overload;
      // A proof that explains most of the overload is as good as the last one would be.
      if (lack > (stuck ? 0 : 0.8 * overload)) proof = std::move(metric);
      if (proof || stuck) break;
    }
    mixture.recount(scenario_.volumes());
    return proof;
  }

 private:
  struct Offer {
    double gain;
    int demand;
    int first;  // in arcs_
    int length;
  };

  Metric find_offers(const Mixture& mixture) {
    const double noise = 1e-9 * mixer_.highest_toll();
    const auto tolls = mixer_.tolls().head(mixture.loads.size()).array();
    Metric metric{.lengths = (tolls > noise).select(tolls, 0)};
    offers_.clear();
    best_saving_ = 0;
    arcs_.clear();
    metric.need = scenario_.measure(metric.lengths, [&](int k, double distance) {
      const Flow& main = mixture.main[k];
      const double saving = length_of(main.path, metric.lengths) - distance;
      if (!(saving > noise)) return;
      best_saving_ = std::max(best_saving_, saving);
      const Path& path = scenario_.path();
      const auto arcs_touched = static_cast<double>(path.size() + main.path.size());
      offers_.push_back({saving * scenario_.volumes()[k] / arcs_touched, k, arcs_.count(),
                         static_cast<int>(path.size())});
      arcs_.insert(arcs_.end(), path.begin(), path.end());
    });
    return metric;
  }

  void take_offers() {
    std::sort(offers_.begin(), offers_.end(), [](const Offer& a, const Offer& b) {
      return std::pair(a.gain, a.demand) > std::pair(b.gain, b.demand);
    });
    // An offer that has lost most of its saving to the earlier ones would only be undone again.
    const double share = 0.3 * best_saving_ / mixer_.highest_toll();
    Flow flow;
    for (const auto& [gain, demand, first, length] : offers_) {
      flow.demand = demand;
      flow.path.assign(arcs_.begin() + first, arcs_.begin() + first + length);
      if (mixer_.offer(flow, share * mixer_.highest_toll()) && (!mixer_.settle() || mixer_.fits()))
        return;
    }
  }

  Scenario scenario_;
  Mixer<> mixer_;
  double best_saving_ = 0;
  std::vector<Offer> offers_;
  Indexed<int> arcs_;  // of all offers, most of which are never taken
};

}  // namespace ravine::detail::net
