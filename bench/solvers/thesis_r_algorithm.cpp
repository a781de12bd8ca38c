// The thesis's tables 3.1 to 3.4, each count beside the published one.

#include "support/race.hpp"
#include "support/thesis_tables.hpp"

namespace {

void thesis_row(benchmark::State& state, const support::ThesisRow& row) {
  auto dense = row;
  dense.sparsity = 0;
  const Eigen::VectorXd x0 = Eigen::VectorXd::Zero(row.n);
  ravine::Result<> result;
  ravine::Result<> dense_result;
  const bench::Race race(
      state, {{"row", [&] { return bench::seconds([&] { result = row.run(x0); }); }},
              {"dense", [&] { return bench::seconds([&] { dense_result = dense.run(x0); }); }}});
  const double speedup = race.ratio("dense", "row");
  state.counters["speedup"] = speedup;
  state.counters["an_iteration"] = speedup * static_cast<double>(result.iterations) /
                                   static_cast<double>(dense_result.iterations);
  state.SetLabel(ravine::detail::concat(result.iterations, " / ", result.evaluations, " / ",
                                        result.dilation.zeroed_components, ", thesis ",
                                        row.iterations, " / ", row.calls, " / ", row.zeroed,
                                        ", f = ", ravine::detail::rounded(result.value, 2)));
}

const bool thesis_rows_registered = [] {
  for (const auto& row : support::thesis_rows) {
    bench::add("thesis/" + row.name(), 7, benchmark::kMillisecond,
               [row](benchmark::State& state) { thesis_row(state, row); });
  }
  return true;
}();

}  // namespace
