// Designs a network that survives failures, prints what to add to each arc, and draws the map.

#include "pictures/network.hpp"

#include <iostream>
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
    "               [--links detect|one-way|two-way]\n"
    "       network --arcs file.txt --demands file.txt --failures file.txt\n"
    "  either with [--paths file.txt|listed|count] [--method auto|nested|r-algorithm|cuts]\n"
    "              [--directions separate|equal|shared] [--disconnected refuse|waive]\n"
    "              [--setup free|paid] [--seconds limit] [--out network.svg]";

network::Problem read(const Arguments& arguments) {
  if (!arguments.has("sndlib")) {
    if (!arguments.has("arcs") || !arguments.has("demands") || !arguments.has("failures"))
      throw std::invalid_argument(usage);
    return io::read_solver_a(arguments.text("arcs", ""), arguments.text("demands", ""),
                             arguments.text("failures", ""));
  }
  using enum io::SndlibLinks;
  const auto links = arguments.choice<io::SndlibLinks>(
      "links", {{"detect", detect}, {"one-way", one_way}, {"two-way", two_way}});
  const io::SndlibFile file = io::read_sndlib_file(arguments.text("sndlib", ""), {.links = links});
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

Action show(const network::Progress& progress) {
  if (progress.iteration % 5 == 1) {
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
  using enum network::LinkModel;
  problem.link_model = arguments.choice<network::LinkModel>(
      "directions", {{"separate", separate}, {"equal", equal}, {"shared", shared}});
  if (arguments.choice<bool>("disconnected", {{"refuse", false}, {"waive", true}})) {
    for (const network::Fault& fault : network::waive_disconnected(problem))
      std::cout << "waived: " << fault.message << '\n';
  }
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
  io::write_svg(path, draw(problem, result));
  std::cout << "The map is in " << path << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
