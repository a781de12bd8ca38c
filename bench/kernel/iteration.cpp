// The time of one r-algorithm iteration, beside the square kernel, the five-pass method and one
// bare pass over a square B.

#include "kernel/iteration.hpp"

#include <string>

namespace {

namespace detail = ravine::detail;

/// The classic method on the square B, which RAlgorithm itself uses only with sparsity.
class SquareMethod : public detail::SolverInterface<SquareMethod, double, Eigen::Dynamic> {
 public:
  using State = ravine::RAlgorithm<>::State;

  explicit SquareMethod(bench::Options options) : options_(std::move(options)) {}

  ravine::Result<> solve(const detail::Task<double, Eigen::Dynamic>& task, State& state) const {
    auto& point = detail::parts(state).point;
    auto& step = detail::parts(state).step;
    auto& metric = detail::parts(state).metric.square();
    detail::Evaluator<double, Eigen::Dynamic> run(task, options_.stop, point.x, "square");
    step = options_.step.initial;
    if (run.start(point)) metric.anchor(point.gradient, point.gradient_norm);
    while (metric.usable() && run.next_iteration()) {
      const double travelled = detail::descend(run, point, metric.direction(), options_.step, step);
      if (run.stops_after_move(travelled * metric.direction_norm())) break;
      metric.observe(point.gradient, point.gradient_norm);
      metric.dilate(options_.dilation, 0, run.dilation_counters());
      step /= metric.renormalize();
    }
    return run.result();
  }

 private:
  bench::Options options_;
};

/// How many times as fast as the square kernel the triangular one is, on each instruction set.
void against_square(benchmark::State& state, int n, int iterations) {
  std::vector<bench::Race::Contestant> contestants;
  std::vector<std::string> names;
  for (const auto isa : {detail::Isa::avx512, detail::Isa::avx2, detail::Isa::portable}) {
    if (isa > detail::supported_isa()) continue;
    const auto capped = [=](auto time) {
      return [=] {
        const auto before = detail::isa_cap.exchange(isa);
        const double seconds = time(n, iterations, 0);
        detail::isa_cap = before;
        return seconds;
      };
    };
    const std::string& name = names.emplace_back(to_string(isa));
    contestants.push_back({name, capped(bench::time_iteration<>)});
    contestants.push_back({"square " + name, capped(bench::time_iteration<SquareMethod>)});
  }
  const bench::Race race(state, contestants);
  for (const auto& name : names) state.counters[name] = race.ratio("square " + name, name);
  state.SetLabel("square / triangular");
}

void iteration(benchmark::State& state, int n, int iterations) {
  namespace native = bench::native;
  std::vector<bench::Race::Contestant> contestants{
      {"plain", [=] { return bench::time_iteration(n, iterations, 0); }},
      {"eigen", [=] { return native::five_pass_eigen(n, iterations); }},
      {"native", [=] { return native::ravine(n, iterations); }},
      {"sparse", [=] { return bench::time_iteration(n, iterations, 0.5); }},
      {"bare", [=] { return native::bare_pass(n, iterations); }}};
  std::string label(to_string(ravine::detail::best_isa()));
#if !defined(BENCH_WITHOUT_OPENBLAS)
  contestants.push_back({"openblas", [=] { return native::five_pass_openblas(n, iterations); }});
  label += ravine::detail::concat("; OpenBLAS ", native::openblas_kernel());
#else
  label += bench::skipped("OpenBLAS");
#endif
  const bench::Race race(state, contestants);
  if (race.has("openblas")) state.counters["openblas/ravine"] = race.ratio("openblas", "plain");
  state.counters["eigen/ravine"] = race.ratio("eigen", "plain");
  state.counters["O2/native"] = race.ratio("plain", "native");
  state.counters["ravine/bare"] = race.ratio("plain", "bare");
  state.counters["sparse/dense"] = race.ratio("sparse", "plain");
  state.SetLabel(label);
}

const bool iteration_registered = [] {
  struct Size {
    int n;
    int iterations;
    int rounds;
  };
  for (const Size size : {Size{100, 2000, 31}, {200, 2000, 15}, {1000, 120, 11}, {4000, 30, 3}}) {
    bench::add("kernel/iteration/" + std::to_string(size.n), size.rounds, benchmark::kMicrosecond,
               [size](benchmark::State& state) { iteration(state, size.n, size.iterations); });
    bench::add("kernel/square/" + std::to_string(size.n), size.rounds, benchmark::kMicrosecond,
               [size](benchmark::State& state) { against_square(state, size.n, size.iterations); });
  }
  return true;
}();

}  // namespace
