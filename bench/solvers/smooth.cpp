// Lbfgsb beside the Fortran L-BFGS-B 3.0, liblbfgs and Ceres. The time is the solver's own, an
// iteration.

#include <ravine/solvers/bfgs.hpp>
#include <ravine/solvers/lbfgsb.hpp>

#include "solvers/smooth_peers.hpp"
#include "support/more_garbow_hillstrom.hpp"

namespace smooth {

using bench::Meter;
using bench::SmoothProblem;
using Eigen::VectorXd;
using ravine::detail::concat;

constexpr double open = std::numeric_limits<double>::infinity();

/// Pairs of variables, from (-1.2, 1) with noise. In the box the first of each pair ends on a
/// bound.
SmoothProblem rosenbrock(int n, bool bounded) {
  SmoothProblem problem{[n](const double* x, double* g) {
                          double sum = 0;
                          for (int i = 0; i < n; i += 2) {
                            const double a = 1 - x[i];
                            const double b = x[i + 1] - x[i] * x[i];
                            g[i] = -2 * a - 400 * x[i] * b;
                            g[i + 1] = 200 * b;
                            sum += a * a + 100 * b * b;
                          }
                          return sum;
                        },
                        support::vec({-1.2, 1}).replicate(n / 2, 1)};
  support::Random random(1);
  for (double& x : problem.start) x += random.uniform(-0.2, 0.2);
  if (bounded)
    problem.box = {VectorXd::Constant(n, -2), support::vec({0.5, 2}).replicate(n / 2, 1)};
  return problem;
}

/// A loaded membrane on a grid, fixed at its edge. In the box it sinks onto a rippled floor, which
/// it touches at about half the points.
SmoothProblem membrane(int n, bool bounded) {
  const int rows = static_cast<int>(std::sqrt(n * 0.625));
  const int columns = n / rows;
  const double h = 1 / std::sqrt((rows + 1.0) * (columns + 1));
  SmoothProblem problem{[=](const double* x, double* g) {
                          double sum = 0;
                          for (int j = 0, k = 0; j < columns; ++j) {
                            for (int i = 0; i < rows; ++i, ++k) {
                              const double around =
                                  (i > 0 ? x[k - 1] : 0) + (i + 1 < rows ? x[k + 1] : 0) +
                                  (j > 0 ? x[k - rows] : 0) + (j + 1 < columns ? x[k + rows] : 0);
                              g[k] = (4 * x[k] - around) / h + 10 * h;
                              sum += x[k] * (g[k] + 10 * h) / 2;
                            }
                          }
                          return sum;
                        },
                        VectorXd::Zero(n)};
  if (bounded) {
    const double depth = n > 10 ? 0.08 : 0.42;
    problem.box = {0.002 * VectorXd::LinSpaced(n, 0, 20).array().sin() - depth,
                   VectorXd::Constant(n, open)};
  }
  return problem;
}

template <class Solver>
void run_ravine(Meter& meter) {
  const auto f = [&](const VectorXd& x, VectorXd& g) { return meter(x.data(), g.data()); };
  const auto stop = [&](const ravine::Progress<>& /*progress*/) {
    return meter.finishes_iteration() ? ravine::Action::stop : ravine::Action::proceed;
  };
  const Solver solver(
      {.accuracy = meter.problem->tolerance > 0 ? 0 : typename Solver::Options{}.accuracy});
  if constexpr (Solver::takes_box) {
    if (const auto& box = meter.problem->box) {
      solver.minimize(f, meter.problem->start, *box, stop);
      return;
    }
  }
  solver.minimize(f, meter.problem->start, stop);
}

void compare(benchmark::State& state, const SmoothProblem& problem) {
  std::map<std::string, Meter> meters;
  const auto enter = [&](const char* name, void (*run)(Meter&), const SmoothProblem& on) {
    return bench::Race::Contestant{name, [&meters, &on, name, run] {
                                     Meter& meter = meters[name] = Meter{&on};
                                     const double total = bench::seconds([&] { run(meter); });
                                     return (total - meter.own_seconds) / meter.iterations;
                                   }};
  };
  SmoothProblem idle_box = problem;
  idle_box.box = {problem.start.array() - 100, problem.start.array() + 100};
  std::vector contestants{enter("ravine", run_ravine<ravine::Lbfgsb<>>, problem)};
  std::vector peers{bench::fortran_peer()};
  if (!problem.box) peers.insert(peers.end(), {bench::liblbfgs_peer(), bench::ceres_peer()});
  std::string missing;
  for (const auto& [name, run] : peers) {
    if (run != nullptr) {
      contestants.push_back(enter(name, run, problem));
    } else {
      missing += bench::skipped(name);
    }
  }
  if (!problem.box)
    contestants.push_back(enter("idle_box", run_ravine<ravine::Lbfgsb<>>, idle_box));
  const bench::Race race(state, contestants);
  std::string label =
      concat("active ", ravine::detail::rounded(meters["ravine"].active_share, 2), "; calls:");
  for (const auto& [name, run] : contestants) {
    if (name != "ravine") state.counters[name + "/ravine"] = race.ratio(name, "ravine");
    label += concat(' ', name, ' ', meters[name].calls, meters[name].done ? "" : " (fell short)");
  }
  state.SetLabel(label + missing);
}

/// Each contestant goes as far as it can: ravine with its defaults, the Fortran code with no
/// tolerance.
void compare_minima(benchmark::State& state, const ravine::problems::TestProblem& test) {
  const SmoothProblem problem{.f =
                                  [&](const double* x, double* g) {
                                    VectorXd gradient;
                                    const double value = test(
                                        Eigen::Map<const VectorXd>(x, test.start.size()), gradient);
                                    std::copy(gradient.begin(), gradient.end(), g);
                                    return value;
                                  },
                              .start = test.start,
                              .tolerance = 0};
  std::string label;
  const auto enter = [&](const char* name, void (*run)(Meter&)) {
    return bench::Race::Contestant{name, [&, name, run] {
                                     Meter meter{&problem};
                                     const double total = bench::seconds([&] { run(meter); });
                                     label +=
                                         concat(name, ' ', ravine::detail::rounded(meter.best, 9),
                                                " (", meter.calls, ") ");
                                     return total;
                                   }};
  };
  std::vector contestants{enter("Lbfgsb", run_ravine<ravine::Lbfgsb<>>),
                          enter("Bfgs", run_ravine<ravine::Bfgs<>>)};
  const bench::SmoothPeer peer = bench::fortran_peer();
  if (peer.run != nullptr) contestants.push_back(enter(peer.name, peer.run));
  const bench::Race race(state, contestants);
  state.SetLabel(race.has(peer.name) ? label : label + bench::skipped(peer.name));
}

const bool registered = [] {
  for (const bool bounded : {true, false}) {
    for (const auto& [name, make] :
         {std::pair{"rosenbrock", &rosenbrock}, {"membrane", &membrane}}) {
      for (const auto& [n, rounds] : {std::pair{10, 301}, {1000, 21}, {100'000, 1}}) {
        bench::add(concat("lbfgsb/", bounded ? "bounded/" : "free/", name, '/', n), rounds,
                   benchmark::kMicrosecond, [=, make = make, n = n](benchmark::State& state) {
                     compare(state, make(n, bounded));
                   });
      }
    }
  }
  for (const auto& test : support::more_garbow_hillstrom()) {
    bench::add("minima/" + test.name, 1, benchmark::kMicrosecond,
               [test](benchmark::State& state) { compare_minima(state, test); });
  }
  return true;
}();

}  // namespace smooth
