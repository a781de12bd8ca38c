#pragma once

#include <ravine/core/compiled.hpp>
#include <ravine/models/quantile/sparse/finish.hpp>
#include <ravine/models/quantile/sparse/rank.hpp>

// The method for many columns with few entries. Time and memory grow with those and with the fill
// of the Cholesky factor.
namespace ravine::detail::rq {

/// `sizes` are the sums of the columns' absolute values.
template <Deferred B = Build>
CertifiedFit fit_sparse(const CheckLoss<B>& loss, const SparseFrame<B>& frame,
                        const VectorOf<B>& sizes, Budget& budget) {
  NormalMatrix<B> normal(frame.pattern(), budget);
  InteriorPoint<B> point(loss, frame, normal);
  bool goes_on = !budget.spent() && point.start();
  for (int iteration = 0; goes_on && iteration < 300 && !budget.spent(); ++iteration) {
    goes_on = point.step() && point.relative_gap() > 1e-24;
    budget.spend(1, 0);
    if (goes_on && point.relative_gap() > 1e-7) continue;
    // A finish costs about two steps, so it waits until no row is left in doubt.
    const ArrayOf<B> closeness = point.closeness();
    if (goes_on && point.relative_gap() > 1e-15 && (closeness > 0.1 && closeness < 10).any())
      continue;
    if (auto fit = SparseFinish<B>(loss, frame, normal, point).run(sizes, budget))
      return std::move(*fit);
  }
  VectorOf<B> dual = VectorOf<B>::Zero(loss.rows());
  dual(frame.live()) = point.dual();
  CertifiedFit fit =
      certify(loss, sizes, point.beta(), dual.cwiseMin(loss.up).cwiseMax(-loss.down), {});
  fit.out_of_time = normal.out_of_time();
  return fit;
}

}  // namespace ravine::detail::rq
