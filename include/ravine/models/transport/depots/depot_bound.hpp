#pragma once

#include <algorithm>
#include <functional>
#include <ravine/core/compiled.hpp>
#include <ravine/models/transport/depots/depot_worth.hpp>
#include <utility>
#include <vector>

namespace ravine::detail {

/// The depots that a node of the search has opened, and those still undecided.
struct DepotChoice {
  std::vector<Index> open;
  std::vector<Index> free;
};

/// The Lagrangian bound with every client's amount relaxed: the clients' payments, plus the worth
/// of the open depots and of the best free ones. Its maximum is the bound of the linear relaxation
/// with a link from each flow to its depot. The variables are the payments, price times amount,
/// which makes every entry of the supergradient a share.
template <Deferred B = Build>
class DepotBound {
 public:
  /// The bound at one point, with what it chose.
  struct Reading {
    double value = -infinity<double>;
    std::vector<Index> chosen;  // of the free depots, the best first
    Eigen::VectorXd worths;     // exact for the chosen; for other free depots, lower bounds
  };

  DepotBound(const Market<B>& market, Index limit)
      : market_(&market),
        limit_(limit),
        worth_(market),
        depot_prices_(Eigen::VectorXd::Zero(market.depots())),
        flows_(static_cast<std::size_t>(market.depots())) {
    reading_.worths.setZero(market.depots());
  }

  double evaluate(const DepotChoice& choice, const Eigen::VectorXd& payments, Eigen::VectorXd& g) {
    prices_ = payments.cwiseQuotient(market_->amounts);
    reading_.value = payments.sum();
    g.setZero(payments.size());
    for (const Index k : choice.open) {
      refine(k);
      take(k, g);
    }
    // Only a depot that its estimate puts among the best needs the sorting of an exact worth.
    queue_.clear();
    for (const Index k : choice.free) {
      reading_.worths[k] = worth_.estimate(k, depot_prices_[k], prices_);
      queue_.push_back({reading_.worths[k], k, false});
    }
    const auto later = [](const Entry& a, const Entry& b) { return a.worth > b.worth; };
    std::make_heap(queue_.begin(), queue_.end(), later);
    reading_.chosen.clear();
    while (std::ssize(reading_.chosen) + std::ssize(choice.open) < limit_ && !queue_.empty()) {
      std::pop_heap(queue_.begin(), queue_.end(), later);
      Entry& entry = queue_.back();
      if (entry.exact) {
        take(entry.depot, g);
        reading_.chosen.push_back(entry.depot);
        queue_.pop_back();
      } else {
        entry = {refine(entry.depot), entry.depot, true};
        std::push_heap(queue_.begin(), queue_.end(), later);
      }
    }
    // Less its own rounding, the value is a true bound however large the payments grow.
    reading_.value -= 64 * epsilon<double> * payments.lpNorm<1>();
    g = 1 - g.array() / market_->amounts.array();
    return reading_.value;
  }

  /// Of the last evaluation.
  [[nodiscard]] const Reading& reading() const { return reading_; }
  [[nodiscard]] const Eigen::VectorXd& depot_prices() const { return depot_prices_; }
  DepotWorth<B>& worth() { return worth_; }

 private:
  struct Entry {
    double worth;
    Index depot;
    bool exact;
  };

  double refine(Index k) {
    return reading_.worths[k] =
               worth_.exact(k, depot_prices_[k], prices_, flows_[static_cast<std::size_t>(k)]);
  }

  void take(Index k, Eigen::VectorXd& served) {
    reading_.value += reading_.worths[k];
    for (const auto& [client, flow] : flows_[static_cast<std::size_t>(k)]) served[client] += flow;
  }

  const Market<B>* market_;
  Index limit_;
  DepotWorth<B> worth_;
  Eigen::VectorXd depot_prices_;
  Eigen::VectorXd prices_;
  std::vector<std::vector<std::pair<Index, double>>> flows_;
  std::vector<Entry> queue_;
  Reading reading_;
};

}  // namespace ravine::detail
