#pragma once

#include <algorithm>
#include <optional>
#include <ravine/core/compiled.hpp>
#include <ravine/core/status.hpp>
#include <ravine/lp/linear_program.hpp>
#include <ravine/models/network/benders/objective.hpp>
#include <ravine/models/network/graph/metric.hpp>
#include <utility>
#include <vector>

namespace ravine::detail::net {

/// The sum of the terms in the added capacities is at least `need`, in every safe network.
struct Cut {
  std::vector<lp::Term> terms;
  double need = 0;
  /// The case that it came from.
  int origin = 0;

  [[nodiscard]] double slack(const Eigen::VectorXd& y) const {
    double sum = -need;
    for (const auto& [arc, coefficient] : terms) sum += coefficient * y[arc];
    return sum;
  }

  void add_to(Eigen::VectorXd& sum, double factor) const {
    for (const auto& [arc, coefficient] : terms) sum[arc] += factor * coefficient;
  }
};

/// A metric's coefficients on the links in the selected case.
inline Eigen::VectorXd coefficients_of(const Metric& metric, const Scenario& scenario) {
  return scenario.links().summed(metric.lengths.cwiseProduct(scenario.shares()));
}

/// Its inequality, divided by `scale`.
template <Deferred = Build>
Cut cut_from(const Metric& metric, const Scenario& scenario, double scale = 1) {
  const Eigen::VectorXd coefficients = coefficients_of(metric, scenario);
  Cut cut{.terms = {}, .need = metric.need / scale, .origin = scenario.index()};
  for (int a = 0; a < coefficients.size(); ++a) {
    if (coefficients[a] == 0) continue;
    cut.terms.push_back({a, coefficients[a] / scale});
    cut.need -= coefficients[a] / scale * scenario.links().all[a].existing;
  }
  return cut;
}

/// Every cut found. Those that have mattered lately are awake, and only they reach the master.
template <Deferred = Build>
class Pool {
 public:
  void add(Cut cut) {
    awake_.push_back(cuts_.count());
    cuts_.push_back(std::move(cut));
    idle_.push_back(0);
  }

  [[nodiscard]] const Cut& operator[](int id) const { return cuts_[id]; }
  [[nodiscard]] int count() const { return cuts_.count(); }
  [[nodiscard]] const Indexed<int>& awake() const { return awake_; }

  /// Wakes the cuts that y breaks by more than `margin`. False if there are none.
  bool wake(const Eigen::VectorXd& y, double margin) {
    const int before = awake_.count();
    for (int id = 0; id < cuts_.count(); ++id) {
      if (idle_[id] != asleep || cuts_[id].slack(y) >= -margin) continue;
      idle_[id] = 0;
      awake_.push_back(id);
    }
    return awake_.count() > before;
  }

  /// Puts the cuts to sleep that have had more slack than `margin` several times running.
  void age(const Eigen::VectorXd& y, double margin) {
    constexpr int patience = 8;
    std::erase_if(awake_, [&](int id) {
      idle_[id] = cuts_[id].slack(y) > margin ? idle_[id] + 1 : 0;
      if (idle_[id] == patience) idle_[id] = asleep;
      return idle_[id] == asleep;
    });
  }

  /// Raises y until it meets the awake cuts, as far as the limits allow. Each arc grows in
  /// proportion, so that one which is too dear to use stays unused.
  void lift(Eigen::VectorXd& y, const Box<>& limits) const {
    const auto part = [&](int arc) {
      return y[arc] < limits.upper[arc] ? y[arc] - limits.lower[arc] : 0;
    };
    for (const int id : awake_) {
      const double lack = -cuts_[id].slack(y);
      if (lack <= 0) continue;
      double rate = 0;
      for (const auto& [arc, coefficient] : cuts_[id].terms) rate += coefficient * part(arc);
      if (rate <= lack) continue;
      for (const auto& [arc, coefficient] : cuts_[id].terms)
        y[arc] = std::min(y[arc] + lack / rate * part(arc), limits.upper[arc]);
    }
  }

  /// Adds up the awake cuts: the coefficients into `sum`, and the need as the result.
  double combine(const Eigen::VectorXd& multipliers, Eigen::VectorXd& sum) const {
    double need = 0;
    for (int i = 0; i < awake_.count(); ++i) {
      if (!(multipliers[i] > 0)) continue;
      cuts_[awake_[i]].add_to(sum, multipliers[i]);
      need += multipliers[i] * cuts_[awake_[i]].need;
    }
    return need;
  }

 private:
  static constexpr int asleep = -1;

  Indexed<Cut> cuts_;
  Indexed<int> idle_;
  Indexed<int> awake_;
};

/// A master's best capacities under the awake cuts.
struct Proposal {
  Eigen::VectorXd y;
  /// The objective there: near a bound, but not proven.
  double value = 0;
  /// How far y may be from the master's true answer.
  double blur = 0;
  /// Set if the master cannot go on.
  std::optional<Status> ending = std::nullopt;
  /// False if the master knows more than the cuts.
  bool from_cuts = true;
};

}  // namespace ravine::detail::net
