#if !defined(BENCH_WITHOUT_OPENBLAS)
#include <cblas.h>
#endif

#include <ravine/kernel/transformation.hpp>

#include "kernel/iteration.hpp"
#include "support/five_pass.hpp"

namespace bench::native {
namespace {

// The peers get the library's aligned storage and huge pages, so that only the method differs.
using Storage = ravine::detail::Transformation<double>;
using View = Storage::View;

#if !defined(BENCH_WITHOUT_OPENBLAS)
struct BlasProducts {
  static void product(CBLAS_TRANSPOSE form, const View& b, const Eigen::VectorXd& x,
                      Eigen::VectorXd& y) {
    const int n = static_cast<int>(b.rows());
    cblas_dgemv(CblasColMajor, form, n, n, 1, b.data(), static_cast<int>(b.outerStride()), x.data(),
                1, 0, y.data(), 1);
  }
  static void times(const View& b, const Eigen::VectorXd& x, Eigen::VectorXd& y) {
    product(CblasNoTrans, b, x, y);
  }
  static void transpose_times(const View& b, const Eigen::VectorXd& x, Eigen::VectorXd& y) {
    product(CblasTrans, b, x, y);
  }
  static void add_outer(View& b, const Eigen::VectorXd& left, const Eigen::VectorXd& right) {
    const int n = static_cast<int>(b.rows());
    cblas_dger(CblasColMajor, n, n, 1, left.data(), 1, right.data(), 1, b.data(),
               static_cast<int>(b.outerStride()));
  }
};
#endif

template <class Products>
double five_pass(int n, int iterations) {
  const auto f = spread_sabs(n);
  Storage storage(n);
  View b = storage.matrix();
  support::FivePass<View, Products> method(b);
  Eigen::VectorXd x = f.start();
  Eigen::VectorXd g1(n);
  Eigen::VectorXd g2(n);
  double step = std::sqrt(n);
  f(x, g1);
  const double total = seconds([&] {
    for (int k = 0; k < iterations; ++k) {
      const auto& d = method.direction(g1);
      for (int steps = 1;; ++steps) {
        x -= step * d;
        benchmark::DoNotOptimize(f(x, g2));
        if (steps % 3 == 0) step *= 1.1;
        if (d.dot(g2) <= 0) break;
      }
      method.dilate(g1, g2, 2, 0);
      g1.swap(g2);
    }
  });
  return total / iterations;
}

}  // namespace

double ravine(int n, int iterations) { return time_iteration(n, iterations, 0); }

double five_pass_eigen(int n, int iterations) {
  return five_pass<support::EigenProducts>(n, iterations);
}

#if !defined(BENCH_WITHOUT_OPENBLAS)
double five_pass_openblas(int n, int iterations) {
  openblas_set_num_threads(1);
  return five_pass<BlasProducts>(n, iterations);
}

const char* openblas_kernel() { return openblas_get_corename(); }
#endif

// One product B'g reads B once and does the least that a pass can do: the faster of the two peers.
double bare_pass(int n, int iterations) {
  Storage storage(n);
  const View b = storage.matrix();
  const Eigen::VectorXd g = Eigen::VectorXd::Ones(n);
  Eigen::VectorXd u(n);
  const auto time = [&](auto product) {
    const double total = seconds([&] {
      for (int k = 0; k < iterations; ++k) {
        product(b, g, u);
        benchmark::DoNotOptimize(u.data());
        benchmark::ClobberMemory();
      }
    });
    return total / iterations;
  };
  std::vector times{time(support::EigenProducts::transpose_times<View, Eigen::VectorXd>)};
#if !defined(BENCH_WITHOUT_OPENBLAS)
  times.push_back(time(BlasProducts::transpose_times));
#endif
  return *std::min_element(times.begin(), times.end());
}

}  // namespace bench::native
