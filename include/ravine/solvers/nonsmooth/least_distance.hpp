#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <optional>
#include <ravine/core/indexed.hpp>
#include <ravine/core/stop.hpp>
#include <ravine/kernel/growing_qr.hpp>
#include <span>

namespace ravine::detail {

/// Half-spaces a_j.y <= b_j, each with |a_j| = 1 or 0. One with b_j infinite is left out. They may
/// also have `axis(j)`, an optional UnitVector that is a_j. Such a half-space costs little while
/// active.
template <class S, class Scalar>
concept HalfSpaces = requires(S& spaces, Index j, std::span<const Index> some, const Scalar* y,
                              Scalar* out) {
  spaces.normal(j, out);
  { spaces.offset(j) } -> std::same_as<Scalar>;
  { spaces.leeway(j) } -> std::same_as<Scalar>;  // an excess that is not worth a step
  spaces.multiply(some, y, out);                 // out[j] = a_j.y for each j of `some`
};

/// How a search for the nearest point ended.
enum class Distance {
  found,       ///< the point lies in every half-space, within its leeway, or no more can be active
  beyond,      ///< the polyhedron is empty, or no nearer than the radius
  unfinished,  ///< the steps or the time ran out
};

/// The point of a polyhedron that is nearest to a given one, by the dual active-set method of
/// Goldfarb and Idnani. At every stage, from - point is the sum of the active normals with weights
/// >= 0, and its length is a lower bound on the distance. With all offsets 0, that is non-negative
/// least squares. Each call starts from the last one's active set, whose normals must not change.
template <Real Scalar>
class LeastDistance {
 public:
  using ConstColumn = typename Columns<Scalar>::ConstColumn;

  /// For `count` half-spaces, of which up to `most` can be active.
  LeastDistance(Index n, Index count, Index most, Isa isa = best_isa())
      : qr_(n, std::min(n, most), isa),
        vectors_(n, 2, isa),
        numbers_(std::min(n, most) + 1, 3, isa),
        weights_(count),
        excess_(count),
        is_active_(count) {
    active_.reserve(static_cast<std::size_t>(std::min(n, most)));
    candidates_.reserve(static_cast<std::size_t>(count));
  }

  void clear() {
    while (!active_.empty()) deactivate(active_.count() - 1);
    qr_.clear();
  }

  /// Takes an active half-space out, so that its normal may change before the next solve().
  void release(Index j) { drop(std::find(active_.begin(), active_.end(), j) - active_.begin()); }

  [[nodiscard]] bool is_active(Index j) const { return is_active_[j] != 0; }
  [[nodiscard]] Index active_count() const { return active_.count(); }
  /// Of those that are no axes.
  [[nodiscard]] Index dense_count() const { return qr_.size() - qr_.axes(); }
  [[nodiscard]] std::int64_t steps() const { return steps_; }
  [[nodiscard]] ConstColumn point() const { return vectors_[0]; }
  /// If the polyhedron is empty: weights with which the normals cancel and the offsets sum to < 0.
  [[nodiscard]] const Indexed<Scalar>& weights() const { return weights_; }

  /// `from` is null for the origin. A step adds or drops a half-space, in O(n^2).
  template <HalfSpaces<Scalar> S>
  Distance solve(S& spaces, const Scalar* from, Scalar radius, Index steps,
                 const Deadline& deadline) {
    resume(spaces, from);
    return proceed(spaces, from, radius, steps, deadline);
  }

  /// Puts the point on the active half-spaces' edges, less those whose weights would be negative.
  template <HalfSpaces<Scalar> S>
  void resume(S& spaces, const Scalar* from) {
    std::fill(weights_.begin(), weights_.end(), Scalar{0});
    for (Index k = active_.count() - 1; k >= 0; --k) {
      if (std::isinf(spaces.offset(active_[k]))) drop(k);
    }
    // Nearly dependent normals make the levels huge, and a drop leaves their rounding behind.
    for (bool has_dropped = true; has_dropped; has_dropped = drop_negative_weights()) {
      for (Index k = 0; k < active_.count(); ++k) levels()[k] = spaces.offset(active_[k]);
      qr_.solve_transposed(levels());
      for (Index i = 0; i < point().size(); ++i)
        vectors_.data(0)[i] = from == nullptr ? 0 : from[i];
      std::fill_n(coordinates(), active_.count(), Scalar{0});
      qr_.project(vectors_.data(0), levels(), coordinates());
    }
    for (Index k = 0; k < active_.count(); ++k) weights_[active_[k]] = rates()[k];
  }

