// The thesis's optima for Net(6,16), and those of the whole LPs of SNDlib's networks.

#include <array>

#include "checks.hpp"

namespace network_tests {

void check_net6(Method method, support::Nudge& nudge) {
  constexpr std::array existing{10, 20, 20, 30, 10, 60, 40, 50};
  const auto check_problem = [&](const Problem& exact, double optimum) {
    const Problem problem = nudged(exact, nudge);
    const Result result = solve(problem, {.method = method});
    CHECK((result.method == method || method == Method::automatic));
    check_optimum(problem, result, optimum);
  };
  for (const auto& [set, fresh, extended] :
       {std::tuple{'a', 490.0, 0.0}, {'b', 910, 420}, {'c', 580, 180}, {'f', 2260.0 / 3, 280}}) {
    CAPTURE(set);
    Problem problem = support::net6(set);
    check_problem(problem, fresh);
    if (set == 'a') continue;
    for (std::size_t a = 0; a < 16; ++a) problem.arcs[a].existing = existing[a % 8];
    check_problem(problem, extended);
  }
  check_problem(support::with_deviation(support::net6('b'), Objective::squared_deviation), 7100);
  check_problem(support::with_deviation(support::net6('b'), Objective::absolute_deviation), 240);
}

TEST_CASE("Net(6,16) by the best method") {
  FOR_ANY_ROUNDING(support::on_request);
  check_net6(Method::automatic, nudge);
}

TEST_CASE("Net(6,16) by the outer r-algorithm", "[heavy]") {
  FOR_ANY_ROUNDING(1);
  check_net6(Method::r_algorithm, nudge);
}

TEST_CASE("Net(6,16) by SolverA", "[heavy]") {
  FOR_ANY_ROUNDING(support::on_request);
  check_net6(Method::nested_r_algorithms, nudge);
}

TEST_CASE("problem P with all simple paths is problem A") {
  FOR_ANY_ROUNDING(support::on_request);
  Problem problem = nudged(support::net6('c'), nudge);
  list_shortest_paths(problem, 1000);
  const auto method = GENERATE(Method::automatic, Method::nested_r_algorithms);
  check_optimum(problem, solve(problem, {.method = method}), 580);
}

TEST_CASE("Boolean Net(6,16)", "[heavy]") {
  SKIP_UNLESS(with_coin, "needs Cbc");
  FOR_ANY_ROUNDING(support::on_request);
  const bool listed = GENERATE(false, true);
  for (const auto& [set, free, limited] : {std::tuple{'a', 640.0, 645.0},
                                           {'b', 1070, 1075},
                                           {'c', 700, 710},
                                           {'f', 2690.0 / 3, 2690.0 / 3}}) {
    CAPTURE(set, listed);
    Problem problem = nudged(support::net6(set), nudge);
    problem.boolean = true;
    if (listed) list_shortest_paths(problem, 1000);
    for (Arc& arc : problem.arcs) arc.setup_cost = 10;
    check_optimum(problem, solve(problem), free);
    REQUIRE(problem.arc_name(10) == "4 -> 1");
    problem.arcs[10].upper = 20;
    check_optimum(problem, solve(problem), limited);
  }
}

TEST_CASE("SNDlib's backbones by the best method", "[heavy]") {
  SKIP_UNLESS(!support::data_folder().empty(), "set RAVINE_DATA_DIR");
  FOR_ANY_ROUNDING(support::on_request);
  for (const auto& [name, optimum] : {std::pair{"polska", 47754.422581},
                                      {"nobel-us", 6881344},
                                      {"nobel-germany", 396317.666667},
                                      {"geant", 223967.949838},
                                      {"nobel-eu", 2416938},
                                      {"cost266", 23400941.636905},
                                      {"germany50", 833384.123072}}) {
    CAPTURE(name);
    const Problem problem = nudged(support::backbone(name), nudge);
    const Result result = solve(problem);
    CHECK(result.method == (with_coin ? Method::cutting_planes : Method::r_algorithm));
    check_optimum(problem, result, optimum);
  }
}

TEST_CASE("SNDlib's smaller backbones with Eigen alone", "[heavy]") {
  SKIP_UNLESS(!support::data_folder().empty(), "set RAVINE_DATA_DIR");
  FOR_ANY_ROUNDING(support::on_request);
  const auto [method, gap] =
      GENERATE(std::pair{Method::r_algorithm, 1e-7}, std::pair{Method::nested_r_algorithms, 1e-4});
  for (const auto& [name, optimum] : {std::pair{"polska", 47754.422581},
                                      {"nobel-us", 6881344},
                                      {"nobel-germany", 396317.666667}}) {
    CAPTURE(name);
    const Problem problem = nudged(support::backbone(name), nudge);
    check_optimum(problem, solve(problem, {.method = method, .gap = gap}), optimum,
                  std::max(gap, 1e-6));
  }
}

TEST_CASE("polska with its file's paths", "[heavy]") {
  SKIP_UNLESS(!support::data_folder().empty(), "set RAVINE_DATA_DIR");
  FOR_ANY_ROUNDING(support::on_request);
  Problem problem = nudged(support::backbone("polska"), nudge);
  problem.routing = Routing::listed_paths;
  const auto method = GENERATE(Method::automatic, Method::r_algorithm, Method::nested_r_algorithms);
  check_optimum(problem, solve(problem, {.method = method}), 49930.406452);
}

TEST_CASE("dfn-gwin, with links that cannot be extended") {
  SKIP_UNLESS(with_coin, "needs Clp");
  SKIP_UNLESS(!support::data_folder().empty(), "set RAVINE_DATA_DIR");
  FOR_ANY_ROUNDING(support::on_request);
  Problem problem = nudged(support::backbone("dfn-gwin"), nudge);
  problem.failures.clear();
  check_optimum(problem, solve(problem), 30558.4);  // Clp on the whole program
}

TEST_CASE("abilene's bridge is named") {
  SKIP_UNLESS(!support::data_folder().empty(), "set RAVINE_DATA_DIR");
  const Result result = solve(support::backbone("abilene"));
  CHECK(result.status == Status::infeasible);
  CHECK(result.capacity.size() == 0);
  REQUIRE(result.faults.size() == 1);
  CHECK(result.faults[0].arcs == std::vector{0, 1});
  CHECK(result.faults[0].demands.size() == 22);  // from and to the leaf, of 12 vertices
  CHECK_THAT(result.message(), support::contains("ATLAM5"));

  Problem problem = support::backbone("abilene");
  REQUIRE(waive_disconnected(problem).size() == 1);
  const Result waived = solve(problem);
  CHECK(waived.converged());
  CHECK(check(problem, waived).empty());
}

TEST_CASE("janos-us, whose links are directed", "[heavy]") {
  SKIP_UNLESS(!support::data_folder().empty(), "set RAVINE_DATA_DIR");
  FOR_ANY_ROUNDING(support::on_request);
  Problem problem = nudged(support::backbone("janos-us"), nudge);
  REQUIRE(problem.arcs.size() == 84);
  check_optimum(problem, solve(problem), 2412801.890625);  // Clp on the whole program
  // Two pairs of twins differ in cost. HiGHS's optimum is for the lower one in both directions.
  for (const auto& [dear, cheap] : {std::pair{30U, 33U}, {75U, 56U}})
    problem.arcs[dear].cost = problem.arcs[cheap].cost;
  check_optimum(problem, solve(problem), 2411285.5);
}

TEST_CASE("a cut fibre takes out both of its twin links") {
  SKIP_UNLESS(!support::data_folder().empty(), "set RAVINE_DATA_DIR");
  Problem problem =
      ravine::io::read_sndlib(support::data_folder() / "awkward/networks/twin-links.txt");
  problem.failures = single_link_failures(problem);
  check_optimum(problem, solve(problem), 25);
}

}  // namespace network_tests
