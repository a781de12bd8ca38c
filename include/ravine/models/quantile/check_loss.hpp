#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/compiled.hpp>
#include <ravine/models/quantile/design.hpp>
#include <vector>

namespace ravine::detail {

/// The sum over the rows of max(up r, -down r) with r = y - X beta, plus tilt.beta. The linear term
/// stands for rows that were folded away, on the guess that their residuals keep their signs.
template <Deferred = Build>
struct CheckLoss {
  Design<> design;
  Eigen::VectorXd y;
  Eigen::VectorXd up;
  Eigen::VectorXd down;
  Eigen::VectorXd tilt;
  /// The squares of the folded rows' duals, each over its weight.
  double folded_squares = 0;

  /// The loss at a point, with its subgradient there.
  struct Evaluation {
    double value = 0;
    Eigen::VectorXd gradient;
    Eigen::VectorXd residuals;
  };

  [[nodiscard]] Index rows() const { return y.size(); }

  /// The row's dual variable if its residual has this sign.
  [[nodiscard]] double dual(Index i, double residual) const {
    return residual > 0 ? up[i] : -down[i];
  }

  /// One pass over the rows.
  void evaluate(const Eigen::VectorXd& beta, Evaluation& at) const {
    at.residuals.resize(rows());
    at.gradient = tilt;
    at.value = tilt.dot(beta);
    Eigen::VectorXd pull;
    design.for_each_chunk([&](Index first, Index count) {
      auto r = at.residuals.segment(first, count);
      design.multiply(first, count, beta, r.data());
      r = y.segment(first, count) - r;
      // Minus the duals. Blowing r up and cutting it off picks the side without a branch.
      pull = (-0x1p600 * r * 0x1p600)
                 .cwiseMax(-up.segment(first, count))
                 .cwiseMin(down.segment(first, count));
      at.value -= pull.dot(r);
      design.add_rows(first, count, pull.data(), at.gradient);
    });
  }

  /// These rows alone.
  [[nodiscard]] CheckLoss select(const RowList& list) const {
    return {design.select(list), y(list), up(list), down(list), Eigen::VectorXd::Zero(tilt.size())};
  }

  /// Each row's dual, from the sign of its residual. Those of the `excepted` rows are 0.
  [[nodiscard]] Eigen::VectorXd duals(const Eigen::VectorXd& residuals,
                                      const RowList& excepted) const {
    Eigen::VectorXd all(rows());
    for (Index i = 0; i < rows(); ++i) all[i] = dual(i, residuals[i]);
    for (const Index i : excepted) {
      if (i >= 0) all[i] = 0;
    }
    return all;
  }

  /// The subgradient to which these duals belong.
  [[nodiscard]] Eigen::VectorXd gradient_of(const Eigen::VectorXd& duals) const {
    Eigen::VectorXd sum = -tilt;
    design.for_each_chunk(
        [&](Index first, Index count) { design.add_rows(first, count, &duals[first], sum); });
    return -sum;
  }

  /// The rounding error of that subgradient grows with the root of this.
  [[nodiscard]] double squares_of(const Eigen::VectorXd& duals) const {
    return folded_squares + duals.cwiseQuotient((up + down).cwiseMax(1e-300)).squaredNorm();
  }

  /// These rows, and the others as the linear term that they are while their residuals keep their
  /// signs.
  [[nodiscard]] CheckLoss fold(const RowList& list, const Eigen::VectorXd& residuals) const {
    const Eigen::VectorXd folded = duals(residuals, list);
    CheckLoss part = select(list);
    part.tilt = gradient_of(folded);
    part.folded_squares = squares_of(folded);
    return part;
  }

  /// In order: the `count` rows nearest to the fit, and those of `also`.
  [[nodiscard]] RowList nearest(const Eigen::VectorXd& residuals, Index count,
                                const RowList& also) const {
    Eigen::VectorXd distances = residuals.cwiseAbs();
    for (Index i = 0; i < rows(); ++i) {
      if (up[i] + down[i] == 0) distances[i] = infinity<double>;
    }
    std::nth_element(distances.begin(), distances.begin() + count - 1, distances.end());
    const double limit = distances[count - 1];
    Index ties = (distances.head(count).array() == limit).count();
    RowList list = also;
    for (Index i = 0; i < rows(); ++i) {
      const double distance = std::abs(residuals[i]);
      if (distance <= limit && up[i] + down[i] > 0 && (distance < limit || ties-- > 0))
        list.push_back(i);
    }
    std::sort(list.begin(), list.end());
    list.erase(std::unique(list.begin(), list.end()), list.end());
    return list;
  }
};

/// The median size of the residuals that are not zero, from at most a thousand; 0 if there are
/// none.
template <Deferred = Build>
double typical_size(const Eigen::VectorXd& residuals) {
  std::vector<double> sizes;
  for (Index i = 0; i < residuals.size(); i += 1 + residuals.size() / 1000) {
    if (residuals[i] != 0) sizes.push_back(std::abs(residuals[i]));
  }
  if (sizes.empty()) return residuals.cwiseAbs().maxCoeff();
  const auto middle = sizes.begin() + std::ssize(sizes) / 2;
  std::nth_element(sizes.begin(), middle, sizes.end());
  return *middle;
}

}  // namespace ravine::detail