  /// Goes on after resume(), or after a search that did not end `beyond` if the active half-spaces
  /// are as they were.
  template <HalfSpaces<Scalar> S>
  Distance proceed(S& spaces, const Scalar* from, Scalar radius, Index steps,
                   const Deadline& deadline) {
    const Scalar negligible = 4 * epsilon<Scalar> * safe_norm(point());
    for (const std::int64_t last = steps_ + steps; steps_ < last && !deadline.passed();) {
      qr_.project(vectors_.data(0), levels(), coordinates());  // rounding lets the point drift
      if (squares_moved(from) >= square(radius)) return Distance::beyond;
      if (from != nullptr && safe_norm(point()) <= negligible) return Distance::found;
      // A look at all half-spaces costs as much as a step, so it serves for several.
      const Scalar worst = shortlist(spaces);
      if (candidates_.empty()) return Distance::found;
      if (const auto outcome = add_candidates(spaces, from, radius, worst, last)) return *outcome;
    }
    return Distance::unfinished;
  }

 private:
  Scalar* rest() { return vectors_.data(1); }
  Scalar* levels() { return numbers_.data(0); }  // Q'point, which is R'^-1 times the offsets
  Scalar* coordinates() { return numbers_.data(1); }
  Scalar* rates() { return numbers_.data(2); }

  void add_multiple(Scalar factor, const Scalar* v, Scalar* to) const {
    set_entries(to, point().size(), [=](Index i) { return to[i] + factor * v[i]; });
  }

  [[nodiscard]] Scalar squares_moved(const Scalar* from) const {
    if (from == nullptr) return dot(point(), point());
    Scalar sum = 0;
    for (Index i = 0; i < point().size(); ++i) sum += square(from[i] - point()[i]);
    return sum;
  }

  /// Leaves the weights in the rates. True if it dropped any.
  bool drop_negative_weights() {
    const Index before = active_.count();
    while (!active_.empty()) {
      std::copy_n(coordinates(), active_.count(), rates());
      qr_.solve(rates());
      const Scalar* least = std::min_element(rates(), rates() + active_.count());
      if (*least >= 0) break;
      drop(least - rates());
    }
    return active_.count() < before;
  }

  /// Adds up to half of the candidates, while they are broken by a fair share of the worst excess.
  template <HalfSpaces<Scalar> S>
  std::optional<Distance> add_candidates(S& spaces, const Scalar* from, Scalar radius, Scalar worst,
                                         std::int64_t last_step) {
    for (Index left = (candidates_.count() + 1) / 2; left > 0 && steps_ < last_step; --left) {
      const Index j = take_candidate();
      if (!(excess_[j] > worst / 4 && excess_[j] > spaces.leeway(j))) break;
      if (qr_.is_full() && qr_.size() < point().size()) return Distance::found;
      if (!add(spaces, j) || squares_moved(from) >= square(radius)) return Distance::beyond;
      if (left > 1) price(spaces);
    }
    return std::nullopt;
  }

  template <HalfSpaces<Scalar> S>
  void price(S& spaces) {
    spaces.multiply(std::span<const Index>(candidates_.data(), candidates_.size()),
                    vectors_.data(0), excess_.data());
    for (const Index j : candidates_) excess_[j] -= spaces.offset(j);
  }

  /// Lists the half-spaces that the point breaks most, and returns the largest excess.
  template <HalfSpaces<Scalar> S>
  Scalar shortlist(S& spaces) {
    candidates_.resize(weights_.size());
    Index* const first = candidates_.data();
    Index* last = first;
    for (Index j = 0; j < weights_.count(); ++j) {  // a branch here would often miss
      *last = j;
      last += static_cast<int>(!is_active(j)) & static_cast<int>(std::isfinite(spaces.offset(j)));
    }
    candidates_.resize(static_cast<std::size_t>(last - first));
    price(spaces);
    const Scalar noise = 4 * epsilon<Scalar> * safe_norm(point());
    last = first;
    for (const Index j : candidates_) {
      if (excess_[j] > noise + spaces.leeway(j)) *last++ = j;
    }
    Index* const kept =
        std::min(last, first + std::min<Index>(8 + point().size() / 16, candidates_.count()));
    std::nth_element(first, kept, last, [&](Index a, Index b) { return excess_[a] > excess_[b]; });
    candidates_.erase(candidates_.begin() + (kept - first), candidates_.end());
    Scalar worst = 0;
    for (const Index j : candidates_) worst = std::max(worst, excess_[j]);
    return worst;
  }

