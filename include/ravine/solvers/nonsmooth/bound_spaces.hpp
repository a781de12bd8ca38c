#pragma once

#include <algorithm>
#include <optional>
#include <ravine/core/box.hpp>
#include <ravine/kernel/growing_qr.hpp>
#include <span>

namespace ravine::detail {

/// A box as half-spaces for a move from a centre. They are numbered after those of the cuts, with
/// each variable's lower and then its upper bound.
template <Real Scalar, int Dim>
struct BoundSpaces {
  const Box<Scalar, Dim>* box;  ///< may be null
  Index first;

  /// Of all half-spaces, the cuts' too.
  [[nodiscard]] Index count() const { return first + (box == nullptr ? 0 : 2 * box->lower.size()); }
  [[nodiscard]] Index place(Index i, bool upper) const { return first + 2 * i + (upper ? 1 : 0); }

  /// The move is measured in these units.
  void set_offsets(const Vector<Scalar, Dim>& x, const Scalar* units, Scalar* offsets) const {
    for (Index i = 0; box != nullptr && i < x.size(); ++i) {
      offsets[place(i, false)] = (x[i] - box->lower[i]) / units[i];
      offsets[place(i, true)] = (box->upper[i] - x[i]) / units[i];
    }
  }

  [[nodiscard]] std::optional<UnitVector<Scalar>> axis(Index j) const {
    if (j < first) return std::nullopt;
    return UnitVector<Scalar>{variable_of(j), sign_of(j)};
  }

  void normal(Index j, Scalar* out, Index size) const {
    std::fill_n(out, size, Scalar{0});
    out[variable_of(j)] = sign_of(j);
  }

  /// out[j] = a_j.y for the bounds among `some`. Returns the cuts, which it lists in `room`.
  std::span<const Index> multiply(std::span<const Index> some, const Scalar* y, Scalar* out,
                                  Index* room) const {
    std::size_t cuts = 0;
    for (const Index j : some) {
      if (j < first) {
        room[cuts++] = j;
      } else {
        out[j] = sign_of(j) * y[variable_of(j)];
      }
    }
    return {room, cuts};
  }

 private:
  [[nodiscard]] Index variable_of(Index j) const { return (j - first) / 2; }
  [[nodiscard]] Scalar sign_of(Index j) const { return (j - first) % 2 == 0 ? -1 : 1; }
};

}  // namespace ravine::detail
