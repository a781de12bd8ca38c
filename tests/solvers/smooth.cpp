#include <ravine/ravine.hpp>

#include "solvers/subjects.hpp"
#include "support/catch.hpp"
#include "support/heap.hpp"
#include "support/more_garbow_hillstrom.hpp"
#include "support/quad_tables.hpp"
#include "support/rounding.hpp"

namespace smooth {

using namespace support;
using namespace ravine;

TEST_CASE("DFPR and r0 reproduce tables 2.1 and 2.2") {
  for (const QuadRow& row : quad_rows) {
    for (std::size_t k = 0; k < quad_dilations.size(); ++k) {
      const double alpha = quad_dilations[k];
      CAPTURE(row.q, row.n, alpha);
      Sample dfpr_iterations;
      Sample r0_iterations;
      for_each_rounding(on_request, [&](Nudge& nudge) {
        const auto dfpr = row.run<Dfpr<>>({.dilation = alpha}, nudge(row.start()));
        const auto r0 = row.run<ExactRAlgorithm<>>({.dilation = alpha}, nudge(row.start()));
        CHECK((dfpr.converged() && r0.converged()));
        dfpr_iterations.add(dfpr.iterations);
        r0_iterations.add(r0.iterations);
      });
      CHECK(dfpr_iterations.median() == close_to(row.dfpr[k], 0.08));
      CHECK(r0_iterations.median() == close_to(row.r0[k], 0.08));
    }
  }
}

TEST_CASE("with exact steps DFP's B-form ends a quadratic in n iterations") {
  for (const QuadRow& row : quad_rows) {
    Sample iterations;
    for_each_rounding(1, [&](Nudge& nudge) {
      const auto result = row.run<Dfp<>>({}, nudge(row.start()));
      CHECK(result.converged());
      iterations.add(result.iterations);
    });
    CHECK(iterations.median() == row.n);
  }
}

TEST_CASE("DFPR's variable rules shrink det B as they say") {
  FOR_ANY_ROUNDING(1);
  const problems::Quad f(4.0, 2);
  // From (1, 1) the gradient is (1, 4), and after the exact step it is (48, -12) / 65.
  const double rho = 12.0 / 65;
  for (const auto& [rule, alpha] :
       {std::pair{DfprRule::half_angle, rho + 1 / rho}, {DfprRule::ratio, 1 + rho * rho}}) {
    Dfpr<>::State state(f.start());
    Dfpr<>({.rule = rule, .stop = {.max_iterations = 1}}).minimize(f, state);
    const MatrixXd b = state.transformation();
    CHECK(b(0, 0) * b(1, 1) - b(0, 1) * b(1, 0) == close_to(1 / alpha, 1e-9));
    CHECK(quad_rows[4].run<Dfpr<>>({.rule = rule}, nudge(quad_rows[4].start())).converged());
  }
}

TEST_CASE("BB' follows H through DFP's iterations") {
  FOR_ANY_ROUNDING(2);
  const auto problem = more_garbow_hillstrom().back();
  const VectorXd start = nudge(problem.start);
  Dfp<>::State h_form(start);
  Dfp<>::State b_form(start);
  for (int k = 0; k < 8; ++k) {
    Dfp<>({.form = DfpForm::h, .stop = {.max_iterations = 1}}).minimize(problem, h_form);
    Dfp<>({.form = DfpForm::b, .stop = {.max_iterations = 1}}).minimize(problem, b_form);
    CHECK(b_form.inverse_hessian().isApprox(h_form.inverse_hessian(), 1e-8));
    CHECK(b_form.x().isApprox(h_form.x(), 1e-8));
  }
  CHECK_FALSE(h_form.inverse_hessian().isDiagonal(1e-3));
}

TEST_CASE("after n exact steps the estimate is the inverse Hessian") {
  FOR_ANY_ROUNDING(2);
  const problems::Quad f(2.0, 4);
  const MatrixXd inverse = vec({1, 0.5, 0.25, 0.125}).asDiagonal();
  Bfgs<>::State dense(nudge(f.start()));
  Bfgs<>({.line_search = LineSearch<>::exact(), .stop = {.max_iterations = 4}}).minimize(f, dense);
  CHECK(dense.inverse_hessian().isApprox(inverse, 1e-7));
  Lbfgsb<>::State limited(nudge(f.start()));
  Lbfgsb<>({.line_search = LineSearch<>::exact(), .stop = {.max_iterations = 4}})
      .minimize(f, limited);
  const VectorXd v = vec({3, -1, 2, 5});
  CHECK(limited.apply_inverse_hessian(v).isApprox(inverse * v, 1e-7));
}

TEST_CASE("Bfgs and Lbfgsb reach the published minima of More, Garbow and Hillstrom") {
  FOR_ANY_ROUNDING(1);
  for (const auto& problem : more_garbow_hillstrom()) {
    REQUIRE(check_gradient(problem, VectorXd(problem.start.array() + 0.01)).ok());
    for (const auto& result : {Bfgs<>{}.minimize(problem, nudge(problem.start)),
                               Lbfgsb<>{}.minimize(problem, nudge(problem.start))}) {
      CAPTURE(problem.name, result.message());
      CHECK(result.value <= problem.optimum * (1 + 1e-5) + 1e-12);  // published to six digits
      CHECK(result.converged());
    }
  }
}

TEST_CASE("a caller's gradient tolerance is met, and replaces the automatic test") {
  FOR_ANY_ROUNDING(2);
  for (const double tolerance : {1e-2, 1e-11}) {
    const auto result = Lbfgsb<>({.stop = {.gradient_tolerance = tolerance}})
                            .minimize(rosenbrock, nudge(rosenbrock_start()));
    CHECK(result.converged());
    CHECK(result.measure <= tolerance);
  }
}

TEST_CASE("no solver allocates in its loop") {
  SKIP_UNLESS(heap_is_watched(), "the allocator cannot be watched here");
  const problems::Squad f(1.1, 60);
  const Box<> box{VectorXd::Constant(60, -1), VectorXd::LinSpaced(60, 0.5, 1.5)};
  for (const Subject& run : all_subjects()) {
    for (const Box<>* region : {&box, static_cast<const Box<>*>(nullptr)}) {
      if (region != nullptr && run.name == "classic") continue;
      std::size_t first = 0;
      std::size_t last = 0;
      const auto watch = [&](const Progress<>& p) {
        (p.iteration == 1 ? first : last) = heap_use().calls;
        return Action::proceed;
      };
      run(f, f.start(), {.stop = {.max_iterations = 100}, .box = region, .observer = watch});
      CAPTURE(run.name);
      CHECK(first == last);
    }
  }
}

}  // namespace smooth
