#pragma once

#include <algorithm>
#include <cstddef>
#include <ravine/autodiff/active.hpp>
#include <ravine/autodiff/eigen_scalar.hpp>
#include <ravine/autodiff/tape.hpp>
#include <ravine/core/types.hpp>
#include <type_traits>

// Matrix products with an active factor. Eigen's own kernels cannot mix the two scalars, and with
// OpenMP they would record from several threads.
namespace ravine::detail::autodiff {

template <class Left, class Right>
concept ActiveProduct = ActiveMatrix<Left> || ActiveMatrix<Right>;

/// Copies a factor's values to the tape by columns, since it may be gone before the sweep. If it is
/// active, returns the first of the consecutive ids that its entries get.
template <Real T, DenseExpression M>
Id record_factor(Tape<T>& tape, const M& factor, std::size_t offset) {
  const Index rows = factor.rows();
  const Index cols = factor.cols();
  const Eigen::internal::evaluator<M> entries(factor);
  if constexpr (ActiveMatrix<M>) {
    typename Tape<T>::BlockWriter block(rows * cols);
    for (Index j = 0; j < cols; ++j) {
      for (Index i = 0; i < rows; ++i) {
        const Active<T> entry = entries.coeff(i, j);
        tape.numbers()[offset++] = entry.value();
        block.add(j * rows + i, entry.id(), entry.slope());
      }
    }
    return block.finish(rows * cols);
  } else {
    Eigen::Map<ColumnMatrix<T>>(tape.numbers() + offset, rows, cols).noalias() = factor;
    return 0;
  }
}

/// Calls `write(i, j, entry)` for each entry of left * right.
template <Real T, DenseExpression Left, DenseExpression Right, class Write>
void dense_product(const Left& left, const Right& right, Write write) {
  Tape<T>& tape = Tape<T>::local();
  constexpr bool by_rows = !ActiveMatrix<Left> && Left::IsRowMajor;
  ProductRecord<T> record{left.rows(), left.cols(), right.cols(), by_rows};
  record.first_number = tape.add_numbers(record.result_offset() + record.rows * record.cols);
  if constexpr (by_rows) {
    record_factor(tape, left.transpose(), record.first_number);
  } else {
    record.left = record_factor(tape, left, record.first_number);
  }
  record.right = record_factor(
      tape, right, record.first_number + static_cast<std::size_t>(record.right_offset()));
  record.multiply(tape.numbers());
  const T* value = tape.numbers() + record.first_number + record.result_offset();
  Id id = tape.add_product(record);
  for (Index j = 0; j < record.cols; ++j) {
    for (Index i = 0; i < record.rows; ++i) write(i, j, Active<T>::on_tape(*value++, id++));
  }
}

/// As dense_product, for a sparse left factor. Each nonzero becomes an edge.
template <Real T, class Left, DenseExpression Right, class Write>
void sparse_product(const Left& left, const Right& right, Write write) {
  using Entries = Eigen::internal::evaluator<Left>;
  const Entries entries(left);
  // An expression is evaluated once, and not for each nonzero that meets it.
  const typename Eigen::internal::nested_eval<Right, Eigen::Dynamic>::type factor(right);
  const Eigen::internal::evaluator<std::remove_cvref_t<decltype(factor)>> operands(factor);
  Tape<T>& tape = Tape<T>::local();
  const Index rows = left.rows();
  const std::size_t offset = tape.add_numbers(rows);
  T* const sums = tape.numbers() + offset;
  Index nonzeros = 0;
  for (Index outer = 0; outer < left.outerSize(); ++outer) {
    for (typename Entries::InnerIterator it(entries, outer); it; ++it) ++nonzeros;
  }
  for (Index j = 0; j < right.cols(); ++j) {
    typename Tape<T>::BlockWriter block(nonzeros);
    std::fill_n(sums, rows, T{0});
    for (Index outer = 0; outer < left.outerSize(); ++outer) {
      for (typename Entries::InnerIterator it(entries, outer); it; ++it) {
        const Active<T> term = it.value() * operands.coeff(it.col(), j);
        sums[it.row()] += term.value();
        block.add(it.row(), term.id(), term.slope());
      }
    }
    const Id first = block.finish(rows);
    for (Index i = 0; i < rows; ++i) {
      write(i, j, Active<T>::on_tape(sums[i], first + static_cast<Id>(i)));
    }
  }
}

template <Real T, class Left, class Right, class Write>
void multiply(const Left& left, const Right& right, Write write) {
  const auto mirrored = [&](Index i, Index j, const Active<T>& entry) { write(j, i, entry); };
  if constexpr (requires { left.toDenseMatrix(); }) {  // a triangular or self-adjoint view
    multiply<T>(left.toDenseMatrix(), right, write);
  } else if constexpr (requires { right.toDenseMatrix(); }) {
    multiply<T>(left, right.toDenseMatrix(), write);
  } else if constexpr (!DenseExpression<Left>) {
    sparse_product<T>(left, right, write);
  } else if constexpr (!DenseExpression<Right>) {
    sparse_product<T>(right.transpose(), left.transpose(), mirrored);
  } else if constexpr (Left::RowsAtCompileTime == 1) {
    dense_product<T>(right.transpose(), left.transpose(), mirrored);
  } else {
    dense_product<T>(left, right, write);
  }
}

/// What Eigen asks of a product's implementation.
// NOLINTBEGIN(readability-identifier-naming): Eigen's names
template <class Left, class Right>
struct Product {
  using Scalar = typename Eigen::Product<Left, Right>::Scalar;
  using T = typename Eigen::NumTraits<Scalar>::Literal;

