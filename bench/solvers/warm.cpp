// The calls to four digits from the answer before a small change in the data, over those from zero.

#include <ravine/ravine.hpp>

#include "support/race.hpp"
#include "support/warm_cases.hpp"

namespace warm_starts {

using namespace support;

void add(const KindOfChange& kind, int n, std::uint64_t problems) {
  const std::string name = "warm/" + std::to_string(n) + '/' + kind.name;
  bench::add(name, 1, benchmark::kMillisecond, [=](benchmark::State& state) {
    std::vector<double> to_four_digits;
    std::vector<double> calls;
    std::vector<double> times;
    const auto all = [&] {
      for (std::uint64_t seed = 100; seed < 100 + problems; ++seed) {
        Random random(seed);
        const Change change = kind.make(n, random);
        const VectorXd zero = VectorXd::Zero(n);
        const VectorXd old = solve(change, change.before, zero).result.x;
        Solve cold;
        Solve warm;
        const double cold_time = bench::seconds([&] { cold = solve(change, change.after, zero); });
        times.push_back(bench::seconds([&] { warm = solve(change, change.after, old); }) /
                        cold_time);
        const double optimum = cold.result.value;
        to_four_digits.push_back(warm.calls_to_four_digits(optimum) /
                                 cold.calls_to_four_digits(optimum));
        calls.push_back(static_cast<double>(warm.result.evaluations) /
                        static_cast<double>(cold.result.evaluations));
      }
    };
    const bench::Race race(state, {{"all", [&] { return bench::seconds(all); }}});
    state.counters["median"] = bench::median(to_four_digits);
    state.counters["worst"] = *std::max_element(to_four_digits.begin(), to_four_digits.end());
    state.counters["calls_to_end"] = bench::median(calls);
    state.counters["time_to_end"] = bench::median(times);
  });
}

const bool registered = [] {
  for (const auto& kind : kinds_of_change()) add(kind, 200, 9);
  for (const auto& kind : kinds_of_change()) {
    if (kind.name.starts_with("covering")) add(kind, 600, 3);
  }
  return true;
}();

}  // namespace warm_starts
