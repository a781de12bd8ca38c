#include <ravine/io/csv.hpp>
#include <ravine/io/pmed.hpp>
#include <ravine/io/warehouses.hpp>
#include <ravine/io/write_file.hpp>
#include <sstream>

#include "support/files.hpp"
#include "support/transport_cases.hpp"
#include "transport/checks.hpp"

namespace transport_tests {

Problem with_quadratic(Problem p, double weight) {
  p.inbound_quadratic.setConstant(p.inbound_cost.rows(), p.inbound_cost.cols(), weight);
  p.outbound_quadratic.setConstant(p.outbound_cost.rows(), p.outbound_cost.cols(), weight);
  return p;
}

TEST_CASE("the thesis's transport examples get their optima") {
  FOR_ANY_ROUNDING(2);
  const Problem p = nudged(example_6_2(), nudge);
  const Result linear = check_optimum(p, 22100);
  CHECK(linear.outbound == linear.outbound.array().round().matrix());
  const double worth = p.supply.dot(linear.supplier_prices) + p.demand.dot(linear.consumer_prices);
  const bool whole_costs = p.outbound_cost == example_6_2().outbound_cost;
  CHECK(worth == close_to(22100, whole_costs ? 0 : 1e-12));

  const Result slight = check_optimum(with_quadratic(p, 1e-4), 22838);
  CHECK(slight.inbound.isApprox(MatrixXd{{1000, 0}, {0, 1500}, {1100, 100}}, 1e-9));
  CHECK(slight.outbound.isApprox(MatrixXd{{900, 700, 0, 500, 0}, {0, 0, 1000, 0, 600}}, 1e-9));
  CHECK(check_optimum(with_quadratic(p, 0.01), 65339.0625).inbound(0, 0) == near(596.875, 1e-6));

  Problem limited = nudged(example_6_6(), nudge);
  for (const auto& [depots, optimum] : {std::pair{3, 3940}, {2, 4170}, {1, 5680}}) {
    limited.max_depots = depots;
    check_optimum(limited, optimum);
  }
}

TEST_CASE("the duals are oracles whose maximum is the optimum") {
  FOR_ANY_ROUNDING(2);
  const VectorXd zero = VectorXd::Zero(2);
  CHECK(ravine::RAlgorithm<>{}.maximize(LinearDual(example_6_2()), nudge(zero)).value ==
        close_to(22100, 1e-9));
  const QuadraticDual smooth(with_quadratic(example_6_2(), 0.01));
  CHECK(ravine::Lbfgsb<>{}.maximize(smooth, nudge(zero)).value == close_to(65339.0625, 1e-9));
}

TEST_CASE("the generated case gets its reference optima", "[heavy]") {
  FOR_ANY_ROUNDING(on_request);
  Problem p = generated_transport(100, 100, 250);
  REQUIRE(p.demand.sum() == 13161);
  REQUIRE(p.inbound_cost.row(0).head(3) == Eigen::RowVector3d(98, 717, 215));
  for (const auto& [depots, optimum] :
       {std::pair{100, 1666592}, {10, 3245195}, {5, 4568104}, {2, 7934795}}) {
    p.max_depots = depots;
    check_optimum(nudged(p, nudge), optimum);
  }
}

TEST_CASE("depots with capacities and opening costs get the reference optimum", "[heavy]") {
  FOR_ANY_ROUNDING(1);
  const Problem p = generated_transport(10, 40, 150, true);
  REQUIRE(p.demand.sum() == 7462);
  CHECK(check_optimum(nudged(p, nudge), 2522542).open_depots.size() == 9);
  for (const std::int64_t evaluations : {0, 50, 200, 800}) {
    const Result cut = solve(p, {.stop = {.max_evaluations = evaluations}});
    check_plan(p, cut);
    CHECK(cut.bound <= 2522542);
  }
}

TEST_CASE("a split of bids has the lowest ones before it, and the amount asked for") {
  support::Random random(5);
  for (int k = 0; k < 100; ++k) {
    std::vector<ravine::detail::Bid> bids;
    int total = 0;
    for (int client = 0; client <= k; ++client) {
      const int amount = random.integer(1, 9);
      bids.push_back({0.5 * random.integer(0, k % 20), static_cast<double>(amount), client});
      total += amount;
    }
    const int wanted = random.integer(0, total);
    const auto [at, part] = ravine::detail::split_bids(bids, wanted, random.integer(0, 2 * k));
    double before = part;
    bool in_order = true;
    for (std::size_t s = 0; s < bids.size(); ++s) {
      before += s < at ? bids[s].amount : 0;
      in_order &= s < at ? bids[s].price <= bids[at].price : bids[s].price >= bids[at].price;
    }
    CHECK(in_order);
    CHECK(before == wanted);
  }
}

TEST_CASE("cap41 gets its published optimum") {
  SKIP_UNLESS(!data_folder().empty(), "RAVINE_DATA_DIR is not set");
  FOR_ANY_ROUNDING(1);
  check_optimum(nudged(ravine::io::read_warehouses(data_folder() / "cap/cap41.txt"), nudge),
                1040444.375);
}

TEST_CASE("a capacity has a price, and a required depot is paid for") {
  Problem p{vec({10}), vec({10}), MatrixXd{{1, 2, 9}}, MatrixXd{{1}, {3}, {9}}};
  p.depot_capacity = vec({6, 8, 3});
  CHECK(check_optimum(p, 32).capacity_prices == vec({3, 0, 0}));
  p.opening_cost = vec({0, 1, 7});
  p.required_depots = {2};
  check_optimum(p, 40);
  p.max_depots = 2;
  check_optimum(p, 84);
  p.depot_capacity[1] = 6;
  CHECK_THAT(solve(p).message(), contains("more depots than max_depots"));
  p.depot_capacity[1] = 0;
  CHECK_THAT(solve(p).message(), contains("the capacities of depots {0, 1, 2} cannot match"));
}

TEST_CASE("a printed result names a consumer or supplier that is cut off") {
  const double barred = std::numeric_limits<double>::infinity();
  Problem p{vec({4, 6}), vec({3, 7}), MatrixXd{{1}, {1}}, MatrixXd{{1, barred}}};
  p.allow_surplus = true;
  p.supply[1] = 20;
  CHECK_THAT((std::ostringstream() << solve(p)).str(),
             contains("no goods can reach consumers {1}"));
  p = {vec({4, 6}), vec({3, 20}), MatrixXd{{barred}, {1}}, MatrixXd{{1, 1}}};
  p.allow_shortage = true;
  CHECK_THAT(solve(p).message(), contains("no consumer can take the goods of suppliers {0}"));
}

TEST_CASE("prohibitive costs and idle consumers do not keep a plan from being proven", "[heavy]") {
  FOR_ANY_ROUNDING(on_request);
  Random random(3);
  for (int kind = 3; kind < 1800; kind += 6) {
    Problem p = nudged(random_problem(random, kind), nudge);
    if (kind % 4 == 1) p.max_depots = 3;
    if (kind % 7 == 0) size_depots(p, random, kind);
    if (kind % 5 == 0) p.demand.setZero();
    CAPTURE(kind);
    const Result forbidden = solve(p);
    for (MatrixXd* costs : {&p.inbound_cost, &p.outbound_cost}) *costs = costs->cwiseMin(1e9);
    if (forbidden.status == Status::infeasible) {
      CHECK(solve(p).status != Status::stalled);
    } else {
      CHECK(forbidden.converged());
      check_optimum(p, forbidden.objective);
    }
  }
}

TEST_CASE("past the time limit a large plan is finished in haste", "[heavy]") {
  const Problem p = generated_transport(300, 400, 900, GENERATE(false, true));
  const Result cut = solve(p, {.stop = {.time_limit = 0}});
  CHECK(cut.status == Status::time_limit);
  check_plan(p, cut);
}

TEST_CASE("a search that is cut short returns a plan and a true bound") {
  FOR_ANY_ROUNDING(on_request);
  Problem p = nudged(generated_transport(100, 100, 250), nudge);
  p.max_depots = 10;
  for (const auto& [stop, status] :
       {std::pair{ravine::Stop<>{.time_limit = 0}, Status::time_limit},
        {ravine::Stop<>{.max_evaluations = 60}, Status::evaluation_limit}}) {
    const Result cut = solve(p, {.stop = stop});
    CHECK(cut.status == status);
    check_plan(p, cut);
    CHECK(cut.bound >= 1666592 * (1 - 1e-13));
    CHECK(cut.bound <= 3245195);
  }
  const Problem smooth = with_quadratic(example_6_2(), 0.01);
  const Result early = solve(smooth, {.stop = {.time_limit = 0}});
  check_plan(smooth, early);
  CHECK(early.bound <= 65339.0625);
}

/// How far a stage's flows are from those that its marginal costs call for.
double stationarity(const MatrixXd& flows, const MatrixXd& reduced_cost, const MatrixXd& weights) {
  return (flows - (-reduced_cost).cwiseMax(0).cwiseQuotient(2 * weights)).cwiseAbs().maxCoeff();
}

TEST_CASE("random quadratic plans meet the optimality conditions") {
  FOR_ANY_ROUNDING(on_request);
  Random random(2);
  for (int kind = 0; kind < 90; ++kind) {
    Problem p = with_quadratic(random_problem(random, kind), std::pow(10, random.uniform(-4, 1)));
    for (double& weight : p.outbound_quadratic.reshaped()) weight *= random.uniform(0.1, 10);
    p = nudged(p, nudge);
    const Result r = solve(p);
    CAPTURE(kind, r.message());
    if (r.status == Status::infeasible && kind % 3 == 0) continue;
    REQUIRE(r.converged());
    check_plan(p, r);
    const auto finite = [](const VectorXd& prices) -> VectorXd { return prices.cwiseMin(1e9); };
    const MatrixXd in = (p.inbound_cost.rowwise() + r.depot_prices.transpose()).colwise() -
                        finite(r.supplier_prices);
    const MatrixXd out = (p.outbound_cost.colwise() - r.depot_prices).rowwise() -
                         finite(r.consumer_prices).transpose();
    CHECK(stationarity(r.inbound, in, p.inbound_quadratic) < 1e-6);
    CHECK(stationarity(r.outbound, out, p.outbound_quadratic) < 1e-6);
  }
}

TEST_CASE("an optimum of zero is proven where costs of both signs cancel") {
  FOR_ANY_ROUNDING(20);
  // Every route costs 0 in all.
  const Problem p{vec({3, 4}), vec({2, 5}), MatrixXd{{-1, 1}, {-1, 1}}, MatrixXd{{1, 1}, {-1, -1}}};
  check_optimum(nudged(p, nudge), 0);
}

TEST_CASE("unequal totals are refused unless allowed or due to rounding") {
  Problem p{vec({0.1, 0.2}), vec({0.3}), MatrixXd{{1}, {2}}, MatrixXd{{10}}};
  check_optimum(p, 3.5);
  p.supply = p.supply.cast<float>().cast<double>();
  p.demand = p.demand.cast<float>().cast<double>();
  CHECK(solve(p).objective == near(3.5, 1e-6));
  CHECK(solve(p).converged());
  p.supply[0] += 1e-6;
  CHECK_REFUSED(solve(p), "the totals must be equal");
  p.supply = vec({4, 5});
  p.demand = vec({6});
  p.allow_shortage = true;
  CHECK_REFUSED(solve(p), "a supply of 9 and a demand of 6; or set allow_surplus");
  p.allow_surplus = true;
  CHECK(check_optimum(p, 68).inbound == vec({4, 2}));
  p.demand = vec({20});
  check_optimum(p, 104);
}

TEST_CASE("an infeasible problem names those whose amounts cannot be matched") {
  Problem p{vec({5, 5}), vec({3, 7}), MatrixXd{{1, inf}, {inf, 1}}, MatrixXd{{1, inf}, {1, 1}}};
  const Result cut_off = solve(p);
  CHECK(cut_off.status == Status::infeasible);
  CHECK_THAT(cut_off.message(), contains("suppliers {0} and consumers {0}"));
  p.outbound_cost(0, 1) = 1;
  p.max_depots = 1;
  CHECK_THAT(solve(p).message(), contains("more depots than max_depots"));
  p.outbound_cost.col(1).setConstant(inf);
  CHECK_THAT(solve(p).message(), contains("no goods can reach consumers {1},"));
}

TEST_CASE("bad transport data is refused with its cause") {
  const auto with = [](auto change) {
    Problem p = example_6_2();
    change(p);
    return solve(p);
  };
  CHECK_REFUSED(solve({}), "at least one supplier");
  CHECK_REFUSED(with([](Problem& p) { p.outbound_cost.transposeInPlace(); }), "2 x 5, got 5 x 2");
  CHECK_REFUSED(with([](Problem& p) { p.inbound_cost(2, 1) = std::nan(""); }), "row 2, column 1");
  CHECK_REFUSED(with([](Problem& p) { p.supply[0] = -1; }), "supply must not be negative");
  CHECK_REFUSED(with([](Problem& p) { p.max_depots = 0; }), "max_depots");
  CHECK_REFUSED(with([](Problem& p) { p.depot_capacity = vec({1}); }), "must have 2 entries");
  CHECK_REFUSED(with([](Problem& p) { p.opening_cost = vec({1, -1}); }), "opening_cost must not");
  CHECK_REFUSED(with([](Problem& p) { p.required_depots = {1, 1}; }), "once each, got 1");
  CHECK_REFUSED(with([](Problem& p) { p = with_quadratic(p, 0); }), "must be positive");
}

TEST_CASE("a p-median file gives shortest paths, with the last of a repeated edge") {
  const Scratch folder;
  const auto read = [&](const char* text) {
    ravine::io::write_file(folder / "p.txt", text);
    return ravine::io::read_pmed(folder / "p.txt");
  };
  const Problem p = read("\uFEFF 3 3 1\r\n1 2 1\r\n\r\n2\t3 4\r\n2 1 6");
  CHECK(p.outbound_cost == MatrixXd{{0, 6, 10}, {6, 0, 4}, {10, 4, 0}});
  check_optimum(p, 10);
  CHECK_THROWS_WITH(read("3 3 1\n1 2 1\n2 3 4\n"), contains("expected 3 edges, got 2"));
  CHECK_THROWS_WITH(read("3 2 1\n1 2 1\n2 4 4\n"), contains("p.txt:3: expected a vertex"));
  CHECK_THROWS_WITH(read("2 1 1\n1 2 1\n1 2 3\n"), contains("expected the end of the file"));
  CHECK_THROWS_WITH(read("1000000000000 1 1\n"), contains("from 1 to 10000"));
}

TEST_CASE("pmed1 to pmed15 and pmed24 get their published optima, proven", "[heavy]") {
  SKIP_UNLESS(!data_folder().empty(), "RAVINE_DATA_DIR is not set");
  FOR_ANY_ROUNDING(on_request);
  const auto optima = ravine::io::read_csv(data_folder() / "pmed/optima.csv");
  for (Eigen::Index k = 0; k < optima.values.rows(); ++k) {
    const std::string& file = optima.labels.at(static_cast<std::size_t>(k));
    if (k >= 15 && file != "pmed24.txt") continue;
    CAPTURE(file);
    check_optimum(nudged(ravine::io::read_pmed(data_folder() / "pmed" / file), nudge),
                  optima.values(k));
  }
}

}  // namespace transport_tests
