// Reads a graph file, prints its maximum k-plexes and upper bounds on their size, and draws a small
// graph with one of them marked.

#include "pictures/kplex.hpp"

#include <iostream>
#include <ravine/io/graph.hpp>
#include <ravine/io/svg.hpp>
#include <ravine/models/kplex.hpp>

#include "arguments.hpp"
#include "reading.hpp"

namespace kplex_example {

using namespace ravine;

constexpr const char* usage =
    "usage: kplex --file graph [--k 2] [--kind plex|strict|co|strict-co] [--list 10]\n"
    "             [--format detect|dimacs|dimacs_binary|edge_list|counted_edge_list|metis|"
    "matrix_market|\n"
    "                       adjacency_list|gml|pajek|graphml]\n"
    "             [--header yes|no] [--columns from,to] [--comment mark|none]\n"
    "             [--seconds 60] [--bound-seconds 5] [--out kplex.svg]";

constexpr int most_drawn = 200;

int whole(const Arguments& arguments, const std::string& name, const std::string& otherwise) {
  const double value = Arguments::numbers(arguments.text(name, otherwise), 1)[0];
  if (std::abs(value) > 1e9 || value != std::floor(value))
    throw std::invalid_argument("--" + name + " must be a whole number up to a billion");
  return static_cast<int>(value);
}

io::GraphFile read(const Arguments& arguments) {
  std::vector<std::pair<std::string, io::GraphFormat>> formats;
  for (int k = 0; k <= static_cast<int>(io::GraphFormat::graphml); ++k)
    formats.emplace_back(to_string(static_cast<io::GraphFormat>(k)),
                         static_cast<io::GraphFormat>(k));
  io::GraphOptions options{.format = arguments.choice("format", formats),
                           .columns = split_names(arguments.text("columns", ""))};
  if (arguments.has("header"))
    options.header = arguments.choice<bool>("header", {{"yes", true}, {"no", false}});
  if (const std::string mark = arguments.text("comment", ""); !mark.empty())
    options.comment = mark == "none" ? "" : mark;
  io::GraphFile file = io::read_graph(arguments.text("file", ""), options);
  print_notes(arguments.text("file", ""), file.notes);
  return file;
}

void print(const std::vector<int>& plex, const io::GraphFile& file) {
  const char* separator = "  ";
  for (const int v : plex)
    std::cout << std::exchange(separator, ", ") << file.labels[static_cast<std::size_t>(v)];
  std::cout << '\n';
}

}  // namespace kplex_example

int main(int argc, char** argv) try {
  using namespace kplex_example;
  const Arguments arguments(argc, argv, usage);
  if (!arguments.has("file")) throw std::invalid_argument(usage);
  const int k = whole(arguments, "k", "2");
  const auto kind =
      arguments.choice<kplex::Kind>("kind", {{"plex", kplex::Kind::plex},
                                             {"strict", kplex::Kind::strict_plex},
                                             {"co", kplex::Kind::co_plex},
                                             {"strict-co", kplex::Kind::strict_co_plex}});
  const double seconds = Arguments::numbers(arguments.text("seconds", "60"), 1)[0];
  const double bound_seconds = Arguments::numbers(arguments.text("bound-seconds", "5"), 1)[0];
  const io::GraphFile file = read(arguments);
  const int n = file.graph.vertex_count();
  std::cout << n << " vertices, " << file.graph.edge_count() << " edges\n";

  const kplex::Listing all = kplex::all_maximum(
      file.graph, k,
      {.kind = kind, .max_count = whole(arguments, "list", "10"), .stop = {.time_limit = seconds}});
  std::cout << all.message() << '\n';
  for (const auto& plex : all.plexes) print(plex, file);
  if (all.plexes.empty()) print(all.vertices, file);
  if (n == 0 || n > most_drawn) return 0;

  for (const int products : {0, 2 * n}) {
    if (bound_seconds == 0) break;
    const kplex::DualResult dual = kplex::dual_bound(
        file.graph, k,
        {.kind = kind, .max_added = products, .stop = {.time_limit = bound_seconds}});
    std::cout << "Shor's dual with " << dual.products.size() << " redundant constraints, "
              << dual.message() << '\n';
    if (dual.bound < all.objective + 1) break;  // it proves the size already
  }
  const std::string path = arguments.text("out", "kplex.svg");
  io::write_svg(path, draw(file, all.vertices, k));
  std::cout << "The picture is in " << path << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
