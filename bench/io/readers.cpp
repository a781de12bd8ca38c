// The readers on large files, in CPU time: tables beside R's data.table::fread on one thread, and
// graphs at one size and at ten times that.

#include <random>
#include <ravine/io/csv.hpp>
#include <ravine/io/graph.hpp>
#include <ravine/io/write_file.hpp>

#include "support/files.hpp"
#include "support/peak_memory.hpp"
#include "support/race.hpp"

namespace readers_bench {

using ravine::detail::concat;

std::string make_table(const std::string& kind, int rows) {
  std::mt19937_64 engine(1);
  std::normal_distribution<double> normal(100, 30);
  std::string text = "a,b,c,d,e,f,g,h,i,j\n";
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < 10; ++j) {
      if (kind == "mixed" && j < 2) {
        text += concat("level", engine() % 500);
      } else if (kind == "whole" || (kind == "mixed" && j < 5)) {
        text += concat(engine() % 100'000);
      } else {
        text += concat(ravine::detail::rounded(normal(engine), kind == "long" ? 17 : 6));
      }
      text += j < 9 ? ',' : '\n';
    }
  }
  return text;
}

void compare_tables(benchmark::State& state, const std::string& kind, int rows) {
  const support::Scratch folder;
  ravine::io::write_file(folder / "t.csv", make_table(kind, rows));
  const bench::PeakMemory memory;
  const auto read = [&] { ravine::io::read_csv(folder / "t.csv", {.text_as_factors = true}); };
  const bench::Race race(state, {{"ravine", [&] { return bench::cpu_seconds(read); }}});
  state.counters["MB"] = static_cast<double>(std::filesystem::file_size(folder / "t.csv")) / 1e6;
  state.counters["extra_MB"] = std::round(memory.extra());
  const std::string script =
      "read <- function() sum(system.time(data.table::fread(commandArgs(TRUE), nThread = 1, "
      "stringsAsFactors = TRUE))[1:2]); cat(\"seconds\", median(replicate(3, read())))";
  const double peer = support::number_after(
      support::output_of(
          concat("Rscript -e '", script, "' '", (folder / "t.csv").string(), "' 2>/dev/null")),
      "seconds");
  if (std::isnan(peer)) state.SetLabel(bench::skipped("R's data.table"));
  if (!std::isnan(peer)) state.counters["fread/ravine"] = peer / race.time("ravine");
}

/// An edge between two of `edges / 10` vertices is `before`, one end, `between`, the other,
/// `after`.
struct GraphCase {
  std::string name;
  std::function<std::string(int vertices, int edges)> top;
  std::string before;
  std::string between;
  std::string after;
  std::string bottom = {};
};

void time_graph(benchmark::State& state, const GraphCase& c, int edges) {
  std::mt19937_64 engine(2);
  const auto vertex = [&] { return 1 + engine() % static_cast<unsigned>(edges / 10); };
  std::string text = c.top(edges / 10, edges);
  for (int e = 0; e < edges; ++e) text += concat(c.before, vertex(), c.between, vertex(), c.after);
  const support::Scratch folder;
  ravine::io::write_file(folder / "g", text + c.bottom);
  const bench::PeakMemory memory;
  const auto read = [&] { ravine::io::read_graph(folder / "g"); };
  const bench::Race race(state, {{"ravine", [&] { return bench::cpu_seconds(read); }}});
  state.counters["ns/edge"] = 1e9 * race.time("ravine") / edges;
  state.counters["extra_MB"] = std::round(memory.extra());
}

std::string nodes(std::string top, int count, const std::string& before, const std::string& after) {
  for (int v = 1; v <= count; ++v) top += concat(before, v, after);
  return top;
}

const bool registered = [] {
  for (const std::string kind : {"whole", "short", "long", "mixed"}) {
    for (const int rows : {100'000, 1'000'000}) {
      bench::add(concat("read/csv/", kind, '/', rows), 3, benchmark::kMillisecond,
                 [=](benchmark::State& state) { compare_tables(state, kind, rows); });
    }
  }
  const auto bare = [](int, int) { return std::string(); };
  const std::vector<GraphCase> cases {
    {"numbers", bare, "", " ", "\n"},
        {"names", [](int, int) { return "source,target\n"; }, "user", ",user", "\n"},
        {"dimacs", [](int n, int m) { return concat("p edge ", n, ' ', m, '\n'); }, "e ", " ",
         "\n"},
        {"pajek", [](int n, int) { return concat("*Vertices ", n, "\n*Edges\n"); }, "", " ", "\n"},
        {"gml",
         [](int n, int) { return nodes("graph [\n", n, "node [ id ", " ]\n"); },
         "edge [ source ",
         " target ",
         " ]\n",
         "]\n"},
#if defined(RAVINE_WITH_XML)
        {"graphml",
         [](int n, int) { return nodes("<graphml><graph>\n", n, "<node id='", "'/>\n"); },
         "<edge source='",
         "' target='",
         "'/>\n",
         "</graph></graphml>\n"},
#endif
  };
  for (const GraphCase& c : cases) {
    for (const int edges : {150'000, 1'500'000}) {
      bench::add(concat("read/graph/", c.name, '/', edges), 3, benchmark::kMillisecond,
                 [=](benchmark::State& state) { time_graph(state, c, edges); });
    }
  }
  return true;
}();

}  // namespace readers_bench
