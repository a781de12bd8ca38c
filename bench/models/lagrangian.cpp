// lagrangian::solve beside COIN-OR's volume algorithm, and beside Clp on the whole program.

#include <ravine/models/lagrangian.hpp>

#include "support/race.hpp"
#include "support/relaxations.hpp"

#if !defined(BENCH_WITHOUT_COIN)
#include <ravine/lp/coin.hpp>
#endif
#if !defined(BENCH_WITHOUT_VOL)
#include <VolVolume.hpp>
#include <cfloat>
#endif

namespace lagrangian_bench {

using namespace support;
using ravine::detail::concat;

#if !defined(BENCH_WITHOUT_VOL)
class VolumeHooks : public VOL_user_hooks {
 public:
  explicit VolumeHooks(const Relaxation& problem) : problem_(&problem) {}

  int compute_rc(const VOL_dvector& /*dual*/, VOL_dvector& /*reduced*/) override { return 0; }

  int solve_subproblem(const VOL_dvector& dual, const VOL_dvector& /*reduced*/, double& value,
                       VOL_dvector& x, VOL_dvector& rows, double& cost) override {
    const VectorXd prices = Eigen::Map<const VectorXd>(dual.v, dual.size());
    cost = (*problem_)(prices, y_, a_);
    value = cost + prices.dot(a_);
    std::copy(y_.begin(), y_.end(), x.v);
    std::copy(a_.begin(), a_.end(), rows.v);
    return 0;
  }

  int heuristics(const VOL_problem& /*problem*/, const VOL_dvector& /*x*/, double& cost) override {
    cost = DBL_MAX;
    return 0;
  }

 private:
  const Relaxation* problem_;
  VectorXd y_;
  VectorXd a_;
};

/// Vol's best bound over its default settings and those of its own examples, with its early stops
/// turned off so that it uses every call.
double bound_of_vol(const Relaxation& problem, int calls) {
  double best = -DBL_MAX;
  for (int setting = 0; setting < 3; ++setting) {
    VOL_problem volume;
    volume.psize = static_cast<int>(problem.cost.size());
    volume.dsize = static_cast<int>(problem.sides.size());
    volume.dual_lb.allocate(volume.dsize);
    volume.dual_lb = problem.rows.inequalities > 0 ? 0 : -1e31;
    VOL_parms& parm = volume.parm;
    parm.printflag = 0;
    parm.maxsgriters = calls;
    parm.ascent_first_check = parm.heurinvl = 2 * calls;
    parm.primal_abs_precision = parm.gap_abs_precision = parm.gap_rel_precision = 0;
    if (setting > 0) {
      parm.alphainit = 0.1;
      parm.alphaint = 50;
      parm.yellowtestinvl = 4;
      parm.redtestinvl = setting == 1 ? 10 : 40;
    }
    VolumeHooks hooks(problem);
    volume.solve(hooks);
    best = std::max(best, volume.value);
  }
  return best;
}
#endif

std::string label_of(ravine::Status status) {
  return concat(to_string(status)
#if defined(BENCH_WITHOUT_COIN)
                    ,
                bench::skipped("Clp")
#endif
#if defined(BENCH_WITHOUT_VOL)
                    ,
                bench::skipped("Vol")
#endif
  );
}

/// With `optimum` NaN, Clp finds it.
void compare(benchmark::State& state, const Relaxation& problem, double optimum,
             std::int64_t calls) {
  ravine::lagrangian::Result result;
  const bench::Race race(state, {{"ravine", [&] {
                                    return bench::seconds([&] {
                                      result = solve(problem.rows, problem,
                                                     {.stop = {.max_evaluations = calls}});
                                    });
                                  }}});
  state.SetLabel(label_of(result.status));
#if !defined(BENCH_WITHOUT_COIN)
  if (std::isnan(optimum)) {
    const auto program = problem.program();
    const double time = bench::seconds([&] { optimum = ravine::lp::solve(program).objective; });
    state.counters["clp/ravine"] = time / race.time("ravine");
  }
#endif
  state.counters["calls"] = static_cast<double>(result.evaluations);
  state.counters["gap"] = 1 - result.bound / optimum;
  state.counters["cost_error"] = std::abs(1 - result.objective / optimum);
  state.counters["violation"] = result.violation;
#if !defined(BENCH_WITHOUT_VOL)
  state.counters["vol_gap"] =
      1 - bound_of_vol(problem, static_cast<int>(result.evaluations)) / optimum;
#endif
}

void add_all() {
  const std::vector<std::string> names{"covering", "assignment", "location"};
  for (const int rows : {200, 1000, 4000}) {
    for (std::size_t kind = 0; kind < names.size(); ++kind) {
      bench::add(concat("lagrangian/", names[kind], '/', rows), 1, benchmark::kMillisecond,
                 [=](benchmark::State& state) {
                   compare(state, relaxations(rows, 2026)[kind], std::nan(""),
                           rows > 1000 ? 5000 : ravine::unlimited);
                 });
    }
  }
  // Too large for Clp. A run six times as long stands in for the optimum.
  bench::add("lagrangian/covering/20000", 1, benchmark::kMillisecond, [](benchmark::State& state) {
    Random random(2026);
    const Relaxation problem = set_covering(20'000, random);
    compare(state, problem,
            solve(problem.rows, problem, {.stop = {.max_evaluations = 30'000}}).bound, 5000);
  });
  bench::add("lagrangian/planted_covering/20000", 1, benchmark::kMillisecond,
             [](benchmark::State& state) {
               Random random(2026);
               Relaxation problem = set_covering(20'000, random);
               const double optimum = plant_optimum(problem, random);
               compare(state, problem, optimum, 5000);
             });
}

const bool registered = (add_all(), true);

}  // namespace lagrangian_bench
