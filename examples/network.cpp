// Designs a network that survives failures, prints what to add to each arc, and draws the map.

#include <cmath>
#include <iostream>
#include <numbers>
#include <ravine/io/sndlib.hpp>
#include <ravine/io/solver_a.hpp>
#include <ravine/io/svg.hpp>
#include <ravine/models/network.hpp>

#include "arguments.hpp"
#include "reading.hpp"

namespace network_example {

using namespace ravine;

constexpr const char* usage =
    "usage: network --sndlib file.txt [--fail links|arcs|pairs|vertices|none] [--share 0]\n"
    "       network --arcs file.txt --demands file.txt --failures file.txt\n"
    "  either with [--paths file.txt|listed|count] [--method auto|nested|r-algorithm|cuts]\n"
    "              [--setup free|paid] [--seconds limit] [--out network.svg]";

network::Problem read(const Arguments& arguments) {
  if (!arguments.has("sndlib")) {
    if (!arguments.has("arcs") || !arguments.has("demands") || !arguments.has("failures"))
      throw std::invalid_argument(usage);
    return io::read_solver_a(arguments.text("arcs", ""), arguments.text("demands", ""),
                             arguments.text("failures", ""));
  }
  const io::SndlibFile file = io::read_sndlib_file(arguments.text("sndlib", ""));
  print_notes(arguments.text("sndlib", ""), file.notes);
  network::Problem problem = file.problem;
  const double share = Arguments::numbers(arguments.text("share", "0"), 1)[0];
  switch (arguments.choice<int>(
      "fail", {{"links", 0}, {"arcs", 1}, {"pairs", 2}, {"vertices", 3}, {"none", 4}})) {
    case 0: problem.failures = network::single_link_failures(problem, share); break;
    case 1: problem.failures = network::single_arc_failures(problem, share); break;
    case 2: problem.failures = network::double_link_failures(problem, share); break;
    case 3: problem.failures = network::single_vertex_failures(problem); break;
    default: break;
  }
  return problem;
}

void restrict_paths(const std::string& paths, network::Problem& problem) {
  if (paths == "listed") {
    problem.routing = network::Routing::listed_paths;
  } else if (paths.find_first_not_of("0123456789") == std::string::npos) {
    network::list_shortest_paths(problem,
                                 static_cast<int>(std::min(1e6, Arguments::numbers(paths, 1)[0])));
  } else {
    io::read_paths(paths, problem);
  }
}

/// Each arc is drawn over the half of its link that it starts from, so the two directions can
/// differ.
io::Plot draw(const network::Problem& problem, const Eigen::VectorXd& added) {
  std::vector<Eigen::Vector2d> places;
  places.reserve(problem.positions.size());
  for (const auto& [x, y] : problem.positions) places.emplace_back(x, y);
  while (std::ssize(places) < problem.vertices) {
    const double angle =
        2 * std::numbers::pi * static_cast<double>(places.size()) / problem.vertices;
    places.emplace_back(std::sin(angle), std::cos(angle));
  }
  Eigen::VectorXd whole = added;
  for (Eigen::Index a = 0; const auto& arc : problem.arcs) whole[a++] += arc.existing;
  io::Plot plot{
      .title = "Capacity, drawn from each arc's start", .equal_scales = true, .show_axes = false};
  for (Eigen::Index a = 0; const auto& arc : problem.arcs) {
    const Eigen::Vector2d& from = places[static_cast<std::size_t>(arc.from)];
    const Eigen::Vector2d middle = (from + places[static_cast<std::size_t>(arc.to)]) / 2;
    const double capacity = whole[a++];
    plot.line({from.x(), middle.x()}, {from.y(), middle.y()},
              capacity > 0 ? io::Style{.color = 5, .size = 0.5 + 7 * capacity / whole.maxCoeff()}
                           : io::Style{.color = io::Style::grey, .size = 0.5, .dashed = true});
  }
  for (const Eigen::Vector2d& place : places)
    plot.scatter({place.x()}, {place.y()}, {.color = 1, .size = 4});
  for (int v = 0; v < problem.vertices && problem.vertices <= 30; ++v) {
    const Eigen::Vector2d& place = places[static_cast<std::size_t>(v)];
    plot.annotate(place.x(), place.y(), problem.vertex_name(v));
  }
  return plot;
}

Action show(const network::Progress& progress) {
  if (progress.iteration % 10 == 1) {
    std::cout << "iteration " << progress.iteration << ": between " << progress.bound << " and "
              << progress.objective << '\n'
              << std::flush;
  }
  return Action::proceed;
}

}  // namespace network_example

int main(int argc, char** argv) try {
  using namespace network_example;
  using network::Method;
  const Arguments arguments(argc, argv, usage);
  network::Problem problem = read(arguments);
  if (arguments.has("paths")) restrict_paths(arguments.text("paths", ""), problem);
  problem.boolean = arguments.choice<bool>("setup", {{"free", false}, {"paid", true}});
  const auto method = arguments.choice<Method>("method", {{"auto", Method::automatic},
                                                          {"nested", Method::nested_r_algorithms},
                                                          {"r-algorithm", Method::r_algorithm},
                                                          {"cuts", Method::cutting_planes}});
  const double seconds = Arguments::numbers(arguments.text("seconds", "600"), 1)[0];

  std::cout.precision(9);
  const network::Result result = network::solve(
      problem, {.method = method, .stop = {.time_limit = seconds}, .observer = show});
  std::cout << result << '\n';
  if (result.capacity.size() == 0) return 1;
  for (int a = 0; a < result.capacity.size(); ++a)
    std::cout << "  " << problem.arc_name(a) << ": " << result.capacity[a] << '\n';
  const std::string path = arguments.text("out", "network.svg");
  io::write_svg(path, draw(problem, result.capacity));
  std::cout << "The map is in " << path << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
