#pragma once

#include <cmath>
#include <cstddef>
#include <ravine/lp/file_names.hpp>
#include <ravine/lp/linear_program.hpp>
#include <string>
#include <utility>

namespace ravine {
namespace detail {

/// Both bounds are always written, since readers differ on an integer's defaults.
inline std::string mps_bounds(const lp::Variable& v, const std::string& name) {
  const auto line = [&](const char* kind, double value) {
    return concat(' ', kind, " _bounds ", name, ' ', value, '\n');
  };
  if (v.lower == v.upper) return line("FX", v.lower);
  return (std::isinf(v.lower) ? line("MI", 0) : line("LO", v.lower)) +
         (std::isinf(v.upper) ? line("PL", 0) : line("UP", v.upper));
}

/// A range is written from its side nearer to 0, which the width's rounding would otherwise swamp.
inline char mps_kind(const lp::Constraint& c) {
  if (c.lower == c.upper) return 'E';
  if (std::abs(c.upper) < std::abs(c.lower)) return 'L';
  return std::isfinite(c.lower) ? 'G' : 'N';
}

/// Cbc misreads a range as wide as 1e20, so a wide one becomes two rows.
inline lp::LinearProgram with_narrow_ranges(lp::LinearProgram program) {
  for (std::size_t i = 0, count = program.constraints.size(); i < count; ++i) {
    lp::Constraint& c = program.constraints[i];
    if (!std::isfinite(c.lower) || !std::isfinite(c.upper) || !(c.upper - c.lower > 1e9)) continue;
    program.constraints.push_back(
        {.terms = c.terms, .upper = std::exchange(c.upper, lp::infinity)});
  }
  return program;
}

}  // namespace detail

namespace lp {

/// The program in free MPS format. Not every reader knows a way to say "maximise", so a maximum is
/// written as the minimum of the negated objective.
inline std::string to_mps(const LinearProgram& program) {
  using detail::concat;
  const LinearProgram written = detail::with_narrow_ranges(detail::with_whole_limits(program));
  const auto columns = detail::columns_of(written);
  const auto variables = detail::file_names(written.variables, 'x');
  const auto rows = detail::file_names(written.constraints, 'c');
  std::string text =
      written.maximize ? "* The objective is negated: the original is maximised.\n" : "";
  text += "NAME ravine FREE\nROWS\n N _objective\n";
  std::string sides = "RHS\n";
  std::string ranges = "RANGES\n";
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Constraint& c = written.constraints[i];
    const char kind = detail::mps_kind(c);
    text += concat(' ', kind, ' ', rows[i], '\n');
    if (kind != 'N')
      sides += concat(" _sides ", rows[i], ' ', kind == 'L' ? c.upper : c.lower, '\n');
    if (kind != 'E' && std::isfinite(c.lower) && std::isfinite(c.upper))
      ranges += concat(" _ranges ", rows[i], ' ', c.upper - c.lower, '\n');
  }
  text += "COLUMNS\n";
  std::string bounds = "BOUNDS\n";
  for (std::size_t j = 0; j < variables.size(); ++j) {
    const Variable& v = written.variables[j];
    if (v.integer) text += " MARKER 'MARKER' 'INTORG'\n";
    text += concat(' ', variables[j], " _objective ", written.maximize ? -v.cost : v.cost, '\n');
    for (const auto& [row, coefficient] : columns[j]) {
      text += concat(' ', variables[j], ' ', rows[static_cast<std::size_t>(row)], ' ', coefficient,
                     '\n');
    }
    if (v.integer) text += " MARKER 'MARKER' 'INTEND'\n";
    if (v.integer || v.lower != 0 || v.upper != infinity)
      bounds += detail::mps_bounds(v, variables[j]);
  }
  return text + sides + ranges + bounds + "ENDATA\n";
}

}  // namespace lp
}  // namespace ravine
