#pragma once

// The pictures of the quantile example.

#include <algorithm>
#include <numeric>
#include <random>
#include <ravine/io/design_matrix.hpp>
#include <ravine/io/svg.hpp>
#include <ravine/models/quantile.hpp>
#include <sstream>
#include <string>
#include <vector>

namespace quantile_example {

using Fits = std::vector<ravine::quantile::Result>;

inline constexpr const char* tau_sign =
    "\xCF\x84";  // in UTF-8, whatever the compiler's character set

/// A random sample, which keeps the file small. Every k-th row could miss a whole group.
inline std::vector<Eigen::Index> shown_rows(Eigen::Index count) {
  std::vector<Eigen::Index> rows(static_cast<std::size_t>(count));
  std::iota(rows.begin(), rows.end(), 0);
  std::shuffle(rows.begin(), rows.end(), std::mt19937(1));
  rows.resize(std::min<std::size_t>(rows.size(), 3000));
  return rows;
}

/// The fitted lines over the data, for column j with the other columns at their means.
inline ravine::io::Plot draw_lines(const ravine::io::DesignMatrix& design, Eigen::Index j,
                                   const Eigen::VectorXd& y, const std::string& response,
                                   const Fits& fits) {
  const Eigen::VectorXd x = design.x.col(j);
  ravine::io::Plot plot{
      .title = design.x.cols() > 1 ? "Other predictors at their means" : "Regression quantiles",
      .x_label = design.names[static_cast<std::size_t>(j)],
      .y_label = response};
  const std::vector<Eigen::Index> rows = shown_rows(y.size());
  plot.scatter(x(rows), y(rows),
               {.color = ravine::io::Style::grey, .size = rows.size() > 500 ? 1.3 : 2.5});
  const Eigen::VectorXd means = design.x.transpose() * Eigen::VectorXd::Ones(y.size()) / y.size();
  Eigen::MatrixXd ends = means.transpose().replicate(2, 1);
  ends.col(j) << x.minCoeff(), x.maxCoeff();
  for (int k = 0; const auto& fit : fits) {
    std::ostringstream label;
    label << tau_sign << " = " << fit.tau;
    plot.line(ends.col(j), fit.predict(ends),
              {.label = label.str(), .color = k + k / 7});  // never grey
    ++k;
  }
  return plot;
}

/// Coefficient j against tau, with its band.
inline ravine::io::Plot draw_path(const Fits& fits, Eigen::Index j, const std::string& name) {
  Eigen::MatrixXd path(fits.size(), 4);
  for (Eigen::Index k = 0; const auto& fit : fits)
    path.row(k++) << fit.tau, fit.coefficients[j], fit.lower[j], fit.upper[j];
  ravine::io::Plot plot{
      .title = name + (path.col(2).array().isNaN().all() ? "" : ", with its 95% band"),
      .x_label = tau_sign,
      .y_label = "coefficient"};
  plot.band(path.col(0), path.col(2), path.col(3), {.color = 0});
  plot.line(path.col(0), path.col(1), {.color = 0}).scatter(path.col(0), path.col(1), {.color = 0});
  return plot;
}

/// For the first few columns. `fits` are in the order of tau.
inline std::vector<ravine::io::Plot> draw(const ravine::io::Table& table,
                                          const ravine::io::DesignMatrix& design,
                                          const Eigen::VectorXd& y, const std::string& response,
                                          const Fits& fits) {
  std::vector<ravine::io::Plot> panels;
  for (Eigen::Index j = 0; j < design.x.cols() && panels.size() < 6; ++j) {
    const std::string& name = design.names[static_cast<std::size_t>(j)];
    if (std::count(table.names.begin(), table.names.end(), name) > 0)
      panels.push_back(draw_lines(design, j, y, response, fits));
  }
  for (Eigen::Index j = 0;
       j <= std::min<Eigen::Index>(design.x.cols(), 11) && (fits.size() > 1 || panels.empty()); ++j)
    panels.push_back(
        draw_path(fits, j, j == 0 ? "intercept" : design.names[static_cast<std::size_t>(j - 1)]));
  return panels;
}

}  // namespace quantile_example
