#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <ravine/core/format.hpp>
#include <ravine/core/indexed.hpp>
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
    for (const auto& [u, v] : edges) {
      if (std::min(u, v) < 0 || std::max(u, v) >= vertices) {
        throw std::invalid_argument(concat("an edge must join two of the ", vertices,
                                           " vertices, counted from 0, got (", u, ", ", v, ")"));
      }
    }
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
  /// Writing each end straight to its vertex's list would miss the cache every time. So the ends go
  /// to blocks of vertices first, with the vertex's place in its block as their high bits, and each
  /// block is then sorted in cache.
  void build(int vertices, const std::vector<std::pair<int, int>>& edges) {
    const auto width = [](std::int64_t x) {
      return static_cast<int>(std::bit_width(static_cast<std::uint64_t>(x)));
    };
    const int end_bits = width(vertices);
    const int place_bits = std::min(
        {31 - end_bits, end_bits, width(vertices * std::int64_t{8000} / (std::ssize(edges) + 1))});
    const int place_mask = (1 << place_bits) - 1;
    detail::Indexed<std::int64_t> next((vertices >> place_bits) + 2);
    for (const auto& [u, v] : edges) {
      next[(u >> place_bits) + 1] += u != v ? 1 : 0;
      next[(v >> place_bits) + 1] += u != v ? 1 : 0;
    }
    std::partial_sum(next.begin(), next.end(), next.begin());
    ends_.resize(static_cast<std::size_t>(next.back()));
    for (const auto& [u, v] : edges) {
      if (u == v) continue;
      ends_[next[u >> place_bits]++] = (u & place_mask) << end_bits | v;
      ends_[next[v >> place_bits]++] = (v & place_mask) << end_bits | u;
    }
    starts_.resize(static_cast<std::size_t>(vertices) + 1);
    std::vector<int> scratch;
    std::int64_t kept = 0;
    for (int block = 0; block + 1 < next.count(); ++block) {
      const std::span keys(ends_.data() + (block > 0 ? next[block - 1] : 0),
                           ends_.data() + next[block]);
      detail::radix_sort(keys, scratch, place_bits + end_bits, [](int key) { return key; });
      for (int last = -1; const int key : keys) {
        if (std::exchange(last, key) == key) continue;
        ++starts_[(block << place_bits) + (key >> end_bits) + 1];
        ends_[kept++] = key - (key >> end_bits << end_bits);
      }
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    ends_.resize(static_cast<std::size_t>(kept));
    if (ends_.size() < ends_.capacity() / 8 * 7) ends_.shrink_to_fit();
  }

  detail::Indexed<std::int64_t> starts_;
  detail::Indexed<int> ends_;
};

}  // namespace ravine
