#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <filesystem>
#include <fstream>
#include <functional>
#include <map>
#include <numbers>
#include <sstream>
#include <string>
#include <vector>

#include "support/functions.hpp"

// Nonlinear least squares in the data's own units: NIST's reference problems, and seeded ones.
namespace support {

/// The sum of squared residuals, with the gradient from complex steps.
struct CurveFit {
  using Number = std::complex<double>;
  /// The parameters count from 1, as in NIST's files. t is a row's predictor, and u a second one.
  using Model = Number (*)(const std::vector<Number>& b, double t, double u);

  double operator()(const VectorXd& x, VectorXd& g) const {
    constexpr double step = 1e-150;
    std::vector<Number> b(1);
    b.insert(b.end(), x.begin(), x.end());
    double sum = 0;
    g.setZero(x.size());
    for (const auto& [y, t, u] : rows) {
      for (Eigen::Index j = 0; j < x.size(); ++j) {
        Number& parameter = b[static_cast<std::size_t>(j + 1)];
        parameter.imag(step);
        const Number residual = model(b, t, u) - y;
        parameter.imag(0);
        // A power of a negative number has an imaginary part of its own, and no real value.
        if (!(std::abs(residual.imag()) <= 1e-30 * (1 + std::abs(residual.real()))))
          return std::nan("");
        g[j] += 2 * residual.real() * (residual.imag() / step);
        if (j == 0) sum += residual.real() * residual.real();
      }
    }
    return sum;
  }

  /// Six digits of the least sum, or what rounding leaves of them where the fit is exact.
  [[nodiscard]] bool is_solved(double value) const { return value <= least * (1 + 1e-6) + 1e-18; }

  std::string name;
  Model model = nullptr;
  std::vector<std::array<double, 3>> rows = {};  // y, t, u
  std::vector<VectorXd> starts = {};
  double least = 0;
};

#define CURVE(formula)                                 \
  [](const std::vector<CurveFit::Number>& b, double t, \
     [[maybe_unused]] double u) -> CurveFit::Number { return formula; }

/// By the files' names, less a last digit where several share the model.
inline std::map<std::string, CurveFit::Model> nist_models() {
  using std::numbers::pi;
  const CurveFit::Model rise = CURVE(b[1] * (1.0 - exp(-b[2] * t)));
  const CurveFit::Model cubics = CURVE((b[1] + t * (b[2] + t * (b[3] + t * b[4]))) /
                                       (1.0 + t * (b[5] + t * (b[6] + t * b[7]))));
  return {
      {"Bennett5", CURVE(b[1] * pow(b[2] + t, -1.0 / b[3]))},
      {"BoxBOD", rise},
      {"Chwirut", CURVE(exp(-b[1] * t) / (b[2] + b[3] * t))},
      {"DanWood", CURVE(b[1] * exp(b[2] * std::log(t)))},
      {"ENSO", CURVE(b[1] + b[2] * std::cos(pi * t / 6) + b[3] * std::sin(pi * t / 6) +
                     b[5] * cos(2 * pi * t / b[4]) + b[6] * sin(2 * pi * t / b[4]) +
                     b[8] * cos(2 * pi * t / b[7]) + b[9] * sin(2 * pi * t / b[7]))},
      {"Eckerle4", CURVE(b[1] / b[2] * exp(-0.5 * (t - b[3]) * (t - b[3]) / (b[2] * b[2])))},
      {"Gauss", CURVE(b[1] * exp(-b[2] * t) + b[3] * exp(-(t - b[4]) * (t - b[4]) / (b[5] * b[5])) +
                      b[6] * exp(-(t - b[7]) * (t - b[7]) / (b[8] * b[8])))},
      {"Hahn1", cubics},
      {"Kirby2", CURVE((b[1] + t * (b[2] + t * b[3])) / (1.0 + t * (b[4] + t * b[5])))},
      {"Lanczos", CURVE(b[1] * exp(-b[2] * t) + b[3] * exp(-b[4] * t) + b[5] * exp(-b[6] * t))},
      {"MGH09", CURVE(b[1] * t * (t + b[2]) / (t * (t + b[3]) + b[4]))},
      {"MGH10", CURVE(b[1] * exp(b[2] / (t + b[3])))},
      {"MGH17", CURVE(b[1] + b[2] * exp(-t * b[4]) + b[3] * exp(-t * b[5]))},
      {"Misra1a", rise},
      {"Misra1b", CURVE(b[1] * (1.0 - 1.0 / ((1.0 + b[2] * t / 2.0) * (1.0 + b[2] * t / 2.0))))},
      {"Misra1c", CURVE(b[1] * (1.0 - 1.0 / sqrt(1.0 + 2 * t * b[2])))},
      {"Misra1d", CURVE(b[1] * b[2] * t / (1.0 + b[2] * t))},
      {"Nelson", CURVE(b[1] - b[2] * t * exp(-b[3] * u))},
      {"Rat42", CURVE(b[1] / (1.0 + exp(b[2] - b[3] * t)))},
      {"Rat43", CURVE(b[1] / pow(1.0 + exp(b[2] - b[3] * t), 1.0 / b[4]))},
      {"Roszman1", CURVE(b[1] - b[2] * t - atan(b[3] / (t - b[4])) / pi)},
      {"Thurber", cubics}};
}

inline CurveFit read_nist(const std::filesystem::path& path) {
  CurveFit fit{.name = path.stem().string()};
  const auto models = nist_models();
  fit.model =
      models.at(models.contains(fit.name) ? fit.name : fit.name.substr(0, fit.name.size() - 1));
  std::array<std::vector<double>, 2> starts;
  std::ifstream file(path);
  std::string line;
  for (int number = 1; std::getline(file, line); ++number) {
    std::istringstream words(line.substr(line.find_first_of("=:") + 1));
    std::array<double, 3> values{};
    if (!(words >> values[0])) continue;
    words >> values[1] >> values[2];
    if (number > 60) {
      if (fit.name == "Nelson") values[0] = std::log(values[0]);
      fit.rows.push_back(values);
    } else if (line.starts_with("Residual Sum")) {
      fit.least = values[0];
    } else if (number > 40 && line.find('=') != std::string::npos) {
      starts[0].push_back(values[0]);
      starts[1].push_back(values[1]);
    }
  }
  for (const auto& start : starts)
    fit.starts.emplace_back(Eigen::Map<const VectorXd>(start.data(), std::ssize(start)));
  return fit;
}

/// The 27 problems of NIST's Statistical Reference Datasets, with two starts each.
inline std::vector<CurveFit> nist_fits(const std::filesystem::path& folder) {
  std::map<std::string, CurveFit> sorted;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.path().extension() == ".dat")
      sorted.emplace(entry.path().string(), read_nist(entry.path()));
  }
  std::vector<CurveFit> fits;
  fits.reserve(sorted.size());
  for (auto& [name, fit] : sorted) fits.push_back(std::move(fit));
  return fits;
}

