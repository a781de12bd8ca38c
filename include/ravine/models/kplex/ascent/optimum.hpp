#pragma once

#include <algorithm>
#include <cstdint>
#include <ravine/core/compiled.hpp>
#include <ravine/models/kplex/ascent/local_search.hpp>
#include <ravine/models/kplex/search/root_search.hpp>
#include <utility>
#include <vector>

namespace ravine::detail::plex {

/// The largest set found, sorted, and a size that none exceeds.
struct Optimum {
  std::vector<int> vertices;
  int bound = 0;

  [[nodiscard]] int size() const { return static_cast<int>(vertices.size()); }
  [[nodiscard]] bool proven() const { return size() >= bound; }
};

/// Raises a k-plex to a maximum one. The roots are taken from the densest on. One more vertex makes
/// the optimum at most one larger, so each root is asked one question.
template <Deferred = Build>
class Ascent {
 public:
  Ascent(const Graph& graph, const Peeling& peeling, int k, Optimum& best, Effort& effort)
      : core_(graph, peeling, best.size() + 1 - k),
        search_(core_, effort),
        local_(search_.top(), k),
        best_(&best),
        effort_(&effort),
        k_(k) {}

  void run() {
    tighten(0, best_->size());
    for (auto root = static_cast<int>(search_.top().size()); root < core_.size(); ++root) {
      if (best_->proven() || !effort_->work(1)) return;
      offer(search_.around().greedy(root, {k_, best_->size() + 1}));
    }
    // Sets of 2k - 1 and more are far easier to search for, and one of them settles the others.
    if (k_ <= best_->bound / 2 + 1) sweep(2 * k_ - 1);
    sweep(0);
  }

 private:
  void offer(const std::vector<int>& plex) {
    if (std::ssize(plex) > best_->size()) best_->vertices = core_.original(plex);
  }

  /// Seeks the sets of at least this size.
  void sweep(int least) {
    const auto keep = [&](const std::vector<int>& plex) {
      offer(plex);
      return false;
    };
    const auto size = [&] { return std::max(least, best_->size() + 1); };
    int root = 0;
    for (; root < core_.size() && size() <= best_->bound; ++root) {
      explore();
      search_.run(root, {k_, size()}, Sink(keep));
      if (effort_->halted()) break;
    }
    tighten(root, size() - 1);
  }

  /// Gives the local search a share of the work, which shrinks as the run grows long.
  void explore() {
    const auto steps = static_cast<double>(effort_->steps());
    const auto due = static_cast<std::int64_t>(std::min(steps / 8, 1e6 + steps / 32));
    if (due < explored_ + 2000) return;
    const std::int64_t before = effort_->steps();
    local_.run(due - explored_, *effort_);
    explored_ += effort_->steps() - before;
    offer(local_.best());
  }

  /// Lowers the bound, given that no k-plex before this root is larger than `most`.
  void tighten(int root, int most) {
    for (; root < core_.size() && most < best_->bound; ++root) {
      if (search_.bound(root, k_) > most) ++most;
    }
    best_->bound = std::min(best_->bound, most);
  }

  Core core_;
  RootSearch<> search_;
  LocalSearch<> local_;
  Optimum* best_;
  Effort* effort_;
  int k_;
  std::int64_t explored_ = 0;
};

/// Gives the sink the answers to a query, sorted and in the graph's own numbers. False if it or the
/// budget ended the search.
template <Deferred = Build>
bool list_answers(const Graph& graph, const Peeling& peeling, const Query& query, Effort& effort,
                  Sink sink) {
  if (query.size == 0) return sink({});
  const Core core(graph, peeling, query.degree());
  RootSearch<> search(core, effort);
  effort.work(graph.vertex_count() + graph.edge_count());
  const auto rename = [&](const std::vector<int>& plex) { return sink(core.original(plex)); };
  for (int root = query.size - 1; root < core.size(); ++root) {
    if (!search.run(root, query, Sink(rename))) return false;
  }
  return true;
}

/// A part of a strict k-plex need not be one, so each size is a question of its own.
template <Deferred = Build>
Optimum strict_optimum(const Graph& graph, const Peeling& peeling, int k, Effort& effort) {
  Optimum best{.vertices = {}, .bound = peeling.bound(k)};
  const auto keep = [&](const std::vector<int>& plex) {
    best.vertices = plex;
    return false;
  };
  const auto ask = [&](int size) {
    // The non-edges of the set have size * (k - 1) ends, which must be even.
    if (size >= k && (size % 2 == 0 || k % 2 == 1))
      list_answers(graph, peeling, {.k = k, .size = size, .strict = true}, effort, Sink(keep));
  };
  // Short tries from below, so that a run that is cut short has a set to show.
  for (int size = k; size <= best.bound && size - std::max(k, best.size()) <= 4; ++size) {
    effort.allow(1'000'000 + graph.vertex_count() + graph.edge_count());
    if (!effort.halted()) ask(size);
  }
  effort.allow(unlimited);
  while (!best.proven() && !effort.halted()) {
    ask(best.bound);
    if (!best.proven() && !effort.halted()) --best.bound;
  }
  return best;
}

/// A short try at a small graph's largest clique, which often ends before an Ascent is set up.
template <Deferred = Build>
void try_clique(const Graph& graph, const Peeling& peeling, Optimum& best, Effort& effort) {
  const int n = graph.vertex_count();
  List<int> place(n);
  for (int v = 0; v < n; ++v) place[peeling.order[v]] = v;
  const auto keep = [&](const std::vector<int>& clique) {
    best.vertices.clear();
    for (const int v : clique) best.vertices.push_back(peeling.order[v]);
    std::sort(best.vertices.begin(), best.vertices.end());
    return false;
  };
  effort.allow(50'000);
  const bool ended = with_width(n, [&]<std::size_t Words>() {
    List<BitSet<Words>> rows(n, BitSet<Words>(n));
    for (int v = 0; v < n; ++v) {
      BitSet<Words> row(n);
      for (const int u : graph.neighbours(v)) row.add(place[u]);
      rows[place[v]] = std::move(row);
    }
    CliqueSearch<Words> search(std::move(rows), best.bound);
    for (int root = best.size(); root < n && !effort.halted(); ++root) {
      if (peeling.degrees[root] >= best.size())
        search.run(root, best.size() + 1, effort, Sink(keep));
    }
    return !effort.halted();
  });
  effort.allow(unlimited);
  if (ended) best.bound = best.size();
}

template <Deferred = Build>
Optimum optimum(const Graph& graph, const Peeling& peeling, int k, bool strict, Effort& effort) {
  if (strict) return strict_optimum(graph, peeling, k, effort);
  Optimum best{{peeling.order.begin(), peeling.order.begin() + peeling.plex_size(k)},
               peeling.bound(k)};
  std::sort(best.vertices.begin(), best.vertices.end());
  if (k == 1 && graph.vertex_count() <= 256 && !best.proven() && effort.work(1))
    try_clique(graph, peeling, best, effort);
  if (!best.proven() && effort.work(1)) Ascent<>(graph, peeling, k, best, effort).run();
  return best;
}

}  // namespace ravine::detail::plex
