#pragma once

#include <ravine/core/indexed.hpp>
#include <ravine/core/types.hpp>

namespace ravine::detail {

/// What a run has learnt of its constraints, and leaves to the next one.
template <Real Scalar>
struct ConstraintMemory {
  struct Term {
    Scalar slope = 0;   ///< from the first point: it makes the row's violation about a distance
    Scalar factor = 1;  ///< on the common weight
    Scalar multiplier = 0;
    Scalar caution = 0;  ///< the row's weight in the line search of SQP
  };

  Indexed<Term> terms = {};
  Scalar weight = 0;  ///< of a distance in the exact penalty; 0 until chosen
  /// The transpose of a B with BB' the inverse Hessian of the Lagrangian; empty until chosen.
  ColumnMatrix<Scalar> factor = {};
  bool has_curvature = false;
  int trouble = 0;  ///< rises with each line search that looks as if it met a kink
  bool is_smooth = true;
  bool was_cut_short = false;  ///< the last run, by a budget or its caller
  int retries = 0;             ///< of the smooth method, since it last succeeded
  int pause = 0;               ///< the problems to go before its next

  [[nodiscard]] bool has_given_up() const { return trouble >= most_trouble; }

  /// Forgets what was measured at a point that has proved a poor guide.
  void forget_terms() {
    *this = {.terms = Indexed<Term>(terms.count()), .retries = retries, .pause = pause};
  }

  /// For a problem after one that the smooth method failed on. That may have had a bad start or no
  /// solution, so the method is tried again, briefly, and the more seldom the more it fails.
  void forgive() {
    if (pause-- > 0) return;
    pause = retries * retries;
    ++retries;
    is_smooth = true;
    trouble = most_trouble / 2;
    factor.resize(0, 0);
    for (Term& term : terms) term.multiplier = term.caution = 0;
  }

  static constexpr int most_trouble = 80;  // eight searches in a row that had to shorten twice
};

}  // namespace ravine::detail
