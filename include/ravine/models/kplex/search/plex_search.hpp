#pragma once

#include <cstddef>
#include <cstdint>
#include <ravine/models/kplex/search/pruner.hpp>
#include <ravine/models/kplex/search/query.hpp>
#include <utility>
#include <vector>

namespace ravine::detail::plex {

/// Finds the k-plexes of a given size by taking or leaving one candidate at a time.
template <std::size_t Words>
class PlexSearch {
 public:
  /// For the sets whose last vertex is `root`.
  PlexSearch(const BitMatrix& matrix, int root, const Query& query)
      : PlexSearch(rows_up_to<Words>(matrix, root), std::vector{root}, query) {}

  /// For the sets that have these members.
  PlexSearch(List<BitSet<Words>> rows, const std::vector<int>& members, const Query& query)
      : graph_(std::move(rows)), query_(query), pruner_(graph_, query) {
    Node<Words> node{BitSet<Words>(graph_.size()), BitSet<Words>(graph_.size())};
    for (const int v : members) node.members.add(v);
    for (int v = 0; v < graph_.size(); ++v) node.candidates.add(v);
    node.candidates -= node.members;
    stack_.push_back(std::move(node));
  }

  /// False if the sink or the budget ended it.
  bool run(Effort& effort, Sink sink) {
    for (std::ptrdiff_t depth = 0; depth >= 0;) {
      Node<Words>& node = stack_[depth];
      const std::int64_t live = node.candidates.count() + node.members.count();
      if (!effort.node(50 + live * (8 + graph_.size() / 32))) return false;
      const Verdict verdict = pruner_.examine(node);
      if (verdict == Verdict::changed) continue;
      if (verdict == Verdict::answer && !sink(node.members.to_vector())) return false;
      if (verdict != Verdict::open) {
        --depth;
      } else if (is_worth_packing(node)) {
        if (!run_packed(node, effort, sink)) return false;
        --depth;
      } else {
        descend(depth++);
      }
    }
    return true;
  }

 private:
  void descend(std::ptrdiff_t depth) {
    const int v = pruner_.branch(stack_[depth]);
    if (depth + 1 == std::ssize(stack_)) stack_.emplace_back();
    stack_[depth].candidates.remove(v);
    stack_[depth + 1] = stack_[depth];
    stack_[depth + 1].members.add(v);
  }

  /// If the vertices that are left fit into much shorter rows, and the end is not near.
  [[nodiscard]] bool is_worth_packing(const Node<Words>& node) const {
    const int live = node.candidates.count() + node.members.count();
    if (Words == 1 || pruner_.spare() < 6) return false;
    if (Words == 0) return live <= graph_.size() / 4 || (live <= 256 && can_count_bits());
    return live <= 32 * static_cast<int>(Words);
  }

  bool run_packed(const Node<Words>& node, Effort& effort, Sink sink) const {
    BitSet<Words> live = node.members;
    live |= node.candidates;
    const std::vector<int> names = live.to_vector();
    const auto rename = [&](std::vector<int> plex) {
      for (int& v : plex) v = names[static_cast<std::size_t>(v)];
      return sink(plex);
    };
    List<int> place(graph_.size());
    std::vector<int> members;
    int n = 0;
    for (const int v : names) {
      if (node.members.has(v)) members.push_back(n);
      place[v] = n++;
    }
    return with_width(n, [&]<std::size_t Fewer>() {
      List<BitSet<Fewer>> rows(n, BitSet<Fewer>(n));
      BitSet<Words> nearby;
      for (const int v : names) {
        nearby = graph_.adjacent[v];
        nearby &= live;
        nearby.for_each([&](int u) { rows[place[v]].add(place[u]); });
      }
      return PlexSearch<Fewer>(std::move(rows), members, query_).run(effort, Sink(rename));
    });
  }

  DenseGraph<Words> graph_;
  Query query_;
  Pruner<Words> pruner_;
  List<Node<Words>> stack_;
};

}  // namespace ravine::detail::plex
