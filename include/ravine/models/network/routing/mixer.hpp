#pragma once

#include <algorithm>
#include <ravine/core/compiled.hpp>
#include <ravine/models/network/routing/gram_inverse.hpp>
#include <ravine/models/network/routing/mixture.hpp>
#include <utility>
#include <vector>

namespace ravine::detail::net {

/// Finds the convex combination of a mixture's paths with the least weighted sum of squared
/// overloads. It is an active-set method, whose unknowns are the amounts on the detours.
template <Deferred = Build>
class Mixer {
 public:
  /// Overloads up to `noise` count as none.
  void open(Mixture& mixture, const Eigen::VectorXd& capacity, const Eigen::VectorXd& weights,
            double noise) {
    mixture_ = &mixture;
    weights_ = weights;
    noise_ = noise;
    excess_ = mixture.loads - capacity;
    for (auto* buffer : {&scratch_, &products_, &tolls_}) buffer->setZero(capacity.size() + 1);
    shift_.setZero(mixture.main.count());
    rebuild();
  }

  [[nodiscard]] bool fits() const { return excess_.maxCoeff() <= noise_; }
  /// After settle(): weight times overload, under which all paths of a demand are equally long.
  [[nodiscard]] const Eigen::VectorXd& tolls() const { return tolls_; }
  [[nodiscard]] double highest_toll() const { return highest_; }
  /// The sum that is minimised.
  [[nodiscard]] double overload() const { return tolls_.head(excess_.size()).dot(excess_); }

  /// Reaches the best combination, or one that fits. False if rounding errors prevent it.
  bool settle() {
    int refinements = 0;
    for (Index steps = 100 + 20 * excess_.size(); steps > 0; --steps) {
      if (fits()) return true;
      if (!is_level()) {
        refinements = step() ? refinements + 1 : 0;
        if (refinements == 4) rebuild();
        if (refinements == 8) return false;
        continue;
      }
      refinements = 0;
      Index loosest = 0;
      if (tolls_.minCoeff(&loosest) >= -10 * level * highest_ || !set_tight(loosest, false))
        return true;
    }
    return false;
  }

  /// Adds a path as a detour, if under the tolls it is shorter than those in use by more than
  /// `least`.
  bool offer(const Flow& flow, double least) {
    if (!(saving(flow, tolls_) > std::max(least, 100 * level * highest_)) || !append(flow))
      return false;
    mixture_->detours.push_back(flow);
    return true;
  }

 private:
  /// Relative to the highest toll, lengths this close are equal.
  static constexpr double level = 1e-11;

  [[nodiscard]] double saving(const Flow& detour, const Eigen::VectorXd& lengths) const {
    return length_of(mixture_->main[detour.demand].path, lengths) - length_of(detour.path, lengths);
  }

  void divert(const Flow& detour, double amount, Eigen::VectorXd& loads) const {
    add_along(detour.path, amount, loads);
    add_along(mixture_->main[detour.demand].path, -amount, loads);
  }

  /// Each detour's saving under these lengths.
  const Eigen::VectorXd& savings(const Eigen::VectorXd& lengths) {
    for (Index j = 0; const Flow& detour : mixture_->detours)
      products_[j++] = saving(detour, lengths);
    return products_;
  }

  bool is_level() {
    for (Index a = 0; a < excess_.size(); ++a) {
      tolls_[a] = mixture_->tight[a] != 0 ? weights_[a] * excess_[a] : 0;
    }
    highest_ = tolls_.cwiseAbs().maxCoeff();
    const Index count = mixture_->detours.count();
    return count == 0 || savings(tolls_).head(count).cwiseAbs().maxCoeff() <= level * highest_;
  }

  bool append(const Flow& detour) {
    if (mixture_->detours.count() == excess_.size()) return false;
    scratch_.setZero();
    divert(detour, -1, scratch_);
    for (Index a = 0; a < excess_.size(); ++a)
      scratch_[a] *= mixture_->tight[a] != 0 ? weights_[a] : 0;
    return inverse_.append(savings(scratch_), saving(detour, scratch_));
  }

  bool set_tight(Index arc, bool tight) {
    scratch_.setZero();
    scratch_[arc] = 1;
    if (!inverse_.weigh(savings(scratch_), tight ? weights_[arc] : -weights_[arc])) return false;
    mixture_->tight[arc] = tight ? 1 : 0;
    return true;
  }

  void rebuild() {
    inverse_.clear();
    Indexed<Flow> detours = std::exchange(mixture_->detours, {});
    for (Index a = 0; a < excess_.size(); ++a) {
      if (excess_[a] > 0) mixture_->tight[a] = 1;
    }
    for (Flow& detour : detours) {
      if (append(detour)) {
        mixture_->detours.push_back(std::move(detour));
      } else {
        divert(detour, -detour.amount, excess_);
        mixture_->main[detour.demand].amount += detour.amount;
      }
    }
    for (Index a = 0; a < excess_.size(); ++a) {
      if (excess_[a] > 0 && mixture_->tight[a] == 0) set_tight(a, true);
    }
  }

  /// A Newton step, as far as no flow runs dry and no further arc fills. True if it was whole.
  bool step() {
    Indexed<Flow>& detours = mixture_->detours;
    const Eigen::VectorXd& change = inverse_.times(products_);
    scratch_.setZero();
    for (int j = 0; j < detours.count(); ++j) {
      divert(detours[j], change[j], scratch_);
      shift_[detours[j].demand] -= change[j];
    }
    enum class Block { none, detour, main, arc } block = Block::none;
    double reach = 1;
    int where = 0;
    const auto limit = [&](double room, double rate, Block kind, int index) {
      if (rate <= 0 || !(room < reach * rate)) return;
      reach = std::max(0.0, room / rate);
      block = kind;
      where = index;
    };
    for (int j = 0; j < detours.count(); ++j) {
      const int k = detours[j].demand;
      limit(detours[j].amount, -change[j], Block::detour, j);
      limit(mixture_->main[k].amount, -std::exchange(shift_[k], 0), Block::main, k);
    }
    for (int a = 0; a < excess_.size(); ++a) {
      if (mixture_->tight[a] == 0) limit(-excess_[a], scratch_[a], Block::arc, a);
    }
    // The excess is carried along, not summed anew, so that a small one keeps its own digits.
    excess_ += reach * scratch_.head(excess_.size());
    for (int j = 0; j < detours.count(); ++j) {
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
    for (int j = 0; j < detours.count(); ++j) {
      if (detours[j].demand == demand) group_.push_back(j);
    }
    const int largest = *std::max_element(group_.begin(), group_.end(), [&](int i, int j) {
      return detours[i].amount < detours[j].amount;
    });
    inverse_.rebase(largest, group_);
    std::swap(detours[largest], mixture_->main[demand]);
    return largest;
  }

  void drop(int j) {
    inverse_.remove(j);
    std::swap(mixture_->detours[j], mixture_->detours.back());
    mixture_->detours.pop_back();
  }

  Mixture* mixture_ = nullptr;
  GramInverse<> inverse_;
  Eigen::VectorXd weights_;
  Eigen::VectorXd excess_;  // load less capacity
  Eigen::VectorXd tolls_;
  Eigen::VectorXd scratch_;
  Eigen::VectorXd products_;
  Eigen::VectorXd shift_;  // of the main flows in a step
  std::vector<int> group_;
  double noise_ = 0;
  double highest_ = 0;
};

}  // namespace ravine::detail::net
