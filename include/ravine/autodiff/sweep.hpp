#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ravine/autodiff/tape.hpp>
#include <ravine/core/look_ahead.hpp>
#include <ravine/core/types.hpp>
#include <utility>

namespace ravine::detail::autodiff {

/// The reverse sweep over one call's part of the tape, for a single output. `Nested` says that a
/// caller's variables lie below it.
template <Real T, bool Nested>
class Sweep {
 public:
  Sweep(Tape<T>& tape, const typename Tape<T>::Mark& mark)
      : tape_(&tape), mark_(&mark), adjoints_(tape.adjoints()) {}

  /// Writes the derivatives of `seed * output` by the call's first n variables.
  void run(Id output, T seed, T* gradient, Index n) const {
    add(output, static_cast<Index>(tape_->top().variables), seed);
    tape_->visit_backwards(
        *mark_, [*this](Index id, const Node<T>& node) { pass(id, node); },
        [*this](const Block& block) { pass(block); });
    adjoints_[0] = 0;
    T* const inputs = adjoints_ + mark_->variables;
    if (n < 32) {  // too few to pay for two calls
      for (Index i = 0; i < n; ++i) gradient[i] = std::exchange(inputs[i], T{0});
    } else {
      std::copy_n(inputs, n, gradient);
      std::fill_n(inputs, n, T{0});
    }
  }

 private:
  /// Nothing goes to a caller's variable, or to an id that was kept from another call and is too
  /// large. Constants get a share that nobody reads, which is faster than telling them apart.
  EIGEN_ALWAYS_INLINE void add(Index operand, Index result, T amount) const {
    if (operand >= result) [[unlikely]]
      return;
    if (Nested && operand < static_cast<Index>(mark_->variables)) return;
    adjoints_[operand] += amount;
  }

  EIGEN_ALWAYS_INLINE void pass(Index id, const Node<T>& node) const {
    look_ahead(&node, look_back);
    const T weight = std::exchange(adjoints_[id], T{0});
    T to_first = node.by_first * weight;
    T to_second = node.by_second * weight;
    if (std::isunordered(to_first, to_second)) [[unlikely]] {
      if (weight == 0) return;
      if (node.by_first == 0) to_first = 0;
      if (node.by_second == 0) to_second = 0;
    }
    add(node.first, id, to_first);
    add(node.second, id, to_second);
  }

  EIGEN_ALWAYS_INLINE void pass(const Block& block) const {
    if (block.rows != 1 || block.product != 0 || !std::isnormal(adjoints_[block.first])) {
      pass_rows(*this, block);
      return;
    }
    // A sum, with a weight that makes every product a strong one.
    const Index id = block.first;
    const T weight = std::exchange(adjoints_[id], T{0});
    const Edge<T>* const stop = tape_->edges() + block.first_edge;
    RAVINE_DETAIL_TAPE_UNROLL
    for (const Edge<T>* edge = tape_->edges() + block.last_edge; edge != stop;) {
      look_ahead(--edge, look_back);
      add(edge->operand, id, edge->partial * weight);
    }
  }

  EIGEN_DONT_INLINE static void pass_rows(Sweep sweep, const Block& block) {
    if (block.product != 0) sweep.tape_->pull_back(block.product - 1, sweep.adjoints_);
    T* const weights = sweep.adjoints_ + block.first;
    const Edge<T>* const stop = sweep.tape_->edges() + block.first_edge;
    for (const Edge<T>* edge = sweep.tape_->edges() + block.last_edge; edge != stop;) {
      look_ahead(--edge, look_back);
      sweep.add(edge->operand, block.first, strong_product(edge->partial, weights[edge->row]));
    }
    std::fill_n(weights, block.rows, T{0});
  }

  const Tape<T>* tape_;
  const typename Tape<T>::Mark* mark_;
  T* adjoints_;
};

}  // namespace ravine::detail::autodiff
