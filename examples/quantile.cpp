// Fits quantile regressions to a CSV file, prints the coefficients, and draws the lines over the
// data.

#include <iomanip>
#include <iostream>
#include <ravine/io/csv.hpp>
#include <ravine/io/svg.hpp>
#include <ravine/models/quantile.hpp>
#include <sstream>

#include "arguments.hpp"
#include "reading.hpp"

namespace quantile_example {

using namespace ravine;

constexpr const char* usage =
    "usage: quantile --file table.csv --response name --predictors name,... [--tau 0.1,0.5,0.9]\n"
    "                [--errors nid|kernel|bootstrap] [--missing refuse|drop] [--decimal .|,]\n"
    "                [--out quantile.svg]";

io::Table read(const Arguments& arguments) {
  if (!arguments.has("file") || !arguments.has("response") || !arguments.has("predictors")) {
    throw std::invalid_argument(usage);
  }
  io::CsvOptions options{
      .columns = split_names(arguments.text("predictors", "")),
      .missing = arguments.choice<io::Missing>(
          "missing", {{"refuse", io::Missing::refuse}, {"drop", io::Missing::drop}}),
      .decimal = arguments.text("decimal", "")[0]};
  if (options.columns.empty()) throw std::invalid_argument("--predictors needs at least one name");
  options.columns.push_back(arguments.text("response", ""));
  return io::read_csv(arguments.text("file", ""), options);
}

void print(const quantile::Result& fit, const std::vector<std::string>& names) {
  std::cout << std::setprecision(10) << "\ntau = " << fit.tau << ": " << fit.status << ", loss "
            << fit.objective << ", proven bound " << fit.bound << std::setprecision(7)
            << "\n    coefficient     std. error     95% from           to\n";
  for (Eigen::Index j = 0; j < fit.coefficients.size(); ++j) {
    const bool dependent =
        std::count(fit.dependent_columns.begin(), fit.dependent_columns.end(), j) > 0;
    std::cout << std::setw(15) << fit.coefficients[j] << std::setw(15) << fit.standard_errors[j]
              << ' ' << std::setw(12) << fit.lower[j] << ' ' << std::setw(12) << fit.upper[j]
              << "  " << (j == 0 ? "(intercept)" : names[static_cast<std::size_t>(j - 1)])
              << (dependent ? " (left out: it depends on the columns above)\n" : "\n");
  }
}

/// One panel for each predictor, with the others at their means.
std::vector<io::Plot> draw(const io::Table& table, const std::vector<quantile::Result>& fits) {
  const Eigen::Index p = table.values.cols() - 1;
  const auto shown =
      Eigen::seq(0, Eigen::indexing::last, 1 + table.values.rows() / 5000);  // keeps the file small
  std::vector<io::Plot> panels;
  for (Eigen::Index j = 0; j < p; ++j) {
    io::Plot plot{.title = p > 1 ? "Other predictors at their means" : "Regression quantiles",
                  .x_label = table.names[static_cast<std::size_t>(j)],
                  .y_label = table.names.back()};
    plot.scatter(table.values.col(j)(shown), table.values.col(p)(shown),
                 {.color = io::Style::grey});
    Eigen::MatrixXd ends = table.values.leftCols(p).colwise().mean().replicate(2, 1);
    ends.col(j) << table.values.col(j).minCoeff(), table.values.col(j).maxCoeff();
    for (const auto& fit : fits) {
      std::ostringstream label;
      label << "\xCF\x84 = " << fit.tau;  // tau in UTF-8, whatever the compiler's character set
      plot.line(ends.col(j), fit.predict(ends), {.label = label.str()});
    }
    panels.push_back(plot);
  }
  return panels;
}

}  // namespace quantile_example

int main(int argc, char** argv) try {
  using namespace quantile_example;
  using quantile::Errors;
  const Arguments arguments(argc, argv, usage);
  const io::Table table = read(arguments);
  const Eigen::Index p = table.values.cols() - 1;
  const auto errors = arguments.choice<Errors>(
      "errors",
      {{"nid", Errors::nid}, {"kernel", Errors::kernel}, {"bootstrap", Errors::bootstrap}});
  const auto fits =
      quantile::fit(table.values.leftCols(p), table.values.col(p),
                    Arguments::numbers(arguments.text("tau", "0.1,0.25,0.5,0.75,0.9")),
                    {.intercept = true, .errors = errors});
  print_notes(arguments.text("file", ""), table.notes);
  std::cout << table.values.rows() << " rows used, " << table.dropped_lines.size() << " dropped\n";
  for (const auto& fit : fits) print(fit, table.names);
  const std::string path = arguments.text("out", "quantile.svg");
  io::write_svg(path, draw(table, fits));
  std::cout << "\nThe plot is in " << path << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
