// The thesis's experiment: what sparse dilation does on a nonsmooth ravine (SABS) and on a smooth
// one (SQUAD). Prints a table and draws the convergence.
//
//   ravines [plot.svg]

#include <iomanip>
#include <iostream>
#include <ravine/io/svg.hpp>
#include <ravine/problems/ravines.hpp>
#include <ravine/ravine.hpp>
#include <sstream>
#include <string>

namespace {

template <ravine::Oracle F>
ravine::io::Plot compare(const std::string& name, const F& f, double shrink) {
  ravine::io::Plot plot{.title = name, .x_label = "calls of f", .y_label = "best f", .log_y = true};
  for (const double sparsity : {0.0, 0.02, 0.1, 0.5}) {
    auto options = ravine::RAlgorithm<>::Options::classic();
    options.sparsity = sparsity;
    options.step.initial = f.size() == 100 ? 10 : 15;  // about the distance to the minimum
    options.step.shrink = shrink;

    ravine::Trace trace;
    const auto result = ravine::RAlgorithm<>{options}.minimize(f, f.start(), trace);

    std::cout << std::setw(15) << name << std::setw(6) << sparsity << std::setw(12)
              << result.iterations << std::setw(7) << result.evaluations << std::setw(9)
              << result.dilation.zeroed_components << std::setw(17)
              << result.dilation.multiplications << std::setw(10) << result.value << std::setw(8)
              << std::lround(1000 * trace.seconds.back()) << "  " << result.status << '\n';
    std::ostringstream label;
    label << "t = " << sparsity;
    plot.line(trace.evaluations, trace.values, {.label = label.str()});
  }
  return plot;
}

}  // namespace

int main(int argc, char** argv) try {
  using ravine::problems::Sabs;
  using ravine::problems::Squad;
  const std::string path = argc > 1 ? argv[1] : "ravines.svg";
  std::cout
      << std::setprecision(2)
      << "       function     t  iterations  calls   zeroed  multiplications         f      ms\n";
  // A smooth function needs a step that can shrink; a nonsmooth one does better without.
  ravine::io::write_svg(path, {compare("SABS(1.1, 100)", Sabs(1.1, 100), 1),
                               compare("SABS(1.1, 200)", Sabs(1.1, 200), 1),
                               compare("SQUAD(1.1, 100)", Squad(1.1, 100), 0.85),
                               compare("SQUAD(1.1, 200)", Squad(1.1, 200), 0.85)});
  std::cout << "The plot is in " << path << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
