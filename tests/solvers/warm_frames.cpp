// A State carries the conditioning of one problem over to the next.

#include <Eigen/Eigenvalues>
#include <ravine/ravine.hpp>

#include "support/catch.hpp"
#include "support/restarts.hpp"
#include "support/rounding.hpp"

namespace warm_frame_tests {

using namespace support;
using Solver = ravine::RAlgorithm<>;
using Frame = ravine::detail::Frame<double>;

Frame frame_of(const MatrixXd& b, const VectorXd& units, double seconds = HUGE_VAL, int held = 0) {
  Frame frame;
  frame.learn(
      b, units.data(), [=](Eigen::Index i) { return i < held; }, ravine::detail::Deadline(seconds));
  return frame;
}

/// S, as both kinds of metric take it.
MatrixXd matrix_of(const Frame& frame, Eigen::Index n) {
  ravine::detail::Metric<double> square(n);
  ravine::detail::TriangularMetric<double> triangular(n);
  REQUIRE(!frame.is_empty());
  impose(&frame, square);
  impose(&frame, triangular);
  CHECK(square.copy() == triangular.copy());
  return square.copy();
}

/// Those between the longest axis and the shortest.
double digits_of(const MatrixXd& s) {
  const Eigen::SelfAdjointEigenSolver<MatrixXd> squares(s * s.transpose());
  return std::log10(squares.eigenvalues().maxCoeff() / squares.eigenvalues().minCoeff()) / 2;
}

TEST_CASE("a frame keeps the units and a part of the conditioning, but no collapse") {
  constexpr int n = 37;
  Random random(1);
  const VectorXd ones = VectorXd::Ones(n);
  const MatrixXd b = collinear(n, 3, random).transpose();
  const Frame frame = frame_of(b, ones);
  const MatrixXd s = matrix_of(frame, n);
  CHECK(digits_of(s) == near(0.6 * 3, 1e-6));
  CHECK(frame_of(b, ones, 0).is_empty());

  const VectorXd v = random.vector(n);
  VectorXd product(n);
  frame.to_step(v.data(), product.data());
  CHECK(product.isApprox(s * v));
  frame.to_slopes(v.data(), 2, product.data());
  CHECK(product.isApprox(2 * s.transpose() * v));

  const VectorXd units = (10 * random.vector(n)).array().exp();
  const MatrixXd scaled = matrix_of(frame_of(units.asDiagonal() * b, units), n);
  CHECK(digits_of(units.cwiseInverse().asDiagonal() * scaled) == near(0.6 * 3, 1e-6));

  MatrixXd collapsed = random_rotation(n, random);
  collapsed.leftCols(20) *= 1e-6;
  CHECK(digits_of(matrix_of(frame_of(collapsed * random_rotation(n, random), ones), n)) < 0.6);
  collapsed.col(3).setZero();
  CHECK(frame_of(collapsed * random_rotation(n, random), ones).is_empty());
}

TEST_CASE("a variable on a bound keeps its own axis in a frame") {
  constexpr int n = 12;
  Random random(1);
  const VectorXd units = random.vector(n).array().exp();
  const MatrixXd b = units.asDiagonal() * collinear(n, 3, random).transpose();
  const Frame frame = frame_of(b, units, HUGE_VAL, 4);
  const MatrixXd s = matrix_of(frame, n);
  CHECK(
      (s * s.transpose()).topRows(4).isApprox(MatrixXd(units.cwiseAbs2().asDiagonal()).topRows(4)));
  for (int i = 0; i < n; ++i) CHECK(frame.unit(i) == near(s.row(i).norm(), 1e-12 * frame.unit(i)));
  CHECK(frame.has_own_axis(3));
  CHECK(!frame.has_own_axis(n - 1));
  CHECK(frame_of(b, units, HUGE_VAL, n).is_empty());
}

/// Least absolute deviations on collinear covariates, whose observations drift. They come in pairs
/// that lie equally far above and below a plane, and n pairs lie on it. So it is the only best fit.
struct Series {
  Series(int n, std::uint64_t seed) : random(seed), a(random.matrix(Eigen::Index{3} * n, n)) {
    a *= collinear(n, 2.5, random);
    minimiser = random.vector(n);
    widths = random.vector(a.rows()).cwiseAbs() / 10;
    widths.head(n).setZero();
  }

  void drift() { minimiser += random.vector(a.cols()) / 100; }
  [[nodiscard]] double optimum() const { return 2 * widths.sum(); }

  double operator()(const VectorXd& x, VectorXd& g) const {
    const VectorXd above = a * (x - minimiser) + widths;
    const VectorXd below = above - 2 * widths;
    g = a.transpose() * (above.cwiseSign() + below.cwiseSign());
    return above.lpNorm<1>() + below.lpNorm<1>();
  }

  void check_solved(const ravine::Result<>& result) const {
    CAPTURE(result.message());
    CHECK(result.converged());
    CHECK(result.value == near(optimum(), 1e-6 * optimum()));
  }

