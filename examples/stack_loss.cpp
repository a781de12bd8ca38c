// A least-absolute-deviations fit with a hand-written oracle. Unlike least squares, it is not
// pulled about by the outliers in these data.

#include <iomanip>
#include <iostream>
#include <ravine/ravine.hpp>

int main() {
  // K. A. Brownlee's 21 days of an ammonia plant: air flow, water temperature, acid concentration
  // and stack loss.
  const Eigen::MatrixXd data{{80, 27, 89, 42}, {80, 27, 88, 37}, {75, 25, 90, 37}, {62, 24, 87, 28},
                             {62, 22, 87, 18}, {62, 23, 87, 18}, {62, 24, 93, 19}, {62, 24, 93, 20},
                             {58, 23, 87, 15}, {58, 18, 80, 14}, {58, 18, 89, 14}, {58, 17, 88, 13},
                             {58, 18, 82, 11}, {58, 19, 93, 12}, {50, 18, 89, 8},  {50, 18, 86, 7},
                             {50, 19, 72, 8},  {50, 19, 79, 8},  {50, 20, 80, 9},  {56, 20, 82, 15},
                             {70, 20, 91, 15}};
  Eigen::MatrixXd x(data.rows(), 4);
  x << Eigen::VectorXd::Ones(data.rows()), data.leftCols(3);
  const Eigen::VectorXd y = data.col(3);

  // The sum of |r_i| has the subgradient -X' sign(r). Where r_i = 0, any value in [-1, 1] will do.
  const auto loss = [&](const Eigen::VectorXd& beta, Eigen::VectorXd& g) {
    const Eigen::VectorXd residual = y - x * beta;
    g = -x.transpose() * residual.cwiseSign();
    return residual.lpNorm<1>();
  };

  const auto fit =
      ravine::minimize(loss, Eigen::VectorXd::Zero(4), ravine::ProgressPrinter(std::cout, 50));
  std::cout << fit << "\ncoefficients: " << fit.x.transpose()
            << "\nsum of absolute residuals: " << std::setprecision(10) << fit.value << '\n';
}
