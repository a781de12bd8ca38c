// The thesis's tables 3.7 and 3.8 from seeded starts, and fit() on problems made from random
// curves.

#include "support/race.hpp"
#include "support/random_curves.hpp"

namespace s_curve_bench {

using namespace ravine::s_curve;
using Eigen::VectorXd;
using ravine::detail::concat;

/// The thesis counts a run as a success when the sum of squares falls below this.
constexpr double solved = 1e-9;

void add(const std::string& name, const std::string& published,
         const std::function<std::string()>& count) {
  bench::add("s_curve/" + name, 1, benchmark::kMillisecond, [=](benchmark::State& state) {
    std::string found;
    const bench::Race race(state,
                           {{"count", [&] { return bench::seconds([&] { found = count(); }); }}});
    state.SetLabel(found + published);
  });
}

std::string from_cube(double side) {
  std::string counts = "q = 1.2, 1.5, 2: ";
  for (const double q : {1.2, 1.5, 2.0}) {
    Problem problem = support::thesis_curve;
    problem.max_length_ratio = q;
    const ShareLoss loss(problem);
    support::Random random(100);
    int successes = 0;
    for (int k = 0; k < 50; ++k) {
      VectorXd start(5);
      for (double& x : start) x = random.uniform(0, side);
      successes += ravine::Lbfgsb<>{}.minimize(loss, start, loss.box()).value < solved ? 1 : 0;
    }
    counts += concat(successes, ' ');
  }
  return counts + "of 50";
}

std::string from_box(double coefficients, double lengths) {
  const SquaredLoss loss(support::thesis_curve);
  const auto box = SquaredLoss::box_around(fit(support::thesis_curve).curve, coefficients, lengths);
  support::Random random(100);
  int bfgs = 0;
  int lbfgsb = 0;
  for (int k = 0; k < 100; ++k) {
    VectorXd start(5);
    for (int i = 0; i < 5; ++i) start[i] = random.uniform(box.lower[i], box.upper[i]);
    bfgs += ravine::Bfgs<>{}.minimize(loss, start).value < solved ? 1 : 0;
    lbfgsb += ravine::Lbfgsb<>{}.minimize(loss, start, box).value < solved ? 1 : 0;
  }
  return concat("BFGS, L-BFGS-B: ", bfgs, ' ', lbfgsb, " of 100");
}

const bool registered = [] {
  for (const auto& row : {std::pair{1, "50 50 50"},
                          {10, "50 50 50"},
                          {20, "46 43 50"},
                          {30, "40 40 49"},
                          {50, "30 36 38"}}) {
    add(concat("table_3.7/", row.first), concat("; thesis ", row.second),
        [row] { return from_cube(row.first); });
  }
  struct Row {
    double coefficients;
    double lengths;
    const char* published;
  };
  for (const Row& row : {Row{20, 0.15, "79 99"},
                         {20, 0.01, "82 97"},
                         {10, 0.15, "98 92"},
                         {10, 0.1, "97 96"},
                         {10, 0.01, "100 100"},
                         {5, 0.1, "100 100"}}) {
    add(concat("table_3.8/", row.coefficients, '/', row.lengths),
        concat("; thesis ", row.published),
        [row] { return from_box(row.coefficients, row.lengths); });
  }
  add("random", " of 1000", [] { return concat(support::solved_random_curves(1000)); });
  return true;
}();

}  // namespace s_curve_bench