/// Twenty exact rows from known parameters, so that the least sum is 0, for t up to `end`.
inline CurveFit exact_fit(const std::string& name, CurveFit::Model model, const VectorXd& truth,
                          double end) {
  CurveFit fit{name, model};
  std::vector<CurveFit::Number> b(1);
  b.insert(b.end(), truth.begin(), truth.end());
  for (int k = 1; k <= 20; ++k)
    fit.rows.push_back({model(b, end * k / 20, 0).real(), end * k / 20, 0});
  return fit;
}

/// Adds an exact fit, whose parameters start up to twice too large or too small.
inline auto fit_adder(std::vector<CurveFit>& fits, Random& random) {
  return [&](const std::string& name, CurveFit::Model model, const VectorXd& truth, double end) {
    fits.push_back(exact_fit(name, model, truth, end));
    fits.back().starts.emplace_back(
        truth.unaryExpr([&](double x) { return x * std::exp2(random.uniform(-1, 1)); }));
  };
}

/// Time is in seeded units.
inline std::vector<CurveFit> seeded_fits(std::uint64_t seed) {
  Random random(seed);
  std::vector<CurveFit> fits;
  const auto add = fit_adder(fits, random);
  const double time = std::pow(10, random.uniform(-4, 6));
  const double size = std::pow(10, random.uniform(-2, 4));
  add("saturation", CURVE(b[1] * t / (b[2] + t)), vec({size, time / 5}), time);
  add("cooling", CURVE(b[1] + b[2] * exp(-b[3] * t)), vec({size, 3 * size, 4 / time}), time);
  add("Gompertz", CURVE(b[1] * exp(-b[2] * exp(-b[3] * t))), vec({size, 5, 6 / time}), time);
  add("dose", CURVE(b[1] * t * exp(-t / b[2])), vec({size / time, time / 4}), time);
  add("Hill", CURVE(b[1] / (1.0 + pow(b[2] / t, b[3]))), vec({size, time / 3, 2.5}), time);
  add("Arrhenius", CURVE(b[1] * exp(-b[2] / (300 + t))), vec({1e4 * size, 3000}), 200);
  return fits;
}

/// In SI units, where a parameter or the whole sum is tiny.
inline std::vector<CurveFit> physical_fits(std::uint64_t seed) {
  Random random(seed);
  std::vector<CurveFit> fits;
  const auto add = fit_adder(fits, random);
  add("capacitor", CURVE(b[1] * exp(-t / (1e4 * b[2]))), vec({5, 4.7e-7}), 0.02);
  add("enzyme", CURVE(b[1] * t / (b[2] + t)), vec({3e-8, 4e-6}), 4e-5);
  add("dispersion", CURVE(b[1] + b[2] / ((4e-7 + t) * (4e-7 + t))), vec({1.5, 4.2e-15}), 4e-7);
  add("crack", CURVE(b[1] * exp(b[2] * std::log(t))), vec({1e-11, 3.1}), 40);
  add("drag", CURVE(b[1] * exp(b[2] * std::log(t))), vec({2e-9, 2.7}), 50);
  add("diode", CURVE(log(b[1]) + t / (0.02585 * b[2])), vec({1e-12, 1.6}), 0.7);
  return fits;
}

}  // namespace support
