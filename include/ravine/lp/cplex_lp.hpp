#pragma once

#include <cmath>
#include <cstddef>
#include <ravine/lp/file_names.hpp>
#include <ravine/lp/linear_program.hpp>
#include <string>
#include <vector>

namespace ravine {
namespace detail {

/// Two terms to a line, since CPLEX limits a line's length. An empty sum is written as a zero term.
inline std::string lp_sum(const std::vector<lp::Term>& terms,
                          const std::vector<std::string>& names) {
  std::string text = terms.empty() ? " 0 " + names.front() : "";
  for (std::size_t k = 0; k < terms.size(); ++k) {
    text += concat(k > 0 && k % 2 == 0 ? "\n " : "", terms[k].coefficient < 0 ? " - " : " + ",
                   std::abs(terms[k].coefficient), ' ',
                   names[static_cast<std::size_t>(terms[k].variable)]);
  }
  return text;
}

/// The format has no ranges that all readers take, so a range becomes two rows.
inline std::string lp_rows(const lp::Constraint& c, const std::string& name,
                           const std::string& sum) {
  if (c.lower == c.upper) return concat(' ', name, ':', sum, " = ", c.lower, '\n');
  std::string text =
      std::isfinite(c.lower) ? concat(' ', name, ':', sum, " >= ", c.lower, '\n') : "";
  if (std::isfinite(c.upper))
    text += concat(' ', name, text.empty() ? ":" : ".upper:", sum, " <= ", c.upper, '\n');
  return text;
}

inline std::string lp_bounds(const lp::Variable& v, const std::string& name) {
  if (v.lower == 0 && std::isinf(v.upper)) return "";
  if (std::isinf(v.lower) && std::isinf(v.upper)) return concat(' ', name, " free\n");
  if (std::isinf(v.upper)) return concat(' ', name, " >= ", v.lower, '\n');
  return concat(' ', v.lower, " <= ", name, " <= ", v.upper, '\n');
}

}  // namespace detail

namespace lp {

/// The program in CPLEX's LP format.
inline std::string to_cplex_lp(const LinearProgram& program) {
  const LinearProgram written = detail::with_whole_limits(program);
  static_cast<void>(detail::columns_of(written));
  const auto variables = detail::file_names(written.variables, 'x');
  const auto names = detail::file_names(written.constraints, 'c');
  std::vector<Term> objective;  // with the zeros, which declares every variable in its order
  std::string bounds;
  std::string integers;
  for (std::size_t j = 0; j < variables.size(); ++j) {
    objective.push_back({static_cast<int>(j), written.variables[j].cost});
    bounds += detail::lp_bounds(written.variables[j], variables[j]);
    if (written.variables[j].integer) integers += ' ' + variables[j] + '\n';
  }
  std::string rows;
  for (std::size_t i = 0; i < names.size(); ++i) {
    rows += detail::lp_rows(written.constraints[i], names[i],
                            detail::lp_sum(written.constraints[i].terms, variables));
  }
  if (rows.empty()) rows = " _none: 0 " + variables.front() + " >= 0\n";  // GLPK wants one
  return detail::concat(written.maximize ? "Maximize" : "Minimize",
                        "\n _objective:", detail::lp_sum(objective, variables), "\nSubject To\n",
                        rows, bounds.empty() ? "" : "Bounds\n", bounds,
                        integers.empty() ? "" : "Generals\n", integers, "End\n");
}

}  // namespace lp
}  // namespace ravine
