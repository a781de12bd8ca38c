#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <ravine/models/quantile/dense/frame.hpp>

// Counts and censored data put many rows on one plane, and the optimum is then often that plane.
namespace ravine::detail::rq {

struct TiedPlane {
  Eigen::VectorXd beta;
  double scale;  // of the residuals off the plane
};

/// Whether a tenth of the rows have the same y, and lie no further from the fit than the others.
template <Deferred B = Build>
bool has_ties_near(const VectorOf<B>& y, const VectorOf<B>& residuals) {
  const Index n = y.size();
  const ArrayOf<B> distances = residuals.head(n).array().abs();
  // A value that fills more than a tenth of the sorted rows is at one of these places.
  VectorOf<B> values = y;
  for (Index place = n / 10; place < n; place += 1 + n / 10) {
    const double value =
        select_value(values.data() + place - n / 10, values.data() + place, values.data() + n);
    const auto tied = y.array() == value;
    const Index count = tied.count();
    if (count <= n / 10) continue;
    const double mean = tied.select(distances, 0).sum() / static_cast<double>(count);
    if (count == n || mean <= distances.mean()) return true;
  }
  return false;
}

/// A plane near beta on which a tenth of the sample lies. Least squares with weights 1 / r^2 falls
/// into it within a few rounds, if there is one.
template <Deferred B = Build>
std::optional<TiedPlane> find_tied_plane(const CheckLoss<B>& sample, const Frame<B>& frame,
                                         VectorOf<B> beta, const Budget& budget) {
  typename CheckLoss<B>::Evaluation at;
  sample.measure(beta, at);
  // Nearly all rows may be tied, and the scale must be that of the others.
  const double scale =
      std::max(typical_size(at.residuals), order_statistic(at.residuals.cwiseAbs(), 0.99));
  double wanted = infinity<double>;
  for (int round = 0; round < 20; ++round) {
    const double least = order_statistic(at.residuals.cwiseAbs(), 0.1);
    if (least <= 1e-13 * scale) return TiedPlane{beta, scale};
    if (round > 2 && least > wanted) break;
    wanted = least / 1.2;
    const VectorOf<B> weights = (1 + (at.residuals / (3 * least)).array().square()).inverse();
    beta += weighted_least_squares(sample, frame, weights, at.residuals, budget);
    sample.measure(beta, at);
  }
  return std::nullopt;
}

}  // namespace ravine::detail::rq
