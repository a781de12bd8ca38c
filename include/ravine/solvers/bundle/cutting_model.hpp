#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <ravine/core/memory_limit.hpp>
#include <ravine/solvers/nonsmooth/bound_spaces.hpp>
#include <ravine/solvers/nonsmooth/cuts.hpp>
#include <ravine/solvers/nonsmooth/least_distance.hpp>
#include <ravine/solvers/nonsmooth/merit.hpp>

namespace ravine::detail {

/// The largest of a bundle of cuts, and the step d that minimises it plus |d|^2 / 2t in the box.
///
/// That is a least-distance problem in one more dimension. With r the model's change and s about
/// |g|, the cuts are the half-spaces (g, -s).(d, r/s) <= error. Their point nearest to (0, -ts) is
/// the proximal step for a t a little shorter. So t moves no normal, and each solve starts warm.
template <Real Scalar, int Dim>
class CuttingModel {
 public:
  /// The combination of the cuts that the last step rests on.
  struct Aggregate {
    Vector<Scalar> gradient;
    Scalar error = 0;  ///< how far it passes below the value at the centre
    Scalar size = 0;   ///< the same mean of |g|
  };

  CuttingModel(Index n, Index capacity, const Box<Scalar, Dim>* box, Isa isa = best_isa())
      : bounds_{box, capacity},
        cuts_(n, checked(n, capacity, box != nullptr), 0, isa),
        scratch_(n, 1, isa),
        offsets_(bounds_.count()),
        errors_(capacity),
        norms_(capacity),
        places_(capacity),
        nearest_(n + 1, offsets_.count(), capacity + (box == nullptr ? 0 : n), isa),
        from_(Vector<Scalar>::Zero(n + 1)),
        shape_(Vector<Scalar>::Ones(n)),
        aggregate_{Vector<Scalar>(n)} {}

  /// The units in which |d| is measured.
  void set_shape(const Vector<Scalar, Dim>& shape) {
    shape_ = shape;
    for (Index j = 0; j < cuts_.size(); ++j) measure(j);
    nearest_.clear();
  }

  void add(const Point<Scalar, Dim>& point, Scalar noise) {
    Index freed = -1;
    if (cuts_.size() == cuts_.capacity() && is_all_active()) freed = merge_lightest();
    newest_ = cuts_.add({point.value, point.value - point.gradient.dot(point.x), noise},
                        point.gradient.data(),
                        [&](Index j) { return freed < 0 ? nearest_.is_active(j) : j != freed; });
    measure(newest_);
  }

  /// Writes the point that the step leads to. False if rounding defeats the solve.
  bool step(const Point<Scalar, Dim>& centre, Scalar stride, const Deadline& deadline,
            Vector<Scalar, Dim>& to) {
    const Index n = shape_.size();
    const Scalar usual = std::max(norms_[newest_] / 10, aggregate_.size);
    if (!(tilt_ > usual && tilt_ < 10 * usual)) {
      tilt_ = 3 * usual;
      nearest_.clear();
    }
    set_offsets(centre);
    from_[n] = -stride * tilt_;
    const Index steps = 100 + 10 * (n + cuts_.size());
    for (int attempt = 0;
         nearest_.solve(*this, from_.data(), infinity<Scalar>, steps, deadline) != Distance::found;
         ++attempt) {
      nearest_.clear();
      if (attempt > 0) return false;
    }
    to = centre.x + shape_.cwiseProduct(nearest_.point().head(n));
    if (const Box<Scalar, Dim>* box = bounds_.box) {
      for (Index i = 0; i < n; ++i) {
        if (nearest_.is_active(bounds_.place(i, false))) to[i] = box->lower[i];
        if (nearest_.is_active(bounds_.place(i, true))) to[i] = box->upper[i];
      }
      clamp(to, *box);
    }
    return sum_up();
  }

  [[nodiscard]] const Aggregate& aggregate() const { return aggregate_; }

  /// The most by which a cut passed above the last step's centre.
  [[nodiscard]] Scalar excess() const {
    return -*std::min_element(errors_.begin(), errors_.begin() + cuts_.size());
  }

  void normal(Index j, Scalar* out) {
    const Index n = shape_.size();
    if (j >= bounds_.first) return bounds_.normal(j, out, n + 1);
    const Scalar* g = cuts_.gradient(j);
    set_entries(out, n, [&, norm = length(j)](Index i) { return shape_[i] * g[i] / norm; });
    out[n] = -tilt_ / length(j);
  }

