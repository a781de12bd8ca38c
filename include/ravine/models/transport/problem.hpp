#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <ravine/core/require.hpp>
#include <ravine/core/status.hpp>
#include <string>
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
  /// If given, of the same sizes and positive: a flow z also costs this times z^2.
  Eigen::MatrixXd inbound_quadratic = {};
  Eigen::MatrixXd outbound_quadratic = {};
  /// At most this many depots may be used. Not with quadratic costs.
  std::optional<int> max_depots = std::nullopt;
  /// Lets goods that nobody needs stay with the suppliers, at no cost.
  bool allow_surplus = false;
  /// Lets demand that nobody can meet go unmet, at no cost.
  bool allow_shortage = false;
  /// Empty, or for each depot the most that may pass through it. Infinity sets no limit.
  Eigen::VectorXd depot_capacity = {};
  /// Empty, or for each depot what it costs to use it at all. Not with quadratic costs.
  Eigen::VectorXd opening_cost = {};

  [[nodiscard]] bool is_quadratic() const {
    return inbound_quadratic.size() + outbound_quadratic.size() > 0;
  }
};

struct Result {
  /// The flows, m x l and l x n, and what passes through each depot. Empty if there is no plan.
  Eigen::MatrixXd inbound;
  Eigen::MatrixXd outbound;
  Eigen::VectorXd loads;
  /// The dual prices: what one more unit of each supply and demand would cost, with the same
  /// depots. With balanced totals only their sums count, and a depot's price is that of LinearDual.
  Eigen::VectorXd supplier_prices;
  Eigen::VectorXd consumer_prices;
  Eigen::VectorXd depot_prices;
  double objective = detail::infinity<double>;
  /// No plan costs less.
  double bound = -detail::infinity<double>;
  Status status = Status::stalled;
  /// If forbidden routes make the problem infeasible: one of these groups has a larger total than
  /// the other, and can reach nobody else.
  std::vector<Eigen::Index> unmatched_suppliers;
  std::vector<Eigen::Index> unmatched_consumers;
  /// The nodes of the search over the depots.
  std::int64_t nodes = 0;

  [[nodiscard]] bool converged() const { return status == Status::converged; }

  /// One line, which for an infeasible problem names the suppliers and consumers at fault.
  [[nodiscard]] std::string message() const {
    using detail::concat;
    if (status != Status::infeasible) {
      return concat(to_string(status), ": cost ", detail::rounded(objective, 12), ", proven bound ",
                    detail::rounded(bound, 12));
    }
    if (unmatched_suppliers.empty() && unmatched_consumers.empty()) {
      return "infeasible: the routes that are open need more depots than max_depots";
    }
    const auto list = [](const std::vector<Eigen::Index>& indices) {
      std::string text;
      for (const Eigen::Index i : indices) text += concat(text.empty() ? "" : ", ", i);
      return text;
    };
    return concat("infeasible: the open routes cannot match the amounts of suppliers {",
                  list(unmatched_suppliers), "} and consumers {", list(unmatched_consumers),
                  "}, counted from 0");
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

/// The total below which amounts count as rounding errors of the sums. Whole numbers have none.
inline double amount_noise(const transport::Problem& p) {
  const double total = std::max(p.supply.sum(), p.demand.sum());
  const bool whole = total < 0x1p53 && p.supply == p.supply.array().round().matrix() &&
                     p.demand == p.demand.array().round().matrix();
  return whole ? 0
               : (16 + static_cast<double>(p.supply.size() + p.demand.size()) / 2) *
                     epsilon<double> * total;
}

/// Supply less demand; 0 if they differ only by rounding.
inline double surplus_of(const transport::Problem& p) {
  const double surplus = p.supply.sum() - p.demand.sum();
  return std::abs(surplus) <= amount_noise(p) ? 0 : surplus;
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
  if (p.max_depots) require(*p.max_depots >= 1, "max_depots must be at least 1", *p.max_depots);
  if (p.is_quadratic()) {
    require_shape(p.inbound_quadratic, m, l, "inbound_quadratic");
    require_shape(p.outbound_quadratic, l, n, "outbound_quadratic");
    require_finite(p.inbound_quadratic, "inbound_quadratic");
    require_finite(p.outbound_quadratic, "outbound_quadratic");
    require_above(p.inbound_quadratic, 0, "inbound_quadratic", "positive");
    require_above(p.outbound_quadratic, 0, "outbound_quadratic", "positive");
    if (p.max_depots && *p.max_depots < l)
      refuse("max_depots cannot be combined with quadratic costs, got ", *p.max_depots);
  }
  const double surplus = surplus_of(p);
  if ((surplus > 0 && !p.allow_surplus) || (surplus < 0 && !p.allow_shortage)) {
    refuse("the totals must be equal, got a supply of ", p.supply.sum(), " and a demand of ",
           p.demand.sum(), "; or set ", surplus > 0 ? "allow_surplus" : "allow_shortage");
  }
}

}  // namespace detail
}  // namespace ravine
