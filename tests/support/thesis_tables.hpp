#pragma once

#include <array>
#include <cstdint>
#include <ravine/problems/ravines.hpp>
#include <ravine/solvers/r_algorithm.hpp>
#include <string>

namespace support {

/// A row of the thesis's tables 3.1 to 3.4.
struct ThesisRow {
  bool smooth;  // SQUAD, or else SABS
  int n;
  double sparsity;
  std::int64_t iterations;
  std::int64_t calls;
  std::int64_t zeroed;

  [[nodiscard]] std::string name() const {
    return ravine::detail::concat(smooth ? "SQUAD_" : "SABS_", n, "/t=", sparsity);
  }

  /// Runs the row with the thesis's parameters. The thesis starts from zero.
  [[nodiscard]] ravine::Result<> run(const Eigen::VectorXd& x0) const {
    auto options = ravine::RAlgorithm<>::Options::classic();
    options.sparsity = sparsity;
    options.step.initial = n == 100 ? 10 : 15;
    options.step.shrink = smooth ? 0.85 : 1;
    const ravine::RAlgorithm<> solver(options);
    return smooth ? solver.minimize(ravine::problems::Squad(1.1, n), x0)
                  : solver.minimize(ravine::problems::Sabs(1.1, n), x0);
  }
};

// The thesis misprints the iterations of SABS 200 at t = 0.1 and 0.01 (6124, and 6938 with only
// 6929 calls). Those two come from an independent five-pass program.
inline constexpr std::array<ThesisRow, 24> thesis_rows{{
    {false, 100, 0, 2778, 2785, 0},         {false, 100, 0.5, 2826, 2827, 201293},
    {false, 100, 0.2, 2772, 2778, 106444},  {false, 100, 0.1, 2774, 2782, 61540},
    {false, 100, 0.02, 2784, 2791, 18456},  {false, 100, 0.01, 2750, 2755, 11595},
    {false, 200, 0, 6953, 6967, 0},         {false, 200, 0.5, 7040, 7042, 1083135},
    {false, 200, 0.2, 6947, 6952, 625929},  {false, 200, 0.1, 6894, 6923, 398577},
    {false, 200, 0.02, 6932, 6944, 172708}, {false, 200, 0.01, 6932, 6929, 133835},
    {true, 100, 0, 528, 1032, 0},           {true, 100, 0.5, 310, 563, 28833},
    {true, 100, 0.2, 313, 560, 26586},      {true, 100, 0.1, 335, 613, 26401},
    {true, 100, 0.02, 494, 921, 26041},     {true, 100, 0.01, 539, 1006, 20998},
    {true, 200, 0, 2286, 4792, 0},          {true, 200, 0.5, 695, 1326, 133730},
    {true, 200, 0.2, 722, 1386, 131864},    {true, 200, 0.1, 950, 1925, 161331},
    {true, 200, 0.02, 1644, 3407, 205935},  {true, 200, 0.01, 2233, 4615, 186602},
}};

}  // namespace support
