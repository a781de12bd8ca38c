// quantile::fit beside R's quantreg, on the same data and one thread.

#include <fstream>
#include <ravine/models/quantile.hpp>

#include "support/files.hpp"
#include "support/functions.hpp"
#include "support/peak_memory.hpp"
#include "support/race.hpp"

namespace quantile_bench {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using ravine::detail::concat;

struct Case {
  int rows;
  int columns;
  std::string errors;
  std::vector<double> taus;
  std::vector<std::string> peers;
};

/// A column of ones and uniform columns, as in the thesis.
std::pair<MatrixXd, VectorXd> make_data(const Case& c) {
  support::Random random(1);
  MatrixXd x(c.rows, c.columns);
  for (double& entry : x.reshaped()) entry = random.uniform();
  x.col(0).setOnes();
  VectorXd y = x * random.vector(c.columns);
  for (double& entry : y) {
    const double error = c.errors == "uniform" ? random.uniform() : random.normal();
    entry += c.errors == "cauchy" ? error / random.normal() : error;
  }
  return {std::move(x), std::move(y)};
}

bool has_quantreg() {
  static const bool found =
      support::output_of("Rscript -e 'library(quantreg); cat(1)' 2>/dev/null") == "1";
  return found;
}

/// The seconds and the loss of one of quantreg's methods; NaN if R fails.
std::pair<double, double> quantreg(const std::filesystem::path& data, const Case& c, double tau,
                                   const std::string& method) {
  const auto script = std::filesystem::path(__FILE__).parent_path() / "quantreg.R";
  const std::string command =
      concat("OPENBLAS_NUM_THREADS=1 Rscript '", script.string(), "' '", data.string(), "' ",
             c.rows, ' ', c.columns, ' ', tau, ' ', method);
  const std::string output = support::output_of(command);
  return {support::number_after(output, "seconds"), support::number_after(output, "loss")};
}

void compare(benchmark::State& state, const Case& c, double tau) {
  const auto data = make_data(c);
  const auto& [x, y] = data;
  ravine::quantile::Result fit;
  const bench::PeakMemory memory;
  const auto run = [&] { fit = ravine::quantile::fit(data.first, data.second, tau); };
  const bench::Race race(state, {{"ravine", [&] { return bench::seconds(run); }}});
  state.counters["extra_MB"] = std::round(memory.extra());
  state.counters["gap"] = 1 - fit.bound / fit.objective;
  const bool lacks_peer = !c.peers.empty() && !has_quantreg();
  state.SetLabel(concat(to_string(fit.status), lacks_peer ? bench::skipped("R's quantreg") : ""));
  if (c.peers.empty() || lacks_peer) return;

  const support::Scratch folder;
  std::ofstream(folder / "data", std::ios::binary)
      .write(reinterpret_cast<const char*>(x.data()), 8 * x.size())
      .write(reinterpret_cast<const char*>(y.data()), 8 * y.size());
  for (const std::string& method : c.peers) {
    const auto [time, loss] = quantreg(folder / "data", c, tau, method);
    state.counters[method + "/ravine"] = time / race.time("ravine");
    state.counters[method + "_loss_above"] = loss / fit.objective - 1;
  }
}

const bool registered = [] {
  const std::vector<Case> cases{
      {100'000, 100, "uniform", {0.1, 0.2, 0.4, 0.5, 0.8, 0.9}, {"pfn", "fn"}},
      {1'000'000, 10, "normal", {0.1, 0.5}, {"pfn", "fn"}},
      {1'000'000, 10, "cauchy", {0.1, 0.5}, {"pfn", "fn"}},
      {5000, 20, "normal", {0.1, 0.5}, {"pfn", "fn", "br"}},
      {5000, 20, "cauchy", {0.1, 0.5}, {"pfn", "fn", "br"}},
      {100'000, 10, "normal", {0.1, 0.5}, {}},
      {1'000'000, 100, "uniform", {0.5}, {}}};
  for (const Case& c : cases) {
    for (const double tau : c.taus) {
      bench::add(concat("quantile/", c.rows, 'x', c.columns, '/', c.errors, '/', tau), 5,
                 benchmark::kMillisecond, [=](benchmark::State& state) { compare(state, c, tau); });
    }
  }
  return true;
}();

}  // namespace quantile_bench
