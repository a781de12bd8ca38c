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
    "               [--method lbfgsb|bfgs|r-algorithm] [--out name]\n"
    "               [--curvatures start,end] [--min-radius r] [--choose shortest|gentlest]\n"
    "               [--turn nearest|exact]";

Problem read_problem(const Arguments& arguments) {
  const auto start =
      Arguments::numbers(arguments.ask("start", "Start: x, y, angle in degrees", "0, 2.46, 0"), 3);
  const auto end =
      Arguments::numbers(arguments.ask("end", "End: x, y, angle in degrees", "1, 2.75, 0"), 3);
  Problem problem{
      .start = {start[0], start[1], start[2] * degree},
      .end = {end[0], end[1], end[2] * degree},
      .max_length_ratio = Arguments::numbers(arguments.text("ratio", "2"), 1)[0],
      .min_radius = Arguments::numbers(arguments.text("min-radius", "0"), 1)[0],
      .exact_turn = arguments.choice<bool>("turn", {{"nearest", false}, {"exact", true}})};
  if (arguments.has("curvatures")) {
    if (arguments.has("inner"))
      throw std::invalid_argument("give --inner or --curvatures, not both");
    const auto curvatures = Arguments::numbers(arguments.text("curvatures", ""), 2);
    problem.start_curvature = curvatures[0];
    problem.end_curvature = curvatures[1];
    return problem;
  }
  const auto inner =
      Arguments::numbers(arguments.ask("inner", "Inner point: x, angle in degrees", "0.7, 12"), 2);
  problem.inner_x = inner[0];
  problem.inner_angle = inner[1] * degree;
  return problem;
}

Method read_method(const Arguments& arguments) {
  if (arguments.has("curvatures")) return {};
  const std::string name = arguments.ask("method", "Method: lbfgsb, bfgs or r-algorithm", "lbfgsb");
  return Arguments::meaning<Method>(
      name,
      {{"lbfgsb", Method::lbfgsb}, {"bfgs", Method::bfgs}, {"r-algorithm", Method::r_algorithm}});
}

/// The curve to scale. A flat one would look straight, so it is drawn from its first tangent
/// instead, with the offsets stretched.
ravine::io::Plot draw_shape(const Curve& curve, Eigen::MatrixXd points, bool has_inner_point) {
  ravine::io::Plot plot{
      .title = "Curve, to scale", .x_label = "x", .y_label = "y", .equal_scales = true};
  points.conservativeResize(points.rows() + 1, 2);
  points.bottomRows(1) = curve.point(curve.inner_length).transpose();
  const double cosine = std::cos(curve.start.angle);
  const double sine = std::sin(curve.start.angle);
  const Eigen::MatrixXd local =
      (points.rowwise() - points.row(0)) * Eigen::Matrix2d{{cosine, -sine}, {sine, cosine}};
  const Eigen::RowVector2d span = local.colwise().maxCoeff() - local.colwise().minCoeff();
  if (span.y() < span.x() / 10 && span.y() > 1e-9 * span.x()) {
    points = local;
    const double stretch = span.x() / span.y() * plot.height / plot.width;
    plot = {.title = "Curve, with offsets stretched about " + std::to_string(std::lround(stretch)) +
                     " times",
            .x_label = "distance along the first tangent",
            .y_label = "offset to its left"};
  }
  const Eigen::Index last = points.rows() - 1;
  plot.line(points.col(0).head(last), points.col(1).head(last));
  if (!has_inner_point) return plot;
  plot.scatter({points(last, 0)}, {points(last, 1)}, {.size = 4});
  return plot.annotate(points(last, 0), points(last, 1), "inner point",
                       ravine::io::Plot::Side::left);
}

void write(const Curve& curve, bool has_inner_point, const std::string& name) {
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
      draw_shape(curve, table.middleCols(1, 2), has_inner_point),
      {.title = "Angle", .x_label = "arc length", .y_label = "degrees"},
      {.title = "Curvature", .x_label = "arc length"},
      {.title = "Slope of the curvature", .x_label = "arc length"}};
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
  const auto choice = arguments.choice<Choice>(
      "choose", {{"shortest", Choice::shortest}, {"gentlest", Choice::gentlest}});
  const Result result = fit(problem, {.method = read_method(arguments), .choice = choice});
  (result.converged() ? std::cout : std::cerr) << result.message(Angles::degrees) << '\n';
  if (!result.converged()) return 1;
  const bool has_inner_point = problem.has_inner_point();
  std::cout << std::setprecision(9) << "Curvature " << (has_inner_point ? "" : "d s^3 + ")
            << "a s^2 + b s + c, shortest first:\n";
  for (const Curve& curve : result.solutions) {
    if (!has_inner_point) std::cout << "d = " << curve.cubic << ", ";
    std::cout << "a = " << curve.a << ", b = " << curve.b << ", c = " << curve.c
              << ", length = " << curve.length;
    if (has_inner_point) std::cout << ", to the inner point = " << curve.inner_length;
    std::cout << ", least radius = " << curve.least_radius() << '\n';
  }
  write(result.curve, has_inner_point, arguments.text("out", "s_curve"));
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
