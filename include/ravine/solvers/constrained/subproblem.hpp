#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/units.hpp>
#include <ravine/solvers/constrained/rows.hpp>
#include <ravine/solvers/nonsmooth/least_distance.hpp>

namespace ravine::detail {

/// The quadratic program of an SQP step. With the step d = Bz it is a least-distance problem: the z
/// nearest to -B'g that satisfies the linearised rows. The box's bounds follow the rows, and each
/// has two half-spaces, for its upper and its lower side.
template <Real Scalar, int Dim>
class Subproblem {
 public:
  Subproblem(const Rows<Scalar, Dim>& rows, const Box<Scalar, Dim>* box, Index n)
      : rows_(&rows),
        box_(box),
        count_(rows.count() + (box == nullptr ? 0 : n)),
        normals_(n, count_),
        from_(n),
        lines_(count_),
        offsets_(2 * count_),
        nearest_(n, 2 * count_, count_) {}

  /// `factor` is B'. No row asks for a move longer than `reach`.
  void linearize(const Linearization<Scalar, Dim>& at, const ColumnMatrix<Scalar>& factor,
                 Scalar reach) {
    const auto& x = at.objective.x;
    const auto transform = [&](const Row<Scalar>& row, auto&& image) {
      image.setZero();
      for (Index k = 0; k < row.count; ++k) {
        if (row.entries[k] != 0) image += row.entries[k] * factor.col(row.place(k));
      }
    };
    transform({at.objective.gradient.data(), nullptr, x.size()}, from_);
    from_ *= -1;
    for (Index j = 0; j < count_; ++j) {
      const Scalar one = 1;
      const auto i = static_cast<int>(j - rows_->count());
      const Row<Scalar> row = i < 0 ? at.gradients[j] : Row<Scalar>{&one, &i, 1};
      transform(row, normals_.col(j));
      const Scalar length = safe_norm(normals_.col(j));
      if (length > 0) normals_.col(j) /= length;
      lines_[j] = {i < 0 ? at.values[j] : x[i], length, reach * row.norm(),
                   4 * epsilon<Scalar> * row.magnitude(x.data())};
    }
    nearest_.clear();
  }

  /// Moves a row's value, for a second-order correction.
  void shift(Index j, Scalar value) { lines_[j].value = value; }

  /// Rows that cannot all hold are asked for a smaller share of their violation. False if that does
  /// not help.
  bool solve(const Deadline& deadline) {
    for (const double share : {1.0, 0.5, 0.1, 1e-2, 1e-4, 0.0}) {
      const Scalar longest = set_offsets(static_cast<Scalar>(share));
      const Scalar radius = std::max(Scalar{1}, 1 / std::sqrt(std::sqrt(epsilon<Scalar>))) *
                            (safe_norm(from_) + longest);
      nearest_.resume(*this, from_.data());
      // Told where it came from, the search ends at z = 0, which is wrong if that breaks a row.
      const bool must_move = longest > 4 * epsilon<Scalar> * safe_norm(from_);
      const Distance outcome =
          nearest_.proceed(*this, must_move ? nullptr : from_.data(), radius > 0 ? radius : 1,
                           100 + 20 * (from_.size() + count_), deadline);
      if (outcome != Distance::beyond) return outcome == Distance::found;
      nearest_.clear();
    }
    return false;
  }

  [[nodiscard]] auto point() const { return nearest_.point(); }
  [[nodiscard]] std::int64_t steps() const { return nearest_.steps(); }

  /// Whether rows and bounds with multipliers fix every variable.
  [[nodiscard]] bool is_vertex() const {
    const auto& weights = nearest_.weights();
    return std::count_if(weights.begin(), weights.end(), [](Scalar w) { return w > 0; }) >=
           from_.size();
  }

  /// Positive at an upper side. That of variable i's bounds is at i plus the count of rows.
  [[nodiscard]] Scalar multiplier(Index j) const {
    const Scalar weight = nearest_.weights()[2 * j] - nearest_.weights()[2 * j + 1];
    return weight == 0 ? 0 : weight / lines_[j].length;
  }

  void normal(Index k, Scalar* out) const {
    Eigen::Map<Vector<Scalar>>(out, from_.size()) = sign_of(k) * normals_.col(k / 2);
  }
  [[nodiscard]] Scalar offset(Index k) const { return offsets_[k]; }

  /// The rounding error of a row, lest an equality's two sides or a repeated row seem to conflict.
  [[nodiscard]] Scalar leeway(Index k) const {
    return leeway_ + lines_[k / 2].rounding / lines_[k / 2].length;
  }

  void multiply(std::span<const Index> some, const Scalar* y, Scalar* out) {
    const Eigen::Map<const Vector<Scalar>> z(y, from_.size());
    leeway_ = epsilon<Scalar> * (100 * z.norm() + epsilon<Scalar> * from_.norm());
    for (const Index k : some) out[k] = sign_of(k) * normals_.col(k / 2).dot(z);
  }

 private:
  struct Line {
    Scalar value;
    Scalar length;  // of the transformed gradient
    Scalar most;    // the violation that one step may mend
    Scalar rounding;
  };

  static Scalar sign_of(Index k) { return k % 2 == 0 ? 1 : -1; }

  /// Returns the longest move that one half-space asks for.
  Scalar set_offsets(Scalar share) {
    Scalar longest = 0;
    for (Index k = 0; k < 2 * count_; ++k) {
      const Index i = k / 2 - rows_->count();
      const auto [lower, upper] =
          i < 0 ? (*rows_)[k / 2]
                : typename Rows<Scalar, Dim>::Sides{box_->lower[i], box_->upper[i]};
      const Line& line = lines_[k / 2];
      const Scalar room = k % 2 == 0 ? upper - line.value : line.value - lower;
      offsets_[k] = line.length > 0
                        ? (room < 0 ? share * std::max(room, -line.most) : room) / line.length
                        : infinity<Scalar>;
      longest = std::max(longest, -offsets_[k]);
    }
    return longest;
  }

  const Rows<Scalar, Dim>* rows_;
  const Box<Scalar, Dim>* box_;
  Index count_;
  ColumnMatrix<Scalar> normals_;
  Vector<Scalar> from_;
  Indexed<Line> lines_;
  Indexed<Scalar> offsets_;
  LeastDistance<Scalar> nearest_;
  Scalar leeway_ = 0;
};

}  // namespace ravine::detail
