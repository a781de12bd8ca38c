#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <ravine/core/format.hpp>
#include <ravine/core/indexed.hpp>
#include <ravine/core/memory_limit.hpp>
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
    starts_.resize(static_cast<std::size_t>(vertices) + 1);
    for (const auto& [u, v] : edges) {
      if (std::min(u, v) < 0 || std::max(u, v) >= vertices) {
        throw std::invalid_argument(concat("an edge must join two of the ", vertices,
                                           " vertices, counted from 0, got (", u, ", ", v, ")"));
      }
      starts_[u] += u != v ? 1 : 0;
      starts_[v] += u != v ? 1 : 0;
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    ends_.resize(static_cast<std::size_t>(starts_.back()));
    // Backwards, so that edges given in order need no sorting.
    std::for_each(edges.rbegin(), edges.rend(), [&](std::pair<int, int> edge) {
      if (edge.first == edge.second) return;
      ends_[--starts_[edge.first]] = edge.second;
      ends_[--starts_[edge.second]] = edge.first;
    });
    sort_and_merge();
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
  void sort_and_merge() {
    std::int64_t kept = 0;
    for (int v = 0; v < vertex_count(); ++v) {
      const auto first = ends_.begin() + starts_[v];
      const auto last = ends_.begin() + starts_[v + 1];
      if (!std::is_sorted(first, last)) std::sort(first, last);
      starts_[v] = kept;
      std::for_each(first, std::unique(first, last), [&](int u) { ends_[kept++] = u; });
    }
    starts_.back() = kept;
    ends_.resize(static_cast<std::size_t>(kept));
    ends_.shrink_to_fit();
  }

  detail::Indexed<std::int64_t> starts_;
  detail::Indexed<int> ends_;
};

}  // namespace ravine
