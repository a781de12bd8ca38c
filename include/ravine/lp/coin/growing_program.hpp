#pragma once

#include <ClpSimplex.hpp>
#include <algorithm>
#include <limits>
#include <memory>
#include <ravine/lp/coin/clock.hpp>
#include <ravine/lp/coin/program.hpp>
#include <vector>

namespace ravine::detail::coin {

/// A minimisation in Clp that gains and loses rows between solves, each from the last basis. The
/// caller scales it, so that the tolerances mean what they say, and checks what it returns.
class GrowingProgram {
 public:
  static constexpr double tolerance = 1e-10;

  explicit GrowingProgram(const std::vector<lp::Variable>& variables) {
    Program program;
    for (const lp::Variable& v : variables) program.add_column(v, {});
    model_->setLogLevel(0);
    program.load_into(*model_);
    model_->scaling(0);
    model_->setPrimalTolerance(tolerance);
    model_->setDualTolerance(tolerance);
  }

  /// Adds variables that are at least 0 and cost nothing, until there are `count`.
  void grow_to(int count) { model_->resize(model_->numberRows(), count); }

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
    if (!rows.empty()) model_->deleteRows(static_cast<int>(rows.size()), rows.data());
  }

  /// False unless Clp says that it found the optimum.
  bool solve(const Deadline& deadline) {
    if (!least_.empty()) {
      model_->addRows(static_cast<int>(least_.size()), least_.data(), most_.data(), starts_.data(),
                      columns_.data(), values_.data());
    }
    starts_.resize(1);
    columns_.clear();
    values_.clear();
    least_.clear();
    most_.clear();
    const SimplexClock clock(deadline);
    model_->passInEventHandler(&clock);
    model_->setMaximumIterations(1000 + 100 * model_->numberRows());  // against cycling
    model_->dual();
    if (model_->status() != 0 && !deadline.passed()) model_->primal();
    const ClpEventHandler none;
    model_->passInEventHandler(&none);
    return model_->status() == 0;
  }

  [[nodiscard]] Eigen::Map<const Eigen::VectorXd> x() const {
    return {model_->getColSolution(), model_->numberColumns()};
  }
  [[nodiscard]] Eigen::Map<const Eigen::VectorXd> duals() const {
    return {model_->getRowPrice(), model_->numberRows()};
  }

 private:
  static constexpr double open = std::numeric_limits<double>::max();

  std::unique_ptr<ClpSimplex> model_ = std::make_unique<ClpSimplex>();
  std::vector<CoinBigIndex> starts_{0};  // of the rows that wait for the next solve
  std::vector<int> columns_;
  std::vector<double> values_;
  std::vector<double> least_;
  std::vector<double> most_;
};

}  // namespace ravine::detail::coin
