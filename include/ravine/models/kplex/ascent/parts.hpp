#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <ravine/core/compiled.hpp>
#include <ravine/models/kplex/ascent/co_start.hpp>
#include <ravine/models/kplex/ascent/optimum.hpp>
#include <ravine/models/kplex/problem.hpp>
#include <utility>
#include <vector>

namespace ravine::detail::plex {

/// The connected components, the largest last.
template <Deferred = Build>
std::vector<std::vector<int>> components_of(const Graph& graph) {
  std::vector<std::vector<int>> components;
  List<char> seen(graph.vertex_count());
  for (int start = 0; start < graph.vertex_count(); ++start) {
    if (std::exchange(seen[start], 1) != 0) continue;
    std::vector<int>& found = components.emplace_back(1, start);
    for (std::size_t i = 0; i < found.size(); ++i) {
      for (const int u : graph.neighbours(found[i])) {
        if (std::exchange(seen[u], 1) == 0) found.push_back(u);
      }
    }
    std::sort(found.begin(), found.end());
  }
  std::stable_sort(components.begin(), components.end(),
                   [](const auto& a, const auto& b) { return a.size() < b.size(); });
  return components;
}

/// A problem of any kind as k-plex problems that do not interact. A co-k-plex is a k-plex in the
/// complement of each component, and those complements are far smaller than the whole graph's.
template <Deferred = Build>
class Parts {
 public:
  Parts(const Graph& graph, int k, kplex::Kind kind, Effort& effort)
      : graph_(&graph),
        effort_(&effort),
        // Any k above the count of vertices means the same, and this keeps sums within an int.
        k_(std::min(k - 1, graph.vertex_count()) + 1),
        strict_(is_strict(kind) && k > 1),
        place_(is_co(kind) ? graph.vertex_count() : 0, -1) {
    if (is_co(kind)) {
      for (auto& vertices : components_of(graph)) parts_.push_back({std::move(vertices)});
      const Peeling peeling = peel(graph);
      greedy_ = strict_ ? List<char>(graph.vertex_count()) : greedy_co_plex(graph, peeling, k_);
      centres_ = star_centres(graph, peeling, k_);
    }
    if (parts_.empty()) parts_.emplace_back();
  }

  Optimum solve() {
    Optimum total;
    for (Part& part : parts_) {
      const Optimum best = solve(part);
      part.size = best.size();
      total.bound += best.bound;
      append(part, best.vertices, total.vertices);
    }
    std::sort(total.vertices.begin(), total.vertices.end());
    return total;
  }

  /// After solve() has proven its set. The largest part's sets are passed on as they are found, and
  /// at most `enough` are kept for each other part. False if the sink or the budget ended it.
  bool list(std::int64_t enough, Sink sink) {
    for (Part& part : std::span(parts_).first(parts_.size() - 1)) {
      const auto keep = [&](const std::vector<int>& plex) {
        kept_bytes_ += 4 * static_cast<double>(plex.size()) + 64;
        if (kept_bytes_ > 1e9) require_memory(2 * kept_bytes_, "the list", "set max_count");
        part.plexes.push_back(plex);
        return std::ssize(part.plexes) < enough;
      };
      if (!list_part(part, Sink(keep)) && effort_->halted()) return false;
    }
    const auto pass = [&](const std::vector<int>& plex) { return combine(plex, sink); };
    return list_part(parts_.back(), Sink(pass));
  }

 private:
  struct Part {
    std::vector<int> vertices = {};  // none stands for the graph itself
    int size = 0;
    std::vector<std::vector<int>> plexes = {};
    std::size_t turn = 0;
  };

  Optimum solve(const Part& part) {
    if (part.vertices.empty()) return optimum(open(part), peeling_, k_, strict_, *effort_);
    Optimum start;
    int place = 0;
    for (const int v : part.vertices) {
      if (greedy_[v] != 0) start.vertices.push_back(place);
      start.bound += 1 - centres_[v];
      ++place;
    }
    if (strict_ && start.bound < k_) start.bound = 0;
    if (start.proven() || !can_open(part)) return start;
    Optimum best = optimum(open(part), peeling_, k_, strict_, *effort_);
    if (start.size() > best.size()) best.vertices = std::move(start.vertices);
    best.bound = std::min(best.bound, start.bound);
    return best;
  }

  /// A complement is built, peeled and copied without a look at the clock, at about 10 ns for each
  /// pair of vertices. One small one is always worth its better bound.
  bool can_open(const Part& part) {
    const auto size = static_cast<double>(part.vertices.size());
    if (&part == opened_ || (&part == &parts_.back() && size <= 1000)) return true;
    if (!effort_->affords(1e-8 * size * size)) return false;
    if (size > 1000) {
      require_memory(16 * size * size,
                     concat("the complement of a component of ", part.vertices.size(), " vertices"),
                     "take a part of the graph");
    }
    return true;
  }

  /// The part's graph, with its peeling in peeling_.
  const Graph& open(const Part& part) {
    const Graph& graph = part.vertices.empty() ? *graph_ : complement_;
    if (&part == opened_) return graph;
    opened_ = &part;
    if (!part.vertices.empty()) complement_ = subgraph(*graph_, part.vertices, place_).complement();
    peeling_ = peel(graph);
    return graph;
  }

  static void append(const Part& part, const std::vector<int>& plex, std::vector<int>& to) {
    for (const int v : plex)
      to.push_back(part.vertices.empty() ? v : part.vertices[static_cast<std::size_t>(v)]);
  }

  bool list_part(const Part& part, Sink sink) {
    if (part.size == 0) return sink({});
    if (!part.vertices.empty() && !can_open(part)) return false;
    const Query query{.k = k_, .size = part.size, .strict = strict_, .every = true};
    return list_answers(open(part), peeling_, query, *effort_, sink);
  }

  /// Joins a set of the last part with every choice from the others.
  bool combine(const std::vector<int>& plex, Sink sink) {
    const auto others = std::span(parts_).first(parts_.size() - 1);
    const auto advance = [](Part& part) {
      part.turn = (part.turn + 1) % part.plexes.size();
      return part.turn != 0;
    };
    do {
      whole_.clear();
      append(parts_.back(), plex, whole_);
      for (const Part& part : others) append(part, part.plexes[part.turn], whole_);
      if (!others.empty()) std::sort(whole_.begin(), whole_.end());
      // The sink may be slow, so the clock is read after every few sets.
      if (!sink(whole_) || !effort_->work(2000 + std::ssize(whole_))) return false;
    } while (std::any_of(others.begin(), others.end(), advance));
    return true;
  }

  const Graph* graph_;
  Effort* effort_;
  int k_;
  bool strict_;
  List<int> place_;
  List<char> greedy_;   // for the co-kinds, the members of a first set
  List<char> centres_;  // and one vertex for each that every set lacks
  std::vector<Part> parts_;
  const Part* opened_ = nullptr;
  Graph complement_;
  Peeling peeling_;
  std::vector<int> whole_;
  double kept_bytes_ = 0;
};

}  // namespace ravine::detail::plex
