#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ravine/core/require.hpp>
#include <string>
#include <utility>
#include <vector>

namespace ravine {
namespace lp {

inline constexpr double infinity = detail::infinity<double>;

struct Variable {
  std::string name = {};
  double cost = 0;
  double lower = 0;
  double upper = infinity;
  bool integer = false;
};

struct Term {
  int variable;
  double coefficient;
};

/// lower <= the sum of the terms <= upper. A variable may appear once.
struct Constraint {
  std::string name = {};
  std::vector<Term> terms = {};
  double lower = -infinity;
  double upper = infinity;
};

/// A linear or mixed-integer program, as plain data.
struct LinearProgram {
  bool maximize = false;
  std::vector<Variable> variables = {};
  std::vector<Constraint> constraints = {};

  /// Returns the new variable's index.
  int add(Variable variable) {
    variables.push_back(std::move(variable));
    return static_cast<int>(variables.size()) - 1;
  }
};

}  // namespace lp

namespace detail {

inline void require_range(double lower, double upper, const char* kind, std::size_t index) {
  if (lower <= upper && lower < lp::infinity && upper > -lp::infinity) return;
  refuse(kind, ' ', index, " must have lower <= upper and allow a finite value, got [", lower, ", ",
         upper, "]");
}

/// An integer variable's limits move inwards to whole numbers, and may then cross.
inline lp::Variable with_whole_limits(lp::Variable v) {
  if (!v.integer) return v;
  v.lower = std::ceil(v.lower - 1e-9) + 0.0;  // without the sign of -0
  v.upper = std::floor(v.upper + 1e-9);
  return v;
}

/// The same program with limits that every reader of files takes. Limits that cross become a row.
inline lp::LinearProgram with_whole_limits(lp::LinearProgram program) {
  for (int j = 0; lp::Variable & v : program.variables) {
    require_range(v.lower, v.upper, "variable", static_cast<std::size_t>(j));
    v = with_whole_limits(std::move(v));
    if (v.lower > v.upper)
      program.constraints.push_back({.terms = {{j, 1}}, .upper = std::exchange(v.upper, v.lower)});
    ++j;
  }
  return program;
}

/// For each variable, its terms, with the constraint's index in place of its own. Checks the
/// program.
inline std::vector<std::vector<lp::Term>> columns_of(const lp::LinearProgram& program) {
  const std::size_t count = program.variables.size();
  require(count >= 1, "a program must have at least one variable", count);
  for (std::size_t j = 0; j < count; ++j) {
    const lp::Variable& v = program.variables[j];
    require_range(v.lower, v.upper, "variable", j);
    if (!std::isfinite(v.cost)) refuse("the cost of variable ", j, " must be finite, got ", v.cost);
  }
  std::vector<std::vector<lp::Term>> columns(count);
  for (std::size_t i = 0; i < program.constraints.size(); ++i) {
    const lp::Constraint& constraint = program.constraints[i];
    require_range(constraint.lower, constraint.upper, "constraint", i);
    for (const auto& [variable, coefficient] : constraint.terms) {
      const auto j = static_cast<std::size_t>(variable);
      if (j >= count || !std::isfinite(coefficient) ||
          (!columns[j].empty() && std::cmp_equal(columns[j].back().variable, i))) {
        refuse("constraint ", i,
               " must name existing variables once each, with finite coefficients, got ",
               coefficient, " times variable ", variable);
      }
      columns[j].push_back({static_cast<int>(i), coefficient});
    }
  }
  return columns;
}

}  // namespace detail
}  // namespace ravine
