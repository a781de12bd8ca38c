#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <ravine/core/require.hpp>
#include <vector>

namespace ravine {
namespace transport {

/// m suppliers send their goods through l depots to n consumers.
struct Problem {
  Eigen::VectorXd supply = {};
  Eigen::VectorXd demand = {};
  /// The unit costs, m x l and l x n. Infinity forbids a route.
  Eigen::MatrixXd inbound_cost = {};
  Eigen::MatrixXd outbound_cost = {};
  /// If given, of the same sizes and positive: a flow z also costs this times z^2. Not with depots
  /// that are limited in number or size, or cost something to open.
  Eigen::MatrixXd inbound_quadratic = {};
  Eigen::MatrixXd outbound_quadratic = {};
  /// At most this many depots may be used.
  std::optional<int> max_depots = std::nullopt;
  /// Lets goods that nobody needs stay with the suppliers, at no cost.
  bool allow_surplus = false;
  /// Lets demand that nobody can meet go unmet, at no cost.
  bool allow_shortage = false;
  /// Empty, or for each depot the most that may pass through it. Infinity sets no limit.
  Eigen::VectorXd depot_capacity = {};
  /// Empty, or for each depot what it costs to use it at all.
  Eigen::VectorXd opening_cost = {};
  /// Depots that are open even if they carry nothing: they are paid for, and count in max_depots.
  std::vector<Eigen::Index> required_depots = {};

  [[nodiscard]] bool is_quadratic() const {
    return inbound_quadratic.size() + outbound_quadratic.size() > 0;
  }
};

}  // namespace transport

namespace detail {

inline void require_shape(const Eigen::MatrixXd& matrix, Index rows, Index columns,
                          const char* name) {
  if (matrix.rows() == rows && matrix.cols() == columns) return;
  refuse(name, " must be ", rows, " x ", columns, ", got ", matrix.rows(), " x ", matrix.cols());
}

/// Refuses an entry that is NaN or not above `least`.
inline void require_above(const Eigen::MatrixXd& matrix, double least, const char* name,
                          const char* rule) {
  for (Index k = 0; k < matrix.size(); ++k) {
    if (matrix(k) > least) continue;
    refuse(name, " must be ", rule, ", got ", matrix(k), " at row ", k % matrix.rows(), ", column ",
           k / matrix.rows());
  }
}

inline bool is_whole(const Eigen::VectorXd& values) {
  return std::all_of(values.data(), values.data() + values.size(),
                     [](double v) { return v == std::round(v); });
}

/// The total below which amounts count as rounding errors of the sums. Whole numbers have none.
inline double amount_noise(const transport::Problem& p) {
  const double total = std::max(p.supply.sum(), p.demand.sum());
  const bool whole =
      total < 0x1p53 && is_whole(p.supply) && is_whole(p.demand) && is_whole(p.depot_capacity);
  const auto terms =
      static_cast<double>(p.supply.size() + p.demand.size() + p.depot_capacity.size());
  return whole ? 0 : (16 + terms / 2) * epsilon<double> * total;
}

/// Supply less demand; 0 if they differ only by the rounding of the sums.
inline double surplus_of(const transport::Problem& p) {
  const double surplus = p.supply.sum() - p.demand.sum();
  return std::abs(surplus) <= amount_noise(p) ? 0 : surplus;
}

/// How far the totals may differ because the amounts once were floats, which hold small whole
/// numbers exactly.
inline double float_slack(const transport::Problem& p) {
  double sum = 0;
  for (const Eigen::VectorXd* amounts : {&p.supply, &p.demand}) {
    for (const double a : *amounts) sum += a > 0x1p24 || a != std::round(a) ? a : 0;
  }
  return 0x1p-23 * sum;
}

inline void validate_depots(const transport::Problem& p) {
  const Index l = p.inbound_cost.cols();
  if (p.depot_capacity.size() > 0) require_size(p.depot_capacity.size(), l, "depot_capacity");
  if (p.opening_cost.size() > 0) require_size(p.opening_cost.size(), l, "opening_cost");
  for (const double most : p.depot_capacity) require_non_negative(most, "depot_capacity");
  require_finite(p.opening_cost, "opening_cost");
  for (const double cost : p.opening_cost) require_non_negative(cost, "opening_cost");
  std::vector<Index> required = p.required_depots;
  std::sort(required.begin(), required.end());
  for (std::size_t s = 0; s < required.size(); ++s) {
    if (required[s] >= 0 && required[s] < l && (s == 0 || required[s] != required[s - 1])) continue;
    refuse("required_depots must name depots from 0 to ", l - 1, " once each, got ", required[s]);
  }
  if (!p.max_depots) return;
  require(*p.max_depots >= 1, "max_depots must be at least 1", *p.max_depots);
  require(*p.max_depots >= std::ssize(required),
          concat("max_depots must allow the ", required.size(), " required depots"), *p.max_depots);
}

inline void validate(const transport::Problem& p) {
  const Index m = p.supply.size();
  const Index n = p.demand.size();
  const Index l = p.inbound_cost.cols();
  if (m == 0 || l == 0 || n == 0) {
    refuse("there must be at least one supplier, depot and consumer, got ", m, ", ", l, " and ", n);
  }
  require_shape(p.inbound_cost, m, l, "inbound_cost");
  require_shape(p.outbound_cost, l, n, "outbound_cost");
  require_finite(p.supply, "supply");
  require_finite(p.demand, "demand");
  require_non_negative(p.supply.minCoeff(), "supply");
  require_non_negative(p.demand.minCoeff(), "demand");
  require_above(p.inbound_cost, -infinity<double>, "inbound_cost", "a number or +infinity");
  require_above(p.outbound_cost, -infinity<double>, "outbound_cost", "a number or +infinity");
  validate_depots(p);
  if (p.is_quadratic()) {
    require_shape(p.inbound_quadratic, m, l, "inbound_quadratic");
    require_shape(p.outbound_quadratic, l, n, "outbound_quadratic");
    require_finite(p.inbound_quadratic, "inbound_quadratic");
    require_finite(p.outbound_quadratic, "outbound_quadratic");
    require_above(p.inbound_quadratic, 0, "inbound_quadratic", "positive");
    require_above(p.outbound_quadratic, 0, "outbound_quadratic", "positive");
    if (p.max_depots && *p.max_depots < l)
      refuse("max_depots cannot be combined with quadratic costs, got ", *p.max_depots);
    if (p.depot_capacity.array().isFinite().any() || !p.opening_cost.isZero(0))
      refuse("depot_capacity and opening_cost cannot be combined with quadratic costs, got some");
  }
  const double surplus = surplus_of(p);
  if (std::abs(surplus) > float_slack(p) && !(surplus > 0 ? p.allow_surplus : p.allow_shortage)) {
    refuse("the totals must be equal, got a supply of ", p.supply.sum(), " and a demand of ",
           p.demand.sum(), "; or set ", surplus > 0 ? "allow_surplus" : "allow_shortage");
  }
}

}  // namespace detail
}  // namespace ravine
