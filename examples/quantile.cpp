// Fits quantile regressions to a CSV file, prints the coefficients, and draws the lines over the
// data and each coefficient against tau. A predictor that holds text becomes a set of dummies.

#include "pictures/quantile.hpp"

#include <iomanip>
#include <iostream>
#include <ravine/io/csv.hpp>
#include <ravine/io/design_matrix.hpp>
#include <ravine/models/quantile.hpp>

#include "arguments.hpp"
#include "reading.hpp"

namespace quantile_example {

using namespace ravine;
using Names = std::vector<std::string>;

constexpr const char* usage =
    "usage: quantile --file table.csv --response name --predictors name,... [--tau 0.1,0.5,0.9]\n"
    "                [--factors name,...] [--weights name] [--clusters name] [--seconds limit]\n"
    "                [--errors nid|kernel|bootstrap] [--missing refuse|drop] [--out quantile.svg]\n"
    "  a name that holds a comma stands in double quotes: --predictors '\"people, total\",age'\n";

io::Table read(const Arguments& arguments, const Names& predictors) {
  io::CsvOptions options = table_options(arguments);
  options.missing = arguments.choice<io::Missing>(
      "missing", {{"refuse", io::Missing::refuse}, {"drop", io::Missing::drop}});
  options.text_as_factors = true;
  options.columns = predictors;
  options.columns.push_back(arguments.text("response", ""));
  if (arguments.has("weights")) options.columns.push_back(arguments.text("weights", ""));
  options.factors = split_names(arguments.text("factors", ""));
  if (arguments.has("clusters")) options.factors.push_back(arguments.text("clusters", ""));
  return io::read_csv(arguments.text("file", ""), options);
}

/// The list may also be one name with a comma in it.
std::pair<io::Table, Names> read(const Arguments& arguments) {
  const Names whole{arguments.text("predictors", "")};
  const Names parts = split_names(whole[0]);
  if (parts.empty()) throw std::invalid_argument("--predictors needs at least one name");
  try {
    return {read(arguments, parts), parts};
  } catch (const io::ParseError& error) {
    if (parts.size() == 1 ||
        std::string(error.what()).find('"' + whole[0] + '"') == std::string::npos)
      throw;
  }
  return {read(arguments, whole), whole};
}

Eigen::VectorXd numbers_in(const io::Table& table, const std::string& name) {
  if (table.has_factor(name))
    throw std::invalid_argument("the column '" + name + "' must hold numbers");
  return table.column(name);
}

void print(const quantile::Result& fit, const Names& names) {
  std::cout << std::setprecision(10) << "\ntau = " << fit.tau << ": " << fit.status << ", loss "
            << fit.objective << ", proven bound " << fit.bound << std::setprecision(7) << '\n';
  if (fit.optimum == quantile::Optimum::not_unique)
    std::cout << "Other coefficients have the same loss.\n";
  if (!fit.crossed_rows.empty())
    std::cout << "In " << fit.crossed_rows.size()
              << " of the rows this quantile lies below the one before.\n";
  std::cout << "    coefficient     std. error      95% from            to    p-value\n";
  auto missing = fit.missing_errors.begin();
  for (Eigen::Index j = 0; j < fit.coefficients.size(); ++j) {
    std::cout << std::setprecision(7) << std::setw(15) << fit.coefficients[j] << std::setw(15)
              << fit.standard_errors[j] << std::setw(14) << fit.lower[j] << std::setw(14)
              << fit.upper[j] << std::setprecision(3) << std::setw(11) << fit.p_values[j] << "  "
              << (j == 0 ? "(intercept)" : names[static_cast<std::size_t>(j - 1)]);
    if (missing != fit.missing_errors.end() && missing->coefficient == j)
      std::cout << " (no error: " << (missing++)->reason << ')';
    std::cout << '\n';
  }
}

}  // namespace quantile_example

int main(int argc, char** argv) try {
  using namespace quantile_example;
  using quantile::Errors;
  const std::string help = usage + std::string(table_usage);
  const Arguments arguments(argc, argv, help);
  if (!arguments.has("file") || !arguments.has("response") || !arguments.has("predictors"))
    throw std::invalid_argument(help);
  const auto [table, predictors] = read(arguments);
  print_notes(arguments.text("file", ""), table.notes);
  const io::DesignMatrix design = io::design_matrix(table, predictors);
  const std::string response = arguments.text("response", "");
  const Eigen::VectorXd y = numbers_in(table, response);

  quantile::Options options{
      .intercept = true,
      .errors = arguments.choice<Errors>(
          "errors",
          {{"nid", Errors::nid}, {"kernel", Errors::kernel}, {"bootstrap", Errors::bootstrap}}),
      .stop = {.time_limit = Arguments::numbers(arguments.text("seconds", "inf"), 1)[0]}};
  if (arguments.has("weights")) options.weights = numbers_in(table, arguments.text("weights", ""));
  if (arguments.has("clusters"))
    options.clusters = table.factor(arguments.text("clusters", "")).codes;
  std::vector<double> taus = Arguments::numbers(arguments.text("tau", "0.1,0.25,0.5,0.75,0.9"));
  std::sort(taus.begin(), taus.end());
  const Fits fits = quantile::fit(design.x, y, taus, options);

  std::cout << y.size() << " rows used, " << table.dropped_lines.size() << " dropped\n";
  for (const std::string& name : predictors) {
    if (table.has_factor(name))
      std::cout << "The baseline of " << name << " is " << table.factor(name).levels.front()
                << '\n';
  }
  for (const auto& fit : fits) print(fit, design.names);
  const std::string path = arguments.text("out", "quantile.svg");
  io::write_svg(path, draw(table, design, y, response, fits));
  std::cout << "\nThe plot is in " << path << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
