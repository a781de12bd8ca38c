// minimize() under constraints, beside NLopt and Clp, and on NIST's curve fits.

#include <ravine/ravine.hpp>

#include "support/curve_fits.hpp"
#include "support/files.hpp"
#include "support/hock_schittkowski.hpp"
#include "support/planted_program.hpp"
#include "support/race.hpp"

#if !defined(BENCH_WITHOUT_COIN)
#include <ravine/lp/coin.hpp>
#endif
#if !defined(BENCH_WITHOUT_NLOPT)
#include <nlopt.h>
#endif

namespace constrained_bench {

using namespace support;
using ravine::Constraints;
using Function = SmoothProgram::Function;
using Solve = std::function<VectorXd(const Function&, const VectorXd&, Constraints<>)>;

#if !defined(BENCH_WITHOUT_NLOPT)
double call(unsigned n, const double* x, double* gradient, void* function) {
  VectorXd g(n);
  const double value = (*static_cast<Function*>(function))(Eigen::Map<const VectorXd>(x, n), g);
  if (gradient != nullptr) std::copy(g.begin(), g.end(), gradient);
  return value;
}

/// Tolerances that are tight enough for six digits, and no tighter. AUGLAG gets L-BFGS inside.
Solve by_nlopt(nlopt_algorithm algorithm) {
  return [algorithm](Function f, const VectorXd& x0, Constraints<> region) {
    const auto n = static_cast<unsigned>(x0.size());
    const auto& [lower, upper] = region.box.value();
    nlopt_opt outer = nlopt_create(algorithm, n);
    nlopt_opt inner = nlopt_create(NLOPT_LD_LBFGS, n);
    for (nlopt_opt each : {outer, inner}) nlopt_set_xtol_rel(each, 1e-8);
    nlopt_set_local_optimizer(outer, inner);
    nlopt_set_maxeval(outer, 20'000);
    nlopt_set_min_objective(outer, call, &f);
    nlopt_set_lower_bounds(outer, lower.data());
    nlopt_set_upper_bounds(outer, upper.data());
    for (Function& c : region.inequalities) nlopt_add_inequality_constraint(outer, call, &c, 1e-8);
    for (Function& c : region.equalities) nlopt_add_equality_constraint(outer, call, &c, 1e-8);
    VectorXd x = x0.cwiseMax(lower).cwiseMin(upper);
    double value = 0;
    nlopt_optimize(outer, x.data(), &value);
    nlopt_destroy(inner);
    nlopt_destroy(outer);
    return x;
  };
}
#endif

/// A problem counts as solved by its point alone, whatever the solver says of it.
void hock_schittkowski_by(benchmark::State& state, const Solve& solve) {
  std::vector<double> calls;
  int solved = 0;
  const auto solve_all = [&] {
    for (const SmoothProgram& program : hock_schittkowski()) {
      const Constraints<> region{.inequalities = program.functions(false),
                                 .equalities = program.functions(true),
                                 .box = {{program.side(false), program.side(true)}}};
      const Function f = program.function(0);
      double& count = calls.emplace_back();
      const VectorXd x = solve([&](const VectorXd& at, VectorXd& g) { return ++count, f(at, g); },
                               program.x0(), region);
      double error = std::abs(value_at(f, x) - program.optimum) / (1 + std::abs(program.optimum));
      for (const Function& c : region.inequalities) error = std::max(error, value_at(c, x));
      for (const Function& c : region.equalities) error = std::max(error, std::abs(value_at(c, x)));
      solved += error <= 1e-6 ? 1 : 0;
    }
  };
  const bench::Race race(state, {{"all", [&] { return bench::seconds(solve_all); }}});
  state.counters["problems"] = static_cast<double>(calls.size());
  state.counters["solved"] = solved;
  state.counters["median_calls"] = bench::median(calls);
  state.counters["most_calls"] = *std::max_element(calls.begin(), calls.end());
}

void linear_program(benchmark::State& state) {
  Random random(2026);
  PlantedProgram made = planted_program(2000, 200, random);
  made.cost = random.vector(200);  // so that the planted point is only feasible
  ravine::Result<> result;
  const Constraints<> region{.linear = {made.matrix, made.lower, made.upper}};
  const bench::Race race(state, {{"ravine", [&] {
                                    return bench::seconds([&] {
                                      result = ravine::minimize(made, VectorXd::Zero(200), region);
                                    });
                                  }}});
  state.SetLabel(result.message());
#if !defined(BENCH_WITHOUT_COIN)
  ravine::lp::LinearProgram program;
  for (int i = 0; i < 2000; ++i)
    program.constraints.push_back({.lower = made.lower[i], .upper = made.upper[i]});
  for (int j = 0; j < 200; ++j) {
    program.add({.cost = made.cost[j], .lower = -ravine::lp::infinity});
    for (Eigen::SparseMatrix<double>::InnerIterator it(made.matrix, j); it; ++it)
      program.constraints[static_cast<std::size_t>(it.row())].terms.push_back({j, it.value()});
  }
  double optimum = 0;
  state.counters["clp/ravine"] =
      bench::seconds([&] { optimum = ravine::lp::solve(program).objective; }) / race.time("ravine");
  state.counters["error"] = std::abs(result.value / optimum - 1);
#else
  state.SetLabel(result.message() + bench::skipped("Clp"));
#endif
}

void nist(benchmark::State& state,
          const std::function<ravine::Result<>(const CurveFit&, const VectorXd&)>& solve) {
  if (data_folder().empty()) {
    state.SkipWithError("SKIPPED: RAVINE_DATA_DIR is not set");
    return;
  }
  const auto fits = nist_fits(data_folder() / "nist");
  const auto solve_all = [&] {
    for (const CurveFit& fit : fits) {
      for (const VectorXd& start : fit.starts) {
        const auto result = solve(fit, start);
        const bool right = fit.is_solved(result.value);
        state.counters["solved"].value += right && result.converged() ? 1 : 0;
        state.counters["converged_elsewhere"].value += !right && result.converged() ? 1 : 0;
      }
    }
  };
  const bench::Race race(state, {{"all", [&] { return bench::seconds(solve_all); }}});
}

void add_all() {
  const auto add = [](const std::string& name, auto body, const auto&... arguments) {
    bench::add(name, 1, benchmark::kMillisecond,
               [=](benchmark::State& state) { body(state, arguments...); });
  };
  add("constrained/hock_schittkowski/ravine", hock_schittkowski_by,
      [](const Function& f, const VectorXd& x0, const Constraints<>& region) {
        return ravine::minimize(f, x0, region).x;
      });
#if !defined(BENCH_WITHOUT_NLOPT)
  add("constrained/hock_schittkowski/SLSQP", hock_schittkowski_by, by_nlopt(NLOPT_LD_SLSQP));
  add("constrained/hock_schittkowski/AUGLAG", hock_schittkowski_by, by_nlopt(NLOPT_AUGLAG));
#else
  add("constrained/hock_schittkowski/NLopt",
      [](benchmark::State& state) { state.SkipWithError("SKIPPED NLopt (not found)"); });
#endif
  add("constrained/linear_program", linear_program);
  add("fits/minimize", nist,
      [](const CurveFit& f, const VectorXd& x0) { return ravine::minimize(f, x0); });
  add("fits/Bfgs", nist,
      [](const CurveFit& f, const VectorXd& x0) { return ravine::Bfgs<>{}.minimize(f, x0); });
  add("fits/Lbfgsb", nist,
      [](const CurveFit& f, const VectorXd& x0) { return ravine::Lbfgsb<>{}.minimize(f, x0); });
}

const bool registered = (add_all(), true);

}  // namespace constrained_bench
