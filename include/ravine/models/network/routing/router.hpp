#pragma once

#include <algorithm>
#include <optional>
#include <ravine/core/compiled.hpp>
#include <ravine/core/stop.hpp>
#include <ravine/models/network/graph/distance_table.hpp>
#include <ravine/models/network/graph/metric.hpp>
#include <ravine/models/network/routing/mixer.hpp>
#include <utility>
#include <vector>

namespace ravine::detail::net {

/// Routes one case within given capacities, or proves that it cannot be done. The overloads of the
/// best mixture are the arc lengths, and the shortest paths under them join the mixture. When none
/// is shorter, those lengths are the proof.
template <Deferred B = Build>
class Router {
 public:
  explicit Router(const Problem& problem)
      : scenario_(problem), table_(problem), mixer_(scenario_.links().row) {}

  Scenario& scenario() { return scenario_; }
  DistanceTable<B>& table() { return table_; }

  /// Sends every demand along its shortest path. False if one has none.
  bool start(Mixture& mixture, const VectorOf<B>& lengths) {
    mixture = {.main = Indexed<Flow>(scenario_.volumes().size()),
               .detours = {},
               .tight = Indexed<char>(lengths.size()),
               .loads = {}};
    for (int k = 0; k < mixture.main.count(); ++k) mixture.main[k].demand = k;
    const double total = scenario_.measure(lengths, [&](int k, double distance) {
      if (std::isfinite(distance)) mixture.main[k].path = scenario_.path();
    });
    mixture.recount(scenario_);
    return std::isfinite(total);
  }

  /// The proof, if there is one. The mixture is a routing of all demands in any event.
  std::optional<Metric> route(Mixture& mixture, const VectorOf<B>& capacity,
                              const VectorOf<B>& weights, double noise, const Deadline& deadline) {
    mixer_.open(mixture, capacity, weights, noise);
    std::optional<Metric> proof;
    double before = infinity<double>;
    for (mixer_.settle(); !mixer_.fits(); take_offers(mixture)) {
      Metric metric = find_offers(mixture);
      const double overload = mixer_.overload();
      const bool stuck = offers_.empty() || deadline.passed() || !(overload < before);
      before = overload;
      // A proof that explains most of the overload is as good as the last one would be.
      const double enough = metric.lengths.dot(capacity) + (stuck ? 0 : 0.8 * overload);
      if (metric.need > enough && table_.pays()) metric = measured(scenario_, metric.lengths);
      if (metric.need > enough) proof = std::move(metric);
      if (proof || stuck) break;
    }
    mixture.recount(scenario_);
    return proof;
  }

 private:
  struct Offer {
    double gain;
    double saving;
    double distance;
    int demand;
    int first;  // in arcs_, unless the table has the path
    int end;
  };

  Metric find_offers(const Mixture& mixture) {
    const double noise = 1e-9 * mixer_.highest_toll();
    const auto tolls = mixer_.tolls().array();
    Metric metric{.lengths = (tolls > noise).select(tolls, 0)};
    const VectorOf<B>& lengths = scenario_.open_lengths(metric.lengths, 0);
    offers_.clear();
    best_saving_ = 0;
    arcs_.clear();
    const auto consider = [&](int k, double distance) {
      const Path& main = mixture.main[k].path;
      const double saving = length_of(main, lengths) - distance;
      if (!(saving > noise)) return;
      best_saving_ = std::max(best_saving_, saving);
      const int first = arcs_.count();
      if (!table_.pays()) {
        const Path& path = scenario_.path();
        arcs_.insert(arcs_.end(), path.begin(), path.end());
      }
      const double gain = saving * scenario_.volumes()[k] / static_cast<double>(main.size());
      offers_.push_back({gain, saving, distance, k, first, arcs_.count()});
    };
    if (!table_.pays()) {
      metric.need = scenario_.measure(metric.lengths, consider);
      return metric;
    }
    table_.fill(lengths);
    for (int k = 0; k < mixture.main.count(); ++k) {
      if (scenario_.volumes()[k] == 0) continue;
      const double distance = table_.distance(demand(k).source, demand(k).sink);
      metric.need += scenario_.volumes()[k] * distance;
      consider(k, distance);
    }
    return metric;
  }

  void take_offers(const Mixture& mixture) {
    // An offer that has lost most of its saving to the earlier ones would only be undone again.
    const double least = 0.15 * best_saving_;
    const double first_toll = mixer_.highest_toll();
    std::erase_if(offers_, [&](const Offer& offer) { return offer.saving < least; });
    std::sort(offers_.begin(), offers_.end(),
              [](const Offer& a, const Offer& b) { return a.gain > b.gain; });
    for (const Offer& offer : offers_) {
      const int k = offered_.demand = offer.demand;
      const double fall = mixer_.highest_toll() / first_toll;
      if (mixer_.toll_on(mixture.main[k].path) <= fall * (least + offer.distance)) continue;
      if (table_.pays()) {
        table_.trace(demand(k).source, demand(k).sink, offered_.path);
      } else {
        offered_.path.assign(arcs_.begin() + offer.first, arcs_.begin() + offer.end);
      }
      if (mixer_.offer(offered_, fall * least) && (!mixer_.settle(/*rough=*/true) || mixer_.fits()))
        return;
    }
    mixer_.settle();
  }

  [[nodiscard]] const network::Demand& demand(int k) const {
    return item(scenario_.problem().demands, k);
  }

  Scenario scenario_;
  DistanceTable<B> table_;
  Mixer<B> mixer_;
  double best_saving_ = 0;
  std::vector<Offer> offers_;
  Indexed<int> arcs_;  // of all offers, most of which are never taken
  Flow offered_;
};

}  // namespace ravine::detail::net
