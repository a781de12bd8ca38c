// The time of a value and a subgradient, over that of the same lambda on plain doubles.

#include <ravine/autodiff.hpp>

#include "autodiff/functions.hpp"
#include "support/race.hpp"

namespace autodiff_cost {

using ravine::detail::concat;

/// The CPU seconds for one call: the least of three batches, of which the first warms the caches.
double time_of(const Oracle& f, const VectorXd& x, Index calls) {
  VectorXd g(x.size());
  const auto batch = [&] {
    return bench::cpu_seconds([&] {
      for (Index k = 0; k < calls; ++k) benchmark::DoNotOptimize(f(x, g));
    });
  };
  return std::min({batch(), batch(), batch()}) / static_cast<double>(calls);
}

void compare(benchmark::State& state, const Data& data, const Oracle& plain, const Oracle& ours,
             [[maybe_unused]] const std::string& name) {
  const VectorXd x = random_matrix(data.b.size(), 1, 3);
  const Index calls = 1 + 200'000 / (name == "dense_l1" ? data.dense.size() : x.size());
  std::vector<bench::Race::Contestant> contestants{
      {"ravine", [&] { return time_of(ours, x, calls); }},
      {"plain", [&] { return time_of(plain, x, calls); }}};
#if defined(BENCH_WITHOUT_ADOLC)
  state.SetLabel(bench::skipped("adolc"));
#else
  const Oracle peer = with_adolc(name, data);
  VectorXd g(x.size());
  VectorXd peer_g(x.size());
  ours(x, g);
  peer(x, peer_g);
  if (!g.isApprox(peer_g, 1e-9)) state.SetLabel("THE GRADIENTS DIFFER");
  contestants.push_back({"adolc", [&] { return time_of(peer, x, 1 + calls / 50); }});
#endif
  const bench::Race race(state, contestants);
  state.counters["ravine/plain"] = race.ratio("ravine", "plain");
  if (race.has("adolc")) state.counters["adolc/ravine"] = race.ratio("adolc", "ravine");
}

const bool registered = [] {
  // Small sizes first: ADOL-C's store of variables never shrinks, and it tapes all of it each call.
  for (const Index n : {10, 1000, 100'000}) {
    for_each_function([n](const std::string& name, auto f) {
      const auto body = [=](benchmark::State& state) {
        const Data data(n);
        const auto of_x = [&](const auto& x) { return f(data, x); };
        const auto plain = [&](const VectorXd& x, VectorXd&) { return of_x(x); };
        compare(state, data, plain, ravine::differentiate(of_x), name);
      };
      bench::add(concat("autodiff/", n, '/', name), 5, benchmark::kMicrosecond, body);
    });
  }
  return true;
}();

}  // namespace autodiff_cost
