#pragma once

#include <algorithm>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <ravine/autodiff/active.hpp>
#include <ravine/autodiff/recording.hpp>
#include <ravine/autodiff/tape.hpp>
#include <ravine/core/types.hpp>
#include <vector>

namespace ravine::detail::autodiff {

/// Reverse sweeps for many outputs of one recording. Each visits only the edges that its output
/// depends on, so a thousand short rows do not cost a thousand passes over the tape.
template <Real T>
class RowSweeper {
 public:
  /// The thread's own, which keeps its memory. No user's code runs between `prepare` and the
  /// sweeps.
  static RowSweeper& local() {
    thread_local RowSweeper sweeper;
    return sweeper;
  }

  void prepare(const Frame<T>& frame) {
    tape_ = &frame.tape;
    begin_ = frame.mark;
    end_ = frame.tape.top();
    adjoints_ = frame.tape.clear_adjoints(begin_);
    last_edge_.assign(end_.variables, none);
    earlier_edge_.resize(end_.edges);
    for (std::size_t e = begin_.edges; e < end_.edges; ++e) {
      Id& last = last_edge_[tape_->edges()[e].result];
      earlier_edge_[e] = last;
      last = static_cast<Id>(e);
    }
    pending_.assign(end_.edges / 64 + 1, 0);
    is_reached_.assign(end_.variables, 0);
    reached_.clear();
    reached_.reserve(end_.variables);
  }

  /// Calls `write(j, derivative)` for each of the first n variables that the output depends on.
  template <std::invocable<Index, T> Write>
  void sweep(const Active<T>& output, Index n, Write write) {
    add(output.id(), output.slope());
    std::size_t position = end_.edges;
    for (std::size_t k = end_.products; k-- > begin_.products;) {
      const ProductRecord<T>& product = tape_->product(k);
      sweep_between(product.position, position);
      position = product.position;
      if (!tape_->pull_back(k, adjoints_)) continue;
      reach_factor(product.left, product.rows * product.depth);
      reach_factor(product.right, product.depth * product.cols);
    }
    sweep_between(begin_.edges, position);
    for (const Id id : reached_) {
      const auto j = static_cast<Index>(id - begin_.variables);
      if (j < n) write(j, adjoints_[id]);
      adjoints_[id] = 0;
      is_reached_[id] = 0;
    }
    reached_.clear();
  }

 private:
  static constexpr Id none = ~Id{0};

  void reach(Id id) {
    if (is_reached_[id] != 0) return;
    is_reached_[id] = 1;
    reached_.push_back(id);
    for (Id e = last_edge_[id]; e != none; e = earlier_edge_[e]) {
      pending_[e / 64] |= std::uint64_t{1} << (e % 64);
    }
  }

  void reach_factor(Id first, Index size) {
    if (first == 0) return;
    for (Id id = first; id < first + static_cast<Id>(size); ++id) {
      if (adjoints_[id] != 0) reach(id);
    }
  }

  void add(Id id, T amount) {
    if (amount == 0 || id < begin_.variables || id >= end_.variables) return;
    adjoints_[id] += amount;
    reach(id);
  }

  /// Follows the pending edges in [first, last), from the back. None is pending beyond them.
  void sweep_between(std::size_t first, std::size_t last) {
    for (std::size_t word = last / 64 + 1; word-- > first / 64;) {
      while (pending_[word] != 0) {
        const auto bit = static_cast<std::size_t>(63 - std::countl_zero(pending_[word]));
        if (word * 64 + bit < first) return;
        pending_[word] ^= std::uint64_t{1} << bit;
        const Edge<T>& edge = tape_->edges()[word * 64 + bit];
        add(edge.operand, strong_product(edge.partial, adjoints_[edge.result]));
      }
    }
  }

  const Tape<T>* tape_ = nullptr;
  typename Tape<T>::Mark begin_{};
  typename Tape<T>::Mark end_{};
  T* adjoints_ = nullptr;
  /// Each variable's edges, as a linked list.
  std::vector<Id> last_edge_;
  std::vector<Id> earlier_edge_;
  /// A bit for each edge.
  std::vector<std::uint64_t> pending_;
  std::vector<std::uint16_t> is_reached_;  // not char, whose stores may alias all the other members
  std::vector<Id> reached_;
};

}  // namespace ravine::detail::autodiff
