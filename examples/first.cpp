#include <iostream>
#include <ravine/ravine.hpp>

int main() {
  // A function with a kink: |x - 1| + 10 |y - x^2|. It returns f and writes a subgradient.
  const auto f = [](const Eigen::VectorXd& x, Eigen::VectorXd& g) {
    const double a = x[0] - 1;
    const double b = x[1] - x[0] * x[0];
    g[1] = std::copysign(10.0, b);
    g[0] = std::copysign(1.0, a) - 2 * x[0] * g[1];
    return std::abs(a) + 10 * std::abs(b);
  };
  const auto result = ravine::minimize(f, Eigen::Vector2d(-1.2, 1));
  std::cout << result << "\nx = " << result.x.transpose() << '\n';
}