  Index take_candidate() {
    for (Index& j : candidates_) {
      if (excess_[j] > excess_[candidates_.back()]) std::swap(j, candidates_.back());
    }
    const Index worst = candidates_.back();
    candidates_.pop_back();
    return worst;
  }

  /// Splits a normal into its coordinates in Q and the rest, and returns the rest's norm.
  template <HalfSpaces<Scalar> S>
  Scalar split(S& spaces, Index j) {
    spaces.normal(j, rest());
    std::fill_n(coordinates(), active_.count(), Scalar{0});
    qr_.project(rest(), nullptr, coordinates());
    const Scalar norm = safe_norm(vectors_[1]);
    if (norm > static_cast<Scalar>(0.7)) return norm;
    qr_.project(rest(), nullptr, coordinates());  // what cancelled left its errors behind
    return safe_norm(vectors_[1]);
  }

  /// Raises the weight of a broken half-space until it holds, and drops the active ones whose
  /// weights reach zero on the way. False if nothing limits that, so that the polyhedron is empty.
  template <HalfSpaces<Scalar> S>
  bool add(S& spaces, Index j) {
    Scalar norm = split(spaces, j);
    for (Scalar excess = excess_[j];;) {
      const bool is_new = !qr_.is_full() && norm > epsilon<Scalar>;
      std::copy_n(coordinates(), active_.count(), rates());
      qr_.solve(rates());
      Scalar step = is_new ? std::max(excess, Scalar{0}) / square(norm) : infinity<Scalar>;
      Index blocker = -1;
      for (Index k = 0; k < active_.count(); ++k) {
        if (!(rates()[k] > 0 && weights_[active_[k]] < step * rates()[k])) continue;
        step = weights_[active_[k]] / rates()[k];
        blocker = k;
      }
      const bool empty = std::isinf(step);
      if (empty) std::fill(weights_.begin(), weights_.end(), Scalar{0});
      shift_weights(j, empty ? 1 : step);
      if (empty) return false;
      if (is_new) {
        add_multiple(-step, rest(), vectors_.data(0));
        excess -= step * square(norm);
      }
      if (blocker < 0) break;
      drop(blocker);
      add_multiple(coordinates()[qr_.size()], qr_.released(), rest());
      norm = safe_norm(vectors_[1]);
    }
    activate(spaces, j, norm);
    return true;
  }

  template <HalfSpaces<Scalar> S>
  void activate(S& spaces, Index j, Scalar norm) {
    Scalar level = spaces.offset(j);
    for (Index k = 0; k < active_.count(); ++k) level -= coordinates()[k] * levels()[k];
    levels()[active_.count()] = level / norm;
    is_active_[j] = 1;
    ++steps_;
    if constexpr (requires { spaces.axis(j); }) {
      if (const std::optional<UnitVector<Scalar>> axis = spaces.axis(j)) {
        active_.insert(active_.begin() + qr_.axes(), j);
        qr_.insert(*axis, coordinates(), rest(), norm, levels());
        levels()[qr_.axes() - 1] = spaces.offset(j);  // without the turns' rounding
        return;
      }
    }
    qr_.append(coordinates(), rest(), norm);
    active_.push_back(j);
  }

  void shift_weights(Index entering, Scalar step) {
    weights_[entering] += step;
    for (Index k = 0; k < active_.count(); ++k) {
      Scalar& weight = weights_[active_[k]];
      weight = std::max(weight - step * rates()[k], Scalar{0});
    }
  }

  void drop(Index place) {
    const Index gap = std::max(place, qr_.axes() - 1);
    qr_.remove(place, levels(), coordinates());
    std::swap(active_[place], active_[gap]);
    deactivate(gap);
    ++steps_;
  }

  void deactivate(Index place) {
    weights_[active_[place]] = 0;
    is_active_[active_[place]] = 0;
    active_.erase(active_.begin() + place);
  }

  GrowingQr<Scalar> qr_;
  Columns<Scalar> vectors_;
  Columns<Scalar> numbers_;  // one for each active half-space
  Indexed<Scalar> weights_;
  Indexed<Scalar> excess_;
  Indexed<char> is_active_;
  Indexed<Index> active_;
  Indexed<Index> candidates_;
  std::int64_t steps_ = 0;
};

}  // namespace ravine::detail
