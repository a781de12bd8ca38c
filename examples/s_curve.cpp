// Fits an S-shaped curve, prints it, and writes its points and a picture. It asks for the data that
// the command line does not give.

#include <iomanip>
#include <iostream>
#include <numbers>
#include <ravine/io/svg.hpp>
#include <ravine/models/s_curve.hpp>
#include <sstream>

#include "arguments.hpp"

namespace s_curve_example {

using namespace ravine::s_curve;
constexpr double degree = std::numbers::pi / 180;

constexpr const char* usage =
    "usage: s_curve [--start x,y,degrees] [--end x,y,degrees] [--inner x,degrees] [--ratio q]\n"
    "               [--method lbfgsb|bfgs|r-algorithm] [--out name]";

Problem read_problem(const Arguments& arguments) {
  const auto start =
      Arguments::numbers(arguments.ask("start", "Start: x, y, angle in degrees", "0, 2.46, 0"), 3);
  const auto end =
      Arguments::numbers(arguments.ask("end", "End: x, y, angle in degrees", "1, 2.75, 0"), 3);
  const auto inner =
      Arguments::numbers(arguments.ask("inner", "Inner point: x, angle in degrees", "0.7, 12"), 2);
  return {.start = {start[0], start[1], start[2] * degree},
          .end = {end[0], end[1], end[2] * degree},
          .inner_x = inner[0],
          .inner_angle = inner[1] * degree,
          .max_length_ratio = Arguments::numbers(arguments.text("ratio", "2"), 1)[0]};
}

Method read_method(const Arguments& arguments) {
  const std::string name = arguments.ask("method", "Method: lbfgsb, bfgs or r-algorithm", "lbfgsb");
  return Arguments::meaning<Method>(
      name,
      {{"lbfgsb", Method::lbfgsb}, {"bfgs", Method::bfgs}, {"r-algorithm", Method::r_algorithm}});
}

void write(const Curve& curve, const std::string& name) {
  Eigen::MatrixXd table(201, 6);
  for (int k = 0; k <= 200; ++k) {
    const double s = curve.length * k / 200;
    table.row(k) << s, curve.point(s).transpose(), curve.angle(s) / degree, curve.curvature(s),
        curve.curvature_slope(s);
  }
  std::ostringstream csv;
  csv << "s,x,y,angle_degrees,curvature,curvature_slope\n"
      << table.format(Eigen::IOFormat(12, Eigen::DontAlignCols, ",")) << '\n';
  ravine::io::write_file(name + ".csv", csv.str());

  std::vector<ravine::io::Plot> panels{
      {.title = "Curve", .x_label = "x", .y_label = "y", .equal_scales = true},
      {.title = "Angle", .x_label = "arc length", .y_label = "degrees"},
      {.title = "Curvature", .x_label = "arc length"},
      {.title = "Slope of the curvature", .x_label = "arc length"}};
  const Eigen::Vector2d inner = curve.point(curve.inner_length);
  panels[0].line(table.col(1), table.col(2)).scatter({inner.x()}, {inner.y()}, {.size = 4});
  panels[0].annotate(inner.x(), inner.y(), "inner point");
  for (int k = 1; k <= 3; ++k)
    panels[static_cast<std::size_t>(k)].line(table.col(0), table.col(k + 2));
  ravine::io::write_svg(name + ".svg", panels);
  std::cout << "The points are in " << name << ".csv and the picture in " << name << ".svg\n";
}

}  // namespace s_curve_example

int main(int argc, char** argv) try {
  using namespace s_curve_example;
  const Arguments arguments(argc, argv, usage);
  const Problem problem = read_problem(arguments);
  const Result result = fit(problem, {.method = read_method(arguments)});
  if (!result.converged()) {
    std::cerr << "No curve was found (" << result.status << "). The nearest misses by "
              << result.residuals.transpose()
              << " in x, y, angle, inner x and inner angle. A larger --ratio may help.\n";
    return 1;
  }
  std::cout << std::setprecision(9) << "Curvature a s^2 + b s + c, shortest first:\n";
  for (const Curve& curve : result.solutions) {
    std::cout << "a = " << curve.a << ", b = " << curve.b << ", c = " << curve.c
              << ", length = " << curve.length << ", to the inner point = " << curve.inner_length
              << '\n';
  }
  write(result.curve, arguments.text("out", "s_curve"));
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
