#include "solvers/smooth_peers.hpp"

#if !defined(BENCH_WITHOUT_CERES)
#include <ceres/gradient_problem.h>
#include <ceres/gradient_problem_solver.h>
#endif
#if !defined(BENCH_WITHOUT_LIBLBFGS)
#include <lbfgs.h>
#endif

#include <array>
#include <string>
#include <vector>

namespace bench {

#if !defined(BENCH_WITHOUT_FORTRAN)
// NOLINTNEXTLINE(readability-identifier-naming): the Fortran routine's name
extern "C" void setulb_(const int* n, const int* m, double* x, const double* lower,
                        const double* upper, const int* kinds, double* f, double* g,
                        const double* factr, const double* pgtol, double* work, int* integers,
                        char* task, const int* print, char* saved_text, int* saved_flags,
                        int* saved_integers, double* saved_numbers, std::size_t task_length,
                        std::size_t text_length);

void run_fortran(Meter& meter) {
  const auto& box = meter.problem->box;
  Eigen::VectorXd x = meter.problem->start;
  Eigen::VectorXd g(x.size());
  const int n = static_cast<int>(x.size());
  const int m = 10;
  const int silent = -1;
  const double zero = 0;
  const auto size = static_cast<std::size_t>(n);
  std::vector<int> kinds(size);  // 0: free, 1: a lower bound, 2: both, 3: an upper bound
  for (int i = 0; box && i < n; ++i) {
    const int with_upper = std::isfinite(box->lower[i]) ? 2 : 3;
    kinds[static_cast<std::size_t>(i)] = std::isfinite(box->upper[i]) ? with_upper : 3 - with_upper;
  }
  std::vector<double> work(25 * size + 1180);  // 2mn + 5n + 11m^2 + 8m
  std::vector<int> integers(3 * size);
  std::string task = "START";
  task.resize(60, ' ');
  std::string saved_text(60, ' ');
  std::array<int, 4> saved_flags{};
  std::array<int, 44> saved_integers{};
  std::array<double, 29> saved_numbers{};
  double f = 0;
  while (true) {
    setulb_(&n, &m, x.data(), box ? box->lower.data() : x.data(),
            box ? box->upper.data() : x.data(), kinds.data(), &f, g.data(), &zero, &zero,
            work.data(), integers.data(), task.data(), &silent, saved_text.data(),
            saved_flags.data(), saved_integers.data(), saved_numbers.data(), 60, 60);
    if (task.starts_with("FG")) {
      f = meter(x.data(), g.data());
    } else if (!task.starts_with("NEW_X") || meter.finishes_iteration()) {
      return;
    }
  }
}
#else
constexpr auto run_fortran = nullptr;
#endif

#if !defined(BENCH_WITHOUT_LIBLBFGS)
void run_liblbfgs(Meter& meter) {
  const int n = static_cast<int>(meter.problem->start.size());
  double* x = lbfgs_malloc(n);
  std::copy_n(meter.problem->start.data(), n, x);
  lbfgs_parameter_t parameters;
  lbfgs_parameter_init(&parameters);
  parameters.m = 10;
  parameters.epsilon = 0;
  lbfgs(
      n, x, nullptr,
      [](void* self, const double* at, double* g, int /*n*/, double /*step*/) {
        return (*static_cast<Meter*>(self))(at, g);
      },
      [](void* self, auto... /*progress*/) {
        return static_cast<Meter*>(self)->finishes_iteration() ? 1 : 0;
      },
      &meter, &parameters);
  lbfgs_free(x);
}
#else
constexpr auto run_liblbfgs = nullptr;
#endif

#if !defined(BENCH_WITHOUT_CERES)
struct CeresFunction : ceres::FirstOrderFunction {
  explicit CeresFunction(Meter& to) : meter(&to), scratch(to.problem->start) {}
  bool Evaluate(const double* x, double* value, double* g) const override {
    *value = (*meter)(x, g != nullptr ? g : scratch.data());
    return true;
  }
  int NumParameters() const override { return static_cast<int>(scratch.size()); }

  Meter* meter;
  mutable Eigen::VectorXd scratch;
};

struct CeresStop : ceres::IterationCallback {
  explicit CeresStop(Meter& to) : meter(&to) {}
  ceres::CallbackReturnType operator()(const ceres::IterationSummary& summary) override {
    const bool stops = summary.iteration > 0 && meter->finishes_iteration();
    return stops ? ceres::SOLVER_TERMINATE_SUCCESSFULLY : ceres::SOLVER_CONTINUE;
  }

  Meter* meter;
};

void run_ceres(Meter& meter) {
  CeresStop stop(meter);
  ceres::GradientProblemSolver::Options options;
  options.max_lbfgs_rank = 10;
  options.use_approximate_eigenvalue_bfgs_scaling = true;  // as the others do; it saves Ceres calls
  options.max_num_iterations = 1'000'000;
  options.function_tolerance = options.gradient_tolerance = options.parameter_tolerance = 0;
  options.logging_type = ceres::SILENT;
  options.callbacks.push_back(&stop);
  Eigen::VectorXd x = meter.problem->start;
  ceres::GradientProblemSolver::Summary summary;
  ceres::Solve(options, ceres::GradientProblem(new CeresFunction(meter)), x.data(), &summary);
}
#else
constexpr auto run_ceres = nullptr;
#endif

SmoothPeer fortran_peer() { return {"fortran", run_fortran}; }
SmoothPeer liblbfgs_peer() { return {"liblbfgs", run_liblbfgs}; }
SmoothPeer ceres_peer() { return {"ceres", run_ceres}; }

}  // namespace bench
