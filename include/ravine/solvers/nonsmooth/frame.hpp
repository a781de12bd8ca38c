#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/entrywise.hpp>
#include <ravine/core/indexed.hpp>
#include <ravine/core/stop.hpp>
#include <ravine/core/types.hpp>
#include <ravine/kernel/lower_triangular.hpp>
#include <ravine/kernel/shor_metric.hpp>
#include <ravine/kernel/vector_loops.hpp>
#include <utility>

namespace ravine::detail {

/// The conditioning that a B has learnt, for the next problem of a series: a lower triangular S,
/// with which a move z changes x by Sz. B itself will not do. It has collapsed across kinks that
/// the next minimum may have to leave, and its axes are stretched by chance as well.
template <Real Scalar>
class Frame {
 public:
  [[nodiscard]] bool is_empty() const { return n_ == 0; }

  /// Takes B's axes, with less unequal lengths. The variables' own `units` are kept whole, and each
  /// one that `is_held` on a bound keeps its own axis. Nothing changes if B is singular or the time
  /// runs out.
  template <std::predicate<Index> Held>
  void learn(ColumnMatrix<Scalar> b, const Scalar* units, Held is_held, const Deadline& deadline) {
    const Index n = b.rows();
    Indexed<Index> held;
    Indexed<Scalar> weights(n);
    for (Index i = 0; i < n; ++i) {
      if (is_held(i))
        held.push_back(i);
      else
        weights[i] = 1 / units[i];
    }
    const Index free = n - held.count();
    for (Index j = 0; j < n; ++j)
      set_entries(&b(0, j), n, [&, v = &b(0, j)](Index i) { return v[i] * weights[i]; });
    loops_ = table_for<VectorLoops<Scalar>, Scalar>(best_isa());
    Indexed<Scalar> lengths(n);
    if (free == 0 || !find_axes(b, free, lengths, deadline)) return;
    temper(lengths, free);
    for (Index j = 0; j < free; ++j) {
      const Scalar length = lengths[j];
      set_entries(&b(0, j), n, [=, v = &b(0, j)](Index i) { return v[i] * units[i] * length; });
    }
    for (Index j = free; const Index i : held) {
      std::fill_n(&b(0, j), n, Scalar{0});
      b(i, j++) = units[i];
    }
    if (!make_lower_triangular(b, deadline)) return;
    store(b);
  }

  /// How far a move of length 1 can change a variable.
  [[nodiscard]] Scalar unit(Index i) const { return units_[i]; }
  /// Whether a variable is changed by its own entry of a move alone.
  [[nodiscard]] bool has_own_axis(Index i) const { return units_[i] == *column(i); }

  /// out = factor S'g.
  void to_slopes(const Scalar* g, Scalar factor, Scalar* out) const {
    for (Index j = 0; j < n_; ++j) out[j] = factor * inner(column(j), g + j, n_ - j);
  }

  /// out = Sz.
  void to_step(const Scalar* z, Scalar* out) const {
    std::fill_n(out, n_, Scalar{0});
    for (Index j = 0; j < n_; ++j) loops_.add(n_ - j, z[j], column(j), out + j);
  }

  /// Writes a row with this length, up to the diagonal.
  void row(Index i, Scalar length, Scalar* out) const {
    for (Index j = 0; j <= i; ++j) out[j] = length * column(j)[i - j] / units_[i];
  }

  /// A column, from the diagonal down.
  [[nodiscard]] const Scalar* column(Index j) const { return &entries_[start(j)]; }

 private:
  [[nodiscard]] Index start(Index j) const { return j * (2 * n_ - j + 1) / 2; }

  void store(const ColumnMatrix<Scalar>& b) {
    n_ = b.rows();
    entries_ = Indexed<Scalar>(n_ * (n_ + 1) / 2);
    units_ = Indexed<Scalar>(n_);
    for (Index j = 0; j < n_; ++j) {
      std::copy_n(&b(j, j), n_ - j, &entries_[start(j)]);
      for (Index i = j; i < n_; ++i) units_[i] = std::hypot(units_[i], b(i, j));
    }
  }

  Scalar inner(const Scalar* a, const Scalar* b, Index size) const {
    Scalar sum = 0;
    loops_.dot(size, a, b, &sum);
    return sum;
  }

  Scalar length_of(const Scalar* v, Index size) const { return std::sqrt(inner(v, v, size)); }

  /// Gram-Schmidt, with the longest column first. That saves as many calls as a singular value
  /// decomposition, and can be interrupted.
  bool find_axes(ColumnMatrix<Scalar>& b, Index count, Indexed<Scalar>& lengths,
                 const Deadline& deadline) const {
    const Index n = b.rows();
    for (Index j = 0; j < n; ++j) lengths[j] = length_of(&b(0, j), n);
    for (Index j = 0; j < count; ++j) {
      const Index longest = std::max_element(lengths.begin() + j, lengths.end()) - lengths.begin();
      Scalar* axis = &b(0, j);
      if (longest != j) std::swap_ranges(axis, axis + n, &b(0, longest));
      std::swap(lengths[j], lengths[longest]);
      if (!(lengths[j] > 100 * epsilon<Scalar> * lengths[0]) || deadline.passed()) return false;
      set_entries(axis, n, [axis, length = lengths[j]](Index i) { return axis[i] / length; });
      for (Index k = j + 1; k < n; ++k) {
        Scalar* v = &b(0, k);
        loops_.add(n, -inner(axis, v, n), axis, v);
        lengths[k] = length_of(v, n);
      }
    }
    return true;
  }

  /// A jump in the falling lengths parts the axes along the kinks from those across them, and is
  /// closed. A gradual fall is conditioning, and keeps 0.6 of its digits. In the end a subgradient
  /// is about as long as it was in the units.
  static void temper(Indexed<Scalar>& lengths, Index n) {
    const Scalar most = std::exp(12 / static_cast<Scalar>(n));
    Scalar shorter = std::exchange(lengths[n - 1], Scalar{1});
    for (Index j = n - 2; j >= 0; --j) {
      const Scalar ratio = std::min(lengths[j] / shorter, most);
      shorter = lengths[j];
      lengths[j] = lengths[j + 1] * std::pow(ratio, static_cast<Scalar>(0.6));
    }
    const Scalar sum = sum_of(n, [&](Index j) { return 1 / square(lengths[j]); });
    for (Scalar& length : lengths) length *= std::sqrt(sum / static_cast<Scalar>(n));
  }

  VectorLoops<Scalar> loops_ = {};
  Index n_ = 0;
  Indexed<Scalar> entries_;
  Indexed<Scalar> units_;
};

/// Makes the frame the metric's B. False if there is none.
template <Real Scalar, ShorMetric<Scalar> AnyMetric>
bool impose(const Frame<Scalar>* frame, AnyMetric& metric) {
  if (frame != nullptr) metric.assign_lower([frame](Index j) { return frame->column(j); });
  return frame != nullptr;
}

}  // namespace ravine::detail
