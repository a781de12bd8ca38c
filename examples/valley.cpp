// Draws the path of minimize() along a curved valley whose floor is a kink.
//
//   valley [plot.svg]

#include <iostream>
#include <ravine/io/svg.hpp>
#include <ravine/ravine.hpp>
#include <string>
#include <vector>

int main(int argc, char** argv) try {
  // |x - 1| + 10 |y - x^2|, with its subgradient written by hand.
  const auto f = [](const Eigen::VectorXd& p, Eigen::VectorXd& g) {
    const double across = std::copysign(10, p[1] - p[0] * p[0]);
    g << std::copysign(1, p[0] - 1) - 2 * p[0] * across, across;
    return std::abs(p[0] - 1) + across * (p[1] - p[0] * p[0]);
  };

  std::vector<double> xs{-1.2};
  std::vector<double> ys{1};
  const auto result =
      ravine::minimize(f, Eigen::Vector2d(xs[0], ys[0]), [&](const ravine::Progress<>& now) {
        xs.push_back(now.x[0]);
        ys.push_back(now.x[1]);
      });

  ravine::io::Plot plot{
      .title = "|x - 1| + 10 |y - x\xC2\xB2|", .show_axes = false, .width = 420, .height = 170};
  for (const double level : {1.0, 2.0, 3.0}) {
    const Eigen::ArrayXd x = Eigen::ArrayXd::LinSpaced(200, std::max(1 - level, -1.3), 1.3);
    for (const double side : {-0.1, 0.1}) {
      plot.line(x, x.square() + side * (level - (x - 1).abs()),
                {.label = level == 1 && side < 0 ? "level sets" : "",
                 .color = ravine::io::Style::grey,
                 .size = 0.8});
    }
  }
  plot.line(xs, ys, {.label = "best point so far", .color = 0}).scatter(xs, ys, {.color = 0});
  plot.annotate(xs[0], ys[0], "start", ravine::io::Plot::Side::left);
  plot.scatter({1}, {1}, {.label = "minimum", .color = 1, .size = 4});

  const std::string path = argc > 1 ? argv[1] : "valley.svg";
  ravine::io::write_svg(path, plot);
  std::cout << result << "\nThe plot is in " << path << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
