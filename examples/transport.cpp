// Plans two-stage transport from two CSV files, prints the plan and draws it. Each file has a
// column of names, one headed "supply" or "demand", and a column of unit costs for each depot; inf
// forbids a route.

#include <iostream>
#include <ravine/io/csv.hpp>
#include <ravine/io/svg.hpp>
#include <ravine/models/transport.hpp>

#include "arguments.hpp"
#include "reading.hpp"

namespace transport_example {

using namespace ravine;
using Names = std::vector<std::string>;

constexpr const char* usage =
    "usage: transport --suppliers file.csv --consumers file.csv [--depots most] [--totals "
    "equal|any]\n"
    "                 [--seconds limit] [--labels column] [--out transport.svg]\n";

/// The amounts in the first column, and then the costs of the depots.
io::Table read(const std::string& path, io::CsvOptions options, const std::string& amount,
               const Names& depots) {
  options.columns = depots;
  options.columns.insert(options.columns.begin(), amount);
  io::Table table = io::read_csv(path, options);
  print_notes(path, table.notes);
  while (std::ssize(table.labels) < table.values.rows())
    table.labels.push_back(std::to_string(table.labels.size() + 1));
  return table;
}

Names depot_names(const std::string& path, io::CsvOptions options) {
  Names names = io::read_csv(path, options).names;
  options.columns = {"supply"};
  std::erase(names, io::read_csv(path, options).names[0]);
  return names;
}

double height(Eigen::Index place, std::size_t count) {
  return -(static_cast<double>(place) + 0.5) / static_cast<double>(count);
}

/// Prints the flows of one stage, and draws them from x to x + 1 with widths by size.
void show(const Eigen::MatrixXd& flows, const Names& from, const Names& to, double x,
          double largest, io::Plot& plot) {
  for (Eigen::Index i = 0; i < flows.rows(); ++i) {
    for (Eigen::Index j = 0; j < flows.cols(); ++j) {
      if (flows(i, j) == 0) continue;
      std::cout << "  " << from[static_cast<std::size_t>(i)] << " -> "
                << to[static_cast<std::size_t>(j)] << ": " << flows(i, j) << '\n';
      plot.line({x, x + 1}, {height(i, from.size()), height(j, to.size())},
                {.color = 5, .size = 0.5 + 7 * flows(i, j) / largest});
    }
  }
}

void mark(const Names& names, const Eigen::VectorXd& amounts, double x, io::Plot& plot) {
  for (Eigen::Index i = 0; i < amounts.size(); ++i) {
    plot.scatter({x}, {height(i, names.size())},
                 {.color = amounts[i] > 0 ? 1 : io::Style::grey, .size = 5});
    if (names.size() <= 20)
      plot.annotate(x, height(i, names.size()), names[static_cast<std::size_t>(i)]);
  }
}

}  // namespace transport_example

int main(int argc, char** argv) try {
  using namespace transport_example;
  const Arguments arguments(argc, argv, usage + std::string(table_usage));
  if (!arguments.has("suppliers") || !arguments.has("consumers"))
    throw std::invalid_argument(usage + std::string(table_usage));
  io::CsvOptions options = table_options(arguments);
  options.allow_infinite = true;
  options.labels = arguments.text("labels", "");
  const Names depots = depot_names(arguments.text("suppliers", ""), options);
  const io::Table suppliers = read(arguments.text("suppliers", ""), options, "supply", depots);
  const io::Table consumers = read(arguments.text("consumers", ""), options, "demand", depots);

  transport::Problem problem{
      .supply = suppliers.values.col(0),
      .demand = consumers.values.col(0),
      .inbound_cost = suppliers.values.rightCols(std::ssize(depots)),
      .outbound_cost = consumers.values.rightCols(std::ssize(depots)).transpose()};
  problem.max_depots = static_cast<int>(
      std::clamp(Arguments::numbers(arguments.text("depots", "1e9"), 1)[0], 0.0, 1e9));
  problem.allow_surplus = problem.allow_shortage =
      arguments.choice<bool>("totals", {{"equal", false}, {"any", true}});
  const double seconds = Arguments::numbers(arguments.text("seconds", "60"), 1)[0];
  const transport::Result result = transport::solve(problem, {.stop = {.time_limit = seconds}});
  std::cout << result.message() << '\n';
  if (result.loads.size() == 0) return 1;

  std::cout.precision(12);
  io::Plot plot{.title = "Suppliers, depots and consumers", .show_axes = false};
  const double largest = std::max(result.inbound.maxCoeff(), result.outbound.maxCoeff());
  show(result.inbound, suppliers.labels, depots, 0, largest, plot);
  show(result.outbound, depots, consumers.labels, 1, largest, plot);
  mark(suppliers.labels, problem.supply, 0, plot);
  mark(depots, result.loads, 1, plot);
  mark(consumers.labels, problem.demand, 2, plot);
  const std::string path = arguments.text("out", "transport.svg");
  io::write_svg(path, plot);
  std::cout << "The picture is in " << path << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
