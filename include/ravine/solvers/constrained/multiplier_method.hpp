#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/solvers/constrained/penalty.hpp>
#include <ravine/solvers/nonsmooth/restarts.hpp>

namespace ravine::detail {

/// The method of multipliers, for problems too large for SQP: it minimises the augmented Lagrangian
/// roughly, and moves each multiplier to its row's pull. It claims nothing. True if the point is
/// then a solution or nearly one, and the penalty is left as that Lagrangian.
template <Real Scalar, int Dim>
bool settle_multipliers(Method<Scalar, Dim>& method, Merit<Scalar, Dim>& f,
                        Penalty<Scalar, Dim>& penalty, Point<Scalar, Dim>& point, Scalar accuracy) {
  auto& run = f.run();
  auto& memory = penalty.memory();
  f.evaluate(point);
  if (run.finished() || !point.finite()) return false;
  f.units().choose(point);
  const Scalar size = f.units().size(point.x);
  penalty.stiffness = memory.weight / size;
  Scalar last_move = infinity<Scalar>;
  for (int round = 0, jams = 0; round < 100 && jams < 4; ++round) {
    f.reset_record();
    f.evaluate(point);
    if (run.finished() || !point.finite()) return false;
    if (round == 0) method.start(point, f.units());
    if (round > 0) method.anchor(point);
    const auto fall = [&] { return possible_fall(point, f.units().origin(), f.bounds()); };
    const Scalar first_fall = fall();
    Ending ending = Ending::accepted;
    for (int k = 0; k < 300 && ending == Ending::accepted && fall() > first_fall / 100 &&
                    fall() > accuracy * f.scale() / 1000 && run.next_iteration();
         ++k) {
      ending = method.iterate(f, point, f.best_value(), horizon(size)).ending;
    }
    if (ending == Ending::unbounded) return false;
    f.evaluate(point);
    if (run.finished()) return false;
    Scalar move = 0;
    for (Index j = 0; auto& term : memory.terms) {
      move += square((penalty.pulls()[j] - term.multiplier) * term.slope);
      ++j;
    }
    const bool is_near = fall() <= std::sqrt(accuracy) * f.scale();
    if (is_near && penalty.violation.tolerated &&
        penalty.complementarity() <= accuracy * f.scale() / 10 &&
        (ending != Ending::accepted || fall() <= accuracy * f.scale() / 100))
      return true;
    const bool jammed = !is_near && fall() > first_fall / 2;
    jams = jammed ? jams + 1 : 0;
    for (Index j = 0; auto& term : memory.terms) term.multiplier = penalty.pulls()[j++];
    move = std::sqrt(move) / *penalty.stiffness;
    if (!jammed && move > last_move / 4 && !penalty.violation.tolerated) {
      *penalty.stiffness *= 4;
      method.restart(point, f.units(), move);
    }
    last_move = move;
  }
  return false;
}

}  // namespace ravine::detail
