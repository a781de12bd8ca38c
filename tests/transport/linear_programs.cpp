// The transport model against Clp and Cbc, and the written files against the programs that read
// them.

#include <ravine/io/write_file.hpp>
#include <ravine/lp/cplex_lp.hpp>
#include <ravine/lp/mps.hpp>

#include "support/files.hpp"
#include "support/transport_cases.hpp"
#include "transport/checks.hpp"

#if __has_include(<Cbc_C_Interface.h>)
#include <ravine/lp/coin.hpp>
#endif

namespace transport_tests {

namespace lp = ravine::lp;

/// Every kind of bound and row, under names that a reader could take for syntax. Each variable is
/// decided alone: 7 + 2.5 + 4 + 3 + 6 + 2 + 5 = 29.5.
lp::LinearProgram awkward_program() {
  return {.maximize = true,
          .variables = {{.name = "End", .cost = 1, .integer = true},
                        {.name = "e1", .cost = -1, .lower = -inf},
                        {.name = "a + b\nBounds", .cost = -1, .lower = -inf, .upper = -1},
                        {.name = "x_1", .cost = 1, .lower = 3, .upper = 3},
                        {.name = "x_1", .cost = -1, .lower = -6, .upper = -2},
                        {.name = "", .cost = -1, .lower = -2},
                        {.name = "Київ \\ *", .cost = 1},
                        {.name = std::string(300, 'z') + "1"}},
          .constraints = {{.name = "RHS", .terms = {{0, 2}}, .upper = 15},
                          {.name = "range_1", .terms = {{1, 1}}, .lower = -2.5, .upper = 9},
                          {.name = "_objective", .terms = {{2, -1}}, .lower = 0, .upper = 4},
                          {.name = "st", .terms = {{6, 1}, {3, -1}}, .lower = 2, .upper = 2},
                          {.name = "free", .terms = {{0, 1}}},
                          {.name = "empty_1", .upper = 1}}};
}

/// Ranges with a far side, and an integer between fractions: 5 + 2 + 3 - 1 = 9.
lp::LinearProgram far_and_fractional() {
  return {.maximize = true,
          .variables = {{.cost = 1},
                        {.cost = 1, .lower = 0.5, .upper = 2.5, .integer = true},
                        {.cost = -1, .lower = -inf},
                        {.cost = -1, .lower = 0.5, .upper = 2.5, .integer = true}},
          .constraints = {{.terms = {{0, 1}}, .lower = -1e20, .upper = 5},
                          {.terms = {{2, 1}}, .lower = -3, .upper = 1e20}}};
}

TEST_CASE("glpsol and cbc read the written files and find the same optimum") {
  SKIP_UNLESS(!output_of("command -v glpsol >/dev/null && command -v cbc").empty(),
              "glpsol or cbc is not installed");
  Problem limited = example_6_6();
  limited.max_depots = 2;
  const Scratch folder;
  for (const auto& [program, optimum] : {std::pair{awkward_program(), 29.5},
                                         {far_and_fractional(), 9},
                                         {to_linear_program(example_6_2()), 22100},
                                         {to_linear_program(limited), 4170}}) {
    ravine::io::write_file(folder / "p.mps", lp::to_mps(program));
    ravine::io::write_file(folder / "p.lp", lp::to_cplex_lp(program));
    const auto run = [&](const std::string& command, const std::string& marker) {
      const std::string output = output_of("cd '" + folder.path().string() + "' && rm -f out && " +
                                           command + " && cat out");
      UNSCOPED_INFO(output);
      return number_after(output, marker);
    };
    const double in_mps = program.maximize ? -optimum : optimum;
    CHECK(run("glpsol --freemps p.mps -o out", "_objective = ") == in_mps);
    CHECK(run("glpsol --lp p.lp -o out", "_objective = ") == optimum);
    CHECK(run("cbc p.mps solve solution out", "\nOptimal - objective value") == in_mps);
    CHECK(run("cbc p.lp solve solution out >/dev/null", "Optimal - objective value") == optimum);
  }
}

TEST_CASE("a malformed program is refused") {
  CHECK_REFUSED(lp::to_mps({}), "at least one variable");
  CHECK_REFUSED(lp::to_mps({.variables = {{.lower = 2, .upper = 1}}}),
                "variable 0 must have lower <= upper");
  lp::LinearProgram program{.variables = {{.name = "x"}}, .constraints = {{.terms = {{1, 1}}}}};
  CHECK_REFUSED(lp::to_cplex_lp(program), "existing variables");
  program.constraints[0].terms = {{0, 1}, {0, 2}};
  CHECK_REFUSED(lp::to_mps(program), "once each");
}

#if __has_include(<Cbc_C_Interface.h>)

TEST_CASE("Clp and Cbc solve a program, or say why not") {
  lp::LinearProgram program = awkward_program();
  CHECK(lp::solve(program).objective == near(29.5, 1e-9));
  CHECK(lp::solve(far_and_fractional()).objective == near(9, 1e-9));
  program.variables[0].integer = false;
  const lp::Solution relaxed = lp::solve(program);
  CHECK(relaxed.bound == near(30, 1e-9));
  CHECK(relaxed.duals[0] == near(0.5, 1e-9));
  program.variables.back().cost = 1;
  CHECK(lp::solve(program).status == Status::unbounded);
  program = awkward_program();
  program.constraints[0].lower = 14.5;
  CHECK(lp::solve(program).status == Status::infeasible);
}

/// Returns whether it was feasible.
bool agrees_with_coin(const Problem& p, bool whole) {
  lp::LinearProgram program = to_linear_program(p);
  program.add({.upper = 0});  // every route may be forbidden
  const lp::Solution expected = lp::solve(program);
  if (expected.converged()) {
    const Result result = check_optimum(p, expected.objective);
    if (whole) CHECK(result.inbound == result.inbound.array().round().matrix());
    return true;
  }
  const Result result = solve(p);
  REQUIRE(expected.status == Status::infeasible);
  CHECK(result.status == Status::infeasible);
  const double lack =
      p.supply(result.unmatched_suppliers).sum() - p.demand(result.unmatched_consumers).sum();
  if (!p.max_depots) CHECK(std::abs(lack) > p.depot_capacity(result.full_depots).sum());
  return false;
}

/// Returns how many were infeasible.
int compare_random(int count, bool sized, Nudge& nudge) {
  Random random(1);
  int infeasible = 0;
  for (int kind = 0; kind < count; ++kind) {
    Problem p = nudged(random_problem(random, kind), nudge);
    if (kind % 7 < 4) p.max_depots = random.integer(1, sized ? 5 : 3);
    if (sized) size_depots(p, random, kind);
    CAPTURE(kind, sized);
    infeasible += agrees_with_coin(p, kind % 2 == 0) ? 0 : 1;
  }
  return infeasible;
}

TEST_CASE("a few random transport problems agree with Clp and Cbc") {
  FOR_ANY_ROUNDING(on_request);
  CHECK(compare_random(50, GENERATE(false, true), nudge) < 25);
}

TEST_CASE("many random transport problems agree with Clp and Cbc", "[heavy]") {
  FOR_ANY_ROUNDING(on_request);
  const int infeasible = compare_random(420, GENERATE(false, true), nudge);
  CHECK(infeasible > 10);
  CHECK(infeasible < 200);
}

TEST_CASE("depots that are barely large enough agree with Cbc", "[heavy]") {
  FOR_ANY_ROUNDING(on_request);
  for (unsigned seed = 1; seed <= 8; ++seed) {
    Problem p = nudged(generated_transport(seed % 2 == 0 ? 1 : 4, 12, 20, true, seed), nudge);
    p.depot_capacity *= 0.77;
    p.opening_cost /= seed;
    if (seed % 3 == 0) p.max_depots = 7;
    CAPTURE(seed);
    CHECK(agrees_with_coin(p, false));
  }
}

#else
TEST_CASE("comparisons with Clp and Cbc") { SKIP_UNLESS(false, "ravine::coin was not found"); }
#endif

}  // namespace transport_tests
