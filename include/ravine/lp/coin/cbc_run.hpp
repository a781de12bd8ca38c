#pragma once

#include <CbcEventHandler.hpp>
#include <CbcModel.hpp>
#include <CbcSolver.hpp>
#include <OsiClpSolverInterface.hpp>
#include <algorithm>
#include <chrono>
#include <mutex>
#include <ravine/lp/coin/linear.hpp>
#include <span>
#include <string>
#include <vector>

namespace ravine::detail::coin {

/// Words of Cbc's command line.
using Settings = std::span<const char* const>;

/// What Cbc says, still unchecked.
struct Claim {
  Numbers x = {};
  /// Infinite if it found the program infeasible.
  double bound = -infinity<double>;
};

/// Ends Cbc's search at the deadline, and notes its bound until then. Afterwards Cbc takes any
/// interrupted linear program for an infeasible one.
class SearchClock : public CbcEventHandler {
 public:
  SearchClock(Deadline& deadline, double& bound) : deadline_(&deadline), bound_(&bound) {}

  using CbcEventHandler::event;
  CbcAction event(CbcEvent which) override {
    const bool outermost = model_->parentModel() == nullptr;
    // What follows the search only recovers the best point.
    if (outermost && which == endSearch) *deadline_ = Deadline(infinity<double>);
    if (deadline_->passed()) {
      model_->setMaximumSeconds(0);
      return which == node ? stop : noAction;
    }
    if (outermost && which == node && model_->getBestPossibleObjValue() < model_->getObjValue())
      *bound_ = std::max(*bound_, model_->getBestPossibleObjValue());
    return noAction;
  }
  [[nodiscard]] CbcEventHandler* clone() const override { return new SearchClock(*this); }

 private:
  Deadline* deadline_;
  double* bound_;
};

/// Cbc reads its command line through global variables, so its runs take turns.
inline std::unique_lock<std::timed_mutex> wait_for_cbc(const Deadline& deadline) {
  static std::timed_mutex turn;
  std::unique_lock lock(turn, std::try_to_lock);
  while (!lock && !deadline.passed())
    static_cast<void>(lock.try_lock_for(std::chrono::milliseconds(1)));
  return lock;
}

inline double largest_integer_weight(const Program& p) {
  double largest = 1;
  for (int j = 0; j < p.width(); ++j) largest = std::max(largest, p.weight_as_integer(j));
  return largest;
}

/// `basis` is optimal for the relaxation.
inline Claim run_cbc(const Program& p, const Basis& basis, Settings settings,
                     const Deadline& deadline) {
  const auto turn = wait_for_cbc(deadline);
  Claim claim;
  if (deadline.passed()) return claim;
  Deadline interruption = deadline;
  OsiClpSolverInterface solver;
  solver.messageHandler()->setLogLevel(0);
  p.load_into(solver);
  for (int j = 0; j < p.width(); ++j) {
    if (p.integer[j] != 0) solver.setInteger(j);
  }
  solver.setSolveOptions(start_options());
  const SimplexClock simplex_clock(interruption);
  solver.getModelPtr()->passInEventHandler(&simplex_clock);
  if (!basis.empty()) {
    solver.getModelPtr()->copyinStatus(basis.data());
    solver.setWarmStart(nullptr);  // takes the model's basis
  }
  CbcModel model(solver);
  CbcSolverUsefulData data;
  CbcMain0(model, data);
  data.useSignalHandler_ = false;
  data.noPrinting_ = true;
  const SearchClock search_clock(interruption, claim.bound);
  model.passInEventHandler(&search_clock);
  // Rounding an integer variable must not move a row by more than Cbc's own tolerance.
  const std::string tolerance = concat(std::clamp(1e-6 / largest_integer_weight(p), 1e-19, 1e-7));
  std::vector<const char*> words{"ravine", "-log", "0", "-slogLevel", "0", "-increment", "1e-9"};
  words.insert(words.end(), {"-integerTolerance", tolerance.c_str()});
  words.insert(words.end(), settings.begin(), settings.end());
  // In Cbc 2.10 each of these two cuts off the optimum of about one small program in a thousand.
  words.insert(words.end(), {"-preprocess", "off", "-mixedIntegerRoundingCuts", "off"});
  words.insert(words.end(), {"-solve", "-quit"});
  try {
    CbcMain1(
        static_cast<int>(words.size()), words.data(), model,
        [](CbcModel* /*model*/, int /*phase*/) { return 0; }, data);
  } catch (const CoinError&) {
    return {};
  }
  if (const double* x = model.bestSolution()) claim.x.assign(x, x + p.width());
  if (deadline.passed()) return claim;
  if (claim.x.empty() && model.isProvenInfeasible()) claim.bound = infinity<double>;
  if (!claim.x.empty() && model.isProvenOptimal())
    claim.bound = std::min(model.getObjValue(), cost_of(p, claim.x).value);
  return claim;
}

}  // namespace ravine::detail::coin
