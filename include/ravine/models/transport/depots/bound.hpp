#pragma once

#include <algorithm>
#include <ravine/core/compiled.hpp>
#include <ravine/models/transport/depots/cover.hpp>
#include <ravine/models/transport/depots/worth.hpp>
#include <utility>
#include <vector>

namespace ravine::detail {

/// The depots that a node of the search has opened, and those still undecided.
struct DepotChoice {
  std::vector<Index> open;
  std::vector<Index> free;
};

/// The Lagrangian bound with every client's amount relaxed: the clients' payments, plus the worth
/// of the open depots and of the best free ones. Its maximum is at least the bound of the linear
/// relaxation with a link from each flow to its depot. The variables are the payments, price times
/// amount, which makes every entry of the supergradient a share.
template <Deferred B = Build>
class DepotBound {
 public:
  /// The bound at one point, with what it chose.
  struct Reading {
    double value = -infinity<double>;
    /// The value if the chosen depots need not hold all goods, and how many it chooses: the first.
    double loose_value = -infinity<double>;
    Index gaining = 0;
    std::vector<Index> chosen;  // of the free depots, the best first
    Eigen::VectorXd worths;     // exact for the chosen; for other free depots, lower bounds
  };

  DepotBound(const Market<B>& market, Index limit)
      : market_(&market),
        limit_(limit),
        worth_(market),
        depot_prices_(Eigen::VectorXd::Zero(market.depots())),
        flows_(market.depots()) {
    reading_.worths.setZero(market.depots());
  }

  double evaluate(const DepotChoice& choice, const Eigen::VectorXd& payments, Eigen::VectorXd& g) {
    prices_ = payments.cwiseQuotient(market_->amounts);
    // Less its own rounding, the value is a true bound however large the payments grow.
    reading_.value = payments.sum() - 64 * epsilon<double> * payments.lpNorm<1>();
    g.setZero(payments.size());
    need_ = market_->throughput - market_->noise;
    for (const Index k : choice.open) {
      refine(k);
      take(k, g);
    }
    const Index room = limit_ - std::ssize(choice.open);
    choose_gaining(choice.free, room, g);
    reading_.loose_value = reading_.value;
    reading_.gaining = std::ssize(reading_.chosen);
    if (need_ > 0 && reading_.gaining < room) choose_cover(room - reading_.gaining, g);
    g = 1 - g.array() / market_->amounts.array();
    return reading_.value;
  }

  /// Of the last evaluation.
  [[nodiscard]] const Reading& reading() const { return reading_; }
  [[nodiscard]] const Prices& depot_prices() const { return depot_prices_; }
  DepotWorth<B>& worth() { return worth_; }

 private:
  struct Entry {
    double worth;
    Index depot;
    bool exact;
  };

  /// Only a depot that its estimate puts among the best needs its exact worth.
  void choose_gaining(const std::vector<Index>& free, Index room, Eigen::VectorXd& served) {
    queue_.clear();
    for (const Index k : free) {
      reading_.worths[k] = worth_.estimate(k, depot_prices_, prices_);
      queue_.push_back({reading_.worths[k], k, false});
    }
    const auto later = [](const Entry& a, const Entry& b) { return a.worth > b.worth; };
    std::make_heap(queue_.begin(), queue_.end(), later);
    reading_.chosen.clear();
    while (std::ssize(reading_.chosen) < room && !queue_.empty() && queue_.front().worth <= 0) {
      std::pop_heap(queue_.begin(), queue_.end(), later);
      Entry& entry = queue_.back();
      if (entry.exact) {
        take(entry.depot, served);
        reading_.chosen.push_back(entry.depot);
        queue_.pop_back();
      } else {
        entry = {refine(entry.depot), entry.depot, true};
        std::push_heap(queue_.begin(), queue_.end(), later);
      }
    }
  }

  /// Adds the cheapest of the other depots that make room for all goods.
  void choose_cover(Index room, Eigen::VectorXd& served) {
    items_.clear();
    for (const auto& [worth, k, exact] : queue_)
      items_.push_back({exact ? worth : std::max(worth, refine(k)), market_->capacity[k], k});
    if (!cover_.solve(items_, need_) || std::ssize(cover_.best()) > room) return;
    for (const Index k : cover_.best()) {
      take(k, served);
      reading_.chosen.push_back(k);
    }
  }

  double refine(Index k) {
    return reading_.worths[k] = worth_.exact(k, depot_prices_, prices_, flows_[k]);
  }

  void take(Index k, Eigen::VectorXd& served) {
    reading_.value += reading_.worths[k];
    if (k < market_->real_depots()) need_ -= market_->capacity[k];
    for (const auto& [client, flow] : flows_[k]) served[client] += flow;
  }

  const Market<B>* market_;
  Index limit_;
  DepotWorth<B> worth_;
  Prices depot_prices_;
  Eigen::VectorXd prices_;
  Indexed<typename DepotWorth<B>::Flows> flows_;
  std::vector<Entry> queue_;
  std::vector<Cover::Item> items_;
  Cover cover_;
  Reading reading_;
  double need_ = 0;  // the capacity that the depots taken still lack
};

}  // namespace ravine::detail
