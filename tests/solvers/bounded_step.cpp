// L-BFGS-B's step against the same steps worked out with a dense Hessian.

#include <deque>
#include <ravine/solvers/lbfgsb.hpp>

#include "support/catch.hpp"
#include "support/functions.hpp"

namespace bounded_step {

using namespace support;
using ravine::Box;
using Point = ravine::detail::Point<double, Eigen::Dynamic>;
using Pairs = std::deque<std::pair<VectorXd, VectorXd>>;

MatrixXd bfgs_hessian(const Pairs& pairs, Eigen::Index n) {
  MatrixXd b = MatrixXd::Identity(n, n);
  if (!pairs.empty())
    b *= pairs.back().second.squaredNorm() / pairs.back().second.dot(pairs.back().first);
  for (const auto& [s, y] : pairs) {
    const VectorXd bs = b * s;
    for (Eigen::Index j = 0; j < n; ++j)
      b.col(j) += y * (y[j] / y.dot(s)) - bs * (bs[j] / s.dot(bs));
  }
  return b;
}

VectorXd dense_target(const Point& p, const MatrixXd& b, const Box<>& box) {
  const auto inside = [&](const VectorXd& x) -> VectorXd {
    return x.cwiseMax(box.lower).cwiseMin(box.upper);
  };
  const VectorXd times =
      (p.x - (p.gradient.array() > 0).select(box.lower, box.upper)).cwiseQuotient(p.gradient);
  double t = 0;
  while (true) {  // piece by piece to the Cauchy point
    const VectorXd d = (times.array() > t).select(-p.gradient, 0);
    const double next = (times.array() > t).select(times, 1e300).minCoeff();
    const double minimum =
        t - d.dot(p.gradient + b * (inside(p.x - t * p.gradient) - p.x)) / d.dot(b * d);
    if (!(minimum > t)) break;
    t = std::min(minimum, next);
    if (minimum < next) break;
  }
  VectorXd x = inside(p.x - t * p.gradient);
  for (int sweep = 0; sweep < 500; ++sweep) {  // Gauss-Seidel over the free variables
    for (Eigen::Index i = 0; i < x.size(); ++i) {
      if (times[i] > t) x[i] -= (p.gradient[i] + b.col(i).dot(x - p.x)) / b(i, i);
    }
  }
  return inside(x);
}

TEST_CASE("the compact L-BFGS-B step equals the dense one") {
  constexpr int n = 12;
  constexpr std::size_t memory = 4;
  Random random(GENERATE(1U, 2U, 3U, 4U));
  const MatrixXd root = MatrixXd::Identity(n, n) + random.matrix(n, n) / 8;
  const Box<> box{-VectorXd::Ones(n), VectorXd::Ones(n)};
  ravine::detail::PairMemory<double> stored(n, memory, 3);
  ravine::detail::LimitedModel<double, Eigen::Dynamic, true> model(stored, &box);
  Pairs pairs;
  Point point(VectorXd::Zero(n));
  point.gradient = 3 * random.vector(n);
  for (int k = 0; k < 15; ++k) {
    const auto ray = model.ray(point);
    const VectorXd expected = dense_target(point, bfgs_hessian(pairs, n), box);
    REQUIRE((point.x - ray.direction - expected).norm() < 1e-8);

    Point next = point;
    ray.place(point.x, k % 2 == 0 ? 1 : 0.6, next.x);
    const VectorXd s = next.x - point.x;
    next.gradient += root.transpose() * (root * s);
    model.update(point, next, ray, {ravine::detail::Ending::accepted, 1, 0});
    pairs.emplace_back(s, next.gradient - point.gradient);
    if (pairs.size() > memory) pairs.pop_front();
    point = next;
    point.gradient += random.vector(n);  // so that bounds keep coming and going
  }
}

}  // namespace bounded_step
