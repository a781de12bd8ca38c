#pragma once

#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <ravine/autodiff/active.hpp>
#include <ravine/autodiff/recording.hpp>
#include <ravine/autodiff/tape.hpp>
#include <ravine/core/types.hpp>
#include <utility>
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
    adjoints_ = frame.tape.adjoints();
    list_edges();
    pending_.assign(edges_.size() / 64 + 1, 0);
    is_reached_.assign(end_.variables, 0);
    reached_.clear();
    reached_.reserve(end_.variables);
  }

  /// Calls `write(j, derivative)` for each of the first n variables that the output depends on.
  template <std::invocable<Index, T> Write>
  void sweep(const Active<T>& output, Index n, Write write) {
    add(output.id(), output.slope());
    std::size_t position = 0;
    for (std::size_t k = end_.products; const std::size_t next : product_positions_) {
      sweep_between(std::exchange(position, next), next);
      if (!tape_->pull_back(--k, adjoints_)) continue;
      const ProductRecord<T>& product = tape_->product(k);
      reach_factor(product.left, product.rows * product.depth);
      reach_factor(product.right, product.depth * product.cols);
    }
    sweep_between(position, edges_.size());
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

  /// A partial derivative, and the place of its result's next one.
  struct Link {
    Id result;
    Id operand;
    Id next;
    T partial;
  };

  /// Lists the partial derivatives in the order of a sweep.
  void list_edges() {
    edges_.clear();
    product_positions_.clear();
    first_edge_.assign(end_.variables, none);
    const auto list = [this](Id result, Id operand, T partial, Id least_result) {
      if (operand < begin_.variables || operand >= least_result) return;
      const Id next = std::exchange(first_edge_[result], static_cast<Id>(edges_.size()));
      edges_.push_back({result, operand, next, partial});
    };
    tape_->visit_backwards(
        begin_,
        [&](Index index, const Node<T>& node) {
          const auto id = static_cast<Id>(index);
          list(id, node.first, node.by_first, id);
          list(id, node.second, node.by_second, id);
        },
        [&](const Block& block) {
          if (block.product != 0) product_positions_.push_back(edges_.size());
          for (std::size_t e = block.first_edge; e < block.last_edge; ++e) {
            const Edge<T>& edge = tape_->edges()[e];
            list(block.first + edge.row, edge.operand, edge.partial, block.first);
          }
        });
  }

  void reach(Id id) {
    if (is_reached_[id] != 0) return;
    is_reached_[id] = 1;
    reached_.push_back(id);
    for (Id e = first_edge_[id]; e != none; e = edges_[e].next) {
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

  /// Follows the pending edges in [first, last), in order. None is pending before them.
  void sweep_between(std::size_t first, std::size_t last) {
    for (std::size_t word = first / 64; word <= last / 64; ++word) {
      while (pending_[word] != 0) {
        const auto bit = static_cast<std::size_t>(std::countr_zero(pending_[word]));
        if (word * 64 + bit >= last) return;
        pending_[word] ^= std::uint64_t{1} << bit;
        const Link& edge = edges_[word * 64 + bit];
        add(edge.operand, strong_product(edge.partial, adjoints_[edge.result]));
      }
    }
  }

  const Tape<T>* tape_ = nullptr;
  typename Tape<T>::Mark begin_{};
  typename Tape<T>::Mark end_{};
  T* adjoints_ = nullptr;
  std::vector<Link> edges_;
  /// Each variable's edges, as a linked list.
  std::vector<Id> first_edge_;
  /// How many edges a sweep passes before each product.
  std::vector<std::size_t> product_positions_;
  /// A bit for each edge.
  std::vector<std::uint64_t> pending_;
  std::vector<std::uint16_t> is_reached_;  // not char, whose stores may alias all the other members
  std::vector<Id> reached_;
};

}  // namespace ravine::detail::autodiff
