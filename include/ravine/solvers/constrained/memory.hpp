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
};

}  // namespace ravine::detail
