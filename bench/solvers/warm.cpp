// The calls to four digits from the answer before a small change in the data, over those from zero.

#include <ravine/ravine.hpp>

#include "support/application_cases.hpp"
#include "support/race.hpp"

namespace warm_starts {

using namespace support;
using Oracle = std::function<double(const VectorXd&, VectorXd&)>;

constexpr int n = 200;

struct Change {
  Oracle before;
  Oracle after;
  bool has_prices = false;  // which must not be negative
};

/// Minus the dual of a set covering, in which one column is forced in, or else the costs move by
/// 1%.
Change covering(int entries, bool forces, Random& random) {
  const auto a = sparse_columns(n, 10 * n, entries, true, random);
  VectorXd costs(a.cols());
  for (double& cost : costs) cost = random.integer(1, 100);
  const auto dual = [a](const VectorXd& c, int forced) {
    return [=](const VectorXd& prices, VectorXd& g) {
      const VectorXd profit = a.transpose() * prices - c;
      VectorXd y = profit.cwiseMax(0).cwiseSign();
      if (forced >= 0) y[forced] = 1;
      g = (a * y).array() - 1;
      return profit.dot(y) - prices.sum();
    };
  };
  const VectorXd moved = costs + costs.cwiseProduct(random.vector(a.cols())) / 100;
  return {dual(costs, -1), forces ? dual(costs, random.integer(0, 10 * n - 1)) : dual(moved, -1),
          true};
}

/// The weight of the penalty falls by 3%.
Change lasso_path(Random& random) {
  const MatrixXd a = random.matrix(n / 2, n);
  const VectorXd b = a.leftCols(n / 8) * random.vector(n / 8) + random.vector(n / 2);
  const auto lasso = [&](double share) {
    return [=, weight = share * (a.transpose() * b).cwiseAbs().maxCoeff()](const VectorXd& x,
                                                                           VectorXd& g) {
      const VectorXd residual = a * x - b;
      g = a.transpose() * residual + weight * x.cwiseSign();
      return residual.squaredNorm() / 2 + weight * x.lpNorm<1>();
    };
  };
  return {lasso(0.1), lasso(0.097)};
}

Change quantile_path(Random& random) {
  constexpr int rows = 5 * n;
  MatrixXd a = random.matrix(rows, n);
  a.col(0).setOnes();
  const VectorXd b = a * random.vector(n) + random.vector(rows);
  const auto loss = [&](double tau) {
    return [=](const VectorXd& x, VectorXd& g) {
      const VectorXd residual = b - a * x;
      const VectorXd slopes = residual.cwiseMax(0).cwiseSign().array() + (tau - 1);
      g = -a.transpose() * slopes;
      return slopes.dot(residual);
    };
  };
  return {loss(0.5), loss(0.52)};
}

/// Each entry of the minimiser moves by about 1%.
Change shifted(const Application& made, Random& random) {
  const VectorXd shift = made.minimiser.cwiseProduct(random.vector(n)) / 100;
  return {[=](const VectorXd& x, VectorXd& g) { return made.problem(x + shift, g); }, made.problem};
}

double ratio_of_calls(const Change& change) {
  const ravine::Box<> prices{VectorXd::Zero(n), VectorXd::Constant(n, HUGE_VAL)};
  const auto solve = [&](const Oracle& f, const VectorXd& start, std::optional<double> target) {
    const ravine::MinimizeOptions<> options{.stop = {.target_value = target}};
    return change.has_prices ? ravine::minimize(f, start, prices, options)
                             : ravine::minimize(f, start, options);
  };
  const VectorXd zero = VectorXd::Zero(n);
  const double optimum = solve(change.after, zero, {}).value;
  const auto calls_from = [&](const VectorXd& start) {
    return static_cast<double>(
        solve(change.after, start, optimum + 1e-4 * std::abs(optimum)).evaluations);
  };
  return calls_from(solve(change.before, zero, {}).x) / calls_from(zero);
}

void add(const std::string& name, const std::function<Change(Random&)>& make) {
  bench::add("warm/" + name, 1, benchmark::kMillisecond, [=](benchmark::State& state) {
    std::vector<double> ratios;
    const auto all = [&] {
      for (std::uint64_t seed = 0; seed < 9; ++seed) {
        Random random(seed);
        ratios.push_back(ratio_of_calls(make(random)));
      }
    };
    const bench::Race race(state, {{"all", [&] { return bench::seconds(all); }}});
    std::sort(ratios.begin(), ratios.end());
    state.counters["median"] = ratios[ratios.size() / 2];
    state.counters["worst"] = ratios.back();
  });
}

const bool registered = [] {
  for (const int entries : {4, 10}) {
    const std::string size = '/' + std::to_string(entries);
    add("covering_forced" + size, [=](Random& random) { return covering(entries, true, random); });
    add("covering_costs" + size, [=](Random& random) { return covering(entries, false, random); });
  }
  add("lasso_path", lasso_path);
  add("quantile_path", quantile_path);
  add("hinge_loss", [](Random& random) { return shifted(hinge_loss(n, random), random); });
  add("total_variation",
      [](Random& random) { return shifted(total_variation(n, random), random); });
  add("minimax_fit", [](Random& random) { return shifted(minimax_fit(n, random), random); });
  return true;
}();

}  // namespace warm_starts
