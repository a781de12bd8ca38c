#include <ravine/kernel/metric.hpp>
#include <ravine/kernel/triangular_metric.hpp>

#include "support/catch.hpp"
#include "support/five_pass.hpp"
#include "support/functions.hpp"
#include "support/rounding.hpp"

namespace triangular_tests {

using namespace support;
using ravine::detail::epsilon;
using ravine::detail::TriangularMetric;
using Wide = ravine::Matrix<long double>;
using WideVector = ravine::Vector<long double>;

template <class A, class B>
long double relative_error(const A& got, const B& expected) {
  return (got.template cast<long double>() - expected).norm() / expected.norm();
}

/// Gives a metric and the five-pass formulas, in long double, the same subgradients.
template <class Scalar>
class Pair {
 public:
  using Vector = ravine::Vector<Scalar>;

  /// The metric must hold `b`, and gets each subgradient times `scale`.
  Pair(TriangularMetric<Scalar>& metric, const ravine::Matrix<Scalar>& b, Scalar scale = 1)
      : metric_(&metric), b_(b.template cast<long double>()), scale_(scale), g_(draw()) {
    metric.anchor(Vector(scale * g_), scale * g_.norm());
  }

  void dilate(Scalar alpha) { dilate(alpha, draw()); }

  void dilate(Scalar alpha, const Vector& next) {
    metric_->observe(Vector(scale_ * next), scale_ * next.norm());
    metric_->dilate(alpha, 0, counters_);
    if (next != g_) FivePass(b_).dilate(wide(g_), wide(next), alpha, 0);
    g_ = next;
    b_ *= metric_->renormalize();
  }

  /// The two factors differ, so BB' is compared by a product.
  void check() {
    // The direction may lose a quarter of the digits before it is renewed.
    constexpr int lost = 1 << (std::numeric_limits<Scalar>::digits / 4);
    const long double tolerance = (2000 + lost) * epsilon<Scalar>;
    REQUIRE(metric_->usable());
    const WideVector d = FivePass(b_).direction(wide(g_));
    CHECK(relative_error(metric_->direction(), d) < tolerance);
    CHECK(std::abs(metric_->direction_norm() / d.norm() - 1) < tolerance);
    CHECK(std::abs(metric_->slope() / scale_ / d.dot(wide(g_)) - 1) < tolerance);
    const Wide l = metric_->copy().template cast<long double>();
    CHECK(l.isLowerTriangular(0));
    const WideVector v = wide(draw());
    const WideVector expected = b_ * (b_.transpose() * v);
    CHECK(relative_error(WideVector(l * (l.transpose() * v)), expected) < tolerance);
  }

  void follow(int iterations) {
    for (int k = 0; k < iterations; ++k) {
      check();
      dilate(Scalar{1.5});
    }
    const Eigen::Index n = b_.rows();
    CHECK(counters_.multiplications == (2 * n + 1) * n * iterations);
  }

  [[nodiscard]] const Vector& subgradient() const { return g_; }

 private:
  static WideVector wide(const Vector& v) { return v.template cast<long double>(); }
  Vector draw() { return random_.vector(b_.rows()).template cast<Scalar>(); }

  TriangularMetric<Scalar>* metric_;
  Wide b_;
  Scalar scale_;
  Random random_{5};
  Vector g_;
  ravine::DilationCounters counters_;
};

template <class Scalar = double>
ravine::Matrix<Scalar> near_identity(int n, Nudge& nudge) {
  const MatrixXd b = MatrixXd::Identity(n, n) + Random(1).matrix(n, n) / (4 * n);
  return nudge.data(b).cast<Scalar>();
}

TEMPLATE_TEST_CASE("the triangular factor follows the five-pass formulas", "", float, double,
                   long double) {
  FOR_ANY_ROUNDING(1);
  // The last ones are out of the first cache, and are crossed only once an iteration.
  for (const int n : {1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 33, 47, 128, 165}) {
    CAPTURE(n);
    const auto b = near_identity<TestType>(n, nudge);
    TriangularMetric<TestType> metric(n);
    metric.assign(b);
    Pair(metric, b).follow(12);
  }
}

TEMPLATE_TEST_CASE("the triangular factor is right at the width of AVX-512 on any machine", "",
                   float, double) {
  using Loops = ravine::detail::TriangleLoops<TestType>;
  for (const int n : {3, 18, 21, 61, 100, 165}) {
    TriangularMetric<TestType> metric(n,
                                      Loops::template make<ravine::detail::PortableTarget<64>>());
    Pair<TestType>(metric, ravine::Matrix<TestType>::Identity(n, n)).follow(12);
  }
}

/// Offers some threads while it lives, and runs their tasks one by one, the last first.
class PretendedThreads {
 public:
  explicit PretendedThreads(int count) {
    offered = count;
    most_tasks = 1;
  }
  PretendedThreads(const PretendedThreads&) = delete;
  PretendedThreads& operator=(const PretendedThreads&) = delete;
  ~PretendedThreads() { ravine::detail::thread_runtime = outer_; }

  static inline int most_tasks = 1;

 private:
  static void run(int tasks, int /*threads*/, ravine::detail::FunctionRef<void(int, int)> work) {
    most_tasks = std::max(most_tasks, tasks);
    for (int task = tasks - 1; task >= 0; --task) work(task, task);
  }

