// network::solve beside Ipopt and Clp on the whole program, and with many failures.

#include <ravine/models/network.hpp>

#include "support/capped.hpp"
#include "support/network_cases.hpp"
#include "support/peak_memory.hpp"
#include "support/race.hpp"

#if !defined(BENCH_WITHOUT_COIN)
#include "models/coin.hpp"
#endif
#if !defined(BENCH_WITHOUT_IPOPT)
#include "models/ipopt.hpp"
#endif

namespace network_bench {

using namespace ravine::network;
using ravine::detail::concat;
using ravine::detail::rounded;

/// Without Clp the best method is the r-algorithm, and a label must say so.
std::string clp_note() {
#if !defined(BENCH_WITHOUT_COIN)
  return "";
#else
  return bench::skipped("Clp");
#endif
}

bench::Race::Contestant ours(const std::string& name, const Problem& problem, Options options,
                             Result& result) {
  options.threads = 1;
  return {name, [&problem, options, &result] {
            return bench::seconds([&] { result = solve(problem, options); });
          }};
}

/// Ipopt gets the flows merged by source, a fifth of the thesis's variables, and the faster of its
/// two settings counts.
void beside_ipopt(benchmark::State& state, Objective objective) {
  const Problem problem = support::with_deviation(support::net6('b'), objective);
  Result result;
  Result other;
  std::vector contestants{ours("best", problem, {}, result),
                          ours("r", problem, {.method = Method::r_algorithm}, other),
                          ours("nested", problem, {.method = Method::nested_r_algorithms}, other)};
#if !defined(BENCH_WITHOUT_IPOPT)
  const bool squares = objective == Objective::squared_deviation;
  auto program = to_linear_program(squares ? support::net6('b') : problem);
  const std::vector<double> centres(squares ? problem.arcs.size() : 0, 40);
  for (std::size_t a = 0; a < centres.size(); ++a) program.variables[a].cost = 0;
  std::map<bool, double> found;
  const auto ipopt = [&](bool mehrotra) {
    return [&, mehrotra] {
      return bench::seconds(
          [&] { found[mehrotra] = bench::solve_with_ipopt(program, centres, mehrotra); });
    };
  };
  contestants.insert(contestants.end(), {{"ipopt", ipopt(false)}, {"mehrotra", ipopt(true)}});
  const bench::Race race(state, contestants);
  for (const std::string name : {"best", "r", "nested"}) {
    state.counters["ipopt/" + name] =
        std::min(race.ratio("ipopt", name), race.ratio("mehrotra", name));
  }
  state.SetLabel(concat(result.message(), "; Ipopt ", rounded(found[false], 10), " and ",
                        rounded(found[true], 10), clp_note()));
#else
  const bench::Race race(state, contestants);
  for (const std::string name : {"r", "nested"})
    state.counters[name + "/best"] = race.ratio(name, "best");
  state.SetLabel(result.message() + bench::skipped("Ipopt") + clp_note());
#endif
}

/// Clp is stopped at 25 times our time. Building its program is not timed.
void beside_clp(benchmark::State& state, const std::string& name) {
  const Problem problem = support::backbone(name);
  Result result;
  Result alone;
  const bench::Race race(state, {ours("best", problem, {}, result),
                                 ours("r", problem, {.method = Method::r_algorithm}, alone)});
  state.counters["eigen_alone_s"] = race.time("r");
  std::string label = concat(result.message(), "; Eigen alone ", to_string(alone.status));
#if !defined(BENCH_WITHOUT_COIN)
  const auto program = ravine::detail::coin::by_columns(to_linear_program(problem));
  const auto [time, verdict] = bench::capped(25 * race.time("best"), [&] {
    return std::abs(bench::minimum_by_clp(program) / result.objective - 1) < 1e-6;
  });
  state.counters["clp/best"] = time / race.time("best");
  label += "; Clp " + verdict;
#endif
  state.SetLabel(label + clp_note());
}

/// 20 vertices, 100 arcs and 380 demands.
void many_failures(benchmark::State& state, int failures) {
  const Problem problem = support::meshed_ring(20, 50, failures, 1);
  Result result;
  Result alone;
  const bench::PeakMemory memory;
  const bench::Race race(state,
                         {ours("best", problem, {.gap = 1e-4}, result),
                          ours("r", problem, {.method = Method::r_algorithm, .gap = 1e-4}, alone)});
  state.counters["extra_MB"] = std::round(memory.extra());
  state.counters["eigen_alone_s"] = race.time("r");
  state.SetLabel(concat(result.message(), "; Eigen alone ", to_string(alone.status),
                        check(problem, result), clp_note()));
}

const bool registered = [] {
  for (const auto& [name, objective] : {std::pair{"linear", Objective::linear},
                                        {"squares", Objective::squared_deviation},
                                        {"absolute", Objective::absolute_deviation}}) {
    bench::add(
        concat("network/net6/", name), 9, benchmark::kMillisecond,
        [objective = objective](benchmark::State& state) { beside_ipopt(state, objective); });
  }
  for (const int failures : {125, 250, 500, 1000}) {
    bench::add(concat("network/failures/", failures), 1, benchmark::kSecond,
               [failures](benchmark::State& state) { many_failures(state, failures); });
  }
  if (support::data_folder().empty()) return true;  // SNDlib's files are not shipped
  for (const char* name : {"polska", "nobel-us", "nobel-germany", "geant", "janos-us", "nobel-eu",
                           "cost266", "germany50", "india35", "giul39"}) {
    bench::add(concat("network/sndlib/", name), 1, benchmark::kSecond,
               [name](benchmark::State& state) { beside_clp(state, name); });
  }
  return true;
}();

}  // namespace network_bench
