#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <ravine/core/budget.hpp>
#include <ravine/core/function_ref.hpp>
#include <ravine/core/graph.hpp>
#include <ravine/kernel/bits.hpp>
#include <vector>

// What the searches have in common.
namespace ravine::detail::plex {

template <class T>
using List = Indexed<T>;

/// Each vertex's neighbours as bits.
using BitMatrix = List<BitSet<0>>;

/// Every search answers one question: which k-plexes have exactly this size?
struct Query {
  int k;
  int size;
  bool strict = false;
  /// If false, one answer is enough, and a search may pass over the others.
  bool every = false;

  /// The fewest neighbours that a member has in the set.
  [[nodiscard]] int degree() const { return size - k; }
  /// Two members that are not adjacent have this many common neighbours in the set, and two
  /// adjacent ones have two less. Where it is not positive, the set may be disconnected.
  [[nodiscard]] int common() const { return degree() - k + 2; }
};

/// Takes an answer, and returns whether the search should go on.
using Sink = FunctionRef<bool(const std::vector<int>&)>;

/// Counts the nodes of the search trees against a budget, and reads the clock only now and then.
class Effort {
 public:
  explicit Effort(const Stop<>& stop)
      : budget_(stop), most_nodes_(std::min(stop.max_iterations, stop.max_evaluations)) {}

  /// Accounts for about this many elementary steps. False if the search must stop.
  bool work(std::int64_t steps) {
    steps_ += steps;
    if (steps_ >= next_look_ && !spent_) look();
    return !halted();
  }

  bool node(std::int64_t steps) {
    if (nodes_ == most_nodes_ && !spent_) {
      budget_.spend(nodes_, nodes_);
      look();
    }
    if (!work(steps)) return false;
    ++nodes_;
    return true;
  }

  /// Whether there is time for a step that cannot be interrupted. If not, the budget is spent.
  bool affords(double seconds) {
    if (!spent_) look();
    if (!spent_ && budget_.remaining().time_limit.count() < seconds) spent_ = Status::time_limit;
    return !spent_;
  }

  /// Halts the searches after this many more steps, until it is called again.
  void allow(std::int64_t steps) { pause_ = steps == unlimited ? unlimited : steps_ + steps; }

  [[nodiscard]] bool halted() const { return spent_ || steps_ > pause_; }
  [[nodiscard]] std::optional<Status> spent() const { return spent_; }
  [[nodiscard]] std::int64_t nodes() const { return nodes_; }
  [[nodiscard]] std::int64_t steps() const { return steps_; }

 private:
  void look() {
    next_look_ = steps_ + 20'000;
    spent_ = budget_.spent();
  }

  Budget budget_;
  std::int64_t most_nodes_;
  std::int64_t nodes_ = 0;
  std::int64_t steps_ = 0;
  std::int64_t next_look_ = 0;
  std::int64_t pause_ = unlimited;
  std::optional<Status> spent_;
};

/// Calls `work<Words>()` with the narrowest kind of BitSet that holds this many vertices.
template <class Work>
bool with_width(int vertices, Work work) {
  if (vertices > 256 || !can_count_bits()) return work.template operator()<0>();
  if (vertices > 128) return work.template operator()<4>();
  return vertices > 64 ? work.template operator()<2>() : work.template operator()<1>();
}

/// The rows of the vertices up to `root`, as sets of a fixed width.
template <std::size_t Words>
List<BitSet<Words>> rows_up_to(const BitMatrix& matrix, int root) {
  List<BitSet<Words>> rows;
  rows.reserve(static_cast<std::size_t>(root) + 1);
  for (int v = 0; v <= root; ++v) rows.emplace_back(matrix[v], root + 1);
  return rows;
}

}  // namespace ravine::detail::plex