  [[nodiscard]] Scalar offset(Index j) const { return offsets_[j]; }
  [[nodiscard]] std::optional<UnitVector<Scalar>> axis(Index j) const { return bounds_.axis(j); }
  [[nodiscard]] Scalar leeway(Index j) const {
    return j < cuts_.capacity() ? cuts_[j].noise / 4 / length(j) : 0;
  }

  void multiply(std::span<const Index> some, const Scalar* y, Scalar* out) {
    const Index n = shape_.size();
    scratch_[0] = shape_.cwiseProduct(Eigen::Map<const Vector<Scalar>>(y, n));
    const auto places = bounds_.multiply(some, y, out, places_.data());
    cuts_.multiply(places, scratch_.data(0), out);
    for (const Index j : places) out[j] = (out[j] - tilt_ * y[n]) / length(j);
  }

 private:
  static Index checked(Index n, Index capacity, bool has_box) {
    const auto active = static_cast<double>(has_box ? n : std::min(n, capacity));
    require_memory(
        sizeof(Scalar) *
            (static_cast<double>(n) * (static_cast<double>(capacity) + active) + active * active),
        concat("a bundle in ", n, " variables"), "ravine::minimize needs far less");
    return capacity;
  }

  [[nodiscard]] typename Columns<Scalar>::ConstColumn gradient(Index j) const {
    return {cuts_.gradient(j), shape_.size()};
  }
  [[nodiscard]] Scalar length(Index j) const { return std::hypot(norms_[j], tilt_); }
  [[nodiscard]] Scalar weight(Index j) const { return nearest_.weights()[j] / length(j); }

  void measure(Index j) { norms_[j] = safe_norm(scratch_[0] = shape_.cwiseProduct(gradient(j))); }

  [[nodiscard]] bool is_all_active() const {
    for (Index j = 0; j < cuts_.size(); ++j) {
      if (!nearest_.is_active(j)) return false;
    }
    return true;
  }

  /// Frees a place. The aggregate stays a combination of the cuts, on which convergence rests.
  Index merge_lightest() {
    list_all();
    std::partial_sort(places_.begin(), places_.begin() + 2, places_.end(),
                      [this](Index a, Index b) { return weight(a) < weight(b); });
    const Index freed = places_[0];
    const Index kept = places_[1];
    if (weight(freed) > 0) cuts_.blend(kept, freed, weight(freed) / (weight(freed) + weight(kept)));
    measure(kept);
    nearest_.release(freed);
    nearest_.release(kept);
    return freed;
  }

  void list_all() {
    places_.resize(static_cast<std::size_t>(cuts_.size()));
    std::iota(places_.begin(), places_.end(), Index{0});
  }

  void set_offsets(const Point<Scalar, Dim>& centre) {
    std::fill(offsets_.begin(), offsets_.end(), infinity<Scalar>);
    scratch_[0] = centre.x;
    list_all();
    cuts_.multiply(places_, scratch_.data(0), errors_.data());
    for (const Index j : places_) {
      errors_[j] = centre.value - cuts_[j].intercept - errors_[j] + cuts_[j].noise;
      offsets_[j] = errors_[j] / length(j);
    }
    bounds_.set_offsets(centre.x, shape_.data(), offsets_.data());
  }

  bool sum_up() {
    auto& [sum, error, size] = aggregate_;
    Scalar total = 0;
    for (Index j = 0; j < cuts_.size(); ++j) total += weight(j);
    if (!std::isnormal(total)) return false;
    sum.setZero();
    error = size = 0;
    for (Index j = 0; j < cuts_.size(); ++j) {
      const Scalar share = weight(j) / total;
      if (share == 0) continue;
      sum += share * gradient(j);
      error += share * errors_[j];
      size += share * norms_[j];
    }
    return true;
  }

  BoundSpaces<Scalar, Dim> bounds_;
  Cuts<Scalar> cuts_;
  Columns<Scalar> scratch_;
  Indexed<Scalar> offsets_;  // of the cuts, and then of the bounds
  Indexed<Scalar> errors_;
  Indexed<Scalar> norms_;
  Indexed<Index> places_;  // scratch, with one entry for each cut
  LeastDistance<Scalar> nearest_;
  Vector<Scalar> from_;
  Vector<Scalar> shape_;
  Aggregate aggregate_;
  Scalar tilt_ = 0;  // s
  Index newest_ = 0;
};

}  // namespace ravine::detail
