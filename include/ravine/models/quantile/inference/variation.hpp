#pragma once

#include <algorithm>
#include <ravine/core/indexed.hpp>
#include <ravine/models/quantile/data/design.hpp>
#include <string_view>
#include <vector>

namespace ravine::detail::rq {

/// Beyond this many coefficients only their variances are kept, so that memory does not grow with
/// p^2.
inline constexpr Index most_covariances = 2000;

/// How the coefficients vary from sample to sample.
struct Variation {
  explicit Variation(Index count, std::string_view reason = {})
      : variances(Eigen::VectorXd::Zero(count)), reasons(count, reason) {}

  Eigen::VectorXd variances;
  ColumnMatrix<> covariance;
  /// For each coefficient, why it has no estimate; empty if it has one.
  Indexed<std::string_view> reasons;
};

inline constexpr std::string_view cut_short =
    "the budget ran out, or a fit that the estimate needs was not proven";

/// The rows' clusters, numbered from 0. Empty if each row stands alone.
struct Clusters {
  RowList of_row;
  Index count = 0;
};

template <Deferred B = Build>
Clusters number_clusters(const Eigen::VectorXi& labels, const VectorOf<B>& weights, Index rows) {
  if (labels.size() == 0) return {};
  require_size(labels.size(), rows, "clusters");
  std::vector<int> sorted;
  for (Index i = 0; i < rows; ++i) {
    if (weights[i] > 0) sorted.push_back(labels[i]);
  }
  std::sort(sorted.begin(), sorted.end());
  sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
  require(sorted.size() >= 2, "the rows must fall into at least 2 clusters", sorted.size());
  Clusters clusters{{}, std::ssize(sorted)};
  for (const int label : labels)  // a row without weight may land in any
    clusters.of_row.push_back(std::lower_bound(sorted.begin(), sorted.end() - 1, label) -
                              sorted.begin());
  return clusters;
}

}  // namespace ravine::detail::rq
