#pragma once

#include <Clp_C_Interface.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <ravine/lp/linear_program.hpp>
#include <vector>

namespace ravine::detail {

/// A minimisation in Clp that gains and loses rows between solves, each from the last basis. The
/// caller scales it, so that the tolerances mean what they say.
class GrowingProgram {
 public:
  static constexpr double tolerance = 1e-10;

  explicit GrowingProgram(const std::vector<lp::Variable>& variables) {
    std::vector<double> lower;
    std::vector<double> upper;
    std::vector<double> costs;
    for (const lp::Variable& v : variables) {
      lower.push_back(std::max(v.lower, -open));
      upper.push_back(std::min(v.upper, open));
      costs.push_back(v.cost);
    }
    const std::vector<CoinBigIndex> starts(variables.size() + 1);
    Clp_setLogLevel(model(), 0);
    Clp_loadProblem(model(), static_cast<int>(variables.size()), 0, starts.data(), nullptr, nullptr,
                    lower.data(), upper.data(), costs.data(), nullptr, nullptr);
    Clp_scaling(model(), 0);
    Clp_setPrimalTolerance(model(), tolerance);
    Clp_setDualTolerance(model(), tolerance);
  }

  /// Adds variables that are at least 0 and cost nothing, until there are `count`.
  void grow_to(int count) {
    const int added = count - Clp_getNumCols(model());
    const std::vector<double> zeros(static_cast<std::size_t>(added));
    const std::vector<double> most(zeros.size(), open);
    const std::vector<CoinBigIndex> starts(zeros.size() + 1);
    Clp_addColumns(model(), added, zeros.data(), most.data(), zeros.data(), starts.data(), nullptr,
                   nullptr);
  }

  void add_row(const lp::Constraint& row) {
    for (const auto& [variable, coefficient] : row.terms) {
      columns_.push_back(variable);
      values_.push_back(coefficient);
    }
    starts_.push_back(static_cast<CoinBigIndex>(columns_.size()));
    least_.push_back(std::max(row.lower, -open));
    most_.push_back(std::min(row.upper, open));
  }

  /// Only rows that have been through a solve. The later ones move up.
  void remove_rows(const std::vector<int>& rows) {
    if (!rows.empty()) Clp_deleteRows(model(), static_cast<int>(rows.size()), rows.data());
  }

  /// False unless Clp found the optimum.
  bool solve(double seconds) {
    if (!least_.empty()) {
      Clp_addRows(model(), static_cast<int>(least_.size()), least_.data(), most_.data(),
                  starts_.data(), columns_.data(), values_.data());
    }
    starts_.resize(1);
    columns_.clear();
    values_.clear();
    least_.clear();
    most_.clear();
    if (std::isfinite(seconds)) Clp_setMaximumSeconds(model(), seconds);
    Clp_setMaximumIterations(model(), 1000 + 100 * Clp_getNumRows(model()));  // against cycling
    Clp_dual(model(), 0);
    if (Clp_status(model()) != 0) Clp_primal(model(), 0);
    return Clp_status(model()) == 0;
  }

  [[nodiscard]] Eigen::Map<const Eigen::VectorXd> x() const {
    return {Clp_getColSolution(model()), Clp_getNumCols(model())};
  }
  [[nodiscard]] Eigen::Map<const Eigen::VectorXd> duals() const {
    return {Clp_getRowPrice(model()), Clp_getNumRows(model())};
  }

 private:
  static constexpr double open = std::numeric_limits<double>::max();

  [[nodiscard]] Clp_Simplex* model() const { return owner_.get(); }

  std::unique_ptr<Clp_Simplex, decltype(&Clp_deleteModel)> owner_{Clp_newModel(), &Clp_deleteModel};
  std::vector<CoinBigIndex> starts_{0};  // of the rows that wait for the next solve
  std::vector<int> columns_;
  std::vector<double> values_;
  std::vector<double> least_;
  std::vector<double> most_;
};

}  // namespace ravine::detail
