#pragma once

#include <algorithm>
#include <cmath>
#include <ravine/core/indexed.hpp>
#include <ravine/core/units.hpp>
#include <ravine/line_search/move.hpp>
#include <tuple>
#include <utility>

namespace ravine::detail {

/// The variables that started equal and still are, as the rates of two exponentials do from a start
/// of ones. If f is symmetric in them, no gradient ever parts them, and a method can come to rest
/// on a saddle. This looks for downward curvature among the moves that do part them.
template <Real Scalar, int Dim>
class Twins {
 public:
  /// Beyond this many variables it looks for none, which spares their memory and sorting.
  static constexpr Index most_variables = 10'000;

  explicit Twins(const Units<Scalar, Dim>& units) : units_(&units) {
    if (const Index n = units.origin().size(); n <= most_variables)
      members_.reserve(static_cast<std::size_t>(n));
  }

  /// Finds those at a point, which must outlive the search. False if there are none.
  bool find(const Point<Scalar, Dim>& at) {
    at_ = &at;
    members_.clear();
    if (at.x.size() > most_variables) return false;
    const Box<Scalar, Dim>* box = units_->box();
    for (Index i = 0; i < at.x.size(); ++i) {
      if (box == nullptr || (box->lower[i] < at.x[i] && at.x[i] < box->upper[i]))
        members_.push_back({i});
    }
    const auto key = [&](Index i) { return std::tuple(units_->origin()[i], at.x[i], i); };
    std::sort(members_.begin(), members_.end(),
              [&](const Member& a, const Member& b) { return key(a.variable) < key(b.variable); });
    for (Index first = 0, count = 0; first < members_.count(); first += count) {
      count = 1;
      while (first + count < members_.count() && are_equal(first, first + count)) ++count;
      for (Index k = 0; k < count; ++k) {
        const Scalar push = static_cast<Scalar>(2 * k + 1 - count) / static_cast<Scalar>(count);
        members_[first + k] = {members_[first + k].variable, count, push, push};
      }
    }
    std::erase_if(members_, [](const Member& member) { return member.group_size == 1; });
    return !members_.empty();
  }

  /// Whether parting them lowers f. The probe is then that point. Conjugate gradients
  /// find the direction, at one call a step.
  template <Objective<Scalar, Dim> F>
  bool hide_lower_point(F& f, Point<Scalar, Dim>& probe) {
    const Scalar first_squares = sum(&Member::residual, &Member::residual);
    Scalar squares = first_squares;
    for (int trial = 0; trial < 5 && 10'000 * squares > first_squares; ++trial) {
      const Scalar step = place(probe, std::sqrt(std::sqrt(epsilon<Scalar>)));
      if (!f.evaluate(probe) || !probe.finite()) return false;
      measure_bends(probe, step);
      const Scalar curvature = sum(&Member::direction, &Member::bend);
      if (!(curvature > 0)) return curvature < 0 && descends(f, probe);
      for (Member& member : members_) member.residual -= squares / curvature * member.bend;
      const Scalar before = std::exchange(squares, sum(&Member::residual, &Member::residual));
      for (Member& member : members_)
        member.direction = member.residual + squares / before * member.direction;
    }
    return false;
  }

 private:
  /// The numbers are in units of the variable's size, and add up to zero over its group.
  struct Member {
    Index variable;
    Index group_size = 1;
    Scalar residual = 0;
    Scalar direction = 0;
    Scalar bend = 0;  // the Hessian times the direction
  };

  [[nodiscard]] Scalar size(Index i) const {
    // A rate that has come down from 1 to 0.001 curves within its present size.
    const Scalar size = std::max(std::abs(at_->x[i]), units_->extent(i, at_->x[i]) / 1000);
    return size > 0 ? size : 1;
  }

  /// Vector instructions may round twins differently, and a saddle widens that.
  [[nodiscard]] bool are_equal(Index first, Index later) const {
    const Index i = members_[first].variable;
    const Index j = members_[later].variable;
    return units_->origin()[i] == units_->origin()[j] &&
           at_->x[j] - at_->x[i] <= 100 * std::sqrt(epsilon<Scalar>) * units_->extent(i, at_->x[i]);
  }

  [[nodiscard]] Scalar sum(Scalar Member::*a, Scalar Member::*b) const {
    Scalar total = 0;
    for (const Member& member : members_) total += member.*a * member.*b;
    return total;
  }

  /// Moves no variable by more than this share of its size, and returns the step.
  Scalar place(Point<Scalar, Dim>& probe, Scalar share) const {
    Scalar largest = 0;
    for (const Member& member : members_) largest = std::max(largest, std::abs(member.direction));
    copy_to(probe.x, at_->x);
    for (const Member& member : members_)
      probe.x[member.variable] += share * (member.direction / largest) * size(member.variable);
    if (units_->box() != nullptr) clamp(probe.x, *units_->box());
    return share / largest;
  }

  void measure_bends(const Point<Scalar, Dim>& probe, Scalar step) {
    for (Index first = 0; first < members_.count(); first += members_[first].group_size) {
      const Index count = members_[first].group_size;
      Scalar mean = 0;
      for (Index k = first; k < first + count; ++k) {
        const Index i = members_[k].variable;
        members_[k].bend = (probe.gradient[i] - at_->gradient[i]) * size(i) / step;
        mean += members_[k].bend / static_cast<Scalar>(count);
      }
      for (Index k = first; k < first + count; ++k) members_[k].bend -= mean;
    }
  }

  template <Objective<Scalar, Dim> F>
  bool descends(F& f, Point<Scalar, Dim>& probe) const {
    for (const double share : {0.1, 0.01, 0.001}) {
      place(probe, static_cast<Scalar>(share));
      if (!f.evaluate(probe)) return false;
      if (probe.finite() && probe.value < at_->value - 10 * f.noise(*at_)) return true;
    }
    return false;
  }

  const Units<Scalar, Dim>* units_;
  const Point<Scalar, Dim>* at_ = nullptr;
  Indexed<Member> members_;  // group after group
};

}  // namespace ravine::detail
