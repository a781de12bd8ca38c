#pragma once

#include <filesystem>
#include <ravine/io/csv.hpp>

#include "support/functions.hpp"

namespace support {

/// A table from the examples' data.
inline MatrixXd shipped(const char* name) {
  return ravine::io::read_csv(std::filesystem::path(__FILE__).parent_path() /
                              "../../examples/data" / name)
      .values;
}

inline double loss_of(const MatrixXd& x, const VectorXd& y, double tau, const VectorXd& w,
                      const VectorXd& beta) {
  const VectorXd r = y - x * beta;
  return w.dot((tau * r).cwiseMax((tau - 1) * r));
}

}  // namespace support
