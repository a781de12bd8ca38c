// lp::solve against GLPK's exact simplex method and against enumeration.

#include <glpk.h>

#include <csignal>
#include <future>
#include <ravine/lp/coin.hpp>

#include "support/catch.hpp"
#include "support/functions.hpp"

namespace lp_tests {

using namespace ravine::lp;
using ravine::Status;
using ravine::detail::item;
using support::close_to;
using support::near;
using support::Random;

struct Verdict {
  Status status;
  double objective = 0;
};

int glpk_kind(double lower, double upper) {
  if (std::isinf(lower)) return std::isinf(upper) ? GLP_FR : GLP_UP;
  if (std::isinf(upper)) return GLP_LO;
  return lower == upper ? GLP_FX : GLP_DB;
}

/// Of the relaxation, in rational arithmetic.
Verdict by_glpk(const LinearProgram& program) {
  const std::unique_ptr<glp_prob, void (*)(glp_prob*)> owner(glp_create_prob(), glp_delete_prob);
  glp_prob* p = owner.get();
  glp_term_out(GLP_OFF);
  glp_set_obj_dir(p, program.maximize ? GLP_MAX : GLP_MIN);
  for (const Variable& v : program.variables) {
    const int j = glp_add_cols(p, 1);
    glp_set_col_bnds(p, j, glpk_kind(v.lower, v.upper), v.lower, v.upper);
    glp_set_obj_coef(p, j, v.cost);
  }
  for (const Constraint& c : program.constraints) {
    std::vector<int> columns(1);
    std::vector<double> values(1);
    for (const auto& [j, coefficient] : c.terms) {
      columns.push_back(j + 1);
      values.push_back(coefficient);
    }
    const int i = glp_add_rows(p, 1);
    glp_set_row_bnds(p, i, glpk_kind(c.lower, c.upper), c.lower, c.upper);
    glp_set_mat_row(p, i, static_cast<int>(c.terms.size()), columns.data(), values.data());
  }
  glp_exact(p, nullptr);
  if (glp_get_status(p) == GLP_OPT) return {Status::converged, glp_get_obj_val(p)};
  return {glp_get_status(p) == GLP_UNBND ? Status::unbounded : Status::infeasible};
}

/// Tries each value of each integer variable, as far as the relaxation is feasible.
Verdict by_enumeration(LinearProgram program) {
  const Verdict relaxed = by_glpk(program);
  const auto open = std::find_if(program.variables.begin(), program.variables.end(),
                                 [](const Variable& v) { return v.integer && v.lower < v.upper; });
  if (relaxed.status == Status::infeasible || open == program.variables.end()) return relaxed;
  Verdict best{Status::infeasible};
  for (auto k = std::lround(open->lower), last = std::lround(open->upper); k <= last; ++k) {
    open->lower = open->upper = static_cast<double>(k);
    const Verdict part = by_enumeration(program);
    if (part.status == Status::unbounded) return part;
    if (part.status == Status::converged &&
        (best.status != part.status || (part.objective > best.objective) == program.maximize))
      best = part;
  }
  return best;
}

/// Small whole numbers, so that ties and degenerate vertices are common. Most are feasible.
LinearProgram random_program(Random& random, bool integers) {
  const auto whole = [&](int low, int high) {
    return static_cast<double>(random.integer(low, high));
  };
  LinearProgram program{.maximize = random.uniform() < 0.5};
  std::vector<double> inside;
  for (int j = random.integer(1, 8); j > 0; --j) {
    Variable v{.cost = whole(-5, 5), .lower = whole(-1, 0), .upper = whole(1, 2)};
    inside.push_back(whole(0, 1));
    v.integer = integers && random.uniform() < 0.6;
    if (!v.integer && random.uniform() < 0.3) v.lower = -infinity;
    if (!v.integer && random.uniform() < 0.6) v.upper = infinity;
    program.add(v);
  }
  for (int i = random.integer(1, 7); i > 0; --i) {
    Constraint& c = program.constraints.emplace_back();
    double sum = random.uniform() < 0.15 ? whole(-9, 9) / 2 : 0;
    for (int j = 0; j < std::ssize(inside); ++j) {
      if (random.uniform() < 0.5) continue;
      c.terms.push_back({j, whole(-6, 6)});
      sum += c.terms.back().coefficient * item(inside, j);
    }
    if (random.uniform() < 0.6) c.lower = sum - whole(0, 2);
    if (random.uniform() < 0.6) c.upper = sum + whole(0, 2);
  }
  return program;
}

/// Each continuous variable and each row gets a unit of its own, and all costs are multiplied.
LinearProgram in_other_units(LinearProgram program, Random& random, double factor) {
  const auto unit = [&] { return std::pow(10.0, random.integer(-7, 7)); };
  std::vector<double> units;
  for (Variable& v : program.variables) {
    units.push_back(v.integer ? 1 : unit());
    v = {"", v.cost * factor * units.back(), v.lower / units.back(), v.upper / units.back(),
         v.integer};
  }
  for (Constraint& c : program.constraints) {
    const double size = unit();
    for (auto& [j, coefficient] : c.terms) coefficient *= size * item(units, j);
    c.lower *= size;
    c.upper *= size;
  }
  return program;
}

void check_verdict(const LinearProgram& program, const Verdict& right, double factor = 1) {
  const Solution found = solve(program);
  CHECK(found.status == right.status);
  if (!found.converged()) return;
  const double margin = 1e-7 * (1 + std::abs(right.objective));
  CHECK(found.objective / factor == near(right.objective, margin));
  CHECK(found.bound / factor == near(right.objective, margin));
}

/// Free rows make a program too large for our own search, so that Cbc decides it.
LinearProgram padded(LinearProgram program) {
  Constraint row;
  while (row.terms.size() < 200) row.terms.push_back({program.add({.upper = 0}), 1});
  program.constraints.resize(program.constraints.size() + 160, row);
  return program;
}

void compare_random(int first, int count, bool integers) {
  std::map<Status, int> kinds;
  for (int seed = first; seed < first + count; ++seed) {
    CAPTURE(seed);
    Random random(static_cast<std::uint64_t>(seed));
    const LinearProgram program = random_program(random, integers);
    const Verdict right = by_enumeration(program);
    ++kinds[right.status];
    check_verdict(program, right);
    if (integers && seed % 10 == 0) check_verdict(padded(program), right);
    const double factor = std::pow(10.0, random.integer(-9, 9));
    CAPTURE(factor);
    check_verdict(in_other_units(program, random, factor), right, factor);
  }
  CHECK(kinds.size() == 3);
}

TEST_CASE("a few random programs agree with GLPK, in any units") {
  compare_random(0, 100, false);
  compare_random(0, 40, true);
}

TEST_CASE("many random linear programs agree with GLPK, in any units", "[heavy]") {
  compare_random(100, 3000, false);
}

TEST_CASE("many random integer programs agree with enumeration, in any units", "[heavy]") {
  compare_random(100, 500, true);
}

TEST_CASE("an unbounded program is not called infeasible") {
  check_verdict({.variables = {{.cost = -2}, {.cost = 1}, {.cost = -3}},
                 .constraints = {{.terms = {{2, 1}, {1, -1}}, .lower = -1},
                                 {.terms = {{1, 1}}, .lower = 0.5, .upper = 1}}},
                {Status::unbounded});
}

TEST_CASE("a switch with a huge coefficient is paid for in full") {
  const double big = GENERATE(1e5, 1e7, 1e9, 1e12);
  CAPTURE(big);
  check_verdict({.variables = {{.lower = 1}, {.cost = 1, .upper = 1, .integer = true}},
                 .constraints = {{.terms = {{0, 1}, {1, -big}}, .upper = 0}}},
                {Status::converged, 1});
  for (unsigned seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    LinearProgram plants{.constraints = std::vector<Constraint>(3, {.lower = 2})};
    for (int k = 0; k < 5; ++k) {
      const int x = plants.add({.cost = 1.0 * random.integer(1, 9)});
      const int on = plants.add({.cost = 1.0 * random.integer(1, 30), .upper = 1, .integer = true});
      for (int i = 0; i < 3; ++i)
        item(plants.constraints, i).terms.push_back({x, 1.0 * random.integer(0, 2)});
      plants.constraints.push_back({.terms = {{x, 1}, {on, -big}}, .upper = 0});
    }
    check_verdict(plants, by_enumeration(plants));
  }
}

TEST_CASE("limits with no integer between them are infeasible") {
  CHECK(solve({.variables = {{.lower = 0.2, .upper = 0.8, .integer = true}}}).status ==
        Status::infeasible);
}

/// A covering program that takes Cbc some hundred nodes.
LinearProgram covering(unsigned seed) {
  Random random(seed);
  LinearProgram program{.constraints = std::vector<Constraint>(12, {.lower = 150})};
  for (int j = 0; j < 30; ++j) {
    program.add({.cost = 1.0 * random.integer(30, 60), .upper = 1, .integer = true});
    for (Constraint& c : program.constraints) c.terms.push_back({j, 1.0 * random.integer(0, 30)});
  }
  return program;
}

TEST_CASE("whenever the time runs out, the bound and the point are true", "[heavy]") {
  LinearProgram program = covering(0);
  const bool integer = GENERATE(true, false);
  for (Variable& v : program.variables) v.integer = integer;
  const Solution best = solve(program);
  REQUIRE(best.converged());
  for (int step = 0; step < 45; ++step) {
    const Solution cut = solve(program, 1e-5 * std::pow(1.25, step));
    CHECK((cut.status == Status::time_limit || cut.converged()));
    CHECK(cut.bound <= best.objective + 1e-6);
    if (cut.x.size() > 0) CHECK(cut.objective >= best.objective - 1e-6);
    if (cut.converged()) CHECK(cut.objective == close_to(best.objective, 1e-8));
  }
}

extern "C" void own_handler(int /*signal*/) {}

TEST_CASE("solves on two threads agree, and never touch the program's SIGINT handler", "[heavy]") {
  struct sigaction own {};
  struct sigaction before {};
  own.sa_handler = own_handler;
  sigaction(SIGINT, &own, &before);
  const auto work = [] { return solve(covering(1)).objective; };
  auto first = std::async(std::launch::async, work);
  auto second = std::async(std::launch::async, work);
  bool kept = true;
  for (auto* run : {&first, &second}) {
    while (run->wait_for(std::chrono::microseconds(20)) != std::future_status::ready) {
      sigaction(SIGINT, nullptr, &own);
      kept = kept && own.sa_handler == own_handler;
    }
  }
  sigaction(SIGINT, &before, &own);
  CHECK(kept);
  CHECK((own.sa_flags & SA_RESTART) == 0);  // which putting it back with signal() would set
  CHECK(first.get() == second.get());
}

}  // namespace lp_tests
