#pragma once

#include <cstdint>
#include <ostream>
#include <ravine/core/format.hpp>
#include <ravine/core/progress.hpp>
#include <ravine/core/require.hpp>
#include <string>
#include <vector>

namespace ravine {

/// An observer that prints a table: the first iteration, then one in `every`.
class ProgressPrinter {
 public:
  explicit ProgressPrinter(std::ostream& out, std::int64_t every = 1) : out_(&out), every_(every) {
    detail::require(every >= 1, "every must be at least 1", every);
  }

  template <Real Scalar, int Dim>
  void operator()(const Progress<Scalar, Dim>& p) const {
    using detail::rounded;
    if (p.iteration == 1) print("iteration", "calls", "best value", "gradient", "step");
    if (p.iteration != 1 && p.iteration % every_ != 0) return;
    print(p.iteration, p.evaluations, rounded(p.value, 12), rounded(p.gradient_norm, 3),
          rounded(p.step, 3));
  }

 private:
  template <detail::Printable Count, detail::Printable Number>
  void print(Count iteration, Count calls, Number value, Number gradient, Number step) const {
    const auto cell = [](const auto& content, std::size_t width) {
      const std::string text = detail::concat(content);
      return std::string(width - std::min(width - 1, text.size()), ' ') + text;
    };
    *out_ << cell(iteration, 10) + cell(calls, 10) + cell(value, 21) + cell(gradient, 11) +
                 cell(step, 11) + '\n'
          << std::flush;
  }

  std::ostream* out_;
  std::int64_t every_;
};

/// An observer that records each iteration, one column a vector, ready to plot.
struct Trace {
  std::vector<double> iterations;
  std::vector<double> evaluations;
  std::vector<double> seconds;
  std::vector<double> values;  ///< the best so far

  template <Real Scalar, int Dim>
  void operator()(const Progress<Scalar, Dim>& p) {
    iterations.push_back(static_cast<double>(p.iteration));
    evaluations.push_back(static_cast<double>(p.evaluations));
    seconds.push_back(p.seconds);
    values.push_back(static_cast<double>(p.value));
  }
};

}  // namespace ravine
