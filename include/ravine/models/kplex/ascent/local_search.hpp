#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <random>
#include <ravine/core/compiled.hpp>
#include <ravine/models/kplex/search/query.hpp>
#include <vector>

namespace ravine::detail::plex {

/// A tabu search for large k-plexes. A move brings in the vertex that displaces the fewest members.
/// It proves nothing, but the exact search is far quicker once it knows the optimum.
template <Deferred = Build>
class LocalSearch {
 public:
  LocalSearch(const BitMatrix& matrix, int k)
      : matrix_(&matrix),
        n_(static_cast<int>(matrix.size())),
        k_(k),
        links_(n_),
        free_at_(n_),
        full_(n_) {}

  /// Goes on for about this many steps.
  void run(std::int64_t steps, Effort& effort) {
    for (const std::int64_t end = effort.steps() + steps; effort.steps() < end;) {
      if (!effort.work(4 * (n_ + 2 * std::ssize(members_)))) return;
      ++moves_;
      // Now and then a vertex at random, which throws the search out of its valley.
      const int v = below(10 * size() + 20) == 0 ? below(n_) : choose();
      if (v < 0 || free_at_[v] == member) continue;
      change(v, 1);
      repair(v);
      if (members_.size() > best_.size()) best_ = members_;
    }
  }

  [[nodiscard]] const std::vector<int>& best() const { return best_; }

 private:
  static constexpr std::int64_t member = std::numeric_limits<std::int64_t>::max();

  [[nodiscard]] int size() const { return static_cast<int>(members_.size()); }
  int below(int limit) { return static_cast<int>(random_() % static_cast<unsigned>(limit)); }

  int choose() {
    full_.clear();
    for (const int u : members_) {
      if (links_[u] == size() - k_) full_.add(u);
    }
    const int full = full_.count();
    int least = n_;
    ties_.clear();
    for (int v = 0; v < n_; ++v) {
      const int excess = size() + 1 - k_ - links_[v];
      if (excess > least || free_at_[v] > moves_) continue;
      const int displaced = std::max(excess, full - full_.count_in((*matrix_)[v]));
      if (displaced < least) ties_.clear();
      least = std::min(least, displaced);
      if (displaced == least) ties_.push_back(v);
    }
    return ties_.empty() ? -1 : ties_[below(static_cast<int>(ties_.size()))];
  }

  /// Removes non-neighbours of the newcomer, the least connected first, until the rest is a k-plex.
  void repair(int newcomer) {
    for (;;) {
      int worst = -1;
      const int start = below(size());
      for (int i = 0; i < size(); ++i) {
        const int u = members_[(start + i) % size()];
        if (u == newcomer || (*matrix_)[newcomer].has(u)) continue;
        if (worst < 0 || links_[u] < links_[worst]) worst = u;
      }
      if (worst < 0 || std::min(links_[worst], links_[newcomer]) >= size() - k_) return;
      change(worst, -1);
    }
  }

  void change(int v, int sign) {
    (*matrix_)[v].for_each([&](int u) { links_[u] += sign; });
    if (sign > 0) {
      members_.push_back(v);
    } else {
      std::erase(members_, v);
    }
    free_at_[v] = sign > 0 ? member : moves_ + 3 + below(8);
  }

  const BitMatrix* matrix_;
  int n_;
  int k_;
  List<int> members_;
  List<int> links_;             // each vertex's neighbours among the members
  List<std::int64_t> free_at_;  // the move from which it may come in
  List<int> ties_;
  BitSet<0> full_;  // the members that can take no more non-neighbours
  std::vector<int> best_;
  std::int64_t moves_ = 0;
  std::minstd_rand random_;
};

}  // namespace ravine::detail::plex
