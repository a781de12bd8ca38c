#pragma once

#include <algorithm>
#include <cstddef>
#include <ravine/models/kplex/search/query.hpp>
#include <utility>

namespace ravine::detail::plex {

/// A graph as rows of bits, and a set that is growing in it.
template <std::size_t Words>
struct DenseGraph {
  explicit DenseGraph(List<BitSet<Words>> rows) : adjacent(std::move(rows)), slack(size()) {
    BitSet<Words> all(size());
    for (int v = 0; v < size(); ++v) all.add(v);
    strangers = List<BitSet<Words>>(size(), all);
    for (int v = 0; v < size(); ++v) {
      strangers[v] -= adjacent[v];
      strangers[v].remove(v);
    }
  }

  [[nodiscard]] int size() const { return static_cast<int>(adjacent.size()); }

  List<BitSet<Words>> adjacent;
  /// The non-neighbours, without the vertex itself.
  List<BitSet<Words>> strangers;
  /// How many strangers a member or candidate can take beyond those among the members.
  List<int> slack;
};

/// Bounds how many candidates can join. It splits them into groups that each have room for only a
/// few, and a rest that counts in full.
template <std::size_t Words>
class Partition {
 public:
  using Set = BitSet<Words>;

  explicit Partition(const DenseGraph<Words>& graph)
      : graph_(&graph), groups_(graph.size() / 2 + 1) {}

  /// A member's strangers are a group with its slack for room. The members that cover the most
  /// candidates for their slack go first. Empties `open`, which lists the members with slack.
  void group_strangers(const Set& candidates, List<int>& open) {
    rest_ = candidates;
    count_ = room_ = 0;
    for (;;) {
      int best = -1;
      int best_count = 0;
      int best_slack = 1;
      std::ptrdiff_t kept = 0;
      for (const int u : open) {
        const int count = graph_->strangers[u].count_in(rest_);
        const int slack = graph_->slack[u];
        open[kept] = u;
        kept += count > slack ? 1 : 0;
        if (count <= slack || std::int64_t{count} * best_slack <= std::int64_t{best_count} * slack)
          continue;
        best = u;
        best_count = count;
        best_slack = slack;
      }
      open.resize(static_cast<std::size_t>(kept));
      if (best < 0) return;
      Group& group = groups_[count_];
      group.vertices = group.users = graph_->strangers[best];
      group.vertices &= rest_;
      keep(group, best_slack);
    }
  }

  /// Of an independent set, r vertices can join only if each has r - 1 slack. A set that would not
  /// halve its count costs more time than it saves.
  void group_independent_sets() {
    for (left_ = rest_; left_.count() >= 2;) {
      Group& group = groups_[count_];
      open_ = group.vertices = left_;
      int size = 0;
      int most = 0;  // slack
      int with_most = 0;
      for (int v = open_.first(); v >= 0; v = open_.first(), ++size) {
        open_ &= graph_->strangers[v];
        group.vertices -= graph_->adjacent[v];
        if (graph_->slack[v] > most) with_most = 0;
        most = std::max(most, graph_->slack[v]);
        with_most += graph_->slack[v] == most ? 1 : 0;
      }
      left_ -= group.vertices;
      const int room = with_most > most ? most + 1 : most;
      if (size < 2 * room) continue;
      group.users = group.vertices;
      keep(group, room);
    }
  }

  [[nodiscard]] int room() const { return room_; }
  [[nodiscard]] const Set& rest() const { return rest_; }

  struct Outlook {
    int neighbours;  ///< the most neighbours of the vertex that can join with it
    int used;        ///< the groups whose room it takes up
  };

  [[nodiscard]] Outlook outlook(int v) const {
    const Set& adjacent = graph_->adjacent[v];
    Outlook outlook{rest_.count_in(adjacent), 0};
    for (int i = 0; i < count_; ++i) {
      const Group& group = groups_[i];
      const int used = group.users.has(v) ? 1 : 0;
      outlook.neighbours += std::min(group.room - used, group.vertices.count_in(adjacent));
      outlook.used += used;
    }
    return outlook;
  }

  void remove(int v) {
    rest_.remove(v);
    for (int i = 0; i < count_; ++i) groups_[i].vertices.remove(v);
  }

  /// Takes out of `vertices` groups that have at most this much room together.
  void cover(int room, Set& vertices) const {
    for (int i = 0; i < count_; ++i) {
      if (groups_[i].room > room) continue;
      room -= groups_[i].room;
      vertices -= groups_[i].vertices;
    }
  }

 private:
  struct Group {
    Set vertices;
    Set users;  // those that take up its room, in the group or not
    int room;
  };

  void keep(Group& group, int room) {
    group.room = room;
    rest_ -= group.vertices;
    room_ += room;
    ++count_;
  }

  const DenseGraph<Words>* graph_;
  List<Group> groups_;
  int count_ = 0;
  int room_ = 0;
  Set rest_;
  Set left_;
  Set open_;
};

}  // namespace ravine::detail::plex
