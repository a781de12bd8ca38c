// Starts from the answer to a similar problem.

#include <ravine/ravine.hpp>

#include "support/catch.hpp"
#include "support/nonsmooth_cases.hpp"
#include "support/restarts.hpp"
#include "support/rounding.hpp"

namespace warm_start_tests {

using namespace support;
using ravine::Status;

constexpr int n = 24;

/// The calls until the value is within 1e-4 of the optimum.
template <class Start>
double calls_to_solve(const Application& made, const Oracle& f, double optimum, Start&& start) {
  const ravine::RAlgorithm<> solver({.stop = {.target_value = optimum + 1e-4 * std::abs(optimum)}});
  const auto result = made.box ? solver.minimize(f, start, *made.box) : solver.minimize(f, start);
  CHECK(result.status == ravine::Status::target_reached);
  return static_cast<double>(result.evaluations);
}

TEST_CASE("a start from the last answer pays", "[heavy]") {
  FOR_ANY_ROUNDING(on_request);
  Sample from_x;
  Sample from_state;
  Random random(3);
  for (const Application& made : applications(100, 8)) {
    // The old problem is the new one, moved by a hundredth.
    const VectorXd shift = made.minimiser.cwiseProduct(random.vector(100)) / 100;
    const auto old = [&](const VectorXd& x, VectorXd& g) { return made.problem(x + shift, g); };
    ravine::RAlgorithm<>::State state(nudge(made.problem.start));
    const ravine::RAlgorithm<> solver;
    const auto last =
        made.box ? solver.minimize(old, state, *made.box) : solver.minimize(old, state);
    const double cold =
        calls_to_solve(made, made.problem, made.problem.optimum, made.problem.start);
    from_x.add(calls_to_solve(made, made.problem, made.problem.optimum, last.x) / cold);
    from_state.add(calls_to_solve(made, made.problem, made.problem.optimum, state) / cold);
  }
  CHECK(from_x.median() < 0.3);
  CHECK(from_state.median() < 0.3);
}

/// Both warm starts, checked against the cold one.
Restart checked(const Change& change, const VectorXd& zero) {
  Restart made(change, zero);
  const double optimum = made.cold.result.value;
  for (const Solve* warm : {&made.from_x, &made.from_state}) {
    CAPTURE(warm->result.message());
    CHECK(warm->result.converged());
    CHECK(warm->result.value == near(optimum, 1e-7 * std::abs(optimum)));
  }
  return made;
}

TEST_CASE("a covering dual with a forced column is solved sooner from the old prices", "[heavy]") {
  FOR_ANY_ROUNDING(on_request);
  Sample shares;
  for (std::uint64_t seed = 0; seed < 5; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const Restart made =
        checked(changed_covering(200, 10, true, random), nudge(VectorXd(VectorXd::Zero(200))));
    shares.add(made.share(made.from_x));
    CHECK(made.share(made.from_x) < 1);
    CHECK(made.share(made.from_state) < 1);
  }
  CHECK(shares.median() < 0.35);
}

TEST_CASE("with few variables, a start on the old kinks pays to the last digit") {
  FOR_ANY_ROUNDING(on_request);
  Sample shares;
  Sample to_end;
  Random random(9);
  for (const int size : {8, 12, 16, 22, 28}) {
    CAPTURE(size);
    const Restart made =
        checked(correlated_quantile_path(size, random), nudge(VectorXd(VectorXd::Zero(size))));
    shares.add(made.share(made.from_x));
    to_end.add(made.share_to_end());
  }
  CHECK(shares.median() < 0.6);
  CHECK(to_end.median() < 0.4);
}

TEST_CASE("a start on an edge of a maximum is not taken for one on a sum of kinks", "[heavy]") {
  FOR_ANY_ROUNDING(on_request);
  Random random(10);
  for (int round = 0; round < 5; ++round) {
    const Restart made = checked(dropped_rows(70, random), nudge(VectorXd(VectorXd::Zero(70))));
    CHECK(made.share_to_end() < 1.5);  // dilations would take over ten times the calls
  }
}

TEST_CASE("a State follows the valley of the old kinks", "[heavy]") {
  FOR_ANY_ROUNDING(on_request);
  Sample shares;
  Random random(5);
  for (int round = 0; round < 7; ++round) {
    const Restart made = checked(denoising_path(100, random), nudge(VectorXd(VectorXd::Zero(100))));
    shares.add(made.share(made.from_state) / made.share(made.from_x));
  }
  CHECK(shares.median() < 0.5);
}

TEST_CASE("a State stays sound if the calls run out in the old valley") {
  FOR_ANY_ROUNDING(1);
  Random random(7);
  const Application made = lasso(n, random);
  const Change change = shifted(made, random);
  ravine::RAlgorithm<>::State old(nudge(made.problem.start));
  REQUIRE(ravine::RAlgorithm<>{}.minimize(change.before, old).converged());
  for (const std::int64_t budget : {1, 2, 3, 6, 30}) {
    CAPTURE(budget);
    auto state = old;
    const auto cut_short =
        ravine::RAlgorithm<>({.stop = {.max_evaluations = budget}}).minimize(change.after, state);
    CHECK(cut_short.evaluations == budget);
    CHECK(cut_short.value - made.problem.optimum <=
          cut_short.certificate.slack +
              cut_short.certificate.slope * (cut_short.x - made.minimiser).norm());
    const auto result = ravine::RAlgorithm<>{}.minimize(change.after, state);
    CHECK(result.converged());
    CHECK(made.problem.gap(result.value) < 1e-6);
  }
}

TEST_CASE("a warm start ends at the minimum in any units, with a valid certificate on the way") {
  FOR_ANY_ROUNDING(on_request);
  Random random(4);
  for (const auto make : {covering_dual, lasso, hinge_loss, total_variation, minimax_fit}) {
    const Application made = make(n, random);
    const double unit = std::pow(10, random.uniform(-5, 5));
    const auto f = [&](const VectorXd& x, VectorXd& g) { return made.problem(x / unit, g) * unit; };
    // A move of a few variables leaves the others on their kinks.
    VectorXd start = nudge(made.minimiser) * unit;
    start.head(4) *= 1.03;
    for (const std::int64_t budget : {3, 12, 40, 100'000}) {
      const ravine::MinimizeOptions<> options{.stop = {.max_evaluations = budget}};
      const auto result = made.box ? ravine::minimize(f, start, *made.box, options)
                                   : ravine::minimize(f, start, options);
      CAPTURE(made.problem.name, unit, budget, result.message());
      const double gap = result.value - made.problem.optimum * unit;
      const double distance = (result.x - made.minimiser * unit).norm();
      CHECK(result.evaluations <= budget);
      CHECK(gap <= result.certificate.slack + result.certificate.slope * distance);
      CHECK((result.converged() || budget < 100));
      CHECK((!result.converged() || made.problem.gap(result.value / unit) < 1e-6));
    }
  }
}

TEST_CASE("a warm start on the kinks of a nonconvex function ends at its minimum") {
  FOR_ANY_ROUNDING(1);
  Random random(6);
  using namespace ravine::problems;
  for (const auto& problem : {chained_crescent_1(n), chained_crescent_2(n), brown_2(n)}) {
    const VectorXd minimiser = VectorXd::Constant(n, 2);
    const auto f = [&](const VectorXd& x, VectorXd& g) { return problem(x - minimiser, g); };
    VectorXd start = nudge(minimiser);
    start.head(3) += random.vector(3) / 30;
    const auto result = ravine::minimize(f, start);
    CAPTURE(problem.name, result.message());
    CHECK(result.converged());
    CHECK(problem.gap(result.value) < 1e-6);
  }
}

TEST_CASE("a start on kinks may turn out to be far from the minimum, or to have none") {
  FOR_ANY_ROUNDING(1);
  const VectorXd start = nudge(VectorXd(VectorXd::Ones(n)));
  // The variables are tied to each other, and their mean is drawn up to the end.
  const auto chain = [](double end, double wall) {
    return [=](const VectorXd& x, VectorXd& g) {
      const VectorXd jumps = x.tail(n - 1) - x.head(n - 1);
      g.setConstant(std::copysign(1.0 / n, x.mean() - end));
      g.tail(n - 1) += jumps.cwiseSign();
      g.head(n - 1) -= jumps.cwiseSign();
      const double pull = std::isinf(end) ? -x.mean() : std::abs(x.mean() - end);
      return x.maxCoeff() > wall ? NAN : pull + jumps.lpNorm<1>();
    };
  };
  for (const auto& [end, wall] : {std::pair{1000.0, HUGE_VAL}, {1.001, 1.002}}) {
    const auto result = ravine::minimize(chain(end, wall), start);
    CAPTURE(end, result.message());
    CHECK(result.converged());
    CHECK(result.value < 1e-7 * end);
  }
  CHECK(ravine::minimize(chain(HUGE_VAL, HUGE_VAL), start).status == Status::unbounded);
}

}  // namespace warm_start_tests
