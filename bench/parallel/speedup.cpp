// The same solve on one core, on two threads and on two ranks.

#include <ravine/core/format.hpp>

#include "support/files.hpp"
#include "support/race.hpp"

#if !defined(MPI_RUN)  // the build says where these are
#define MPI_RUN "mpirun"
#define PARALLEL_WORK "parallel_work"
#endif

namespace speedup_bench {

using ravine::detail::concat;
using ravine::detail::rounded;

#if !defined(BENCH_WITHOUT_OPENMP)
constexpr bool with_openmp = true;
#else
constexpr bool with_openmp = false;
#endif
#if !defined(BENCH_WITHOUT_MPI)
constexpr bool with_mpi = true;
#else
constexpr bool with_mpi = false;
#endif

struct Work {
  const char* kind;
  int size;
  bool has_threads;
  bool has_ranks;
};

void compare(benchmark::State& state, const Work& work) {
  std::map<std::string, std::string> outputs;
  const auto contestant = [&](const std::string& name, int threads, int ranks) {
    const std::string launcher = with_mpi ? concat(MPI_RUN " --bind-to none -n ", ranks) : "";
    const std::string command = concat("OMP_NUM_THREADS=", threads, ' ', launcher,
                                       " '" PARALLEL_WORK "' ", work.kind, ' ', work.size);
    return bench::Race::Contestant{name, [&outputs, name, command] {
                                     return support::number_after(
                                         outputs[name] = support::output_of(command), "seconds");
                                   }};
  };
  std::vector contestants{contestant("one", 1, 1)};
  if (work.has_threads && with_openmp) contestants.push_back(contestant("threads", 2, 1));
  if (work.has_ranks && with_mpi) contestants.push_back(contestant("ranks", 1, 2));
  const bench::Race race(state, contestants);
  std::string label;
  for (const auto& [name, output] : outputs) {
    if (name != "one") state.counters["one/" + name] = race.ratio("one", name);
    label += concat(name, ": ", rounded(support::number_after(output, "value"), 10), "; ");
  }
  if (race.has("ranks")) {
    label += concat(support::number_after(outputs["ranks"], "bytes"), " bytes in ",
                    support::number_after(outputs["ranks"], "calls"), " calls");
  }
  if (label.ends_with("; ")) label.resize(label.size() - 2);
  if (work.has_threads && !race.has("threads")) label += bench::skipped("OpenMP");
  if (work.has_ranks && !race.has("ranks")) label += bench::skipped("MPI");
  state.SetLabel(label);
}

const bool registered = [] {
  for (const Work work : {Work{"series", 20'000, true, true},
                          {"sweep", 320, true, false},
                          {"sweep", 500, true, false},
                          {"sweep", 1000, true, false},
                          {"sweep", 4000, true, false},
                          {"quantile", 1'000'000, false, true},
                          {"network", 400, true, true}}) {
    bench::add(concat("parallel/", work.kind, '/', work.size), 5, benchmark::kMillisecond,
               [work](benchmark::State& state) { compare(state, work); });
  }
  return true;
}();

}  // namespace speedup_bench
