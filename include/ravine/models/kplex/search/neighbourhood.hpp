#pragma once

#include <algorithm>
#include <cstdint>
#include <ravine/models/kplex/search/peeling.hpp>
#include <ravine/models/kplex/search/query.hpp>
#include <utility>
#include <vector>

namespace ravine::detail::plex {

/// The earlier vertices that can share a k-plex with a root, where the k-plex is so large that any
/// two members are at most two edges apart.
class Neighbourhood {
 public:
  Neighbourhood(const Core& core, Effort& effort)
      : core_(&core), effort_(&effort), place_(core.size(), -1), links_(core.size()) {}

  /// Gathers the vertices, the root last. False if they are too few.
  bool gather(int root, const Query& query) {
    vertices_.assign(core_->earlier(root).begin(), core_->earlier(root).end());
    keep_core(query.common() - 2);
    if (std::ssize(vertices_) < query.degree()) return false;
    if (query.k > 1) add_second_ring(root, query.common());
    vertices_.push_back(root);
    if (query.k > 1) keep_core(query.degree());
    return std::ssize(vertices_) >= query.size && vertices_.back() == root;
  }

  /// A k-plex among the root and its earlier neighbours, if peeling finds one of the size.
  std::vector<int> greedy(int root, const Query& query) {
    vertices_.assign(core_->earlier(root).begin(), core_->earlier(root).end());
    if (std::ssize(vertices_) + 1 >= query.size) keep_core(query.degree() - 1);
    vertices_.push_back(root);
    if (std::ssize(vertices_) < query.size) return {};
    Peeling peeling = peel(matrix());
    peeling.order.resize(static_cast<std::size_t>(peeling.plex_size(query.k)));
    return named(peeling.order);
  }

  [[nodiscard]] int size() const { return static_cast<int>(vertices_.size()); }
  /// About how many edges join the vertices.
  [[nodiscard]] std::int64_t edges() const { return std::ssize(edges_); }

  /// Puts the densest part first, where the bounds of the searches work best, and the root last.
  BitMatrix ordered_matrix() {
    Peeling peeling = peel(matrix());
    std::erase(peeling.order, size() - 1);
    peeling.order.push_back(size() - 1);
    static_cast<std::vector<int>&>(vertices_) = named(peeling.order);
    return matrix();
  }

  /// From places here to the core's numbers.
  [[nodiscard]] std::vector<int> named(std::vector<int> places) const {
    for (int& v : places) v = vertices_[v];
    return places;
  }

 private:
  void number() {
    for (int i = 0; i < size(); ++i) place_[vertices_[i]] = i;
  }
  void forget() {
    for (const int v : vertices_) place_[v] = -1;
  }

  /// Of the edges that keep_core listed, and the root's.
  BitMatrix matrix() {
    BitMatrix rows(size(), BitSet<0>(size()));
    number();
    const auto join = [&](int u, int v) {
      if (u < 0 || v < 0) return;
      rows[u].add(v);
      rows[v].add(u);
    };
    for (const auto& [u, v] : edges_) join(place_[u], place_[v]);
    for (const int u : core_->earlier(vertices_.back())) join(place_[u], size() - 1);
    forget();
    effort_->work(4 * edges() + std::int64_t{size()} * size() / 16);
    return rows;
  }

  /// Lists the edges, and drops vertices until each has this many neighbours.
  void keep_core(int degree) {
    number();
    edges_.clear();
    for (const int v : vertices_) {
      effort_->work(std::ssize(core_->earlier(v)));
      for (const int u : core_->earlier(v)) {
        if (place_[u] >= 0) edges_.emplace_back(u, v);
      }
    }
    forget();
    // A few sweeps over the edges drop nearly all that can be, and the searches drop the rest.
    for (int dropped = size(); 16 * dropped > size();) {
      for (const auto& [u, v] : edges_) {
        ++links_[u];
        ++links_[v];
      }
      const auto weak = [&](int v) { return links_[v] < degree; };
      std::erase_if(edges_, [&](auto edge) { return weak(edge.first) || weak(edge.second); });
      dropped = static_cast<int>(
          std::erase_if(vertices_, [&](int v) { return std::exchange(links_[v], 0) < degree; }));
    }
  }

  /// Adds the root's non-neighbours that have enough neighbours among the vertices so far.
  void add_second_ring(int root, int common) {
    touched_.clear();
    for (const int v : vertices_) {
      const auto around = core_->neighbours(v, root - 1);
      effort_->work(std::ssize(around));
      for (const int u : around) {
        if (links_[u]++ == 0) touched_.push_back(u);
      }
    }
    for (const int v : core_->earlier(root)) links_[v] = 0;
    for (const int v : touched_) {
      if (std::exchange(links_[v], 0) >= common) vertices_.push_back(v);
    }
  }

  const Core* core_;
  Effort* effort_;
  List<int> vertices_;
  std::vector<std::pair<int, int>> edges_;
  std::vector<int> touched_;
  List<int> place_;  // -1 between calls
  List<int> links_;  // 0 between calls
};

}  // namespace ravine::detail::plex
