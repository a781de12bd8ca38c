#include <ravine/problems/ravines.hpp>
#include <ravine/ravine.hpp>

#include "support/catch.hpp"
#include "support/functions.hpp"
#include "support/heap.hpp"
#include "support/rounding.hpp"
#include "support/thesis_tables.hpp"

namespace r_algorithm_classic {

using namespace support;
using ravine::RAlgorithm;
using ravine::Status;
using ravine::problems::Sabs;

RAlgorithm<> classic(std::int64_t max_iterations = 15000) {
  auto options = RAlgorithm<>::Options::classic();
  options.stop.max_iterations = max_iterations;
  return RAlgorithm<>{options};
}

TEST_CASE("the classic method reproduces tables 3.1 to 3.4", "[heavy]") {
  for (const auto& row : thesis_rows) {
    CAPTURE(row.name());
    Sample iterations;
    Sample calls;
    Sample zeroed;
    Sample values;
    // On SQUAD one rounding error moves the counts by up to 13%, with the five-pass formulas too.
    for_each_rounding(row.smooth ? 7 : 1, [&](Nudge& nudge) {
      const auto result = row.run(nudge(VectorXd::Zero(row.n).eval()));
      CHECK(result.value < 1e-4);
      CHECK(result.status == Status::step_below_tolerance);
      CHECK_FALSE(result.converged());
      iterations.add(result.iterations);
      calls.add(result.evaluations);
      zeroed.add(result.dilation.zeroed_components);
      values.add(result.value);
    });
    const double margin = row.smooth ? 0.10 : 0.03;
    CHECK(iterations.median() == close_to(row.iterations, margin));
    CHECK(calls.median() == close_to(row.calls, margin));
    CHECK(zeroed.median() == close_to(row.zeroed, margin));
    if (row.smooth) CHECK(values.median() < 2e-7);
  }
}

TEST_CASE("a starting B is the same as a change of variables") {
  FOR_ANY_ROUNDING(1);
  const Sabs f(1.1, 30);
  const MatrixXd b = MatrixXd::Identity(30, 30) + nudge.data(Random(3).matrix(30, 30)) / 20;
  const auto changed = [&](const VectorXd& y, VectorXd& g) {
    const double value = f(VectorXd(b * y), g);
    g = b.transpose() * g;
    return value;
  };
  RAlgorithm<>::State state(f.start(), b);
  const VectorXd expected = b * classic(40).minimize(changed, f.start()).x;
  CHECK(classic(40).minimize(f, state).x.isApprox(expected, 1e-9));
  CHECK_REFUSED(RAlgorithm<>::State(f.start(), MatrixXd::Identity(30, 29)), "30 x 30, got 30 x 29");
  CHECK_REFUSED(RAlgorithm<>::State(vec({0}), vec({std::nan("")})), "must be finite");
}

TEST_CASE("a singular starting B confines the run to its range") {
  FOR_ANY_ROUNDING(1);
  const Sabs f(1.1, 12);
  const MatrixXd range = nudge.data(Random(4).matrix(12, 5));
  MatrixXd b = MatrixXd::Zero(12, 12);
  b.rightCols(5) = range;
  const auto within = [&](const VectorXd& y, VectorXd& g) {
    VectorXd full(12);
    const double value = f(VectorXd(range * y), full);
    g = range.transpose() * full;
    return value;
  };
  RAlgorithm<>::State state(VectorXd::Zero(12), b);
  CHECK(state.transformation() == b);
  const VectorXd expected = range * classic(15).minimize(within, VectorXd::Zero(5)).x;
  CHECK(classic(15).minimize(f, state).x.isApprox(expected, 1e-8));
}

TEST_CASE("a state keeps its metric between runs with and without sparsity") {
  FOR_ANY_ROUNDING(1);
  const Sabs f(1.1, 21);
  const VectorXd start = nudge(f.start());
  RAlgorithm<>::State state(start);
  auto options = RAlgorithm<>::Options::classic();
  options.stop.max_iterations = 10;
  for (const double sparsity : {0.0, 1e-300, 0.0, 1e-300}) {  // the second drops nothing
    options.sparsity = sparsity;
    RAlgorithm<>{options}.minimize(f, state);
  }
  RAlgorithm<>::State whole(start);
  classic(40).minimize(f, whole);
  CHECK(state.x().isApprox(whole.x(), 1e-9));
}

TEST_CASE("a run in two parts follows the run in one") {
  FOR_ANY_ROUNDING(1);
  const Sabs f(1.1, 60);
  const VectorXd start = nudge(f.start());
  RAlgorithm<>::State whole(start);
  RAlgorithm<>::State parts(start);
  const auto expected = classic(100).minimize(f, whole);
  const auto first = classic(41).minimize(f, parts);
  const auto second = classic(59).minimize(f, parts);
  CHECK(second.value <= first.value);
  CHECK(second.value == close_to(expected.value, 1e-9));
  CHECK(parts.x().isApprox(whole.x(), 1e-9));
  CHECK((parts.step() * parts.transformation())
            .isApprox(whole.step() * whole.transformation(), 1e-9));
}

TEST_CASE("the scale of f changes nothing in the classic method") {
  FOR_ANY_ROUNDING(1);
  const Sabs f(1.5, 10);
  const VectorXd start = nudge(f.start());
  auto options = RAlgorithm<>::Options::classic();
  options.stop.gradient_tolerance = 0;
  const auto plain = RAlgorithm<>{options}.minimize(f, start);
  for (const double scale : {0x1p-900, 0x1p900}) {
    const auto scaled = [&](const VectorXd& x, VectorXd& g) {
      const double value = f(x, g);
      g *= scale;
      return scale * value;
    };
    CHECK(RAlgorithm<>{options}.minimize(scaled, start).x == plain.x);
  }
}

TEST_CASE("a non-finite value later on ends the classic method with its best point") {
  const auto f = univariate([](double x) { return x > -2.5 ? x : std::nan(""); },
                            [](double /*x*/) { return 1.0; });
  const auto result = classic().minimize(f, vec({0}));
  CHECK(result.status == Status::not_finite);
  CHECK(result.x[0] == -2);
  CHECK(result.value == -2);
}

TEST_CASE("the classic method tells an unbounded function from a wrong gradient") {
  const auto line = univariate([](double x) { return x; }, [](double /*x*/) { return 1.0; });
  CHECK(classic().minimize(line, vec({0})).status == Status::unbounded);
  const auto flipped = univariate([](double x) { return x * x; }, [](double x) { return -2 * x; });
  CHECK(classic().minimize(flipped, vec({1})).status == Status::inconsistent_gradient);
}

TEST_CASE("bad options of the r-algorithm are refused by name") {
  using Options = RAlgorithm<>::Options;
  const auto with = [](auto change) {
    Options options = Options::classic();
    change(options);
    return RAlgorithm<>{options};
  };
  CHECK_REFUSED(with([](Options& o) { o.dilation = 1; }), "greater than 1, got 1");
  CHECK_REFUSED(with([](Options& o) { o.dilation = std::nan(""); }), "dilation");
  CHECK_REFUSED(with([](Options& o) { o.sparsity = 1; }), "sparsity must lie in [0, 1), got 1");
  CHECK_REFUSED(with([](Options& o) { o.step.initial = 0; }), "step.initial");
  CHECK_REFUSED(with([](Options& o) { o.step.shrink = 1.5; }), "step.shrink");
  CHECK_REFUSED(with([](Options& o) { o.step.grow = 0.5; }), "step.grow");
  CHECK_REFUSED(with([](Options& o) { o.step.grow_every = 0; }), "step.grow_every");
  CHECK_REFUSED(with([](Options& o) { o.stop.max_iterations = -1; }), "max_iterations");
  CHECK_REFUSED(with([](Options& o) { o.stop.time_limit = -1; }), "time_limit");
  CHECK_REFUSED(with([](Options& o) { o.stop.step_tolerance = -1; }), "step_tolerance");
  CHECK_REFUSED(with([](Options& o) { o.stop.target_value = std::nan(""); }), "target_value");
}

TEST_CASE("the r-algorithm takes at most one matrix and allocates nothing in its loop") {
  SKIP_UNLESS(heap_is_watched(), "the allocator cannot be watched here");
  constexpr std::size_t n = 300;
  const Sabs f(1.01, n);
  auto options = GENERATE(RAlgorithm<>::Options::classic(), RAlgorithm<>::Options{});
  options.sparsity = GENERATE(0.0, 0.3);
  const auto use = [&](std::int64_t iterations) {
    options.stop.max_iterations = iterations;
    const HeapUse before = heap_use();
    const auto done = RAlgorithm<>{options}.minimize(f, f.start()).iterations;
    const HeapUse used{heap_use().calls - before.calls, heap_use().bytes - before.bytes};
    REQUIRE(done == iterations);
    return used;
  };
  const HeapUse setup = use(0);
  CHECK(use(500).calls == setup.calls);
  // The certificate takes 3n^2 numbers more.
  const std::size_t matrix = options.sparsity > 0 ? n : n / 2;
  CHECK(setup.bytes > sizeof(double) * n * matrix);
  CHECK(setup.bytes < sizeof(double) * n * (matrix + (options.self_tuning ? 3 * n + 150 : 50)));
}

TEST_CASE("a matrix that cannot fit is refused before it is allocated") {
  const VectorXd x0 = VectorXd::Zero(1'000'000);
  const std::size_t before = heap_use().bytes;
  CHECK_THROWS_AS(classic().minimize(rosenbrock, x0), std::length_error);
  CHECK(heap_use().bytes - before < 100'000'000);
  CHECK_THROWS_WITH(classic().minimize(rosenbrock, x0), contains("4000 GB") && contains("O(n)"));
}

}  // namespace r_algorithm_classic
