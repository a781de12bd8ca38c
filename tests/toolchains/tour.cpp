// Each solver family, model and kind of text once, on a small case with a known answer. The output
// holds the counts, so that two builds can be compared. It has ten digits of each value, since a
// row-major X is used where it lies, and so rounds differently.

#include <numbers>
#include <ravine/io/csv.hpp>
#include <ravine/models/kplex.hpp>
#include <ravine/models/network.hpp>
#include <ravine/models/quantile.hpp>
#include <ravine/models/s_curve.hpp>
#include <ravine/models/transport.hpp>
#include <ravine/problems/ravines.hpp>
#include <ravine/ravine.hpp>

#include "../../examples/arguments.hpp"
#include "check.hpp"

namespace toolchains::tour {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using ravine::detail::concat;
using ravine::detail::rounded;

template <class Result>
void report(std::string_view name, const Result& result, double value, double expected) {
  std::cout << concat(name, ": ", rounded(value, 10));
  if constexpr (requires { result.iterations; }) std::cout << ", iterations " << result.iterations;
  if constexpr (requires { result.evaluations; }) std::cout << ", calls " << result.evaluations;
  std::cout << '\n';
  check(result.converged() && within(value, expected, 1e-6 * (1 + std::abs(expected))), name);
}

void solvers() {
  // Enough columns that updates are held back, and an odd count, which needs padding.
  const ravine::problems::Sabs<> sabs(1.05, 51);
  const auto kinked = ravine::RAlgorithm<>{}.minimize(sabs, sabs.start());
  report("r-algorithm", kinked, kinked.value, 0);

  const ravine::problems::Squad<> squad(1.2, 15);
  const auto dense = ravine::Bfgs<>{}.minimize(squad, squad.start());
  report("BFGS", dense, dense.value, 0);

  // The terms are separate and least at 1, so every third variable ends on its bound.
  ravine::Box<> box{VectorXd::Constant(15, -5), VectorXd::Constant(15, 5)};
  box.upper(Eigen::seqN(0, 5, 3)).setConstant(0.5);
  VectorXd unused(15);
  const auto bounded = ravine::Lbfgsb<>{}.minimize(squad, squad.start(), box);
  report("L-BFGS-B", bounded, bounded.value, squad(VectorXd(box.upper.cwiseMin(1)), unused));

  const MatrixXd b{{1, 2}, {0, 3}};
  check(ravine::RAlgorithm<>::State(VectorXd::Zero(2), b).transformation() == b, "a supplied B");
}

void regression() {
  // The least sum of absolute residuals on Brownlee's stack loss data is 42.08115942.
  const MatrixXd data = ravine::io::read_csv("stackloss.csv").values;
  const auto fit =
      ravine::quantile::fit(data.leftCols(3), data.col(3), 0.5,
                            {.intercept = true, .errors = ravine::quantile::Errors::kernel});
  report("quantile", fit, fit.objective, 42.08115942 / 2);
  std::cout << concat("standard error ", rounded(fit.standard_errors[1], 10), '\n');

  // An expression is copied. Four rows in five lie on a plane, and each other is 1 above it.
  constexpr int n = 3000;
  MatrixXd x(n, 3);
  for (int i = 0; i < n; ++i) x.row(i) << std::sin(i), std::cos(3 * i), std::sin(7 * i);
  VectorXd y(n);
  for (int i = 0; i < n; ++i) y[i] = x(i, 0) - 2 * x(i, 2) + (i % 5 == 0 ? 1 : 0);
  const auto plane = ravine::quantile::fit(2 * x, y, 0.5);
  report("quantile of an expression", plane, plane.objective, 0.5 * n / 5);
}

void transport() {
  // Depot 0 is free to reach and depot 1 costs 1, so the consumers pay 1, 3 and 2 for a unit.
  ravine::transport::Problem problem{.supply = Eigen::Vector2d(4, 2),
                                     .demand = Eigen::Vector3d(1, 2, 3),
                                     .inbound_cost = MatrixXd{{0, 1}, {0, 1}},
                                     .outbound_cost = MatrixXd{{1, 7, 2}, {5, 2, 4}}};
  const auto plan = ravine::transport::solve(problem);
  report("transport", plan, plan.objective, 13);
  check(plan.outbound == MatrixXd{{1, 0, 3}, {0, 2, 0}}, "the flows");
  problem.max_depots = 1;
  const auto limited = ravine::transport::solve(problem);
  report("one depot", limited, limited.objective, 21);

  // A flow z through a depot costs 2z^2 or 6z^2, so 4 units are split as 3 and 1.
  const auto curved =
      ravine::transport::solve({.supply = VectorXd::Constant(1, 4),
                                .demand = VectorXd::Constant(1, 4),
                                .inbound_cost = MatrixXd::Zero(1, 2),
                                .outbound_cost = MatrixXd::Zero(2, 1),
                                .inbound_quadratic = MatrixXd{{1, 3}},
                                .outbound_quadratic = MatrixXd{{1, 3}}.transpose()});
  report("quadratic transport", curved, curved.objective, 24);
}

void network() {
  // When the direct link fails the demand goes round, and otherwise it needs that link.
  ravine::network::Problem ring{.vertices = 5, .demands = {{.source = 0, .sink = 1, .volume = 10}}};
  for (int v = 0; v < 5; ++v) {
    ring.arcs.push_back({.from = v, .to = (v + 1) % 5, .cost = 2});
    ring.arcs.push_back({.from = (v + 1) % 5, .to = v, .cost = 2});
  }
  ring.failures = ravine::network::single_link_failures(ring);
  const auto design = ravine::network::solve(ring);
  report("network", design, design.objective, 5 * 2 * 10);
}

void curve() {
  const auto fit = ravine::s_curve::fit({.start = {0, 2.46, 0},
                                         .end = {1, 2.75, 0},
                                         .inner_x = 0.7,
                                         .inner_angle = std::numbers::pi / 15});
  report("the thesis's curve", fit, fit.curve.a, 7.9278484);
}

void plexes() {
  const ravine::Graph pentagon(5, {{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 0}});
  check(ravine::kplex::maximum(pentagon, 2).vertices.size() == 3, "a pentagon's largest 2-plex");
}

void text() {
  // A byte order mark, decimal commas, an infinity sign, and an en dash for a missing value.
  const auto table = ravine::io::parse_csv(
      "\xEF\xBB\xBFx;y\n0,1;\xE2\x88\x9E\n2;\xE2\x80\x93\n-1,5e-320;9007199254740993,01\n",
      {.missing = ravine::io::Missing::drop, .allow_infinite = true});
  const MatrixXd expected{{0.1, ravine::detail::infinity<double>}, {-1.5e-320, 9007199254740994.0}};
  check(table.names.front() == "x" && table.values.rows() == 2 && table.values == expected, "CSV");
  check(concat(0.1, ' ', 0.1F, ' ', 0.1L, ' ', 1e22, ' ', rounded(2.0 / 3, 3)) ==
            "0.1 0.1 0.1 1e+22 0.667",
        "numbers in messages");
  check(Arguments::numbers("0.1, -2e3") == std::vector{0.1, -2e3}, "an example's arguments");
}

}  // namespace toolchains::tour

int main() {
  using namespace toolchains::tour;
  for (const auto part : {solvers, regression, transport, network, curve, plexes, text}) part();
  return toolchains::exit_code();
}
