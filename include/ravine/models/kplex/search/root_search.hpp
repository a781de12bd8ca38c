#pragma once

#include <algorithm>
#include <cstdint>
#include <ravine/core/compiled.hpp>
#include <ravine/models/kplex/search/clique_search.hpp>
#include <ravine/models/kplex/search/neighbourhood.hpp>
#include <ravine/models/kplex/search/plex_search.hpp>
#include <ravine/models/kplex/search/sparse_search.hpp>
#include <vector>

namespace ravine::detail::plex {

/// Finds the k-plexes of a core by their last vertex, the root, with the search that suits each.
template <Deferred = Build>
class RootSearch {
 public:
  RootSearch(const Core& core, Effort& effort)
      : core_(&core), effort_(&effort), around_(core, effort), sparse_(core), colour_(core.size()) {
    std::int64_t edges = 0;
    List<int> taken(core.size() + 1, -1);
    int dense = 0;
    for (int v = 0; v < core.size(); ++v) {
      edges += std::ssize(core.earlier(v));
      if (suits_matrix(v + 1, edges, 256)) dense = v + 1;
      for (const int u : core.earlier(v)) taken[colour_[u]] = v;
      while (taken[colour_[v]] == v) ++colour_[v];
      if (colour_[v] == std::ssize(tally_)) tally_.push_back(0);
    }
    top_ = core.matrix(dense);
  }

  /// The densest part of the core.
  [[nodiscard]] const BitMatrix& top() const { return top_; }
  Neighbourhood& around() { return around_; }

  /// No k-plex with this root is larger, since it has at most k vertices of one colour.
  int bound(int root, int k) {
    int most = std::min(k, root + 1 - static_cast<int>(core_->earlier(root).size()));
    for (const int u : core_->earlier(root)) most += tally_[colour_[u]]++ < k ? 1 : 0;
    for (const int u : core_->earlier(root)) tally_[colour_[u]] = 0;
    return most;
  }

  /// The sink gets the core's numbers. False if it or the budget ended the search.
  bool run(int root, const Query& query, Sink sink) {
    if (!effort_->work(1 + std::ssize(core_->earlier(root)))) return false;
    if (bound(root, query.k) < query.size) return true;
    const bool connected = query.common() > 0;
    if (root < std::ssize(top_) && (!connected || (query.k == 1 && root < 256)))
      return on_matrix(top_, root, query, sink);
    if (!connected) return sparse_.run(root, query, *effort_, sink);
    if (!around_.gather(root, query)) return true;
    if (!suits_matrix(around_.size(), around_.edges(), 4096))
      return sparse_.run(root, query, *effort_, sink);
    const auto rename = [&](const std::vector<int>& places) { return sink(around_.named(places)); };
    return on_matrix(around_.ordered_matrix(), around_.size() - 1, query, Sink(rename));
  }

 private:
  /// If it is small, or takes no more room than the lists do.
  static bool suits_matrix(std::int64_t vertices, std::int64_t edges, int always) {
    return vertices <= always || vertices * vertices <= 64 * edges;
  }

  bool on_matrix(const BitMatrix& matrix, int root, const Query& query, Sink sink) {
    return with_width(root + 1, [&]<std::size_t Words>() {
      if (query.k > 1) return PlexSearch<Words>(matrix, root, query).run(*effort_, sink);
      return CliqueSearch<Words>(rows_up_to<Words>(matrix, root), query.size)
          .run(root, query.size, *effort_, sink);
    });
  }

  const Core* core_;
  Effort* effort_;
  Neighbourhood around_;
  SparseSearch sparse_;
  BitMatrix top_;
  List<int> colour_;
  List<int> tally_;  // by colour; 0 between calls
};

}  // namespace ravine::detail::plex
