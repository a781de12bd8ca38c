#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <ravine/core/indexed.hpp>
#include <ravine/kernel/column_block.hpp>
#include <ravine/kernel/columns.hpp>
#include <span>
#include <utility>

namespace ravine::detail {

/// What one call says of a convex problem: f(y) >= intercept + g.y at every feasible y. For a call
/// outside f's domain, 0 stands in the place of f(y).
template <Real Scalar>
struct Cut {
  Scalar value = 0;
  Scalar intercept = 0;
  /// A bound on the rounding error of the plane's height near the call.
  Scalar noise = 0;
  bool of_objective = true;
  /// The count of the call, from 1; 0 for an empty place.
  std::int64_t number = 0;
};

/// A fixed number of places for cuts. With each subgradient go its pulls: the weights with which it
/// holds the constraints' subgradients.
template <Real Scalar>
class Cuts {
 public:
  Cuts(Index n, Index capacity, Index constraints, Isa isa = best_isa())
      : cuts_(capacity),
        gradients_(n, capacity, isa, Contents::unset),
        pulls_(constraints, capacity),
        loops_(table_for<ProductLoops<Scalar>, Scalar>(isa)) {}

  [[nodiscard]] Index capacity() const { return cuts_.count(); }
  /// The places from this one on are still empty.
  [[nodiscard]] Index size() const { return std::min<Index>(count_, capacity()); }
  [[nodiscard]] std::int64_t count() const { return count_; }
  [[nodiscard]] Index newest() const { return (next_ + capacity() - 1) % capacity(); }
  /// The place of the cut that came this many before the newest, but for those kept as in use.
  [[nodiscard]] Index earlier(Index calls) const {
    return (newest() + capacity() - calls) % capacity();
  }
  const Cut<Scalar>& operator[](Index place) const { return cuts_[place]; }
  [[nodiscard]] const Scalar* gradient(Index place) const { return gradients_.data(place); }
  Scalar* pulls(Index place) { return pulls_.data() + place * pulls_.rows(); }

  void clear() {
    count_ = 0;
    next_ = 0;
  }

  /// Puts a cut in the place of the oldest one that is not `in_use`, and returns that place.
  template <std::predicate<Index> InUse>
  Index add(Cut<Scalar> cut, const Scalar* gradient, InUse in_use) {
    while (count_ >= capacity() && in_use(next_)) next_ = (next_ + 1) % capacity();
    const Index place = std::exchange(next_, (next_ + 1) % capacity());
    cut.number = ++count_;
    cuts_[place] = cut;
    Scalar* column = gradients_.data(place);
    std::fill(std::copy_n(gradient, gradients_.rows(), column), column + gradients_.padded(),
              Scalar{0});
    return place;
  }

  /// Moves a cut toward another by this share, which leaves it a cut. Its pulls stay.
  void blend(Index place, Index other, Scalar share) {
    gradients_[place] += share * (gradients_[other] - gradients_[place]);
    cuts_[place].intercept += share * (cuts_[other].intercept - cuts_[place].intercept);
    cuts_[place].noise += share * cuts_[other].noise;
  }

  /// out[j] = g_j.y for each of these places. y is padded as the subgradients are.
  void multiply(std::span<const Index> places, const Scalar* y, Scalar* out) {
    const Index count = std::ssize(places);
    const auto column = [&](Index j) { return gradients_.data(item(places, j)); };
    loops_.dot_by_blocks(gradients_.padded(), count, column, y, [&](auto& block, Index first) {
      for (Index j = first; const Scalar weight : block.weight) {
        if (j < count) out[item(places, j++)] = weight;
      }
    });
  }

 private:
  Indexed<Cut<Scalar>> cuts_;
  Columns<Scalar> gradients_;
  ColumnMatrix<Scalar> pulls_;
  ProductLoops<Scalar> loops_;
  std::int64_t count_ = 0;
  Index next_ = 0;
};

}  // namespace ravine::detail
