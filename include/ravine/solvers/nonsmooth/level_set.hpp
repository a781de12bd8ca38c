#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <ravine/core/box.hpp>
#include <ravine/core/units.hpp>
#include <ravine/solvers/nonsmooth/bound_spaces.hpp>
#include <ravine/solvers/nonsmooth/cuts.hpp>
#include <ravine/solvers/nonsmooth/frame.hpp>
#include <span>

namespace ravine::detail {

/// What the cuts near a centre say of a variable.
enum class Slope : char {
  clear,
  faint,  ///< too small to matter within the radius
  dead,   ///< no more than rounding
};

/// The moves from a centre after which the cuts and the box allow f to have fallen by a given
/// amount, as HalfSpaces: first the cuts, then the bounds. A move is measured in `units`, one
/// for each variable, and has one more entry, which soften() gives a meaning.
template <Real Scalar, int Dim>
class LevelSet {
 public:
  using Column = typename Columns<Scalar>::Column;

  LevelSet(Cuts<Scalar>& cuts, Index n, const Box<Scalar, Dim>* box, Isa isa = best_isa())
      : cuts_(&cuts),
        bounds_{box, cuts.capacity()},
        vectors_(n, 2, isa),
        places_(cuts.capacity()),
        slopes_(n),
        errors_(cuts.capacity()),
        lengths_(cuts.capacity()),
        offsets_(bounds_.count()) {
    std::iota(places_.begin(), places_.end(), Index{0});
  }

  [[nodiscard]] Index count() const { return offsets_.count(); }
  [[nodiscard]] const BoundSpaces<Scalar, Dim>& bounds() const { return bounds_; }
  [[nodiscard]] Slope slope(Index i) const { return static_cast<Slope>(slopes_[i]); }
  Column units() { return vectors_[1]; }

