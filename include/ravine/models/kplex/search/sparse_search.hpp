#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <numeric>
#include <ravine/models/kplex/search/peeling.hpp>
#include <ravine/models/kplex/search/query.hpp>
#include <vector>

namespace ravine::detail::plex {

/// Finds the k-plexes of a given size whose last vertex is a root, on adjacency lists. It serves
/// where the candidates are too many and too loosely joined for a matrix, as when the set may be
/// disconnected. A member that is short of neighbours must get one of its own, so the set grows
/// along edges, and jumps only when no member is short.
class SparseSearch {
 public:
  explicit SparseSearch(const Core& core)
      : core_(&core), links_(core.size()), closed_(core.size()) {}

  /// False if the sink or the budget ended it.
  bool run(int root, const Query& query, Effort& effort, Sink sink) {
    root_ = root;
    query_ = query;
    closed_[root] = 1;
    trail_.assign(1, root);
    bool going = enter(root, effort, sink);
    while (!levels_.empty()) {
      const int v = going ? next_choice(levels_.back()) : -1;
      if (v >= 0) {
        closed_[v] = 1;  // and it stays so for the later choices at this level
        trail_.push_back(v);
        going = enter(v, effort, sink);
      } else {
        leave();
      }
    }
    closed_[root] = 0;
    return going;
  }

 private:
  struct Level {
    std::size_t trail;  // its length on entry
    std::span<const int> choices = {};
    int any_below = 0;  // without choices, any vertex below this one is tried
    int needed = 1;     // of the choices
    int open = 0;       // choices that are not closed
  };

  [[nodiscard]] int lacking() const { return query_.size - static_cast<int>(members_.size()); }
  [[nodiscard]] int shortage(int v) const { return query_.degree() - links_[v]; }
  [[nodiscard]] bool can_join(int v) const {
    return closed_[v] == 0 && shortage(v) < lacking() && (!query_.strict || shortage(v) >= 0);
  }

  bool enter(int v, Effort& effort, Sink sink) {
    members_.push_back(v);
    for (const int u : core_->neighbours(v, root_)) ++links_[u];
    levels_.push_back({.trail = trail_.size()});
    steps_ = 20;
    const bool alive = std::all_of(members_.begin(), members_.end(), [&](int u) {
      return shortage(u) <= lacking() && (!query_.strict || shortage(u) >= 0);
    });
    if (alive && lacking() > 0) plan(levels_.back());
    if (!effort.node(steps_ + std::ssize(members_))) return false;
    return !alive || lacking() > 0 || sink(members_);
  }

  void leave() {
    for (; trail_.size() > levels_.back().trail; trail_.pop_back()) closed_[trail_.back()] = 0;
    levels_.pop_back();
    for (const int u : core_->neighbours(members_.back(), root_)) --links_[u];
    members_.pop_back();
  }

  /// Chooses the member with the fewest neighbours to spare. A dead end gets no choices.
  void plan(Level& level) {
    Level best{.trail = level.trail, .any_below = root_};
    int total = 0;
    helpers_.clear();
    for (const int u : members_) {
      if (shortage(u) <= 0) continue;
      const auto around = core_->neighbours(u, root_);
      const auto before = std::ssize(helpers_);
      std::copy_if(around.begin(), around.end(), std::back_inserter(helpers_),
                   [&](int v) { return can_join(v); });
      steps_ += 4 * std::ssize(around);
      const int open = static_cast<int>(std::ssize(helpers_) - before);
      if (open < shortage(u)) return;
      if (total == 0 || open - shortage(u) < best.open - best.needed)
        best = {level.trail, around, 0, shortage(u), open};
      total += shortage(u);
    }
    if (total <= lacking() || most_help() >= total) level = best;
  }

  /// The most edges that the vertices still to come can bring to the members that are short.
  int most_help() {
    std::sort(helpers_.begin(), helpers_.end());
    gains_.clear();
    for (std::ptrdiff_t i = 0; i < std::ssize(helpers_); ++i) {
      if (i == 0 || helpers_[i] != helpers_[i - 1]) gains_.push_back(0);
      ++gains_.back();
    }
    const auto end = gains_.begin() + std::min<std::ptrdiff_t>(lacking(), std::ssize(gains_));
    std::nth_element(gains_.begin(), end, gains_.end(), std::greater<>());
    return std::accumulate(gains_.begin(), end, 0);
  }

  int next_choice(Level& level) const {
    while (level.open >= level.needed && !level.choices.empty()) {
      const int v = level.choices.front();
      level.choices = level.choices.subspan(1);
      if (!can_join(v)) continue;
      --level.open;
      return v;
    }
    // The vertex that is jumped to is the last of those to come.
    while (level.any_below >= lacking() && level.any_below > 0) {
      if (can_join(--level.any_below)) return level.any_below;
    }
    return -1;
  }

  const Core* core_;
  Query query_{};
  int root_ = 0;
  std::int64_t steps_ = 0;
  std::vector<int> members_;
  std::vector<Level> levels_;  // one for each member
  std::vector<int> trail_;     // the closed vertices, in order
  List<int> links_;            // each vertex's neighbours among the members
  List<char> closed_;          // a member, or already tried
  List<int> helpers_;
  List<int> gains_;
};

}  // namespace ravine::detail::plex
