// The thesis's tables 2.1 and 2.2: iterations for alpha = 2, 3, 4, 10, 100, 1000, the published in
// brackets.

#include "support/quad_tables.hpp"
#include "support/race.hpp"

namespace thesis_dfpr {

using ravine::detail::concat;

template <class Solver>
void add(const char* method, const support::QuadRow& row, const std::array<int, 6>& published) {
  const auto body = [=](benchmark::State& state) {
    std::string counts;
    double worst = 0;
    const auto run = [&] {
      for (std::size_t k = 0; k < published.size(); ++k) {
        const auto iterations =
            row.run<Solver>({.dilation = support::quad_dilations[k]}, row.start()).iterations;
        counts += concat(iterations, " (", published[k], ") ");
        worst = std::max(worst, std::abs(static_cast<double>(iterations) / published[k] - 1));
      }
    };
    const bench::Race race(state, {{"row", [&] { return bench::seconds(run); }}});
    state.counters["worst_deviation"] = worst;
    state.SetLabel(counts);
  };
  bench::add(concat("thesis/", method, "/Quad_", row.q, '_', row.n), 1, benchmark::kMillisecond,
             body);
}

const bool registered = [] {
  for (const auto& row : support::quad_rows) add<ravine::Dfpr<>>("DFPR", row, row.dfpr);
  for (const auto& row : support::quad_rows) add<ravine::ExactRAlgorithm<>>("r0", row, row.r0);
  return true;
}();

}  // namespace thesis_dfpr
