#pragma once

#include <ravine/autodiff/active.hpp>
#include <ravine/autodiff/eigen_scalar.hpp>
#include <ravine/autodiff/tape.hpp>
#include <ravine/core/types.hpp>
#include <utility>

// Eigen's sums, maxima and minima of active numbers. Norms and dot products end here too. They are
// inlined so that the evaluator stays in registers.
namespace ravine::detail::autodiff {

/// A sum is one variable with an edge to each term. That is half the tape of a chain of additions,
/// and no step of the sweep waits for the one before.
template <Real T>
struct Sum {
  template <class Evaluator, class Operation, class Terms>
  EIGEN_ALWAYS_INLINE static Active<T> run(const Evaluator& evaluator, const Operation& /*add*/,
                                           const Terms& terms) {
    const Index outer_size = terms.outerSize();
    const Index inner_size = terms.innerSize();
    typename Tape<T>::BlockWriter block(outer_size * inner_size);
    // Two totals take turns, so that no addition waits for the one before.
    T total = 0;
    T other = 0;
    for (Index outer = 0; outer < outer_size; ++outer) {
      RAVINE_DETAIL_TAPE_UNROLL
      for (Index inner = 0; inner < inner_size; ++inner) {
        const Active<T> term = evaluator.coeffByOuterInner(outer, inner);
        total = std::exchange(other, total + term.value());
        block.add(0, term.id(), term.slope());
      }
    }
    total += other;
    return Active<T>::on_tape(total, block.finish(1));
  }
};

/// The largest or least term. Most terms lose to the best so far, so here a branch beats `select`.
template <Real T, bool Largest>
struct Extreme {
  template <class Evaluator, class Operation, class Terms>
  EIGEN_ALWAYS_INLINE static Active<T> run(const Evaluator& evaluator, const Operation& choose,
                                           const Terms& terms) {
    eigen_assert(terms.size() > 0 && "you are using an empty matrix");
    const Index outer_size = terms.outerSize();
    const Index inner_size = terms.innerSize();
    Active<T> best = evaluator.coeffByOuterInner(0, 0);
    for (Index outer = 0; outer < outer_size; ++outer) {
      for (Index inner = outer == 0 ? 1 : 0; inner < inner_size; ++inner) {
        const Active<T> term = evaluator.coeffByOuterInner(outer, inner);
        if (!(Largest ? term < best : best < term)) [[unlikely]]
          best = choose(best, term);
      }
    }
    return best;
  }
};

}  // namespace ravine::detail::autodiff

namespace Eigen::internal {

template <ravine::Real T, class Evaluator>
struct redux_impl<
    scalar_sum_op<ravine::detail::autodiff::Active<T>, ravine::detail::autodiff::Active<T>>,
    Evaluator, DefaultTraversal, NoUnrolling> : ravine::detail::autodiff::Sum<T> {};

template <ravine::Real T, int OnNan, class Evaluator>
struct redux_impl<
    scalar_max_op<ravine::detail::autodiff::Active<T>, ravine::detail::autodiff::Active<T>, OnNan>,
    Evaluator, DefaultTraversal, NoUnrolling> : ravine::detail::autodiff::Extreme<T, true> {};

template <ravine::Real T, int OnNan, class Evaluator>
struct redux_impl<
    scalar_min_op<ravine::detail::autodiff::Active<T>, ravine::detail::autodiff::Active<T>, OnNan>,
    Evaluator, DefaultTraversal, NoUnrolling> : ravine::detail::autodiff::Extreme<T, false> {};

}  // namespace Eigen::internal