  static inline int offered = 1;
  ravine::detail::ThreadRuntime runtime_{[] { return offered; }, &run};
  const ravine::detail::ThreadRuntime* outer_ = ravine::detail::thread_runtime.exchange(&runtime_);
};

TEMPLATE_TEST_CASE("a large triangular factor follows the formulas on any number of threads",
                   "[heavy]", float, double) {
  FOR_ANY_ROUNDING(1);
  constexpr int n = 1031;  // out of the first cache, and several bands of columns
  for (const int threads : {1, 2, 5}) {
    CAPTURE(threads);
    const PretendedThreads pretended(threads);
    const ravine::Vector<TestType> diagonal =
        nudge(ravine::Vector<TestType>::LinSpaced(n, 1, 2).eval());
    TriangularMetric<TestType> metric(n);
    metric.reset(diagonal);
    Pair<TestType> pair(metric, diagonal.asDiagonal());
    for (int k = 0; k < 4; ++k) pair.dilate(2);
    pair.check();
    CHECK(PretendedThreads::most_tasks == threads);
  }
}

TEMPLATE_TEST_CASE("the triangular factor takes huge and tiny subgradients", "", float, double,
                   long double) {
  FOR_ANY_ROUNDING(1);
  using Limits = std::numeric_limits<TestType>;
  const auto b = near_identity<TestType>(19, nudge);
  for (const TestType scale : {Limits::max() / 1024, Limits::min() / epsilon<TestType>}) {
    TriangularMetric<TestType> metric(19);
    metric.assign(b);
    Pair(metric, b, scale).follow(12);
  }
}

TEST_CASE("the triangular factor takes subgradients that jump in size or repeat") {
  FOR_ANY_ROUNDING(1);
  for (const int n : {19, 115}) {
    const MatrixXd b = near_identity(n, nudge);
    TriangularMetric<double> metric(n);
    metric.assign(b);
    Pair pair(metric, b);
    Random random(2);
    for (const double size : {1e30, 1.0, 1e-30, 1e-30, 1e100, 1.0}) {
      CAPTURE(n, size);
      pair.dilate(2, size * random.vector(n));
      pair.check();
    }
    metric.anchor(pair.subgradient(), pair.subgradient().norm());  // so that the images are equal
    pair.dilate(2, pair.subgradient());
    pair.check();
  }
}

TEST_CASE("the direction keeps its digits across a valley that B has narrowed") {
  FOR_ANY_ROUNDING(1);
  for (const int n : {2, 20, 100}) {
    // Every dilation is along the first axis, so that entry of d shrinks while the others stay.
    VectorXd g = nudge.data(Random(4).vector(n));
    TriangularMetric<double> metric(n);
    ravine::DilationCounters counters;
    metric.anchor(g, g.norm());
    for (int k = 0; k < 17; ++k) {
      g[0] *= -1.01;
      metric.observe(g, g.norm());
      metric.dilate(2, 0, counters);
      const Wide b = metric.copy().cast<long double>();
      const WideVector d = b * (b.transpose() * g.cast<long double>()).normalized();
      CAPTURE(n, k);
      CHECK(std::abs(metric.direction()[0] / d[0] - 1) < 1e-9);
    }
  }
}

TEST_CASE("the triangular factor takes any square B") {
  FOR_ANY_ROUNDING(1);
  constexpr int n = 23;
  Random random(3);
  const MatrixXd full = nudge.data(random.matrix(n, n));
  MatrixXd gaps = full;
  gaps.row(0).setZero();
  gaps.row(9).setZero();
  gaps.col(4).setZero();
  const MatrixXd low_rank = full.leftCols(9) * random.matrix(9, n);
  const MatrixXd reversal = MatrixXd::Identity(n, n).rowwise().reverse();
  for (const MatrixXd& b :
       {full, gaps, low_rank, reversal, MatrixXd(1e60 * full), MatrixXd(1e-60 * full)}) {
    TriangularMetric<double> metric(n);
    metric.assign(b);
    Pair(metric, b).follow(8);
  }
  TriangularMetric<double> metric(n);
  metric.assign(MatrixXd::Zero(n, n));
  metric.anchor(VectorXd::Ones(n), std::sqrt(n));
  CHECK_FALSE(metric.usable());
}

TEMPLATE_TEST_CASE("the triangular factor is rescaled in a long run", "[heavy]", float, double) {
  FOR_ANY_ROUNDING(1);
  for (const int n : {2, 21}) {
    CAPTURE(n);
    const auto b = near_identity<TestType>(n, nudge);
    TriangularMetric<TestType> metric(n);
    metric.assign(b);
    Pair pair(metric, b);
    // Without rescaling, B would end near 2^-1500.
    for (int k = 1; k <= 1500 * n; ++k) {
      pair.dilate(2);
      if (k % 100 == 0) pair.check();
    }
    CHECK(metric.copy().cwiseAbs().maxCoeff() > epsilon<TestType>);
  }
}

TEMPLATE_TEST_CASE("a metric can be reset to a diagonal", "", TriangularMetric<double>,
                   ravine::detail::Metric<double>) {
  FOR_ANY_ROUNDING(1);
  constexpr int n = 123;
  Random random(4);
  TestType metric(n);
  ravine::DilationCounters counters;
  const VectorXd g = nudge(random.vector(n));
  const VectorXd next = random.vector(n);
  metric.anchor(g, g.norm());
  metric.observe(next, next.norm());
  metric.dilate(2, 0, counters);  // the update that this leaves owing must be forgotten
  const VectorXd diagonal = random.vector(n);
  metric.reset(diagonal);
  CHECK(metric.copy() == MatrixXd(diagonal.asDiagonal()));
  metric.anchor(g, g.norm());
  const VectorXd image = diagonal.cwiseProduct(g);
  CHECK(metric.direction().isApprox(diagonal.cwiseProduct(image.normalized()), 1e-13));
}

}  // namespace triangular_tests
