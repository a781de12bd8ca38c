// Plans two-stage transport from CSV files, prints the plan and draws it. The suppliers' and the
// consumers' file each have a column of names, one headed "supply" or "demand", and a column of
// unit costs for each depot; inf forbids a route. A third file may have a row for each depot, with
// the columns "capacity", "opening cost" or both.

#include "pictures/transport.hpp"

#include <algorithm>
#include <cctype>
#include <iostream>
#include <ravine/io/csv.hpp>
#include <ravine/io/svg.hpp>
#include <ravine/io/warehouses.hpp>
#include <ravine/models/transport.hpp>

#include "arguments.hpp"
#include "reading.hpp"

namespace transport_example {

using namespace ravine;

constexpr const char* usage =
    "usage: transport --suppliers file.csv --consumers file.csv [--sites file.csv] [--labels "
    "column]\n"
    "       transport --warehouses file.txt\n"
    "  either with [--depots most] [--open name,...] [--totals equal|any] [--seconds limit]\n"
    "              [--out transport.svg]\n";

Names numbered(Names names, Eigen::Index count) {
  while (std::ssize(names) < count) names.push_back(std::to_string(names.size() + 1));
  return names;
}

/// Whatever the letter case, and with underscores for spaces; -1 if there is none.
Eigen::Index place_of(const std::string& name, const Names& names) {
  const auto plain = [](unsigned char c) { return c == '_' ? ' ' : std::tolower(c); };
  const auto at = std::find_if(names.begin(), names.end(), [&](const std::string& other) {
    return std::equal(name.begin(), name.end(), other.begin(), other.end(),
                      [&](unsigned char a, unsigned char b) { return plain(a) == plain(b); });
  });
  return at == names.end() ? -1 : at - names.begin();
}

/// The amounts in the first column, and then the costs of the depots.
io::Table read(const std::string& path, io::CsvOptions options, const std::string& amount,
               const Names& depots) {
  options.columns = depots;
  options.columns.insert(options.columns.begin(), amount);
  io::Table table = io::read_csv(path, options);
  print_notes(path, table.notes);
  table.labels = numbered(table.labels, table.values.rows());
  return table;
}

Names depot_names(const std::string& path, io::CsvOptions options) {
  Names names = io::read_csv(path, options).names;
  options.columns = {"supply"};
  std::erase(names, io::read_csv(path, options).names[0]);
  return names;
}

void read_sites(const std::string& path, io::CsvOptions options, Model& model) {
  options.labels.clear();
  const io::Table table = io::read_csv(path, options);
  print_notes(path, table.notes);
  std::vector<Eigen::Index> rows;
  for (const std::string& depot : model.depots) {
    if (rows.emplace_back(place_of(depot, table.labels)) < 0 ||
        table.labels.size() != model.depots.size())
      throw std::invalid_argument(
          (path + ": expected one row for each depot, such as ").append(depot));
  }
  // A column under another name may be a misspelt one, and the plan would then ignore it.
  for (Eigen::Index j = 0; const std::string& name : table.names) {
    const Eigen::Index kind = place_of(name, {"capacity", "opening cost"});
    if (kind < 0)
      throw std::invalid_argument(
          (path + ": expected capacity or opening cost, got ").append(name));
    (kind == 0 ? model.problem.depot_capacity : model.problem.opening_cost) =
        table.values(rows, j++);
  }
}

Model read_model(const Arguments& arguments) {
  if (arguments.has("warehouses")) {
    const transport::Problem problem = io::read_warehouses(arguments.text("warehouses", ""));
    return {problem,
            {"source"},
            numbered({}, problem.opening_cost.size()),
            numbered({}, problem.demand.size())};
  }
  if (!arguments.has("suppliers") || !arguments.has("consumers"))
    throw std::invalid_argument(usage + std::string(table_usage));
  io::CsvOptions options = table_options(arguments);
  options.allow_infinite = true;
  options.labels = arguments.text("labels", "");
  const Names depots = depot_names(arguments.text("suppliers", ""), options);
  const io::Table suppliers = read(arguments.text("suppliers", ""), options, "supply", depots);
  const io::Table consumers = read(arguments.text("consumers", ""), options, "demand", depots);
  Model model{{.supply = suppliers.values.col(0),
               .demand = consumers.values.col(0),
               .inbound_cost = suppliers.values.rightCols(std::ssize(depots)),
               .outbound_cost = consumers.values.rightCols(std::ssize(depots)).transpose()},
              suppliers.labels,
              depots,
              consumers.labels};
  if (arguments.has("sites")) read_sites(arguments.text("sites", ""), options, model);
  return model;
}

void print(const Eigen::MatrixXd& flows, const Names& from, const Names& to) {
  for (Eigen::Index i = 0; i < flows.rows(); ++i) {
    for (Eigen::Index j = 0; j < flows.cols(); ++j) {
      if (flows(i, j) == 0) continue;
      std::cout << "  " << from[static_cast<std::size_t>(i)] << " -> "
                << to[static_cast<std::size_t>(j)] << ": " << flows(i, j) << '\n';
    }
  }
}

}  // namespace transport_example

int main(int argc, char** argv) try {
  using namespace transport_example;
  const Arguments arguments(argc, argv, usage + std::string(table_usage));
  Model model = read_model(arguments);
  transport::Problem& problem = model.problem;
  problem.max_depots = static_cast<int>(
      std::clamp(Arguments::numbers(arguments.text("depots", "1e9"), 1)[0], 0.0, 1e9));
  for (const std::string& name : split_names(arguments.text("open", ""))) {
    if (problem.required_depots.emplace_back(place_of(name, model.depots)) < 0)
      throw std::invalid_argument("there is no depot " + name);
  }
  problem.allow_surplus = problem.allow_shortage =
      arguments.choice<bool>("totals", {{"equal", false}, {"any", true}});
  const double seconds = Arguments::numbers(arguments.text("seconds", "60"), 1)[0];
  const transport::Result result = transport::solve(problem, {.stop = {.time_limit = seconds}});
  std::cout << result.message() << '\n';
  if (result.loads.size() == 0) return 1;

  std::cout.precision(12);
  print(result.inbound, model.suppliers, model.depots);
  print(result.outbound, model.depots, model.consumers);
  const std::string path = arguments.text("out", "transport.svg");
  io::write_svg(path, Picture(model, result).draw());
  std::cout << "The picture is in " << path << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
