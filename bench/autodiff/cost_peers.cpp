#if !defined(BENCH_WITHOUT_ADOLC)

#include <adolc/adolc.h>

#include <memory>
#include <vector>

#include "autodiff/functions.hpp"

namespace autodiff_cost {
namespace {

using Taped = std::vector<adouble>;

// ADOL-C's scalar does not mix with doubles in Eigen's expressions, so these are plain loops.
adouble evaluate(const std::string& name, const Data& d, const Taped& taped) {
  const adouble* x = taped.data();
  const auto n = static_cast<Index>(taped.size());
  adouble sum = 0;
  const auto add = [&](Index count, const auto& term) {
    for (Index i = 0; i < count; ++i) term(i);
    return sum;
  };
  if (name.starts_with("rosenbrock")) {
    return add(n - 1,
               [&](Index i) { sum += 100 * pow(x[i + 1] - x[i] * x[i], 2) + pow(1 - x[i], 2); });
  }
  if (name == "chained_lq") {
    return add(n - 1, [&](Index i) {
      sum += fmax(-x[i] - x[i + 1], -x[i] - x[i + 1] + x[i] * x[i] + x[i + 1] * x[i + 1] - 1);
    });
  }
  if (name == "weighted_abs") return add(n, [&](Index i) { sum += d.b[i] * fabs(x[i] - 1); });
  if (name == "log_sum_exp") return log(add(n, [&](Index i) { sum += exp(x[i]); }));
  if (name == "one_line") return fabs(x[0] - 1) + add(n, [&](Index i) { sum += x[i] * x[i]; });
  if (name == "hinge") return add(n, [&](Index i) { sum += fmax(x[i] - d.b[i], 0.0); });
  if (name == "pinball") {
    return add(n, [&](Index i) {
      sum += 0.3 * fmax(x[i] - d.b[i], 0.0) + 0.7 * fmax(d.b[i] - x[i], 0.0);
    });
  }
  if (name == "max_norm") return add(n, [&](Index i) { sum = fmax(sum, fabs(x[i] - d.b[i])); });
  if (name == "dense_l1") {
    return add(d.dense.rows(), [&](Index i) {
      adouble row = -d.b[i];
      for (Index j = 0; j < n; ++j) row += d.dense(i, j) * x[j];
      sum += fabs(row);
    });
  }
  Taped residuals(taped.size());
  adouble* r = residuals.data();
  for (Index i = 0; i < n; ++i) r[i] = -d.b[i];
  for (Index j = 0; j < n; ++j) {
    for (Eigen::SparseMatrix<double>::InnerIterator it(d.sparse, j); it; ++it)
      r[it.row()] += it.value() * x[j];
  }
  return add(n, [&](Index i) { sum += r[i] * r[i]; });
}

}  // namespace

Oracle with_adolc(const std::string& name, const Data& data) {
  // Buffers that hold the whole tape, which would otherwise go to disk.
  const auto size = static_cast<unsigned>(8 * data.dense.size() + 60 * data.b.size() + 1000);
  // The tape goes with the oracle, and takes along any file that it did write.
  const std::shared_ptr<void> tape(nullptr, [](void*) { removeTape(1, ADOLC_REMOVE_COMPLETELY); });
  return [name, &data, size, tape](const VectorXd& x, VectorXd& g) {
    double value = 0;
    trace_on(1, 1, size, size, size, size);  // keeps the values, which saves a forward sweep
    {
      Taped taped(static_cast<std::size_t>(x.size()));
      Index i = 0;
      for (adouble& entry : taped) entry <<= x[i++];
      evaluate(name, data, taped) >>= value;
    }
    trace_off();
    double seed = 1;
    fos_reverse(1, 1, static_cast<int>(x.size()), &seed, g.data());
    return value;
  };
}

}  // namespace autodiff_cost

#endif
