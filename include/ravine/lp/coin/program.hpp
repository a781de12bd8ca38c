#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <ravine/core/indexed.hpp>
#include <ravine/core/status.hpp>
#include <ravine/lp/linear_program.hpp>
#include <span>

namespace ravine::detail::coin {

using Numbers = Indexed<double>;

/// A minimisation by columns, as Clp and Cbc load it.
struct Program {
  Indexed<int> starts = Indexed<int>(1);
  Indexed<int> rows;
  Numbers values;
  Numbers costs;
  Numbers lower;
  Numbers upper;
  Indexed<char> integer;
  Numbers row_lower;
  Numbers row_upper;

  [[nodiscard]] int width() const { return costs.count(); }
  [[nodiscard]] int height() const { return row_lower.count(); }

  /// In a column's terms, `variable` is the row.
  void add_column(const lp::Variable& v, std::span<const lp::Term> terms) {
    for (const auto& [row, coefficient] : terms) {
      if (coefficient == 0) continue;
      rows.push_back(row);
      values.push_back(coefficient);
    }
    starts.push_back(rows.count());
    costs.push_back(v.cost);
    lower.push_back(v.lower);
    upper.push_back(v.upper);
    integer.push_back(v.integer ? 1 : 0);
  }

  /// The largest entry of an integer variable, but at least 1; for another variable 0.
  [[nodiscard]] double weight_as_integer(int j) const {
    if (integer[j] == 0) return 0;
    double largest = 1;
    for (int k = starts[j]; k < starts[j + 1]; ++k)
      largest = std::max(largest, std::abs(values[k]));
    return largest;
  }

  /// Calls `visit(row, column, coefficient)` for each entry.
  template <std::invocable<int, int, double> Visit>
  void for_each_entry(Visit visit) const {
    for (int j = 0; j < width(); ++j) {
      for (int k = starts[j]; k < starts[j + 1]; ++k) visit(rows[k], j, values[k]);
    }
  }

  template <class Solver>
  void load_into(Solver& solver) const {
    solver.loadProblem(width(), height(), starts.data(), rows.data(), values.data(), lower.data(),
                       upper.data(), costs.data(), row_lower.data(), row_upper.data());
  }
};

inline Program by_columns(const lp::LinearProgram& given) {
  Program program;
  for (Index j = 0; const auto& column : columns_of(given)) {
    lp::Variable v = with_whole_limits(item(given.variables, j++));
    // Clp would end the process.
    require(std::abs(v.cost) < 1e25, "Clp and Cbc need costs below 1e25", v.cost);
    if (given.maximize) v.cost = -v.cost;
    program.add_column(v, column);
  }
  for (const lp::Constraint& c : given.constraints) {
    program.row_lower.push_back(c.lower);
    program.row_upper.push_back(c.upper);
  }
  return program;
}

inline Program without_costs(Program program) {
  program.costs = Numbers(program.width());
  return program;
}

/// What is known of a Program.
struct Outcome {
  /// Feasible, or empty.
  Numbers x = {};
  double objective = infinity<double>;
  double bound = -infinity<double>;
  Numbers duals = {};
  Status status = Status::stalled;
};

}  // namespace ravine::detail::coin
