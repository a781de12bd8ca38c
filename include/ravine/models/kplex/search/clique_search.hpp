#pragma once

#include <cstddef>
#include <ravine/models/kplex/search/query.hpp>
#include <utility>
#include <vector>

namespace ravine::detail::plex {

/// Finds the cliques of a given size whose last vertex is `root`. A clique that lacks r vertices
/// cannot take them all from r - 1 independent sets, so only the candidates outside such sets are
/// branched on.
template <std::size_t Words>
class CliqueSearch {
 public:
  /// For cliques of up to `largest` vertices.
  CliqueSearch(List<BitSet<Words>> rows, int largest)
      : adjacent_(std::move(rows)), levels_(largest + 1), colours_(largest) {}

  /// False if the sink or the budget ended it.
  bool run(int root, int size, Effort& effort, Sink sink) {
    for (std::ptrdiff_t i = 0; i <= std::ssize(clique_); ++i) levels_[i].branches.clear();
    clique_.assign(1, root);
    if (size == 1) return sink(clique_);
    levels_[1].candidates = adjacent_[root];
    levels_[1].candidates.keep_below(root);
    choose_branches(levels_[1], size - 1);
    while (!clique_.empty()) {
      Level& level = levels_[std::ssize(clique_)];
      if (level.branches.empty()) {
        clique_.pop_back();
        continue;
      }
      const int v = level.branches.back();
      level.branches.pop_back();
      level.candidates.remove(v);
      clique_.push_back(v);
      const int lacking = size - static_cast<int>(clique_.size());
      if (lacking == 0 && !sink(clique_)) return false;
      Level& next = levels_[std::ssize(clique_)];
      next.candidates = level.candidates;
      next.candidates &= adjacent_[v];
      const int count = next.candidates.count();
      if (!effort.node(8 + 4 * count)) return false;
      if (lacking > 0 && count >= lacking) choose_branches(next, lacking);
    }
    return true;
  }

 private:
  using Set = BitSet<Words>;

  struct Level {
    Set candidates;
    std::vector<int> branches;  // taken from the back
  };

  void choose_branches(Level& level, int lacking) {
    left_ = level.candidates;
    const int colours = lacking - 1;
    for (int c = 0; c < colours; ++c) {
      if (left_.first() < 0) return;
      take_independent_set(colours_[c]);
    }
    unused_.clear();
    for (int c = 0; c < colours; ++c) unused_.push_back(c);
    left_.for_each([&](int v) {
      if (!absorb(v)) level.branches.push_back(v);
    });
  }

  void take_independent_set(Set& colour) {
    if constexpr (Words > 0) {
      Set open = left_;  // a local stays in registers
      colour = left_;
      strike_neighbours(open, colour);
    } else {
      open_ = colour = left_;
      strike_neighbours(open_, colour);
    }
    left_ -= colour;
  }

  void strike_neighbours(Set& open, Set& colour) const {
    for (int v = open.first(); v >= 0; v = open.first()) {
      open.remove(v);
      open -= adjacent_[v];
      colour -= adjacent_[v];
    }
  }

  /// Whether v can join the coloured vertices without raising their bound. Suppose that a clique
  /// has v and one vertex of each colour. A colour with one neighbour of v then forces that vertex,
  /// which may force others. If some colour is left with none, the colours involved and v together
  /// hold no more than those colours did alone, and they are not used again.
  bool absorb(int v) {
    open_ = adjacent_[v];
    std::ptrdiff_t free = std::ssize(unused_);  // the colours behind these are forced
    for (std::ptrdiff_t i = 0; i < free;) {
      const int count = colours_[unused_[i]].count_in(open_);
      if (count > 1) {
        ++i;
        continue;
      }
      std::swap(unused_[i], unused_[--free]);
      if (count == 0) return settle(v, free);
      const int forced = colours_[unused_[free]].first_in(open_);
      forced_[free] = forced;
      open_ &= adjacent_[forced];
      i = 0;
    }
    return false;
  }

  /// Retires the colour at `empty`, and those forced ones that had a part in emptying it.
  bool settle(int v, std::ptrdiff_t empty) {
    open_ = colours_[unused_[empty]];
    open_ &= adjacent_[v];
    std::ptrdiff_t kept = empty;
    for (std::ptrdiff_t i = empty + 1; i < std::ssize(unused_); ++i) {
      const Set& allowed = adjacent_[forced_[i]];
      if (open_.count_in(allowed) == open_.count()) {
        unused_[kept++] = unused_[i];
        continue;
      }
      open_ |= colours_[unused_[i]];
      open_ &= adjacent_[v];
      open_.remove(forced_[i]);
    }
    unused_.resize(static_cast<std::size_t>(kept));
    return true;
  }

  List<Set> adjacent_;
  List<Level> levels_;  // by the size of the clique
  List<Set> colours_;
  List<int> unused_;
  List<int> forced_{std::ssize(colours_)};
  Set left_;
  Set open_;
  std::vector<int> clique_;
};

}  // namespace ravine::detail::plex
