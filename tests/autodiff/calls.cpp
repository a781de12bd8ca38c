#include <any>
#include <array>
#include <ravine/solvers/minimize.hpp>
#include <stdexcept>
#include <thread>

#include "autodiff/checks.hpp"
#include "support/heap.hpp"

namespace autodiff_calls {

using namespace autodiff_checks;
using ravine::differentiate;

const VectorXd at{{1, 2, 3}};

TEST_CASE("a differentiated function serves as an objective and as a constraint") {
  const auto f = differentiate([](const auto& x) { return abs(x[0] - 1) + x.squaredNorm(); });
  static_assert(ravine::Oracle<decltype(f), float, 3>);
  CHECK(ravine::minimize(f, at).value == support::near(0.75, 1e-6));
  ravine::Constraints<> region;
  region.inequalities.emplace_back(differentiate(OF_X(2 - x[1])));
  CHECK(ravine::minimize(f, at, region).value == support::near(4.75, 1e-5));
}

TEST_CASE("a function may return a constant or an input, and may keep state") {
  CHECK(gradient(differentiate([](const auto&) { return 2.5; }), at).isZero(0));
  CHECK(gradient(differentiate(OF_X(x[1])), at) == Eigen::Vector3d(0, 1, 0));
  const auto counting = differentiate([calls = 0](auto x) mutable { return x[0] *= ++calls; });
  Eigen::Vector2d g;
  counting(Eigen::Vector2d::Ones(), g);
  CHECK(counting(Eigen::Vector2d::Ones(), g) == 2);
  CHECK(g == Eigen::Vector2d(2, 0));
}

TEST_CASE("a function may run a solve of its own") {
  // The least of (y - x0)^2 + y^2 is x0^2 / 2. By Danskin's theorem the minimiser is a constant.
  const auto outer = [](const auto& x) {
    const auto before = x[1] * x[2];
    const auto inner = [&](const auto& y) { return pow(y[0] - x[0], 2) + y.squaredNorm(); };
    return before + inner(ravine::minimize(differentiate(inner), at).x);
  };
  CHECK(gradient(differentiate(outer), at).isApprox(Eigen::Vector3d(1, 3, 2), 1e-3));
}

TEST_CASE("an exception leaves the tape usable") {
  const auto failing = differentiate([](const auto& x) {
    if (x.norm() > 0) throw std::runtime_error("outside the domain");
    return x.sum();
  });
  const auto catching = [&](const auto& x) {
    const auto before = x[0] * x[1];
    CHECK_THROWS_AS(gradient(failing, at), std::runtime_error);
    return before * x[2];
  };
  CHECK_THROWS_AS(gradient(failing, at), std::runtime_error);
  CHECK(gradient(differentiate(catching), at) == Eigen::Vector3d(6, 3, 2));
}

TEST_CASE("no call leaves anything behind for the next") {
  const auto check_next = [] {
    CHECK(gradient(differentiate(OF_X(x.sum() + x[0] * x[1] * x[2])), at) ==
          Eigen::Vector3d(7, 4, 3));
  };
  const MatrixXd a = MatrixXd::Ones(20, 3);
  VectorXd values(20);
  MatrixXd jacobian;
  differentiate(OF_X((a * x * x.squaredNorm()).eval()))(at, values, jacobian);
  check_next();
  gradient(differentiate(OF_X((a * x).sum() + sqrt(x[0] - 1) * NAN + max(x[1], 5))), at);
  check_next();
  // It is a mistake to keep a number from an earlier call, but one that must stay within its call.
  std::any kept;
  gradient(differentiate(OF_X(kept = x.sum(), x[0])), VectorXd::Ones(5000));
  gradient(differentiate(OF_X(x[0] * std::any_cast<ScalarOf<decltype(x)>>(kept))), at);
  check_next();
}

TEST_CASE("threads may share a differentiated function") {
  const Oracle f = differentiate(OF_X(x.squaredNorm() + x[0] * x[1]));
  std::array<int, 4> wrong{};
  std::vector<std::thread> threads;
  threads.reserve(wrong.size());
  for (int& count : wrong) {
    threads.emplace_back([&f, &count] {
      for (int n = 2; n < 300; ++n) {
        if (gradient(f, VectorXd::Constant(n, n)).sum() != 2 * n * (n + 1)) ++count;
      }
    });
  }
  for (auto& thread : threads) thread.join();
  CHECK(wrong == std::array<int, 4>{});
}

TEST_CASE("a function's numbers are refused on another thread") {
  const auto f = [](const auto& x) {
    std::thread([&] { CHECK_THROWS_AS(x[0] * x[1], std::logic_error); }).join();
    return x[0];
  };
  CHECK(gradient(differentiate(f), at)[0] == 1);
}

TEST_CASE("warm calls do not allocate, even when sizes alternate") {
  SKIP_UNLESS(support::heap_is_watched(), "the heap cannot be watched");
  const auto f = differentiate(OF_X(x.norm() + x.cwiseAbs().maxCoeff()));
  const auto rows = differentiate(OF_X(x.cwiseAbs2()));
  const VectorXd large = VectorXd::Ones(500);
  VectorXd g(3);
  VectorXd large_g(500);
  MatrixXd jacobian(3, 3);
  const auto call_all = [&] {
    f(at, g);
    f(large, large_g);
    rows(at, g, jacobian);
  };
  call_all();
  const auto before = support::heap_use().calls;
  call_all();
  const auto after = support::heap_use().calls;
  CHECK(after == before);
}

}  // namespace autodiff_calls
