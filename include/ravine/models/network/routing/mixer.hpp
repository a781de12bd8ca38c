#pragma once

#include <algorithm>
#include <ravine/core/compiled.hpp>
#include <ravine/models/network/routing/diversion.hpp>
#include <ravine/models/network/routing/gram_inverse.hpp>
#include <ravine/models/network/routing/mixture.hpp>
#include <utility>
#include <vector>

namespace ravine::detail::net {

/// Finds the convex combination of a mixture's paths with the least weighted sum of squared
/// overloads. It is a primal active-set method, whose unknowns are the amounts on the detours.
/// LeastDistance would need a dimension for each demand too, and has no routing until it ends.
template <Deferred B = Build>
class Mixer {
 public:
  /// `row` says on whose load each arc counts.
  explicit Mixer(Indexed<int> row) : row_(std::move(row)), counts_(row_.count()) {
    for (auto* buffer : {&excess_, &active_, &scratch_, &products_, &tolls_})
      buffer->setZero(arcs() + Diversion::spare);
  }

  /// Overloads up to `noise` count as none.
  void open(Mixture& mixture, const VectorOf<B>& capacity, const VectorOf<B>& weights,
            double noise) {
    mixture_ = &mixture;
    weights_ = weights;
    noise_ = noise;
    toll_noise_ = noise * weights.maxCoeff();
    excess_.head(arcs()) = mixture.loads - capacity;
    shift_.setZero(mixture.main.count());
    rebuild();
  }

  [[nodiscard]] bool fits() const { return fits_; }
  /// After settle(): weight times overload, under which all paths of a demand are equally long.
  [[nodiscard]] auto tolls() const { return tolls_.head(arcs()); }
  [[nodiscard]] double highest_toll() const { return highest_; }
  /// The sum that is minimised.
  [[nodiscard]] double overload() const { return tolls().dot(excess_.head(arcs())); }

  /// Reaches the best combination, or one that fits. False if rounding errors prevent it. If it is
  /// `rough`, it trusts a whole step, and leaves arcs tight that have only a little room.
  bool settle(bool rough = false) {
    int refinements = 0;
    for (Index steps = 100 + 20 * arcs(); steps > 0; --steps) {
      const double lowest = set_tolls();
      if (fits_) return true;
      if ((!rough || refinements == 0) && !is_level()) {
        refinements = step() ? refinements + 1 : 0;
        if (refinements == 4) rebuild();
        if (refinements == 8) break;
        continue;
      }
      refinements = 0;
      if (!(lowest < -(rough ? 0.3 : 10 * level) * highest_) ||
          !set_tight(std::find(tolls_.begin(), tolls_.end(), lowest) - tolls_.begin(), false))
        return true;
    }
    set_tolls();
    return false;
  }

  [[nodiscard]] double toll_on(const Path& path) const {
    double sum = 0;
    for (const int a : path) sum += tolls_[row_[a]];
    return sum;
  }

  /// Adds a path as a detour, if under the tolls it is shorter than those in use by more than
  /// `least`.
  bool offer(const Flow& flow, double least) {
    const double saving = toll_on(mixture_->main[flow.demand].path) - toll_on(flow.path);
    if (!(saving > std::max(least, 100 * level * highest_)) || !append(flow)) return false;
    mixture_->detours.push_back(flow);
    return true;
  }

 private:
  using Four = Later<B, Eigen::Array4d>;

  /// Relative to the highest toll, lengths this close are equal.
  static constexpr double level = 1e-11;

  [[nodiscard]] Index arcs() const { return row_.count(); }
  [[nodiscard]] int count() const { return mixture_->detours.count(); }

  const Diversion& describe(int j, const Flow& detour) {
    if (j == diversions_.count()) diversions_.emplace_back();
    diversions_[j].set(mixture_->main[detour.demand].path, detour.path, row_, counts_);
    return diversions_[j];
  }

  /// Each detour's saving under these lengths.
  const VectorOf<B>& savings(const VectorOf<B>& lengths) {
    for (int j = 0, end = count(); j < end; ++j)
      products_[j] = diversions_[j].saving(lengths.data());
    return products_;
  }

  /// Returns the lowest.
  double set_tolls() {
    Four low = Four::Zero();
    Four high = low;
    for (Index a = 0; a < arcs(); a += 4) {  // the spare entries fill the last four
      const Four four =
          active_.template segment<4>(a).array() * excess_.template segment<4>(a).array();
      tolls_.template segment<4>(a) = four;
      low = low.min(four);
      high = high.max(four);
    }
    highest_ = std::max(high.maxCoeff(), -low.minCoeff());
    fits_ = high.maxCoeff() <= toll_noise_ && excess_.head(arcs()).maxCoeff() <= noise_;
    return low.minCoeff();
  }

  /// Leaves the savings, with zeros for those that are only rounding errors.
  bool is_level() {
    if (count() == 0 || savings(tolls_).head(count()).cwiseAbs().maxCoeff() <= level * highest_)
      return true;
    const double noise = level / 2 * highest_;
    for (double& saving : products_.head(count())) saving = std::abs(saving) > noise ? saving : 0;
    return false;
  }

