#pragma once

#include <cstdint>
#include <ostream>
#include <ravine/core/format.hpp>
#include <ravine/core/status.hpp>
#include <ravine/core/types.hpp>
#include <string>
#include <vector>

namespace ravine::transport {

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
  /// If routes or capacities make the problem infeasible: one of these groups has a larger total
  /// than the other and the capacities of `full_depots` together, and has no other way.
  std::vector<Eigen::Index> unmatched_suppliers;
  std::vector<Eigen::Index> unmatched_consumers;
  /// The nodes of the search over the depots.
  std::int64_t nodes = 0;
  /// The depots that carry something or are required, in order. Their opening costs are paid.
  std::vector<Eigen::Index> open_depots = {};
  /// What one more unit of each depot's capacity would save, with the same depots.
  Eigen::VectorXd capacity_prices = {};
  std::vector<Eigen::Index> full_depots = {};

  [[nodiscard]] bool converged() const { return status == Status::converged; }

  /// One line, which for an infeasible problem names those at fault.
  [[nodiscard]] std::string message() const {
    using detail::concat;
    if (status != Status::infeasible) {
      return concat(to_string(status), ": cost ", detail::rounded(objective, 12), ", proven bound ",
                    detail::rounded(bound, 12));
    }
    if (unmatched_suppliers.empty() && unmatched_consumers.empty())
      return "infeasible: the routes and the capacities need more depots than max_depots";
    const auto list = [](const std::vector<Eigen::Index>& indices) {
      std::string text;
      for (const Eigen::Index i : indices) text += concat(text.empty() ? "" : ", ", i);
      return '{' + text + '}';
    };
    if (full_depots.empty() && unmatched_suppliers.empty()) {
      return concat("infeasible: no goods can reach consumers ", list(unmatched_consumers),
                    ", counted from 0");
    }
    if (full_depots.empty() && unmatched_consumers.empty()) {
      return concat("infeasible: no consumer can take the goods of suppliers ",
                    list(unmatched_suppliers), ", counted from 0");
    }
    return concat("infeasible: the routes",
                  full_depots.empty() ? "" : " and the capacities of depots " + list(full_depots),
                  " cannot match the amounts of suppliers ", list(unmatched_suppliers),
                  " and consumers ", list(unmatched_consumers), ", counted from 0");
  }
};

inline std::ostream& operator<<(std::ostream& out, const Result& result) {
  return out << result.message();
}

}  // namespace ravine::transport
