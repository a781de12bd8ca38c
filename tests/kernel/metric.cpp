#include <ravine/kernel/metric.hpp>

#include "support/catch.hpp"
#include "support/five_pass.hpp"
#include "support/functions.hpp"
#include "support/rounding.hpp"

namespace {

using ravine::detail::Isa;
using support::runnable_isas;

template <class A, class B>
double relative_error(const A& got, const B& expected) {
  return static_cast<double>((got - expected).norm() / expected.norm());
}

/// Feeds the same random subgradients to the kernel and to the five-pass formulas.
template <class Scalar>
void follow_five_passes(Isa isa, int n, Scalar sparsity) {
  using Vector = ravine::Vector<Scalar>;
  const double tolerance = 2000 * static_cast<double>(ravine::detail::epsilon<Scalar>);
  support::Random random(static_cast<std::uint64_t>(n));
  const Eigen::MatrixXd start = Eigen::MatrixXd::Identity(n, n) + random.matrix(n, n) / (4 * n);
  ravine::Matrix<Scalar> b = start.cast<Scalar>();
  support::FivePass reference(b);
  ravine::detail::Metric<Scalar> metric(n, isa);
  metric.assign(b);
  ravine::DilationCounters counters;
  Eigen::Index zeroed = 0;
  Vector g = random.vector(n).cast<Scalar>();
  metric.anchor(g, g.norm());
  constexpr Eigen::Index iterations = 15;  // two full rounds of held updates and a part of one
  for (int k = 0; k < iterations; ++k) {
    REQUIRE(relative_error(metric.direction(), reference.direction(g)) < tolerance);
    const Vector next = random.vector(n).cast<Scalar>();
    metric.observe(next, next.norm());
    metric.dilate(Scalar{1.5}, sparsity, counters);
    zeroed += reference.dilate(g, next, Scalar{1.5}, sparsity);
    g = next;
  }
  CHECK(relative_error(metric.copy(), b) < tolerance);
  CHECK(counters.zeroed_components == zeroed);
  CHECK(counters.multiplications == (2 * n + 1) * (iterations * n - zeroed));
}

}  // namespace

TEMPLATE_TEST_CASE("every kernel path follows the five-pass formulas", "", float, double,
                   long double) {
  for (const Isa isa : runnable_isas()) {
    for (const int n : {1, 2, 5, 6, 7, 17, 47, 48, 53, 128}) {
      for (const double sparsity : {0.0, 0.05, 0.5}) {
        CAPTURE(to_string(isa), n, sparsity);
        follow_five_passes(isa, n, static_cast<TestType>(sparsity));
      }
    }
  }
}

TEST_CASE("the path for a matrix out of cache follows the five-pass formulas") {
  for (const Isa isa : runnable_isas()) {
    for (const double sparsity : {0.0, 0.5}) follow_five_passes(isa, 523, sparsity);
  }
}

TEST_CASE("the sweep is right at the width of AVX-512 on any machine") {
  const auto wide = ravine::detail::BlockLoops<double>::make<ravine::detail::PortableTarget<64>>();
  support::Random random(1);
  for (const int n : {3, 21, 61, 523}) {
    ravine::detail::Transformation<double> stored(n, Isa::avx512, wide);
    Eigen::MatrixXd b = Eigen::MatrixXd::Identity(n, n);
    for (int k = 0; k < 14; ++k) {
      const Eigen::VectorXd g = stored.input() = random.vector(n);
      stored.sweep();
      const Eigen::VectorXd u = b.transpose() * g;
      REQUIRE(relative_error(stored.image(), u) < 1e-12);
      REQUIRE(relative_error(stored.product(), b * u) < 1e-12);
      stored.left() = random.vector(n);
      stored.right() = random.vector(n) / n;
      b += stored.left() * stored.right().transpose();
      stored.hold(2);
    }
  }
}

TEST_CASE("the direction does not drift from B in a long run", "[heavy]") {
  FOR_ANY_ROUNDING(support::on_request);
  const int n = GENERATE(2, 60);
  const double sparsity = GENERATE(0.0, 0.01);
  support::Random random(7);
  ravine::detail::Metric<double> metric(n);
  ravine::DilationCounters counters;
  Eigen::VectorXd g = nudge(random.vector(n));
  metric.anchor(g, g.norm());
  for (int k = 0; k < 20000; ++k) {
    g = random.vector(n);
    if (g.dot(metric.direction()) > 0) g = -g;  // as after a line search
    metric.observe(g, g.norm());
    metric.dilate(2, sparsity, counters);
    metric.renormalize();
  }
  // Without rescaling, B would by now be near 2^(-20000 / n).
  Eigen::MatrixXd b = metric.copy();
  CHECK(b.cwiseAbs().maxCoeff() > 1e-4);
  CHECK(relative_error(metric.direction(), support::FivePass(b).direction(g)) < 1e-10);
}
