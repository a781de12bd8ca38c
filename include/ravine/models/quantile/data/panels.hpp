#pragma once

#include <Eigen/QR>
#include <algorithm>
#include <optional>
#include <ravine/core/budget.hpp>
#include <ravine/core/compiled.hpp>

// Dense algebra by panels of columns, so that a time limit can end it.
namespace ravine::detail::rq {

inline constexpr Index panel_columns = 128;

inline bool is_out_of_time(const Budget* budget) {
  return budget != nullptr && budget->remaining().time_limit.count() <= 0;
}

/// Makes the first `count` columns upper triangular by reflections, which it applies to all
/// columns. False if the time ran out.
template <Deferred B = Build>
bool triangularize(MatrixOf<B>& a, Index count, const Budget* budget) {
  count = std::min(count, a.rows());
  for (Index first = 0; first < count; first += panel_columns) {
    const Index width = std::min(panel_columns, count - first);
    const Index height = a.rows() - first;
    const Eigen::HouseholderQR<MatrixOf<B>> qr(MatrixOf<B>(a.block(first, first, height, width)));
    a.block(first, first, height, width) = qr.matrixQR();
    for (Index j = 0; j < width; ++j) a.col(first + j).tail(height - j - 1).setZero();
    for (Index next = first + width; next < a.cols(); next += 2 * panel_columns) {
      if (first + next > panel_columns && is_out_of_time(budget)) return false;
      MatrixOf<B> part = a.block(first, next, height, std::min(2 * panel_columns, a.cols() - next));
      part.applyOnTheLeft(qr.householderQ().adjoint());
      a.block(first, next, height, part.cols()) = part;
    }
  }
  return true;
}

/// The solution of a x = b for a square a.
template <Deferred B = Build>
std::optional<MatrixOf<B>> solve_square(const MatrixOf<B>& a, const MatrixOf<B>& b,
                                        const Budget* budget) {
  const Index n = a.cols();
  MatrixOf<B> both(n, n + b.cols());
  both.leftCols(n) = a;
  both.rightCols(b.cols()) = b;
  if (!triangularize(both, n, budget)) return std::nullopt;
  MatrixOf<B> x = both.rightCols(b.cols());
  for (Index first = 0; first < x.cols(); first += panel_columns) {
    if (first > 0 && is_out_of_time(budget)) return std::nullopt;
    both.leftCols(n).template triangularView<Eigen::Upper>().solveInPlace(
        x.middleCols(first, std::min(panel_columns, x.cols() - first)));
  }
  return x;
}

template <Deferred B = Build>
std::optional<MatrixOf<B>> product_of(const MatrixOf<B>& a, const MatrixOf<B>& b,
                                      const Budget* budget) {
  MatrixOf<B> out(a.rows(), b.cols());
  for (Index first = 0; first < b.cols(); first += panel_columns) {
    if (first > 0 && is_out_of_time(budget)) return std::nullopt;
    const Index width = std::min(panel_columns, b.cols() - first);
    out.middleCols(first, width).noalias() = a * b.middleCols(first, width);
  }
  return out;
}

}  // namespace ravine::detail::rq
