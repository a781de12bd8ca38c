// quantile::fit beside R's quantreg and Clp, on the same data and one thread, in CPU time.

#include <fstream>
#include <ravine/models/quantile.hpp>

#include "support/files.hpp"
#include "support/peak_memory.hpp"
#include "support/quantile_cases.hpp"
#include "support/race.hpp"

#if !defined(BENCH_WITHOUT_COIN)
#include <ravine/lp/coin.hpp>
#endif

namespace quantile_bench {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using ravine::detail::concat;
using ravine::quantile::Options;
using ravine::quantile::Result;
using Names = std::vector<std::string>;
using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor>;

/// A column of ones and uniform columns, as in the thesis, unless the kind says otherwise.
std::pair<MatrixXd, VectorXd> make_data(int rows, int columns, const std::string& kind) {
  support::Random random(1);
  MatrixXd x(rows, columns);
  for (double& entry : x.reshaped())
    entry = kind == "lognormal" ? std::exp(random.normal()) : random.uniform();
  x.col(0).setOnes();
  VectorXd y = x * random.vector(columns);
  for (double& entry : y) {
    const double error = kind == "uniform" ? random.uniform() : random.normal();
    entry += kind == "cauchy" ? error / random.normal() : error;
    if (kind == "zeros") entry = random.uniform() < 0.7 ? 0 : std::abs(entry);
  }
  return {std::move(x), std::move(y)};
}

bool has_quantreg() {
  static const bool found =
      support::output_of("Rscript -e 'library(quantreg); cat(1)' 2>/dev/null") == "1";
  return found;
}

/// Returns the median seconds.
template <class X>
double time_fit(benchmark::State& state, const X& x, const VectorXd& y, double tau,
                const Options& options, Result& fit) {
  const bench::PeakMemory memory;
  const auto run = [&] { fit = ravine::quantile::fit(x, y, tau, options); };
  const bench::Race race(state, {{"ravine", [&] { return bench::cpu_seconds(run); }}});
  state.counters["extra_MB"] = std::round(memory.extra());
  state.counters["gap"] = 1 - fit.bound / fit.objective;
  state.SetLabel(std::string(to_string(fit.status)));
  return race.time("ravine");
}

/// X as quantreg.R reads it.
VectorXd packed(const MatrixXd& x) { return x.reshaped(); }

VectorXd packed(const Sparse& x) {
  VectorXd all(2 * x.nonZeros() + x.rows() + 1);
  all << VectorXd::Map(x.valuePtr(), x.nonZeros()),
      Eigen::VectorXi::Map(x.innerIndexPtr(), x.nonZeros()).cast<double>(),
      Eigen::VectorXi::Map(x.outerIndexPtr(), x.rows() + 1).cast<double>();
  return all;
}

template <class X>
void compare(benchmark::State& state, const X& x, const VectorXd& y, double tau,
             const Names& peers) {
  const bool resamples = peers == Names{"pwxy"};
  Result fit;
  const double ours = time_fit(
      state, x, y, tau,
      {.errors = resamples ? ravine::quantile::Errors::bootstrap : ravine::quantile::Errors::none},
      fit);
  if (peers.empty()) return;
  if (!has_quantreg()) {
    state.SetLabel(concat(to_string(fit.status), bench::skipped("R's quantreg")));
    return;
  }
  const support::Scratch folder;
  const VectorXd numbers = packed(x);
  std::ofstream(folder / "data", std::ios::binary)
      .write(reinterpret_cast<const char*>(y.data()), 8 * y.size())
      .write(reinterpret_cast<const char*>(numbers.data()), 8 * numbers.size());
  const auto script = std::filesystem::path(__FILE__).parent_path() / "quantreg.R";
  for (const std::string& method : peers) {
    const std::string output =
        support::output_of(concat("OPENBLAS_NUM_THREADS=1 Rscript '", script.string(), "' '",
                                  (folder / "data").string(), "' ", x.rows(), ' ', x.cols(), ' ',
                                  (numbers.size() - x.rows() - 1) / 2, ' ', tau, ' ', method));
    state.counters[method + "/ravine"] = support::number_after(output, "seconds") / ours;
    state.counters[method + "_loss_above"] =
        support::number_after(output, "loss") / fit.objective - 1;
  }
}

void compare_panel(benchmark::State& state, int rows, const std::vector<int>& levels, bool balanced,
                   double tau) {
  const support::Panel panel = support::random_panel(rows, 5, levels, balanced);
  Eigen::SparseMatrix<double> x(rows, panel.x.cols() + 1);
  x.leftCols(1) = MatrixXd::Ones(rows, 1).sparseView();
  x.rightCols(panel.x.cols()) = panel.x;
  // sfn takes no column of zeros, which a level without rows would be.
  const VectorXd sums = x.cwiseAbs().transpose() * VectorXd::Ones(rows);
  Eigen::SparseMatrix<double> used(x.cols(), (sums.array() > 0).count());
  for (Eigen::Index j = 0, k = 0; j < x.cols(); ++j) {
    if (sums[j] > 0) used.insert(j, k++) = 1;
  }
  compare(state, Sparse(x * used), panel.y, tau, {"sfn"});
}

/// Clp gets the primal and the dual program, and the faster one counts.
void compare_lasso(benchmark::State& state, int rows, int columns, double penalty) {
  support::Random random(1);
  const MatrixXd x = random.matrix(rows, columns);
  const VectorXd y = x.leftCols(10).rowwise().sum() + random.vector(rows);
  Result fit;
  [[maybe_unused]] const double ours = time_fit(state, x, y, 0.5, {.l1_penalty = penalty}, fit);
#if defined(BENCH_WITHOUT_COIN)
  state.SetLabel(concat(to_string(fit.status), bench::skipped("Clp")));
#else
  namespace lp = ravine::lp;
  lp::LinearProgram primal;
  lp::LinearProgram dual{.maximize = true};
  for (int j = 0; j < 2 * columns; ++j) primal.add({.cost = penalty});
  dual.constraints.resize(static_cast<std::size_t>(columns), {.lower = -penalty, .upper = penalty});
  for (int i = 0; i < rows; ++i) {
    lp::Constraint row{.lower = y[i], .upper = y[i]};
    dual.add({.cost = y[i], .lower = -0.5, .upper = 0.5});
    for (int j = 0; j < columns; ++j) {
      row.terms.insert(row.terms.end(), {{2 * j, x(i, j)}, {2 * j + 1, -x(i, j)}});
      dual.constraints[static_cast<std::size_t>(j)].terms.push_back({i, x(i, j)});
    }
    for (const double sign : {1.0, -1.0}) row.terms.push_back({primal.add({.cost = 0.5}), sign});
    primal.constraints.push_back(std::move(row));
  }
  double objective = 0;
  const double peer = std::min(bench::cpu_seconds([&] { objective = lp::solve(primal).objective; }),
                               bench::cpu_seconds([&] { objective = lp::solve(dual).objective; }));
  state.counters["clp/ravine"] = peer / ours;
  state.counters["clp_loss_above"] = objective / fit.objective - 1;
#endif
}

struct DenseCase {
  int rows;
  int columns;
  std::string kind;
  std::vector<double> taus;
  Names peers;
};

struct PanelCase {
  int rows;
  std::vector<int> levels;
  bool balanced;
};

const bool registered = [] {
  const auto add = [](const std::string& name, const auto& body) {
    bench::add("quantile/" + name, 3, benchmark::kMillisecond, body);
  };
  const std::vector<DenseCase> cases{
      {100'000, 100, "uniform", {0.1, 0.2, 0.4, 0.5, 0.8, 0.9}, {"pfn", "fn"}},
      {1'000'000, 10, "normal", {0.1, 0.5}, {"pfn", "fn"}},
      {1'000'000, 10, "cauchy", {0.1, 0.5}, {"pfn", "fn"}},
      {5000, 20, "normal", {0.1, 0.5}, {"pfn", "fn", "br"}},
      {5000, 20, "cauchy", {0.1, 0.5}, {"pfn", "fn", "br"}},
      {100'000, 10, "normal", {0.1, 0.5}, {}},
      {1'000'000, 100, "uniform", {0.5}, {}},
      {50'000, 100, "zeros", {0.25, 0.5, 0.69, 0.9}, {"fn"}},
      {100'000, 20, "lognormal", {0.1, 0.5}, {"pfn"}},
      {50'000, 20, "bootstrap", {0.5}, {"pwxy"}}};
  for (const DenseCase& c : cases) {
    for (const double tau : c.taus) {
      add(concat(c.rows, 'x', c.columns, '/', c.kind, '/', tau), [=](benchmark::State& state) {
        const auto [x, y] = make_data(c.rows, c.columns, c.kind);
        compare(state, x, y, tau, c.peers);
      });
    }
  }
  for (const PanelCase& c : std::vector<PanelCase>{{100'000, {1000}, false},
                                                   {100'000, {2000}, false},
                                                   {5000, {1000}, false},
                                                   {20'000, {1000, 20}, true},
                                                   {20'000, {1000, 20}, false},
                                                   {1'000'000, {20'000}, false}}) {
    for (const double tau : {0.1, 0.5}) {
      add(concat("dummies/", c.rows, '/', c.levels[0],
                 c.levels.size() > 1 ? concat('+', c.levels[1]) : "",
                 c.balanced ? "/balanced/" : "/", tau),
          [=](benchmark::State& state) {
            compare_panel(state, c.rows, c.levels, c.balanced, tau);
          });
    }
  }
  for (const auto& size : {std::pair{200, 1000}, {100, 2000}}) {
    for (const double penalty : {1.0, 8.0}) {
      add(concat("lasso/", size.first, 'x', size.second, '/', penalty),
          [=](benchmark::State& state) { compare_lasso(state, size.first, size.second, penalty); });
    }
  }
  return true;
}();

}  // namespace quantile_bench
