#pragma once

#include <cstdint>
#include <ostream>
#include <ravine/core/certificate.hpp>
#include <ravine/core/format.hpp>
#include <ravine/core/status.hpp>
#include <ravine/core/types.hpp>
#include <string>
#include <string_view>

namespace ravine {

/// The grounds on which a run claims convergence. docs/options.md says what each one proves.
enum class Evidence {
  none,
  small_gradient,  ///< measure: the norm of the (projected) subgradient
  restart,         ///< no solver gives it: two runs that agree can both be wrong
  proven_gap,      ///< measure: a bound on the distance in value from the optimum
  certificate,     ///< measure: the fall, relative to f, that the certificate allows near x
};

constexpr std::string_view to_string(Evidence evidence) {
  switch (evidence) {
    case Evidence::none: break;
    case Evidence::small_gradient: return "gradient norm";
    case Evidence::restart: return "a restart agreed within";
    case Evidence::proven_gap: return "proven gap";
    case Evidence::certificate: return "certified within";
  }
  return "none";
}

/// The thesis's account of the work spent on updating B.
struct DilationCounters {
  /// Components of the dilation vectors that sparse dilation set to zero (nzeros).
  std::int64_t zeroed_components = 0;
  /// 2nm + m for each dilation along a vector with m components kept.
  std::int64_t multiplications = 0;
};

template <Real Scalar = double, int Dim = Eigen::Dynamic>
struct Result {
  /// The best point seen.
  Vector<Scalar, Dim> x;
  /// Exactly what the function returned at x; NaN if it was never called.
  Scalar value = detail::not_a_number<Scalar>;
  Status status = Status::stalled;
  std::int64_t iterations = 0;
  std::int64_t evaluations = 0;
  Evidence evidence = Evidence::none;
  /// The size of the evidence: smaller is better.
  Scalar measure = detail::not_a_number<Scalar>;
  /// The most by which x breaks a general constraint.
  Scalar violation = 0;
  /// The method that ran, such as "r-algorithm".
  std::string_view method;
  DilationCounters dilation;
  Certificate<Scalar> certificate = {};
  Multipliers<Scalar> multipliers = {};
  /// With `inconsistent_gradient`: an entry of g that was always 0 though f depends on it, or -1.
  Eigen::Index wrong_entry = -1;

  [[nodiscard]] bool converged() const { return status == Status::converged; }

  /// One line that says why the run stopped.
  [[nodiscard]] std::string message() const {
    using detail::concat;
    using detail::rounded;
    std::string line = concat(method, ": ", to_string(status));
    if (evidence != Evidence::none) {
      line += concat(status == Status::infeasible ? " (for the violation: " : " (",
                     to_string(evidence), " ", rounded(measure, 2), ")");
    }
    if (wrong_entry >= 0)
      line += concat(" (g[", wrong_entry, "] is always 0, but f depends on that entry)");
    const int digits = std::min(12, std::numeric_limits<Scalar>::digits10 + 1);
    line += concat(", f = ", rounded(value, digits));
    if (violation > 0) line += concat(", violation ", rounded(violation, 2));
    return line + concat(" after ", iterations, iterations == 1 ? " iteration" : " iterations",
                         " and ", evaluations, evaluations == 1 ? " evaluation" : " evaluations");
  }
};

template <Real Scalar, int Dim>
std::ostream& operator<<(std::ostream& out, const Result<Scalar, Dim>& result) {
  return out << result.message();
}

}  // namespace ravine
