#include <ravine/ravine.hpp>

#include "solvers/subjects.hpp"
#include "support/catch.hpp"
#include "support/heap.hpp"
#include "support/more_garbow_hillstrom.hpp"
#include "support/quad_tables.hpp"

namespace smooth {

using namespace support;
using namespace ravine;

TEST_CASE("DFPR and r0 reproduce tables 2.1 and 2.2") {
  for (const QuadRow& row : quad_rows) {
    for (std::size_t k = 0; k < quad_dilations.size(); ++k) {
      const double alpha = quad_dilations[k];
      CAPTURE(row.q, row.n, alpha);
      const auto dfpr = row.run<Dfpr<>>({.dilation = alpha});
      const auto r0 = row.run<ExactRAlgorithm<>>({.dilation = alpha});
      CHECK((dfpr.converged() && r0.converged()));
      CHECK(dfpr.iterations == close_to(row.dfpr[k], 0.08));
      CHECK(r0.iterations == close_to(row.r0[k], 0.08));
    }
  }
}

TEST_CASE("with exact steps DFP's B-form ends a quadratic in n iterations") {
  for (const QuadRow& row : quad_rows) CHECK(row.run<Dfp<>>({}).iterations == row.n);
}

TEST_CASE("DFPR's variable rules shrink det B as they say") {
  const problems::Quad f(4.0, 2);
  // From (1, 1) the gradient is (1, 4), and after the exact step it is (48, -12) / 65.
  const double rho = 12.0 / 65;
  for (const auto& [rule, alpha] :
       {std::pair{DfprRule::half_angle, rho + 1 / rho}, {DfprRule::ratio, 1 + rho * rho}}) {
    Dfpr<>::State state(f.start());
    Dfpr<>({.rule = rule, .stop = {.max_iterations = 1}}).minimize(f, state);
    const MatrixXd b = state.transformation();
    CHECK(b(0, 0) * b(1, 1) - b(0, 1) * b(1, 0) == close_to(1 / alpha, 1e-9));
    CHECK(quad_rows[4].run<Dfpr<>>({.rule = rule}).converged());
  }
}

TEST_CASE("BB' follows H through DFP's iterations") {
  const auto problem = more_garbow_hillstrom().back();
  Dfp<>::State h_form(problem.start);
  Dfp<>::State b_form(problem.start);
  for (int k = 0; k < 8; ++k) {
    Dfp<>({.form = DfpForm::h, .stop = {.max_iterations = 1}}).minimize(problem, h_form);
    Dfp<>({.form = DfpForm::b, .stop = {.max_iterations = 1}}).minimize(problem, b_form);
    CHECK(b_form.inverse_hessian().isApprox(h_form.inverse_hessian(), 1e-8));
    CHECK(b_form.x().isApprox(h_form.x(), 1e-8));
  }
  CHECK_FALSE(h_form.inverse_hessian().isDiagonal(1e-3));
}

TEST_CASE("after n exact steps the estimate is the inverse Hessian") {
  const problems::Quad f(2.0, 4);
  const MatrixXd inverse = vec({1, 0.5, 0.25, 0.125}).asDiagonal();
  Bfgs<>::State dense(f.start());
  Bfgs<>({.line_search = LineSearch<>::exact(), .stop = {.max_iterations = 4}}).minimize(f, dense);
  CHECK(dense.inverse_hessian().isApprox(inverse, 1e-7));
  Lbfgsb<>::State limited(f.start());
  Lbfgsb<>({.line_search = LineSearch<>::exact(), .stop = {.max_iterations = 4}})
      .minimize(f, limited);
  const VectorXd v = vec({3, -1, 2, 5});
  CHECK(limited.apply_inverse_hessian(v).isApprox(inverse * v, 1e-7));
}

TEST_CASE("Bfgs and Lbfgsb reach the published minima of More, Garbow and Hillstrom") {
  for (const auto& problem : more_garbow_hillstrom()) {
    REQUIRE(check_gradient(problem, VectorXd(problem.start.array() + 0.01)).ok());
    for (const auto& result :
         {Bfgs<>{}.minimize(problem, problem.start), Lbfgsb<>{}.minimize(problem, problem.start)}) {
      CAPTURE(problem.name, result.message());
      CHECK(result.value <= problem.optimum * (1 + 1e-5) + 1e-12);  // published to six digits
      CHECK(result.converged());
    }
  }
}

TEST_CASE("a caller's gradient tolerance is met, and replaces the automatic test") {
  for (const double tolerance : {1e-2, 1e-11}) {
    const auto result = Lbfgsb<>({.stop = {.gradient_tolerance = tolerance}})
                            .minimize(rosenbrock, rosenbrock_start());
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
