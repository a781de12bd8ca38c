#include <set>

#include "checks.hpp"

namespace network_tests {

/// 10 units from 0 to 1, over a cheap arc or a dear one.
Problem two_arcs() {
  return {.vertices = 2, .arcs = {{0, 1, 1}, {0, 1, 3}}, .demands = {{0, 1, 10}}};
}

TEST_CASE("small networks with known answers") {
  FOR_ANY_ROUNDING(1);
  const Options options{
      .method = GENERATE(Method::automatic, Method::r_algorithm, Method::nested_r_algorithms)};
  Problem problem = nudged(two_arcs(), nudge);
  SECTION("a tiny share needs a far higher price than 1 + the sum of the costs") {
    problem.arcs[1].upper = 4;
    problem.failures = {{.damage = {{0, 1e-4}}}};
    check_optimum(problem, solve(problem, options), 6e4 + 12);
  }
  SECTION("limits that are just enough") {
    problem.arcs[0].upper = 7;
    problem.arcs[1].upper = 3;
    check_optimum(problem, solve(problem, options), 16);
  }
  SECTION("enough is there already") {
    problem.arcs[0].existing = problem.arcs[1].existing = 5;
    const Result result = solve(problem, options);
    check_optimum(problem, result, 0);
    CHECK(result.capacity.isZero(0));
  }
  SECTION("no demands") {
    problem.demands.clear();
    problem.arcs[1].lower = 2;
    check_optimum(problem, solve(problem, options), 6);
  }
  SECTION("a prohibitive cost") {
    problem.arcs[0].upper = 7;
    problem.arcs.push_back({0, 1, 1e30});
    check_optimum(problem, solve(problem, options), 16);
  }
  SECTION("squares") {
    problem.objective = Objective::squared_deviation;
    problem.arcs[0].desired = 2;
    check_optimum(problem, solve(problem, options), 32);  // (6, 4)
  }
}

/// A triangle of links at unit cost, with 10 units from 0 to 1 and 4 back.
Problem triangle(LinkModel model) {
  Problem problem{.vertices = 3,
                  .arcs = {{0, 1}, {1, 0}, {1, 2}, {2, 1}, {2, 0}, {0, 2}},
                  .demands = {{0, 1, 10}, {1, 0, 4}},
                  .link_model = model};
  problem.failures = single_link_failures(problem);
  return problem;
}

TEST_CASE("the two directions of a link are separate, equal or shared") {
  FOR_ANY_ROUNDING(1);
  const Options options{
      .method = GENERATE(Method::automatic, Method::r_algorithm, Method::nested_r_algorithms)};
  // Either way round must carry everything.
  for (const auto& [model, optimum] :
       {std::pair{LinkModel::separate, 42}, {LinkModel::equal, 30}, {LinkModel::shared, 42}}) {
    Problem problem = nudged(triangle(model), nudge);
    Result result = solve(problem, options);
    check_optimum(problem, result, optimum);
    if (model == LinkModel::separate) continue;
    CHECK(result.capacity.isApproxToConstant(optimum / 3.0, 1e-6));
    result.capacity[1] += 1;
    CHECK_THAT(check(problem, result), support::contains("unlike the other arc"));
    problem.oracle = [](const Eigen::VectorXd& y, Eigen::VectorXd& g) {
      return g.setOnes().dot(y);
    };
    check_optimum(problem, solve(problem, options), 2 * optimum);
    problem.arcs[3].upper = 9;
    CHECK(solve(problem, options).faults.size() == 1);
    problem.arcs[3].existing = 1;
    CHECK_REFUSED(solve(problem), "arcs 2 and 3 are one link and must have the same existing");
  }
}

TEST_CASE("demands that a failure disconnects are waived on request") {
  Problem problem = triangle(LinkModel::separate);
  problem.vertices = 4;
  problem.arcs.insert(problem.arcs.end(), {{2, 3}, {3, 2}});
  problem.demands.push_back({2, 3, 7});
  problem.failures = single_link_failures(problem);
  CHECK(solve(problem).status == Status::infeasible);
  const std::vector<Fault> waived = waive_disconnected(problem);
  REQUIRE(waived.size() == 1);
  CHECK(waived[0].failure == 3);
  CHECK(waived[0].demands == std::vector{2});
  CHECK(waived[0].shortfall == 7);
  check_optimum(problem, solve(problem), 49);
  CHECK(waive_disconnected(problem).empty());
}

TEST_CASE("an oracle is the objective") {
  FOR_ANY_ROUNDING(1);
  Problem problem = nudged(two_arcs(), nudge);
  SECTION("its minimum lies beyond what the demands need") {
    problem.oracle = [](const Eigen::VectorXd& y, Eigen::VectorXd& g) {
      g = 2 * (y.array() - 1000);
      return 5 + g.squaredNorm() / 4;
    };
    check_optimum(problem, solve(problem), 5);
  }
  SECTION("its minimum is 0") {
    const double centre = GENERATE(7.0, 12.5, 20.1, 33.3);
    problem.oracle = [centre](const Eigen::VectorXd& y, Eigen::VectorXd& g) {
      g = 2 * (y.array() - centre);
      return g.squaredNorm() / 4;
    };
    check_optimum(problem, solve(problem), 0);
  }
  SECTION("it is vast in the first network, and its limits are far") {
    problem.demands[0].volume = 100;
    problem.arcs[0].upper = problem.arcs[1].upper = 1e20;
    problem.oracle = [](const Eigen::VectorXd& y, Eigen::VectorXd& g) {
      g = y.array().exp();
      return g.sum();
    };
    check_optimum(problem, solve(problem), 2 * std::exp(50));
  }
  SECTION("it is called only within the limits") {
    problem.arcs[0].upper = 3;
    problem.oracle = [](const Eigen::VectorXd& y, Eigen::VectorXd& g) {
      g = 1.5 * y.cwiseSqrt();
      return y[0] <= 3 ? g.dot(y) / 1.5 : throw std::logic_error("outside");
    };
    check_optimum(problem, solve(problem), std::pow(3, 1.5) + std::pow(7, 1.5));
  }
  SECTION("it is unbounded, or not a number") {
    const double slope = GENERATE(-1.0, std::nan(""));
    problem.oracle = [slope](const Eigen::VectorXd& y, Eigen::VectorXd& g) {
      return g.setConstant(slope).dot(y);
    };
    const Result result = solve(problem);
    CHECK(result.status == (slope < 0 ? Status::unbounded : Status::not_finite));
    CHECK(check(problem, result).empty());
  }
}

TEST_CASE("without failures the cheapest paths are proven at once") {
  Problem problem{.vertices = 12};
  for (int a = 0; a < 144; ++a) {  // no detour beats a direct arc
    problem.arcs.push_back({a / 12, a % 12, 10.0 + a % 3});
    problem.demands.push_back({a / 12, a % 12, 1});
  }
  const Result result = solve(problem);
  check_optimum(problem, result, 132 * 11);
  CHECK(result.iterations <= 2);
}

TEST_CASE("limits that are too low are diagnosed") {
  FOR_ANY_ROUNDING(1);
  Problem problem = nudged(two_arcs(), nudge);
  problem.demands.push_back({1, 1, 5});
  problem.arcs[1].upper = 7;
  problem.failures = single_arc_failures(problem);
  const Result result = solve(problem);
  CHECK(result.status == Status::infeasible);
  CHECK(std::isinf(result.objective));
  REQUIRE(result.faults.size() == 1);
  CHECK(result.faults[0].failure == 0);
  CHECK(result.faults[0].demands == std::vector{0});
  CHECK(result.faults[0].arcs == std::vector{0, 1});
  CHECK(result.faults[0].shortfall == close_to(3, 1e-9));
}

TEST_CASE("a run that is cut short is safe, and its bound is true") {
  FOR_ANY_ROUNDING(support::on_request);
  const Problem problem = nudged(support::net6('b'), nudge);
  Options options{.method = GENERATE(Method::automatic, Method::r_algorithm)};
  const Status wanted = GENERATE(Status::iteration_limit, Status::evaluation_limit,
                                 Status::time_limit, Status::interrupted);
  if (wanted == Status::iteration_limit) options.stop.max_iterations = 2;
  if (wanted == Status::evaluation_limit) options.stop.max_evaluations = 20;
  if (wanted == Status::time_limit) options.stop.time_limit = 0;
  if (wanted == Status::interrupted)
    options.observer = [](const Progress&) { return ravine::Action::stop; };
  const Result result = solve(problem, options);
  CHECK(result.status == wanted);
  CHECK(check(problem, result).empty());
  CHECK(result.bound <= 910 + 1e-9);
  CHECK(result.objective >= 910 - 1e-9);
  CHECK(result.iterations <= options.stop.max_iterations);
  CHECK(result.evaluations <= options.stop.max_evaluations);
}

TEST_CASE("check finds what is wrong with a result") {
  const Problem problem = support::net6('c');
  Result result = solve(problem);
  const auto says = [&](const char* words) {
    CHECK_THAT(check(problem, result), support::contains(words));
  };
  Flow& flow = result.routing[1][0];
  SECTION("capacity") {
    result.capacity *= 1 - 1e-7;
    says("on a capacity of");
  }
  SECTION("amount") {
    flow.amount /= 2;
    says("demand 1 -> 2 gets");
  }
  SECTION("path") {
    flow.path.pop_back();
    says("it ends at");
  }
  SECTION("a failed arc") {
    flow.path = {0};
    says("when group 1 of the file fails, arc 1 -> 2 carries");
  }
}

TEST_CASE("the usual failures and the shortest paths") {
  Problem problem{.vertices = 5, .demands = {{0, 4, 1}}};
  for (int a = 0; a < 25; ++a) {
    if (a / 5 != a % 5) problem.arcs.push_back({a / 5, a % 5, 1.0 + (a * a) % 7});
  }
  CHECK(single_arc_failures(problem).size() == 20);
  CHECK(single_link_failures(problem).size() == 10);
  CHECK(double_link_failures(problem).size() == 45);
  CHECK(single_vertex_failures(problem)[4].damage.size() == 8);
  CHECK(single_vertex_failures(problem)[4].waived == std::vector{0});

  list_shortest_paths(problem, 100);
  const std::vector<Path> all = problem.demands[0].paths;
  CHECK(std::set(all.begin(), all.end()).size() == 16);  // 1 + 3 + 3 * 2 + 3 * 2 * 1
  std::vector<double> costs;
  for (const Path& path : all) {
    costs.push_back(0);
    for (const int a : path) costs.back() += problem.arcs[static_cast<std::size_t>(a)].cost;
  }
  CHECK(std::is_sorted(costs.begin(), costs.end()));
  list_shortest_paths(problem, 3);
  CHECK(problem.demands[0].paths == std::vector(all.begin(), all.begin() + 3));
}

TEST_CASE("mistakes in a network are refused") {
  const auto changed = [](const auto& change) {
    Problem problem = two_arcs();
    change(problem);
    return solve(problem);
  };
  CHECK_REFUSED(changed([](Problem& p) { p.arcs[1].to = 2; }),
                "arc 1 must name vertices from 0 to 1, got 2");
  CHECK_REFUSED(changed([](Problem& p) { p.arcs[0].cost = -1; }), "the cost of arc 0");
  CHECK_REFUSED(changed([](Problem& p) { p.arcs[0].upper = -1; }), "lower <= upper");
  CHECK_REFUSED(changed([](Problem& p) { p.demands[0].volume = std::nan(""); }),
                "volume of demand 0");
  CHECK_REFUSED(changed([](Problem& p) { p.failures = {{.damage = {{0, 2}}}}; }), "[0, 1], got 2");
  CHECK_REFUSED(changed([](Problem& p) { p.routing = Routing::listed_paths; }), "must have a path");
  CHECK_REFUSED(changed([](Problem& p) {
                  p.boolean = true;
                  p.objective = Objective::squared_deviation;
                }),
                "Boolean");
  CHECK_REFUSED(solve(two_arcs(), {.gap = -1}), "gap must lie");
  CHECK_REFUSED(solve(two_arcs(), {.threads = -1}), "threads must lie");
}

}  // namespace network_tests
