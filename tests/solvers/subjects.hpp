#pragma once

#include <ravine/ravine.hpp>
#include <vector>

#include "support/functions.hpp"

// The solvers under one type, so that a rule is written and compiled once, and tried on each.
namespace support {

using Function = std::function<double(const VectorXd&, VectorXd&)>;
using Watch = std::function<ravine::Action(const ravine::Progress<>&)>;

struct Call {
  /// Its budgets replace the solver's own.
  ravine::Stop<> stop = {};
  const ravine::Box<>* box = nullptr;
  Watch observer = [](const ravine::Progress<>& /*progress*/) { return ravine::Action::proceed; };
};

struct Subject {
  std::string name;
  std::function<ravine::Result<>(const Function&, const VectorXd&, const Call&)> solve;

  ravine::Result<> operator()(const Function& f, const VectorXd& x0, const Call& call = {}) const {
    return solve(f, x0, call);
  }
};

template <class Options>
Options with_budgets(Options options, const ravine::Stop<>& stop) {
  options.stop.max_iterations = std::min(options.stop.max_iterations, stop.max_iterations);
  options.stop.max_evaluations = stop.max_evaluations;
  return options;
}

template <class Solver>
Subject subject(const std::string& name, const typename Solver::Options& options = {}) {
  return {name, [options](const Function& f, const VectorXd& x0, const Call& call) {
            const Solver solver(with_budgets(options, call.stop));
            if constexpr (Solver::takes_box) {
              if (call.box != nullptr) return solver.minimize(f, x0, *call.box, call.observer);
            }
            return solver.minimize(f, x0, call.observer);
          }};
}

inline Subject front_door(const std::string& name, const ravine::MinimizeOptions<>& options) {
  return {name, [options](const Function& f, const VectorXd& x0, const Call& call) {
            const auto limited = with_budgets(options, call.stop);
            return call.box != nullptr ? ravine::minimize(f, x0, *call.box, limited, call.observer)
                                       : ravine::minimize(f, x0, limited, call.observer);
          }};
}

inline std::vector<Subject> bounded_subjects() {
  return {front_door("minimize", {}), front_door("large route", {.max_dense_size = 0}),
          subject<ravine::Lbfgsb<>>("Lbfgsb")};
}

/// Those that promise to solve a smooth problem with their default options.
inline std::vector<Subject> tuned_subjects() {
  using namespace ravine;
  auto subjects = bounded_subjects();
  subjects.insert(subjects.end(), {subject<Bfgs<>>("Bfgs"), subject<Dfp<>>("Dfp B"),
                                   subject<Dfp<>>("Dfp H", {.form = DfpForm::h}),
                                   subject<Dfpr<>>("Dfpr"), subject<ExactRAlgorithm<>>("r0")});
  return subjects;
}

inline std::vector<Subject> fitters() {
  return {front_door("minimize", {}), subject<ravine::Bfgs<>>("Bfgs"),
          subject<ravine::Lbfgsb<>>("Lbfgsb")};
}

inline std::vector<Subject> all_subjects() {
  using namespace ravine;
  auto subjects = tuned_subjects();
  subjects.insert(subjects.end(),
                  {subject<RAlgorithm<>>("classic", RAlgorithm<>::Options::classic()),
                   subject<NonsmoothDfpr<>>("NonsmoothDfpr"), subject<Subgradient<>>("Subgradient"),
                   subject<Ellipsoid<>>("Ellipsoid", {.radius = 10})});
  return subjects;
}

}  // namespace support
