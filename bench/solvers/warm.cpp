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
    std::vector<double> from_state;
    std::vector<double> calls;
    std::vector<double> times;
    const auto all = [&] {
      for (std::uint64_t seed = 100; seed < 100 + problems; ++seed) {
        Random random(seed);
        const Restart made(kind.make(n, random), VectorXd::Zero(n));
        to_four_digits.push_back(made.share(made.from_x));
        from_state.push_back(made.share(made.from_state));
        calls.push_back(static_cast<double>(made.from_x.result.evaluations) /
                        static_cast<double>(made.cold.result.evaluations));
        times.push_back(made.from_x.seconds / made.cold.seconds);
      }
    };
    const bench::Race race(state, {{"all", [&] { return bench::seconds(all); }}});
    state.counters["median"] = bench::median(to_four_digits);
    state.counters["worst"] = *std::max_element(to_four_digits.begin(), to_four_digits.end());
    state.counters["from_state"] = bench::median(from_state);
    state.counters["calls_to_end"] = bench::median(calls);
    state.counters["time_to_end"] = bench::median(times);
  });
}

const bool registered = [] {
  for (const auto& kind : kinds_of_change()) add(kind, 200, 9);
  for (const auto& kind : kinds_of_change()) {
    if (kind.name.starts_with("covering") || kind.name == "quantile_path") add(kind, 600, 3);
  }
  return true;
}();

}  // namespace warm_starts
