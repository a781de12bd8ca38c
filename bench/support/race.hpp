#pragma once

#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>
#include <concepts>
#include <ctime>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace bench {

template <std::invocable F>
double seconds(F&& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// The processor time of all threads, which other programs on the machine hardly change.
template <std::invocable F>
double cpu_seconds(F&& work) {
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

inline double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return values[values.size() / 2];
}

/// Runs contestants in turn, round after round, so that a machine whose speed drifts treats them
/// alike. Each returns its own time in seconds. The first one's is the benchmark's time.
class Race {
 public:
  struct Contestant {
    std::string name;
    std::function<double()> run;
  };

  Race(benchmark::State& state, const std::vector<Contestant>& contestants) {
    for ([[maybe_unused]] auto round : state) {
      for (const auto& contestant : contestants)
        times_[contestant.name].push_back(contestant.run());
      state.SetIterationTime(times_[contestants.front().name].back());
    }
  }

  [[nodiscard]] bool has(const std::string& name) const { return times_.contains(name); }
  [[nodiscard]] double time(const std::string& name) const { return median(times_.at(name)); }

  /// The median over the rounds of one contestant's time over another's.
  [[nodiscard]] double ratio(const std::string& above, const std::string& below) const {
    std::vector<double> ratios = times_.at(above);
    for (std::size_t i = 0; i < ratios.size(); ++i) ratios[i] /= times_.at(below)[i];
    return median(ratios);
  }

 private:
  std::map<std::string, std::vector<double>> times_;
};

/// The end of the label of a benchmark that ran without one of its peers.
inline std::string skipped(const std::string& peer) { return "; SKIPPED " + peer + " (not found)"; }

/// Registers a benchmark that reports its own time, for a fixed number of rounds.
inline void add(const std::string& name, int rounds, benchmark::TimeUnit unit,
                const std::function<void(benchmark::State&)>& body) {
  benchmark::RegisterBenchmark(name.c_str(), body)->UseManualTime()->Iterations(rounds)->Unit(unit);
}

}  // namespace bench
