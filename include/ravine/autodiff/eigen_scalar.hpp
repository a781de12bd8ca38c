#pragma once

#include <ravine/autodiff/active.hpp>
#include <ravine/core/types.hpp>

// Makes Active a scalar of Eigen's that mixes with plain numbers.
// NOLINTBEGIN(readability-identifier-naming): Eigen's names
namespace Eigen {

template <ravine::Real T>
struct NumTraits<ravine::detail::autodiff::Active<T>>
    : GenericNumTraits<ravine::detail::autodiff::Active<T>> {
  using Real = ravine::detail::autodiff::Active<T>;
  using Literal = T;
  enum { RequireInitialization = 1, ReadCost = 1, AddCost = 4, MulCost = 4 };
  static constexpr Real dummy_precision() { return NumTraits<T>::dummy_precision(); }
};

template <ravine::Real T, class Operation>
struct ScalarBinaryOpTraits<ravine::detail::autodiff::Active<T>, T, Operation> {
  using ReturnType = ravine::detail::autodiff::Active<T>;
};

template <ravine::Real T, class Operation>
struct ScalarBinaryOpTraits<T, ravine::detail::autodiff::Active<T>, Operation> {
  using ReturnType = ravine::detail::autodiff::Active<T>;
};

namespace internal {

/// A sum is one variable with an edge to each term. That is half the tape of a chain of additions,
/// and no step of the sweep waits for the one before. Norms and dot products end here too.
template <ravine::Real T, class Evaluator>
struct redux_impl<
    scalar_sum_op<ravine::detail::autodiff::Active<T>, ravine::detail::autodiff::Active<T>>,
    Evaluator, DefaultTraversal, NoUnrolling> {
  using Scalar = ravine::detail::autodiff::Active<T>;
  using Tape = ravine::detail::autodiff::Tape<T>;

  template <class Sum, class Terms>
#if defined(__GNUC__)
  [[gnu::flatten]]  // at -O2, GCC would call each level of the expression for each term
#endif
  static Scalar
  run(const Evaluator& evaluator, const Sum& /*sum*/, const Terms& terms) {
    const auto id = Tape::add_variables(1);
    const Index outer_size = terms.outerSize();
    const Index inner_size = terms.innerSize();
    T total = 0;
    for (Index outer = 0; outer < outer_size; ++outer) {
      for (Index inner = 0; inner < inner_size; ++inner) {
        const Scalar term = evaluator.coeffByOuterInner(outer, inner);
        total += term.value();
        Tape::add_edge_unless_constant({id, term.id(), term.slope()});
      }
    }
    return Scalar::on_tape(total, id);
  }
};

}  // namespace internal
}  // namespace Eigen
// NOLINTEND(readability-identifier-naming)