  /// After centre_at(): each unit is the radius. It is less, down to the variable's own size, where
  /// that is known to be small, or g is so large that rounding keeps it from cancelling within the
  /// tolerance. It is more where g is so small that it would pass without cancelling at all.
  void choose_units(const Vector<Scalar, Dim>& x, Scalar radius, Scalar tolerance,
                    const Units<Scalar, Dim>& own) {
    frame_ = nullptr;
    soften(0);
    Scalar* sizes = vectors_.data(1);
    Scalar* slopes = vectors_.data(0);
    std::fill_n(sizes, x.size(), Scalar{0});
    std::fill_n(slopes, x.size(), Scalar{0});
    Scalar count = 0;
    for (Index j = 0; j < cuts_->size(); ++j) {
      const Scalar error = std::abs(errors_[j]) + (*cuts_)[j].noise;
      if (!(error <= 100'000 * tolerance)) continue;
      const Scalar* g = cuts_->gradient(j);
      // On a parabola, the slope goes with the root of the error.
      const Scalar share = std::sqrt(tolerance / (error + tolerance));
      set_entries(slopes, x.size(),
                  [=](Index i) { return std::max(slopes[i], share * std::abs(g[i])); });
      if (!(error <= 100 * tolerance)) continue;
      ++count;
      set_entries(sizes, x.size(), [=](Index i) { return sizes[i] + std::abs(g[i]); });
    }
    const Scalar most =
        count * tolerance / (100 * epsilon<Scalar> * std::sqrt(static_cast<Scalar>(x.size())));
    Scalar noise = 0;
    for (Index i = 0; i < x.size(); ++i)
      noise = std::max(noise, 100 * epsilon<Scalar> * slopes[i] * own.shape()[i]);
    for (Index i = 0; i < x.size(); ++i) {
      const bool is_dead = slopes[i] * own.shape()[i] <= noise;
      const Scalar wide = std::max(
          own.is_small(i) ? std::min(radius, 10 * own.extent(i, x[i])) : radius, own.given(i));
      const Scalar needed = is_dead ? 0 : 100 * tolerance / slopes[i];
      sizes[i] = most < sizes[i] * wide ? std::max(most / sizes[i], std::abs(x[i])) : wide;
      sizes[i] = std::max(sizes[i], needed);
      const Slope alive = needed > wide ? Slope::faint : Slope::clear;
      slopes_[i] = static_cast<char>(is_dead ? Slope::dead : alive);
    }
  }

  /// A frame, if any, takes the place of the units.
  void set_units(const Vector<Scalar, Dim>& sizes, const Frame<Scalar>* frame) {
    frame_ = frame;
    for (Index i = 0; i < sizes.size(); ++i)
      units()[i] = frame == nullptr ? sizes[i] : frame->unit(i);
    soften(0);
  }

  /// Lets each unit of a move's last entry excuse this much of the fall. The nearest move is then
  /// a proximal step, and exists even if f cannot fall so far.
  void soften(Scalar excuse) {
    excuse_ = excuse;
    std::fill(lengths_.begin(), lengths_.end(), Scalar{0});
  }

  /// Call when a place gets another cut.
  void forget(Index place) { lengths_[place] = 0; }

  /// Finds each cut's error: how far it passes below the value at x.
  void centre_at(const Vector<Scalar, Dim>& x, Scalar value) {
    find_errors({places_.data(), static_cast<std::size_t>(cuts_->size())}, x, value);
  }

  [[nodiscard]] Scalar error(Index place) const { return errors_[place]; }

  /// Whether a cut passes above the centre, whose value has this noise. Then f is not convex.
  [[nodiscard]] bool passes_above(Index place, Scalar noise) const {
    return -errors_[place] > 100 * ((*cuts_)[place].noise + noise);
  }

  /// Until the next centre_at(), counts at least this much as a cut's error.
  void raise_error(Index place, Scalar least) {
    errors_[place] = std::max(std::abs(errors_[place]), least);
  }

  /// Writes the point to which a multiple of a move leads.
  void place(const Vector<Scalar, Dim>& x, Scalar multiple, const Scalar* move,
             Vector<Scalar, Dim>& to) const {
    to_step(move, to.data());
    for (Index i = 0; i < x.size(); ++i) to[i] = x[i] + multiple * to[i];
  }

  /// Uses the cuts from the call `first` on. An error counts by its size, so that a cut of a
  /// nonconvex f gains nothing by passing above the centre.
  void set_fall(const Vector<Scalar, Dim>& x, Scalar fall, std::int64_t first) {
    fall_ = fall;
    set_leeway(static_cast<Scalar>(0.7) * fall);
    std::fill(offsets_.begin(), offsets_.end(), infinity<Scalar>);
    for (Index j = 0; j < cuts_->size(); ++j) {
      if ((*cuts_)[j].number >= first) set_offset(j);
    }
    bounds_.set_offsets(x, units().data(), offsets_.data());
  }

  /// It is enough that each cut allows the fall less this. Asking for all takes many more steps.
  void set_leeway(Scalar leeway) { leeway_ = leeway; }

  /// Takes in one new cut, and returns its error.
  Scalar admit(Index place, const Vector<Scalar, Dim>& x, Scalar value) {
    find_errors({&place, 1}, x, value);
    set_offset(place);
    return errors_[place];
  }

  /// The factor by which a cut's half-space was divided.
  Scalar length(Index place) {
    if (lengths_[place] > 0) return lengths_[place];
    to_slopes(cuts_->gradient(place), 1, vectors_.data(0));
    return lengths_[place] = std::max(std::hypot(safe_norm(vectors_[0]), excuse_),
                                      std::sqrt(std::numeric_limits<Scalar>::min()));
  }

  [[nodiscard]] Scalar offset(Index j) const { return offsets_[j]; }
  [[nodiscard]] std::optional<UnitVector<Scalar>> axis(Index j) const {
    const auto axis = bounds_.axis(j);
    return axis && (frame_ == nullptr || frame_->has_own_axis(axis->row)) ? axis : std::nullopt;
  }

  [[nodiscard]] Scalar leeway(Index j) const {
    return j < cuts_->capacity() ? leeway_ / lengths_[j] : 0;
  }

  void normal(Index j, Scalar* out) {
    if (const auto bound = bounds_.axis(j)) {
      bounds_.normal(j, out, vectors_.rows() + 1);
      if (frame_ != nullptr) frame_->row(bound->row, bound->sign, out);
      return;
    }
    to_slopes(cuts_->gradient(j), 1 / length(j), out);
    out[vectors_.rows()] = -excuse_ / length(j);
  }

  void multiply(std::span<const Index> some, const Scalar* y, Scalar* out) {
    to_step(y, vectors_.data(0));
    const auto places = bounds_.multiply(some, y, out, chosen_.data());
    for (Index k = 0; frame_ != nullptr && k < std::ssize(some); ++k) {
      const Index j = some[static_cast<std::size_t>(k)];
      if (const auto bound = bounds_.axis(j))
        out[j] = bound->sign * vectors_[0][bound->row] / frame_->unit(bound->row);
    }
    cuts_->multiply(places, vectors_.data(0), out);
    for (const Index j : places) out[j] = (out[j] - excuse_ * y[vectors_.rows()]) / lengths_[j];
  }

 private:
  /// The change in x that a move stands for.
  void to_step(const Scalar* move, Scalar* out) const {
    if (frame_ != nullptr) return frame_->to_step(move, out);
    to_slopes(move, 1, out);
  }

  /// A multiple of a subgradient, as slopes along the entries of a move.
  void to_slopes(const Scalar* v, Scalar factor, Scalar* out) const {
    if (frame_ != nullptr) return frame_->to_slopes(v, factor, out);
    const Scalar* unit = vectors_.data(1);
    set_entries(out, vectors_.rows(), [=](Index i) { return v[i] * unit[i] * factor; });
  }

  void find_errors(std::span<const Index> places, const Vector<Scalar, Dim>& x, Scalar value) {
    std::copy_n(x.data(), x.size(), vectors_.data(0));
    cuts_->multiply(places, vectors_.data(0), errors_.data());
    for (const Index j : places) {
      const Cut<Scalar>& cut = (*cuts_)[j];
      errors_[j] = ((cut.of_objective ? value : 0) - cut.intercept) - errors_[j];
    }
  }

  void set_offset(Index j) {
    const Cut<Scalar>& cut = (*cuts_)[j];
    const Scalar room = std::abs(errors_[j]) + cut.noise - (cut.of_objective ? fall_ : 0);
    offsets_[j] =
        std::isfinite(room) && std::isfinite(length(j)) ? room / length(j) : infinity<Scalar>;
  }

  Cuts<Scalar>* cuts_;
  BoundSpaces<Scalar, Dim> bounds_;
  const Frame<Scalar>* frame_ = nullptr;
  Columns<Scalar> vectors_;  // scratch, and the units
  Indexed<Index> places_;
  std::vector<Index> chosen_ = places_;
  Indexed<char> slopes_;
  Indexed<Scalar> errors_;
  Indexed<Scalar> lengths_;  // 0 where not yet known
  Indexed<Scalar> offsets_;
  Scalar fall_ = 0;
  Scalar leeway_ = 0;
  Scalar excuse_ = 0;
};

}  // namespace ravine::detail
