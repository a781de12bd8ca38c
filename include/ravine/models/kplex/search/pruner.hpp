#pragma once

#include <algorithm>
#include <cstddef>
#include <limits>
#include <ravine/models/kplex/search/partition.hpp>
#include <ravine/models/kplex/search/query.hpp>

namespace ravine::detail::plex {

/// Stands for the sets that have all the members and some of the candidates.
template <std::size_t Words>
struct Node {
  BitSet<Words> members;
  BitSet<Words> candidates;
};

enum class Verdict { dead, answer, open, changed };

/// Drops the candidates that cannot join, takes those that must, and names one to branch on.
template <std::size_t Words>
class Pruner {
 public:
  Pruner(DenseGraph<Words>& graph, const Query& query)
      : graph_(&graph), query_(query), partition_(graph), prospect_(graph.size()) {}

  Verdict examine(Node<Words>& node) {
    lacking_ = query_.size - node.members.count();
    if (!check_members(node)) return Verdict::dead;
    if (lacking_ <= 0) return Verdict::answer;
    node.candidates.for_each([&](int v) {
      if (update_slack(v, node) < 0) node.candidates.remove(v);
    });
    if (query_.strict && !check_strictness(node)) return Verdict::dead;

    partition_.group_strangers(node.candidates, open_);
    if (partition_.room() < lacking_ && spare() >= 0) partition_.group_independent_sets();
    if (spare() > 0 || partition_.rest().first() < 0) look_ahead(node);
    if (spare() < 0) return Verdict::dead;
    if (spare() == 0 && partition_.rest().first() >= 0) return take(node, partition_.rest());
    const int count = node.candidates.count();
    if (count < lacking_) return Verdict::dead;
    // Only where most candidates must join is there a chance of harmless ones.
    if (!query_.every && !query_.strict && count < 2 * lacking_ && find_harmless(node))
      return take(node, chosen_);
    return Verdict::open;
  }

  /// After an open verdict. Some candidate must come from outside the groups that have too little
  /// room together, so only those are tried, and the one with the poorest prospect first.
  int branch(const Node<Words>& node) {
    chosen_ = node.candidates;
    if (query_.strict && scarcest_ >= 0) {
      chosen_ &= graph_->strangers[scarcest_];
    } else {
      partition_.cover(lacking_ - 1, chosen_);
    }
    int best = node.candidates.first();
    int least = std::numeric_limits<int>::max();
    chosen_.for_each([&](int v) {
      best = prospect_[v] <= least ? v : best;
      least = std::min(least, prospect_[v]);
    });
    return best;
  }

  /// By how much the bound exceeds what is lacking.
  [[nodiscard]] int spare() const {
    return partition_.room() + partition_.rest().count() - lacking_;
  }

 private:
  using Set = BitSet<Words>;

  static Verdict take(Node<Words>& node, const Set& vertices) {
    node.members |= vertices;
    node.candidates -= vertices;
    return Verdict::changed;
  }

  int update_slack(int v, const Node<Words>& node) {
    return graph_->slack[v] = query_.k - 1 - graph_->strangers[v].count_in(node.members);
  }

  bool check_members(Node<Words>& node) {
    bool fine = true;
    open_.clear();
    node.members.for_each([&](int u) {
      const int slack = update_slack(u, node);
      fine = fine && slack >= 0 && (!query_.strict || slack <= lacking_);
      if (slack > 0) {
        open_.push_back(u);
      } else {
        node.candidates &= graph_->adjacent[u];
      }
    });
    return fine;
  }

  /// In a strict k-plex all slack must be used up.
  bool check_strictness(Node<Words>& node) {
    const auto surplus = [&](int v) {
      return graph_->strangers[v].count_in(node.candidates) - graph_->slack[v];
    };
    for (const int u : open_) {
      if (graph_->slack[u] == lacking_) node.candidates &= graph_->strangers[u];
    }
    node.candidates.for_each([&](int v) {
      if (graph_->slack[v] >= lacking_ || surplus(v) < 0) node.candidates.remove(v);
    });
    const auto scarcest = std::min_element(open_.begin(), open_.end(),
                                           [&](int u, int v) { return surplus(u) < surplus(v); });
    scarcest_ = scarcest == open_.end() ? -1 : *scarcest;
    return scarcest_ < 0 || surplus(scarcest_) >= 0;
  }

  /// Bounds the sets that have each candidate, in two ways: by the neighbours and strangers that
  /// can join with it, and by the room that it takes from other groups than its own.
  void look_ahead(Node<Words>& node) {
    const int margin = spare();
    node.candidates.for_each([&](int v) {
      const auto [neighbours, used] = partition_.outlook(v);
      prospect_[v] = 1 + neighbours + graph_->slack[v];
      if (prospect_[v] >= lacking_ && used <= margin + (partition_.rest().has(v) ? 0 : 1)) return;
      node.candidates.remove(v);
      partition_.remove(v);
    });
  }

  /// Chooses candidates that some answer has, if there is any answer: those that can put no vertex
  /// over its limit, or else one with a single stranger, which can take another's place.
  bool find_harmless(const Node<Words>& node) {
    live_ = node.members;
    live_ |= node.candidates;
    chosen_ = node.candidates;
    int loner = -1;
    live_.for_each([&](int v) {
      const int strangers = graph_->strangers[v].count_in(live_);
      if (strangers <= 1 && node.candidates.has(v)) loner = v;
      if (strangers < query_.k) return;
      chosen_ &= graph_->adjacent[v];
    });
    if (chosen_.first() < 0 && loner >= 0) chosen_.add(loner);
    return chosen_.first() >= 0;
  }

  DenseGraph<Words>* graph_;
  Query query_;
  Partition<Words> partition_;
  List<int> prospect_;  // the most vertices that can join if this one does
  List<int> open_;      // the members with slack
  int lacking_ = 0;
  int scarcest_ = -1;  // the member with the fewest strangers to spare
  Set chosen_;
  Set live_;
};

}  // namespace ravine::detail::plex