  Random random;
  MatrixXd a;
  VectorXd minimiser;
  VectorXd widths;
};

Solver::State solved(const Series& f, Nudge& nudge, const Solver& solver = {}) {
  Solver::State state(nudge(VectorXd(VectorXd::Zero(f.a.cols()))));
  f.check_solved(solver.minimize(f, state));
  return state;
}

TEST_CASE("a State pays on badly conditioned kinks, where the old x alone does not", "[heavy]") {
  FOR_ANY_ROUNDING(on_request);
  Random random(2);
  for (const bool is_dual : {false, true}) {
    Sample from_x;
    Sample from_state;
    for (int round = 0; round < 5; ++round) {
      const Restart made(
          is_dual ? changed_partitioning(120, false, random) : collinear_quantile_path(120, random),
          nudge(VectorXd(VectorXd::Zero(120))));
      const double optimum = made.cold.result.value;
      CHECK(made.from_state.result.converged());
      CHECK(made.from_state.result.value == near(optimum, 1e-7 * std::abs(optimum)));
      from_x.add(made.share(made.from_x));
      from_state.add(made.share(made.from_state));
    }
    CAPTURE(is_dual);
    CHECK(from_state.median() < (is_dual ? 0.4 : 0.8));
    CHECK(from_state.median() < 0.75 * from_x.median());
  }
}

TEST_CASE("a State pays in a box too", "[heavy]") {
  FOR_ANY_ROUNDING(on_request);
  Random random(3);
  Sample from_x;
  Sample from_state;
  for (int round = 0; round < 5; ++round) {
    const Restart made(changed_spectrum(100, random), nudge(VectorXd(VectorXd::Zero(100))));
    const double optimum = made.cold.result.value;
    CHECK(made.from_state.result.converged());
    CHECK(made.from_state.result.value == near(optimum, 1e-7 * optimum));
    from_x.add(made.share(made.from_x));
    from_state.add(made.share(made.from_state));
  }
  CHECK(from_state.median() < 0.85 * from_x.median());
}

TEST_CASE("a frame lasts while branching fixes and bounds variables") {
  FOR_ANY_ROUNDING(1);
  constexpr int n = 24;
  const Series f(n, 8);
  auto state = solved(f, nudge);
  ravine::Box<> box{VectorXd::Constant(n, -100), VectorXd::Constant(n, 100)};
  for (int i = 0; i < 6; ++i) {
    box.upper[i] = f.minimiser[i] - 0.1;
    if (i % 2 == 0) box.lower[i] = box.upper[i];
    const auto warm = Solver{}.minimize(f, state, box);
    const auto cold = ravine::Bundle<>{}.minimize(f, VectorXd(VectorXd::Zero(n)), box);
    CAPTURE(i, warm.message(), cold.message());
    CHECK(warm.converged());
    CHECK(warm.value == near(cold.value, 1e-6 * cold.value));
    CHECK((warm.x.array() <= box.upper.array()).all());
  }
}

TEST_CASE("a frame lasts through a series of problems, with sparsity too") {
  FOR_ANY_ROUNDING(1);
  for (const double sparsity : {0.0, 0.01}) {
    CAPTURE(sparsity);
    const Solver solver({.sparsity = sparsity});
    Series f(24, 3);
    auto state = solved(f, nudge, solver);
    for (int round = 0; round < 5; ++round) {
      f.drift();
      f.check_solved(solver.minimize(f, state));
      CHECK(digits_of(matrix_of(ravine::detail::parts(state).frame, 24)) > 1);
    }
  }
}

TEST_CASE("a run in a frame can stop at any call, with a valid certificate, and go on") {
  FOR_ANY_ROUNDING(1);
  Series f(24, 4);
  auto old = solved(f, nudge);
  f.drift();
  f.check_solved(Solver{}.minimize(f, old));  // which makes the frame
  f.drift();
  for (const std::int64_t budget : {1, 2, 5, 20, 60}) {
    CAPTURE(budget);
    auto state = old;
    const auto cut = Solver({.stop = {.max_evaluations = budget}}).minimize(f, state);
    CHECK(cut.evaluations <= budget);
    CHECK(cut.value == near(value_at(f, cut.x), 1e-12 * cut.value));
    const auto [slack, slope] = cut.certificate;
    CHECK(cut.value - f.optimum() <= slack + slope * (cut.x - f.minimiser).norm());
    f.check_solved(Solver{}.minimize(f, state));
  }
}

TEST_CASE("a frame from an unrelated problem, or a box that comes later, costs only calls") {
  FOR_ANY_ROUNDING(1);
  auto state = solved(Series(44, 5), nudge);
  const Series other(44, 6);
  other.check_solved(Solver{}.minimize(other, state));
  const Series boxed(44, 7);
  const ravine::Box<> box{VectorXd::Constant(44, -100), VectorXd::Constant(44, 100)};
  boxed.check_solved(Solver{}.minimize(boxed, state, box));
}

}  // namespace warm_frame_tests
