// minimize() with no options on the standard nonsmooth problems, and the nonsmooth DFPR beside it.

#include <numbers>
#include <ravine/problems/rosen_suzuki.hpp>
#include <ravine/ravine.hpp>

#include "support/application_cases.hpp"
#include "support/nonsmooth_cases.hpp"
#include "support/peak_memory.hpp"
#include "support/race.hpp"

namespace nonsmooth {

using ravine::detail::concat;
using support::TestProblem;
using Oracle = std::function<double(const Eigen::VectorXd&, Eigen::VectorXd&)>;
using Solve = std::function<ravine::Result<>(const Oracle&, const TestProblem&)>;

/// Reports the final gap, the calls, and the first call that came within 1e-6 (0 if none did).
void add(const std::string& group, const TestProblem& problem, double factor, const Solve& solve) {
  std::string name = concat(group, '/', problem.name, '/', problem.start.size());
  std::replace(name.begin(), name.end(), ' ', '_');
  bench::add(name, 1, benchmark::kMillisecond, [=](benchmark::State& state) {
    double calls = 0;
    double reached = 0;
    const auto f = [&](const Eigen::VectorXd& x, Eigen::VectorXd& g) {
      const double value = support::scaled(problem, factor)(x, g);
      ++calls;
      if (reached == 0 && std::abs(problem.gap(value / factor)) <= 1e-6) reached = calls;
      return value;
    };
    ravine::Result<> result;
    const bench::PeakMemory memory;
    const bench::Race race(
        state, {{"solve", [&] { return bench::seconds([&] { result = solve(f, problem); }); }}});
    state.counters["gap"] = problem.gap(result.value / factor);
    state.counters["calls"] = calls;
    state.counters["to_1e-6"] = reached;
    state.counters["of_budget"] = calls / static_cast<double>(support::call_budget(problem));
    state.counters["MB"] = std::round(memory.extra());
    state.SetLabel(std::string(to_string(result.status)));
  });
}

ravine::Result<> by_default(const Oracle& f, const TestProblem& problem) {
  return ravine::minimize(f, problem.start);
}

void add_dense() {
  for (const auto& problem : ravine::problems::small_problems())
    add("nonsmooth/small", problem, 1, by_default);
  for (const int n : {100, 200}) {
    for (const auto& problem : support::ravine_problems(n))
      add("nonsmooth/ravine", problem, 1, by_default);
  }
  for (const int n : {50, 200, 1000}) {
    for (const auto& problem : ravine::problems::scalable_problems(n))
      add("nonsmooth/scalable", problem, 1, by_default);
  }
  for (const auto& problem : ravine::problems::scalable_problems(50)) {
    for (const double factor : {1.0, 1e-6, 1e6}) {
      add(concat("nonsmooth/rotated_times_", factor), support::rotated(problem, 2026), factor,
          by_default);
      if (factor != 1) add(concat("nonsmooth/times_", factor), problem, factor, by_default);
    }
  }
  for (const int n : {100, 300, 1000}) {
    for (const auto& made : support::applications(n, 2026)) {
      add("nonsmooth/applied", made.problem, 1,
          [box = made.box](const Oracle& f, const TestProblem& p) {
            return box ? ravine::minimize(f, p.start, *box) : ravine::minimize(f, p.start);
          });
    }
  }
  add("nonsmooth/constrained", ravine::problems::rosen_suzuki(), 1,
      [](const Oracle& f, const TestProblem& problem) {
        return ravine::minimize(f, problem.start, ravine::problems::rosen_suzuki_constraints());
      });
}

void add_large() {
  constexpr int n = 100'000;
  for (auto problem : ravine::problems::scalable_problems(n)) {
    if (!problem.name.starts_with("chained")) continue;
    // Between n = 200 and 1000 Mifflin 2's optimum falls by 1 / sqrt(2) a variable, to seven
    // digits.
    if (std::isnan(problem.optimum)) {
      problem.optimum =
          ravine::problems::chained_mifflin_2(1000).optimum - (n - 1000) / std::numbers::sqrt2;
    }
    add("large", problem, 1, [](const Oracle& f, const TestProblem& p) {
      return ravine::minimize(f, p.start, {.stop = {.max_evaluations = 5000}});
    });
  }
}

using Maker = support::Application (*)(int, support::Random&);

void solve_large(benchmark::State& state, Maker make, int n) {
  support::Random random(2026);
  const support::Application made = make(n, random);
  double in_f = 0;
  const auto f = [&](const Eigen::VectorXd& x, Eigen::VectorXd& g) {
    double value = 0;
    in_f += bench::seconds([&] { value = made.problem(x, g); });
    return value;
  };
  const ravine::MinimizeOptions<> options{.max_dense_size = 0,
                                          .stop = {.max_evaluations = n > 100'000 ? 300 : 3000}};
  ravine::Result<> result;
  const auto solve = [&] {
    result = made.box ? ravine::minimize(f, made.problem.start, *made.box, options)
                      : ravine::minimize(f, made.problem.start, options);
  };
  const bench::PeakMemory memory;
  const bench::Race race(state, {{"solve", [&] { return bench::seconds(solve); }}});
  state.counters["gap"] = made.problem.gap(result.value);
  state.counters["numbers/n"] = std::round(memory.extra() * (1 << 20) / sizeof(double) / n);
  state.counters["own_ns/call/n"] =
      1e9 * (race.time("solve") - in_f) / static_cast<double>(result.evaluations) / n;
}

void add_large_applied() {
  using namespace support;
  const std::map<std::string, Maker> makers{{"covering_dual", covering_dual},
                                            {"lasso", lasso},
                                            {"hinge_loss", hinge_loss},
                                            {"total_variation", total_variation},
                                            {"image", total_variation_2d}};
  for (const int n : {1000, 5000, 100'000, 1'000'000}) {
    for (const auto& [kind, maker] : makers) {
      if (n > 100'000 && kind != "total_variation") continue;
      bench::add(concat("large/applied/", kind, '/', n), 1, benchmark::kMillisecond,
                 [n, make = maker](benchmark::State& state) { solve_large(state, make, n); });
    }
  }
}

void add_bundle() {
  auto cases = support::applications(30, 2026);
  for (const auto& made : support::applications(100, 2026)) cases.push_back(made);
  using namespace ravine::problems;
  for (const auto& problem :
       {maxquad(), goffin(), l1hilb(), maxq(50), chained_lq(50), chained_cb3_1(50)})
    cases.push_back({problem, {}});
  for (const auto& made : cases) {
    add("bundle/bundle", made.problem, 1, [box = made.box](const Oracle& f, const TestProblem& p) {
      const ravine::Bundle<> solver;
      return box ? solver.minimize(f, p.start, *box) : solver.minimize(f, p.start);
    });
    add("bundle/minimize", made.problem, 1,
        [box = made.box](const Oracle& f, const TestProblem& p) {
          return box ? ravine::minimize(f, p.start, *box) : ravine::minimize(f, p.start);
        });
  }
}

void add_dfpr() {
  auto problems = ravine::problems::small_problems();
  for (const auto& problem : ravine::problems::scalable_problems(50)) problems.push_back(problem);
  for (const auto& problem : problems) {
    for (const bool polyak : {false, true}) {
      add(polyak ? "dfpr/polyak" : "dfpr/adaptive", problem, 1,
          [=](const Oracle& f, const TestProblem& p) {
            ravine::NonsmoothDfpr<>::Options options;
            if (polyak) options.optimum = p.optimum;
            options.stop.max_evaluations = support::call_budget(p);
            return ravine::NonsmoothDfpr<>(options).minimize(f, p.start);
          });
    }
  }
}

const bool registered =
    (add_dense(), add_large(), add_large_applied(), add_bundle(), add_dfpr(), true);

}  // namespace nonsmooth
