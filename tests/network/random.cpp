// Seeded networks against the whole program, solved by Clp or Cbc.

#include "checks.hpp"

#if defined(RAVINE_WITH_COIN)
#include <ravine/lp/coin.hpp>

namespace network_tests {

/// It has free, fixed, limited, parallel and looping arcs, idle demands, and failures of all kinds.
Problem odd_network(int seed) {
  support::Random random(static_cast<std::uint64_t>(seed));
  const auto sometimes = [&](double chance, double low, double high, double otherwise) {
    const double value =
        seed % 2 == 0 ? std::round(random.uniform(low, high)) : random.uniform(low, high);
    return random.uniform() < chance ? value : otherwise;
  };
  const int n = random.integer(3, 7);
  Problem problem{.vertices = n,
                  .objective = seed % 5 == 0 ? Objective::absolute_deviation : Objective::linear};
  for (int a = 0, count = 2 * n + random.integer(2, 2 * n); a < count; ++a) {
    Arc arc{a < 2 * n ? a / 2 : random.integer(0, n - 1),
            a < 2 * n ? (a / 2 + 1) % n : random.integer(0, n - 1)};
    if (a % 2 == 1) std::swap(arc.from, arc.to);
    arc.cost = sometimes(0.9, 1, 9, 0);
    arc.existing = sometimes(0.3, 0, 20, 0);
    arc.lower = sometimes(0.2, 0, 10, 0);
    arc.upper = arc.lower + std::max(0.0, sometimes(0.3, -5, 30, ravine::lp::infinity));
    arc.desired = sometimes(0.8, 0, 20, 0);
    arc.setup_cost = sometimes(0.8, 0, 60, 0);
    problem.arcs.push_back(arc);
  }
  for (int k = random.integer(1, 3 * n); k > 0; --k) {
    problem.demands.push_back(
        {random.integer(0, n - 1), random.integer(0, n - 1), sometimes(0.9, 1, 15, 0)});
  }
  problem.failures = seed % 3 == 0 ? single_vertex_failures(problem)
                                   : single_link_failures(problem, seed % 3 == 1 ? 0 : 0.01);
  for (Failure& failure : problem.failures) {
    if (random.uniform() < 0.3) failure.damage[0].share = random.uniform();
  }
  if (seed % 7 < 2) list_shortest_paths(problem, 6);
  std::erase_if(problem.demands, [&](const Demand& d) { return seed % 7 < 2 && d.paths.empty(); });
  return problem;
}

void match_twins(Problem& problem) {
  using ravine::detail::item;
  const auto twins = ravine::detail::net::twins_of(problem);
  for (int a = 0; Arc & arc : problem.arcs) {
    const Arc& twin = item(problem.arcs, twins[a++]);
    arc.existing = twin.existing;
    arc.desired = twin.desired;
    arc.lower = std::min(arc.lower, twin.upper);
    arc.upper = std::max(arc.upper, twin.lower);
  }
}

/// The fault's demands alone must be too much for its case.
void check_fault(Problem problem, const Fault& fault) {
  CHECK(fault.shortfall > 0);
  for (int k = 0; Demand & demand : problem.demands) {
    if (!std::binary_search(fault.demands.begin(), fault.demands.end(), k++)) demand.volume = 0;
  }
  problem.failures = fault.failure < 0
                         ? std::vector<Failure>{}
                         : std::vector{problem.failures[static_cast<std::size_t>(fault.failure)]};
  CHECK(ravine::lp::solve(to_linear_program(problem)).status == Status::infeasible);
}

/// Returns how many of the networks were feasible.
int compare(int seeds, Method method, bool boolean, support::Nudge& nudge,
            LinkModel model = LinkModel::separate) {
  int feasible = 0;
  for (int seed = 0; seed < seeds; ++seed) {
    CAPTURE(seed, to_string(method));
    Problem problem = nudged(odd_network(seed), nudge);
    problem.boolean = boolean;
    problem.link_model = model;
    if (model != LinkModel::separate) match_twins(problem);
    const auto whole = ravine::lp::solve(to_linear_program(problem));
    const Result result = solve(problem, {.method = method});
    if (whole.converged()) {
      check_optimum(problem, result, whole.objective);
      ++feasible;
      continue;
    }
    CHECK(whole.status == Status::infeasible);
    CHECK(result.status == Status::infeasible);
    REQUIRE(!result.faults.empty());
    check_fault(problem, result.faults.back());
  }
  return feasible;
}

TEST_CASE("a few random networks agree with Clp and Cbc") {
  FOR_ANY_ROUNDING(support::on_request);
  CHECK(compare(12, Method::cutting_planes, false, nudge) >= 3);
  CHECK(compare(4, Method::cutting_planes, true, nudge) >= 1);
}

TEST_CASE("a rough proposal does not send the safe network round in a circle") {
  FOR_ANY_ROUNDING(1);
  for (const int seed : {781, 1034}) {
    CAPTURE(seed);
    const Problem problem = nudged(odd_network(seed), nudge);
    const Result result =
        solve(problem, {.method = Method::r_algorithm, .stop = {.max_iterations = 500}});
    check_optimum(problem, result, ravine::lp::solve(to_linear_program(problem)).objective);
  }
}

TEST_CASE("many random networks agree with Clp and Cbc", "[heavy]") {
  FOR_ANY_ROUNDING(support::on_request);
  CHECK(compare(300, Method::cutting_planes, false, nudge) > 75);
  CHECK(compare(200, Method::r_algorithm, false, nudge) > 50);
  CHECK(compare(20, Method::nested_r_algorithms, false, nudge) > 5);
  CHECK(compare(40, Method::cutting_planes, true, nudge) > 10);
}

TEST_CASE("random networks with equal or shared capacities agree with Clp and Cbc", "[heavy]") {
  FOR_ANY_ROUNDING(support::on_request);
  const LinkModel model = GENERATE(LinkModel::equal, LinkModel::shared);
  CHECK(compare(150, Method::cutting_planes, false, nudge, model) > 25);
  CHECK(compare(80, Method::r_algorithm, false, nudge, model) > 12);
  CHECK(compare(12, Method::nested_r_algorithms, false, nudge, model) > 1);
  CHECK(compare(25, Method::cutting_planes, true, nudge, model) > 3);
}

TEST_CASE("a shared link equals one arc that both directions must pass", "[heavy]") {
  FOR_ANY_ROUNDING(support::on_request);
  Problem problem = nudged(support::meshed_ring(7, 12, 8, 3), nudge);
  Problem plain{.vertices = 7 + 24, .demands = problem.demands, .failures = problem.failures};
  plain.arcs = problem.arcs;
  for (int a = 0; a < 24; a += 2) {
    Arc& arc = ravine::detail::item(plain.arcs, a);
    const std::array ends{std::exchange(arc.from, 7 + a), std::exchange(arc.to, 8 + a)};
    ravine::detail::item(plain.arcs, a + 1).upper = 0;
    for (const int end : ends)
      plain.arcs.insert(plain.arcs.end(), {{end, 7 + a, 0}, {8 + a, end, 0}});
  }
  problem.link_model = LinkModel::shared;
  check_optimum(problem, solve(problem), ravine::lp::solve(to_linear_program(plain)).objective);
}

TEST_CASE("whenever the time runs out, a Boolean network's bound is true", "[heavy]") {
  Problem problem = support::net6('f');
  problem.boolean = true;
  for (Arc& arc : problem.arcs) arc.setup_cost = 10;
  const double optimum = 2690.0 / 3;
  for (int step = 0; step < 40; ++step) {
    const Result cut = solve(problem, {.stop = {.time_limit = 1e-3 * std::pow(1.14, step)}});
    CHECK(check(problem, cut).empty());
    CHECK(cut.bound <= optimum * (1 + 1e-9));
    CHECK((cut.status == Status::time_limit || cut.objective <= optimum * (1 + 1e-6)));
  }
}

TEST_CASE("Boolean networks with the absolute objective are proven at any volume", "[heavy]") {
  const double unit = GENERATE(1e3, 1e6, 1e9);
  const bool dear = GENERATE(false, true);
  for (unsigned seed = 0; seed < 25; ++seed) {
    CAPTURE(unit, dear, seed);
    support::Random random(seed);
    Problem problem = support::meshed_ring(3, 3, 2, seed);
    problem.boolean = true;
    problem.objective = Objective::absolute_deviation;
    for (Demand& demand : problem.demands) demand.volume *= unit / 50;
    for (Arc& arc : problem.arcs) {
      arc.desired = random.integer(0, 2 + static_cast<int>(seed) % 20) * unit;
      arc.setup_cost = random.uniform(1, 50) * (dear ? unit / 10 : 1);
    }
    // Each choice of arcs is a continuous problem.
    double optimum = ravine::lp::infinity;
    for (unsigned built = 0; built < 64; ++built) {
      Problem fixed = problem;
      fixed.boolean = false;
      double setup = 0;
      for (unsigned a = 0; Arc & arc : fixed.arcs) {
        if ((built >> a++) % 2 == 0) arc.upper = 0;
        setup += arc.upper > 0 ? arc.setup_cost : 0;
      }
      optimum = std::min(optimum, setup + solve(fixed, {.gap = 1e-11}).objective);
    }
    check_optimum(problem, solve(problem, {.stop = {.max_iterations = 2000}}), optimum);
  }
}

TEST_CASE("the units of capacity and cost do not matter", "[heavy]") {
  FOR_ANY_ROUNDING(support::on_request);
  const auto method = GENERATE(Method::cutting_planes, Method::r_algorithm);
  const Problem plain = support::meshed_ring(7, 12, 20, 1);
  const double optimum = ravine::lp::solve(to_linear_program(plain)).objective;
  for (const auto& [volume, cost] : {std::pair{1e9, 1e-9}, {1e-9, 1e9}, {1e9, 1e6}}) {
    Problem problem = nudged(plain, nudge);
    for (Demand& demand : problem.demands) demand.volume *= volume;
    for (Arc& arc : problem.arcs) arc.cost *= cost;
    problem.arcs.push_back({0, 3, 1e12 * cost});  // never worth building
    check_optimum(problem, solve(problem, {.method = method}), optimum * volume * cost);
  }
}

TEST_CASE("dense networks, whose cases come in whole, agree with Clp", "[heavy]") {
  FOR_ANY_ROUNDING(support::on_request);
  Problem problem = nudged(support::meshed_ring(8, 26, 3, GENERATE(1U, 2U)), nudge);
  for (int a = 0; Arc & arc : problem.arcs) arc.existing = 20 * (a++ % 4);
  if (GENERATE(false, true)) list_shortest_paths(problem, 12);
  const Result result = solve(problem);
  CHECK(result.method == Method::cutting_planes);
  check_optimum(problem, result, ravine::lp::solve(to_linear_program(problem)).objective);
}

TEST_CASE("an oracle's largest capacity agrees with Clp", "[heavy]") {
  FOR_ANY_ROUNDING(support::on_request);
  Problem problem = nudged(support::meshed_ring(6, 10, 12, GENERATE(1U, 2U, 3U)), nudge);
  auto program = to_linear_program(problem);
  const int largest = program.add({.cost = 50});
  for (int a = 0; a < 20; ++a)
    program.constraints.push_back({.terms = {{largest, 1}, {a, -1}}, .lower = 0});
  problem.oracle = [arcs = problem.arcs](const Eigen::VectorXd& y, Eigen::VectorXd& g) {
    for (Eigen::Index a = 0; const Arc& arc : arcs) g[a++] = arc.cost;
    Eigen::Index top = 0;
    y.maxCoeff(&top);
    g[top] += 50;
    return g.dot(y);
  };
  check_optimum(problem, solve(problem), ravine::lp::solve(program).objective);
}

}  // namespace network_tests
#else
TEST_CASE("random networks agree with Clp and Cbc") {
  SKIP_UNLESS(network_tests::with_coin, "needs Clp");
}
#endif
