// The calls to four digits from the answer before a small change in the data, over those from zero.

#include <ravine/ravine.hpp>

#include "support/race.hpp"
#include "support/restarts.hpp"

namespace warm_starts {

using namespace support;

void add(const KindOfChange& kind, int n, std::uint64_t problems) {
  const std::string name = "warm/" + std::to_string(n) + '/' + kind.name;
  const bool is_large = n > ravine::MinimizeOptions<>{}.max_dense_size;
  bench::add(name, 1, benchmark::kMillisecond, [=](benchmark::State& state) {
    std::vector<double> to_four_digits;
    std::vector<double> from_state;
    std::vector<double> calls;
    std::vector<double> times;
    std::vector<double> state_times;
    const auto all = [&] {
      for (std::uint64_t seed = 100; seed < 100 + problems; ++seed) {
        Random random(seed);
        const Change change = kind.make(n, random);
        const VectorXd zero = VectorXd::Zero(n);
        const Restart made =
            is_large ? Restart(change, zero, {.calls = 8000}) : Restart(change, zero);
        to_four_digits.push_back(made.share(made.from_x));
        if (is_large) continue;
        from_state.push_back(made.share(made.from_state));
        calls.push_back(made.share_to_end());
        times.push_back(made.from_x.seconds / made.cold.seconds);
        state_times.push_back(made.from_state.seconds / made.cold.seconds);
      }
    };
    const bench::Race race(state, {{"all", [&] { return bench::seconds(all); }}});
    state.counters["median"] = bench::median(to_four_digits);
    state.counters["worst"] = *std::max_element(to_four_digits.begin(), to_four_digits.end());
    if (is_large) return;
    state.counters["from_state"] = bench::median(from_state);
    state.counters["calls_to_end"] = bench::median(calls);
    state.counters["time_to_end"] = bench::median(times);
    state.counters["state_time_to_end"] = bench::median(state_times);
  });
}

const bool registered = [] {
  for (const int n : {10, 30, 100, 200}) {
    for (const auto& kind : kinds_of_change()) add(kind, n, 9);
  }
  for (const auto& kind : kinds_of_change()) {
    if (kind.name.starts_with("covering") || kind.name == "quantile_path") add(kind, 600, 3);
  }
  // The kinds with sparse data, but for the maximum, on which that route gains no four digits.
  for (const auto& kind : kinds_of_change()) {
    for (const auto* lead : {"covering", "partitioning", "denoising", "moved"}) {
      if (kind.name.starts_with(lead) && kind.name != "moved/minimax_fit") add(kind, 2500, 5);
    }
  }
  return true;
}();

}  // namespace warm_starts