  template <class Target>
  static void evalTo(Target& target, const Left& left, const Right& right) {
    multiply<T>(left, right,
                [&](Index i, Index j, const Scalar& entry) { target.coeffRef(i, j) = entry; });
  }

  template <class Target>
  static void scaleAndAddTo(Target& target, const Left& left, const Right& right,
                            const Scalar& scale) {
    multiply<T>(left, right, [&](Index i, Index j, const Scalar& entry) {
      target.coeffRef(i, j) += scale.is_constant() ? scale.value() * entry : scale * entry;
    });
  }

  template <class Target>
  static void addTo(Target& target, const Left& left, const Right& right) {
    scaleAndAddTo(target, left, right, 1);
  }

  template <class Target>
  static void subTo(Target& target, const Left& left, const Right& right) {
    scaleAndAddTo(target, left, right, -1);
  }
};
// NOLINTEND(readability-identifier-naming)

}  // namespace ravine::detail::autodiff

// Each of these is one of Eigen's own specialisations with a constraint added, and so wins over it.
// Small fixed-size, inner, outer and diagonal products work coefficient by coefficient as they are.
namespace Eigen::internal {

template <class L, class R>
requires ravine::detail::autodiff::ActiveProduct<L, R>
struct generic_product_impl<L, R, DenseShape, DenseShape, GemvProduct>
    : ravine::detail::autodiff::Product<L, R> {
};

template <class L, class R>
requires ravine::detail::autodiff::ActiveProduct<L, R>
struct generic_product_impl<L, R, DenseShape, DenseShape, GemmProduct>
    : ravine::detail::autodiff::Product<L, R> {
};

template <class L, class R, int Kind>
requires ravine::detail::autodiff::ActiveProduct<L, R>
struct generic_product_impl<L, R, SparseShape, DenseShape, Kind>
    : ravine::detail::autodiff::Product<L, R> {
};

template <class L, class R, int Kind>
requires ravine::detail::autodiff::ActiveProduct<L, R>
struct generic_product_impl<L, R, DenseShape, SparseShape, Kind>
    : ravine::detail::autodiff::Product<L, R> {
};

template <class L, class R, int Kind>
requires ravine::detail::autodiff::ActiveProduct<L, R>
struct generic_product_impl<L, R, TriangularShape, DenseShape, Kind>
    : ravine::detail::autodiff::Product<L, R> {
};

template <class L, class R, int Kind>
requires ravine::detail::autodiff::ActiveProduct<L, R>
struct generic_product_impl<L, R, DenseShape, TriangularShape, Kind>
    : ravine::detail::autodiff::Product<L, R> {
};

template <class L, class R, int Kind>
requires ravine::detail::autodiff::ActiveProduct<L, R>
struct generic_product_impl<L, R, SelfAdjointShape, DenseShape, Kind>
    : ravine::detail::autodiff::Product<L, R> {
};

template <class L, class R, int Kind>
requires ravine::detail::autodiff::ActiveProduct<L, R>
struct generic_product_impl<L, R, DenseShape, SelfAdjointShape, Kind>
    : ravine::detail::autodiff::Product<L, R> {
};

}  // namespace Eigen::internal
