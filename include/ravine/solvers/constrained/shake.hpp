#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <ravine/solvers/constrained/penalty.hpp>

namespace ravine::detail {

/// Moves a point off a saddle, by up to a tenth of its size. It stays in the box, and short of the
/// rows that leave it room.
template <Real Scalar, int Dim>
void shake(Merit<Scalar, Dim>& f, Penalty<Scalar, Dim>& penalty, Point<Scalar, Dim>& point) {
  const Rows<Scalar, Dim>& rows = penalty.rows();
  Linearization<Scalar, Dim> here{point, Vector<Scalar>(rows.count())};
  penalty.record = &here;
  f.evaluate(point);
  penalty.record = nullptr;
  if (f.run().finished()) return;

  auto& x = point.x;
  auto& step = here.objective.x;
  const Scalar size = f.units().size(x) / std::sqrt(static_cast<Scalar>(x.size())) / 10;
  for (Index i = 0; i < x.size(); ++i) {
    Scalar move = size * f.units().shape()[i];
    if (const Box<Scalar, Dim>* box = f.bounds()) {
      const Scalar above = box->upper[i] - x[i];
      const Scalar below = x[i] - box->lower[i];
      move = above >= below ? std::min(move, above / 2) : -std::min(move, below / 2);
    }
    // Shares without a pattern, which a symmetric problem would keep.
    const double share = std::fmod(square(static_cast<double>(i + 1)) * std::numbers::phi, 1.0);
    step[i] = static_cast<Scalar>(share) * move;
  }
  Scalar share = 1;
  for (Index j = 0; j < rows.count(); ++j) {
    const auto [lower, upper] = rows[j];
    const Scalar rate = here.gradients[j].dot(step.data());
    if (lower == upper || rate == 0 || penalty.memory().terms[j].multiplier != 0) continue;
    const Scalar room = ((rate > 0 ? upper : lower) - here.values[j]) / rate;
    if (room > 0) share = std::min(share, room / 2);
  }
  x += share * step;
}

}  // namespace ravine::detail
