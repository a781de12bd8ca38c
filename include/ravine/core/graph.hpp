#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <ravine/core/format.hpp>
#include <ravine/core/indexed.hpp>
#include <ravine/core/look_ahead.hpp>
#include <ravine/core/memory_limit.hpp>
#include <ravine/core/radix_sort.hpp>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

namespace ravine {

/// An undirected graph without loops or repeated edges, on the vertices 0 to n - 1. It takes 8
/// bytes for each vertex and 8 for each edge.
class Graph {
 public:
  Graph() = default;

  /// An edge may be given in either direction and any number of times. Loops are dropped.
  Graph(int vertices, const std::vector<std::pair<int, int>>& edges) {
    using detail::concat;
    if (vertices < 0) {
      throw std::invalid_argument(concat("vertices must not be negative, got ", vertices));
    }
    detail::require_memory(16.0 * vertices + 16.0 * static_cast<double>(edges.size()),
                           concat("a graph of ", vertices, " vertices"),
                           "number the vertices without gaps");
    build(vertices, edges);
  }

  [[nodiscard]] int vertex_count() const {
    return starts_.empty() ? 0 : static_cast<int>(starts_.size() - 1);
  }
  [[nodiscard]] std::int64_t edge_count() const { return std::ssize(ends_) / 2; }

  /// In increasing order. Like an index, the vertex is not checked.
  [[nodiscard]] std::span<const int> neighbours(int v) const {
    return {ends_.data() + starts_[v], ends_.data() + starts_[v + 1]};
  }
  [[nodiscard]] int degree(int v) const { return static_cast<int>(starts_[v + 1] - starts_[v]); }
  [[nodiscard]] bool adjacent(int u, int v) const {
    return std::binary_search(neighbours(u).begin(), neighbours(u).end(), v);
  }

  /// The graph of the pairs that are not edges here.
  [[nodiscard]] Graph complement() const {
    const int n = vertex_count();
    const std::int64_t entries = std::int64_t{n} * (n - 1) - 2 * edge_count();
    detail::require_memory(4 * static_cast<double>(entries),
                           detail::concat("the complement of a graph of ", n, " vertices"),
                           "take a part of the graph");
    Graph other;
    other.ends_.reserve(static_cast<std::size_t>(entries));
    other.starts_.push_back(0);
    for (int u = 0; u < n; ++u) {
      auto next = neighbours(u).begin();
      for (int v = 0; v < n; ++v) {
        if (next != neighbours(u).end() && *next == v) {
          ++next;
        } else if (v != u) {
          other.ends_.push_back(v);
        }
      }
      other.starts_.push_back(std::ssize(other.ends_));
    }
    return other;
  }

  friend bool operator==(const Graph& a, const Graph& b) {
    return a.vertex_count() == 0 ? b.vertex_count() == 0
                                 : a.starts_ == b.starts_ && a.ends_ == b.ends_;
  }

 private:
  [[noreturn]] static void refuse_edge(int vertices, int u, int v) {
    throw std::invalid_argument(detail::concat("an edge must join two of the ", vertices,
                                               " vertices, counted from 0, got (", u, ", ", v,
                                               ")"));
  }

  /// Writing each end straight to its vertex's list would miss the cache every time. So the ends go
  /// to blocks of vertices first, with the vertex's place in its block as their high bits, and each
  /// block is then sorted in cache.
  void build(int vertices, const std::vector<std::pair<int, int>>& edges) {
    const auto width = [](std::int64_t x) {
      return static_cast<int>(std::bit_width(static_cast<std::uint64_t>(x)));
    };
    const int end_bits = width(vertices);
    const int place_bits =
        std::min({31 - end_bits, end_bits, detail::radix_bits,
                  width(vertices * std::int64_t{8000} / (std::ssize(edges) + 1))});
    const int place_mask = (1 << place_bits) - 1;
    detail::Indexed<std::int64_t> next((vertices >> place_bits) + 2);
    for (const auto& edge : edges) {
      detail::look_ahead(&edge);
      const auto [u, v] = edge;
      if (std::min(u, v) < 0 || std::max(u, v) >= vertices) refuse_edge(vertices, u, v);
      if (u == v) continue;
      ++next[(u >> place_bits) + 1];
      ++next[(v >> place_bits) + 1];
    }
    std::partial_sum(next.begin(), next.end(), next.begin());
    ends_.resize(static_cast<std::size_t>(next.back()));
    const auto put = [&](int vertex, int neighbour) {
      int& slot = ends_[next[vertex >> place_bits]++];
      detail::look_ahead(&slot, 128);
      slot = (vertex & place_mask) << end_bits | neighbour;
    };
    for (const auto& edge : edges) {
      detail::look_ahead(&edge);
      const auto [u, v] = edge;
      if (u == v) continue;
      put(u, v);
      put(v, u);
    }
    sort_blocks(vertices, next, place_bits, end_bits);
  }

  void sort_blocks(int vertices, const detail::Indexed<std::int64_t>& next, int place_bits,
                   int end_bits) {
    const int end_mask = static_cast<int>((std::int64_t{1} << end_bits) - 1);
    starts_.resize(static_cast<std::size_t>(vertices) + 1);
    // From edges in order, each vertex gets its neighbours in order, and one pass is enough.
    bool in_order = true;
    const auto itself = [](int key) { return key; };
    std::vector<int> scratch;
    std::int64_t kept = 0;
    for (int block = 0; block + 1 < next.count(); ++block) {
      const std::span keys(ends_.data() + (block > 0 ? next[block - 1] : 0),
                           ends_.data() + next[block]);
      if (in_order) detail::radix_sort(keys, scratch, end_bits, end_bits + place_bits, itself);
      in_order = in_order && std::is_sorted(keys.begin(), keys.end());
      if (!in_order) detail::radix_sort(keys, scratch, 0, end_bits + place_bits, itself);
      std::int64_t* const stops = starts_.data() + (std::int64_t{block} << place_bits) + 1;
      for (int last = -1; const int key : keys) {
        if (std::exchange(last, key) == key) continue;
        ends_[kept++] = key & end_mask;
        stops[key >> end_bits] = kept;
      }
    }
    // A vertex without edges stops where the one before it does.
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin(),
                     [](auto a, auto b) { return std::max(a, b); });
    ends_.resize(static_cast<std::size_t>(kept));
    if (ends_.size() < ends_.capacity() / 8 * 7) ends_.shrink_to_fit();
  }

  detail::Indexed<std::int64_t> starts_;
  detail::Indexed<int> ends_;
};

}  // namespace ravine
