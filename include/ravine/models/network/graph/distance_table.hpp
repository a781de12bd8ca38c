#pragma once

#include <algorithm>
#include <concepts>
#include <ravine/core/compiled.hpp>
#include <ravine/core/indexed.hpp>
#include <ravine/models/network/problem.hpp>
#include <utility>

namespace ravine::detail::net {

/// The distances from the sources of all demands, by Bellman and Ford's method on eight sources at
/// once. It has hardly a branch to mispredict, and on a small graph is several times as fast as
/// Dijkstra's. Its distances are too long by about 1e-13, so no proof may rest on them.
template <Deferred B = Build>
class DistanceTable {
 public:
  explicit DistanceTable(const Problem& problem) : vertices_(problem.vertices) {
    if (vertices_ > 200 || problem.routing != network::Routing::any_path) return;
    order_ = breadth_first(problem, breadth_first(problem, 0).back());
    rank_.resize(order_.size());
    for (int i = 0; i < vertices_; ++i) rank_[order_[i]] = i;
    place_.resize(order_.size(), -1);
    for (const auto& demand : problem.demands) place_[demand.source] = 0;
    for (const int v : order_) {
      if (place_[v] == 0) {
        place_[v] = sources_.count();
        sources_.push_back(v);
      }
      first_.push_back(entries_.count());
      for (int a = 0; const auto& arc : problem.arcs) {
        if (arc.to == v) entries_.push_back({0, rank_[arc.from], a});
        ++a;
      }
    }
    first_.push_back(entries_.count());
    table_.resize(lanes, Index{vertices_} * ((sources_.count() + lanes - 1) / lanes));
  }

  /// False where Dijkstra's method is the better one.
  [[nodiscard]] bool pays() const { return sources_.count() >= 4; }

  /// An arc of infinite length is closed.
  void fill(const VectorOf<B>& lengths) {
    // Each arc must add to a distance despite rounding, or a way back could go in circles.
    const double tie =
        1e-150 + 2 * epsilon<double> * lengths.array().isFinite().select(lengths, 0).sum();
    for (Entry& entry : entries_) entry.length = lengths[entry.arc] + tie;
    table_.setConstant(1e300);  // not reached; it must be finite for sweep()
    for (const int source : sources_) table_(at(source, rank_[source])) = 0;
    for (Index start = 0; start < table_.cols(); start += vertices_) {
      for (bool forward = true; sweep(start, forward);) forward = !forward;
    }
  }

  /// To a vertex that can be reached.
  [[nodiscard]] double distance(int source, int vertex) const {
    return table_(at(source, rank_[vertex]));
  }

  /// The way to a vertex that can be reached.
  void trace(int source, int vertex, Path& path) const {
    path.clear();
    walk_back(source, vertex, [&](int arc) { path.push_back(arc); });
    std::reverse(path.begin(), path.end());
  }

  /// Visits the arcs of that way, the last first.
  template <std::invocable<int> Visit>
  void walk_back(int source, int vertex, Visit visit) const {
    const double* const distances = &table_(at(source, 0));
    for (Index v = rank_[vertex]; v != rank_[source];) {
      const Entry* entry = &entries_[first_[v]];
      while (distances[Index{entry->from} * lanes] + entry->length > distances[v * lanes]) ++entry;
      visit(entry->arc);
      v = entry->from;
    }
  }

 private:
  static constexpr int lanes = 8;

  struct Entry {
    double length = 0;
    int from = 0;  // a rank
    int arc = 0;
  };

  /// From one end of the graph to the other, an order in which one sweep goes far.
  static Indexed<int> breadth_first(const Problem& problem, int first) {
    Indexed<int> order;
    Indexed<char> seen(problem.vertices);
    const auto reach = [&](int v) {
      if (std::exchange(seen[v], 1) == 0) order.push_back(v);
    };
    reach(first);
    for (int i = 0; i < problem.vertices; ++i) {
      for (int v = 0; i == order.count(); ++v) reach(v);
      for (const auto& arc : problem.arcs) {
        if (arc.from == order[i]) reach(arc.to);
      }
    }
    return order;
  }

  [[nodiscard]] Index at(int source, int rank) const {
    const Index place = place_[source];
    return (place / lanes * vertices_ + rank) * lanes + place % lanes;
  }

  /// True if a distance fell.
  bool sweep(Index start, bool forward) {
    using Lanes = Later<B, Eigen::Array<double, lanes, 1>>;
    using Pair = Later<B, Eigen::Array2d>;
    double* const first = &table_(0, start);
    const auto column = [first](Index v) { return Lanes::Map(first + v * lanes); };
    Pair fall = Pair::Zero();
    for (int i = 0; i < vertices_; ++i) {
      const int v = forward ? i : vertices_ - 1 - i;
      Lanes best = column(v);
      const Entry* const end = entries_.data() + first_[v + 1];
      for (const Entry* entry = entries_.data() + first_[v]; entry != end; ++entry)
        best = best.min(column(entry->from) + entry->length);
      const Lanes change = column(v) - best;
      fall += (change.template head<2>() + change.template segment<2>(2)) +
              (change.template segment<2>(4) + change.template tail<2>());
      column(v) = best;
    }
    return fall.sum() > 0;
  }

  int vertices_;
  Indexed<int> order_;
  Indexed<int> rank_;  // of each vertex in that order, by which the table goes
  Indexed<int> sources_;
  Indexed<int> place_;  // of each vertex among the sources
  Indexed<int> first_;  // of the entries into each vertex
  Indexed<Entry> entries_;
  Later<B, Eigen::Array<double, lanes, Eigen::Dynamic, Eigen::ColMajor>> table_;
};

}  // namespace ravine::detail::net
