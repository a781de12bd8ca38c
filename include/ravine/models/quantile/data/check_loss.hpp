#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/compiled.hpp>
#include <ravine/models/quantile/data/design.hpp>
#include <ravine/models/quantile/data/selection.hpp>
#include <utility>
#include <vector>

namespace ravine::detail::rq {

/// The sum over the rows of max(up r, -down r) with r = y - X beta, plus tilt.beta. The linear term
/// stands for rows that were folded away, on the guess that their residuals keep their signs.
template <Deferred B = Build>
struct CheckLoss {
  Design<B> design;
  VectorOf<B> y;
  VectorOf<B> up;
  VectorOf<B> down;
  VectorOf<B> tilt;
  /// The squares of the folded rows' duals, each over its weight.
  double folded_squares = 0;
  /// How much each row's fit tends to change with beta, by which its residual is divided to tell
  /// how near it is. Empty means all alike.
  VectorOf<B> reach = {};

  /// The loss at a point, with its subgradient there.
  struct Evaluation {
    double value = 0;
    VectorOf<B> gradient;
    VectorOf<B> residuals;
  };

  [[nodiscard]] Index rows() const { return y.size(); }

  /// The row's dual variable if its residual has this sign.
  [[nodiscard]] double dual(Index i, double residual) const {
    return residual > 0 ? up[i] : -down[i];
  }

  /// One pass over the rows.
  void evaluate(const VectorOf<B>& beta, Evaluation& at) const { pass(beta, at, true); }

  /// The same without the subgradient, in about half the time.
  void measure(const VectorOf<B>& beta, Evaluation& at) const { pass(beta, at, false); }

  /// These rows alone.
  [[nodiscard]] CheckLoss select(const RowList& list) const {
    return select(list, design.select(list));
  }

  /// The same, given a copy of those rows.
  [[nodiscard]] CheckLoss select(const RowList& list, Design<B> copy) const {
    return {std::move(copy),
            y(list),
            up(list),
            down(list),
            VectorOf<B>::Zero(tilt.size()),
            0,
            reach.size() > 0 ? VectorOf<B>(reach(list)) : VectorOf<B>()};
  }

  /// Each row's dual, from the sign of its residual. Those of the `excepted` rows are 0.
  [[nodiscard]] VectorOf<B> duals(const VectorOf<B>& residuals, const RowList& excepted) const {
    VectorOf<B> all(rows());
    for (Index i = 0; i < rows(); ++i) {  // a branch on the sign would fail half the time
      const auto above = static_cast<double>(residuals[i] > 0);
      all[i] = above * up[i] - (1 - above) * down[i];
    }
    for (const Index i : excepted) {
      if (i >= 0) all[i] = 0;
    }
    return all;
  }

  /// The subgradient to which these duals belong.
  [[nodiscard]] VectorOf<B> gradient_of(const VectorOf<B>& duals) const {
    VectorOf<B> sum = -tilt;
    design.for_each_chunk(
        [&](Index first, Index count) { design.add_rows(first, count, &duals[first], sum); });
    return -sum;
  }

  /// The rounding error of that subgradient grows with the root of this.
  [[nodiscard]] double squares_of(const VectorOf<B>& duals) const {
    return folded_squares + duals.cwiseQuotient((up + down).cwiseMax(1e-300)).squaredNorm();
  }

  /// These rows, and the others as the linear term that they are while their residuals keep their
  /// signs.
  [[nodiscard]] CheckLoss fold(const RowList& list, const VectorOf<B>& residuals) const {
    const VectorOf<B> folded = duals(residuals, list);
    CheckLoss part = select(list);
    part.tilt = gradient_of(folded);
    part.folded_squares = squares_of(folded);
    return part;
  }

  /// In order: about the `count` rows nearest to the fit, and those of `also`.
  [[nodiscard]] RowList nearest(const VectorOf<B>& residuals, Index count,
                                const RowList& also) const {
    VectorOf<B> distances = residuals.cwiseAbs();
    if (reach.size() > 0) distances.array() /= reach.array();
    distances = (up.array() + down.array() > 0).select(distances, infinity<double>);
    // Among many rows, a sample finds the limit about as well, in a fraction of the time.
    const Index stride = count < 2000 ? 1 : count / 1000 | 1;
    VectorOf<B> some = distances(Eigen::seq(0, rows() - 1, stride));
    const Index place = (count - 1) / stride;
    const double limit = select_value(some.data(), some.data() + place, some.data() + some.size());
    RowList list(static_cast<std::size_t>(rows()) + 1);
    auto end = list.begin();
    Index ties =
        limit < infinity<double> ? stride * (some.head(place + 1).array() == limit).count() : 0;
    for (Index i = 0; i < rows(); ++i) {  // without a branch on the distance
      *end = i;
      end += distances[i] < limit ? 1 : 0;
      if (distances[i] == limit && ties > 0) {
        --ties;
        ++end;
      }
    }
    list.erase(end, list.end());
    const auto added = list.insert(list.end(), also.begin(), also.end());
    std::sort(added, list.end());
    std::inplace_merge(list.begin(), added, list.end());
    list.erase(std::unique(list.begin(), list.end()), list.end());
    return list;
  }

 private:
  void pass(const VectorOf<B>& beta, Evaluation& at, bool with_gradient) const {
    at.residuals.resize(rows());
    if (with_gradient) at.gradient = tilt;
    at.value = tilt.dot(beta);
    VectorOf<B> pull;
    design.for_each_chunk([&](Index first, Index count) {
      auto r = at.residuals.segment(first, count);
      design.multiply(first, count, beta, r.data());
      r = y.segment(first, count) - r;
      // Minus the duals. Blowing r up and cutting it off picks the side without a branch.
      pull = (-0x1p600 * r * 0x1p600)
                 .cwiseMax(-up.segment(first, count))
                 .cwiseMin(down.segment(first, count));
      at.value -= pull.dot(r);
      if (with_gradient) design.add_rows(first, count, pull.data(), at.gradient);
    });
  }
};

template <Deferred B = Build>
double order_statistic(VectorOf<B> values, double share) {
  const auto place = static_cast<Index>(share * static_cast<double>(values.size() - 1));
  return select_value(values.data(), values.data() + place, values.data() + values.size());
}

/// The median size of the residuals that are not zero, from at most a thousand; 0 if there are
/// none.
template <Deferred B = Build>
double typical_size(const VectorOf<B>& residuals) {
  std::vector<double> sizes;
  for (Index i = 0; i < residuals.size(); i += 1 + residuals.size() / 1000) {
    if (residuals[i] != 0) sizes.push_back(std::abs(residuals[i]));
  }
  if (sizes.empty()) return residuals.cwiseAbs().maxCoeff();
  return select_value(sizes.data(), sizes.data() + sizes.size() / 2, sizes.data() + sizes.size());
}

}  // namespace ravine::detail::rq
