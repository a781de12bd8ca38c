#pragma once

// Solves a LinearProgram with COIN-OR's Clp or Cbc. Link the target ravine::coin.

#include <Cbc_C_Interface.h>
#include <Clp_C_Interface.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <ravine/core/status.hpp>
#include <ravine/core/stop.hpp>
#include <ravine/lp/linear_program.hpp>
#include <span>
#include <utility>
#include <vector>

namespace ravine {
namespace lp {

struct Solution {
  /// Empty, with a NaN objective, if no feasible point was found.
  Eigen::VectorXd x;
  double objective = detail::not_a_number<double>;
  /// The optimum is no better than this.
  double bound = -infinity;
  /// For an optimal program without integers: the objective's rate of change with each constraint's
  /// side.
  Eigen::VectorXd duals;
  Status status = Status::stalled;

  [[nodiscard]] bool converged() const { return status == Status::converged; }
};

}  // namespace lp

namespace detail {

/// The program as the minimisation, by columns, that both solvers load.
class CoinProgram {
 public:
  /// A name and a value, as on Cbc's command line.
  using Setting = std::pair<const char*, const char*>;

  explicit CoinProgram(const lp::LinearProgram& program) {
    const auto finite = [](double x) { return std::clamp(x, -open, open); };
    for (const auto& column : columns_of(program)) {
      for (const auto& [row, coefficient] : column) {
        rows_.push_back(row);
        values_.push_back(coefficient);
      }
      starts_.push_back(static_cast<CoinBigIndex>(rows_.size()));
    }
    for (const lp::Variable& v : program.variables) {
      // Clp would end the process.
      require(std::abs(v.cost) < 1e25, "Clp and Cbc need costs below 1e25", v.cost);
      if (v.integer) integers_.push_back(static_cast<int>(costs_.size()));
      costs_.push_back(program.maximize ? -v.cost : v.cost);
      lower_.push_back(finite(v.lower));
      upper_.push_back(finite(v.upper));
    }
    for (const lp::Constraint& c : program.constraints) {
      row_lower_.push_back(finite(c.lower));
      row_upper_.push_back(finite(c.upper));
    }
  }

  [[nodiscard]] lp::Solution solve(double seconds, std::span<const Setting> settings = {}) const {
    return integers_.empty() ? solve_linear(seconds) : solve_integer(seconds, settings);
  }

 private:
  static constexpr double open = std::numeric_limits<double>::max();

  template <class Load, class Model>
  void load(Load function, Model* model) const {
    function(model, static_cast<int>(costs_.size()), static_cast<int>(row_lower_.size()),
             starts_.data(), rows_.data(), values_.data(), lower_.data(), upper_.data(),
             costs_.data(), row_lower_.data(), row_upper_.data());
  }

  void take_point(const double* x, lp::Solution& solution) const {
    solution.x = Eigen::Map<const Eigen::VectorXd>(x, std::ssize(costs_));
    for (const int j : integers_) solution.x[j] = std::round(solution.x[j]);
    solution.objective =
        solution.x.dot(Eigen::Map<const Eigen::VectorXd>(costs_.data(), std::ssize(costs_)));
  }

  [[nodiscard]] lp::Solution solve_linear(double seconds) const {
    const std::unique_ptr<Clp_Simplex, decltype(&Clp_deleteModel)> owner(Clp_newModel(),
                                                                         &Clp_deleteModel);
    Clp_Simplex* model = owner.get();
    Clp_setLogLevel(model, 0);
    load(Clp_loadProblem, model);
    if (std::isfinite(seconds)) Clp_setMaximumSeconds(model, seconds);
    Clp_initialSolve(model);
    lp::Solution solution;
    switch (Clp_status(model)) {
      case 0: break;
      case 1: solution.status = Status::infeasible; return solution;
      case 2: solution.status = Status::unbounded; return solution;
      case 3: solution.status = Status::time_limit; return solution;
      default: return solution;
    }
    take_point(Clp_getColSolution(model), solution);
    solution.duals =
        Eigen::Map<const Eigen::VectorXd>(Clp_getRowPrice(model), std::ssize(row_lower_));
    solution.bound = solution.objective;
    solution.status = Status::converged;
    return solution;
  }

  [[nodiscard]] lp::Solution solve_integer(double seconds,
                                           std::span<const Setting> settings) const {
    const std::unique_ptr<Cbc_Model, decltype(&Cbc_deleteModel)> owner(Cbc_newModel(),
                                                                       &Cbc_deleteModel);
    Cbc_Model* model = owner.get();
    load(Cbc_loadProblem, model);
    for (const int j : integers_) Cbc_setInteger(model, j);
    Cbc_setLogLevel(model, 0);
    Cbc_setParameter(model, "slogLevel", "0");
    for (const auto& [name, value] : settings) Cbc_setParameter(model, name, value);
    if (std::isfinite(seconds)) Cbc_setMaximumSeconds(model, seconds);
    Cbc_solve(model);
    lp::Solution solution;
    if (const double* best = Cbc_bestSolution(model)) take_point(best, solution);
    if (Cbc_isSecondsLimitReached(model) != 0) {
      solution.status = Status::time_limit;
      solution.bound = Cbc_getBestPossibleObjValue(model);
    } else if (Cbc_isProvenOptimal(model) != 0 && solution.x.size() > 0) {
      solution.status = Status::converged;
      solution.bound = solution.objective;
    } else if (Cbc_isContinuousUnbounded(model) != 0) {
      solution.status = Status::unbounded;
    } else if (Cbc_isProvenInfeasible(model) != 0) {
      solution.status = Status::infeasible;
    }
    return solution;
  }

  std::vector<CoinBigIndex> starts_{0};
  std::vector<int> rows_;
  std::vector<double> values_;
  std::vector<double> costs_;
  std::vector<double> lower_;
  std::vector<double> upper_;
  std::vector<double> row_lower_;
  std::vector<double> row_upper_;
  std::vector<int> integers_;
};

}  // namespace detail

namespace lp {

/// Cbc runs if any variable is an integer, and otherwise Clp. Cbc keeps global state, so call this
/// from one thread at a time, and it looks at the limit only between its phases.
inline Solution solve(const LinearProgram& program, Seconds time_limit = infinity) {
  detail::require_non_negative(time_limit.count(), "time_limit");
  Solution solution = detail::CoinProgram(program).solve(time_limit.count());
  if (program.maximize) {
    solution.objective = -solution.objective;
    solution.bound = -solution.bound;
    solution.duals = -solution.duals;
  }
  return solution;
}

}  // namespace lp
}  // namespace ravine
