#pragma once

#include <cmath>
#include <ravine/core/evaluator.hpp>
#include <ravine/core/function_ref.hpp>
#include <ravine/core/units.hpp>
#include <ravine/line_search/move.hpp>
#include <utility>

namespace ravine::detail {

/// What a look around an answer found.
enum class Sight {
  nothing,      ///< the answer stands
  lower,        ///< a point that is clearly better
  plateau,      ///< f has gone flat, and falls without ever turning
  wrong_entry,  ///< f depends on a variable whose entry of g is always 0
};

/// Calls f along lines through an answer.
template <Real Scalar, int Dim>
struct Surroundings {
  /// Evaluates a point.
  using Call = FunctionRef<void(Point<Scalar, Dim>&)>;

  [[nodiscard]] Scalar place(Index i, Scalar step) const {
    const Scalar x = at->x[i];
    const Box<Scalar, Dim>* box = units->box();
    const bool turns =
        keeps_clear && box != nullptr && moves[i] * ((box->upper[i] - x) - (x - box->lower[i])) < 0;
    return x + step * (turns ? -moves[i] : moves[i]);
  }

  /// How far f falls over this multiple of the moves.
  Scalar fall_after(Scalar step) {
    for (Index i = 0; i < moves.size(); ++i) probe->x[i] = place(i, step);
    if (units->box() != nullptr) clamp(probe->x, *units->box());
    probe->value = not_a_number<Scalar>;
    const auto is_usable = [this] {
      call(*probe);
      return probe->finite() && !probe->surrogate;
    };
    // A gain that does not count must not carry the answer far out along a tail.
    if (!run->probing(is_usable, std::abs(step) > 1 ? least : 0)) return -infinity<Scalar>;
    const Chord<Scalar> chord = chord_between(*at, *probe);
    run->note_step(chord.rise, infinity<Scalar>, chord.last_fall, least / 1000);
    return -chord.rise;
  }

  /// Whether the box has left the last probe alone.
  [[nodiscard]] bool is_on_line(Scalar step) const {
    bool all = true;
    for (Index i = 0; i < moves.size(); ++i) all = all && probe->x[i] == place(i, step);
    return all;
  }

  /// The slope along the moves at the last probe, and whether the box has stopped all of them.
  [[nodiscard]] std::pair<Scalar, bool> rate_after(Scalar step) const {
    Scalar rate = 0;
    bool held = true;
    for (Index i = 0; i < moves.size(); ++i) {
      if (moves[i] == 0 || probe->x[i] != place(i, step)) continue;
      rate += moves[i] * probe->gradient[i];
      held = false;
    }
    return {rate, held};
  }

  Evaluator<Scalar, Dim>* run;
  const Units<Scalar, Dim>* units;
  Vector<Scalar, Dim> moves;
  const Point<Scalar, Dim>* at = nullptr;
  Point<Scalar, Dim>* probe = nullptr;
  Call call = {};
  Scalar least = 0;          ///< the fall that counts
  bool keeps_clear = false;  ///< each move then leads away from the nearer bound
};

}  // namespace ravine::detail