  bool append(const Flow& detour) {
    if (count() == arcs()) return false;
    const Diversion& diversion = describe(count(), detour);
    scratch_.setZero();
    diversion.apply(-1, scratch_);
    scratch_.array() *= active_.array();
    return inverse_.append(savings(scratch_), diversion.saving(scratch_.data()));
  }

  bool set_tight(Index arc, bool tight) {
    scratch_.setZero();
    scratch_[arc] = 1;
    if (!inverse_.weigh(savings(scratch_), tight ? weights_[arc] : -weights_[arc])) return false;
    mixture_->tight[arc] = tight ? 1 : 0;
    active_[arc] = tight ? weights_[arc] : 0;
    return true;
  }

  void rebuild() {
    inverse_.clear();
    Indexed<Flow> detours = std::exchange(mixture_->detours, {});
    for (Index a = 0; a < arcs(); ++a) {
      if (excess_[a] > 0) mixture_->tight[a] = 1;
      active_[a] = mixture_->tight[a] != 0 ? weights_[a] : 0;
    }
    for (Flow& detour : detours) {
      if (append(detour)) {
        mixture_->detours.push_back(std::move(detour));
      } else {
        describe(count(), detour).apply(-detour.amount, excess_);
        mixture_->main[detour.demand].amount += detour.amount;
      }
    }
    for (Index a = 0; a < arcs(); ++a) {
      if (excess_[a] > 0 && mixture_->tight[a] == 0) set_tight(a, true);
    }
  }

  /// A Newton step, as far as no flow runs dry and no further arc fills. True if it was whole.
  bool step() {
    Indexed<Flow>& detours = mixture_->detours;
    const int end = count();
    const double* change = inverse_.times(products_);
    scratch_.setZero();
    for (int j = 0; j < end; ++j) {
      diversions_[j].apply(change[j], scratch_);
      shift_[detours[j].demand] -= change[j];
    }
    scratch_.template tail<Diversion::spare>().setZero();
    enum class Block { none, detour, main, arc } block = Block::none;
    double reach = 1;
    int where = 0;
    // The first test nearly always fails, while the rate's sign could not be predicted.
    const auto limit = [&](double room, double rate, Block kind, int index) {
      if (!(room < reach * rate) || rate <= 0) return;
      reach = std::max(0.0, room / rate);
      block = kind;
      where = index;
    };
    for (int j = 0; j < end; ++j) {
      const int k = detours[j].demand;
      limit(detours[j].amount, -change[j], Block::detour, j);
      limit(mixture_->main[k].amount, -std::exchange(shift_[k], 0), Block::main, k);
    }
    for (int first = 0; first < arcs(); first += 4) {
      const Four room =  // without end on a tight arc
          active_.template segment<4>(first) * 1e300 - excess_.template segment<4>(first);
      if ((room - reach * scratch_.template segment<4>(first).array()).minCoeff() >= 0) continue;
      for (int a = first; a < std::min(first + 4, row_.count()); ++a)
        limit(room[a - first], scratch_[a], Block::arc, a);
    }
    // The excess is carried along, not summed anew, so that a small one keeps its own digits.
    excess_.head(arcs()) += reach * scratch_.head(arcs());
    for (int j = 0; j < end; ++j) {
      detours[j].amount += reach * change[j];
      mixture_->main[detours[j].demand].amount -= reach * change[j];
    }
    if (block == Block::arc && !set_tight(where, true)) rebuild();
    if (block == Block::main) where = promote(where);
    if (block == Block::main || block == Block::detour) drop(where);
    return block == Block::none;
  }

  /// Exchanges a demand's main flow with its largest detour, and returns that one's place.
  int promote(int demand) {
    Indexed<Flow>& detours = mixture_->detours;
    group_.clear();
    for (int j = 0; j < count(); ++j) {
      if (detours[j].demand == demand) group_.push_back(j);
    }
    const int largest = *std::max_element(group_.begin(), group_.end(), [&](int i, int j) {
      return detours[i].amount < detours[j].amount;
    });
    inverse_.rebase(largest, group_);
    std::swap(detours[largest], mixture_->main[demand]);
    for (const int j : group_) describe(j, detours[j]);
    return largest;
  }

  void drop(int j) {
    inverse_.remove(j);
    std::swap(diversions_[j], diversions_[count() - 1]);
    std::swap(mixture_->detours[j], mixture_->detours.back());
    mixture_->detours.pop_back();
  }

  Indexed<int> row_;
  Indexed<int> counts_;
  Mixture* mixture_ = nullptr;
  Indexed<Diversion> diversions_;  // of the detours, and then unused ones
  GramInverse<> inverse_;
  VectorOf<B> weights_;
  VectorOf<B> active_;  // the weights of the tight arcs, and 0 for the others
  VectorOf<B> excess_;  // load less capacity
  VectorOf<B> tolls_;
  VectorOf<B> scratch_;
  VectorOf<B> products_;
  VectorOf<B> shift_;  // of the main flows in a step
  std::vector<int> group_;
  double noise_ = 0;
  double toll_noise_ = 0;
  double highest_ = 0;
  bool fits_ = false;
};

}  // namespace ravine::detail::net
